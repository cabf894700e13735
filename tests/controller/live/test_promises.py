"""No space is promised twice, whatever drivers, cars, slow solvers and crashes do.

The machine drives the real controller on a real database. What it has *told* anyone, that is,
whatever stood at the end of a save, must still stand after a crash.
"""

import asyncio
import copy
import tempfile
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from baylight.live.controller import Controller
from baylight.live.reservations import Conflict, Decision, Wishes, space_orders
from baylight.optimizers.allocation import solve
from baylight.store.database import Database
from baylight_gateway.clock import ManualClock
from baylight_gateway.site import Secrets
from tests.support.lots import at, lot, site

SITE = site(
    lot(rows=[{"id": "A", "count": 2, "width_m": 50}], rate_per_hour=3),
    lot("south", 700, [{"id": "B", "count": 3, "grouped": True}]),
    reservations={"min_gain": 0, "grace_s": 400},
)
spaces = st.sampled_from(sorted(SITE.spaces))
places = st.sampled_from([-600, -200, 10, 350, 690, 1200])
picks = st.integers(0, 20)


class Lot(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.loop = asyncio.new_event_loop()
        self.database = Database(Path(self.folder.name) / "baylight.db")
        self.clock = ManualClock()
        self.asked = 0
        self.start()
        for space in SITE.spaces:
            self.book.see(space, "vacant", self.now)
        self.save()

    def teardown(self):
        self.loop.close()
        self.database.close()
        self.folder.cleanup()

    def start(self):
        self.controller = Controller(SITE, Secrets(), self.database, self.clock)
        self.book, self.pending = self.controller.book, None
        self.restored = copy.deepcopy(self.book.requests)
        for each in SITE.lots:
            self.book.set_online(each.id, True, self.now)

    @property
    def now(self):
        return self.clock.now()

    @rule(
        x_m=places, auto=st.booleans(), reach=st.sampled_from([400, 3000]), crowd=st.integers(1, 3)
    )
    def ask(self, x_m, auto, reach, crowd):
        for _ in range(crowd):
            self.asked += 1
            wishes = Wishes(auto_accept=auto, max_distance_m=reach, max_cost=20)
            self.book.ask(str(self.asked), at(x_m), wishes, self.now)

    @precondition(lambda self: self.book.requests)
    @rule(
        pick=picks,
        act=st.sampled_from(["accept", "accept", "reject", "cancel", "confirm", "dispute"]),
    )
    def answer(self, pick, act):
        with suppress(Conflict):
            getattr(self.book, act)(self.picked(pick), self.now)

    @precondition(lambda self: self.book.requests)
    @rule(pick=picks, x_m=places)
    def move(self, pick, x_m):
        self.book.move(self.picked(pick), at(x_m), self.now)

    @rule(space=spaces, entered_on=st.sampled_from(["green", "red", "yellow_blink", None]))
    def car_enters(self, space, entered_on):
        self.book.see(space, "occupied", self.now, entered_on=entered_on)

    @rule(
        space=spaces, presence=st.sampled_from(["vacant", "vacant", "vacant", "unknown", "fault"])
    )
    def loop_reports(self, space, presence):
        self.book.see(space, presence, self.now)

    @rule(space=spaces, closed=st.booleans())
    def close(self, space, closed):
        self.book.set_closed(space, closed, self.now)

    @rule(space=spaces)
    def plug_in(self, space):
        self.book.plug_in(space, None, self.now)

    @rule(online=st.booleans())
    def gateway_comes_or_goes(self, online):
        self.book.set_online("south", online, self.now)

    @rule(seconds=st.sampled_from([10, 100, 400]), slow=st.booleans())
    def decision_point(self, seconds, slow):
        """A slow solver's answer comes only at the next point, after whatever else happens."""
        self.finish_solving()
        self.clock.advance(seconds)
        self.book.expire(self.now)
        self.pending = Decision(self.book, self.now)
        if not slow:
            self.finish_solving(fresh=True)

    def finish_solving(self, fresh=False):
        decision, self.pending = self.pending, None
        if decision is None or decision.problem is None:
            return
        holders = {id: copy.copy(each) for id, each in self.book.requests.items() if each.space}
        decision.apply(solve(decision.problem).assignments, self.now)
        for request_id, before in holders.items():
            after = self.book.requests[request_id]
            assert after.status == before.status
            if fresh and after.space != before.space:
                assert self.cost(before, after.space) <= self.cost(before, before.space)

    def cost(self, request, space):
        catalogue = self.book.catalogue
        return catalogue.prospects(request, [catalogue.group_of[space].id], self.now)[0].cost

    @rule()
    def save(self):
        self.loop.run_until_complete(self.controller.keeper.save())
        self.told = copy.deepcopy(self.book.requests)

    @rule(after_saving=st.booleans())
    def crash(self, after_saving):
        if after_saving:
            self.save()
        self.start()
        assert unplaced(self.restored) == unplaced(self.told)

    def picked(self, pick):
        return list(self.book.requests.values())[pick % len(self.book.requests)]

    @invariant()
    def no_space_is_promised_twice(self):
        claims = Counter(
            space
            for each in self.book.requests.values()
            for space in (each.space, each.offer)
            if space
        )
        assert set(claims.values()) <= {1}
        free = [space for space in SITE.spaces if self.book.state(space) == "free"]
        assert not claims.keys() & free
        assert sum(self.book.free_counts().values()) == len(free)

    @invariant()
    def the_running_count_is_that_of_the_spaces(self):
        for each in SITE.lots:
            assert self.book.census(each) == Counter(map(self.book.state, each.spaces))

    @invariant()
    def every_promise_is_a_space_that_can_be_had_and_is_lit_for_it(self):
        orders = {}
        for each in SITE.lots:
            orders |= space_orders(self.book, each, self.now, 1)
        for request in self.book.requests.values():
            assert (request.space is None) == (request.status in ("waiting", "offered"))
            if request.status != "parked":
                for space in filter(None, (request.space, request.offer)):
                    seen = self.book.spaces[space]
                    assert seen.presence in ("vacant", "unknown") and not seen.closed
                    assert orders[space].mode in ("reserved", "near")


def unplaced(requests):
    """Positions are stored only with some other change, so a crash may lose the latest."""
    return {id: replace(request, position=None) for id, request in requests.items()}


TestPromises = Lot.TestCase
TestPromises.settings = settings(max_examples=30, stateful_step_count=50)

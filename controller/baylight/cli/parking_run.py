"""One run of `baylight solve parking`: its files, in either form, and what it prints."""

import sys
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path

from baylight.cli.solving import print_answer, read_problem
from baylight.cli.tables import printable
from baylight.inputs.fleets.parking_file import ParkingFile, has_places, parking_file, timed
from baylight.inputs.text import decode, parse_json, read_bytes
from baylight.optimizers.errors import BadProblem, named
from baylight.optimizers.fields import build
from baylight.optimizers.parking import Plan, Problem, Stay, replan, solve
from baylight_gateway.errors import InputError

# 100,000 vehicles with 25 options each.
MAX_PROBLEM_BYTES = 256 * 1024 * 1024


@dataclass(frozen=True)
class _Earlier:
    stays: Mapping[str, Stay]
    start: str | None = None
    slot_minutes: float | None = None

    @property
    def start_s(self) -> float | None:
        try:
            return None if self.start is None else datetime.fromisoformat(self.start).timestamp()
        except ValueError:
            raise BadProblem("the earlier plan's start is not as Baylight wrote it.") from None


@dataclass(frozen=True, kw_only=True)
class _Timetable(Plan):
    start: str
    slot_minutes: float
    visits: dict[str, dict[str, object]]


class ParkingRun:
    def __init__(self, file: Path, previous: Path | None, now: str | None) -> None:
        if (previous is None) != (now is None):
            raise InputError("--previous and --now go together.")
        self._earlier = read_problem(previous, lambda v: build(_Earlier, v)) if previous else None
        self._places: ParkingFile | None = None
        value = parse_json(decode(read_bytes(file, MAX_PROBLEM_BYTES), str(file))[0], str(file))
        try:
            if has_places(value):
                start = self._earlier.start_s if self._earlier else None
                self._places = parking_file(file, value, start)
            places = self._places
            self._problem = places.formulation.problem if places else Problem.from_json(value)
        except BadProblem as error:
            raise InputError(f"{file}: {error}") from None
        self._now_slot = 0 if now is None else self._slot(now)

    def solve(self, method: str, limit_s: float | None, *, best_effort: bool) -> Plan:
        if self._earlier is None:
            plan = solve(self._problem, method, limit_s, best_effort=best_effort)
        else:
            so_far = self._earlier.stays, self._now_slot
            plan = replan(self._problem, *so_far, method, limit_s, best_effort=best_effort)
        if self._places is None:
            return plan
        formulation = self._places.formulation
        visits = {
            name: {k: self._iso(v) if k.endswith("_at") else v for k, v in asdict(visit).items()}
            for name, visit in formulation.visits(plan).items()
        }
        horizon = formulation.horizon
        return _Timetable(
            **vars(formulation.explained(plan)),
            start=self._iso(horizon.start),
            slot_minutes=horizon.slot_s / 60,
            visits=visits,
        )

    def print(self, plan: Plan, *, as_json: bool) -> None:
        header: tuple[str, ...] = ("vehicle", "facility", "slots")
        rows: Iterator[tuple[object, ...]] = (
            (name, stay.facility, _ranges(stay.slots)) for name, stay in plan.stays.items()
        )
        if isinstance(plan, _Timetable):
            header = ("vehicle", "facility", "set_off", "arrive", "leave", "back", "km", "kwh")
            rows = (
                (name, *(str(v)[11:16] if k.endswith("_at") else v for k, v in visit.items()))
                for name, visit in plan.visits.items()
            )
        print_answer(
            plan,
            as_json=as_json,
            header=header,
            rows=rows,
            summary=f"Parked {len(plan.stays):,} of {len(self._problem.vehicles):,} vehicles.",
            feasible=not plan.short,
        )
        for warning in self._warnings(plan):
            print(printable(f"Warning: {warning}"), file=sys.stderr)

    def _warnings(self, plan: Plan) -> Iterator[str]:
        yield from self._places.warnings if self._places else ()
        for reason in dict.fromkeys(plan.unplaced.values()):
            names = [name for name, own in plan.unplaced.items() if own == reason]
            yield f"no stay for {named(names)}. {reason}"
        if plan.short:
            yield f"the demand of {named(list(plan.short))} is not met in every slot."

    def _slot(self, now: str) -> int:
        if self._places is None:
            if not now.isdecimal() or len(now) > 9:
                raise InputError("--now must be a slot's number, since the problem is in slots.")
            return int(now)
        horizon = self._places.formulation.horizon
        if self._earlier and self._earlier.slot_minutes != horizon.slot_s / 60:
            raise InputError("The earlier plan has other slots. Keep slot_minutes as it was.")
        moment = timed("--now", self._places.moments.instant, now)
        if not horizon.start <= moment <= horizon.at(horizon.slots):
            ends = self._iso(horizon.start), self._iso(horizon.at(horizon.slots))
            raise InputError(f"--now must be between {ends[0]} and {ends[1]}.")
        return int(horizon.slot_from(moment))

    def _iso(self, moment: float) -> str:
        assert self._places is not None
        return datetime.fromtimestamp(moment, self._places.moments.zone).isoformat("T", "seconds")


def _ranges(slots: tuple[int, ...]) -> str:
    """Like `3:7 9:10`, each with its first slot and not its last."""
    taken = set(slots)
    firsts = [slot for slot in slots if slot - 1 not in taken]
    ends = [slot + 1 for slot in slots if slot + 1 not in taken]
    return " ".join(f"{first}:{end}" for first, end in zip(firsts, ends, strict=True)) or "-"

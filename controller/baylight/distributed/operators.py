"""Each decomposition's operator, with its vehicles at the far end of an exchange."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from baylight.arrays import Floats
from baylight.distributed import messages
from baylight.distributed.exchange import Exchange, Traffic
from baylight.distributed.line import Network
from baylight.optimizers import parking, v2g
from baylight.optimizers.answer import Answer, Stopwatch
from baylight.optimizers.parking.bargain import Offer, bargain
from baylight.optimizers.parking.vehicles import NOWHERE
from baylight.optimizers.v2g.admm import coordinate
from baylight.optimizers.v2g.check import check_garages
from baylight.optimizers.v2g.market import Market, Stay
from baylight.optimizers.v2g.vehicles import Proposals, Stage


@dataclass(frozen=True, kw_only=True)
class V2gPlan(Answer):
    garage: dict[str, str]
    power_kw: dict[str, list[float]]
    variance_kw2: float
    traffic: Traffic


@dataclass(frozen=True, kw_only=True)
class ParkingPlan(Answer):
    """The vehicles in `unplaced` have no facility in reach."""

    stays: dict[str, parking.Stay]
    unplaced: list[str]
    traffic: Traffic


def operate(
    problem: v2g.Problem | parking.Problem,
    count: int,
    network: Network,
    time_limit_s: float | None = None,
) -> V2gPlan | ParkingPlan:
    """Wait for `count` vehicles, and agree a plan with them. The problem's own are not read."""
    Stopwatch(time_limit_s)  # Refuses a bad limit before anyone has waited.
    with Exchange(network) as exchange:
        exchange.gather(count)
        watch = Stopwatch(time_limit_s)
        if isinstance(problem, v2g.Problem):
            return _operate_v2g(problem, exchange, watch)
        return _operate_parking(problem, exchange, watch)


def _operate_v2g(problem: v2g.Problem, exchange: Exchange, watch: Stopwatch) -> V2gPlan:
    """ADMM. The operator checks the garages, and each vehicle its own power."""
    names, garages = exchange.vehicles, [garage.id for garage in problem.garages]
    day = messages.Day(slots=problem.slots, slot_minutes=problem.slot_minutes)
    visits = exchange.ask(
        [messages.Introduce(day=day, garages=garages)] * len(names),
        messages.Visit,
        lambda visit: visit.arrive_slot < visit.depart_slot <= day.slots,
    )
    stays = [
        Stay(name, visit.arrive_slot, visit.depart_slot, frozenset(visit.garages))
        for name, visit in zip(names, visits, strict=True)
    ]
    market = Market.of(problem, stays)
    schedule = coordinate(market, _FarVehicles(exchange, day), watch)
    check_garages(market, schedule.garage)
    garage = {name: garages[index] for name, index in zip(names, schedule.garage, strict=True)}
    power_kw = dict(zip(names, (schedule.power_kw.round(10) + 0.0).tolist(), strict=True))
    _confirm(
        exchange,
        [messages.Dispatched(day=day, garage=garage[n], power_kw=power_kw[n]) for n in names],
    )
    return V2gPlan(
        garage=garage,
        power_kw=power_kw,
        variance_kw2=float(np.var(market.signal.kw + schedule.power_kw.sum(axis=0))),
        traffic=exchange.traffic,
        objective=problem.charging_weight * schedule.cost,
        bound=problem.charging_weight * min(schedule.bound, schedule.cost),
        seconds=watch.elapsed_s,
        method="admm",
    )


def _operate_parking(problem: parking.Problem, exchange: Exchange, watch: Stopwatch) -> ParkingPlan:
    """The dual decomposition. The operator checks (12), and each vehicle its own stay."""
    names, facilities = exchange.vehicles, problem.facilities
    lots = messages.Lots(slots=problem.slots, facilities=facilities, contiguous=problem.contiguous)
    index_of = {None: NOWHERE} | {name: index for index, name in enumerate(facilities)}

    def fleet(prices: Sequence[Floats]) -> list[Offer]:
        choices = exchange.ask(
            [messages.Prices(lots=lots, prices=own.tolist()) for own in prices],
            messages.Choice,
            lambda choice: (
                choice.facility in index_of and max(choice.slots, default=0) < lots.slots
            ),
        )
        return [
            Offer(index_of[choice.facility], np.bincount([lots.slots, *choice.slots])[:-1] > 0)
            for choice in choices
        ]

    offers, bound = bargain(problem, len(names), fleet, watch)
    stays = {
        name: parking.Stay(facilities[offer.facility], tuple(np.flatnonzero(offer.slots).tolist()))
        for name, offer in zip(names, offers, strict=True)
        if offer.facility != NOWHERE
    }
    _confirm(
        exchange,
        [
            messages.Parked(lots=lots, facility=stay.facility, slots=list(stay.slots))
            if (stay := stays.get(name))
            else messages.Parked(lots=lots, slots=[])
            for name in names
        ],
    )
    slots = sum(len(stay.slots) for stay in stays.values())
    return ParkingPlan(
        stays=stays,
        unplaced=[name for name in names if name not in stays],
        traffic=exchange.traffic,
        objective=slots,
        bound=max(int(bound), slots),
        seconds=watch.elapsed_s,
        method="dual",
    )


def _confirm(exchange: Exchange, plans: Sequence[messages.Question]) -> None:
    exchange.ask(plans, messages.Accepted, lambda _: True)


@dataclass(frozen=True)
class _FarVehicles:
    exchange: Exchange
    day: messages.Day

    def propose(self, price_per_kw: Floats, wish_kw: Floats, rho: float, stage: Stage) -> Proposals:
        plans = self.exchange.ask(
            [
                messages.Propose(
                    day=self.day, price_per_kw=price, wish_kw=wish, rho=rho, stage=stage
                )
                for price, wish in zip(price_per_kw.tolist(), wish_kw.tolist(), strict=True)
            ],
            messages.Proposal,
            lambda plan: len(plan.power_kw) == self.day.slots,
        )
        return Proposals(
            np.array([plan.power_kw for plan in plans]),
            np.array([plan.wear for plan in plans]),
            np.array([plan.burning for plan in plans]),
        )

    def quote(self, prices_per_kw: Floats, signal_price: Floats) -> Floats:
        question = messages.Quote(
            day=self.day, prices_per_kw=prices_per_kw.tolist(), signal_price=signal_price.tolist()
        )
        quotes = self.exchange.ask(
            [question] * len(self.exchange.vehicles),
            messages.Quotes,
            lambda quote: len(quote.costs) == len(prices_per_kw),
        )
        return np.array([quote.costs for quote in quotes])

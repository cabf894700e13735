"""`baylight distributed`: an operator, a vehicle, or a rehearsal of both."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from baylight.cli.flags import AsJson
from baylight.cli.groups import group_of
from baylight.cli.networking import Loss, Repeat, network_of, with_network
from baylight.cli.solving import ProblemFile, TimeLimit, print_answer, read_problem
from baylight.cli.tables import print_table
from baylight.optimizers.errors import BadProblem
from baylight_gateway.errors import InputError

if TYPE_CHECKING:
    from baylight.distributed.answers import OwnData
    from baylight.distributed.line import Network
    from baylight.distributed.operators import ParkingPlan, V2gPlan
    from baylight.optimizers import parking, v2g

MOST_VEHICLES = 2_000
DESCRIPTION = """Plan parking or V2G over MQTT, with each vehicle keeping its own data.

Example: baylight distributed rehearse v2g v2g.json
"""


class Kind(StrEnum):
    parking = "parking"
    v2g = "v2g"


Which = Annotated[Kind, typer.Argument(metavar="parking|v2g")]


def register(app: typer.Typer) -> None:
    app.add_typer(group_of(DESCRIPTION, operator, vehicle, rehearse), name="distributed")


@with_network
def operator(
    kind: Which,
    file: ProblemFile,
    vehicles: Annotated[int, typer.Option(min=1, max=MOST_VEHICLES, help="How many to wait for.")],
    repeat_ms: Repeat = 50,
    time_limit_s: TimeLimit = None,
    as_json: AsJson = False,
    *,
    network: "Network",
) -> None:
    """Set the prices until the vehicles agree on a plan. The file's own vehicles are not read.

    Example: baylight distributed operator v2g garages.json --vehicles 36 --broker 127.0.0.1:1883
    """
    from baylight.distributed.operators import operate

    def without_vehicles(value: object) -> "v2g.Problem | parking.Problem":
        return _problem(kind, {**value, "vehicles": []} if isinstance(value, Mapping) else value)

    network = replace(network, repeat_s=repeat_ms / 1000)
    _print(operate(read_problem(file, without_vehicles), vehicles, network, time_limit_s), as_json)


@with_network
def vehicle(
    file: Annotated[Path, typer.Argument(metavar="VEHICLE.json", help="One vehicle, or a list.")],
    ids: Annotated[list[str] | None, typer.Option("--id", help="Run only this one.")] = None,
    as_json: AsJson = False,
    *,
    network: "Network",
) -> None:
    """Answer an operator's prices, and print the plan agreed. Each vehicle is its own client.

    Example: baylight distributed vehicle bus-7.json --broker 127.0.0.1:1883 --json
    """
    import json

    from baylight.distributed.messages import Dispatched
    from baylight.distributed.vehicle import take_part

    outcomes = take_part(read_problem(file, lambda value: _own_data(value, ids)), network)
    plans, rows = {}, []
    # A vehicle's own fault says more than the operator's farewell to the others.
    for name, outcome in sorted(
        outcomes.items(), key=lambda item: repr(item[0]) not in str(item[1])
    ):
        if isinstance(outcome, Exception):
            raise InputError(f"{file}: {outcome}") if isinstance(outcome, BadProblem) else outcome
        plans[name] = outcome.model_dump(exclude={"kind", "day", "lots"})
        if isinstance(outcome, Dispatched):
            kwh = sum(outcome.power_kw) * outcome.day.slot_minutes / 60
            rows.append((name, outcome.garage, f"{kwh:.2f} kWh from the grid"))
        else:
            rows.append((name, outcome.facility or "-", f"{len(outcome.slots)} slots"))
    if as_json:
        print(json.dumps(plans))
    else:
        print_table(("vehicle", "parks at", "for"), rows)


def rehearse(
    kind: Which,
    file: ProblemFile,
    broker: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="By default, one is started.")
    ] = None,
    processes: Annotated[int, typer.Option(min=1, max=64, help="For the vehicles.")] = 2,
    loss: Loss = 0.0,
    repeat_ms: Repeat = 20,
    time_limit_s: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Run a broker, an operator and every vehicle of a problem here, and check the whole plan.

    Example: baylight distributed rehearse parking parking.json --loss 0.8
    """
    import secrets

    from baylight.distributed.operators import V2gPlan, operate
    from baylight.optimizers import parking, v2g
    from baylight.optimizers.v2g.faults import require_targets_in_reach
    from baylight.simulation.broker import LOOPBACK, embedded_broker, free_port
    from baylight.simulation.rehearsal import vehicle_processes

    problem, records = read_problem(file, lambda value: (_problem(kind, value), _records(value)))
    if not 0 < len(records) <= MOST_VEHICLES:
        raise InputError(f"{file}: it needs 1 to {MOST_VEHICLES:,} vehicles, not {len(records):,}.")
    if isinstance(problem, v2g.Problem):
        require_targets_in_reach(problem.vehicles, problem.slot_hours)
    address = broker or f"{LOOPBACK}:{free_port()}"
    network = network_of(address, f"rehearsal-{secrets.token_hex(4)}", loss=loss)
    network = replace(network, repeat_s=repeat_ms / 1000)
    with ExitStack() as stack:
        if broker is None:
            stack.enter_context(embedded_broker(network.broker.port))
        stack.enter_context(vehicle_processes(records, network, processes))
        plan = operate(problem, len(records), network, time_limit_s)
    if isinstance(plan, V2gPlan):
        assert isinstance(problem, v2g.Problem)
        v2g.check(problem, plan.garage, plan.power_kw)
    else:
        assert isinstance(problem, parking.Problem)
        parking.check(problem, plan.stays, whole=not plan.unplaced)
    _print(plan, as_json)


def _problem(kind: Kind, value: object) -> "v2g.Problem | parking.Problem":
    from baylight.optimizers import parking, v2g

    return v2g.Problem.from_json(value) if kind == Kind.v2g else parking.Problem.from_json(value)


def _records(value: object) -> list[object]:
    listed = value.get("vehicles", [value]) if isinstance(value, Mapping) else value
    if not isinstance(listed, list) or not all(isinstance(each, Mapping) for each in listed):
        raise BadProblem("it must hold one vehicle, a list of them, or a problem with vehicles.")
    return listed


def _own_data(value: object, ids: list[str] | None) -> "list[OwnData]":
    from baylight.distributed.answers import OwnData
    from baylight.distributed.vehicle import MOST_IN_ONE_PROCESS
    from baylight.optimizers.fields import require_unique

    fleet = [OwnData(record) for record in _records(value)]
    require_unique("vehicles", (own.id for own in fleet))
    if absent := set(ids or ()) - {own.id for own in fleet}:
        raise BadProblem(f"no vehicle has the id {min(absent)!r}.")
    fleet = [own for own in fleet if not ids or own.id in ids]
    if not 0 < len(fleet) <= MOST_IN_ONE_PROCESS:
        raise BadProblem(
            f"one process runs 1 to {MOST_IN_ONE_PROCESS} vehicles, not {len(fleet):,}. "
            "Split the file, or choose with --id."
        )
    return fleet


def _print(plan: "V2gPlan | ParkingPlan", as_json: bool) -> None:
    from baylight.distributed.operators import V2gPlan

    if isinstance(plan, V2gPlan):
        places = plan.garage
    else:
        places = {name: stay.facility for name, stay in plan.stays.items()}
        places |= dict.fromkeys(plan.unplaced, "none in reach")
    traffic = plan.traffic
    print_answer(
        plan,
        as_json=as_json,
        header=("vehicle", "parks at"),
        rows=places.items(),
        summary=(
            f"{traffic.rounds} rounds. The operator sent {traffic.sent:,} messages, of which "
            f"{traffic.lost:,} were dropped, and received {traffic.received:,}."
        ),
    )

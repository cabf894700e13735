"""A small input of each kind, and the command that reads it. All their data is made up."""

import shlex
from dataclasses import dataclass


@dataclass(frozen=True)
class Example:
    file: str
    holds: str
    command: str
    """What follows `baylight`. It reads this file, and may read other examples."""
    names: tuple[str, ...] = ()
    """The files that this one refers to."""

    @property
    def companions(self) -> list[str]:
        """The other examples' files that the command needs."""
        named = [word for word in shlex.split(self.command) if word in FILES]
        named += [name for file in named for name in FILES[file].names]
        return [file for file in named if file != self.file]


_ZONE = "--timezone Europe/Amsterdam"
_SIMULATE = f"simulate sessions.csv --limit-kw 20 --charger-kw 7.4 {_ZONE}"
_ROUTE = f"route vans.csv deliveries.csv --map roads.csv --sites depots.csv {_ZONE}"
_PARK = "solve parking facilities.json"

EXAMPLES = {
    "allocation": Example(
        "allocation.json", "drivers who want spaces", "solve allocation allocation.json"
    ),
    "charging": Example("charging.json", "a day's cars and prices", "solve charging charging.json"),
    "parking": Example("parking.json", "a fleet to park, in slots", "solve parking parking.json"),
    "v2g": Example("v2g.json", "buses, garages and a grid signal", "solve v2g v2g.json"),
    "routing": Example("routing.json", "vans, roads and a generator", "solve routing routing.json"),
    "sessions": Example("sessions.csv", "a log of charging sessions", _SIMULATE),
    "tariff": Example("tariff.csv", "rates by the clock", f"{_SIMULATE} --tariff tariff.csv"),
    "prices": Example("prices.csv", "day-ahead prices", f"{_SIMULATE} --tariff prices.csv"),
    "generation": Example("solar.csv", "a roof's solar power", f"{_SIMULATE} --solar solar.csv"),
    "signal": Example("signal.csv", "a regulation signal", f"inspect signal.csv {_ZONE}"),
    "site": Example("site.toml", "a lot with its chargers and wiring", "inspect site.toml"),
    "fleet": Example("fleet.csv", "idle vehicles, to be parked", _PARK),
    "facilities": Example("facilities.json", "places to park them", _PARK, names=("fleet.csv",)),
    "vans": Example("vans.csv", "vehicles for delivery rounds", _ROUTE),
    "deliveries": Example("deliveries.csv", "where and when to deliver", _ROUTE),
    "depots": Example("depots.csv", "where vans can charge", _ROUTE),
    "roads": Example("roads.csv", "a map, as a list of roads", _ROUTE),
    "traffic": Example("traffic.csv", "slow and closed roads", f"{_ROUTE} --traffic traffic.csv"),
}
FILES = {example.file: example for example in EXAMPLES.values()}

"""`baylight status`."""

import json
from typing import Any

import typer

from baylight.cli.calling import LOCAL, TokenFile, Url, call
from baylight.cli.flags import AsJson
from baylight.cli.tables import print_table, printable

MOST_ALARMS = 20


def register(app: typer.Typer) -> None:
    app.command()(status)


def status(token_file: TokenFile, url: Url = LOCAL, as_json: AsJson = False) -> None:
    """Print each lot's spaces and power, and the open alarms.

    Example: baylight status --token-file data/operator.token
    """
    lots = call(url, token_file, "GET", "lots")
    alarms = call(url, token_file, "GET", "alarms", open=True, limit=MOST_ALARMS)
    if as_json:
        print(json.dumps({"lots": lots, "alarms": alarms}))
        return
    header = "lot", "gateway", "free", "reserved", "occupied", "out", "charging", "power"
    print_table(header, map(_row, lots))
    print("\nOpen alarms, newest first:" if alarms else "\nNo open alarm.")
    for alarm in alarms:
        print(f"  {alarm['at'][:16].replace('T', ' ')}  {alarm['lot']}  {printable(alarm['text'])}")


def _row(lot: dict[str, Any]) -> tuple[object, ...]:
    counts = lot["free"], lot["reserved"], lot["occupied"], lot["closed"] + lot["unknown"]
    power = f"{lot['power_kw']:.1f} of {lot['limit_kw']:g} kW" if lot["online"] else "unknown"
    link = "in touch" if lot["online"] else "OUT OF TOUCH"
    return lot["id"], link, *counts, lot["charging"], power

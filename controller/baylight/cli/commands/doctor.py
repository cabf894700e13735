"""`baylight doctor`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from baylight.cli.flags import AsJson


def register(app: typer.Typer) -> None:
    app.command()(doctor)


def doctor(
    site_file: Annotated[Path, typer.Argument(metavar="SITE.toml")] = Path("site.toml"),
    lot: Annotated[str | None, typer.Option(help="Check this lot alone.")] = None,
    wait: Annotated[
        int, typer.Option(min=0, max=600, help="Seconds to listen for each gateway, at most.")
    ] = 15,
    as_json: AsJson = False,
) -> None:
    """Check files, clock, serial ports, brokers, nodes and chargers, and say what to do.

    Run it on the gateway's machine. It changes nothing, and exits with 1 if it finds a fault.

    Example: baylight doctor /etc/baylight/site.toml
    """
    from baylight_gateway.doctor.examination import examine
    from baylight_gateway.site import load_site

    if site_file.is_dir():
        site_file /= "site.toml"
    site = load_site(site_file)
    findings = examine(site_file, site, site.lots if lot is None else [site.lot(lot)], wait)
    is_healthy = all(finding.level != "fault" for finding in findings)
    if as_json:
        print(json.dumps({"healthy": is_healthy, "findings": list(map(asdict, findings))}))
    else:
        heading = None
        for finding in findings:
            if finding.lot != heading:
                heading = finding.lot
                print(f"\nLot {heading}")
            level = "FAULT" if finding.level == "fault" else finding.level
            print(f"{level:9}{finding.check:13}{finding.found}")
            if finding.advice:
                print(f"{'':22}{finding.advice}")
    raise typer.Exit(0 if is_healthy else 1)

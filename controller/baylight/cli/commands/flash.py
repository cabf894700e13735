"""`baylight flash`."""

import getpass
import sys
from functools import partial
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from baylight_gateway.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(flash)


def flash(
    site_file: Annotated[Path, typer.Argument(metavar="SITE.toml")],
    space: Annotated[str | None, typer.Argument(metavar="SPACE")] = None,
    every: Annotated[
        bool, typer.Option("--all", help="One board after another, from SPACE if given.")
    ] = False,
    lot: Annotated[str | None, typer.Option(help="With --all, this lot alone.")] = None,
    port: Annotated[str | None, typer.Option(help="The board's, if it is not found.")] = None,
    image: Annotated[
        Path | None, typer.Option(help="First install this MicroPython .uf2 or .bin.")
    ] = None,
    drive: Annotated[
        Path | None, typer.Option(help="Where a Pico in BOOTSEL mode is mounted, if not found.")
    ] = None,
    no_loop: Annotated[
        bool, typer.Option("--no-loop", help="No loop is connected, so do not test it.")
    ] = False,
) -> None:
    """Put the firmware and a space's settings on a board by USB, and test its lamps and loop.

    Example: baylight flash site.toml A01
    """
    from baylight_gateway.doctor.machine import serial_ports
    from baylight_gateway.flash.bench import Bench
    from baylight_gateway.flash.errors import BoardError
    from baylight_gateway.flash.images import read_image
    from baylight_gateway.flash.settings import choose_spaces, gather_settings
    from baylight_gateway.site import load_site
    from baylight_gateway.site.base import is_loopback

    if site_file.is_dir():
        site_file /= "site.toml"
    if space is None and not every:
        raise InputError("Name a space after SITE.toml, or use --all for one after another.")
    site, is_watched = load_site(site_file), sys.stdin.isatty()
    spaces = choose_spaces(site, lot, space)[: None if every else 1]
    bench = Bench(
        say=partial(print, flush=True),
        ask=input,
        port=port,
        taken_ports=[device for each in site.lots for device in serial_ports(each)],
        image=read_image(image) if image else None,
        drive=drive,
        has_loop=not no_loop,
        is_watched=is_watched,
    )
    settings = gather_settings(site_file, site, spaces, _ask_secret)
    if any(is_loopback(each["mqtt"]["host"]) for each in settings.values() if "mqtt" in each):
        print("Warning: no board can reach a broker on loopback. Set nodes.broker_host.")
    if not every:
        try:
            bench.flash(settings[spaces[0]])
        except BoardError as error:
            _fail(str(error))
    elif left := bench.walk(settings):
        _fail(f"\nNot flashed: {', '.join(left)}.\nTo carry on, give {left[0]} with --all.")
    else:
        print(f"\nAll {len(spaces)} are flashed.")


def _ask_secret(prompt: str) -> str:
    return getpass.getpass(prompt) if sys.stdin.isatty() else input().removesuffix("\r")


def _fail(message: str) -> NoReturn:
    print(message, file=sys.stderr)
    raise typer.Exit(1)

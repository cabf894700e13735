"""The flags that say how to reach a fleet's broker."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from baylight.cli.flags import flags_for
from baylight_gateway.errors import InputError

if TYPE_CHECKING:
    from baylight.distributed.line import Network

Address = Annotated[str, typer.Option(metavar="HOST:PORT", help="The MQTT broker.")]
Fleet = Annotated[str, typer.Option(help="A name that keeps runs on one broker apart.")]
Loss = Annotated[float, typer.Option(help="Drop this share of the messages sent, up to 0.95.")]
Patience = Annotated[float, typer.Option(help="Give up after a silence this long.")]
Repeat = Annotated[int, typer.Option(min=1, max=60_000, help="Ask again after this silence.")]
CaFile = Annotated[
    Path | None, typer.Option(exists=True, dir_okay=False, help="Use TLS, with this authority.")
]
Username = Annotated[str | None, typer.Option(help="By default the vehicle's id, or operator.")]
PasswordFile = Annotated[Path | None, typer.Option(help="A file with the broker's password.")]


def network_of(
    broker: Address = "127.0.0.1:1883",
    fleet: Fleet = "fleet",
    ca_file: CaFile = None,
    username: Username = None,
    password_file: PasswordFile = None,
    loss: Loss = 0.0,
    patience_s: Patience = 120.0,
) -> "Network":
    import re
    import ssl

    from baylight.distributed.line import Network
    from baylight.inputs.text import read_text
    from baylight_gateway.site.broker import Broker

    found = re.fullmatch(r"(?:([\w.-]+)|\[([\da-fA-F:]+)\])(?::(\d{1,5}))?", broker, re.ASCII)
    if not found or not 0 < (port := int(found[3] or (8883 if ca_file else 1883))) < 65536:
        raise InputError(f"--broker must be HOST:PORT, such as 127.0.0.1:1883, not {broker!r}.")
    if not 0 <= loss <= 0.95:
        raise InputError(f"--loss must be a share from 0 to 0.95, such as 0.8, not {loss:g}.")
    if not patience_s > 0:
        raise InputError(f"--patience-s must be above 0, not {patience_s:g}.")
    if not 0 < len(fleet) <= 64:
        raise InputError("--fleet must have from 1 to 64 characters.")
    try:
        if ca_file:
            ssl.create_default_context(cafile=ca_file)
    except ssl.SSLError:
        raise InputError(f"{ca_file} is not a certificate in PEM form.") from None
    return Network(
        broker=Broker(host=found[1] or found[2], port=port).model_copy(update={"ca_file": ca_file}),
        fleet=fleet,
        username=username,
        password=read_text(password_file).strip() if password_file else None,
        loss=loss,
        patience_s=patience_s,
    )


with_network = flags_for("network", network_of)

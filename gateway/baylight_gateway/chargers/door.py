"""Who may connect, and in which version of OCPP."""

import asyncio.sslproto
import base64
import contextlib
import hashlib
import hmac
import ssl
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import NoReturn
from urllib.parse import unquote

from websockets.asyncio.server import ServerConnection
from websockets.http11 import Request, Response
from websockets.typing import Subprotocol

from baylight_gateway.adoption import Adoptions
from baylight_gateway.chargers.fields import text
from baylight_gateway.clock import Clock
from baylight_gateway.errors import InputError
from baylight_gateway.site import Lot
from baylight_gateway.site.base import is_loopback
from baylight_gateway.site.chargers import OcppServer
from baylight_gateway.uplink.journal import Journal
from baylight_gateway.uplink.recorder import Recorder

VERSIONS = ("2.1", "2.0.1", "1.6")
TLS_BUFFER_BYTES = 16 * 1024


def charger_id(request: Request) -> str:
    """OCPP-J 3.1.1: the last step of the path."""
    return text(unquote(request.path.partition("?")[0].rstrip("/").rpartition("/")[2]), 48)


def agreed_version(socket: ServerConnection) -> str | None:
    assert socket.request is not None
    if socket.subprotocol is not None:
        return socket.subprotocol.removeprefix("ocpp")
    return None if _offered(socket.request) else "1.6"


class Door:
    def __init__(
        self, lot: Lot, passwords: Mapping[str, str], journal: Journal, clock: Clock
    ) -> None:
        self._chargers = {charger.id: charger for charger in lot.chargers}
        self._passwords = passwords
        self.adoptions = Adoptions("charger", self._chargers, clock, journal)
        self._needs_password = not (lot.ocpp.allow_no_password or is_loopback(lot.ocpp.host))
        self._ours = Recorder(journal, clock)
        # Each recorder raises only so many alarms, and strangers must not use up ours.
        self._strangers = Recorder(journal, clock)

    async def save_alarms(self) -> None:
        await self._ours.try_to_save()
        await self._strangers.try_to_save()

    def warn_of_missing_passwords(self) -> None:
        for name in self._chargers:
            if self._needs_password and not self._passwords.get(name):
                self._ours.alarm(
                    "charger_password",
                    name,
                    f"Charger {name} has no password, so it cannot connect. Give it one under"
                    " [chargers] in secrets.toml, or set ocpp.allow_no_password in site.toml.",
                )

    def place_of(self, request: Request) -> str | None:
        """The charger of site.toml that the caller says it is, or was adopted as."""
        return self.adoptions.place_of(charger_id(request))

    def check(self, socket: ServerConnection, request: Request) -> Response | None:
        """The refusal, if there is one."""
        if (name := self.place_of(request)) is None:
            if "Sec-WebSocket-Key" in request.headers:
                self._meet(request)
            return socket.respond(HTTPStatus.NOT_FOUND, "This lot has no such charger.\n")
        charger, adopted = self._chargers[name], self.adoptions.at(name)
        if not self._has_password(name, request):
            kept = "in secrets.toml" if adopted.name == name else "that it was adopted with"
            finding = f"Charger {name} was refused: its password is not the one {kept}."
            self._ours.alarm("charger_password", name, finding)
            response = socket.respond(HTTPStatus.UNAUTHORIZED, "Wrong or missing password.\n")
            response.headers["WWW-Authenticate"] = 'Basic realm="Baylight", charset="UTF-8"'
            return response
        if _offered(request) or charger.quirks.no_subprotocol:
            return None
        finding = (  # Grizzl-E 5.x
            f"Charger {name} names no OCPP version (Sec-WebSocket-Protocol). If it speaks 1.6, set"
            " its quirks.no_subprotocol in site.toml."
        )
        self._ours.alarm("charger_version", name, finding)
        return socket.respond(HTTPStatus.BAD_REQUEST, f"{finding}\n")

    def subprotocol(
        self, socket: ServerConnection, offered: Sequence[Subprotocol]
    ) -> Subprotocol | None:
        assert socket.request is not None
        charger = self._chargers[str(self.place_of(socket.request))]
        versions = [charger.ocpp_version] if charger.ocpp_version else VERSIONS
        choice = next((Subprotocol(f"ocpp{v}") for v in versions if f"ocpp{v}" in offered), None)
        if offered and choice is None:
            name, theirs = charger.id, text(", ".join(offered), 80)
            finding = f"Charger {name} offers {theirs}, but must speak OCPP {', '.join(versions)}."
            self._ours.alarm("charger_version", name, finding)
        return choice

    def _meet(self, request: Request) -> None:
        name, proof, problem = charger_id(request), _proof(request), None
        if self._needs_password and not proof:
            problem = "It sends no password. Give it one, and it can be adopted."
        self.adoptions.meet(name, proof, problem)
        finding = f"A charger named {name!r} tried to connect. Adopt it, or add it to site.toml."
        self._strangers.alarm("unknown_charger", name, finding)

    def _has_password(self, name: str, request: Request) -> bool:
        if (adopted := self.adoptions.at(name)).name != name:
            if not adopted.proof:
                return not self._needs_password
            return hmac.compare_digest(adopted.proof, _proof(request))
        password, given = self._passwords.get(name), _credentials(request)
        if not password:
            return not self._needs_password
        forms = [password.encode()]
        with contextlib.suppress(ValueError):
            # 1.6 has a charger take its key in hex, and send the bytes that this stands for.
            forms += filter(None, [bytes.fromhex(password)])
        return any(hmac.compare_digest(given, name.encode() + b":" + form) for form in forms)


def _offered(request: Request) -> bool:
    return bool("".join(request.headers.get_all("Sec-WebSocket-Protocol")).strip())


def _credentials(request: Request) -> bytes:
    scheme, _, encoded = "".join(request.headers.get_all("Authorization")).partition(" ")
    try:
        return base64.b64decode(encoded) if scheme.lower() == "basic" else b""
    except ValueError:
        return b""


def _proof(request: Request) -> str:
    given = _credentials(request)
    return hashlib.sha256(given).hexdigest() if given.partition(b":")[2] else ""


def tls_context(settings: OcppServer) -> ssl.SSLContext | None:
    if settings.cert_file is None or settings.key_file is None:
        return None
    for key, path in (("cert_file", settings.cert_file), ("key_file", settings.key_file)):
        try:
            path.open("rb").close()
        except OSError as error:
            raise InputError(f"{path} (ocpp.{key}) cannot be read: {error.strerror}.") from None

    def refuse_passphrase() -> NoReturn:
        raise InputError(f"{settings.key_file} needs a passphrase. Save the key without one.")

    # asyncio gives each connection 256 KB, or 52 MB for 200 chargers, and has no setting for it.
    asyncio.sslproto.SSLProtocol.max_size = TLS_BUFFER_BYTES
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    # OCPP requires these two of a server with an RSA key, and Python leaves them out.
    ciphers = [each["name"] for each in context.get_ciphers() if each["protocol"] != "TLSv1.3"]
    context.set_ciphers(":".join([*ciphers, "AES128-GCM-SHA256", "AES256-GCM-SHA384"]))
    try:
        context.load_cert_chain(settings.cert_file, settings.key_file, refuse_passphrase)
    except ssl.SSLError:
        raise InputError(
            f"{settings.cert_file} and {settings.key_file} are not a certificate and its key,"
            " both in PEM form. Check ocpp.cert_file and ocpp.key_file."
        ) from None
    return context

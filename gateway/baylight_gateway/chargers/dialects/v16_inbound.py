"""A charger's calls in OCPP 1.6J."""

from collections.abc import Mapping
from typing import Any

from baylight_gateway.chargers.dialects.base import (
    HEARTBEAT_S,
    Handler,
    acknowledge,
    unknown_vendor,
    unsupported,
)
from baylight_gateway.chargers.fields import number, text, whole
from baylight_gateway.chargers.quirks import stops
from baylight_gateway.chargers.rpc import Payload
from baylight_gateway.chargers.station import Station
from baylight_gateway.chargers.stored import Closed, Session
from baylight_gateway.protocol.status import OutletState

STATES: dict[str, OutletState] = {
    "Available": "available",
    "Reserved": "reserved",
    "Preparing": "plugged",
    "SuspendedEV": "plugged",
    "SuspendedEVSE": "plugged",
    "Finishing": "plugged",
    "Charging": "charging",
    "Unavailable": "fault",
    "Faulted": "fault",
}
IN_SESSION = ("Charging", "SuspendedEV", "SuspendedEVSE")
NOTICES = (
    "DiagnosticsStatusNotification",
    "FirmwareStatusNotification",
    "LogStatusNotification",
    "SecurityEventNotification",
    "SignedFirmwareStatusNotification",
)


class Inbound16:
    def __init__(self, station: Station) -> None:
        self._station = station
        self._ledger = station.ledger

    def handlers(self) -> Mapping[str, Handler]:
        return dict.fromkeys(NOTICES, acknowledge) | {
            "Authorize": self._authorize,
            "BootNotification": self._boot,
            "DataTransfer": unknown_vendor,
            "Heartbeat": self._heartbeat,
            "MeterValues": self._meter_values,
            "SignCertificate": unsupported,
            "StartTransaction": self._start,
            "StatusNotification": self._status,
            "StopTransaction": self._stop,
        }

    async def _boot(self, payload: Payload) -> Payload:
        names = ("chargePointVendor", "chargePointModel", "firmwareVersion")
        self._station.booted(*map(payload.get, names), "1.6")
        return {"status": "Accepted", "interval": HEARTBEAT_S, **await self._heartbeat({})}

    async def _heartbeat(self, payload: Payload) -> Payload:
        return {"currentTime": self._station.tell_time()}

    async def _authorize(self, payload: Payload) -> Payload:
        return _verdict(await self._station.authorize(text(payload.get("idTag"))))

    async def _status(self, payload: Payload) -> Payload:
        status = text(payload.get("status"))
        if status in STATES:
            detail = f"{status}, {text(payload.get('errorCode'), 50) or 'NoError'}"
            connector = whole(payload.get("connectorId"))
            self._station.hear_state(connector, STATES[status], detail, status in IN_SESSION)
        return {}

    async def _start(self, payload: Payload) -> Payload:
        connector = self._station.connector(whole(payload.get("connectorId")))
        if connector is None:
            return {"transactionId": int(self._ledger.next_transaction()), **_verdict(False)}
        id_tag, stamp = text(payload.get("idTag")), text(payload.get("timestamp"), 40)
        start_wh = self._register_wh(payload.get("meterStart"))
        # A repeat gets the first answer again. MicroOcpp ends the session on any other.
        key = f"{connector.number}|{id_tag}|{stamp}|{number(payload.get('meterStart'))}"
        known: list[Session | Closed] = [*self._ledger.open, *self._ledger.closed]
        session = next((each for each in known if each.start_key == key), None)
        if session is None:
            at = self._station.when(stamp)
            session = self._ledger.begin(self._ledger.next_transaction(), at, stamp)
            session.start_key, session.connector, session.start_wh = key, connector.number, start_wh
            session.id_tag, session.accepted = id_tag or None, self._station.allows(id_tag)
            self._station.announce(session)
        return {"transactionId": int(session.transaction), **_verdict(session.accepted)}

    async def _meter_values(self, payload: Payload) -> Payload:
        reading = self._station.read(payload.get("meterValue"))
        connector_id = whole(payload.get("connectorId"))
        connector = self._station.connector(connector_id)
        if connector is None:
            if connector_id == 0:
                self._station.hear_power(self._station.whole, reading)
            return {}
        transaction = whole(payload.get("transactionId")) or 0
        if self._ledger.find_closed(str(transaction)) and transaction > 0:
            return {}
        at = self._station.when(reading.stamp)
        session = self._ledger.on(connector.number)
        is_over = session is None or (
            session.is_settled and session.transaction != str(transaction)
        )
        if is_over and transaction > 0:
            # It began before this gateway knew the charger. Without a session it has no limit.
            session = self._ledger.begin(str(transaction), at, reading.stamp)
            session.connector = connector.number
            self._station.announce(session)
        if session is not None:
            self._ledger.meter(session, reading, at)
        self._station.hear_power(connector, reading)
        return {}

    async def _stop(self, payload: Payload) -> Payload:
        """Always acknowledged: on an error the charger would only send it again."""
        transaction = str(whole(payload.get("transactionId")))
        id_tag, stamp = text(payload.get("idTag")), text(payload.get("timestamp"), 40)
        at, stop_wh = self._station.when(stamp), self._register_wh(payload.get("meterStop"))
        key = f"{transaction}|{stamp}|{number(payload.get('meterStop'))}"
        answer = _verdict(True) if id_tag else {}
        if any(closed.stop_key == key for closed in self._ledger.closed):
            return answer
        session, closed = self._ledger.find(transaction), self._ledger.find_closed(transaction)
        if session is None and closed is None:
            session = stops.only_match(self._ledger.open, id_tag, stop_wh, at)
        if session is not None:
            reading = self._station.read(payload.get("transactionData"))
            self._ledger.meter(session, reading, at)
            self._station.end(session, at, text(payload.get("reason"), 40) or "Local", stop_wh, key)
        elif closed is None or (stop_wh or 0) > (closed.start_wh or 0) + closed.energy_wh + 1:
            self._ledger.remember(Closed(transaction="", stop_key=key))
            self._station.unmatched_stop(transaction, stamp, stop_wh, id_tag)
        return answer

    def _register_wh(self, value: Any) -> float | None:
        register = number(value)
        return None if register is None else register * self._station.charger.quirks.energy_scale


def _verdict(accepted: bool) -> Payload:
    return {"idTagInfo": {"status": "Accepted" if accepted else "Invalid"}}

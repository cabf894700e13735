"""A charger's calls in OCPP 2.0.1 and 2.1."""

from collections.abc import Mapping

from baylight_gateway.chargers.dialects.base import (
    HEARTBEAT_S,
    Handler,
    acknowledge,
    unknown_vendor,
    unsupported,
)
from baylight_gateway.chargers.fields import number, table, tables, text, whole
from baylight_gateway.chargers.ledger import Needs
from baylight_gateway.chargers.quirks import timestamps
from baylight_gateway.chargers.quirks.readings import Reading
from baylight_gateway.chargers.rpc import Payload
from baylight_gateway.chargers.station import Station
from baylight_gateway.chargers.stored import Closed, Session
from baylight_gateway.protocol.status import OutletState

STATES: dict[str, OutletState] = {
    "Faulted": "fault",
    "Occupied": "plugged",
    "Reserved": "reserved",
    "Available": "available",
    "Unavailable": "fault",
}
"""Where an EVSE has several plugs, the first of these that any is in stands for it."""
NOTICES = (
    "ClearedChargingLimit",
    "FirmwareStatusNotification",
    "LogStatusNotification",
    "NotifyChargingLimit",
    "NotifyCustomerInformation",
    "NotifyDERAlarm",
    "NotifyDERStartStop",
    "NotifyDisplayMessages",
    "NotifyMonitoringReport",
    "NotifyPriorityCharging",
    "NotifyReport",
    "PublishFirmwareStatusNotification",
    "ReportChargingProfiles",
    "ReservationStatusUpdate",
    "SecurityEventNotification",
)
UNSUPPORTED = (
    "BatterySwap",
    "ClosePeriodicEventStream",
    "Get15118EVCertificate",
    "GetCertificateChainStatus",
    "GetCertificateStatus",
    "NotifySettlement",
    "OpenPeriodicEventStream",
    "PullDynamicScheduleUpdate",
    "ReportDERControl",
    "SignCertificate",
    "VatNumberValidation",
)
TRANSFERS = ("AC_single_phase", "AC_two_phase", "AC_three_phase", "DC", "AC_BPT", "DC_BPT")
MAX_PLUGS = 8
LONGEST_STAY_S = 30 * 86400


class Inbound2:
    def __init__(self, station: Station, version: str) -> None:
        self._station = station
        self._ledger = station.ledger
        self._version = version
        self._plugs: dict[int, dict[int, str]] = {}

    def handlers(self) -> Mapping[str, Handler]:
        return {
            **dict.fromkeys(NOTICES, acknowledge),
            **dict.fromkeys(UNSUPPORTED, unsupported),
            "Authorize": self._authorize,
            "BootNotification": self._boot,
            "DataTransfer": unknown_vendor,
            "Heartbeat": self._heartbeat,
            "MeterValues": self._meter_values,
            "NotifyEVChargingNeeds": self._needs,
            "NotifyEVChargingSchedule": self._accept,
            "NotifyEvent": self._events,
            "StatusNotification": self._status,
            "TransactionEvent": self._transaction_event,
        }

    async def _boot(self, payload: Payload) -> Payload:
        names = ("vendorName", "model", "firmwareVersion")
        self._station.booted(*map(table(payload.get("chargingStation")).get, names), self._version)
        return {"status": "Accepted", "interval": HEARTBEAT_S, **await self._heartbeat({})}

    async def _heartbeat(self, payload: Payload) -> Payload:
        return {"currentTime": self._station.tell_time()}

    async def _accept(self, payload: Payload) -> Payload:
        return {"status": "Accepted"}

    async def _authorize(self, payload: Payload) -> Payload:
        answer = _verdict(await self._station.authorize(_id_tag(payload)))
        if self._version == "2.1" and self._station.charger.can_discharge:
            answer["allowedEnergyTransfer"] = list(TRANSFERS)
        return answer

    async def _status(self, payload: Payload) -> Payload:
        evse, plug = whole(payload.get("evseId")), whole(payload.get("connectorId"))
        self._hear_status(evse, plug, text(payload.get("connectorStatus")))
        return {}

    async def _events(self, payload: Payload) -> Payload:
        """2.1 reports states this way in place of StatusNotification."""
        for event in tables(payload.get("eventData")):
            component, status = table(event.get("component")), text(event.get("actualValue"))
            place = table(component.get("evse"))
            if table(event.get("variable")).get("name") != "AvailabilityState":
                continue
            if component.get("name") == "ChargingStation":
                self._hear_status(0, 0, status)
            elif component.get("name") == "Connector":
                self._hear_status(whole(place.get("id")), whole(place.get("connectorId")), status)
        return {}

    def _hear_status(self, evse: int | None, plug: int | None, status: str) -> None:
        if status not in STATES or evse is None:
            return
        connector = self._station.connector(evse)
        if connector is not None:
            plugs = self._plugs.setdefault(evse, {})
            plugs[(plug or 1) % MAX_PLUGS] = status
            status = next(each for each in STATES if each in plugs.values())
            if status == "Occupied" and connector.state == "charging":
                return
        self._station.hear_state(evse, STATES[status], status)

    async def _meter_values(self, payload: Payload) -> Payload:
        reading = self._station.read(payload.get("meterValue"))
        evse = whole(payload.get("evseId"))
        connector = self._station.whole if evse == 0 else self._station.connector(evse)
        if connector is not None:
            self._station.hear_power(connector, reading)
        return {}

    async def _transaction_event(self, payload: Payload) -> Payload:
        info, id_tag = table(payload.get("transactionInfo")), _id_tag(payload)
        transaction, stamp = text(info.get("transactionId")), text(payload.get("timestamp"), 40)
        reading = self._station.read(payload.get("meterValue"))
        at, ended = self._station.when(stamp), payload.get("eventType") == "Ended"
        if closed := self._ledger.find_closed(transaction):
            if ended:
                self._late_end(closed, stamp, reading.import_wh, id_tag)
            return _verdict(closed.accepted) if id_tag else {}
        known = self._ledger.find(transaction)
        session = known or self._ledger.begin(transaction, at, stamp)
        self._identify(session, whole(table(payload.get("evse")).get("id")), id_tag)
        self._ledger.meter(session, reading, at)
        if ended and not session.energy_wh and known is None:
            self._station.unmatched_stop(transaction, stamp, reading.import_wh, id_tag)
        elif session.connector in self._station.connectors:
            queued = payload.get("offline") is True
            self._follow(session, text(info.get("chargingState")), reading, queued)
        elif ended and session.energy_wh:
            self._station.unmatched_stop(transaction, stamp, reading.import_wh, id_tag)
        if ended:
            reason = text(info.get("stoppedReason"), 40) or "Local"
            self._station.end(session, at, reason, reading.import_wh, stop_key=stamp or "-")
        if not id_tag:
            return {}
        is_first = id_tag.upper() == (session.id_tag or "").upper()
        return _verdict(session.accepted if is_first else self._station.allows(id_tag))

    def _follow(self, session: Session, state: str, reading: Reading, queued: bool) -> None:
        connector = self._station.connectors[session.connector]
        # A transaction may start with the cable, before anyone has shown a card.
        powered = state in ("Charging", "SuspendedEV", "SuspendedEVSE")
        if not session.space and (session.id_tag or powered or session.energy_wh):
            self._station.announce(session)
        # What was queued is older than the state that the charger gave on connecting.
        outdated = queued and connector.state in ("available", "reserved")
        if state not in ("", "Idle") and connector.state != "fault" and not outdated:
            heard: OutletState = "charging" if state == "Charging" else "plugged"
            self._station.hear_state(connector.number, heard, in_session=bool(session.space))
        self._station.hear_power(connector, reading, queued)

    def _identify(self, session: Session, evse: int | None, id_tag: str) -> None:
        """The EVSE and the card each come once, in whichever event follows their being known."""
        if not session.connector:
            only = 1 if len(self._station.connectors) == 1 else None
            if connector := self._station.connector(evse or only):
                session.connector = connector.number
                self._ledger.amended()
        if id_tag and not session.id_tag:
            session.id_tag, session.accepted = id_tag, self._station.allows(id_tag)
            self._ledger.amended()

    def _late_end(self, closed: Closed, stamp: str, stop_wh: float | None, id_tag: str) -> None:
        """The end of a session that a later start closed may hold energy that is not booked."""
        if not closed.stop_key and (stop_wh or 0) > (closed.start_wh or 0) + closed.energy_wh + 1:
            closed.stop_key = stamp or "-"
            self._ledger.amended()
            self._station.unmatched_stop(closed.transaction, stamp, stop_wh, id_tag)

    async def _needs(self, payload: Payload) -> Payload:
        connector = self._station.connector(whole(payload.get("evseId")))
        if connector is None:
            return {"status": "Rejected"}
        needs = table(payload.get("chargingNeeds"))
        figures = table(needs.get("acChargingParameters")) | table(
            needs.get("dcChargingParameters")
        )
        target_wh = table(needs.get("v2xChargingParameters")).get("evTargetEnergyRequest")
        now = self._station.clock.now()
        leave_at = timestamps.parse(text(needs.get("departureTime"), 40), self._station.zone, now)
        soc = number(figures.get("stateOfCharge"))
        self._ledger.hear_needs(
            connector.number,
            Needs(
                leave_at if leave_at and now < leave_at < now + LONGEST_STAY_S else None,
                number(figures.get("energyAmount", target_wh)),
                soc if soc is not None and 0 <= soc <= 100 else None,
                bidirectional="BPT" in text(needs.get("requestedEnergyTransfer")),
            ),
        )
        connector.car_awaits_limit = True
        # K15.FR.05: Processing lets the car go on, and a limit can come only with its session.
        return {"status": "Accepted" if self._station.session_at(connector) else "Processing"}


def _id_tag(payload: Payload) -> str:
    return text(table(payload.get("idToken")).get("idToken"))


def _verdict(accepted: bool) -> Payload:
    return {"idTokenInfo": {"status": "Accepted" if accepted else "Invalid"}}

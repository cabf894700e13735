"""How a simulated charger takes, or refuses, SetChargingProfile and ClearChargingProfile."""

import math
from datetime import datetime

from baylight.simulation.chargers.profiles import Profile, Purpose
from baylight.simulation.chargers.quirks import Quirk
from baylight.simulation.chargers.station import Station
from baylight_gateway.chargers.rpc import CallError, Payload

TOP_LEVEL = 3
PURPOSES: dict[str, Purpose] = {
    "TxProfile": "session",
    "TxDefaultProfile": "default",
    "ChargePointMaxProfile": "maximum",
    "ChargingStationMaxProfile": "maximum",
}
REFUSED_PURPOSES = {
    "session": Quirk.NO_SESSION_PROFILE,
    "default": Quirk.NO_DEFAULT_PROFILE,
    "maximum": Quirk.NO_STATION_MAXIMUM,
}


def parse_time(stamp: str) -> float:
    return datetime.fromisoformat(stamp).timestamp()


def numbered(payload: Payload, key_16: str, key_2: str) -> int:
    """A whole number whose key differs between OCPP 1.6 and 2."""
    return int(payload[key_16 if key_16 in payload else key_2])


def profile_body(payload: Payload) -> Payload:
    body: Payload = payload.get("csChargingProfiles") or payload["chargingProfile"]
    return body


def set_profile(station: Station, payload: Payload) -> bool:
    body, quirks = profile_body(payload), station.quirks
    connector = numbered(payload, "connectorId", "evseId")
    schedule = body["chargingSchedule"]
    schedule = schedule[0] if isinstance(schedule, list) else schedule
    purpose, periods = PURPOSES[body["chargingProfilePurpose"]], schedule["chargingSchedulePeriod"]
    relative, in_watts = (
        body["chargingProfileKind"] == "Relative",
        schedule["chargingRateUnit"] == "W",
    )
    if (Quirk.ONLY_ABSOLUTE if relative else Quirk.ONLY_RELATIVE) in quirks:
        raise CallError("PropertyConstraintViolation", "chargingProfileKind")
    if Quirk.WHOLE_NUMBERS in quirks and any(period["limit"] % 1 for period in periods):
        raise CallError("FormationViolation", "limit is not a multiple of 0.1")
    refused = (
        (Quirk.ONLY_AMPS if in_watts else Quirk.ONLY_WATTS) in quirks
        or REFUSED_PURPOSES[purpose] in quirks
        or body["stackLevel"] > (0 if Quirk.ONLY_LEVEL_ZERO in quirks else TOP_LEVEL)
        or not _fits(station, connector, purpose, body.get("transactionId"))
        or (station.model.charger.is_dc and any("numberPhases" in each for each in periods))
        or ("maxOfflineDuration" in body and Quirk.NO_OFFLINE_DURATION in quirks)
        or (any("setpoint" in each for each in periods) and not station.model.charger.can_discharge)
    )
    if refused:
        return False

    def amps(period: Payload) -> float:
        follows_setpoint = period.get("operationMode") == "CentralSetpoint"
        rate: float = period["setpoint" if follows_setpoint else "limit"]
        if not in_watts:
            return rate
        # The pilot signal moves in tenths of an amp.
        phases: int = period.get("numberPhases", 3 if len(station.model.charger.phases) == 3 else 1)
        return math.trunc(rate / station.model.volts / phases * 10 * (1 + 1e-9)) / 10

    now, stamp = station.model.clock.now(), schedule.get("startSchedule")
    start = parse_time(stamp) - station.model.clock_ahead_s if stamp else now
    profile = Profile(
        id=numbered(body, "chargingProfileId", "id"),
        connector=connector,
        purpose=purpose,
        periods=tuple((period["startPeriod"], amps(period)) for period in periods),
        start=None if relative else start,
        level=body["stackLevel"],
        duration_s=schedule.get("duration", math.inf),
        valid_from=parse_time(body["validFrom"]) if "validFrom" in body else -math.inf,
        valid_to=parse_time(body["validTo"]) if "validTo" in body else math.inf,
        offline_s=body.get("maxOfflineDuration", math.inf),
    )
    if "evseId" in payload and any(_clash(profile, old) for old in station.model.stack.profiles):
        return False
    station.model.install(profile)
    return True


def clear_profiles(station: Station, payload: Payload) -> bool:
    criteria = payload.get("chargingProfileCriteria", payload)
    wanted = (
        payload.get("id", payload.get("chargingProfileId")),
        criteria.get("connectorId", criteria.get("evseId")),
        PURPOSES.get(criteria.get("chargingProfilePurpose")),
        criteria.get("stackLevel"),
    )

    def matches(profile: Profile) -> bool:
        found = profile.id, profile.connector, profile.purpose, profile.level
        return all(want in (None, has) for want, has in zip(wanted, found, strict=True))

    return station.model.clear(matches)


def _clash(new: Profile, old: Profile) -> bool:
    """Where 1.6 replaces the old one, OCPP 2 refuses the new (K01.FR.06, 39, 52 and 53)."""
    overlap = new.connector == old.connector or 0 in (new.connector, old.connector)
    return overlap and new.id != old.id and (new.purpose, new.level) == (old.purpose, old.level)


def _fits(station: Station, connector: int, purpose: Purpose, named: int | str | None) -> bool:
    socket = station.sockets.get(connector)
    if purpose != "session":
        return connector == 0 or (purpose == "default" and socket is not None)
    if socket is None or socket.transaction is None:
        return False
    if named is None:
        return Quirk.NEEDS_TRANSACTION_ID not in station.quirks
    return str(named) == socket.transaction.id

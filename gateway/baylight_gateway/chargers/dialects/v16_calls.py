"""Our calls in OCPP 1.6J."""

from collections.abc import Sequence

from baylight_gateway.chargers.dialects.base import Abilities, Setting
from baylight_gateway.chargers.fields import tables, text, timestamp, whole
from baylight_gateway.chargers.profile import Profile, Purpose
from baylight_gateway.chargers.rpc import Call, Payload

ABILITIES = (
    "ChargingScheduleAllowedChargingRateUnit",
    "ChargeProfileMaxStackLevel",
    "SendLocalListMaxLength",
)
KEYS: dict[Setting, str] = {
    "measurands": "MeterValuesSampledData",
    "meter_interval": "MeterValueSampleInterval",
    "list_enabled": "LocalAuthListEnabled",
    "authorize_offline": "LocalAuthorizeOffline",
    "unknown_cards_offline": "AllowOfflineTxForUnknownId",
}


class Calls16:
    longest_card = 20
    has_offline_duration = False

    def ask_abilities(self) -> list[Call]:
        return [("GetConfiguration", {"key": list(ABILITIES)})]

    def abilities(self, answers: Sequence[Payload]) -> Abilities:
        values = {
            text(entry.get("key")).lower(): text(entry.get("value"))
            for answer in answers
            for entry in tables(answer.get("configurationKey"))
        }
        return Abilities.of(*(values.get(key.lower(), "") for key in ABILITIES))

    def configure(self, setting: Setting, value: str) -> list[Call]:
        if setting == "registers":
            return []  # A start and a stop always carry the register.
        return [("ChangeConfiguration", {"key": KEYS[setting], "value": value})]

    def status(self, answer: Payload) -> str:
        return text(answer.get("status"))

    def set_profile(self, profile: Profile) -> Call:
        body = {"chargingProfileId": profile.id, **profile.heading()}
        if profile.transaction is not None:
            body["transactionId"] = whole(profile.transaction) or 0
        body["chargingSchedule"] = profile.schedule()
        return "SetChargingProfile", {"connectorId": profile.connector, "csChargingProfiles": body}

    def clear_profiles(self, purpose: Purpose, stack_level: int) -> Call:
        criteria = {"chargingProfilePurpose": purpose, "stackLevel": stack_level}
        return "ClearChargingProfile", criteria

    def list_version(self, answer: Payload) -> int | None:
        return whole(answer.get("listVersion"))

    def send_cards(self, cards: Sequence[str], version: int, first: bool) -> Call:
        entries = [{"idTag": card, "idTagInfo": {"status": "Accepted"}} for card in cards]
        return "SendLocalList", {
            "listVersion": version,
            "updateType": "Full" if first else "Differential",
            "localAuthorizationList": entries,
        }

    def ask_states(self, connectors: Sequence[int]) -> list[Call]:
        return [("TriggerMessage", {"requestedMessage": "StatusNotification"})]

    def reserve(self, connector: int, id_tag: str, until: float) -> Call:
        return "ReserveNow", {
            "reservationId": connector,
            "connectorId": connector,
            "idTag": id_tag,
            "expiryDate": timestamp(until),
        }

    def start(self, connector: int, id_tag: str) -> Call:
        return "RemoteStartTransaction", {"connectorId": connector, "idTag": id_tag}

    def stop(self, transaction: str) -> Call:
        return "RemoteStopTransaction", {"transactionId": whole(transaction) or 0}

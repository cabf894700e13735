"""Our calls in OCPP 2.0.1 and 2.1. A connector of ours is an EVSE of theirs."""

import re
import secrets
from collections.abc import Sequence

from baylight_gateway.chargers.dialects.base import Abilities, Setting
from baylight_gateway.chargers.fields import table, tables, text, timestamp, whole
from baylight_gateway.chargers.profile import Profile, Purpose
from baylight_gateway.chargers.rpc import Call, Payload

ABILITIES = (
    ("SmartChargingCtrlr", "RateUnit"),
    ("SmartChargingCtrlr", "ProfileStackLevel"),
    ("LocalAuthListCtrlr", "ItemsPerMessage"),
)
VARIABLES: dict[Setting, tuple[str, tuple[str, ...]]] = {
    "measurands": ("SampledDataCtrlr", ("TxUpdatedMeasurands",)),
    "registers": ("SampledDataCtrlr", ("TxStartedMeasurands", "TxEndedMeasurands")),
    "meter_interval": ("SampledDataCtrlr", ("TxUpdatedInterval",)),
    "list_enabled": ("LocalAuthListCtrlr", ("Enabled",)),
    "authorize_offline": ("AuthCtrlr", ("LocalAuthorizeOffline",)),
    "unknown_cards_offline": ("AuthCtrlr", ("OfflineTxForUnknownIdEnabled",)),
}


class Calls201:
    longest_card = 36
    has_offline_duration = False

    def ask_abilities(self) -> list[Call]:
        # One at a time, since a charger may take no more than that in a message.
        return [("GetVariables", {"getVariableData": [_variable(*name)]}) for name in ABILITIES]

    def abilities(self, answers: Sequence[Payload]) -> Abilities:
        values = {
            text(table(entry.get("variable")).get("name")).lower(): entry.get("attributeValue")
            for answer in answers
            for entry in tables(answer.get("getVariableResult"))
        }
        return Abilities.of(*(text(values.get(name.lower())) for _, name in ABILITIES))

    def configure(self, setting: Setting, value: str) -> list[Call]:
        component, names = VARIABLES[setting]
        entries = [{**_variable(component, name), "attributeValue": value} for name in names]
        return [("SetVariables", {"setVariableData": [entry]}) for entry in entries]

    def status(self, answer: Payload) -> str:
        results = tables(answer.get("setVariableResult"))
        return text(results[0].get("attributeStatus") if results else answer.get("status"))

    def set_profile(self, profile: Profile) -> Call:
        body = {"id": profile.id, **profile.heading()}
        if profile.purpose == "ChargePointMaxProfile":
            body["chargingProfilePurpose"] = "ChargingStationMaxProfile"
        if profile.transaction is not None:
            body["transactionId"] = profile.transaction
        body["chargingSchedule"] = [{"id": profile.id, **profile.schedule()}]
        return "SetChargingProfile", {"evseId": profile.connector, "chargingProfile": body}

    def clear_profiles(self, purpose: Purpose, stack_level: int) -> Call:
        criteria = {"chargingProfilePurpose": purpose, "stackLevel": stack_level}
        return "ClearChargingProfile", {"chargingProfileCriteria": criteria}

    def list_version(self, answer: Payload) -> int | None:
        return whole(answer.get("versionNumber"))

    def send_cards(self, cards: Sequence[str], version: int, first: bool) -> Call:
        body: Payload = {
            "versionNumber": version,
            "updateType": "Full" if first else "Differential",
        }
        if cards:  # The schema allows no empty list.
            body["localAuthorizationList"] = [
                {"idToken": _token(card), "idTokenInfo": {"status": "Accepted"}} for card in cards
            ]
        return "SendLocalList", body

    def ask_states(self, connectors: Sequence[int]) -> list[Call]:
        request = {"requestedMessage": "StatusNotification"}
        return [
            ("TriggerMessage", {**request, "evse": {"id": evse, "connectorId": 1}})
            for evse in connectors
        ]

    def reserve(self, connector: int, id_tag: str, until: float) -> Call:
        return "ReserveNow", {
            "id": connector,
            "evseId": connector,
            "idToken": _token(id_tag),
            "expiryDateTime": timestamp(until),
        }

    def start(self, connector: int, id_tag: str) -> Call:
        return "RequestStartTransaction", {
            "evseId": connector,
            "idToken": _token(id_tag),
            "remoteStartId": 1 + secrets.randbelow(2**30),
        }

    def stop(self, transaction: str) -> Call:
        return "RequestStopTransaction", {"transactionId": transaction}


class Calls21(Calls201):
    has_offline_duration = True

    def set_profile(self, profile: Profile) -> Call:
        action, payload = super().set_profile(profile)
        body = payload["chargingProfile"]
        if profile.offline_s is not None:
            body |= {"maxOfflineDuration": profile.offline_s, "invalidAfterOfflineDuration": True}
        for period in body["chargingSchedule"][0]["chargingSchedulePeriod"]:
            if (rate := period["limit"]) < 0:
                # The two limits bound the car as it moves to the setpoint.
                period |= {
                    "operationMode": "CentralSetpoint",
                    "setpoint": rate,
                    "dischargeLimit": rate,
                    "limit": 0,
                }
        return action, payload


def _variable(component: str, name: str) -> Payload:
    return {"component": {"name": component}, "variable": {"name": name}}


def _token(id_tag: str) -> Payload:
    """A card's id is 4, 7 or 10 bytes in hex, or 8 for a vicinity card."""
    is_hex = re.fullmatch(r"[0-9A-Fa-f]+", id_tag)
    kinds = {8: "ISO14443", 14: "ISO14443", 20: "ISO14443", 16: "ISO15693"} if is_hex else {}
    return {"idToken": id_tag, "type": kinds.get(len(id_tag), "Central")}

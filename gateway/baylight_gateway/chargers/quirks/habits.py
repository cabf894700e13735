"""What the gateway has found out about one charger."""

from baylight_gateway.chargers.quirks.readings import EXPORT, IMPORT
from baylight_gateway.chargers.quirks.styles import Style
from baylight_gateway.chargers.stored import Note
from baylight_gateway.site.chargers import Charger

REBOOT_WINDOW_S = 120
"""A boot this soon after we chose the measurands is put down to that."""
MAX_REBOOTS = 3


class Habits(Note):
    identity: str = ""
    """Vendor, model and firmware, from its last boot. A charger that has one is registered."""
    settings: str = ""
    """Its quirks in site.toml, when the rest was found out."""
    cleared: bool = False
    """Of the profiles that another system left on it."""
    default_style: Style | None = None
    default_a: dict[str, float] = {}
    """By space: the safe default that it last accepted."""
    limit_style: Style | None = None
    repeat_after_pause: bool = False
    """go-e ignores the first limit after 0 A."""
    reboots: int = 0
    """In a row, each just after we chose the measurands."""

    def renewed(self, identity: str, settings: str) -> "Habits":
        """New firmware or new settings may behave differently."""
        if settings == self.settings and self.identity in ("", identity):
            return self.model_copy(update={"identity": identity})
        return Habits(identity=identity, settings=settings, default_a=self.default_a)


def measurand_choices(charger: Charger, reboots: int, discharges: bool) -> list[tuple[str, ...]]:
    """The lists to offer until one is accepted.

    ABB Terra AC up to 1.8.21 accepts any list and then reboots, so we never probe or read it
    back, ask for less after a reboot, and in the end leave it alone.
    """
    if reboots >= MAX_REBOOTS:
        return []
    if charger.quirks.measurands is not None:
        return [charger.quirks.measurands] if charger.quirks.measurands else []
    least = (IMPORT, "Power.Active.Import", "Current.Import")
    choices: list[tuple[str, ...]] = [least, (IMPORT, "Current.Import"), least[:2]]
    if charger.is_dc:
        choices = [least[:2]]
    if discharges:
        choices.insert(0, (*least, EXPORT, "Power.Active.Export", "Current.Export"))
    return choices if reboots else [(*choices[0], "SoC"), *choices]

"""Joining the lot's Wi-Fi."""

import asyncio

import network

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

JOIN_MS = 20_000
RESTART_AFTER_FAILURES = 5
"""Not after each, because the lights wait while a Pico's radio loads its firmware."""

_LOOK_EVERY_MS = 250
_CAUSES = {
    network.STAT_NO_AP_FOUND: "it is not in reach",
    network.STAT_WRONG_PASSWORD: "the password is wrong",
}


class WiFi:
    def __init__(self, settings: "dict[str, Any]") -> None:
        if not settings.get("ssid"):
            raise OSError("settings.json names no Wi-Fi network")
        self._settings = settings
        if settings.get("country"):
            network.country(settings["country"])
        self._radio = network.WLAN(network.WLAN.IF_STA)
        self._failures = 0
        self._addresses: dict[str, str] = {}

    async def join(self) -> None:
        """Costs nothing while the radio is joined, so a broker's failure does not drop Wi-Fi."""
        try:
            self._radio.active(True)
            # With power saving, a Pico W drops packets and an order waits for the next beacon.
            self._radio.config(pm=self._radio.PM_NONE)
            if not self._radio.isconnected():
                await self._connect()
        except RuntimeError as error:  # How an ESP32 reports some of its radio's failures.
            raise OSError(str(error))

    async def find_host(self, host: str) -> str:
        """Multicast is lossy on Wi-Fi, so the last address stands if the name gets no answer."""
        if ":" in host or host.replace(".", "").isdigit():
            return host
        from baylight_node.net.names import look_up

        try:
            self._addresses[host] = await look_up(host, self._radio.ifconfig()[3])
        except OSError:
            if host not in self._addresses:
                raise
        return self._addresses[host]

    def signal_dbm(self) -> "int | None":
        try:
            return int(self._radio.status("rssi")) if self._radio.isconnected() else None
        except (OSError, RuntimeError):
            return None

    async def _connect(self) -> None:
        radio, ssid = self._radio, self._settings["ssid"]
        radio.disconnect()  # An ESP32 refuses to connect while it is still trying on its own.
        radio.connect(ssid, self._settings.get("password") or None)
        # A bad status does not end the wait: it may be left over from the attempt before.
        for _ in range(JOIN_MS // _LOOK_EVERY_MS):
            await asyncio.sleep(_LOOK_EVERY_MS / 1000)
            if radio.isconnected():
                return
        status = radio.status()
        radio.active(False)  # In case it is the radio that is stuck.
        self._failures += 1
        # That leaves a Pico's radio powered, and this does not (cyw43_ctrl.c).
        if self._failures % RESTART_AFTER_FAILURES == 0 and hasattr(radio, "deinit"):
            radio.deinit()
        raise OSError("Cannot join " + ssid + ": " + _CAUSES.get(status, "status " + str(status)))

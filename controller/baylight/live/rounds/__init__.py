"""Delivery rounds whose charging stops at our lots become reservations. See docs/deliveries.md."""

from baylight.live.rounds.keeping import Rounds
from baylight.live.rounds.model import Round, Upload

__all__ = ["Round", "Rounds", "Upload"]

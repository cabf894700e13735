"""Telling a waiting driver why, and what would help."""

import math

from baylight.live.reservations.catalogue import needs
from baylight.live.reservations.ledger import Ledger
from baylight.live.reservations.request import Request

ABSURD_PRICE = 1e6
SAMPLE = 50
SHARING_OUT = "Spaces are about to be shared out."


def why_waiting(ledger: Ledger, request: Request, now: float) -> str:
    catalogue = ledger.catalogue
    if not any(needs(request.wishes) <= kind for kind in catalogue.kinds):
        return "There is no space of the kind that you ask for."
    groups = [*ledger.free_counts()]
    # A phone asks every second, and a few of a city's spaces are usually enough to tell.
    if len(groups) > SAMPLE and catalogue.best(request, groups[:: len(groups) // SAMPLE], now):
        return SHARING_OUT
    free = catalogue.prospects(request, groups, now)
    if not free:
        return "No space is free just now."
    if not (free := [each for each in free if "needs" not in each.broken]):
        return "No space of the kind that you need is free just now."
    if not (free := [each for each in free if "refused" not in each.broken]):
        return "You have turned down every free space. Change your wishes to see them again."
    if any(each.suits for each in free):
        return SHARING_OUT
    closest = min(free, key=lambda each: (len(each.broken), each.cost, each.travel_s))
    if "max_distance_m" in closest.broken:
        nearest_m = min(each.distance_m for each in free)
        distance_m = nearest_m if nearest_m > request.wishes.max_distance_m else closest.distance_m
        return f"The best free space is {math.ceil(distance_m)} m away, which is over your limit."
    if "max_travel_s" in closest.broken:
        minutes = math.ceil(closest.travel_s / 60)
        return f"The best free space is a drive of {minutes} min away, which is over your limit."
    if closest.charge > ABSURD_PRICE:
        return "You are too far away to hold a space yet."
    price = f"{math.ceil(closest.charge * 100) / 100:.2f} {ledger.site.currency}"
    return f"The best free space costs {price}, which is over your limit."

"""Only driving makes room in a full battery: the laps that a plan drives, and the bound."""

import numpy as np
import pytest

from baylight.optimizers.routing import Delivery, Generator, Road, Visit, check
from baylight.optimizers.routing.bounds import most_alone_kwh
from baylight.optimizers.routing.gathering import Breadth, gather
from baylight.optimizers.routing.laps import Laps
from baylight.optimizers.routing.network import Network
from tests.support.routing import awkward, street, two_way, van

WIND = (Generator("b", (60.0,) * 30),)


def windy(vehicle, *more):
    return Network(street(vehicle, objective="renewable", generators=WIND, more=more))


@pytest.mark.parametrize(
    ("vehicle", "more", "most_kwh"),
    [
        # Five minutes of driving, five of charging, and the minute home.
        (van(end="a", deadline_min=11), (), 5),
        (van(end="a", deadline_min=15, deliveries=(Delivery("c", service_min=4),)), (), 5),
        # A service at the generator costs no time, and nor does one at the end.
        (van(end="a", deadline_min=11, deliveries=(Delivery("b", service_min=4),)), (), 5),
        (van(end="a", deadline_min=11, deliveries=(Delivery("a", service_min=4),)), (), 5),
        # Four minutes are lost on the slow road there and back.
        (van(end="a", deadline_min=15, deliveries=(Delivery("e"),)), two_way("b", "e", kmh=20), 5),
        # A fast road with no way back sets no pace.
        (van(end="a", deadline_min=11), (Road("d", "e", 1, 600),), 5),
    ],
)
def test_the_bound_counts_only_the_time_that_can_make_room(vehicle, more, most_kwh):
    found_kwh = most_alone_kwh(windy(vehicle, *more), vehicle)
    assert found_kwh == pytest.approx(most_kwh)


def test_a_full_van_drives_laps_from_the_only_generator():
    vehicle = van(start="b", end="b", soc=0.9, deadline_min=29)
    network = windy(vehicle)
    job = vehicle, [Visit("b", 0, 0)]
    route = gather(network, job, breadth=Breadth(), free_kw=network.surplus_kw).route
    assert check(network.problem, {"van": route}) == pytest.approx(15)


def test_a_lap_shuttles_on_a_fast_road_nearby_but_not_on_one_of_a_few_metres():
    network = windy(van(), *two_way("c", "e", 3, 180), *two_way("b", "f", 0.01, 600))
    longest = network.streets(van()).kept(Laps).of(network.numbers["b"])[-1]
    nodes = "".join(network.names[node] for node in network.heads[list(longest.roads)])
    assert nodes == "c" + "ec" * (len(nodes) // 2 - 1) + "b"


@pytest.mark.parametrize("seed", range(20))
def test_no_road_wears_faster_than_the_pace_allows(seed):
    network = Network(awkward(seed, "renewable", nodes=9))
    streets = network.streets(network.problem.vehicles[0])
    pace, roads = streets.pace, streets.roads
    credit = pace.credit[network.tails[roads]] - pace.credit[network.heads[roads]]
    allowed = pace.wear_per_minute * network.minutes[roads] + credit
    assert np.allclose(streets.wear[roads], allowed - pace.waste)
    assert pace.waste.min() >= 0

import pytest
from pydantic import ValidationError

from baylight_gateway.nodes.settings import loop_settings
from baylight_gateway.site.loop import LoopTuning
from baylight_node.detector.base import DEFAULTS
from tests.support import lots

ROWS = [{"id": "A", "count": 4}, {"id": "B1", "count": 4, "y_m": 5}]


def lot(**loop):
    return lots.site(lots.lot(rows=ROWS, nodes={"loop": loop})).lots[0]


def test_the_site_and_the_firmware_have_the_same_keys_and_defaults():
    assert LoopTuning(channel=0).model_dump() == DEFAULTS


def test_no_space_shares_a_channel_with_one_beside_opposite_or_diagonal_to_it():
    for number in (1, 2, 3):
        square = [f"{row}{n:02d}" for row in ("A", "B1") for n in (number, number + 1)]
        assert {loop_settings(lot(), space)["channel"] for space in square} == {0, 1, 2, 3}


def test_a_space_differs_from_its_lot_only_where_it_says_so():
    tuned = lot(debounce_ms=500, spaces={"A02": {"input": "relay", "channel": 3}})
    differences = {"input": "relay", "channel": 3}
    assert loop_settings(tuned, "A02") == loop_settings(tuned, "A04") | differences
    assert loop_settings(tuned, "A02")["debounce_ms"] == 500


def test_a_hold_must_lie_below_the_threshold_that_it_meets():
    with pytest.raises(ValidationError, match="hold_percent of A01 must be less"):
        lot(hold_percent=0.015, spaces={"A01": {"threshold_percent": 0.01}})


def test_tuning_for_a_space_that_does_not_exist_is_refused():
    with pytest.raises(ValidationError, match="names A09, which no row"):
        lot(spaces={"A09": {"channel": 1}})

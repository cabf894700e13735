import math

import pytest

from benchmarks.harness import Table, Target


@pytest.mark.parametrize(
    ("value", "limit", "met", "measured"),
    [
        (50, {"at_most": 50}, True, "50 ms"),
        (50, {"under": 50}, False, "50 ms"),
        (50, {"at_least": 50}, True, "50 ms"),
        (50.0004, {"at_most": 50}, False, "50.0004 ms"),
        (49.996, {"at_least": 50}, False, "49.996 ms"),
        (0.000012345, {"at_most": 1}, True, "0.0000123 ms"),
        (-0.0, {"at_most": 0}, True, "0 ms"),
        (1234.5, {"at_least": 50, "stopped": True}, True, "more than 1,234 ms"),
        (20, {"at_least": 50, "stopped": True}, False, "more than 20 ms"),
        (20, {"at_most": 50, "stopped": True}, False, "more than 20 ms"),
        (None, {"at_most": 50}, False, "no result"),
        (math.nan, {"at_least": 50}, False, "no result"),
        (math.inf, {"under": 50}, False, "inf ms"),
    ],
)
def test_a_verdict_is_computed_and_its_figure_agrees_with_it(value, limit, met, measured):
    target = Target("Delay", value, "ms", **limit)
    assert (target.met, target.measured) == (met, measured)


@pytest.mark.parametrize("limits", [{}, {"at_most": 2, "at_least": 1}])
def test_a_target_has_one_limit(limits):
    with pytest.raises(ValueError, match="Delay: give one of"):
        Target("Delay", 1, **limits)


def test_a_row_must_fit_its_header():
    with pytest.raises(ValueError, match=r"Speed: .* does not fit"):
        Table("Speed", ("case", "s"), [("small",)])

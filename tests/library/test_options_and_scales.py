"""The bounds of options, and the colour classes of maps."""

import math

import numpy as np
import pytest

from soiling_qgis import SoilingError
from soiling_qgis.core.options import Number
from soiling_qgis.reports.maps import Map
from soiling_qgis.reports.scales import loss_classes, round_classes


@pytest.mark.parametrize(
    ("bounds", "allowed", "refused", "remedy"),
    [
        ({"minimum": 0, "maximum": 90}, [0, 90], [-0.1, 90.1], "a number from 0 to 90"),
        ({"minimum": 0, "above_minimum": True}, [1e-9], [0, math.inf], "a number above 0"),
        ({"minimum": 1, "integer": True}, [1, 2.0], [0, 1.5], "a whole number of at least 1"),
        ({"maximum": 5}, [-1e9], [6, math.nan, None], "a number of at most 5"),
    ],
)
def test_a_number_is_held_to_its_bounds(bounds, allowed, refused, remedy):
    option = Number("TILT", default=1, **bounds)
    assert [option.check(value) for value in allowed] == allowed
    for value in refused:
        with pytest.raises(SoilingError, match=f"^TILT is .*. Give {remedy}.$"):
            option.check(value)


def test_a_number_without_a_default_may_stay_empty():
    assert Number("TILT", default=None, minimum=0).check(None) is None


def test_a_report_colours_a_loss_as_its_legend_says():
    from matplotlib.colors import to_hex

    scale = Map(np.array([[-119.0, 36.0]])).colours(loss_classes(), "Loss")
    colours = {item.span: item.colour for item in loss_classes()}
    for loss, span in (-0.2, "Up to 1"), (1, "Up to 1"), (1.01, "1–2"), (6, "4–6"), (45, "Over 20"):
        assert to_hex(scale["cmap"](scale["norm"](loss))) == colours[span]


def test_round_classes_cover_the_values_and_signed_ones_centre_on_zero():
    spans = [item.span for item in round_classes(3, 27, "error")]
    assert spans == ["0–5", "5–10", "10–15", "15–20", "20–25", "25–30"]
    signed = round_classes(-0.5, 2.8, "signed")
    assert (signed[0].span, signed[-1].span) == ("-3 to -2", "2–3")
    assert (signed[0].colour, signed[-1].colour) == ("#b35806", "#542788")  # ColorBrewer's PuOr


def test_a_single_value_has_one_class():
    (only,) = round_classes(2, 2, "error")
    scale = Map(np.array([[-119.0, 36.0]])).colours([only], "Error")
    assert scale["norm"](2) == 0

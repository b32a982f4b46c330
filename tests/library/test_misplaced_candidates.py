"""Candidates that are not where their user meant them to be."""

import numpy as np
from support import field, points

from soiling_qgis import assess_sites
from soiling_qgis.assessment.cautions import is_at_sea


def test_the_open_sea_is_told_from_coasts_and_islands():
    sea = {"Gulf of Guinea": (0, 0), "off Los Angeles": (-121, 33), "Caspian": (51, 42)}
    land = {
        "Malta": (14.4, 35.9),
        "Fiji": (178, -17.8),
        "Chukotka": (-175, 66.5),
        "Santa Monica's pier": (-118.5, 34.008),
        "Riyadh": (46.7, 24.7),
    }
    assert is_at_sea(np.array([*sea.values(), *land.values()])).tolist() == [True] * 3 + [False] * 5


def test_a_site_at_sea_keeps_its_figure_and_gets_a_caution():
    measured = field(15, centre=(-119.5, 35), radius_km=60, range_km=2000)
    assessed = assess_sites(points([(-119.5, 35), (-121.2, 34.4)]), measured[:3])
    assert assessed.loss_pct.notna().all()
    assert assessed.cautions.str.contains("at sea").tolist() == [False, True]


def test_swapped_coordinates_are_recognised_by_the_measured_sites():
    riyadh, romania, seville = (46.7, 24.7), (24.7, 46.7), (-6.0, 37.4)
    measured = points([(46.6, 24.6)], ratio_pct=[94.0])
    cautions = assess_sites(points([riyadh, romania, seville]), measured).cautions
    assert cautions.str.contains("swapped").tolist() == [False, True, False]


def test_a_lost_minus_sign_is_in_the_log_but_not_in_the_output(log):
    measured = points([(-117.1, 36.6)], ratio_pct=[96.0])
    candidates = points([(117.1, 36.7), (46.7, 24.7)], name=["Jinan", "Riyadh"])
    assessed = assess_sites(candidates, measured, feedback=log.feedback)
    (hint,) = (text for text in log.warnings if "minus sign" in text)
    assert hint.startswith("1 candidate (Jinan): The longitude")
    assert not assessed.cautions.str.contains("minus").any()

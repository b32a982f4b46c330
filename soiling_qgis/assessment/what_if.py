"""The year's loss under other assumptions. Each site keeps its soiling rate."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..physical.climates import Climates
from ..physical.gauge_rain import GaugeRain
from ..physical.kimber import Cleaning

USUAL_TILT = 10  # degrees: the median of NREL's sites
THRESHOLDS_MM = (5, 10)
TILTS = (25, 40)


def what_if(climates: Climates, latitudes: np.ndarray, rates: np.ndarray) -> dict[str, np.ndarray]:
    """Each place's loss without washes, by the assumption in a few words."""
    cleanings = {f"Rain must exceed {mm} mm": Cleaning(threshold_mm=mm) for mm in THRESHOLDS_MM}
    cleanings["Rain removes half of the dirt"] = Cleaning(rain_removes=0.5)
    losses = {
        words: _under(cleaning, climates, latitudes).year_losses(rates)
        for words, cleaning in cleanings.items()
    }
    for tilt in TILTS:  # dust settles on the modules' horizontal projection
        share = np.cos(np.radians(tilt)) / np.cos(np.radians(USUAL_TILT))
        losses[f"Tilt of {tilt}°"] = climates.year_losses(share * rates)
    return losses


def _under(cleaning: Cleaning, climates: Climates, latitudes: np.ndarray) -> Climates:
    """The same mix of gauges and cells, where rain cleans otherwise."""
    gauges = []
    for served in climates.gauges:
        ((gauge, _),) = GaugeRain.by_sun(served.gauge.record, cleaning, latitudes[served.rows[:1]])
        gauges.append(served._replace(gauge=gauge))
    climates = in_its_own_cells(climates)
    return Climates(gauges, replace(climates.atlas, cleaning=cleaning), climates.corners)


def in_its_own_cells(climates: Climates) -> Climates:
    """The same rain without the cells of any other places, which are slow to work out."""
    used, numbers = np.unique(climates.corners.nodes, return_inverse=True)
    corners = climates.corners._replace(nodes=numbers.reshape(climates.corners.nodes.shape))
    return Climates(climates.gauges, climates.atlas.take(used), corners)

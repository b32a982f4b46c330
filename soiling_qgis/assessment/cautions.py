"""What to warn of at each candidate, including signs that it is not where its user meant."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from ..core.cautions import Caution
from ..core.errors import listed
from ..core.messages import Remedy
from ..estimation.evidence import FEWEST_TESTS, MODEL_ONLY, NO_EVIDENCE, SIMILAR, SUPPORTED
from ..estimation.options import MEASURED_KM
from ..geodesy.ellipsoid import cartesian_km
from ..geodesy.neighbours import Neighbours
from ..physical.calendar import Washes
from ..physical.expected import FITTED_PM25, OUTSIDE_THE_FIT
from ..physical.local_rain import OFF_THE_ATLAS, LocalRain
from ..physical.options import CAP_PCT
from ..readers.outlines import outlines
from . import bundled_sites
from .assessor import Assessor
from .corrected_model import SIMILAR_KM
from .measurements import NO_SITE, Measurements

_FAR_OFF, _NOTABLE_POINTS = 2, 1  # the model is far off by so many times, and points too
# A site's warnings reach a candidate if it has this share of the weight among the nearest sites,
# by inverse squared distance. Distances under the last figure count alike.
_NOTABLE_WEIGHT, _WEIGHED_SITES, _SAME_WEIGHT_KM = 0.05, 12, 10
_MOST_NOTES = 3  # different texts per candidate; the report has them all
_NOTABLE_CUT = 0.2  # the share of the loss that the cap must remove to be warned of
_NOTABLE_EXCESS = 0.25  # of the logarithm of an outlying site's loss
_OUTLYING = "Its loss is far from what its neighbours and the model suggest, and counts for less."

_OFFSHORE_KM = 20  # the bundled coasts are drawn at 1:50 million, and may be several km out
_KM_PER_DEGREE = 111


def cautions_of(
    assessor: Assessor,
    found: pd.DataFrame,
    rain: LocalRain,
    *,
    washes: Washes,
    may_add_nrel: bool,
) -> Iterator[Caution]:
    """``found`` has a row of figures per candidate, with each candidate's ``same_site``."""
    yield from _of_place(assessor, found, rain.lonlat)
    yield from _of_evidence(assessor, found, rain.lonlat)
    yield from _of_weighty_sites(assessor, found, rain.lonlat)
    yield from _of_unused_sites(assessor.measured, found, rain.lonlat, may_add_nrel)
    yield from _of_figure(found)
    yield from rain.cautions()
    yield from _of_washes(rain, found, washes)


def _of_place(assessor: Assessor, found: pd.DataFrame, lonlat: np.ndarray) -> Iterator[Caution]:
    at_sea = found.nearest_km.to_numpy() > _OFFSHORE_KM  # a site shows that there is land
    at_sea[at_sea] = is_at_sea(lonlat[at_sea])
    yield Caution(
        at_sea,
        "The site seems to be at sea, unless it is on a small island. Check its coordinates.",
    )
    places = lonlat, assessor.variogram_sites.lonlat, assessor.model.practical_range_km
    yield Caution(
        ~found.in_range & _is_near_if_swapped(*places),
        "Its longitude and latitude may be swapped: the other way round, it would lie among the "
        "measured sites.",
    )
    # Much of China mirrors the United States, so this is too weak a sign for the report.
    yield Caution(
        ~found.in_range & _is_near_if_mirrored(*places),
        Remedy(
            "The longitude is east of Greenwich. If the site is among the measured ones, in the "
            "west, it lacks a minus sign."
        ),
    )


def _of_evidence(assessor: Assessor, found: pd.DataFrame, lonlat: np.ndarray) -> Iterator[Caution]:
    yield Caution(
        found.evidence == NO_EVIDENCE,
        f"There is no figure: {OFF_THE_ATLAS}. Local daily rain and PM2.5 would give one."
        + Remedy("Give {WEATHER}, and {MONITORS}, {PM_RASTER} or {PM25}."),
    )
    is_model_only = found.evidence == MODEL_ONLY
    yield Caution(
        is_model_only,
        "The physical model is unvalidated here, and may be several times off. The interval and "
        "P90 rest on its errors at sixteen published soiling rates from outside the US. One local "
        "measurement would correct it.",
    )
    yield Caution(is_model_only & ~found.model_pm25.between(*FITTED_PM25), OUTSIDE_THE_FIT)
    yield Caution(
        found.evidence == SIMILAR,
        f"No measurement is near: the figure rests on sites over {MEASURED_KM} km away.",
    )
    is_own_plant = found.same_site != NO_SITE
    yield Caution(
        is_own_plant, "It is a measured site, so the figure is that plant's own long-term loss."
    )
    measured = assessor.measured
    nearest, _ = Neighbours(measured.sites.lonlat).nearest(lonlat)
    are_few = measured.is_published[nearest] | (len(measured.sites) < FEWEST_TESTS)
    yield Caution(
        found.evidence.isin(SUPPORTED) & are_few & ~is_own_plant,
        "The measurements are too few to give an interval of their own. This one takes its width "
        "from other regions, and is untested here.",
    )


def _of_weighty_sites(
    assessor: Assessor, found: pd.DataFrame, lonlat: np.ndarray
) -> Iterator[Caution]:
    """The notes that the measurements came with, how they were read, and which are outliers."""
    measured, sites = assessor.measured, assessor.measured.sites
    rows = np.flatnonzero(found.method == "scaled")
    count = min(_WEIGHED_SITES, len(sites))
    km, nearest = Neighbours(sites.lonlat).closest(cartesian_km(lonlat[rows]), count)
    # The outliers among the bundled sites are part of the scatter that the intervals are fitted to.
    is_outlying, near = np.zeros(len(sites), bool), np.unique(nearest[measured.is_own[nearest]])
    is_outlying[near] = np.abs(assessor.corrected.correction.excess(near)) > _NOTABLE_EXCESS
    notes = np.full(len(sites), "") if sites.notes is None else sites.notes
    texts = np.array(
        [
            " ".join(filter(None, (remark, _OUTLYING * outlies, note and f"“{note}”")))
            for remark, outlies, note in zip(measured.about.remark, is_outlying.tolist(), notes)
        ],
        dtype=object,
    )
    weights = np.maximum(km, _SAME_WEIGHT_KM) ** -2.0
    weights /= weights.sum(axis=1, keepdims=True)
    has_text = (texts != "")[nearest]
    concerned: dict[str, list[int]] = {}
    for place in np.flatnonzero((weights * has_text).sum(axis=1) >= _NOTABLE_WEIGHT):
        sharing: dict[str, list[int]] = {}
        for rank in np.flatnonzero(has_text[place]).tolist():
            sharing.setdefault(texts[nearest[place, rank]], []).append(rank)
        notable = [one for one in sharing if weights[place, sharing[one]].sum() >= _NOTABLE_WEIGHT]
        for text in notable[:_MOST_NOTES]:
            ids = sorted(map(str, sites.ids[nearest[place, sharing[text]]]))
            concerned.setdefault(f"It rests on {_sites_named(ids)}: {text}", []).append(rows[place])
    for text, places in concerned.items():
        yield Caution(places, text)


def _of_unused_sites(
    measured: Measurements, found: pd.DataFrame, lonlat: np.ndarray, may_add_nrel: bool
) -> Iterator[Caution]:
    """Sites that are nearer than any that was used."""
    within_km = np.minimum(found.nearest_km.to_numpy() - 1, SIMILAR_KM)
    if len(left_out := measured.left_out):
        nearest, km = Neighbours(left_out[["lon", "lat"]].to_numpy()).nearest(lonlat)
        is_nearer = km < within_km
        for site in left_out.iloc[np.unique(nearest[is_nearer])].itertuples():
            is_its_nearest = left_out.index[nearest] == site.Index
            text = f"{_sites_named([site.name])} is nearer, but is left out: {site.remark}"
            yield Caution(is_nearer & is_its_nearest, text[0].upper() + text[1:])
    if may_add_nrel:
        yield Caution(
            bundled_sites.nrel_index().nearest(lonlat)[1] < within_km,
            "One of NREL's measured sites is nearer than any that was used."
            + Remedy("Turn on {ADD_NREL} to use them too."),
        )


def _sites_named(ids: list[str]) -> str:
    return f"the measured site{'s' * (len(ids) > 1)} {listed(ids)}"


def _of_figure(found: pd.DataFrame) -> Iterator[Caution]:
    yield Caution(
        found.extrapolated,
        "Its rain or air lies outside the measured sites' range, so the estimate is extrapolated.",
    )
    matters = (found.loss_pct - found.model_loss_pct).abs() > _NOTABLE_POINTS
    for is_far_off, words in [
        (found.model_factor > _FAR_OFF, "more than double"),
        (found.model_factor < 1 / _FAR_OFF, "more than halve"),
    ]:
        text = f"The measurements {words} the physical model's soiling rate."
        yield Caution(is_far_off & matters, text)
    yield Caution(
        found.loss_pct < (1 - _NOTABLE_CUT) * found.uncapped_loss_pct,
        f"No day's loss passes the cap of {CAP_PCT.default:g}%, which lowers these figures and "
        "narrows the interval. The real loss without washes may be higher.",
    )


def _of_washes(rain: LocalRain, found: pd.DataFrame, washes: Washes) -> Iterator[Caution]:
    misses_some = np.full(len(found), bool(washes.days))
    for gauge, rows in rain.climates.nearest_gauges():
        misses_some[rows] = bool(washes.days_outside(gauge.record))
    yield Caution(
        (found.evidence != NO_EVIDENCE) & misses_some,
        "A wash on a single date counts only within the years of a rain record."
        + Remedy("For a wash in every year, give {WASH_DATES} only month and day, such as 06-15."),
    )


def is_at_sea(lonlat: np.ndarray) -> np.ndarray:
    """Whether the bundled outline has no land within ``_OFFSHORE_KM`` of each place."""
    at_sea = np.ones(len(lonlat), bool)
    if not len(lonlat):
        return at_sea
    lon, lat = lonlat.T
    half_height = _OFFSHORE_KM / _KM_PER_DEGREE
    half_width = half_height / np.cos(np.radians(lat))
    surroundings = shapely.box(
        lon - half_width, lat - half_height, lon + half_width, lat + half_height
    )
    land = shapely.get_parts(np.asarray(outlines("land").geometry.values))
    _, near_land = shapely.STRtree(surroundings).query(land, predicate="intersects")
    at_sea[near_land] = False
    return at_sea


def _is_near_if_swapped(lonlat: np.ndarray, measured: np.ndarray, range_km: float) -> np.ndarray:
    """Whether each place is in range of a measured one with longitude and latitude exchanged."""
    can_be_latitude = np.abs(lonlat[:, 0]) <= 90
    swapped = np.clip(lonlat[:, ::-1], (-180, -90), (180, 90))
    return can_be_latitude & _is_near(swapped, measured, range_km)


def _is_near_if_mirrored(lonlat: np.ndarray, measured: np.ndarray, range_km: float) -> np.ndarray:
    """Whether each place is in range of a measured one if its east is read as west."""
    is_east = lonlat[:, 0] > 0
    return is_east & _is_near(lonlat * (-1, 1), measured, range_km)


def _is_near(lonlat: np.ndarray, measured: np.ndarray, range_km: float) -> np.ndarray:
    _, km = Neighbours(measured).nearest(lonlat)
    return km <= range_km

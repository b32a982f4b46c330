"""Particulate matter at sites, from monitoring stations."""

from __future__ import annotations

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from ..core.dates import DAY, as_stamps
from ..core.errors import check_limit, counted, listed
from ..core.feedback import LOGGED, Feedback
from ..core.messages import Remedy
from ..geodesy.ellipsoid import arc_km
from ..geodesy.neighbours import Neighbours
from ..geodesy.weights import MOST_NEAR, radius_weights
from ..readers.monitor_columns import MonitorFields
from ..readers.monitors import complete_means, layer_means, without_thin
from ..readers.pollutants import POLLUTANTS
from ..sites.targets import ANY_PERIOD, Period, Targets, distinct_rows, named_radii
from . import options

# The radii tried in turn for "best available", before the nearest monitor.
_BEST_KM: dict[str, dict[str, Sequence[float]]] = {
    "appendix": {"pm10": (50,), "pm25": (30,)},
    "results": {"pm10": (50, 100), "pm25": (30, 50)},
}
# The widest radius within which Micheli and Muller (2017) tried monitors as predictors.
FAR_KM = 100
_MEANS = {"mean": "average", "idw": "idw", "decl": "declustered"}
_STATISTICS = ("count", *_MEANS)


def pm_predictors(
    sites: gpd.GeoDataFrame,
    monitors: gpd.GeoDataFrame,
    *,
    pm10_field: str | None = None,
    pm25_field: str | None = None,
    year_field: str | None = None,
    pollutant_field: str | None = None,
    radii_km: Sequence[float] = options.RADII_KM.default,
    best: str = options.BEST.default,
    use_thin: bool = options.USE_THIN.default,
    period: Period = ANY_PERIOD,
    fields_settable: bool = False,
    feedback: Feedback = LOGGED,
) -> pd.DataFrame:
    """The nearest monitor, the means within each radius, and the best available, in µg/m³.

    A monitor's value is the mean of its years that touch the site's period. Means that are
    marked as thin, in ``pm10_thin`` or ``pm25_thin``, count only with ``use_thin``, or if the
    layer has no others. A nearest monitor beyond ``FAR_KM`` is used, with a warning.

    ``monitors`` has a field per pollutant, or a row per pollutant. In the second kind,
    ``pollutant_field`` names each row's pollutant, and ``pm10_field`` or ``pm25_field`` the values.
    ``fields_settable`` lets messages advise those fields' parameters.
    """
    targets, radii = Targets(sites, feedback), named_radii(radii_km)
    fields = MonitorFields(
        pm10=pm10_field,
        pm25=pm25_field,
        pollutant=pollutant_field,
        year=year_field,
        date_order=period.date_order,
        settable=fields_settable,
    )
    readings = layer_means(monitors, fields, feedback)
    if not use_thin:
        readings = without_thin(readings, feedback)
    years = _years(targets.periods(period), readings, fields, feedback)
    columns: dict[str, np.ndarray] = {}
    for step, name in enumerate(("pm10", "pm25")):
        cascade = named_radii(_BEST_KM[options.BEST.check(best)][name])
        statistics = _statistics_at_sites(
            targets,
            readings,
            name,
            years,
            {**radii, **cascade},
            feedback.part(step / 2, step / 2 + 0.5),
        )
        columns.update(
            {
                f"{name}_{key}": values
                for key, values in _with_best(statistics, cascade, radii).items()
            }
        )
        _warn_of_far(targets, statistics["nearest_km"], name)
        targets.warn_unknown(
            statistics["nearest"], f"{name}_best", "no monitor measures it in the site's period"
        )
    means = [values for name, values in columns.items() if "_mean_" in name]
    targets.warn_unknown(np.sum(means, axis=0), "Some radius's mean", "no monitor is that near")
    return targets.table(columns)


def best_pm(targets: Targets, monitors: gpd.GeoDataFrame, farthest_km: float) -> pd.DataFrame:
    """Each pollutant's ``_best`` over all the monitors' years, and its ``_nearest_km``.

    There is a row per placed site. The best value is NaN if the nearest monitor is too far.
    """
    feedback = targets.feedback
    readings = complete_means(monitors, feedback)
    all_years = np.tile([-np.inf, np.inf], (len(targets), 1))
    columns = {}
    for name in POLLUTANTS:
        cascade = named_radii(_BEST_KM[options.BEST.default][name])
        statistics = _statistics_at_sites(
            targets, readings, name, all_years, cascade, feedback.muted()
        )
        best = _with_best(statistics, cascade, {})["best"]
        columns[f"{name}_best"] = np.where(statistics["nearest_km"] <= farthest_km, best, np.nan)
        columns[f"{name}_nearest_km"] = statistics["nearest_km"]
    return pd.DataFrame(columns)


def _warn_of_far(targets: Targets, nearest_km: np.ndarray, name: str) -> None:
    far = np.flatnonzero(nearest_km > FAR_KM)
    if not len(far):
        return
    farthest_first = far[np.argsort(-nearest_km[far], kind="stable")]
    cases = (f"row {targets.rows[at] + 1} ({nearest_km[at]:,.0f} km)" for at in farthest_first)
    targets.feedback.warn(
        f"The nearest {POLLUTANTS[name]} monitor is over {FAR_KM} km from "
        f"{counted(len(far), 'site')}, and may say little about the air there: {listed(cases, 3)}. "
        "Add nearer monitors, or use a satellite raster such as ACAG's."
    )


def _years(
    days: np.ndarray, readings: pd.DataFrame, fields: MonitorFields, feedback: Feedback
) -> np.ndarray:
    """Each site's first and last year."""
    dated = np.isfinite(days)
    if readings.year.isna().all():
        if dated.any():
            feedback.warn(
                "The monitors have no year, so the sites' periods are not used. "
                + fields.remedy(Remedy("Set {YEAR_FIELD}."))
            )
        return np.tile([-np.inf, np.inf], (len(days), 1))
    years = days.copy()
    years[dated] = as_stamps(days[dated] * DAY).year
    years[days[:, 0] > days[:, 1]] = 1, 0
    return years


def _statistics_at_sites(
    targets: Targets,
    readings: pd.DataFrame,
    name: str,
    years: np.ndarray,
    radii: dict[str, float],
    feedback: Feedback,
) -> dict[str, np.ndarray]:
    """One pollutant's nearest monitor, and its count and means within each radius."""
    statistics = {key: np.full(len(targets), np.nan) for key in _keys(radii)}
    for ending in radii:
        statistics[f"count_{ending}"] = np.zeros(len(targets), int)
    # A thin year counts by its days, so that a stray New Year's Day does not weigh as a year.
    thin_share = (readings[f"{name}_days"] / 365).clip(1 / 365, 1).fillna(1)
    weight = thin_share.where(readings[f"{name}_thin"], 1)
    readings = readings.assign(weight=weight, weighted=weight * readings[name])
    done = 0
    for (first, last), rows in distinct_rows(years):
        inside = readings.year.between(first, last) | (np.isinf(first) and np.isinf(last))
        monitors = readings[inside & readings[name].notna()].groupby("monitor")
        if not len(monitors):
            continue
        values = (monitors.weighted.sum() / monitors.weight.sum()).to_numpy()
        index = Neighbours(monitors[["lon", "lat"]].last().to_numpy())
        for block, near, km in index.within(targets.lonlat[rows], max(radii.values())):
            feedback.progress(done / len(targets))
            here, done = rows[block], done + len(block)
            nearest, statistics["nearest_km"][here] = index.nearest(targets.lonlat[here])
            statistics["nearest"][here] = values[nearest]
            check_limit("monitors round one site", len(near), MOST_NEAR, "Use smaller radii.")
            between = arc_km(cdist(index.tree.data[near], index.tree.data[near]))
            for end, radius in radii.items():
                statistics[f"count_{end}"][here] = (km <= radius).sum(axis=1)
                for field, kind in _MEANS.items() if len(near) else ():
                    statistics[f"{field}_{end}"][here] = (
                        radius_weights(kind, km, radius, between) @ values[near]
                    )
    return statistics


def _keys(radii: dict[str, float]) -> list[str]:
    """The statistics' names, in the order of their fields."""
    by_radius = [f"{kind}_{ending}" for ending in radii for kind in _STATISTICS]
    return ["nearest", "nearest_km", *by_radius]


def _with_best(
    statistics: dict[str, np.ndarray], cascade: dict[str, float], radii: dict[str, float]
) -> dict[str, np.ndarray]:
    """The statistics for ``radii``, with the "best available" value and its source in front.

    That value is the mean within the first radius of ``cascade`` that holds a monitor, or else the
    nearest monitor's.
    """
    sources = [*(f"mean_{ending}" for ending in cascade), "nearest"]
    candidates = [statistics[source] for source in sources]
    is_known = [np.isfinite(values) for values in candidates]
    first_known = np.select(is_known, range(len(sources)), -1)
    return {
        "best": np.select(is_known, candidates, np.nan),
        "best_from": np.array([*sources, None], dtype=object)[first_known],
        **{key: statistics[key] for key in _keys(radii)},
    }

"""Readings of particulate matter to one mean per monitoring site and year.

Readings are a table with these columns:

==============  ==========================================================================
``monitor_id``  The site, with its ``name``, ``lon`` and ``lat``
``pollutant``   ``pm10`` or ``pm25``
``instrument``  Tells the instruments at one site apart
``value``       µg/m³
``year``        The calendar year, or ``NO_YEAR``
``time``        Seconds since 1970 for a day's or an hour's value; NaN for an annual mean
``days``        For an annual mean, the number of days sampled, if it is known
``grade``       For an annual mean, ``COMPLETE``, ``ADEQUATE`` or ``THIN``
==============  ==========================================================================
"""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.dates import DAY, as_stamps
from ..core.errors import SoilingError, counted, listed
from ..core.feedback import Feedback
from .points import points_at
from .pollutants import POLLUTANTS

NO_YEAR = 0
# The share of the scheduled samples that EPA asks for (40 CFR 50, appendices K and N).
ENOUGH_PCT = 75
# COMPLETE is the publisher's own verdict. ADEQUATE lacks it, but is not known to be under
# ENOUGH_PCT of the year.
THIN, ADEQUATE, COMPLETE = 0, 1, 2

_ENOUGH_MONTHS = 12 * ENOUGH_PCT / 100
# EPA's sparsest schedule, a sample every twelfth day, asks for 30 in a year.
FEWEST_DAYS = 30 * ENOUGH_PCT / 100
_ONE_SITE_DEGREES = 0.05  # about 5 km
_SITE_YEAR = ["monitor_id", "year"]
_SERIES = [*_SITE_YEAR, "pollutant"]


def usable_readings(readings: pd.DataFrame, feedback: Feedback) -> pd.DataFrame:
    """The readings that have a value and a year. There must be some."""
    usable = readings[["value", "year"]].notna().all(axis=1)
    if not usable.any():
        raise SoilingError("No row has a valid PM10 or PM2.5 value and a date. Check the data.")
    if count := int((~usable).sum()):
        feedback.warn(f"Left out {counted(count, 'row')} with no concentration or no date.")
    return readings[usable]


def annual_means(readings: pd.DataFrame, feedback: Feedback) -> gpd.GeoDataFrame:
    """A point per site and year, with ``pm10`` and ``pm25`` in µg/m³.

    Each has the number of daily samples behind it (``pm10_days``), and a flag for a mean that
    covers too little of its year (``pm10_thin``). A publisher's annual mean is preferred to
    one worked out from shorter readings, unless only the publisher's is thin.
    """
    readings = _namesakes_apart(readings)
    annual = readings.time.isna()
    candidates = []
    if annual.any():
        candidates.append(_pooled_instruments(readings[annual]))
    if not annual.all():
        candidates.append(_mean_of_days(readings[~annual]))
    means = pd.concat(candidates).sort_values("thin", kind="stable").drop_duplicates(_SERIES)

    table = readings.groupby(_SITE_YEAR)[["name", "lon", "lat"]].first()
    for pollutant, title in POLLUTANTS.items():
        own = means[means.pollutant == pollutant].set_index(_SITE_YEAR).sort_index()
        table[pollutant] = own.value.reindex(table.index)
        table[f"{pollutant}_days"] = own.days.round().astype("Int64").reindex(table.index)
        table[f"{pollutant}_thin"] = own.thin.astype("boolean").reindex(table.index)
        _warn_of_thin(own, title, feedback)
    table = table.reset_index()

    shapes = points_at(table[["lon", "lat"]].to_numpy())
    if count := int(shapes.isna().sum()):
        feedback.warn(f"{counted(count, 'row')} with no coordinates, and so no geometry.")
    years = table.year.astype(np.int64)
    table["year"] = years if years.all() else years.astype("Int64").mask(years == NO_YEAR)
    evidence = [f"{name}_{kind}" for name in POLLUTANTS for kind in ("days", "thin")]
    return gpd.GeoDataFrame(table[[*_SITE_YEAR, *POLLUTANTS, "name", *evidence]], geometry=shapes)


def _namesakes_apart(readings: pd.DataFrame) -> pd.DataFrame:
    """Add its place to an id that stands for distant sites, as "Centro" may in several towns."""
    places = readings.groupby("monitor_id")[["lon", "lat"]]
    spread = (places.max() - places.min()).max(axis=1)
    shared = readings.monitor_id.isin(spread.index[spread > _ONE_SITE_DEGREES])
    if not shared.any():
        return readings
    namesakes = readings.loc[shared, ["monitor_id", "lon", "lat"]].to_numpy()
    ids = readings.monitor_id.copy()
    ids[shared] = [f"{name} ({lat:.2f}, {lon:.2f})" for name, lon, lat in namesakes]
    return readings.assign(monitor_id=ids)


def _pooled_instruments(readings: pd.DataFrame) -> pd.DataFrame:
    """The mean of a site's best-graded instruments, each weighted by its number of samples."""
    # An instrument is listed once per air-quality standard, and files may overlap.
    fullest_first = readings.sort_values(["grade", "days", "value"], ascending=False)
    instruments = fullest_first.drop_duplicates([*_SERIES, "instrument"])
    best_grade = instruments.groupby(_SERIES).grade.transform("max")
    used = instruments[instruments.grade == best_grade]

    # Where any instrument's count is unknown, they all weigh the same.
    counts = used.assign(known=used.days > 0).groupby(_SERIES).known.transform("all")
    weights = used.days.where(counts, 1.0)
    sites = used.assign(weight=weights, weighted=used.value * weights).groupby(_SERIES)
    pooled = {
        "value": sites.weighted.sum() / sites.weight.sum(),
        "days": sites.days.sum(min_count=1),
        "thin": sites.grade.max() == THIN,
    }
    return pd.DataFrame(pooled).reset_index()


def _mean_of_days(readings: pd.DataFrame) -> pd.DataFrame:
    """The mean of a site's daily means, in which a day with gaps weighs less.

    It is thin unless nine months have a value, and there are either ``FEWEST_DAYS`` or monthly
    means, which are dated on the first.
    """
    readings = readings.drop_duplicates([*_SERIES, "instrument", "time", "value"])
    readings = readings.assign(day=readings.time // DAY)
    each = readings.groupby([*_SERIES, "instrument", "day"]).value.agg(["mean", "size"])
    each["share"] = each["size"] / each.groupby([*_SERIES, "instrument"])["size"].transform("max")
    each["weighted"] = each["mean"] * each.share

    by_day = each.groupby([*_SERIES, "day"])
    days = pd.DataFrame({"share": by_day.share.max()})
    days["weighted"] = days.share * by_day.weighted.sum() / by_day.share.sum()
    days = days.reset_index()
    dates = as_stamps(days.day.to_numpy() * DAY)
    sites = days.assign(month=dates.month, on_first=dates.day == 1).groupby(_SERIES)

    too_few = (sites.share.sum() < FEWEST_DAYS) & ~sites.on_first.all()
    means = {
        "value": sites.weighted.sum() / sites.share.sum(),
        "days": sites.size().astype(float),
        "thin": too_few | (sites.month.nunique() < _ENOUGH_MONTHS),
    }
    return pd.DataFrame(means).reset_index()


def _warn_of_thin(means: pd.DataFrame, title: str, feedback: Feedback) -> None:
    thin = means[means.thin.astype(bool)]
    if len(thin):
        field = f"{thin.pollutant.iloc[0]}_thin"
        sites = thin.index.get_level_values("monitor_id").unique()
        feedback.warn(
            f"{len(thin):,} of {counted(len(means), f'{title} mean')} came from incomplete "
            f"records, with samples for under {ENOUGH_PCT}% of the year: {listed(sites, 3)}. "
            f"They are no annual means, and {field} marks them."
        )

"""The measured sites that an assessment rests on: the user's, NREL's or both."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import find_column, key
from ..core.errors import SoilingError, listed
from ..core.feedback import Feedback
from ..core.numbers import numbers
from ..core.options import FIELD
from ..core.parameter_ids import without_advice
from ..estimation import study
from ..estimation.study import EstimationSettings
from ..geodesy.positions import LONLAT
from ..physical.rain import each_record
from ..physical.rates import as_rates
from ..predictors.particulates import FAR_KM
from ..readers.nrel import nrel_sites
from ..sites.measured import Sites, measured_sites, site_ids
from ..sites.targets import Targets
from ..variogram.models import Z95
from ..weather.daily_records import SiteRain
from . import nrel, records
from .conditions import DRYNESS, NO_RECORD, PM_COLUMNS, Cap, Conditions, ConditionSources, points_at

OWN_RATE = "rate_pct_day"
_MOST_OF_THEM = 0.8
_RATE_INTERVAL = ("rate_low_pct_day", "rate_high_pct_day")


@dataclass(frozen=True)
class Measurements:
    """Sites whose values are a year's ratio without washes, as far as that can be known.

    Attributes
    ----------
    sites
        Their ``rows`` count from 0, and so are those of ``conditions`` and ``about``.
    conditions
        NREL's sites have the rain and PM2.5 that ship with them, and the others the user's.
    about
        Each site's ``layer_row`` among the user's (-1 if it was added), its ``nrel_row``, its
        ``remark`` on how it was read, and its ``geometry``.
    left_out
        The ``name``, ``remark``, ``lon`` and ``lat`` of each of the user's sites that cannot serve.
    """

    sites: Sites
    conditions: Conditions
    about: gpd.GeoDataFrame
    left_out: pd.DataFrame

    @property
    def is_nrel(self) -> np.ndarray:
        return self.about.nrel_row.to_numpy() != nrel.NOT_NREL

    def layer(self) -> gpd.GeoDataFrame:
        """A point per site, with the figure that was used."""
        sites = self.sites
        columns = {
            "site_id": sites.ids,
            "ratio_pct": sites.values,
            "censored": sites.censored,
            "loss_pct": 100 - sites.values,
            "bound_pct": sites.bounds,
        }
        return gpd.GeoDataFrame(columns, geometry=self.about.geometry)


def read_measurements(
    layer: gpd.GeoDataFrame | None,
    settings: EstimationSettings,
    sources: ConditionSources,
    feedback: Feedback,
    *,
    rate_field: str | None = None,
    washes_field: str | None = None,
    add_nrel: bool = False,
    state: str | None = None,
) -> Measurements:
    """The user's sites, with NREL's of some ``state`` if ``add_nrel``, or if the user has none."""
    if settings.units == "other":
        raise SoilingError(
            "An assessment needs soiling. For other values, use 'Estimate soiling at points'."
        )
    if layer is None:
        if rate_field or washes_field:
            raise SoilingError(
                "RATE_FIELD and WASHES_FIELD are fields of your own measured sites. Give those, "
                "or clear the fields."
            )
        layer = nrel_sites(state, feedback=feedback.muted())
        settings, add_nrel = replace(settings, field="ratio_pct", units="ratio_pct"), False
    own = _measurements_in(layer, settings, sources, feedback, rate_field, washes_field)
    for remark, names in own.left_out.groupby("remark").name:
        feedback.warn(f"Left out {listed(names)}: {remark}")
    if len(own.sites) and not add_nrel:
        return own
    if not add_nrel:
        feedback.warn("None of the measured sites remains, so NREL's are used.")
    others = nrel_sites(state, feedback=feedback.muted())
    is_new = ~others.site_id.isin(nrel.all_sites().ids[own.about.nrel_row[own.is_nrel]])
    if not is_new.any():
        return own
    others = others[is_new]
    lacking = [name for name in settings.predictors or () if name not in others]
    others = others.assign(**dict.fromkeys(lacking, np.nan))
    of_nrel = EstimationSettings(predictors=settings.predictors)
    return _pooled(own, _measurements_in(others, of_nrel, sources, feedback.muted()))


def has_only_rates(layer: pd.DataFrame, field: str) -> bool:
    """Whether a layer has our own field of rates, and no losses, nor a FIELD that was mistyped."""
    is_usual = field in (FIELD.default, "loss_pct")
    has_losses = find_column(layer, FIELD.default, "loss_pct") is not None
    return is_usual and not has_losses and find_column(layer, OWN_RATE) is not None


def with_own_predictors(
    conditions: Conditions,
    layer: pd.DataFrame,
    rows: np.ndarray,
    settings: EstimationSettings,
    what: str,
) -> Conditions:
    """The conditions of some rows of a layer, with those PREDICTORS that are its fields."""
    names = [name for name in settings.predictors or () if name not in conditions.table]
    values = study.predictor_values(layer, replace(settings, predictors=names), what)[rows]
    return replace(conditions, table=conditions.table.join(pd.DataFrame(values, columns=names)))


def _measurements_in(
    layer: gpd.GeoDataFrame,
    settings: EstimationSettings,
    sources: ConditionSources,
    feedback: Feedback,
    rate_field: str | None = None,
    washes_field: str | None = None,
) -> Measurements:
    sites, rates = _losses_and_rates(layer, settings, rate_field, feedback)
    nrel_rows = np.where(np.isnan(rates), nrel.recognised(sites), nrel.NOT_NREL)
    points = gpd.GeoSeries(sites.points(layer), crs=layer.crs)
    places = _places(layer, sites, sources, feedback.muted())
    conditions = _conditions(places, nrel_rows, sources)
    conditions = with_own_predictors(conditions, layer, sites.rows, settings, "measured sites")

    as_made = records.described(layer, washes_field, feedback).iloc[sites.rows]
    as_made = as_made.reset_index(drop=True).assign(
        rate=rates, loss_pct=100 - sites.values, error_variance=sites.error_variance
    )
    yearly = records.yearly_losses(as_made, places, conditions.rain)
    is_kept = yearly.loss_pct.notna().to_numpy()
    is_as_given = (yearly.loss_pct == as_made.loss_pct).to_numpy() & np.isnan(rates)
    about = {"layer_row": sites.rows, "nrel_row": nrel_rows, "remark": yearly.remark}
    left_out = {"name": sites.ids.astype(str), "remark": yearly.remark}
    left_out.update(lon=sites.lonlat[:, 0], lat=sites.lonlat[:, 1])
    sites = replace(
        sites,
        values=np.where(is_as_given, sites.values, 100 - yearly.loss_pct),
        bounds=np.where(is_as_given, sites.bounds, np.nan),
        error_variance=yearly.error_variance.to_numpy(),
        notes=_notes_with_suspect_rain(sites, conditions.rain, nrel_rows),
    )
    return Measurements(
        sites=replace(sites.take(is_kept), rows=np.arange(is_kept.sum())),
        conditions=conditions.take(is_kept),
        about=gpd.GeoDataFrame(about, geometry=points)[is_kept].reset_index(drop=True),
        left_out=pd.DataFrame(left_out)[~is_kept],
    )


def _notes_with_suspect_rain(
    sites: Sites, rain: SiteRain | None, nrel_rows: np.ndarray
) -> np.ndarray:
    """Each site's notes, and why its rain may be misread. NREL's sites do not use that rain."""
    notes = np.full(len(sites), "", object) if sites.notes is None else sites.notes.copy()
    for record, rows in each_record(rain) if rain else ():
        if record.caution:
            text = without_advice(f"The rain record there {record.caution}.")
            for row in rows[nrel_rows[rows] == nrel.NOT_NREL]:
                notes[row] = f"{notes[row]} {text}".strip()
    return notes


def _losses_and_rates(
    layer: gpd.GeoDataFrame,
    settings: EstimationSettings,
    rate_field: str | None,
    feedback: Feedback,
) -> tuple[Sites, np.ndarray]:
    """The usable rows, and each one's rate in points a day, or NaN if it gives a loss.

    Where a site gives a rate, its value means nothing yet, and its error is that of the rate.
    """
    settings = replace(settings, predictors=None)
    has_losses = find_column(layer, settings.field) is not None
    if not rate_field and has_only_rates(layer, settings.field):
        feedback.info(f"The measured sites have no loss, so their '{OWN_RATE}' is used.")
        rate_field = OWN_RATE
    rates = np.full(len(layer), np.nan)
    if rate_field:
        rates = as_rates(numbers(layer, rate_field), f"'{rate_field}'", feedback)
    has_rate = np.isfinite(rates)
    if not has_rate.any():
        sites = study.study_sites(layer, settings, feedback)
        return sites, rates[sites.rows]

    by_rate = layer.assign(ratio_pct=100 - rates).drop(columns="censored", errors="ignore")
    may_give_loss = (
        has_losses and layer[find_column(layer, settings.field)][~has_rate].notna().any()
    )
    rows = np.flatnonzero(has_rate if may_give_loss else np.ones(len(layer), bool))
    sites = measured_sites(
        by_rate.iloc[rows], "ratio_pct", "ratio_pct", settings.id_field, feedback
    )
    sites = replace(sites, rows=rows[sites.rows], source={**sites.source, "field": rate_field})
    if key(rate_field) == OWN_RATE and all(find_column(layer, end) for end in _RATE_INTERVAL):
        low, high = (numbers(layer, end)[sites.rows] for end in _RATE_INTERVAL)
        sites = replace(sites, error_variance=np.nan_to_num((high - low) / (2 * Z95)) ** 2)
    if may_give_loss:
        rows = np.flatnonzero(~has_rate)
        by_loss = study.study_sites(layer.iloc[rows], settings, feedback)
        sites = _joined(replace(by_loss, rows=rows[by_loss.rows]), sites)
        sites = sites.take(sites.rows.argsort())
    return replace(sites, ids=site_ids(layer, settings.id_field)[sites.rows]), rates[sites.rows]


def _places(
    layer: gpd.GeoDataFrame, sites: Sites, sources: ConditionSources, feedback: Feedback
) -> Targets:
    """The sites as points, with the field that names their rain stations if they have it."""
    points = points_at(sites.lonlat)
    join_field = sources.rain and sources.rain.join_field
    if join_field and (name := find_column(layer, join_field)):
        points[join_field] = layer[name].to_numpy()[sites.rows]
    return Targets(points, feedback)


def _conditions(places: Targets, nrel_rows: np.ndarray, sources: ConditionSources) -> Conditions:
    """The user's rain and air, or at NREL's sites those that ship.

    Monitors or a raster that cover NREL's sites serve there too, since PM2.5 differs between years
    and between sources, and the candidates' should be of the same kind.
    """
    is_nrel = nrel_rows != nrel.NOT_NREL
    rain = None if is_nrel.all() else sources.rain
    if rain and rain.join_field not in places.layer:
        rain = replace(rain, join_field=None)
    conditions = replace(sources, rain=rain).at(places)
    table = conditions.table.copy()
    if sources.rain:
        table[DRYNESS] = conditions.values(DRYNESS)
    for name, column in nrel.shipped_conditions().filter(table.columns).items():
        given, shipped = conditions.values(name), column.to_numpy()[nrel_rows]
        if is_nrel.any() and _is_covered(conditions, name)[is_nrel].mean() >= _MOST_OF_THEM:
            shipped = np.where(np.isnan(given), shipped, given.round(nrel.DECIMALS))
        table[name] = np.where(is_nrel, shipped, given)
    cap = Cap(conditions.cap.curves, np.where(is_nrel, NO_RECORD, conditions.cap.index))
    return Conditions(table, cap, conditions.rain)


def _is_covered(conditions: Conditions, name: str) -> np.ndarray:
    """Whether a column holds each place's own PM2.5, from a raster or a monitor nearby."""
    if name == PM_COLUMNS["monitors"]:
        return conditions.values("pm25_nearest_km") <= FAR_KM
    return np.isfinite(conditions.values(name)) & (name == PM_COLUMNS["raster"])


def _pooled(own: Measurements, added: Measurements) -> Measurements:
    """The user's sites, and then some of NREL's."""
    sites = _joined(own.sites, added.sites)
    sites = replace(sites, rows=np.arange(len(sites)), crs=LONLAT)
    table = pd.concat([own.conditions.table, added.conditions.table], ignore_index=True)
    cap = own.conditions.cap
    cap = Cap(cap.curves, np.concatenate([cap.index, added.conditions.cap.index]))
    parts = own.about, added.about.assign(layer_row=-1)
    about = pd.concat([pd.DataFrame(part).drop(columns="geometry") for part in parts])
    about = points_at(sites.lonlat).join(about.reset_index(drop=True))
    return Measurements(sites, Conditions(table, cap), about, own.left_out)


def _joined(first: Sites, second: Sites) -> Sites:
    arrays: dict[str, Any] = {
        name: np.concatenate([value, getattr(second, name)])
        for name, value in vars(first).items()
        if isinstance(value, np.ndarray)
    }
    return replace(first, **arrays)

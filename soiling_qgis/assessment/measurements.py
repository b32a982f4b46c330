"""The measured sites that an assessment rests on: the user's, the bundled ones or both."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import find_column, key
from ..core.errors import SoilingError, listed
from ..core.feedback import Feedback
from ..core.messages import Message, QgisRemedy, cause_of
from ..core.numbers import numbers
from ..core.options import FIELD
from ..estimation import study
from ..estimation.study import EstimationSettings
from ..geodesy.ellipsoid import geodesic_km
from ..geodesy.positions import LONLAT
from ..physical.rates import as_rates
from ..readers.nrel import nrel_sites
from ..sites.measured import Sites, measured_sites, site_ids, stated_ids
from ..sites.targets import Targets
from ..variogram.models import Z95
from . import bundled_sites, usual_year
from .conditions import Conditions, ConditionSources, points_at
from .context import CLASSES, DISTANCES
from .correction import REGIONAL_KM

OWN_RATE = "rate_pct_day"
NO_SITE = -1
_SAME_PLANT_KM = 2  # a plant's station may lie this far from the centre of its boundary
_STATION_LOG_VARIANCE = 0.03  # of a published rate, whose series was not seen whole


@dataclass(frozen=True)
class Measurements:
    """Sites whose values are a year's ratio without washes, as far as that can be known.

    Attributes
    ----------
    sites
        Their ``rows`` count from 0, and so are those of ``conditions`` and ``about``.
    about
        Each site's ``layer_row`` among the user's (-1 if it was added), its ``nrel_row``, whether
        it ``is_published``, its ``stated_id``, its ``dry_spell_sd`` and ``remark`` from
        ``usual_year.yearly_losses``, and its ``geometry``.
    left_out
        The ``name``, ``remark``, ``lon`` and ``lat`` of each of the user's sites that cannot serve.
    predictors
        The user's own, among the columns of the conditions.
    """

    sites: Sites
    conditions: Conditions
    about: gpd.GeoDataFrame
    left_out: pd.DataFrame
    predictors: tuple[str, ...] = ()

    @property
    def is_nrel(self) -> np.ndarray:
        return self.about.nrel_row.to_numpy() != bundled_sites.NOT_NREL

    @property
    def is_published(self) -> np.ndarray:
        """Whether each site is one of the bundled stations outside the US."""
        return self.about.is_published.to_numpy(bool)

    @property
    def is_own(self) -> np.ndarray:
        """Whether each site is the user's, and none of the bundled ones."""
        return ~(self.is_nrel | self.is_published)

    @property
    def term_names(self) -> list[str]:
        """The columns of the conditions that may add a term to the model."""
        layers = [name for name in (*DISTANCES, *CLASSES) if name in self.conditions.table]
        return list(dict.fromkeys([*layers, *sorted(self.predictors)]))

    def same_sites(self, lonlat: np.ndarray, ids: np.ndarray) -> np.ndarray:
        """The row of the site that each place is, by its id and position; else ``NO_SITE``."""
        places = pd.DataFrame({"place": range(len(ids)), "stated_id": ids}).dropna()
        pairs = places.merge(self.about[["stated_id"]].dropna().reset_index(), on="stated_id")
        place, site = pairs.place.to_numpy(int), pairs["index"].to_numpy(int)
        km = geodesic_km(lonlat[place], self.sites.lonlat[site])
        farthest_first = np.argsort(-km)
        near = farthest_first[km[farthest_first] <= _SAME_PLANT_KM]
        same = np.full(len(ids), NO_SITE)
        same[place[near]] = site[near]
        return same

    def bearing_on(self, lonlat: np.ndarray) -> np.ndarray:
        """Whether each site is worth showing beside these places. A far station is not."""
        is_shown = ~self.is_published
        for row in np.flatnonzero(self.is_published):
            is_shown[row] = (geodesic_km(lonlat, self.sites.lonlat[row]) < REGIONAL_KM).any()
        return is_shown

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
    """The user's sites; and the bundled ones too if ``add_nrel``, or if the user has none.

    Those are NREL's of some ``state``, and the published stations outside the US.
    """
    if settings.units == "other":
        raise SoilingError(
            "An assessment needs soiling."
            + QgisRemedy("For other values, use 'Kriging at points'.")
        )
    if layer is None and (rate_field or washes_field):
        raise SoilingError(
            Message(
                "{RATE_FIELD} and {WASHES_FIELD} are fields of your own measured sites. Give "
                "those, or clear the fields."
            )
        )
    quiet = feedback.muted()
    if layer is None:
        settings = replace(settings, field="ratio_pct", units="ratio_pct")
        found = _measurements_in(nrel_sites(state, feedback=quiet), settings, sources, feedback)
        return _with_stations(found, sources, quiet)
    own = _measurements_in(layer, settings, sources, feedback, rate_field, washes_field)
    for remark, names in own.left_out.groupby("remark").name:
        feedback.warn(f"Left out {listed(names)}: {remark}")
    if len(own.sites) and not add_nrel:
        return own
    if not add_nrel:
        feedback.warn("None of the measured sites remains, so NREL's are used.")
    others = nrel_sites(state, feedback=quiet)
    others = others[
        ~others.site_id.isin(bundled_sites.of_nrel().ids[own.about.nrel_row[own.is_nrel]])
    ]
    if len(others):
        lacking = [name for name in own.predictors if name not in others]
        others = others.assign(**dict.fromkeys(lacking, np.nan))
        of_nrel = EstimationSettings(predictors=own.predictors)
        own = _pooled(own, _measurements_in(others, of_nrel, sources, quiet))
    return _with_stations(own, sources, quiet)


def has_only_rates(layer: pd.DataFrame, field: str) -> bool:
    """Whether a layer has our own field of rates, and no losses, nor a FIELD that was mistyped."""
    is_usual = field in (FIELD.default, "loss_pct")
    has_losses = find_column(layer, FIELD.default, "loss_pct") is not None
    return is_usual and not has_losses and find_column(layer, OWN_RATE) is not None


def soiling_field(layer: pd.DataFrame, field: str) -> str:
    """FIELD; or if that is left at its default and the layer lacks it, our own field of losses."""
    if field == FIELD.default and find_column(layer, field) is None:
        return find_column(layer, "loss_pct") or field
    return field


def with_predictors(
    conditions: Conditions,
    places: Targets,
    sources: ConditionSources,
    settings: EstimationSettings,
    what: str,
) -> Conditions:
    """The conditions with the monitors' own means, and the places' fields in PREDICTORS."""
    table = conditions.table.join(sources.monitored(places))
    names = [name for name in settings.predictors or () if name not in table]
    if "days_since_rain" in names and find_column(places.layer, "days_since_rain") is None:
        table["days_since_rain"] = conditions.climates.days_since_rain
        names.remove("days_since_rain")
    values = study.predictor_values(places.layer, replace(settings, predictors=names), what)
    return replace(conditions, table=table.join(pd.DataFrame(values[places.rows], columns=names)))


def _measurements_in(
    layer: gpd.GeoDataFrame,
    settings: EstimationSettings,
    sources: ConditionSources,
    feedback: Feedback,
    rate_field: str | None = None,
    washes_field: str | None = None,
) -> Measurements:
    settings = replace(settings, field=soiling_field(layer, settings.field))
    sites, rates = _losses_and_rates(layer, settings, rate_field, feedback)
    nrel_rows = np.where(np.isnan(rates), bundled_sites.nrel_rows(sites), bundled_sites.NOT_NREL)
    is_nrel = nrel_rows != bundled_sites.NOT_NREL
    places = Targets(layer.iloc[sites.rows], feedback.muted())
    conditions, rain_notes = _conditions(places, is_nrel, sources)
    conditions = with_predictors(conditions, places, sources, settings, "measured sites")

    as_made = usual_year.described(layer, washes_field, feedback).iloc[sites.rows]
    as_made = as_made.reset_index(drop=True).assign(
        rate=rates, loss_pct=100 - sites.values, error_variance=sites.error_variance
    )
    yearly = usual_year.yearly_losses(as_made, conditions.climates)
    is_kept = yearly.loss_pct.notna().to_numpy()
    is_as_given = (yearly.loss_pct == as_made.loss_pct).to_numpy() & np.isnan(rates)
    about = yearly[["remark", "dry_spell_sd"]].assign(
        layer_row=sites.rows,
        nrel_row=nrel_rows,
        is_published=False,
        stated_id=pd.Series(stated_ids(layer, settings.id_field)[sites.rows], dtype=object),
    )
    points = gpd.GeoSeries(sites.points(layer), crs=layer.crs)
    left_out = {"name": sites.ids.astype(str), "remark": yearly.remark}
    left_out.update(lon=sites.lonlat[:, 0], lat=sites.lonlat[:, 1])
    notes = np.full(len(sites), "") if sites.notes is None else sites.notes
    sites = replace(
        sites,
        values=np.where(is_as_given, sites.values, 100 - yearly.loss_pct),
        bounds=np.where(is_as_given, sites.bounds, np.nan),
        error_variance=yearly.error_variance.to_numpy(),
        notes=np.array([" ".join(filter(None, pair)) for pair in zip(notes, rain_notes)], object),
    )
    return Measurements(
        sites=replace(sites.take(is_kept), rows=np.arange(is_kept.sum())),
        conditions=conditions.take(np.flatnonzero(is_kept)),
        about=gpd.GeoDataFrame(about, geometry=points)[is_kept].reset_index(drop=True),
        left_out=pd.DataFrame(left_out)[~is_kept],
        predictors=tuple(settings.predictors or ()),
    )


def _conditions(
    places: Targets, is_nrel: np.ndarray, sources: ConditionSources
) -> tuple[Conditions, np.ndarray]:
    """The sites' conditions, and for the user's own a note on any fault of their rain record."""
    notes = np.full(len(places), "", object)
    if is_nrel.all():
        return sources.for_bundled_sites().at(places), notes
    own_rows, nrel_rows = np.flatnonzero(~is_nrel), np.flatnonzero(is_nrel)
    own = Targets(places.layer.iloc[own_rows], places.feedback)
    conditions, rain = sources.for_layer(own.layer).with_rain_at(own)
    for row, record in rain.records.items():
        if record.caution:
            notes[own_rows[row]] = f"The rain record there {cause_of(record.caution)}."
    if len(nrel_rows):
        of_nrel = Targets.at(places.lonlat[nrel_rows], places.feedback)
        conditions = conditions.followed_by(sources.for_bundled_sites().at(of_nrel))
    return conditions.take(np.concatenate([own_rows, nrel_rows]).argsort()), notes


def _with_stations(
    measured: Measurements, sources: ConditionSources, feedback: Feedback
) -> Measurements:
    """The sites, and then the published stations that are not among them."""
    stations = bundled_sites.stations_abroad()
    lonlat = stations[["longitude", "latitude"]].to_numpy()
    km = geodesic_km(lonlat[:, None], measured.sites.lonlat).min(axis=1, initial=np.inf)
    stations, lonlat = stations[km > _SAME_PLANT_KM], lonlat[km > _SAME_PLANT_KM]
    if not (count := len(stations)):
        return measured
    conditions = sources.for_bundled_sites().at(Targets.at(lonlat, feedback))
    rates = stations.rate_pct_day.to_numpy()
    loss_pct = conditions.climates.year_losses(rates)
    season_variance = usual_year.season_variance(stations.year_covered_pct.to_numpy() / 100)
    sites = Sites(
        ids=stations.name.to_numpy(object),
        lonlat=lonlat,
        values=100 - loss_pct,
        bounds=np.full(count, np.nan),
        rows=np.arange(count),
        error_variance=(loss_pct + 1) ** 2 * (_STATION_LOG_VARIANCE + season_variance),
        bound_variance=np.zeros(count),
        drift=np.empty((count, 0)),
        notes=np.full(count, "", object),
    )
    about = {
        "remark": [f"Its rate, {rate:.2g} points a day, gives its yearly loss." for rate in rates],
        "dry_spell_sd": usual_year.ATLAS_DAYS_SD * conditions.climates.atlas_share,
        "nrel_row": bundled_sites.NOT_NREL,
        "is_published": True,
    }
    return _pooled(measured, Measurements(sites, conditions, pd.DataFrame(about), pd.DataFrame()))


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
        rates = as_rates(numbers(layer, rate_field), f"'{rate_field}'")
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
    if key(rate_field) == OWN_RATE and all(
        find_column(layer, end) for end in usual_year.RATE_INTERVAL
    ):
        low, high = (numbers(layer, end)[sites.rows] for end in usual_year.RATE_INTERVAL)
        sites = replace(sites, error_variance=np.nan_to_num((high - low) / (2 * Z95)) ** 2)
    if may_give_loss:
        rows = np.flatnonzero(~has_rate)
        by_loss = study.study_sites(layer.iloc[rows], settings, feedback)
        sites = _joined(replace(by_loss, rows=rows[by_loss.rows]), sites)
        sites = sites.take(sites.rows.argsort())
    return replace(sites, ids=site_ids(layer, settings.id_field)[sites.rows]), rates[sites.rows]


def _pooled(own: Measurements, added: Measurements) -> Measurements:
    """Some sites, and then bundled ones."""
    sites = _joined(own.sites, added.sites)
    sites = replace(sites, rows=np.arange(len(sites)), crs=LONLAT)
    parts = own.about, added.about.assign(layer_row=NO_SITE)
    about = pd.concat(
        [pd.DataFrame(part).drop(columns="geometry", errors="ignore") for part in parts]
    )
    about = points_at(sites.lonlat).join(about.reset_index(drop=True))
    return replace(
        own, sites=sites, conditions=own.conditions.followed_by(added.conditions), about=about
    )


def _joined(first: Sites, second: Sites) -> Sites:
    arrays: dict[str, Any] = {
        name: np.concatenate([value, getattr(second, name)])
        for name, value in vars(first).items()
        if isinstance(value, np.ndarray)
    }
    return replace(first, **arrays)

"""Where to measure next: the stations that most reduce the error of ordinary kriging."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ..core.errors import SoilingError, check_limit, counted
from ..core.feedback import LOGGED, Feedback
from ..core.messages import Message, Remedy
from ..core.numbers import numbers
from ..geodesy.plane import Plane
from ..geodesy.positions import LONLAT
from ..sites.measured import site_ids
from ..sites.targets import Targets
from ..variogram.forecast import Forecast
from . import options, study
from .kriging import MOST_AT_ONCE, Kriging
from .study import DEFAULTS, EstimationSettings

_LATTICE = 1500  # points that stand for an area


def propose_stations(
    layer: gpd.GeoDataFrame,
    count: int = options.COUNT.default,
    settings: EstimationSettings = DEFAULTS,
    *,
    area: gpd.GeoDataFrame | None = None,
    candidates: gpd.GeoDataFrame | None = None,
    weight_field: str | None = None,
    feedback: Feedback = LOGGED,
) -> gpd.GeoDataFrame:
    """New stations in an area or at candidate plants, with the mean error before and after each.

    Each is the best addition to those before it, so the first few stay the same whatever the
    count. The error is the root of the weighted mean error variance over the area or plants.
    """
    options.COUNT.check(count)
    if (area is None) == (candidates is None):
        raise SoilingError(Message("Give either an {AREA} or {CANDIDATES}, and not both."))
    sites = study.study_sites(layer, settings, feedback)
    if candidates is None:
        lonlat = _lattice(area)
        ids, weights = np.full(len(lonlat), None), np.ones(len(lonlat))
    else:
        lonlat, ids, weights = _plants(candidates, weight_field, feedback)
    check_limit(
        "candidates", len(lonlat), MOST_AT_ONCE, Remedy("Select fewer, or give their {AREA}.")
    )
    if count > len(lonlat):
        raise SoilingError(
            Message("{COUNT} is {}, but there are only {:,} places. Lower it.", count, len(lonlat))
        )
    ensemble = settings.ensemble(sites, feedback.part(0, 0.3))
    model = ensemble.likeliest
    kriging = Kriging(ensemble.modelled(sites, feedback), model)
    no_drift = np.empty((len(lonlat), 0))
    centre, variance = kriging.predict(lonlat, no_drift, feedback.muted())
    # An error on the modelled scale costs more points where the soiling is heavier.
    variance = np.maximum(variance, 1e-12 * model.sill)
    in_points = Forecast(centre, ensemble.widening * variance, ensemble.transform).rmse ** 2
    weights = weights / weights.sum() * in_points / variance
    noise = max(model.nugget, 1e-9 * model.sill)
    chosen, variances = _greedy(
        kriging.error_covariance(lonlat), weights, noise, count, feedback.part(0.3, 1)
    )
    rmse = np.sqrt(np.maximum(variances, 0) + weights.sum() * model.nugget)
    table = pd.DataFrame({"rank": np.arange(1, count + 1), "site_id": ids[chosen]})
    table = table.assign(
        rmse_before_pct=rmse[:-1], rmse_after_pct=rmse[1:], gain_pct=-np.diff(rmse)
    )
    xy = Plane.of(layer).project(lonlat[chosen])
    return gpd.GeoDataFrame(table, geometry=shapely.points(xy), crs=layer.crs)


def _greedy(
    covariance: np.ndarray, weights: np.ndarray, noise: float, count: int, feedback: Feedback
) -> tuple[list[int], np.ndarray]:
    """The places that most lower the weighted variance in turn, and that variance at each step.

    This is greedy forward selection, on the mean kriging variance. A station at place j lowers the
    covariance C by C_j C_jᵀ / (C_jj + noise).
    """
    chosen: list[int] = []
    variances = [weights @ covariance.diagonal()]
    for _ in feedback.each(range(count)):
        measured = covariance.diagonal() + noise
        gains = np.einsum("i,ij,ij->j", weights, covariance, covariance) / measured
        gains[chosen] = -1
        best = int(gains.argmax())
        chosen.append(best)
        covariance -= np.outer(covariance[best], covariance[best] / measured[best])
        variances.append(weights @ covariance.diagonal())
    return chosen, np.array(variances)


def _plants(
    layer: gpd.GeoDataFrame, weight_field: str | None, feedback: Feedback
) -> tuple[np.ndarray, ...]:
    plants = Targets(layer, feedback, "candidates")
    weights = numbers(layer, weight_field)[plants.rows] if weight_field else np.ones(len(plants))
    if (weights < 0).any() or not np.nansum(weights) > 0:
        raise SoilingError(
            "The candidates need places, and weights of 0 or more that are not all 0."
        )
    if missing := int(np.isnan(weights).sum()):
        feedback.warn(f"{counted(missing, 'candidate')} with no weight, given the others' mean.")
    return (
        plants.lonlat,
        site_ids(layer)[plants.rows],
        np.nan_to_num(weights, nan=float(np.nanmean(weights))),
    )


def _lattice(area: gpd.GeoDataFrame) -> np.ndarray:
    """Points spread evenly over polygons, and at least one in the largest."""
    parts = shapely.get_parts(Plane(CRS(LONLAT)).area(area, "area"))
    middle_lat = shapely.get_y(shapely.centroid(parts))
    sizes = shapely.area(parts) * np.cos(np.radians(middle_lat))
    step = np.sqrt(sizes.sum() / _LATTICE)
    points = [shapely.get_coordinates(parts[sizes.argmax()].representative_point())]
    for part in parts:
        west, south, east, north = part.bounds
        shapely.prepare(part)
        for lat in step * np.arange(np.ceil(south / step), north / step):
            across = step / np.cos(np.radians(lat))
            lon = across * np.arange(np.ceil(west / across), east / across)
            lon = lon[shapely.contains_xy(part, lon, lat)]
            points.append(np.column_stack([lon, np.full(len(lon), lat)]))
    return np.vstack(points)

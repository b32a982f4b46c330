"""Estimates at points and on rasters."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import SoilingError, counted
from ..core.feedback import LOGGED, Feedback
from ..core.files import RasterFile
from ..core.messages import message_of
from ..core.options import FIELD, UNITS
from ..geodesy.grid import Extent, plan_grid, write_raster
from ..geodesy.neighbours import Neighbours
from ..geodesy.positions import as_crs
from ..geodesy.sampling import open_raster
from ..readers.frames import as_places
from ..sites.measured import Sites
from ..sites.targets import Targets
from ..variogram.ensemble import Ensemble
from ..variogram.options import FIT, MODEL, TRANSFORM
from ..variogram.result import Variogram
from . import options, study
from .evidence import NO_EVIDENCE, DistanceTests, evidence_of, region_reach_km
from .methods import ready_method
from .study import DEFAULTS, EstimationSettings

BANDS = {
    "estimate_pct": "%",
    "rmse_pct": "points",
    "low_pct": "%",
    "high_pct": "%",
    "p90_loss_pct": "%",
    "nearest_km": "km",
    "nearest_row": "",
    "in_range": "",
}
_FAR_OUTSIDE = (
    "the place is far outside the measured region, whose soiling says nothing of another climate. "
    "'Site assessment' gives a figure anywhere"
)


class Estimator:
    """A method, ready to give every output field anywhere from some sites."""

    def __init__(
        self,
        method: str,
        sites: Sites,
        model: Ensemble,
        settings: EstimationSettings,
        feedback: Feedback,
    ) -> None:
        self._method = ready_method(method, sites, model, settings, feedback)
        self._spots, _ = sites.merged()
        self._range_km = model.practical_range_km
        self._index = Neighbours(self._spots.lonlat)
        self._reach_km = region_reach_km(sites, model)

    def at(
        self, lonlat: np.ndarray, drift: np.ndarray, feedback: Feedback
    ) -> dict[str, np.ndarray]:
        spots, km = self._index.nearest(lonlat)
        figures = self._method.forecast(lonlat, drift, feedback).columns()
        is_far = km > self._reach_km
        return {
            **{name: np.where(is_far, np.nan, values) for name, values in figures.items()},
            "nearest_id": self._spots.ids[spots],
            "nearest_row": self._spots.rows[spots] + 1,
            "nearest_km": km,
            "in_range": km <= self._range_km,
        }


def estimate(
    measured: pd.DataFrame,
    targets: pd.DataFrame,
    method: str = options.METHOD.default,
    *,
    field: str = FIELD.default,
    units: str = UNITS.default,
    id_field: str | None = None,
    predictors: str | Sequence[str] | None = None,
    similar: str | Sequence[str] | None = None,
    variogram: Variogram | str | Path | None = None,
    model: str = MODEL.default,
    fit: str = FIT.default,
    transform: str = TRANSFORM.default,
    radius_km: float = options.RADIUS_KM.default,
    neighbours: int | None = options.NEIGHBOURS.default,
    lower_field: str | None = None,
    upper_field: str | None = None,
    feedback: Feedback = LOGGED,
) -> pd.DataFrame:
    """Estimate the soiling of a new plant at each target, with its error and what it rests on.

    The estimate comes from measured sites alone. For places far from any, ``assess_sites`` can
    also use rain and PM2.5.

    Parameters
    ----------
    measured : DataFrame or GeoDataFrame
        The sites with a measured soiling ratio or loss.
        A GeoDataFrame of points or polygons in any CRS, or a DataFrame with the columns
        ``longitude`` and ``latitude`` in degrees.
    targets : DataFrame or GeoDataFrame
        The places to estimate at, in either of those forms.
    method : str, default "kriging"
        ``"kriging"`` weights the sites so that the expected error is least. With ``predictors`` it
        becomes ``"drift"``, which also follows their trend. ``"nearest"`` borrows the nearest
        site's value. ``"average"``, ``"idw"`` (inverse distance squared) and ``"declustered"`` are
        means of the sites within ``radius_km`` [2]_.
    field : str, default "ratio_pct"
        The column that holds each measured site's soiling.
    units : str, default "auto"
        The unit of that column. A loss of 4% is 0.96 as ``"ratio"``, 96 as ``"ratio_pct"``, 0.04
        as ``"loss"`` and 4 as ``"loss_pct"``. ``"other"`` takes any quantity as it is, and results
        are then in its unit. ``"auto"`` logs its choice, and raises an error if it cannot be sure.
    id_field : str, optional
        The column that names the measured sites. By default it is ``site_id``, ``id`` or ``name``,
        or else the row number from 1.
    predictors : str or list of str, optional
        Numeric columns that soiling follows, such as PM2.5, in any unit. Every site needs them.
    similar : str or list of str, optional
        Columns such as ``mounting``. A place is then estimated only from sites that share its
        values in these. The variogram is still fitted to all sites.
    variogram : Variogram or path, optional
        A result of ``fit_variogram``, or its saved file. By default a model is fitted to the sites.
    model : str, default "exponential"
        The family of that fit: ``"spherical"``, ``"exponential"``, ``"gaussian"``, the ``"best"``
        of those, or, with scikit-gstat, ``"matern"``, ``"stable"`` or ``"cubic"``.
    fit : str, default "reml"
        ``"reml"`` fits the sites by restricted maximum likelihood, and keeps the uncertainty of the
        fit. ``"weighted"`` and ``"paper"`` are least squares, whose intervals are too narrow.
    transform : str, default "auto"
        The scale of the model: ``"none"``, ``"sqrt"`` or ``"cbrt"``. ``"auto"`` models the square
        root of a soiling loss, so that intervals are narrow at clean sites and wide at dirty ones.
        It leaves other values, presets, saved curves and least-squares fits as they are.
    radius_km : float, default 50.0
        The radius of the three averages. Where no site is that near, the nearest is used. [km]
    neighbours : int, optional
        The number of sites in each kriging estimate. By default it is all of them if there are up
        to 1,000, and otherwise the nearest 32.
    lower_field, upper_field : str, optional
        Columns with the ends of each site's own 95% interval, in the unit of ``field``. Precise
        sites then count more.
    feedback : Feedback, optional
        Where messages and progress go. By default, to the ``soiling_qgis`` logger.

    Returns
    -------
    DataFrame
        A row per target, with the index of ``targets``. Unknown values are missing.

        - ``estimate_pct``: the soiling ratio, whatever the input's unit [%];
        - ``rmse_pct``: its typical (root mean square) error [percentage points];
        - ``low_pct``, ``high_pct``: the ends of the ratio's 95% interval [%];
        - ``loss_pct``: 100 minus the ratio [%];
        - ``p90_loss_pct``: the loss that nine plants in ten do not exceed [%];
        - ``nearest_id``, ``nearest_km``: the nearest measured site, and its distance [km];
        - ``in_range``: whether that is within the practical range, the distance over which sites
          still resemble each other;
        - ``evidence``: within that range, ``"measured"`` up to 50 km and ``"similar"`` farther.
          Beyond it, ``"similar"`` if the predictors are within the sites' range and
          cross-validation at that distance holds; else ``"none"``.

    Notes
    -----
    Far outside the measured region there is no figure. That is farther from every site than the
    practical range, and than half the region's width, which counts as 500 to 1,500 km. In the
    region's gaps, where ``evidence`` is ``"none"``, the figure is only the region's usual one.

    The error is that of a new plant. It is above zero even on top of a measured site, because two
    plants at one spot differ [1]_. Fitting a model takes at least 4 sites, and about 30 for a fit
    that can be trusted. The model is the same in every direction. Check the intervals on your own
    sites with ``cross_validate``.

    References
    ----------
    .. [1] Micheli, L. and Muller, M. (2023). On the uncertainty of estimating photovoltaic soiling
       using nearby soiling data. e-Prime. doi:10.1016/j.prime.2023.100120
    .. [2] Micheli, L. and Muller, M. (2017). An investigation of the key parameters for predicting
       PV soiling losses. doi:10.1002/pip.2860

    Examples
    --------
    >>> import pandas as pd
    >>> import soiling_qgis as soiling
    >>> places = pd.DataFrame(
    ...     {"longitude": [-119.8, -6.0], "latitude": [36.7, 37.4]}, index=["Fresno", "Seville"]
    ... )
    >>> soiling.estimate(soiling.nrel_sites("CA"), places)[["in_range", "evidence"]]
             in_range  evidence
    Fresno       True  measured
    Seville     False      none
    """
    settings = EstimationSettings(
        field=field,
        units=units,
        id_field=id_field,
        predictors=study.as_names(predictors),
        similar=study.as_names(similar),
        variogram=variogram,
        model=model,
        fit=fit,
        transform=transform,
        radius_km=radius_km,
        neighbours=neighbours,
        lower_field=lower_field,
        upper_field=upper_field,
    )
    measured = as_places(measured, "measured sites", feedback)
    targets = as_places(targets, "targets", feedback)
    return _estimates(measured, targets, method, settings, feedback).set_axis(targets.index)


def _estimates(
    measured: gpd.GeoDataFrame,
    targets: gpd.GeoDataFrame,
    method: str,
    settings: EstimationSettings,
    feedback: Feedback,
) -> pd.DataFrame:
    sites = study.study_sites(measured, settings, feedback)
    method = study.method_for(method, sites, feedback)
    model = settings.ensemble(sites, feedback.part(0, 0.3))
    places = Targets(targets, feedback.part(0.3, 1), "targets")
    drift = study.predictor_values(targets, settings, "targets")[places.rows]
    site_kinds = study.kinds(measured, settings, "measured sites")[sites.rows]
    place_kinds = pd.Series(study.kinds(targets, settings, "targets")[places.rows], dtype=object)

    def at_rows(name: str, usable: Sites, rows: np.ndarray) -> pd.DataFrame:
        estimator = Estimator(name, usable, model, settings, places.feedback)
        columns = estimator.at(places.lonlat[rows], drift[rows], places.feedback)
        km, is_supported = columns["nearest_km"], columns["in_range"].copy()
        tests, beyond = DistanceTests.of_method(name, usable, model), ~is_supported
        is_supported[beyond] = tests.vouch_for(km[beyond], drift[rows][beyond], feedback)
        evidence = evidence_of(km, is_supported & np.isfinite(columns["estimate_pct"]))
        return pd.DataFrame(columns, index=rows).assign(evidence=evidence)

    parts = []
    for kind, rows in place_kinds.groupby(place_kinds).indices.items():
        is_same_kind = site_kinds == kind
        try:
            if is_same_kind.any():
                parts.append(at_rows(method, sites.take(is_same_kind), rows))
        except SoilingError as error:
            if not settings.similar:
                raise
            feedback.warn(f"For the sites like '{kind}': " + message_of(error))
    if not parts:  # an empty part still gives every column its type
        parts = [at_rows("nearest", sites, np.arange(0))]
    table = pd.concat(parts).drop(columns="nearest_row")
    table = table.astype({"in_range": "boolean"}).reindex(range(len(places)))
    is_far = table.estimate_pct.isna() & (table.nearest_km > region_reach_km(sites, model))
    places.warn_unknown(table.estimate_pct[is_far], "estimate_pct", _FAR_OUTSIDE)
    why = "a predictor is missing, or no measured site is similar"
    places.warn_unknown(table.estimate_pct[~is_far], "estimate_pct", why)
    _warn_extrapolated(drift, sites, feedback)
    _warn_unsupported(table, model, feedback)
    return places.table(table)


def interpolate(
    layer: gpd.GeoDataFrame,
    path: str | Path,
    method: str = options.METHOD.default,
    settings: EstimationSettings = DEFAULTS,
    *,
    rasters: Sequence[RasterFile] | None = None,
    cell_km: float | None = None,
    extent: Extent | None = None,
    crs: Any = None,
    mask: gpd.GeoDataFrame | None = None,
    feedback: Feedback = LOGGED,
) -> None:
    """Write ``estimate`` for every cell as a GeoTIFF of ``BANDS``. ``rasters`` are predictors."""
    far_counts: list[int] = []
    with ExitStack() as stack:
        opened = [stack.enter_context(open_raster(file)) for file in rasters or ()]
        for raster in opened:
            raster.warn_of_other_bands(feedback)

        def drift(lonlat: np.ndarray, progress: Feedback) -> np.ndarray:
            values = (raster.at(lonlat, progress) for raster in opened)
            return np.column_stack([np.empty((len(lonlat), 0)), *values])

        def bands(lonlat: np.ndarray) -> np.ndarray:
            columns = estimator.at(lonlat, drift(lonlat, feedback.muted()), feedback.muted())
            far_counts.append(int((columns["nearest_km"] > reach_km).sum()))
            return np.array([columns[name] for name in BANDS])

        sites = study.study_sites(layer, settings, feedback)
        sites = study.with_drift(sites, drift(sites.lonlat, feedback.part(0, 0)), feedback)
        method = study.method_for(method, sites, feedback)
        grid = plan_grid(as_crs(crs or sites.crs), sites.lonlat, None, cell_km, extent, mask)
        model = settings.ensemble(sites, feedback.part(0, 0.1))
        estimator = Estimator(method, sites, model, settings, feedback)
        reach_km = region_reach_km(sites, model)
        write_raster(path, grid, BANDS, bands, feedback.part(0.1, 1))
    if count := sum(far_counts):
        feedback.warn(f"There is no estimate at {counted(count, 'cell')}: {_FAR_OUTSIDE}.")


def _warn_unsupported(table: pd.DataFrame, model: Ensemble, feedback: Feedback) -> None:
    km = table.nearest_km[(table.evidence == NO_EVIDENCE) & table.estimate_pct.notna()]
    if len(km):
        feedback.warn(
            f"The evidence is 'none' at {counted(len(km), 'target')}, up to {km.max():,.0f} km "
            "from any measurement and beyond the practical range of "
            f"{model.practical_range_km:,.0f} km. "
            "Those figures are only the measured region's usual one. 'Site assessment' also uses "
            "the rain and the air there."
        )


def _warn_extrapolated(drift: np.ndarray, sites: Sites, feedback: Feedback) -> None:
    outside = (drift < sites.drift.min(axis=0)) | (drift > sites.drift.max(axis=0))
    if count := int(outside.any(axis=1).sum()):
        feedback.warn(
            f"At {count:,} of the targets, a predictor is outside the measured sites' range."
        )

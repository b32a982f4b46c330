"""Cross-validation of every method, the assessment's model among them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import column
from ..core.errors import counted
from ..core.feedback import LOGGED, Feedback
from ..core.files import RasterFile
from ..core.messages import Remedy
from ..core.options import DATE_ORDER, FIELD, RAIN_KIND, RAIN_MAX_KM, RAIN_UNITS, SEED, UNITS
from ..estimation import options, study
from ..estimation.folds import folds_of
from ..estimation.study import EstimationSettings
from ..estimation.validation import NothingToTest, Validation, validate
from ..physical.air import AirSource
from ..physical.arguments import FilePath, as_monitors, as_raster
from ..readers.frames import as_places
from ..sites.targets import Targets
from ..variogram.diagnosis import warn_of_notes
from ..variogram.options import FIT, MODEL, TRANSFORM
from ..variogram.result import Variogram
from ..weather.rain_source import RainSource
from .borrowing_source import held_out_assessment
from .conditions import ConditionSources
from .corrected_model import CorrectedModel
from .measurements import read_measurements, with_predictors


def cross_validate(
    measured: pd.DataFrame,
    *,
    methods: str | Sequence[str] = options.METHODS,
    scheme: str = options.SCHEME.default,
    distance_km: float = options.DISTANCE_KM.default,
    refit: bool = options.REFIT.default,
    seed: int = SEED.default,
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
    weather: pd.DataFrame | pd.Series | FilePath | None = None,
    monitors: pd.DataFrame | FilePath | None = None,
    pm_raster: FilePath | RasterFile | None = None,
    max_km: float = RAIN_MAX_KM.default,
    join_field: str | None = None,
    station_field: str | None = None,
    date_field: str | None = None,
    rain_field: str | None = None,
    rain_units: str = RAIN_UNITS.default,
    rain_kind: str = RAIN_KIND.default,
    date_order: str = DATE_ORDER.default,
    feedback: Feedback = LOGGED,
) -> Validation:
    """Hide each measured site, estimate it from the others, and score every method.

    It shows which method of ``estimate`` suits your sites, and whether its intervals hold.

    Parameters
    ----------
    measured : DataFrame or GeoDataFrame
        The sites with a measured soiling ratio or loss.
        A GeoDataFrame of points or polygons in any CRS, or a DataFrame with the columns
        ``longitude`` and ``latitude`` in degrees.
    methods : str or list of str, optional
        The methods of ``estimate`` to test; by default all. ``"drift"`` is left out unless there
        are ``predictors``.
    scheme : str, default "loo"
        ``"loo"`` (leave one out) hides one site at a time. ``"buffer"`` also hides all sites within
        ``distance_km`` of it, and ``"blocks"`` hides whole squares with sides of that length.
    distance_km : float, default 25.0
        The buffer's radius or the blocks' side. Choose the distance at which your new sites lie
        from the measured ones. [km]
    refit : bool, default False
        Whether the variogram too is fitted without the hidden sites. That is much slower.
    seed : int, default 2023
        Chooses the folds (sets of hidden sites) that are tested, if there are over 2,000.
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
    weather, monitors, pm_raster : optional
        Daily rain and PM2.5, as in ``assess_sites``. Any of them adds the
        method ``"assessment"``: the physical model, corrected by the sites that are not hidden.
    max_km : float, default 200
        Each site takes the nearest rain station with an adequate record, up to this far away. [km]
    join_field : str, optional
        A column of ``measured`` with the id of each one's station, to use instead of the nearest.
    station_field, date_field, rain_field, rain_units, rain_kind, date_order : str, optional
        How to read the weather, as in ``assess_sites``.
    feedback : Feedback, optional
        Where messages and progress go. By default, to the ``soiling_qgis`` logger.

    Returns
    -------
    Validation
        ``scores()`` is a DataFrame with a row per method:

        - ``method``, and the number ``n`` of sites that it estimated;
        - ``rmse_pct``, ``mae_pct`` and ``bias_pct``: the root mean square, the mean size and the
          mean of estimate minus measurement [percentage points];
        - ``r2``: above 0 if the estimates beat the sites' own mean [unitless];
        - ``coverage68`` and ``coverage95``: the share of sites inside those intervals [0 to 1];
        - ``crps``: the continuous ranked probability score, which judges an estimate and its
          interval together; lower is better [percentage points].

        ``by_distance()`` has the same, but for ``r2`` and ``crps``, for each band ``from_km`` to
        ``to_km`` of the distance to the nearest usable site. ``residuals`` has a row per method and
        site: ``site_id``, ``measured_pct``, ``estimate_pct``, ``low_pct`` and ``high_pct`` [%],
        ``error_pct`` and the stated ``rmse_pct`` [percentage points], ``inside95``, and
        ``nearest_km`` [km]. ``best`` names the method with the lowest CRPS.

    Notes
    -----
    Leaving one site out flatters where sites cluster, since each then has a close neighbour.
    Without ``refit``, the variogram and the values for bounds such as ``>0.99`` come from all
    sites, which flatters a little. With over 1,000 sites, so do the predictors' slopes, unless a
    fold hides over 5% of the sites.

    The stated error of ``"nearest"`` is that of the uncertainty maps: the gap to the best estimate
    from the sites that are not hidden, plus that estimate's own error.

    Testing ``"nearest"`` adds the row ``linear2023``, which reads the 0.10% per km of [1]_
    directly as a 95% half-width. At NREL's California sites it holds 34% of the errors. The preset
    ``linear2023`` of the maps reads that figure as a semivariance, and holds 61%.

    References
    ----------
    .. [1] Micheli, L. and Muller, M. (2023). On the uncertainty of estimating photovoltaic soiling
       using nearby soiling data. e-Prime. doi:10.1016/j.prime.2023.100120

    Examples
    --------
    With everything within 25 km hidden, borrowing the nearest site is off by about two points.

    >>> import soiling_qgis as soiling
    >>> sites = soiling.nrel_sites("CA")
    >>> validation = soiling.cross_validate(sites, methods="nearest", scheme="buffer")
    >>> validation.scores()[["method", "n", "rmse_pct", "coverage95"]].round(2)
           method    n  rmse_pct  coverage95
    0     nearest  137      2.08        0.96
    1  linear2023  137      2.08        0.88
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
    rain = RainSource(
        weather,
        max_km=max_km,
        join_field=join_field,
        station_field=station_field,
        date_field=date_field,
        rain_field=rain_field,
        rain_units=rain_units,
        rain_kind=rain_kind,
        date_order=date_order,
    )
    if join_field and weather is not None:
        column(measured, join_field)
    air = AirSource(as_monitors(monitors, feedback), as_raster(pm_raster))
    sources = ConditionSources(rain, air).opened(feedback)
    sites = study.study_sites(measured, settings, feedback)
    validation = validate(
        sites,
        settings,
        methods=study.as_names(methods) or (),
        site_kinds=study.kinds(measured, settings, "measured sites")[sites.rows],
        scheme=scheme,
        distance_km=distance_km,
        refit=refit,
        seed=seed,
        best=held_out_assessment(measured, sites, settings, sources, feedback.muted()),
        feedback=feedback,
    )
    if not sources.has_rain_or_air:
        return validation
    residuals = _blind_test(
        measured, settings, sources, scheme=scheme, km=distance_km, seed=seed, feedback=feedback
    )
    # Its sites are numbered as those of the other methods are.
    residuals["site"] = pd.Index(sites.rows).get_indexer(residuals.site)
    every_method = pd.concat([validation.residuals, residuals[residuals.site >= 0]])
    return replace(validation, residuals=every_method.reset_index(drop=True))


def _blind_test(
    layer: gpd.GeoDataFrame,
    settings: EstimationSettings,
    sources: ConditionSources,
    *,
    scheme: str,
    km: float,
    seed: int,
    feedback: Feedback,
) -> pd.DataFrame:
    """The corrected model's residuals, with each one's row of the layer as its ``site``."""
    quiet = feedback.muted()
    measured = read_measurements(layer, settings, sources, quiet)
    sites, layer_rows = measured.sites, measured.about.layer_row.to_numpy()
    residuals = pd.DataFrame()
    if len(sites) > 1 and (layer_rows >= 0).all():
        places = Targets(layer.iloc[layer_rows], quiet)
        as_candidates = with_predictors(sources.at(places), places, sources, settings, "sites")
        one_kind = np.zeros(len(sites), int)
        folds = folds_of(sites, one_kind, scheme=scheme, km=km, seed=seed, feedback=quiet)
        residuals = CorrectedModel(measured).residuals(sites, folds, quiet, as_candidates)
    if residuals.empty:
        raise NothingToTest(
            "Too few sites have a record that gives a year's loss to test the assessment."
            + Remedy("Clear {WEATHER}, {MONITORS} and {PM_RASTER}.")
        )
    warn_of_notes(measured.sites, feedback)
    if count := len(measured.left_out):
        feedback.warn(
            f"The assessment is not tested at {counted(count, 'site')} with too short a record."
        )
    if count := int((measured.about.remark != "").sum()):
        feedback.warn(
            f"At {counted(count, 'washed or part-year site')}, the assessment is tested on the "
            "year's loss without washes. The other methods take the figures as they are."
        )
    return residuals.assign(site=layer_rows[residuals.site])

"""From measured sites to their fitted variogram."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.errors import SoilingError, counted
from ..core.feedback import LOGGED, Feedback
from ..core.options import FIELD, UNITS
from ..readers.frames import as_places
from ..sites.measured import Sites, measured_sites
from . import options
from .diagnosis import cautions
from .empirical import lag_table
from .ensemble import Ensemble
from .fitting import Fitted, filled_lags, fit_paper, fit_weighted, line_inside_range
from .measurement_errors import with_errors
from .models import Model
from .pairs import Lags, choose_lags
from .posterior import fit_ensemble
from .reml import fit_reml
from .result import LAG_COLUMNS, Variogram, provenance
from .transform import Transform

FEWEST_SITES = 4


def fit_variogram(
    sites: pd.DataFrame,
    field: str = FIELD.default,
    *,
    units: str = UNITS.default,
    lag_km: float | None = options.LAG_KM.default,
    max_km: float | None = options.MAX_KM.default,
    model: str = options.VARIOGRAM_MODEL.default,
    fit: str = options.VARIOGRAM_FIT.default,
    estimator: str = options.ESTIMATOR.default,
    feedback: Feedback = LOGGED,
) -> Variogram:
    """Measure how the difference in soiling between two sites grows with their distance.

    Pairs of sites are sorted by geodesic distance into bands, called lags. A lag's semivariance is
    half the mean squared difference of its pairs, and a curve is fitted through the lags [1]_.

    Parameters
    ----------
    sites : DataFrame or GeoDataFrame
        The sites with a measured soiling ratio or loss.
        A GeoDataFrame of points or polygons in any CRS, or a DataFrame with the columns
        ``longitude`` and ``latitude`` in degrees.
    field : str, default "ratio_pct"
        The column that holds each measured site's soiling.
    units : str, default "auto"
        The unit of that column. A loss of 4% is 0.96 as ``"ratio"``, 96 as ``"ratio_pct"``, 0.04
        as ``"loss"`` and 4 as ``"loss_pct"``. ``"other"`` takes any quantity as it is, and results
        are then in its unit. ``"auto"`` logs its choice, and raises an error if it cannot be sure.
    lag_km : float, optional
        The width of a lag. By default there are about 20, finer where sites cluster. [km]
    max_km : float, optional
        Pairs that are farther apart are left out. By default it is half the greatest distance
        between two sites, or 30 automatic lags if that is less. [km]
    model : str, default "auto"
        The curve's family: ``"spherical"``, ``"exponential"``, ``"gaussian"``, the ``"best"`` of
        those, or, with scikit-gstat, ``"matern"``, ``"stable"`` or ``"cubic"``. ``"auto"`` draws a
        spherical curve.
    fit : str, default "auto"
        ``"weighted"``, which ``"auto"`` draws, trusts lags by their number of pairs. ``"paper"`` is
        the unweighted fit of [1]_. ``"reml"`` (restricted maximum likelihood) fits the sites
        themselves, and suits kriging and small samples.
    estimator : str, default "matheron"
        ``"matheron"`` is the classical mean. ``"cressie"`` and ``"dowd"`` play down outlying sites,
        and so understate errors; they need scikit-gstat.
    feedback : Feedback, optional
        Where messages and progress go. By default, to the ``soiling_qgis`` logger.

    Returns
    -------
    Variogram
        With the curve as ``model``, the table ``lags``, ``warnings``, ``summary()`` and ``save()``.

    Notes
    -----
    With the default ``model``, ``fit`` and ``estimator``, the result also holds the model that maps
    and estimates fit by themselves, so that they all agree. Choose any of the three, and they use
    your curve instead. A least-squares curve gives intervals that are too narrow, above all with
    ``fit="paper"``.

    A variogram needs at least 4 sites, and about 30 to be trusted. It is the same in every
    direction. In the lags, a bound such as ``>0.99`` counts as the midpoint between it and 1.

    References
    ----------
    .. [1] Micheli, L. and Muller, M. (2023). On the uncertainty of estimating photovoltaic soiling
       using nearby soiling data. e-Prime. doi:10.1016/j.prime.2023.100120

    Examples
    --------
    >>> import soiling_qgis as soiling
    >>> sites = soiling.nrel_sites("CA")
    >>> variogram = soiling.fit_variogram(sites, lag_km=25, max_km=450, fit="paper")
    >>> round(variogram.model.range_km, 1)
    334.4
    """
    layer = as_places(sites, "measured sites", feedback)
    measured = measured_sites(layer, field, units, feedback=feedback)
    return analyse(
        with_errors(measured, layer, feedback),
        lag_km=lag_km,
        max_km=max_km,
        model=model,
        fit=fit,
        estimator=estimator,
        feedback=feedback,
    )


def analyse(
    sites: Sites,
    lag_km: float | None = options.LAG_KM.default,
    max_km: float | None = options.MAX_KM.default,
    model: str = options.VARIOGRAM_MODEL.default,
    fit: str = options.VARIOGRAM_FIT.default,
    estimator: str = options.ESTIMATOR.default,
    feedback: Feedback = LOGGED,
    *,
    with_default_model: bool = True,
) -> Variogram:
    """``fit_variogram``, for sites that are already read.

    A caller that wants only the lags and the curve saves time without the default model.
    """
    check_fittable(sites)
    all_defaults = (
        options.VARIOGRAM_MODEL.check(model) == options.VARIOGRAM_MODEL.default
        and options.VARIOGRAM_FIT.check(fit) == options.VARIOGRAM_FIT.default
        and estimator == options.ESTIMATOR.default
    )
    model = options.CURVE_MODEL.default if model == "auto" else model
    fit = options.CURVE_FIT.default if fit == "auto" else fit
    lags = choose_lags(sites.lonlat, lag_km, max_km)
    table = lag_table(sites, lags, estimator, feedback=feedback.part(0, 0.6))
    filled_lags(table)
    curve = fit_model(sites, (table, lags), model, fit, feedback.part(0.6, 0.7))
    ensemble = None
    if all_defaults and with_default_model:
        transform = Transform.chosen(options.TRANSFORM.default, sites)
        family = options.MODEL.default
        ensemble = likeliest_ensemble(family, sites, transform, feedback.part(0.7, 1))
    feedback.info(f"{len(sites):,} sites, {lags.lag_km:g} km lags to {lags.max_km:g} km: {curve}.")
    warnings = cautions(sites, table, curve, line_inside_range(table, curve), lags.max_km)
    for warning in warnings:
        feedback.warn(warning)
    return Variogram(curve, table, provenance(sites, lags, fit, estimator), warnings, ensemble)


def variogram_of(ensemble: Ensemble, sites: Sites, fit: str, feedback: Feedback) -> Variogram:
    """A variogram that can be saved, to pass an already fitted model to other algorithms.

    A saved file also holds a classical curve, which is fitted through the sites' lags. If the sites
    are too few for that, the model's own curve stands in, converted to points at their mean value.
    """
    try:
        variogram = analyse(sites, fit=options.CURVE_FIT.default, feedback=feedback.muted())
    except SoilingError:
        model = ensemble.likeliest
        slope = ensemble.transform.slope(sites.values.mean(keepdims=True))
        scale = float(slope[0]) ** -2
        curve = replace(model, nugget=scale * model.nugget, sill=scale * model.sill)
        lags = pd.DataFrame(columns=LAG_COLUMNS, dtype=float)
        one_lag = Lags(lag_km=curve.range_km, max_km=curve.range_km)
        variogram = Variogram(curve, lags, provenance(sites, one_lag, fit), sites.note_warnings())
    if ensemble.uses_bounds or not ensemble.transform.is_identity:
        return replace(variogram, ensemble=ensemble)
    return replace(
        variogram, model=ensemble.likeliest, provenance={**variogram.provenance, "fit": fit}
    )


def check_fittable(sites: Sites) -> None:
    """Refuse sites that no variogram can be fitted to."""
    remedy = "or use a saved variogram or a preset where the algorithm takes one."
    if len(sites) < (needed := FEWEST_SITES + sites.drift.shape[1]):
        raise SoilingError(
            f"Too few sites: {counted(len(sites), 'usable site')}, where a variogram needs at "
            f"least {needed}, and about 30 to be trusted. Add sites, {remedy}"
        )
    if np.ptp(sites.values) == 0:
        raise SoilingError(
            f"The values are constant ({sites.values[0]:g} at all {len(sites):,} sites), so there "
            f"is no variation to model. Choose another field, add sites, {remedy}"
        )


def fit_model(
    sites: Sites,
    lagged: tuple[pd.DataFrame, Lags] | None,
    model: str,
    fit: str,
    feedback: Feedback = LOGGED,
) -> Model:
    """Fit the model named, or the best of the paper's three. REML needs no lag table."""

    def one(name: str) -> Fitted:
        feedback.check()
        if options.FIT.check(fit) == "reml" or lagged is None:
            return fit_reml(name, sites, feedback=feedback)
        return (fit_paper if fit == "paper" else fit_weighted)(name, *lagged)

    return min(map(one, _families(model)), key=lambda fitted: fitted.misfit).model


def likeliest_ensemble(
    model: str, sites: Sites, transform: Transform, feedback: Feedback, start: Model | None = None
) -> Ensemble:
    """``fit_ensemble`` for the model named, or for the best of the paper's three."""
    names = (start.name,) if start else _families(model)
    fits = [fit_ensemble(name, sites, transform, feedback, start) for name in names]
    return min(fits, key=lambda fitted: fitted[1])[0]


def _families(model: str) -> tuple[str, ...]:
    return options.PAPER_MODELS if options.MODEL.check(model) == "best" else (model,)

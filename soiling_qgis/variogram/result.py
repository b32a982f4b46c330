"""A fitted variogram: its figures, its JSON file and its export."""

from __future__ import annotations

import json
import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.dependencies import require
from ..core.errors import SoilingError
from ..core.feedback import LOGGED
from ..core.files import read_document, write_document
from ..geodesy.ellipsoid import cartesian_km
from ..readers.frames import as_places
from ..sites.measured import Sites, measured_sites
from . import options
from .ensemble import Ensemble
from .fitting import Line, fit_quality, line_inside_range
from .models import Model
from .pairs import Lags

FORMAT_VERSION = 2
_SKGSTAT_RANGE_FACTORS = {"gaussian": math.sqrt(4 / 3)}
LAG_COLUMNS = ["lag_km", "mean_km", "pairs", "semivariance"]


@dataclass(frozen=True)
class Variogram:
    """A fitted semi-variogram: how much the soiling of two sites differs at each distance.

    ``fit_variogram`` makes one, and ``Variogram.load`` reads a saved one. Give it to ``estimate``,
    ``cross_validate`` or the uncertainty maps as their ``variogram``.

    Parameters
    ----------
    model : Model
        The curve, in the values' own unit. It has a ``name``; a ``nugget``, its height at zero
        distance, and a ``sill``, the height at which it levels off [percentage points²]; and a
        ``range_km`` and ``practical_range_km`` [km]. ``model.semivariance(km)`` gives its height,
        and ``model.rmse(km)`` the typical error of borrowing a value from that far.
    lags : DataFrame
        A row per band of distances: its centre ``lag_km`` and the ``mean_km`` of its pairs of
        sites [km], the number of ``pairs``, and their ``semivariance``, which is half their mean
        squared difference [percentage points²].
    provenance : dict
        The field, its unit, the number of sites and the settings of the fit.
    warnings : list of str, optional
        The ``notes`` and ``cautions`` of the sites, and what the fit cannot show, in plain words.
    ensemble : Ensemble, optional
        The default model of the same sites. Maps and estimates then use it in place of ``model``.

    Notes
    -----
    With ``units="other"``, semivariances are in the square of the field's own unit.

    References
    ----------
    .. [1] Micheli, L. and Muller, M. (2023). On the uncertainty of estimating photovoltaic soiling
       using nearby soiling data. e-Prime. doi:10.1016/j.prime.2023.100120

    Examples
    --------
    >>> import soiling_qgis as soiling
    >>> variogram = soiling.fit_variogram(soiling.nrel_sites("CA"), lag_km=25, max_km=450)
    >>> variogram.model.name, len(variogram.lags)
    ('spherical', 18)
    """

    model: Model
    lags: pd.DataFrame
    provenance: dict[str, Any]
    warnings: list[str] = field(default_factory=list)
    ensemble: Ensemble | None = None

    @property
    def is_soiling(self) -> bool:
        """Whether the values were soiling, and not read with ``units="other"``."""
        return self.provenance.get("units") != "other"

    def quality(self, model: Model | None = None) -> tuple[float, float]:
        """Say how closely a curve follows the lags, with every lag counting alike.

        Parameters
        ----------
        model : Model, optional
            Another curve to judge. By default this variogram's own.

        Returns
        -------
        r2, rmse : float
            The share of the lags' variance that the curve explains [unitless], and its root mean
            square distance from them [percentage points²]. Both are NaN if no lag has pairs.

        Notes
        -----
        A close fit to the lags does not show that the intervals hold. ``cross_validate`` does.

        Examples
        --------
        >>> import soiling_qgis as soiling
        >>> sites = soiling.nrel_sites("CA")
        >>> variogram = soiling.fit_variogram(sites, lag_km=25, max_km=450, fit="paper")
        >>> variogram.quality()[0] == variogram.summary()["r2"]
        True
        """
        filled = self.lags[self.lags.pairs > 0]
        if filled.empty:
            return np.nan, np.nan
        km = filled.lag_km if self.provenance["fit"] == "paper" else filled.mean_km
        return fit_quality(model or self.model, km, filled.semivariance)

    @property
    def line(self) -> Line:
        """The straight line through the lags inside the range."""
        return line_inside_range(self.lags, self.model)

    def summary(self) -> dict[str, Any]:
        """Give the figures that describe the curve, as in Tables 1 and 4 of [1]_.

        Returns
        -------
        dict
            - ``model``: the name of the curve's family;
            - ``nugget``: its height at zero distance [percentage points²];
            - ``sill``: the height at which it levels off, nugget included [percentage points²];
            - ``range_km``: the distance in its formula [km];
            - ``practical_range_km``: the distance at which it has nearly reached the sill [km];
            - ``r2``, ``rmse``: as ``quality`` gives them;
            - ``slope`` [percentage points² per km], ``slope_r2``, ``slope_points``: a straight line
              through the lags inside the range, and their number.

        Notes
        -----
        The line's figures are NaN if under two lags are inside the range. With just two, its R² is
        always 1, and means nothing.

        References
        ----------
        .. [1] Micheli, L. and Muller, M. (2023). On the uncertainty of estimating photovoltaic
           soiling using nearby soiling data. e-Prime. doi:10.1016/j.prime.2023.100120

        Examples
        --------
        >>> import soiling_qgis as soiling
        >>> sites = soiling.nrel_sites("CA")
        >>> variogram = soiling.fit_variogram(sites, lag_km=25, max_km=450, fit="paper")
        >>> round(variogram.summary()["range_km"], 1)
        334.4
        """
        r2, rmse = self.quality()
        model, line = self.model, self.line
        return {
            "model": model.name,
            "nugget": model.nugget,
            "sill": model.sill,
            "range_km": model.range_km,
            "practical_range_km": model.practical_range_km,
            "r2": r2,
            "rmse": rmse,
            "slope": line.slope,
            "slope_r2": line.r2,
            "slope_points": line.points,
        }

    def save(self, path: str | Path) -> None:
        """Write a JSON file that ``load`` reads, and that QGIS takes as a 'Saved variogram'.

        Parameters
        ----------
        path : str or Path
            The file to write. An existing one is replaced.

        Notes
        -----
        The file holds the curve, the lags and any default model, but not the sites.

        Examples
        --------
        >>> import soiling_qgis as soiling
        >>> sites = soiling.nrel_sites("CA")
        >>> variogram = soiling.fit_variogram(sites, lag_km=25, max_km=450, fit="paper")
        >>> variogram.save("variogram.json")
        >>> soiling.Variogram.load("variogram.json").model == variogram.model
        True
        """
        unit = "percentage points squared" if self.is_soiling else "the field's unit squared"
        content = {
            "units": {"distance": "km", "semivariance": unit},
            "model": asdict(self.model),
            "summary": {k: None if pd.isna(v) else v for k, v in self.summary().items()},
            "provenance": self.provenance,
            "warnings": self.warnings,
            "lags": json.loads(
                self.lags[LAG_COLUMNS].to_json(orient="records", double_precision=15)
            ),
            "default_model": None if self.ensemble is None else self.ensemble.to_json(),
        }
        write_document(path, "variogram", FORMAT_VERSION, content)

    @classmethod
    def load(cls, path: str | Path) -> Variogram:
        """Read a file that ``save``, or the algorithm 'Semi-variogram', wrote.

        Parameters
        ----------
        path : str or Path
            The JSON file.

        Returns
        -------
        Variogram
            As it was saved.

        Notes
        -----
        Files of every earlier release open. A damaged file, or one in a later release's format,
        raises a ``SoilingError``.

        Examples
        --------
        >>> import soiling_qgis as soiling
        >>> sites = soiling.nrel_sites("CA")
        >>> variogram = soiling.fit_variogram(sites, lag_km=25, max_km=450, fit="paper")
        >>> variogram.save("variogram.json")
        >>> soiling.Variogram.load("variogram.json").provenance["sites"]
        137
        """
        content = read_document(path, "variogram", FORMAT_VERSION)
        try:
            lags = pd.DataFrame(content["lags"], columns=LAG_COLUMNS).astype(float)
            lags = lags.astype({"pairs": np.int64})
            made, ensemble = dict(content["provenance"]), None
            # Format 1 has no default model. Nor has a least-squares fit, which is a plain curve.
            if content["format_version"] >= 2 and content["default_model"] is not None:
                is_soiling = made.get("units") != "other"
                ensemble = Ensemble.from_json(content["default_model"], is_soiling)
            return cls(Model(**content["model"]), lags, made, content["warnings"], ensemble)
        except (KeyError, TypeError, ValueError) as error:
            raise SoilingError(f"{path} is damaged ({error}). Fit the variogram again.") from error

    def to_skgstat(self, sites: pd.DataFrame) -> Any:
        """Give a scikit-gstat variogram of the same lags and curve, for its plots and tools.

        Parameters
        ----------
        sites : DataFrame or GeoDataFrame
            The sites that this variogram was fitted to.

        Returns
        -------
        skgstat.Variogram
            Its distances are in km, and its ``fitted_model`` is the curve ``model``.

        Notes
        -----
        It needs scikit-gstat, which holds every pair of sites in memory. Its distances are
        straight lines through the Earth, which are short by 0.03% at 500 km.

        scikit-gstat's sill leaves out the nugget. Its Gaussian curve falls as exp(−4h²) where ours
        falls as exp(−3h²), with h the distance over the range. So the same Gaussian curve has a
        range there that is √(4/3) times ours.

        References
        ----------
        .. [1] scikit-gstat, https://pypi.org/project/scikit-gstat

        Examples
        --------
        >>> import soiling_qgis as soiling
        >>> sites = soiling.nrel_sites("CA")
        >>> variogram = soiling.fit_variogram(sites, lag_km=25, max_km=450, fit="paper")
        >>> exported = variogram.to_skgstat(sites)
        >>> round(float(exported.describe()["effective_range"]), 1)
        334.4
        """
        made, model = self.provenance, self.model
        layer = as_places(sites, "measured sites", LOGGED)
        measured = measured_sites(layer, made["field"], made["units"])
        lag_ends_km = made["lag_km"] * np.arange(1, len(self.lags) + 1)
        return require("skgstat").Variogram(
            cartesian_km(measured.lonlat),
            measured.values,
            estimator=made["estimator"],
            model=model.name,
            bin_func=np.minimum(lag_ends_km, made["max_km"]),
            use_nugget=True,
            fit_method="manual",
            fit_range=model.range_km * _SKGSTAT_RANGE_FACTORS.get(model.name, 1),
            fit_sill=model.partial_sill,
            fit_nugget=model.nugget,
            fit_shape=model.shape,
        )


def provenance(
    sites: Sites, lags: Lags, fit: str, estimator: str = options.ESTIMATOR.default
) -> dict[str, Any]:
    """What a saved variogram records of its making."""
    settings = {"lag_km": float(lags.lag_km), "max_km": float(lags.max_km)}
    made = {**sites.source, "sites": len(sites), **settings, "fit": fit, "estimator": estimator}
    if notes := sites.note_warnings():
        made["notes"] = notes
    return made

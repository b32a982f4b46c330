"""A method of estimation, ready to forecast anywhere from some sites."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ..core.feedback import Feedback
from ..geodesy.neighbours import Hidden
from ..sites.measured import Sites
from ..uncertainty.borrowing import Borrowed
from ..variogram.ensemble import Ensemble
from ..variogram.forecast import Forecast
from ..variogram.models import Model
from .averages import Average, Nearest
from .bulk_kriging import predict_in_bulk, suits_bulk
from .folds import Fold
from .kriging import Kriging, LocalKriging, Prediction
from .study import EstimationSettings

KRIGING_METHODS = ("kriging", "drift")


class Forecaster(Protocol):
    """What every method of estimation can do."""

    def forecast(self, lonlat: np.ndarray, drift: np.ndarray, feedback: Feedback) -> Forecast:
        """The distribution at some places. ``drift`` holds their predictors as they are given."""


class EnsembleKriging:
    """Kriging from all the sites, with each variogram of an ensemble."""

    def __init__(self, sites: Sites, model: Ensemble, feedback: Feedback) -> None:
        self._model, self._measured_drift = model, sites.drift
        modelled = model.modelled(sites, feedback)
        self._krigings = [Kriging(modelled, variogram) for variogram in _variograms(model)]

    def forecast(self, lonlat: np.ndarray, drift: np.ndarray, feedback: Feedback) -> Forecast:
        drift = self._model.transform.predictors(drift, self._measured_drift)
        if suits_bulk(self._krigings, len(lonlat)):
            predictions = predict_in_bulk(self._krigings, lonlat, drift, feedback)
        else:
            shares = _equal_shares(feedback, len(self._krigings))
            predictions = [
                kriging.predict(lonlat, drift, share)
                for kriging, share in zip(self._krigings, shares)
            ]
        return pooled(predictions, self._model)

    def held_out(self, folds: Sequence[Fold], feedback: Feedback) -> Forecast:
        """Each site's forecast from the sites that its fold does not hide; NaN if untested."""
        predictions = [kriging.held_out(folds, feedback) for kriging in self._krigings]
        return pooled(predictions, self._model)


class LocalEnsembleKriging:
    """Kriging from each place's nearest sites, with each variogram of an ensemble."""

    def __init__(self, sites: Sites, model: Ensemble, neighbours: int, feedback: Feedback) -> None:
        self._model, self._measured_drift = model, sites.drift
        modelled = model.modelled(sites, feedback)
        self._krigings = [
            LocalKriging(modelled, variogram, neighbours) for variogram in _variograms(model)
        ]

    def forecast(
        self,
        lonlat: np.ndarray,
        drift: np.ndarray,
        feedback: Feedback,
        hidden: Hidden | None = None,
    ) -> Forecast:
        drift = self._model.transform.predictors(drift, self._measured_drift)
        shares = _equal_shares(feedback, len(self._krigings))
        predictions = [
            kriging.predict(lonlat, drift, share, hidden)
            for kriging, share in zip(self._krigings, shares)
        ]
        return pooled(predictions, self._model)


class NearestBesideKriging(NamedTuple):
    """The nearest site's value, with the error that its gap to kriging's estimate implies."""

    nearest: Nearest
    kriging: Forecaster

    def forecast(self, lonlat: np.ndarray, drift: np.ndarray, feedback: Feedback) -> Forecast:
        values, _ = self.nearest.borrow(*self.nearest.index.nearest(lonlat))
        return Borrowed(values, self.kriging.forecast(lonlat, drift, feedback))


def pooled(predictions: Sequence[Prediction], model: Ensemble) -> Forecast:
    """The likeliest variogram's estimate, with an error that allows for the other variograms.

    The first of ``predictions`` is the likeliest variogram's. If another variogram is the true one,
    the mean squared error is that one's own variance, plus the square of the gap between the two
    estimates. These are averaged, but never to less than the likeliest variogram's own variance.
    """
    likeliest = predictions[0]
    squared_errors = [
        model.widening * other.variance + (other.estimate - likeliest.estimate) ** 2
        for other in predictions[1:] or predictions
    ]
    variance = np.maximum(np.mean(squared_errors, axis=0), model.widening * likeliest.variance)
    return Forecast(likeliest.estimate, variance, model.transform)


def ready_method(
    name: str, sites: Sites, model: Ensemble, settings: EstimationSettings, feedback: Feedback
) -> Forecaster:
    """The method of this name, set up for some sites and their model."""
    if name == "nearest" and model.is_one_curve:
        return Nearest(sites, model)
    if name == "nearest":
        kriging = ready_method("kriging", sites, model, settings, feedback)
        return NearestBesideKriging(Nearest(sites, model), kriging)
    if name not in KRIGING_METHODS:
        return Average(sites, model, name, settings.radius_km)
    neighbours = settings.neighbour_count(len(sites))
    if neighbours == len(sites):
        return EnsembleKriging(sites, model, feedback)
    return LocalEnsembleKriging(sites, model, neighbours, feedback)


def _variograms(model: Ensemble) -> list[Model]:
    """Each variogram once, with the likeliest first."""
    return list(dict.fromkeys([model.likeliest, *model.members]))


def _equal_shares(feedback: Feedback, count: int) -> list[Feedback]:
    return [feedback.part(done / count, (done + 1) / count) for done in range(count)]

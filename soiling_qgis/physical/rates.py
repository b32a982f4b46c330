"""Where each site's daily rate, or its annual loss, comes from."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..core.columns import column, key, latest_column, own_column
from ..core.errors import SoilingError, counted
from ..core.feedback import Feedback
from ..core.messages import Message, ParameterId, Remedy
from ..core.numbers import numbers, parse_numbers
from ..core.units import check_is_a_loss, midpoints, read_soiling
from ..sites.targets import Targets

_FASTEST_PCT_DAY = 10.0  # a higher rate is a no-data code, or no rate at all
_SLOWEST_USUAL_PCT_DAY = 0.01  # rates all under this look like fractions
_LEAST_USUAL_LOSS_PCT = 0.25  # and so do losses that are all this or less
_LEAST_RATIO_PCT = 50  # a field whose median is above this holds ratios, and not losses
_ONE_SOURCE = Message(
    "Give one of {RATE}, {RATE_FIELD} and {LOSS_FIELD}. The outputs of 'Site assessment', "
    "'Physical model alone' and 'Station metrics' need none of them."
)


@dataclass(frozen=True)
class RateSource:
    """The parameters that can give the rate. At most one of the first three may be set.

    With none, the sites must be an output of this toolbox that holds a loss or a rate.
    """

    rate: float | None = None
    rate_field: str | None = None
    loss_field: str | None = None
    lower_field: str | None = None
    upper_field: str | None = None

    def __post_init__(self) -> None:
        sources = self.rate, self.rate_field, self.loss_field
        if sum(source is not None for source in sources) > 1:
            raise SoilingError(_ONE_SOURCE)
        if bool(self.lower_field) != bool(self.upper_field):
            raise SoilingError(
                Message("An interval needs both {LOWER_FIELD} and {UPPER_FIELD}. Set the other.")
            )

    def for_layer(self, layer: pd.DataFrame, feedback: Feedback) -> RateSource:
        """This source; or if it is empty, the field in which our own outputs hold the soiling."""
        if self.rate is not None or self.rate_field or self.loss_field:
            return self
        if name := assessed_field(layer, "loss_pct"):
            feedback.info(f"The year's loss is that of the field '{name}'.")
            return replace(self, loss_field=name)
        for own_field in "rate_pct_day", "model_rate_pct_day":
            if name := latest_column(layer, own_field):
                feedback.info(f"The rate is that of the field '{name}'.")
                return replace(self, rate_field=name)
        raise SoilingError(_ONE_SOURCE)

    def cautions(self, layer: pd.DataFrame) -> np.ndarray:
        """For each row, what is wrong with taking its soiling from this field; or empty text."""
        texts = np.full(len(layer), "", dtype=object)
        if key(self.rate_field or self.loss_field).startswith(("model_rate", "model_loss")):
            texts[:] = (
                "The soiling is the physical model's, and was not measured. Outside the US that "
                "model is unvalidated, and may be several times off."
            )
        return texts

    def at(self, targets: Targets, with_interval: bool = False) -> np.ndarray:
        """Each placed site's rate or loss, and its interval's ends, which are NaN unless asked for.

        Rates are in points a day, and losses in points.
        """
        layer, feedback = targets.layer, targets.feedback
        field = self.loss_field or self.rate_field or ""
        if self.loss_field and not self.is_assessed(layer):
            _refuse_washed_losses(layer, self.loss_field)
        if self.rate is not None:
            best = as_rates(np.full(len(layer), self.rate, float), ParameterId("RATE"))
        else:
            best = self._read(layer, field, feedback)
        ends = self._ends(layer, field, feedback) if with_interval else _no_ends(layer)
        values = np.column_stack([best, _in_order(ends, best)])[targets.rows]
        if count := int(np.isnan(values[:, 0]).sum()):
            source = f"'{field}'" if field else ParameterId("RATE")
            feedback.warn(
                Message("{} with no value in {}, and so no result.", counted(count, "site"), source)
            )
        return values

    def is_assessed(self, layer: pd.DataFrame) -> bool:
        assessed = assessed_field(layer, "loss_pct")
        return assessed is not None and key(self.loss_field) == key(assessed)

    def _read(self, layer: pd.DataFrame, name: str, feedback: Feedback) -> np.ndarray:
        if self.loss_field is None:
            return as_rates(numbers(layer, name), f"'{name}'")
        return _as_losses(column(layer, name), feedback)

    def _ends(self, layer: pd.DataFrame, field: str, feedback: Feedback) -> np.ndarray:
        """The interval's two ends, from the fields that are named or else from our own outputs."""
        if self.lower_field and self.upper_field:
            names = self.lower_field, self.upper_field
            sizes = np.column_stack([self._read(layer, name, feedback.muted()) for name in names])
            if self.loss_field:
                return sizes
            signed = np.column_stack([numbers(layer, name) for name in names])
            best = numbers(layer, field) if field else np.zeros(len(layer))
            return np.where(_is_past_zero(signed, best), 0, sizes)
        find = assessed_field if self.is_assessed(layer) else own_column
        for own_field, own_ends, clean, sign in _OWN_INTERVALS:
            low, high = (find(layer, name) for name in own_ends)
            if low and high and key(field) == key(find(layer, own_field)):
                feedback.info(f"The interval is that of '{low}' and '{high}'.")
                stated = np.column_stack([numbers(layer, low), numbers(layer, high)])
                return np.maximum(sign * (stated - clean), 0)
        return _no_ends(layer)


def assessed_field(layer: pd.DataFrame, name: str) -> str | None:
    """The header of a field of the sites' last assessment; None if they have had none.

    Candidates may bring a ``loss_pct`` of their own, measured or from an earlier assessment.
    """
    return latest_column(layer, name, after="rmse_pct") if "evidence" in layer else None


def _refuse_washed_losses(layer: pd.DataFrame, loss_field: str) -> None:
    washes_field = own_column(layer, "washes_per_year")
    if washes_field and (numbers(layer, washes_field) > 0).any():
        raise SoilingError(
            f"Some losses in '{loss_field}' were measured with washes, and would be taken for "
            "those of unwashed modules."
            + Remedy(
                "Clear {LOSS_FIELD} to use the measured rates, or run 'Site assessment' first, "
                "which allows for the washes."
            )
        )


def _no_ends(layer: pd.DataFrame) -> np.ndarray:
    return np.full((len(layer), 2), np.nan)


# A field of this toolbox's outputs, the two that hold its 95% interval, their value when nothing
# soils, and the way that soiling moves them.
_OWN_INTERVALS = [
    ("loss_pct", ("loss_low_pct", "loss_high_pct"), 0, 1),
    ("loss_pct", ("low_pct", "high_pct"), 100, -1),
    ("loss_pct", ("ratio_low_pct", "ratio_high_pct"), 100, -1),
    ("rate_pct_day", ("rate_low_pct_day", "rate_high_pct_day"), 0, -1),
]


def _is_past_zero(ends: np.ndarray, best: np.ndarray) -> np.ndarray:
    """Which ends of intervals of signed rates lie on the side of zero where nothing builds up.

    Soiling has the sign of the best rate. If that is 0, or both ends have the other sign, it has
    the sign of the larger end.
    """
    follows_ends = (best == 0) | (ends * best[:, None] < 0).all(axis=1)
    sign = np.sign(np.where(follows_ends, np.nansum(ends, axis=1), best))
    return ends * sign[:, None] < 0


def _in_order(ends: np.ndarray, best: np.ndarray) -> np.ndarray:
    """The end with less soiling, and then the other. A lone end is placed by the best value."""
    ordered = np.sort(ends, axis=1)  # NaN goes last
    is_lone_high = np.isnan(ordered[:, 1]) & (ordered[:, 0] > best)
    return np.where(is_lone_high[:, None], ordered[:, ::-1], ordered)


def as_rates(values: np.ndarray, name: str) -> np.ndarray:
    """Rates of either sign, as points a day of 0 or more."""
    rates = np.abs(values)
    if (rates > _FASTEST_PCT_DAY).any():
        raise SoilingError(
            name
            + f" has {values[rates > _FASTEST_PCT_DAY][0]:g}, which cannot be a soiling rate. Give "
            "points a day, such as 0.1, and NULL instead of a no-data code."
        )
    if 0 < np.nanmax(rates, initial=0) < _SLOWEST_USUAL_PCT_DAY and not _says_percent(name):
        raise SoilingError(
            name
            + f" is at most {np.nanmax(rates):g}, which is very little in points a day. If it is a "
            "fraction a day, as in pvlib, multiply it by 100. If it is in points, give it in a "
            "field whose name says so, such as rate_pct_day."
        )
    return rates


def _says_percent(name: object) -> bool:
    return any(word in str(name).lower() for word in ("pct", "perc", "%", "point"))


def _as_losses(cells: pd.Series, feedback: Feedback) -> np.ndarray:
    """Losses in points. A field of ratios is told by its values, which no loss could have."""
    values = parse_numbers(cells).values
    if np.isnan(values).all():
        return values
    is_ratio = np.nanmedian(values) > _LEAST_RATIO_PCT or "ratio" in key(cells.name)
    soiling = read_soiling(cells, "auto" if is_ratio else "loss_pct", feedback)
    check_is_a_loss(soiling, cells.name)
    may_be_fractions = not (is_ratio or _says_percent(cells.name))
    if may_be_fractions and 0 < np.nanmax(values) <= _LEAST_USUAL_LOSS_PCT:
        raise SoilingError(
            f"'{cells.name}' is at most {np.nanmax(values):g}, which is very little for a loss in "
            "percent. If it is a fraction, multiply it by 100. If it is in percent, rename it to "
            "say so, such as loss_pct."
        )
    return np.maximum(100 - midpoints(soiling), 0)

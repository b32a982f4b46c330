"""The scale on which values are modelled.

Soiling errors grow with the loss: clean plants agree closely, and dirty ones do not. A root of the
loss varies by about as much everywhere, so one variogram can serve a whole region on that scale.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.errors import SoilingError, check_choice
from ..core.messages import Message, Remedy
from ..sites.measured import Sites
from . import options

_POWERS = {"none": 1.0, "sqrt": 1 / 2, "cbrt": 1 / 3}
_ROOT_NAMES = {"sqrt": "square root", "cbrt": "cube root"}
# Where a root is steepest, a measurement's error is carried over as if the value were this.
_LEAST_FOR_SLOPE = 0.25
# An interval that reaches the midpoint of the censored ratios is extended to 100%. That midpoint is
# taken as at least this, so that coarse bounds such as ">0.95" do not make a real loss look like
# none.
_CLEAN_PCT = 99.5


@dataclass(frozen=True)
class Transform:
    """A root of the soiling loss, or of any other value that cannot be negative.

    The transformed value always rises with the value. For soiling it is therefore minus the root
    of the loss, as the value is the ratio.

    A root cannot resolve losses near zero, and neither can measurements that are only bounds. So
    an interval that reaches the ratio ``clean_pct`` runs on to 100%.

    >>> root = Transform("sqrt", is_soiling=True)
    >>> root.forward(np.array([96.0, 91.0])).tolist()
    [-2.0, -3.0]
    >>> root.backward(np.array([-2.0, 0.5])).tolist()
    [96.0, 100.0]
    """

    name: str
    is_soiling: bool
    clean_pct: float = 100.0

    def __post_init__(self) -> None:
        check_choice("The transform", self.name, list(_POWERS))

    @classmethod
    def chosen(cls, word: str, sites: Sites) -> Transform:
        """What the word TRANSFORM asks for. ``auto`` roots soiling, and nothing else."""
        if options.TRANSFORM.check(word) == "auto":
            word = "sqrt" if sites.is_soiling else "none"
        if word != "none" and not sites.is_soiling and (sites.values < 0).any():
            raise SoilingError(
                Message(
                    "{TRANSFORM}={} needs values of 0 or more, and the lowest is {:g}.",
                    word,
                    sites.values.min(),
                )
                + Remedy("Set {TRANSFORM} to none.")
            )
        if word != "none" and sites.censored.any():
            midpoint = (float(np.nanmax(sites.bounds)) + 100) / 2
            return cls(word, sites.is_soiling, max(midpoint, _CLEAN_PCT))
        return cls(word, sites.is_soiling)

    @property
    def is_identity(self) -> bool:
        return self.name == "none"

    @property
    def subject(self) -> str:
        """What is modelled, in words."""
        if self.is_identity:
            return "the soiling ratio" if self.is_soiling else "the value"
        return f"the {_ROOT_NAMES[self.name]} of the {'loss' if self.is_soiling else 'value'}"

    @property
    def ceiling(self) -> float:
        """A soiling ratio of 100% on the modelled scale."""
        return 100.0 if self.is_identity else 0.0

    def forward(self, values: np.ndarray) -> np.ndarray:
        """Ratios in percent, or other values, on the modelled scale."""
        if self.is_identity:
            return values
        return self._root(values - 100 if self.is_soiling else values)

    def backward(self, modelled: np.ndarray) -> np.ndarray:
        """The values again, within what is possible: a ratio stays from 0 to 100%."""
        if self.is_identity:
            return np.clip(modelled, 0, 100) if self.is_soiling else modelled
        degree = round(1 / _POWERS[self.name])
        if self.is_soiling:
            loss_pct = np.maximum(-modelled, 0) ** degree
            return np.maximum(100 - loss_pct, 0)
        return np.maximum(modelled, 0) ** degree

    def predictors(self, drift: np.ndarray, measured: np.ndarray) -> np.ndarray:
        """Predictors under the same root, unless one is negative at a ``measured`` site.

        A loss that is proportional to a predictor then stays proportional to it.
        """
        if self.is_identity:
            return drift
        return np.where((measured >= 0).all(axis=0), self._root(drift), drift)

    def sites(self, sites: Sites) -> Sites:
        """The sites with their values, bounds, errors and predictors on the modelled scale."""
        if self.is_identity:
            return sites
        errors = sites.error_variance * self.slope(sites.values) ** 2
        # A censored site's value is only a stand-in, so the slope there means nothing.
        if not sites.censored.all():
            errors[sites.censored] = errors[~sites.censored].mean()
        return replace(
            sites,
            values=self.forward(sites.values),
            bounds=self.forward(sites.bounds),
            error_variance=errors,
            drift=self.predictors(sites.drift, sites.drift),
        )

    def _root(self, values: np.ndarray) -> np.ndarray:
        return np.sign(values) * np.abs(values) ** _POWERS[self.name]

    def slope(self, values: np.ndarray) -> np.ndarray:
        """How far the modelled scale moves for one unit of each value."""
        power = _POWERS[self.name]
        size = np.abs(100 - values if self.is_soiling else values)
        least = _LEAST_FOR_SLOPE if self.is_soiling else 0.01 * size.mean()
        return power * np.maximum(size, least) ** (power - 1)

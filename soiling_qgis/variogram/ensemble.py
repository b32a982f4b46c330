"""The model behind maps and estimates: the variograms that the sites leave plausible."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..sites.measured import Sites
from .censoring import with_pseudo_observations
from .models import Model
from .reml import noise_variance
from .transform import Transform


@dataclass(frozen=True)
class Ensemble:
    """Equally likely variograms of one transformed value.

    Attributes
    ----------
    transform
        The scale that the variograms describe.
    likeliest
        The variogram that gives the estimates, and the practical range.
    members
        Variograms round it, which carry the uncertainty of the range and the nugget.
    widening
        A factor on every error variance, for the uncertainty of the sill and for censored sites.
    uses_bounds
        Whether a censored value counts as a bound. Otherwise it counts as the number given.
    """

    transform: Transform
    likeliest: Model
    members: tuple[Model, ...]
    widening: float = 1.0
    uses_bounds: bool = False

    @classmethod
    def of_curve(cls, model: Model, transform: Transform) -> Ensemble:
        """One curve, taken as true: a preset, a least-squares fit, or a file of format 1."""
        return cls(transform, model, (model,))

    @property
    def is_one_curve(self) -> bool:
        """Whether it was made by ``of_curve``. Every likelihood fit uses bounds."""
        return not self.uses_bounds

    @property
    def practical_range_km(self) -> float:
        return self.likeliest.practical_range_km

    @property
    def sill(self) -> float:
        return float(self.semivariance(np.inf))

    def noise_variance(self, sites: Sites) -> np.ndarray:
        """Each site's own variance on the modelled scale."""
        widened = replace(self.likeliest, nugget=float(self.semivariance(0)), sill=self.sill)
        return noise_variance(widened, self.transform.sites(sites))

    def semivariance(self, km: np.ndarray | float) -> np.ndarray:
        """γ on the modelled scale, with the variogram's uncertainty, which never lowers it."""
        likeliest = self.likeliest.semivariance(km)
        if self.members == (self.likeliest,):
            return self.widening * likeliest
        expected = np.mean([model.semivariance(km) for model in self.members], axis=0)
        return self.widening * np.maximum(expected, likeliest)

    def modelled(self, sites: Sites, feedback: Feedback) -> Sites:
        """The sites as kriging takes them: transformed, with pseudo-observations for bounds."""
        sites = self.transform.sites(sites)
        if not self.uses_bounds:
            return sites
        return with_pseudo_observations(sites, self.likeliest, self.transform.ceiling, feedback)

    def to_json(self) -> dict[str, Any]:
        return {
            "transform": self.transform.name,
            "clean_pct": self.transform.clean_pct,
            "likeliest": asdict(self.likeliest),
            "members": [asdict(model) for model in self.members],
            "widening": self.widening,
            "uses_bounds": self.uses_bounds,
        }

    @classmethod
    def from_json(cls, content: dict[str, Any], is_soiling: bool) -> Ensemble:
        members = tuple(Model(**model) for model in content["members"])
        widening = float(content["widening"])
        if not (members and 1 <= widening < np.inf):
            raise SoilingError("its default model has no members, or a widening under 1")
        return cls(
            transform=Transform(content["transform"], is_soiling, float(content["clean_pct"])),
            likeliest=Model(**content["likeliest"]),
            members=members,
            widening=widening,
            uses_bounds=bool(content["uses_bounds"]),
        )

    def __str__(self) -> str:
        if self.transform.is_identity:
            return str(self.likeliest)
        return f"{self.likeliest}, for {self.transform.subject}"

"""The state of one run, and the inputs that ``compute`` is given."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingFeedback

from ...soiling_qgis.core.errors import Cancelled
from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.core.staging import Staging
from .addresses import Place
from .geopackage_updates import GeoPackageUpdates
from .labels import Labels


@dataclass
class Deferred:
    """An input that is finished on the compute thread, where pandas and pyproj may run."""

    load: Callable[[Feedback], Any]


@dataclass
class Run:
    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback
    labels: Labels
    staging: Staging
    destinations: dict[str, Place]  # of the outputs that are neither temporary nor skipped
    layers: dict[str, Any] = field(default_factory=dict)  # parameter name -> layers.Source
    copied: set[str | None] = field(
        default_factory=set
    )  # the layers whose features an output copies

    def __post_init__(self) -> None:
        self.geopackages = GeoPackageUpdates(self.staging)

    def value(self, kind: str, name: str) -> Any:
        """A parameter through QGIS's ``parameterAs<kind>``."""
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context)

    def given(self, name: str) -> Any:
        """A parameter as passed, or its default; None if it is empty."""
        value = self.parameters.get(name)
        if is_empty(value):
            value = self.algorithm.parameterDefinition(name).defaultValue()
        return None if is_empty(value) else value

    def warn(self, message: str) -> None:
        self.feedback.pushWarning(self.labels.put_into(message))

    def check_cancelled(self) -> None:
        if self.feedback.isCanceled():
            raise Cancelled


def is_empty(value: Any) -> bool:
    """Whether a parameter or attribute is None, QGIS's NULL, or empty text."""
    if isinstance(value, (str, list)):
        return not value
    return value is None or (type(value).__name__ == "QVariant" and value.isNull())


class Inputs:
    """An attribute per parameter and output, such as ``inputs.LAG_KM``.

    A run fails if the user has set a parameter that ``compute`` never read, because the result
    would then ignore it in silence. So read every parameter on every path.
    """

    _values: dict[str, Any]
    _read: set[str]

    def __init__(self, values: dict[str, Any]) -> None:
        vars(self).update(_values=values, _read=set())

    def __getattr__(self, name: str) -> Any:
        if name not in self._values:
            raise AttributeError(f"The algorithm declares no {name}.")
        self._read.add(name)
        return self._values[name]

    def __setattr__(self, name: str, value: Any) -> None:
        """Let another value stand in for a parameter's."""
        getattr(self, name)
        self._values[name] = value

    def unread(self) -> set[str]:
        """The names that nothing has read so far."""
        return self._values.keys() - self._read

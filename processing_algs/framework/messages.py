"""Messages that name a parameter as its dialog does.

The library knows a parameter only by its id, as in "Set UNITS". A user in Desktop sees only its
label, and one on the command line only its id, so a message gives both.
"""

from __future__ import annotations

from qgis.core import QgsProcessingAlgorithm

from ...soiling_qgis.core.parameter_ids import replace_ids


class Labels:
    """The labels of one algorithm's parameters. Once made, it may be used on any thread."""

    def __init__(self, algorithm: QgsProcessingAlgorithm) -> None:
        definitions = algorithm.parameterDefinitions()
        self._labels = {item.name(): item.description() for item in definitions}

    def put_into(self, message: str) -> str:
        """Turn the first mention of each id, such as TILT, into 'Tilt (°)' (TILT)."""
        unmentioned = dict(self._labels)

        def with_label(name: str, before: str) -> str:
            if name not in unmentioned:
                return name
            label = f"'{unmentioned.pop(name)}'"
            return name if before.endswith(f"{label} (") else f"{label} ({name})"

        return replace_ids(message, with_label)

"""Messages that name a parameter as its dialog does.

The library knows a parameter only by its id, as in "Set UNITS". A user in Desktop sees only its
label, and one on the command line only its id, so a message gives both.
"""

from __future__ import annotations

import re

from qgis.core import QgsProcessingAlgorithm

# What a message repeats from the user's data, where YEAR or STATE may be the name of a column.
_QUOTED = r"(?<!\w)'[^']*'(?!\w)"
_LISTED = r"(?:Choose from|one of|changed|columns are|fields are):? .*?(?:\. |\.$|$)"
_PATH = r"\S*[/\\]\S*|\S+\.\w{2,7}\b"
_DATA_OR_ID = re.compile(rf"{_QUOTED}|{_LISTED}|{_PATH}|(?P<id>\b[A-Z][A-Z0-9_]+\b(?!\.\d))")
# Ids that are also ordinary terms. They mean the parameter only after a verb such as "Set".
_ALSO_TERMS = {"CRS", "PM10", "R2", "RMSE"}
_VERB = re.compile(r"\b(set|give|check|raise|lower|choose|leave|clear|use|as) $", re.IGNORECASE)


class Labels:
    """The labels of one algorithm's parameters. Once made, it may be used on any thread."""

    def __init__(self, algorithm: QgsProcessingAlgorithm) -> None:
        definitions = algorithm.parameterDefinitions()
        self._labels = {item.name(): item.description() for item in definitions}

    def put_into(self, message: str) -> str:
        """Turn the first mention of each id, such as TILT, into 'Tilt (°)' (TILT)."""
        unmentioned = dict(self._labels)

        def with_label(match: re.Match) -> str:
            name, before = match["id"], message[: match.start()]
            if name not in unmentioned or (name in _ALSO_TERMS and not _VERB.search(before)):
                return match[0]
            label = f"'{unmentioned.pop(name)}'"
            return name if before.endswith(f"{label} (") else f"{label} ({name})"

        return _DATA_OR_ID.sub(with_label, message)

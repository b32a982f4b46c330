"""Messages that name a parameter as its dialog does.

The library knows a parameter only by its id, as in "Set UNITS". A user in Desktop sees only its
label, and one on the command line only its id, so a message gives both.
"""

from __future__ import annotations

from qgis.core import QgsProcessingAlgorithm

from ...soiling_qgis.core.messages import Message, ParameterId, joined, message_of


class Labels:
    """The labels of one algorithm's parameters. Once made, it may be used on any thread."""

    def __init__(self, algorithm: QgsProcessingAlgorithm) -> None:
        definitions = algorithm.parameterDefinitions()
        self._labels = {item.name(): item.description() for item in definitions}

    def put_into(self, message: str | Exception) -> Message:
        """Show the first mention of each parameter, such as TILT, as 'Tilt (°)' (TILT)."""
        unmentioned = dict(self._labels)

        def with_label(name: str) -> str:
            return f"'{unmentioned.pop(name)}' ({name})" if name in unmentioned else name

        return message_of(message).shown(with_label)

    def put_into_refusal(self, refusal: str) -> str:
        """The same for QGIS's own refusal of a value, which names the parameter before the value.

        It is plain text, such as "Could not load source layer for INPUT: sites.csv not found".
        """
        if not isinstance(refusal, Message):
            about, colon, value = refusal.partition(": ")
            words = (
                ParameterId(word) if word in self._labels else word for word in about.split(" ")
            )
            refusal = joined(words) + colon + value
        return str(self.put_into(refusal))

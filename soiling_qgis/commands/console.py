"""What a command prints. Messages name its flags, and offer nothing that needs QGIS."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple, TextIO

from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..core.messages import Message, QgisRemedy, Remedy, joined, message_of

# The flags that mean the same at every step.
_FLAGS = {
    "FIELD": "--field",
    "UNITS": "--units",
    "STATE": "--state",
    "RATE_FIELD": "--rate-field",
    "WASHES_FIELD": "--washes-field",
    "ADD_NREL": "--add-nrel",
    "WASH_DATES": "--wash-dates",
    "RAIN_KIND": "--rain-kind",
    "WEATHER": "--weather",
    "MAX_KM": "--max-km",
    "JOIN_FIELD": "--join-field",
    "NOAA_UNITS": "--noaa-units",
    "DATE_FIELD": "--date-field",
    "RAIN_FIELD": "--rain-field",
    "STATION_FIELD": "--station-field",
    "RAIN_UNITS": "--rain-units",
    "DATE_ORDER": "--date-order",
    "MONITORS": "--monitors",
    "PM_RASTER": "--pm-raster",
    "PM25": "--pm25",
    "COST_PER_KW": "--cost-per-kw",
    "PRICE_PER_KWH": "--price-per-kwh",
    "YIELD_KWH_KW": "--yield-kwh-kw",
    "SIZE_MW": "--size-mw",
    "YEARS": "--years",
}


class Wording(NamedTuple):
    """How messages read during one step of a command, such as reading one of its files."""

    own_flags: Mapping[str, str] = {}  # by parameter id
    other_remedy: str = ""  # stands in for a remedy that only QGIS offers

    def warning(self, message: str | Exception) -> Message:
        """The message with flags for ids, and without the remedies that need QGIS."""
        return message_of(message).without(self._needs_qgis).shown(self._name)

    def error(self, message: str | Exception) -> Message:
        """As ``warning``, but with another remedy in place of any that is left out."""
        whole = message_of(message)
        is_cut = whole.without(self._needs_qgis) != whole
        text = self.warning(whole)
        return joined([text, self.other_remedy]) if is_cut and self.other_remedy else text

    def _flag(self, parameter: str) -> str | None:
        return self.own_flags.get(parameter) or _FLAGS.get(parameter)

    def _needs_qgis(self, remedy: Remedy) -> bool:
        return isinstance(remedy, QgisRemedy) or not all(map(self._flag, remedy.parameters))

    def _name(self, parameter: str) -> str:
        """Its flag, or plain words where a cause names a parameter that has none."""
        return self._flag(parameter) or f"the {parameter.lower().replace('_', ' ')}"


def file_flags(prefix: str, *ids: str) -> dict[str, str]:
    """The flags that say how to read one file.

    >>> file_flags("measured-", "X_FIELD")
    {'X_FIELD': '--measured-x-field'}
    """
    return {name: f"--{prefix}{name.lower().replace('_', '-')}" for name in ids}


class Console:
    """Messages go to the standard error. The warnings are also kept, for the report.

    On a terminal, its last line shows the progress of the current step.
    """

    def __init__(self, is_verbose: bool = True) -> None:
        self._is_verbose = is_verbose
        self._warnings: list[str] = []
        self._status = ""

    @contextmanager
    def step(self, wording: Wording, about: str = "", doing: str = "") -> Iterator[Feedback]:
        """Feedback for one step.

        Its messages and errors begin with ``about``, the input that it reads. ``doing`` names a
        step that reads none.
        """
        lead = f"{about}: " if about else ""
        activity = f"Reading the {about.lower()}" if about else doing

        def info(message: str) -> None:
            self._say(lead + wording.warning(message))

        def warn(message: str) -> None:
            self._warnings.append(lead + wording.warning(message))
            self._say(f"Warning: {self._warnings[-1]}")

        def on_progress(fraction: float) -> None:
            self._show(activity and f"{activity}: {fraction:.0%}")

        on_progress(0)
        try:
            yield Feedback(
                info, warn, on_progress, warnings=self._warnings, is_verbose=self._is_verbose
            )
        except SoilingError as error:
            raise SoilingError(lead + wording.error(error)) from error
        finally:
            self._show("")

    def _say(self, message: str) -> None:
        """Print a message above the line of progress."""
        status = self._status
        self._show("")
        say(message, sys.stderr)
        self._show(status)

    def _show(self, status: str) -> None:
        """Write over the last line. It uses no escape codes, which Windows' console may lack."""
        if status != self._status and sys.stderr.isatty():
            print(f"\r{status.ljust(len(self._status))}\r", end="", file=sys.stderr, flush=True)
            self._status = status


def say(text: str, stream: TextIO) -> None:
    """Print a line that may quote a file: no control codes, and no letter that cannot be shown."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    encoding = stream.encoding or "utf-8"
    print(printable.encode(encoding, "replace").decode(encoding), file=stream)

"""The library's messages in the command's own words: flags, and nothing that needs QGIS."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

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

"""The library's messages in the command's own words: flags, and nothing that needs QGIS."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from ..core.parameter_ids import replace_ids, without_clauses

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
# Parameters of the algorithms for which a step may have no flag. Each is spelt out, since a user's
# site may well be named NORTH_FIELD.
_PARAMETER = re.compile(
    r"(DATE|DEW_POINT|DIRECTION|GHI|GUST|HUMIDITY|ID|JOIN|LOSS|LOWER|MOUNTING|PM10|PM25|POA"
    r"|POLLUTANT|RAIN|RATE|SITE|SITES|STATION|TEMP|TILT|TIME|UPPER|WASHES|WIND|X|Y|YEAR)_FIELD"
    r"|(NOAA|PM|POA|RAIN|RATE|TEMP|WIND)_UNITS|(CELL|HIDDEN|LAG|MAX|RADIUS|RAIN_MAX)_KM|DATE_ORDER"
    r"|BAND|CENSORED|CRS|ENCODING|FIT|MODEL|NON_REGULATORY|PREDICTORS"
    r"|PRESET|REQUIRE_SOILING|SHEET|TRANSFORM|VARIOGRAM"
)
_ALGORITHM = re.compile(r"'(Assign projection|(Import|Load NREL|Estimate soiling) [\w ]+)'")


class Wording(NamedTuple):
    """How messages read during one step of the command, such as reading one of its files."""

    own_flags: Mapping[str, str] = {}  # by parameter id
    other_remedy: str = ""  # stands in for a remedy that only QGIS offers

    def warning(self, message: str) -> str:
        """The message with flags for ids, and without the advice that cannot be followed here."""
        return self._rewritten(message)[0]

    def error(self, message: str) -> str:
        """As ``warning``, but with another remedy in place of any that is left out."""
        text, is_cut = self._rewritten(message)
        return f"{text} {self.other_remedy}".strip() if is_cut else text

    def _rewritten(self, message: str) -> tuple[str, bool]:
        flags = {**_FLAGS, **self.own_flags}
        message = replace_ids(message, lambda word, _: flags.get(word, word))
        kept = without_clauses(message, _needs_qgis)
        return replace_ids(kept, _in_plain_words), kept != message


def file_flags(prefix: str, *ids: str) -> dict[str, str]:
    """The flags that say how to read one file.

    >>> file_flags("measured-", "X_FIELD")
    {'X_FIELD': '--measured-x-field'}
    """
    return {name: f"--{prefix}{name.lower().replace('_', '-')}" for name in ids}


def _needs_qgis(clause: str) -> bool:
    return bool(_ALGORITHM.search(clause)) or replace_ids(clause, _in_plain_words) != clause


def _in_plain_words(word: str, _: str) -> str:
    return f"the {word.lower().replace('_', ' ')}" if _PARAMETER.fullmatch(word) else word

"""Which column holds a quantity: by the file's legend, by its name, and by having values."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from ..core.columns import key, labels
from ..core.fill_values import is_fill_value
from .time_stamps import plain_numbers

# The words for each field of imported weather, in the key of a header or of a legend's entry.
_WORDS = {
    "rain_mm": "(?<![a-z])rain|precipita|neerslag|niederschlag|lluvia|chuva|pluie",
    "snow": "snow|evapo",  # which no column is wanted for
    "dew_point_c": "dew_?p(oin)?t",
    "temp_c": "(air|amb(ient)?|outdoor|outside|dry_?bulb|mean)_?temp|temp(erature)?_?(air|amb)",
    "humidity_pct": "humidity",
    "gust_ms": "(?<!au)gust",
    "wind_dir_deg": "wind_?dir",
    "wind_ms": "wind_?(sp(ee)?d|velocity)(?!.*gust)",
    "ghi_wm2": "^ghi|(global_?(horizontal|solar)?|^solar)_?(irradia|radiation)",
    "dni_wm2": "direct_?normal",
    "dhi_wm2": "diffuse_?horizontal",
}
# With one of these, the words are about something else, such as "module temperature".
_SOMETHING_ELSE = re.compile(
    r"max|min(imum|_|$)|lowest|highest|duration|hour_in_which|division|probab|flag|quality|code"
    r"|std|deviation|uncert|anomal|normals|number_of|specific|absolute|module|panel|cell|soil"
    r"|water_temp|inside|indoor|internal|logger|tilt|plane|poa|clear|extraterr|net_|diffuse_(?!h)|gust_?dir"
)
_LONGEST_CODE = 5  # a longer name speaks for itself
_NEARLY_AS_FULL = 0.9


def columns_holding(
    table: pd.DataFrame, field: str, is_usual: Callable[[str], object]
) -> list[pd.Series]:
    """The columns that could be ``field``, less any that is much emptier than another.

    ``is_usual`` says whether a header's key is a usual name of it. Those come first, unless the
    legend gives them another meaning.
    """
    usual, described = [], []
    for name in table.columns:
        entry = _legend_entry(key(name), table.attrs.get("preamble", ""))
        said = meaning(entry)
        if field == "rain_mm":  # a name alone does not say whether its readings add up
            is_described = said == field and bool(re.search(r"mm|millim|inch", entry))
        elif re.search(r"0[.,]1|tenths", entry):  # only the rain's reader obeys such a scale
            continue
        else:
            is_described = field in (said, meaning(str(name)))
        if is_usual(key(name)) and said in (None, field):
            usual.append(table[name])
        elif is_described:
            described.append(table[name])
    return fullest(usual + described)


def fullest(columns: list[pd.Series]) -> list[pd.Series]:
    """The columns, less any that is much emptier than another, or reads 0 while another varies."""
    if len(columns) < 2:
        return columns
    readings = [_readings(cells) for cells in columns]
    one_varies = any(len(np.unique(values)) > 1 for values in readings)
    counts = [0 if one_varies and not values.any() else len(values) for values in readings]
    return [cells for cells, n in zip(columns, counts) if n >= _NEARLY_AS_FULL * max(counts)]


def _readings(cells: pd.Series) -> np.ndarray:
    """The numbers in a column, roughly, and without its fill values."""
    codes, distinct = pd.factorize(labels(cells))
    texts = pd.Series([*(text.replace(",", ".") for text in distinct), ""], dtype=object)
    values = plain_numbers(texts)[codes]
    return values[np.isfinite(values) & ~is_fill_value(values)]


def meaning(words: str) -> str | None:
    """The field that a header or a legend's entry names first.

    >>> meaning("AmbientTemperature (deg C)"), meaning("Maximum hourly precipitation")
    ('temp_c', None)
    """
    if _SOMETHING_ELSE.search(key(words)):
        return None
    found = {field: re.search(pattern, key(words)) for field, pattern in _WORDS.items()}
    starts = {field: match.start() for field, match in found.items() if match}
    return min(starts, key=starts.__getitem__, default=None)


def _legend_entry(code: str, preamble: str) -> str:
    """What a line such as "RH = rain of the day" says of a column that is named by a short code."""
    if len(code) > _LONGEST_CODE or code in ("rain", "temp", "wind", "date", "time"):
        return ""
    start = rf"\b{code} *[=:]|^\W*(?:[\d-]+ +)?{code} "
    entry = re.search(rf"(?:{start})(.*?)(?:\w+ *[=:]|$)", preamble, re.I | re.M)
    return entry[1] if entry else ""

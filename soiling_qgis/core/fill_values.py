"""Values that stand for no measurement: fill values, and those that a quality flag rejects."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from .columns import find_column, key, labels
from .errors import counted, listed
from .feedback import Feedback

_NINES = [9999, 9999.9, 9999.99, 99999, 99999.9, 999999, 6999, 7999]
# What archives and loggers write for "no value", and no weather or air reading ever is.
_FILL_VALUES = [
    *_NINES,
    *(-value for value in [*_NINES, 99, 99.9, 99.99, 999, 999.9, 999.99, 8888, 32767, 32768]),
    *(32767, 65535),
]
_NETCDF_FILL = 1e20  # and anything larger
# Fill values in some archives, but real readings in others.
_NEAR_1000 = (999, 999.9, 999.99)
_AMBIGUOUS = (99, 99.9, 99.99, *_NEAR_1000)

_FLAG_NAMES = ("flag", "qc", "qc_flag", "qflag", "quality", "quality_flag", "quality_code")
_REJECTED = re.compile(
    r"m|bad|invalid|missing|suspect|fail(ed)?|error|erroneous|rejected|faulty?|no ?data", re.I
)
_ACCEPTED = re.compile(r"ok|good|valid|pass(ed)?|verified|t|trace|e|estimated", re.I)
# GHCN-Daily: a second flag is a failed check, and a first of P is "missing, presumed zero".
# GSOD: I is a day with no report, and H a day on which rain was seen but not measured.
_NOAA_REJECTED = re.compile(r"[^,]*, *[A-Z].*|P,.*|[HI]")

_ALSO_IN_LAYERS = (999, 999.9, -(2**31))
HUGE = 1e15  # NetCDF's and GIS programs' fills start here; no quantity of ours comes near


def is_fill_value(values: np.ndarray, ambiguous: bool = True) -> np.ndarray:
    """True where a reading is a code for "no value", such as -999 or 9999.

    Positive codes from 99 to 999.99 can be real. With ``ambiguous`` they count where one recurs,
    and outnumbers all other readings between half and twice its size.

    >>> is_fill_value(np.array([0, 3.5, -7999, 99.9, 99.9, 12])).tolist()
    [False, False, True, True, True, False]
    """
    rounded = np.round(values, 2)  # single precision turns 999.9 into 999.900024
    is_fill = np.isin(rounded, _FILL_VALUES) | (np.abs(values) >= _NETCDF_FILL)
    for code in _AMBIGUOUS if ambiguous else ():
        same = rounded == code
        if same.sum() > 1:
            similar = (values > code / 2) & (values < code * 2) & ~same
            is_fill |= same & (same.sum() > similar.sum())
    return is_fill


def is_rain_fill(values: np.ndarray) -> np.ndarray:
    """``is_fill_value`` for rain, where a code near 1,000 is one even if it occurs only once."""
    return is_fill_value(values) | np.isin(np.round(values, 2), _NEAR_1000)


def without_flagged(table: pd.DataFrame, cells: pd.Series, feedback: Feedback) -> pd.Series:
    """One of a table's columns, emptied where its quality flag rejects the value.

    The flag is in a column such as ``PRCP_ATTRIBUTES`` or ``rain_flag``, or else in the table's
    ``quality`` or the like. Codes whose meaning is not known are warned of, and reject nothing.
    """
    name = _flag_column(table, key(cells.name))
    if name is None:
        return cells
    codes, distinct = pd.factorize(labels(table[name]))
    noaa = key(name).endswith("_attributes")
    rejects = _NOAA_REJECTED if noaa else _REJECTED
    meanings = [_meaning(flag, name, cells.attrs.get("preamble", "")) for flag in distinct]
    rejecting = [bool(rejects.fullmatch(meaning)) for meaning in meanings]
    rejected = np.array([*rejecting, False])[codes] & pd.notna(labels(cells))
    if rejected.any():
        feedback.warn(
            f"{counted(int(rejected.sum()), 'value')} of '{cells.name}' flagged in '{name}' as "
            "unreported or as having failed a check; taken as missing."
        )
    unknown = [f for f, bad in zip(meanings, rejecting) if not (bad or _ACCEPTED.fullmatch(f))]
    varies = len(distinct) + (codes < 0).any() > 1
    if unknown and varies and not noaa:
        feedback.warn(
            f"'{name}' has flags whose meaning is not known ({listed(unknown)}), so their values "
            f"of '{cells.name}' are used. Remove any rows that they mark as bad."
        )
    screened = cells.mask(rejected)
    screened.attrs = cells.attrs
    return screened


def _meaning(flag: str, column: str, preamble: str) -> str:
    """The word for a flag in a legend such as "Q_RR : 0 valid, 1 suspect"; else the flag."""
    code = rf"(?<!\w){re.escape(flag)}[ =:']+([a-z]+)"
    entry = re.search(rf"\b{re.escape(str(column))}\b.*?{code}", preamble, re.I)
    return entry[1] if entry else flag


def _flag_column(table: pd.DataFrame, name: str) -> str | None:
    stems = [name, name.partition("_")[0]]  # rain_mm's flag may be rain_mm_flag or rain_flag
    own = [f"{stem}_{ending}" for stem in stems for ending in ("attributes", *_FLAG_NAMES)]
    before = [f"{start}_{stem}" for stem in stems for start in ("qc", "q")]
    return find_column(table, *own, *before, *_FLAG_NAMES)


def may_be_fill(values: np.ndarray | float) -> np.ndarray:
    """True at values such as −999 and 9999, also if they were stored in single precision."""
    values = np.asarray(values, dtype=float)
    return is_fill_value(values, False) | np.isin(values.round(2), _ALSO_IN_LAYERS)


def is_fill(value: float, others: np.ndarray, source: str, feedback: Feedback) -> bool:
    """Whether a possible fill value is one: no ordinary value in ``others`` comes halfway to it.

    So 999 among heights of 980 m is a height, and among concentrations of 30 µg/m³ it is a fill.
    Either way, a warning names it and its ``source``.
    """
    ordinary = others[~may_be_fill(others) & (others != value)]
    if (ordinary / value > 0.5).any():
        feedback.warn(
            f"{source} has {value:g}, which often means no data. It is kept, as other values "
            "come near it. If it does mean that, make it no-data in the layer."
        )
        return False
    feedback.warn(f"{source} has {value:g}, a fill value; taken as missing.")
    return True

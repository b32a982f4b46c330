"""A table's rain: which column holds it, in what unit, and the depth in each row."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.columns import column, key, labels
from ..core.dates import DAY, Times, time_step
from ..core.errors import SettingNeeded, counted, listed
from ..core.feedback import Feedback
from ..core.fill_values import is_rain_fill, without_flagged
from ..core.numbers import as_numbers
from ..core.quantities import (
    stated_unit,
    to_si,
    unit_of,
    warn_of_overruled_unit,
    without_unit,
)
from .loggers import name_with_unit
from .meanings import columns_holding
from .rain_depths import AMBIGUOUS, DROPPED, gauge_depths, lists_only_rain, with_other_rows_dry
from .rain_totals import HOUR

_NAME = re.compile(
    r"(total_|daily_)?(rain|rainfall|precipitation|precip|prcp|ppt|rr|tp)"
    r"(_(tot|total|sum|amount|depth)|_?(rate|intensity))?"
)
_RATE_WORD = re.compile(r"(^|_|rain|fall|precip|precipitation)(rate|intensity)(_|$)")
_PER = re.compile(r"_?(?:per_)?(h|hr|hour|day|d|min|s)(?:_1)?$")
_WINDOW = re.compile(r"(?<!\d)(?<!since_)(1|3|6|12|24)_?(?:h|hrs?|hours?)(?:_|$|rain)")
_LAST_HOUR = re.compile(r"(?:last|past|one)_?hour|^hourly_?(?:rain|precip)")
_HOURS = {"h": 1, "hr": 1, "hour": 1, "day": 24, "d": 24, "min": 1 / 60, "s": 1 / HOUR}
# Too little to measure. Spain's AEMET writes Ip, for "inapreciable".
_TRACE = re.compile(r"t|tr\.?|traces?|trazas?|ip|spur(en)?|< ?0[.,][01]\d*", re.I)
_DEPTH = r"(?:0[.,]1 ?|1/10 ?|tenths of (?:an? )?)?(?:mm|cm|millimet(?:er|re)s?|inch(?:es)?)"
_UNIT_IN_LINE = re.compile(rf"(?:\bin |[(\[] ?)((?:{_DEPTH}|met(?:er|re)s|m)(?: ?/ ?\w+)?)\b", re.I)
_UNIT_IN_TITLE = re.compile(
    r"\b(?:rain(?:fall)?|precipitation|units?)(?: (?:amounts?|totals?|sums?|values|data|is|are))*"
    rf"\W+(?:in )?({_DEPTH}(?: ?/ ?\w+)?)\b",
    re.I,
)
_NOISE_MM = 0.005  # weather models leave a dry step slightly below zero
MOST_STAMPS_A_DAY = 1.25  # on average, in a table of days


class Logged(NamedTuple):
    """A column of rain as the gauge logged it, in the form that ``gauge_depths`` takes."""

    mm: np.ndarray
    rate_hours: float | None
    window_hours: float | None
    is_fill: np.ndarray  # True at fill values and negative readings


def is_rain_name(name: str) -> bool:
    """Whether a header's key is a usual name of rain, with or without a unit."""
    per_step, _ = _without_period(name_with_unit(pd.Series(name=name, dtype=float)))
    return bool(_NAME.fullmatch(without_unit(per_step, "RAIN_UNITS")))


def rain_cells(table: pd.DataFrame, field: str | None) -> pd.Series | None:
    """The column ``field``, else the usual one. A depth comes first, and then a stated unit."""
    if field:
        return column(table, field)

    def rank(cells: pd.Series) -> tuple[bool, bool, bool]:
        name, rate_hours = _described(cells)
        return key(cells.name) != "rain_mm", bool(rate_hours), not stated_unit(name, "RAIN_UNITS")

    return min(columns_holding(table, "rain_mm", is_rain_name), key=rank, default=None)


def logged_rain(
    table: pd.DataFrame,
    cells: pd.Series,
    units: str,
    feedback: Feedback,
    parsed: Callable[[pd.Series], np.ndarray] = as_numbers,
) -> Logged:
    """One of a table's columns in mm, less fill values and what its quality flag rejects.

    ``units`` is RAIN_UNITS. The file may state the unit in the column's name, in a row under it,
    or in a line above the header, which is then in ``cells.attrs["preamble"]``.
    """
    name, rate_hours = _described(cells)
    unit = unit_of(
        name if stated_unit(name, "RAIN_UNITS") else str(cells.name), "RAIN_UNITS", units
    )
    warn_of_overruled_unit(
        cells.name, stated_unit(name, "RAIN_UNITS"), unit, "RAIN_UNITS", feedback
    )
    kept = without_flagged(table, cells, feedback)
    written = parsed(_with_traces_as_dry(kept))
    if re.search(r"-1 (for|voor) <", _line_about(cells)):  # KNMI's code for a trace
        written = np.where(written == -1, 0, written)
    mm = to_si(written, "RAIN_UNITS", unit)
    is_fill = is_rain_fill(written) | (mm < -_NOISE_MM)
    is_flagged = (kept.isna() & cells.notna()).to_numpy()
    mm = np.where(is_fill | is_flagged, DROPPED, mm.clip(min=0))
    return Logged(mm, rate_hours, _window_hours(name), is_fill)


def _window_hours(name: str) -> float | None:
    """The hours over which each reading was gathered, in a name such as rain_24h."""
    if window := _WINDOW.search(name):
        return int(window[1])
    return 1 if _LAST_HOUR.search(name) else None


def _described(cells: pd.Series) -> tuple[str, float | None]:
    """The column's name, ending in the unit of depth if any is stated; and the hours of a rate."""
    name, rate_hours = _without_period(name_with_unit(cells))
    words = _UNIT_IN_LINE.search(_line_about(cells))
    words = words or _UNIT_IN_TITLE.search(cells.attrs.get("preamble", ""))
    if words and not stated_unit(name, "RAIN_UNITS"):
        name, rate_hours = _without_period(f"{name}_{key(words[1])}")
    return name, rate_hours or (1 if _RATE_WORD.search(name) else None)


def _without_period(name: str) -> tuple[str, float | None]:
    """A name less the period that follows its unit, as in rain_mm_h, and that period's hours."""
    is_a_depth = stated_unit(name, "RAIN_UNITS")  # the s of "millimetres" is no second
    per = None if is_a_depth else _PER.search(name)
    if per and stated_unit(name[: per.start()], "RAIN_UNITS"):
        return name[: per.start()], _HOURS[per[1]]
    return name, None


def _line_about(cells: pd.Series) -> str:
    """The line above the header that begins with the column's name, as in ECA&D's files."""
    name = re.escape(key(cells.name)).replace("_", r"[\W_]+")
    preamble = cells.attrs.get("preamble", "")
    line = re.search(rf"^\W*(?:[\d-]+ +)?{name}\b(.*)", preamble, re.I | re.M)
    return line[1] if line else ""


def _with_traces_as_dry(cells: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(cells):
        return cells
    traces = [text for text in cells.dropna().unique() if _TRACE.fullmatch(str(text).strip())]
    if not traces:
        return cells
    dry = cells.astype(object).mask(cells.isin(traces), "0")
    dry.attrs = cells.attrs
    return dry


def rain_of_rows(
    table: pd.DataFrame,
    cells: pd.Series,
    stations: np.ndarray | pd.Series,
    times: Times,
    *,
    units: str,
    kind: str,
    feedback: Feedback,
) -> np.ndarray:
    """The depth in mm of each row of a whole table, whose stations may each log in their own way.

    ``units`` and ``kind`` are RAIN_UNITS and RAIN_KIND.
    """
    logged = logged_rain(table, cells, units, feedback)
    if count := int(logged.is_fill.sum()):
        example = labels(cells.iloc[[logged.is_fill.argmax()]])[0]
        feedback.warn(
            f"'{cells.name}' has {counted(count, 'impossible value')}, such as {example}; "
            "taken as missing."
        )
    mm = np.where(logged.mm == DROPPED, np.nan, logged.mm)
    sharing = defaultdict(list)
    gauges = list(_each_gauge(stations, times, logged.mm))
    for station, rows, seconds in gauges:
        feedback.check()
        own = _with_showers_summed(seconds, logged.mm[rows])
        is_first = np.r_[True, np.diff(seconds) > 0]
        seconds, readings = seconds[is_first], own[is_first]
        depths = gauge_depths(
            seconds,
            readings,
            row_hours(seconds),
            kind,
            rate_hours=logged.rate_hours,
            window_hours=logged.window_hours,
        )
        settled = depths.mm
        if depths.reports:
            settled = with_other_rows_dry(seconds, settled, depths.reports)
        # A repeat of a row shares its depth. A row that contradicts it is left to be found.
        first = is_first.cumsum() - 1
        agrees = is_first | (own == readings[first])
        mm[rows[agrees]] = settled[first[agrees]]
        for note in depths.notes:
            sharing[note].append(station)
    if AMBIGUOUS in sharing and np.isnan(mm).all():
        raise SettingNeeded(rain_note(cells.name, AMBIGUOUS))
    for note, names in sharing.items():
        feedback.warn(rain_note(cells.name, note, names if len(gauges) > 1 else []))
    return mm


def _with_showers_summed(seconds: np.ndarray, logged: np.ndarray) -> np.ndarray:
    """A list of rain may have several showers under one date. Each row then gets their sum."""
    if not (logged > 0).all() or (seconds % DAY).any() or np.diff(seconds).all():
        return logged
    showers = pd.DataFrame({"day": seconds, "mm": logged}).drop_duplicates()
    by_day = showers.groupby("day").mm.sum()
    is_list = lists_only_rain(by_day.index.to_numpy(), by_day.to_numpy(), 24) and len(by_day) > 1
    return by_day[seconds].to_numpy() if is_list else logged


def rain_note(name: object, note: str, stations: Iterable[str] = ()) -> str:
    """One of ``gauge_depths``' notes as a sentence about the column ``name``."""
    at = listed(stations)
    return f"The rain in '{name}'{' at ' + at if at else ''} " + note


def row_hours(seconds: np.ndarray) -> float:
    """The time that one of a station's rows stands for, at most a day. They are in order."""
    days = 1 + np.count_nonzero(np.diff(np.floor(seconds / DAY)))
    if len(seconds) <= MOST_STAMPS_A_DAY * days:
        return 24
    return min(time_step(seconds) / HOUR, 24)


def _each_gauge(
    stations: np.ndarray | pd.Series, times: Times, logged: np.ndarray
) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Each station's dated rows in order, and their times on its winter clock."""
    names = pd.Series(stations, index=None).reset_index(drop=True)
    for station, rows in sorted(names.groupby(names, observed=True).indices.items()):
        rows = rows[np.isfinite(times.clock[rows])]
        if len(rows):
            offsets = np.nan_to_num(times.offset[rows])
            seconds = times.clock[rows] - (offsets - offsets.min())
            order = np.lexsort((-logged[rows], seconds))
            yield station, rows[order], seconds[order]

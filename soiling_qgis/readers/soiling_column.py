"""Which column of a table of sites holds the soiling, if any does."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ..core.errors import SoilingError, listed
from ..core.feedback import LOGGED, Feedback
from ..core.messages import Remedy
from ..core.numbers import as_numbers, not_numbers
from ..core.units import HIGHEST_RATIO_PCT, read_soiling
from .table import Table


def _any_word(words: str) -> re.Pattern[str]:
    """A pattern that finds any of some words, separated by bars, in a header's key."""
    return re.compile(rf"(^|_)({words})(_|$)")


_SOILING = re.compile(r"soil|(^|_)(ratio|loss(es)?|i?w?sr)(_|$)")
_SURELY_SOILING = re.compile(r"soiling|soiled|(^|_)iwsr(_|$)")
_NOT_THE_VALUE = _any_word(
    r"lower|upper|low|high|min|max|sd|std|error|uncertainty|ci\d*|rate|id|type|station|date|"
    r"performance|dc|clay"
)
# The ground's soil, and the ratios and losses that have nothing to do with dirt.
_OTHER_SUBJECT = _any_word(
    r"ph|moisture|class|texture|depth|sand|silt|clay|type|"
    r"performance|dc|ilr|gcr|ground|loading|aspect|"
    r"shading|wiring|grid|transmission|curtailment|clipping|availability"
)
# Figures that lists of plants hold. They may have the size of soiling by chance.
_PLANT_FIGURE = _any_word(
    r"capacity|size|power|[kmg]w[ph]?(ac|dc)?|area|ha|hectares|acres|albedo|"
    r"tilt|azimuth|slope|elevation|altitude|year|cost|price|km|score|rank|priority"
)
_ANY_MEASUREMENT = re.compile(r"(value|val|measured|measurement|reading|result|mean)(_pct)?")


def soiling_column(table: Table, others: list[str], units: str) -> str | None:
    """The column that holds the soiling, or None if nothing suggests that there is one.

    ``others`` are the columns that hold neither the id nor a coordinate, and ``units`` is the
    UNITS option. Where columns look like soiling but none is plainly the one, the error asks.
    """
    named = [name for name in others if is_named_as_soiling(name)]
    if len(named) == 1 or (named and units == "auto" and _agree(table, named)):
        return named[0]
    if named:
        raise SoilingError(
            f"Several columns could be the soiling value in {table.name}."
            + Remedy("Set {FIELD} to one of: {}.", listed(named, 30))
        )
    if len(others) == 1 and (units != "auto" or _may_stand_alone(table, others[0])):
        return others[0]
    if related := [name for name in others if _is_figure_about_soiling(table, name)]:
        raise SoilingError(
            f"{table.name} has figures about soiling ({listed(related)}), but no column is named "
            "as the ratio or the loss itself."
            + Remedy("Set {FIELD} to one of: {}.", listed(others, 30))
        )
    return None


def say_read_as_candidates(table: Table, others: list[str], feedback: Feedback) -> None:
    """Log that there is no soiling column; as a warning, if one may have gone unrecognised."""
    message = f"{table.name} has no column named as soiling, so it is read as candidate sites."
    if others:
        message += Remedy(
            "If it does hold measurements, set {FIELD} to one of: {}.", listed(others, 30)
        )
    if any(_has_size_of_soiling(table, name) for name in others):
        feedback.warn(message)
    else:
        feedback.info(message)


def with_unit(table: Table, name: str) -> pd.Series:
    """A column, with a unit from the row under the header in its name."""
    unit = table.units.get(name)
    return table.cells[name].rename(f"{name} {unit}" if unit else name)


def _is_about_something_else(name: str) -> bool:
    return bool(_OTHER_SUBJECT.search(name)) and not _SURELY_SOILING.search(name)


def is_named_as_soiling(name: str) -> bool:
    """Whether a header's key says that its column holds a soiling ratio or loss."""
    if _NOT_THE_VALUE.search(name) or _is_about_something_else(name):
        return False
    return bool(_SOILING.search(name))


def _is_figure_about_soiling(table: Table, name: str) -> bool:
    """Whether a column is one such as soiling_rate or loss_max, and not a name or an id."""
    if not _SOILING.search(name) or _is_about_something_else(name):
        return False
    if name.endswith(("_id", "_date", "_station")):
        return False
    return bool(table.cells[name].str.match(r"[-+<>≤≥ ]*[.,]?\d").any())


def _may_stand_alone(table: Table, name: str) -> bool:
    """Whether a table's only other column is its soiling, although it is not named so."""
    if _is_about_something_else(name) or _PLANT_FIGURE.search(name):
        return False
    return bool(_ANY_MEASUREMENT.fullmatch(name)) or _ratios_pct(table, name) is not None


def _has_size_of_soiling(table: Table, name: str) -> bool:
    """Whether a column of unknown meaning holds numbers that could be soiling in some unit."""
    cells = table.cells[name]
    if _PLANT_FIGURE.search(name):
        return False
    try:
        values = as_numbers(cells[~not_numbers(cells)])
    except SoilingError:
        return True
    values = values[np.isfinite(values)]
    return len(values) > 0 and 0 <= np.median(values) <= HIGHEST_RATIO_PCT


def _ratios_pct(table: Table, name: str) -> np.ndarray | None:
    """A column as soiling ratios in percent, if its name and values show its unit."""
    try:
        return read_soiling(with_unit(table, name), feedback=LOGGED.muted()).ratio_pct
    except SoilingError:
        return None


def _agree(table: Table, names: list[str]) -> bool:
    """Whether columns say the same, as a ratio and its loss do, but for rounding."""
    readable = [ratios for name in names if (ratios := _ratios_pct(table, name)) is not None]
    if len(readable) < len(names):
        return False
    return all(np.allclose(readable[0], other, atol=0.051, equal_nan=True) for other in readable)

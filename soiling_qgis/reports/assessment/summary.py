"""The candidates' answers as a table, with the names and the words that a reader sees."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...assessment.result import Assessment
from ...estimation.evidence import SUPPORTED
from ...geodesy.compass import position_text
from ...weather.daily_records import DailyRecord
from ..page import Page

FEW = 6  # candidates, whose months fit on one sheet
_LABEL_LETTERS = 24  # a longer name would hide a chart or a map
_HEADERS = {
    "rank": "Rank",
    "number": "No.",
    "name": "Site",
    "loss_pct": "Loss (%)",
    "interval": "95% interval (%)",
    "p50_loss_pct": "P50 (%)",
    "p90_loss_pct": "P90 loss (%)",
    "p90_one_year_pct": "P90 of one year (%)",
    "washed_loss_pct": "Washed loss (%)",
    "washed_p90_pct": "Washed P90 (%)",
    "washes": "Best washes a year",
    "nearest_km": "Nearest measured (km)",
    "evidence_words": "Evidence",
}
_DECIMALS = {**dict.fromkeys(_HEADERS, 1), "nearest_km": 0}
_OF_ONE_SITE = ("loss_pct", "interval", "washed_loss_pct", "nearest_km", "evidence_words")
_EVIDENCE = {
    "measured": "measured",
    "similar": "similar",
    "model_only": "model only, unvalidated",
    "none": "none",
}


def answers(assessment: Assessment) -> pd.DataFrame:
    """The output table, with the texts that the report shows."""
    table = assessment.table
    intervals = [
        None if np.isnan(low) else f"{low:.1f} to {high:.1f}"
        for low, high in zip(table.loss_low_pct, table.loss_high_pct)
    ]
    positions = [
        None if np.isnan(lon) else position_text(lon, lat) for lon, lat in assessment.lonlat
    ]
    numbers, names = np.arange(1, len(table) + 1), _for_a_reader(assessment.names)
    return table.assign(
        number=numbers,
        name=names,
        label=numbers.astype(str) if go_by_numbers(assessment) else names,
        position=positions,
        interval=intervals,
        evidence_words=table.evidence.map(_EVIDENCE),
    )


def go_by_numbers(assessment: Assessment) -> bool:
    """Whether the candidates are too many, or their names too long, for charts and warnings."""
    names = assessment.names
    return len(names) > FEW or any(len(name) > _LABEL_LETTERS for name in names)


def ranked(table: pd.DataFrame) -> pd.DataFrame:
    """Many candidates from the cleanest on, and a few in their own order."""
    return table.sort_values("rank", kind="stable") if len(table) > FEW else table


def _for_a_reader(names: list[str]) -> list[str]:
    """A candidate with no name has its row's number, which must not pass for a figure."""
    if names == ["1"]:
        return ["The site"]
    return [f"Site {name}" if name.isdigit() else name for name in names]


def months_of(assessment: Assessment, table: pd.DataFrame) -> pd.DataFrame:
    """The monthly losses of those rows of ``answers`` that have them, with their names."""
    return assessment.months.loc[table.index].assign(name=table.name).dropna(subset=["loss_pct"])


def months_heading(assessment: Assessment) -> str:
    return f"Loss in each month (%), {'with the' if assessment.washes else 'without'} washes"


def has_blind_test(assessment: Assessment, row: int) -> bool:
    """Whether tests on the measured sites speak for a candidate. They do not by a lone station."""
    if assessment.table.evidence[row] not in SUPPORTED or assessment.assessor.borrows_variogram:
        return False
    nearest, _ = assessment.nearest(row, 1)
    return not assessment.assessor.measured.is_published[nearest[0]]


def rain_in_words(record: DailyRecord) -> str:
    return (
        f"Its rain record has {record.yearly_mm:,.0f} mm and {record.wet_days:.0f} wet days a year."
    )


def add_summary(page: Page, table: pd.DataFrame, assessment: Assessment) -> None:
    """A row per candidate, from the table of ``answers``."""
    headers = {name: header for name, header in _HEADERS.items() if name in table}
    if not go_by_numbers(assessment):
        del headers["number"]
    if len(assessment.table) <= FEW:
        del headers["rank"]
    elif assessment.washed:  # the washed figures need the room
        del headers["interval"], headers["nearest_km"]
    if len(assessment.table) == 1:  # the heading names it, and a table of P50 to P99 follows
        headers = {name: text for name, text in headers.items() if name in _OF_ONE_SITE}
    page.table(table, headers, _DECIMALS)

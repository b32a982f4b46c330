"""The first printed page, for a client: the answer, its evidence, the twelve months and the map."""

from __future__ import annotations

import datetime
import math

import numpy as np
import pandas as pd

from ...assessment.correction import REGIONAL_KM
from ...assessment.options import EVIDENCE_WORDS
from ...assessment.result import Assessment
from ...core.cautions import NOTED_AT
from ...core.errors import counted, listed
from ...core.messages import cause_of, message_of
from ...estimation.evidence import SUPPORTED
from ...geodesy.neighbours import Neighbours
from ...physical.wording import when
from ..figures import new_figure
from ..monthly import add_months, draw_months
from ..page import Page
from .lender import P_LEVELS, add_exceedance, exceedance_tables, money_in_words
from .site_map import site_map
from .summary import FEW, add_summary, go_by_numbers, months_heading, months_of, rain_in_words

_MOST_SHOWN = 20
_NAME_LETTERS = 40  # to a line of a table
# The lines of small print that the tables and the warnings share on a sheet, and their length.
_FREE_LINES, _LINE_LETTERS = 33, 120
_LINES_PER_ROW = 1.4
_EXCEEDANCE_LINES = 7
_MARGINS = {"left": 0.085, "right": 0.95, "bottom": 0.08, "top": 0.98, "wspace": 0.04}
_TWO_PANELS = {"width_ratios": (4, 7), **_MARGINS}


def add_first_page(page: Page, assessment: Assessment, table: pd.DataFrame) -> None:
    """``table`` has the ``ranked`` answers."""
    are_few = len(table) <= FEW
    row_lines = _row_lines(table.name)
    shown = table if are_few else _leading(table, row_lines)
    months = months_of(assessment, shown) if are_few else pd.DataFrame()
    page.lead(_subject(table), f"Assessed on {datetime.date.today()}")
    if len(table) == 1:
        page.heading(_headline(assessment, table.iloc[0]))
    page.paragraph(_opening(assessment, shown))
    add_summary(page, shown, assessment)
    if len(table) > len(shown):
        page.note(f"These are the cleanest {len(shown)} of {len(table):,} candidates; all follow.")
    page.note(
        " ".join(text for word, text in EVIDENCE_WORDS.items() if word in set(shown.evidence))
    )
    free_lines = _FREE_LINES - row_lines[shown.index].sum() - row_lines[months.index].sum()
    if len(table) == 1 and table.loss_pct.notna().all():
        add_exceedance(page, exceedance_tables(assessment, table.index)[0])
        if money := money_in_words(assessment, table.iloc[0]):
            page.paragraph(money)
        free_lines -= _EXCEEDANCE_LINES + len(money) / _LINE_LETTERS
    page.warnings(_fitting(_warnings(assessment, shown), free_lines), small=True)
    if months.empty:
        figure = site_map(assessment, table, height=4.6 if are_few else 3.3)
        page.figure(figure, f"The map shows {_mapped(table)}.")
    else:
        _add_months_and_map(page, assessment, table, months)


def _add_months_and_map(
    page: Page, assessment: Assessment, table: pd.DataFrame, months: pd.DataFrame
) -> None:
    page.heading(months_heading(assessment), level=3)
    add_months(page, months, named=len(table) > 1)
    figure, (left, right) = new_figure(1, 2, height=3.3, gridspec_kw=_TWO_PANELS)
    draw_months(left, months.assign(name=table.label), named=len(table) > 1)
    site_map(assessment, table, 5.6, right)
    page.figure(
        figure,
        "Left: the year's loss spread over the months by the rain, a shape that has been "
        f"checked at two stations only. Right: {_mapped(table)}.",
    )


def _row_lines(names: pd.Series) -> pd.Series:
    """The height of each candidate's row, in which a long name wraps."""
    return _LINES_PER_ROW + (names.str.len().clip(lower=1) - 1) // _NAME_LETTERS


def _leading(table: pd.DataFrame, row_lines: pd.Series) -> pd.DataFrame:
    """The first candidates, as many as the sheet has room for."""
    fits = row_lines.cumsum().round(1) <= _MOST_SHOWN * _LINES_PER_ROW
    return table.head(max(fits.sum(), 1))


def _subject(table: pd.DataFrame) -> str:
    if len(table) > 1:
        return counted(len(table), "candidate site")
    return f"{table.name[0]}, at {table.position[0]}"


def _headline(assessment: Assessment, site: pd.Series) -> str:
    if np.isnan(site.loss_pct):
        return "No figure"
    text = f"Expected loss: {site.loss_pct:.1f}% without washes"
    if assessment.washes and pd.notna(site.washed_loss_pct):
        text += f", and {site.washed_loss_pct:.1f}% with them"
    elif assessment.plans and site.washes:
        text += f", and {site.washed_loss_pct:.1f}% with the best plan"
    return text if site.evidence in SUPPORTED else f"{text} (unvalidated)"


def _mapped(table: pd.DataFrame) -> str:
    sites = "the site" if len(table) == 1 else "the candidates"
    return f"{sites} and the measurements nearby" if table.evidence.isin(SUPPORTED).any() else sites


def _opening(assessment: Assessment, shown: pd.DataFrame) -> str:
    sentences = [
        "The loss is the share of a year's energy that a new plant loses to soiling, without "
        "washes."
    ]
    if shown.p90_loss_pct.notna().any():
        sentences.append(f"{P_LEVELS} A single year adds the weather's variation.")
    if (washes := assessment.washes) and shown.washed_loss_pct.notna().any():
        dates = [when(washes.yearly_dates)] if washes.slots else []
        if washes.days:
            dates.append(f"on {listed([np.datetime64(day, 'D') for day in washes.days], 12)}")
        sentences.append(f"The washed loss includes washes {', and '.join(dates)}.")
    elif assessment.plans:
        sentences.append("The washed loss is that of the best plan.")
    if shown.evidence.isin(SUPPORTED).any():
        measured = counted(_sites_in_reach(assessment), "measured site")
        sentences.append(f"The figures rest on {measured}, and assume like years and technology.")
    if len(shown) == 1:
        sentences += _rain_and_air(assessment, shown.iloc[0])
    return " ".join(sentences)


def _sites_in_reach(assessment: Assessment) -> int:
    index = Neighbours(assessment.portfolio.targets.lonlat)
    return int((index.nearest(assessment.sites.lonlat)[1] < REGIONAL_KM).sum())


def _rain_and_air(assessment: Assessment, site: pd.Series) -> list[str]:
    """What a reader who knows the place can check."""
    sentences = []
    if record := assessment.rain_records.get(0):
        sentences.append(rain_in_words(record))
    elif pd.notna(site.days_since_rain):
        sentences.append(
            f"By the atlas, its last cleaning rain lies {site.days_since_rain:.0f} days back on "
            "average."
        )
    if pd.notna(site.model_pm25):
        sentences.append(f"Its fine dust (PM2.5) counts as {site.model_pm25:.3g} µg/m³.")
    return sentences


def _warnings(assessment: Assessment, shown: pd.DataFrame) -> list[str]:
    """Each caution once, with the candidates that it concerns, and then those on the inputs."""
    concerned: dict[str, list[int]] = {}
    is_supported = shown.evidence.isin(SUPPORTED)
    for row in is_supported.sort_values(kind="stable").index:  # the gravest first
        for text in assessment.cautions[row]:
            concerned.setdefault(text, []).append(row)
    cautions = [
        f"{_whose(shown.loc[sorted(rows)], assessment)}{text}" for text, rows in concerned.items()
    ]
    # The notes of the measured sites that carry weight are among the cautions.
    general = [
        cause_of(text)
        for text in assessment.general_warnings
        if not message_of(text).cause.parameters and not text.startswith(NOTED_AT)
    ]
    return [*cautions, *general]


def _whose(sites: pd.DataFrame, assessment: Assessment) -> str:
    """The start of a caution about some of the candidates."""
    candidate_count = len(assessment.table)
    if candidate_count == 1:
        return ""
    if len(sites) == candidate_count:
        return "All sites: "
    if not go_by_numbers(assessment):
        return f"{'; '.join(sites.name)}: "
    return f"No. {listed(sites.number, _MOST_SHOWN)}: "


def _fitting(warnings: list[str], free_lines: float) -> list[str]:
    """As many warnings as the sheet has room for, and a count of the rest."""
    heights = [math.ceil(len(text) / _LINE_LETTERS) + 0.7 for text in warnings]
    fitting = int(np.searchsorted(np.cumsum(heights), free_lines))
    if rest := len(warnings[fitting:]):
        return [*warnings[:fitting], f"See also {counted(rest, 'warning')} on the following pages."]
    return warnings

"""An answer in words, from the fields of its row. Any of them may be missing."""

from __future__ import annotations

from html import escape
from typing import Any

from ...soiling_qgis.assessment.options import EVIDENCE_WORDS
from ...soiling_qgis.core import MONTHS
from ...soiling_qgis.physical.wording import amount, when
from ..framework.parameters import tr
from ..shared_parameters.model_parameters import MONTH_FIELDS

_MONTHS_PER_ROW = 6
_LEVELS = ("P50", "P90", "P90 of one year")
_CASES = {
    "Unwashed": ("p50_loss_pct", "p90_loss_pct", "p90_one_year_pct"),
    "Washed": ("washed_p50_pct", "washed_p90_pct", "washed_p90_one_year_pct"),
}


def months_of(values: dict[str, Any]) -> list[float]:
    """All twelve, or none."""
    return [values[name] for name in MONTH_FIELDS] if values.keys() >= MONTH_FIELDS.keys() else []


def as_html(values: dict[str, Any]) -> str:
    evidence = escape(tr(EVIDENCE_WORDS.get(values.get("evidence", ""), "")))
    parts = [_headline(values), evidence, _cost(values), _own_washes(values), _plan(values)]
    paragraphs = [f"<p style='margin: 0 0 5px 0'>{part}</p>" for part in parts if part]
    paragraphs.insert(1, _levels(values))
    return "".join(paragraphs) + _warnings(values) + _month_table(values)


def _headline(values: dict[str, Any]) -> str:
    if "loss_pct" not in values:
        return f"<big><b>{tr('No figure')}</b></big>"
    loss = tr("{:.1f}% loss a year").format(values["loss_pct"])
    lines = [f"<big><big><b>{loss}</b></big></big> {tr('without washes')}"]
    if values.keys() >= {"loss_low_pct", "loss_high_pct", "p90_loss_pct"}:
        interval = tr("95% interval: {loss_low_pct:.1f} to {loss_high_pct:.1f}%.")
        if "p50_loss_pct" not in values:  # an earlier release's answer has no table of them
            interval += tr(" P90: {p90_loss_pct:.1f}%.")
        lines.append(interval.format(**values))
    return "<br>".join(lines)


def _levels(values: dict[str, Any]) -> str:
    rows = [
        [tr(case), *(f"<b>{values[name]:.1f}%</b>" for name in names)]
        for case, names in _CASES.items()
        if values.keys() >= set(names)
    ]
    if not rows:
        return ""
    rows.insert(0, ["", *(f"<small>{tr(level)}</small>" for level in _LEVELS)])
    lines = (
        f"<tr><td>{case}</td>"
        + "".join(f"<td align='center'>{cell}</td>" for cell in cells)
        + "</tr>"
        for case, *cells in rows
    )
    return f"<table width='100%' style='margin-bottom: 5px'>{''.join(lines)}</table>"


def _money(values: dict[str, Any], name: str) -> str:
    return escape(amount(values[name], values.get("currency", "")))


def _cost(values: dict[str, Any]) -> str:
    if "loss_cost" not in values:
        return ""
    return tr("Without washes, soiling costs <b>{}</b> a year.").format(_money(values, "loss_cost"))


def _has_own_washes(values: dict[str, Any]) -> bool:
    """Then they, and not a plan's, are in the months and in ``washed_loss_pct``."""
    return values.keys() >= {"own_wash_dates", "washed_loss_pct"}


def _own_washes(values: dict[str, Any]) -> str:
    if not _has_own_washes(values):
        return ""
    text = tr("With your washes ({}), the loss is <b>{:.1f}%</b>.")
    return text.format(escape(values["own_wash_dates"]), values["washed_loss_pct"])


def _plan(values: dict[str, Any]) -> str:
    if values.get("washes") == 0:
        return tr("At these prices, no wash pays.")
    if not values.keys() >= {"washes", "wash_dates", "net_gain_per_kw", "washed_loss_pct"}:
        return ""
    text = tr("Washes that pay best: {:.0f} a year, {}, gaining {} per kW.").format(
        values["washes"], when(values["wash_dates"]), _money(values, "net_gain_per_kw")
    )
    if not _has_own_washes(values):
        text += " " + tr("The loss is then {:.1f}%.").format(values["washed_loss_pct"])
    return text


def _warnings(values: dict[str, Any]) -> str:
    lines = [values[name] for name in ("cautions", "run_warnings") if name in values]
    if not lines:
        return ""
    text = escape("\n".join(lines)).replace("\n", "<br>")
    colours = "background: #fff3cd; color: #4d3800"  # both, to suit dark themes too
    cell = f"<td style='{colours}'>{text}</td>"
    return f"<table width='100%' cellpadding='3' style='margin-bottom: 5px'><tr>{cell}</tr></table>"


def _month_table(values: dict[str, Any]) -> str:
    if not (losses := months_of(values)):
        remedy = tr("This answer has no months. Assess the site again to get them.")
        return remedy if "loss_pct" in values else ""
    cells = [
        f"<td align='center'><small>{tr(month.title())}</small><br><b>{loss:.1f}</b></td>"
        for month, loss in zip(MONTHS, losses)
    ]
    rows = (cells[:_MONTHS_PER_ROW], cells[_MONTHS_PER_ROW:])
    table = "".join(f"<tr>{''.join(row)}</tr>" for row in rows)
    washes = tr("with your washes") if _has_own_washes(values) else tr("without washes")
    heading = tr("Loss in each month (%), {}:").format(washes)
    return f"{heading}<table width='100%'>{table}</table>"

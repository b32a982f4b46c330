"""The site assessment report."""

from __future__ import annotations

import datetime
import platform
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .. import __version__
from ..core.dependencies import FOUNDATION, require
from ..core.feedback import Feedback
from ..estimation.assessment import Assessment
from ..readers.nrel import NREL_NAME
from . import SOURCES
from .figures import literal
from .maps import Map
from .page import Page
from .validation import METHOD_NAMES, add_validation
from .variogram import variogram_figure

MOST_DETAILED = 50
_NEAREST, _LOCAL = 5, 20
_SUMMARY = {
    "name": "Site",
    "loss_pct": "Loss (%)",
    "interval": "95% interval (%)",
    "p90_loss_pct": "P90 loss (%)",
    "nearest_id": "Nearest measured",
    "nearest_km": "Distance (km)",
    "nearest_loss_pct": "Its loss (%)",
    "borrow": "Borrow it?",
}
_CONTEXT = {
    "pm25_best": "PM2.5 (µg/m³)",
    "pm10_best": "PM10 (µg/m³)",
    "highway_km": "Highway (km)",
    "unpaved_km": "Unpaved road (km)",
    "coast_km": "Coast (km)",
}
_VERDICTS = {
    "yes": "is justified: it beats the regional mean",
    "marginal": (
        "is marginal: it is within the practical range, but not shown to beat the regional mean"
    ),
    "no": "is not justified: it is beyond the practical range",
}


def write_assessment_report(
    path: str | Path,
    found: Assessment,
    names: np.ndarray,
    title: str,
    inputs: Mapping[str, str],
    feedback: Feedback,
) -> None:
    """``names`` are the candidates'. ``inputs`` is listed at the end, with the versions."""
    table = found.table.assign(
        name=[str(n + 1 if pd.isna(name) else name) for n, name in enumerate(names)]
    )
    known = table.loss_pct.notna()
    table.loc[known, "interval"] = [
        f"{100 - row.high_pct:.1f} to {100 - row.low_pct:.1f}" for row in table[known].itertuples()
    ]
    page = Page(title)
    page.paragraph(
        f"The soiling loss to expect of a new plant, from {len(found.sites):,} measured sites. "
        "It is of the same kind as the measurements: it assumes their periods, technology and "
        "cleaning. "
        "Nine plants in ten lose no more than the P90 loss."
    )
    page.table(table, _SUMMARY, dict.fromkeys(_SUMMARY, 1))
    page.warnings(feedback.warnings)
    page.figure(_map(found, table[known]), "The candidates, and the measured sites round them.")
    page.heading("Site by site")
    for site in feedback.part(0.85, 1).each(list(table[known].head(MOST_DETAILED).itertuples())):
        _add_site(page, found, site)
    if known.sum() > MOST_DETAILED:
        page.paragraph(
            f"The first {MOST_DETAILED} of {known.sum():,} sites; the layer has them all."
        )
    _add_evidence(page, found)
    _add_record(page, found, inputs)
    page.write(path)


def _add_site(page: Page, found: Assessment, site: Any) -> None:
    lon, lat = found.lonlat[site.Index]
    page.heading(
        f"{site.name} ({abs(lat):.3f}° {'NS'[int(lat < 0)]}, {abs(lon):.3f}° {'EW'[int(lon < 0)]})",
        3,
    )
    validation = found.drift if site.method == "drift" and found.drift else found.plain
    tested = validation.residuals[validation.residuals.method == site.method]
    rows, km = found.nearest(site.Index, _LOCAL)
    local = tested[np.isin(validation.sites.rows[tested.site], found.sites.rows[rows])]
    held = f" Nearby, such intervals held {local.inside95.sum()} of {len(local)} hidden values."
    page.paragraph(
        f"{METHOD_NAMES[site.method]} gives a loss of {site.loss_pct:.1f}% (95% interval "
        f"{site.interval}%, "
        f"P90 {site.p90_loss_pct:.1f}%), with a typical error of {site.rmse_pct:.2f} points. "
        f"Borrowing {site.nearest_id}'s value, with a typical error of {site.borrow_rmse_pct:.2f} "
        f"points, {_VERDICTS[site.borrow]}." + held * bool(len(local))
    )
    rows, km = rows[:_NEAREST], km[:_NEAREST]
    sites, context = found.sites.take(rows), {name: _CONTEXT[name] for name in found.context}
    losses = [
        f"{100 - value:.1f}{' (censored)' * bool(flag)}"
        for value, flag in zip(sites.values, sites.censored)
    ]
    near = found.context.iloc[sites.rows].assign(name=list(map(str, sites.ids)), km=km, loss=losses)
    if context:
        own = found.table.loc[[site.Index], list(context)].assign(
            name="This site", km=np.nan, loss=None
        )
        near = pd.concat([own, near])
    headers = {"name": "Nearest measurements", "km": "Distance (km)", "loss": "Loss (%)", **context}
    page.table(near, headers, dict.fromkeys(headers, 1))


def _add_evidence(page: Page, found: Assessment) -> None:
    page.heading("Do the intervals hold?")
    add_validation(page, found.plain, "kriging")
    if found.drift:
        verdict = (
            "helps, and is used"
            if found.drift.best == "drift"
            else "does not help, and is not used"
        )
        page.heading(f"Drift on {', '.join(found.predictors)} {verdict}", 3)
        add_validation(page, found.drift, "drift")
    model = found.variogram.model
    caption = (
        f"How measured sites differ with distance. The model is {model}; its practical range is "
        f"{model.practical_range_km:,.0f} km."
    )
    if found.variogram.provenance["fit"] == "reml":
        caption += " It is fitted to the sites, not to the dots, which dense clusters dominate."
    if found.sites.censored.any():
        caption += " Where censored values understate the differences, it is scaled up."
    page.heading("Semi-variogram")
    page.figure(variogram_figure(found.variogram), caption)


def _add_record(page: Page, found: Assessment, inputs: Mapping[str, str]) -> None:
    sites = found.sites
    packages = [f"{name} {require(name).__version__}" for name in FOUNDATION]
    facts = {
        **inputs,
        "Soiling field": f"{sites.source['field']}, read as {sites.units}",
        "Measurements used": f"{len(sites):,}; {sites.censored.sum():,} known only as a bound",
        "Variogram fit": found.variogram.provenance["fit"],
        **({"Variogram with drift": str(found.drift.models["drift"])} if found.drift else {}),
        "Made": f"{datetime.date.today()}, by Soiling Toolbox {__version__}",
        "Packages": ", ".join([f"Python {platform.python_version()}", *packages]),
    }
    page.heading("Inputs and versions")
    page.facts(facts)
    page.heading("Sources")
    cited = [
        "uncertainty",
        *["predictors"] * bool(found.context.shape[1]),
        *["nrel"] * (sites.source["layer"] == NREL_NAME),
    ]
    page.bullets(
        [*(SOURCES[name] for name in cited), "Outlines: US Census Bureau and Natural Earth."]
    )


def _map(found: Assessment, table: pd.DataFrame) -> Any:
    lonlat, shown = found.lonlat[table.index], table.head(MOST_DETAILED)
    around = np.concatenate([found.nearest(row, _LOCAL)[0] for row in shown.index])
    drawing = Map(np.r_[lonlat, found.sites.lonlat[around]], height=5.5)
    losses = 100 - found.sites.values
    scale = drawing.colours(np.r_[losses, table.loss_pct], "soiling", "Soiling loss (%)")
    look = {"edgecolors": "black", "linewidths": 0.5, **scale}
    drawing.points(found.sites.lonlat, c=losses, s=22, label="Measured", **look)
    drawing.points(
        lonlat,
        c=table.loss_pct,
        s=190 if len(table) <= MOST_DETAILED else 40,
        marker="*",
        label="Candidate",
        **look,
    )
    backing = {"fc": "white", "ec": "none", "alpha": 0.75, "pad": 1}
    for name, xy in zip(shown.name[:20], drawing.project(lonlat)):
        drawing.axes.annotate(
            literal(name[:30]),
            xy,
            (8, 6),
            textcoords="offset points",
            size=9,
            bbox=backing,
            zorder=6,
        )
    drawing.axes.legend(loc="upper right")
    return drawing.figure

"""The reports on coupons and on their weather."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pandas as pd

from ..core.feedback import Feedback
from ..timeseries.coupons.transmittance import Transmittance
from .figures import legend, literal, new_figure
from .per_site import date_axis, panels, series_page, site_sections, stamps

_MEANS = {
    "ratio_pct": "Relative transmittance (%)",
    "spectral_ratio_pct": "Spectral soiling ratio (%)",
    "energy_loss_pct": "Energy loss (%)",
    "energy_loss_wh_day": "Energy loss (Wh a day)",
}


def write_coupon_report(path: str | Path, scanned: Transmittance, feedback: Feedback) -> None:
    """Each coupon's means, its course over time, and its mean spectrum."""
    page = series_page("Transmittance of coupons", "cleaning", scanned.coupons, feedback)
    for site, rows in site_sections(page, scanned.coupons, feedback):
        by_coupon = rows.groupby("cycle")
        means = by_coupon[list(_MEANS)].mean().assign(n=by_coupon.size())
        page.table(means.reset_index(), {"cycle": "Coupon", "n": "Dates", **_MEANS})
        page.figure(_figure(rows, "date"), "Each coupon against the clean one.")
        if scanned.spectra is not None:
            spectra = scanned.spectra[scanned.spectra.site_id == site]
            spectra = spectra.groupby(["cycle", "wavelength_nm"], as_index=False).ratio_pct.mean()
            page.figure(
                _figure(spectra, "wavelength_nm"),
                "The same by wavelength, averaged over the dates.",
            )
    page.write(path)


def _figure(rows: pd.DataFrame, along: str) -> Any:
    figure, axes = new_figure(height=2.8)
    for cycle, own in rows.groupby("cycle"):
        x = stamps(own.date) if along == "date" else own[along]
        axes.plot(x, own.ratio_pct, ".-" if along == "date" else "-", lw=1, label=literal(cycle))
    axes.set(ylabel=_MEANS["ratio_pct"], xlabel="" if along == "date" else "Wavelength (nm)")
    if along == "date":
        date_axis(axes)
    legend(axes)
    return figure


def write_weather_report(
    path: str | Path, weeks: pd.DataFrame, period_days: float, feedback: Feedback
) -> None:
    """A plot of each variable that a site has."""
    page = series_page(f"Weather by periods of {period_days:g} days", "cleaning", weeks, feedback)
    for _, rows in site_sections(page, weeks, feedback):
        known = rows.select_dtypes(float).dropna(axis=1, how="all")
        figure, plots = panels(known.shape[1], across=2, height=1.7)
        for axes, (name, values) in zip(plots, known.items()):
            axes.plot(stamps(rows.date), values, ".-", lw=1)
            axes.set_title(literal(name), size=10)
            date_axis(axes)
        page.figure(figure, "Each value stands at its period's start, under the name of its field.")
    page.write(path)

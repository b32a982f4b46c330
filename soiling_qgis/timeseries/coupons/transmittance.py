"""Glass coupons: relative transmittance, soiling ratio and energy loss (Brahma et al., 2022)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.integrate import trapezoid

from ...core.columns import chosen_column, key, labels, needed_column
from ...core.dates import DAY
from ...core.dependencies import require
from ...core.errors import SoilingError, listed
from ...core.feedback import Feedback
from ...core.numbers import as_numbers
from ...readers.dated_tables import written
from ..reading.ratios import HIGHEST_PCT
from ..reading.site_series import Series, by_site, failure
from ..seasonality.variability import month_of

CYCLE_NAMES = ("cycle", "cleaning_cycle", "coupon", "series")
_WAVELENGTH_NAMES = ("wavelength_nm", "wavelength", "nm")
_TRANSMITTANCE_NAMES = ("transmittance", "transmittance_pct", "tau")
_COLUMNS = {
    "date": object,
    "cycle": object,
    **dict.fromkeys(["ratio_pct", "loss_pct", "spot_sd_pct"], float),
    "spots": "Int64",
    **dict.fromkeys(["spectral_ratio_pct", "energy_loss_pct", "energy_loss_wh_day"], float),
}


@dataclass(frozen=True)
class Scans:
    """The fields of a table of scans, the clean coupon's name, and the band."""

    field: str | None = None
    cycle_field: str | None = None
    spot_field: str | None = None
    wavelength_field: str | None = None
    reference: str = "clean"
    reference_field: str | None = None  # the clean coupon's values, if they have a column
    from_nm: float = 350
    to_nm: float = 1000


@dataclass(frozen=True)
class Module:
    """The module of Eqs. 5–8. ``sun_hours`` has one value, or one for each month."""

    isc_a: float | None = None
    voc_v: float | None = None
    fill_factor: float | None = None
    sun_hours: Sequence[float] | None = None

    def clean_wh_day(self) -> np.ndarray:
        """In each month; NaN if no module is given."""
        given = [self.isc_a, self.voc_v, self.fill_factor, self.sun_hours]
        if all(value is None for value in given):
            return np.full(12, np.nan)
        hours = np.asarray(self.sun_hours or [], float)
        if None in given or len(hours) not in (1, 12) or not ((hours >= 0) & (hours <= 24)).all():
            raise SoilingError(
                "The energy loss in Wh needs ISC_A, VOC_V, FILL_FACTOR, and SUN_HOURS as one "
                "number or twelve, from 0 to 24. Give them all, or none."
            )
        return np.prod(np.array(given[:3], float)) * np.broadcast_to(hours, 12)


class Transmittance(NamedTuple):
    coupons: pd.DataFrame  # a row per site, date and coupon
    spectra: pd.DataFrame | None  # and per wavelength


def spectral_weights(
    response: pd.DataFrame | None, nm: np.ndarray, feedback: Feedback
) -> np.ndarray | None:
    """Eq. 10's direct spectrum times the spectral response; None if pvlib is needed and absent."""
    own: dict[str, np.ndarray] = {}
    if response is not None:
        at = as_numbers(needed_column(response, "RESPONSE", None, *_WAVELENGTH_NAMES))
        needed_column(response, "RESPONSE", None, "response", "sr", "spectral_response")
        for name, *others in ("response", "sr", "spectral_response"), ("irradiance",):
            if (cells := chosen_column(response, None, name, *others)) is not None:
                curve = pd.Series(as_numbers(cells), at).dropna().groupby(level=0).mean()
                own[name] = np.interp(nm, curve.index, curve, 0, 0) if len(curve) else nm * 0
    if len(own) < 2:
        try:
            spectrum = require("pvlib").spectrum
        except SoilingError as error:
            feedback.warn(f"The spectral soiling ratio is NULL. {error}")
            return None
        own.setdefault("irradiance", spectrum.get_reference_spectra(nm).direct.to_numpy())
        own.setdefault("response", spectrum.get_example_spectral_response(nm).to_numpy())
    if not (weights := own["irradiance"] * own["response"]).sum() > 0:
        raise SoilingError("The spectral response is zero over the band. Give wavelengths in nm.")
    return weights


def transmittance(
    series: Series, scans: Scans, response: pd.DataFrame | None, module: Module
) -> Transmittance:
    """Each soiled coupon against the clean one, on each date."""
    if not 0 < scans.from_nm < scans.to_nm <= 4000:
        raise SoilingError("The band is empty. Set FROM_NM below TO_NM, within 4000 nm.")
    clean_wh = module.clean_wh_day()
    rows = series.whole(lambda cells: _columns(series, scans, cells))
    grid, weights = np.arange(scans.from_nm, scans.to_nm + 0.5), None
    if spectral := rows.nm.notna().any():
        rows, weights = rows[rows.nm.notna()], spectral_weights(response, grid, series.feedback)
    spectra: list[pd.DataFrame] = []

    def coupon(scan: pd.DataFrame, names: dict) -> dict:
        try:
            spots = _spots(scan, scans, series.feedback)
        except SoilingError as error:
            return {**names, **failure(error)}
        curve = spots.mean(axis=1)
        spectra.append(pd.DataFrame({**names, "wavelength_nm": curve.index, "ratio_pct": curve}))
        found = {**names, **_averages(spots), **_energy(curve, grid, weights)}
        month = month_of(scan.clock.iloc[0] // DAY) % 12
        return {**found, "energy_loss_wh_day": found["energy_loss_pct"] / 100 * clean_wh[month]}

    def coupons(site: str, own: pd.DataFrame) -> Iterator[dict]:
        for (date, cycle), scan in _relative(own, scans).groupby(["date", "cycle"]):
            yield coupon(scan, {"site_id": site, "date": date, "cycle": cycle})

    dated = rows.assign(date=written(rows.clock.to_numpy(), rows.offset.to_numpy()))
    table = series.each_site(by_site(dated), coupons, _COLUMNS)
    return Transmittance(
        table, pd.concat(spectra, ignore_index=True) if spectral and spectra else None
    )


def _columns(series: Series, scans: Scans, cells: pd.DataFrame) -> dict:
    values = series.numbers(needed_column(cells, "FIELD", scans.field, *_TRANSMITTANCE_NAMES))
    nm = chosen_column(cells, scans.wavelength_field, *_WAVELENGTH_NAMES)
    spot = chosen_column(cells, scans.spot_field, "spot")
    clean = chosen_column(cells, scans.reference_field)
    cycle = needed_column(cells, "CYCLE_FIELD", scans.cycle_field, *CYCLE_NAMES)
    return {
        "cycle": pd.Series(labels(cycle)).fillna("unnamed").to_numpy(),
        "spot": "1" if spot is None else pd.Series(labels(spot)).fillna("unnamed").to_numpy(),
        "nm": np.nan if nm is None else series.numbers(nm),
        "value": np.where(values >= 0, values, np.nan),
        "clean": np.nan if clean is None else series.numbers(clean),
    }


def _relative(rows: pd.DataFrame, scans: Scans) -> pd.DataFrame:
    """Eq. 3, against the clean scan of the same date, or else the nearest in time."""
    rows = rows.assign(nm=rows.nm.fillna(scans.from_nm))
    if not scans.reference_field:
        names = rows.cycle.unique()
        is_clean = rows.cycle.isin([name for name in names if key(name) == key(scans.reference)])
        references = rows[is_clean].dropna(subset="value").groupby(["clock", "nm"]).value.mean()
        if references.empty or is_clean.all():
            raise SoilingError(
                f"A clean coupon named '{scans.reference}' and a soiled one are both needed; there "
                f"are {listed(names)}. Set REFERENCE to the clean one's name."
            )
        rows, dates = rows[~is_clean].copy(), references.index.unique("clock").to_numpy()
        for clock, scan in rows.groupby("clock"):
            clean = references[dates[np.abs(dates - clock).argmin()]]
            rows.loc[scan.index, "clean"] = np.interp(scan.nm, clean.index, clean, np.nan, np.nan)
    return rows.assign(ratio_pct=100 * rows.value / rows.clean.where(rows.clean > 0))


def _spots(scan: pd.DataFrame, scans: Scans, feedback: Feedback) -> pd.DataFrame:
    """A column per spot, and a row per wavelength in the band, evenly spaced."""
    inside = scan[scan.nm.between(scans.from_nm, scans.to_nm)].dropna(subset="ratio_pct")
    if inside.empty:
        raise SoilingError(
            f"Nothing was measured from {scans.from_nm:g} to {scans.to_nm:g} nm on both this "
            "coupon and the clean one. Give wavelengths in nm."
        )
    spots = inside.groupby(["nm", "spot"]).ratio_pct.mean().unstack()
    steps, (first, last) = np.diff(spots.index), spots.index[[0, -1]]
    if len(steps) and last - first < 0.95 * (scans.to_nm - scans.from_nm):
        feedback.warn(f"Some scans cover only {first:g}–{last:g} nm, and are averaged over that.")
    if spots.isna().any(axis=None) or (len(steps) and np.ptp(steps) > 1e-6):
        even = np.linspace(first, last, int(np.ceil(last - first)) + 1)
        known = {name: spot.dropna() for name, spot in spots.items()}
        spots = pd.DataFrame({n: np.interp(even, s.index, s) for n, s in known.items()}, even)
    if not 2 < (mean := spots.to_numpy().mean()) <= HIGHEST_PCT:
        raise SoilingError(
            f"It passes {mean:.3g}% of the clean coupon's light. Check REFERENCE, and that both "
            "are in one unit."
        )
    return spots


def _averages(spots: pd.DataFrame) -> dict:
    means = spots.mean()
    return {
        "ratio_pct": means.mean(),
        "loss_pct": 100 - means.mean(),
        "spot_sd_pct": means.std(),
        "spots": len(means),
    }


def _energy(curve: pd.Series, grid: np.ndarray, weights: np.ndarray | None) -> dict[str, float]:
    """Eq. 10 over the measured band. Without a spectrum, the loss is the transmittance's."""
    inside = (grid >= curve.index[0]) & (grid <= curve.index[-1])
    if weights is None or inside.sum() < 2 or not weights[inside].any():
        return {"energy_loss_pct": 100 - curve.mean()}
    passed = np.interp(grid[inside], curve.index, curve) * weights[inside]
    ratio = trapezoid(passed) / trapezoid(weights[inside])
    return {"spectral_ratio_pct": ratio, "energy_loss_pct": 100 - ratio}

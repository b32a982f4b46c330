"""Glass coupons: relative transmittance, soiling ratio and energy loss (Brahma et al., 2022)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.integrate import trapezoid

from ...core.columns import chosen_column, key, labels, needed_column
from ...core.dates import DAY, month_of
from ...core.dependencies import require
from ...core.errors import SoilingError, listed
from ...core.feedback import Feedback
from ...core.messages import Message, Remedy, message_of
from ...core.numbers import as_numbers
from ...readers.dated_tables import written
from ..reading.ratios import HIGHEST_PCT
from ..reading.site_series import SiteSeries, by_site, failure
from . import options
from .grouping import CYCLE_NAMES

_WAVELENGTH_NAMES = ("wavelength_nm", "wavelength", "nm")
_RESPONSE_NAMES = ("response", "sr", "spectral_response")

# A coupon that seems to pass under this share of the clean one's light has its values as fractions,
# where the clean one has percentages.
_LOWEST_PCT = 2
_TRANSMITTANCE_NAMES = ("transmittance", "transmittance_pct", "tau")
_COLUMNS = {
    "date": object,
    "cycle": object,
    **dict.fromkeys(["ratio_pct", "loss_pct", "spot_sd_pct"], float),
    "spots": "Int64",
    **dict.fromkeys(["spectral_ratio_pct", "energy_loss_pct", "energy_loss_wh_day"], float),
}


def _spectral_weights(
    table: pd.DataFrame | None, nm: np.ndarray, feedback: Feedback
) -> np.ndarray | None:
    """The sun's spectrum times the spectral response; None if pvlib is needed and absent.

    Parameters
    ----------
    table
        ``wavelength_nm`` and ``response``, and perhaps ``irradiance``, each in any scale. What it
        lacks comes from pvlib: a crystalline silicon cell, and ASTM G173's direct spectrum.
    nm
        The wavelengths to give a weight, in nm.
    """
    response = irradiance = None
    if table is not None:
        table_nm = as_numbers(needed_column(table, "RESPONSE", None, *_WAVELENGTH_NAMES))
        cells = needed_column(table, "RESPONSE", None, *_RESPONSE_NAMES)
        response = _resampled(cells, table_nm, nm)
        if (cells := chosen_column(table, None, "irradiance")) is not None:
            irradiance = _resampled(cells, table_nm, nm)

    if irradiance is None:
        try:
            spectrum = require("pvlib").spectrum
        except SoilingError as error:
            feedback.warn("The spectral soiling ratio is NULL. " + message_of(error))
            return None
        irradiance = spectrum.get_reference_spectra(nm).direct.to_numpy()
        if response is None:
            response = spectrum.get_example_spectral_response(nm).to_numpy()

    weights = irradiance * response
    if not weights.sum() > 0:
        raise SoilingError("The spectral response is zero over the band. Give wavelengths in nm.")
    return weights


def _resampled(cells: pd.Series, table_nm: np.ndarray, nm: np.ndarray) -> np.ndarray:
    """A column of the table at the wavelengths ``nm``. Beyond the table it is zero."""
    known = pd.Series(as_numbers(cells), table_nm).dropna()
    curve = known.groupby(level=0).mean()
    if curve.empty:
        return np.zeros(len(nm))
    return np.interp(nm, curve.index, curve, left=0, right=0)


class Transmittance(NamedTuple):
    coupons: pd.DataFrame  # a row per site, date and coupon
    spectra: pd.DataFrame | None  # and per wavelength


def transmittance(
    series: SiteSeries,
    *,
    field: str | None = None,
    cycle_field: str | None = None,
    spot_field: str | None = None,
    wavelength_field: str | None = None,
    reference: str = options.REFERENCE.default,
    reference_field: str | None = None,
    from_nm: float = options.FROM_NM.default,
    to_nm: float = options.TO_NM.default,
    isc_a: float | None = options.ISC_A.default,
    voc_v: float | None = options.VOC_V.default,
    fill_factor: float | None = options.FILL_FACTOR.default,
    sun_hours: Sequence[float] | None = None,
    response: pd.DataFrame | None = None,
) -> Transmittance:
    """Each soiled coupon against the clean one, on each date.

    Parameters
    ----------
    series
        The scans. Without wavelengths, they are band means.
    field, cycle_field, spot_field, wavelength_field
        The columns of transmittance, coupon, spot and nm, if they have none of the usual names.
    reference
        The name of the clean coupon.
    reference_field
        The column of the clean coupon's values instead, if they have one of their own.
    from_nm, to_nm
        The band to average over, in nm.
    isc_a, voc_v, fill_factor
        The short-circuit current in A, open-circuit voltage in V, and fill factor from 0 to 1 of
        the module whose energy loss in Wh Eqs. 5–8 give. Give them and ``sun_hours``, or none.
    sun_hours
        The peak sun hours a day: one value, or one for each month from January.
    response
        The table of ``_spectral_weights``.
    """
    options.FROM_NM.check(from_nm)
    options.TO_NM.check(to_nm)
    if from_nm >= to_nm:
        raise SoilingError("The band is empty." + Remedy("Set {FROM_NM} below {TO_NM}."))
    clean_wh = _clean_wh_day(isc_a, voc_v, fill_factor, sun_hours)

    def columns(cells: pd.DataFrame) -> dict:
        values = series.numbers(needed_column(cells, "FIELD", field, *_TRANSMITTANCE_NAMES))
        nm = chosen_column(cells, wavelength_field, *_WAVELENGTH_NAMES)
        spot = chosen_column(cells, spot_field, "spot")
        clean = chosen_column(cells, reference_field)
        cycle = needed_column(cells, "CYCLE_FIELD", cycle_field, *CYCLE_NAMES)
        return {
            "cycle": _names(cycle),
            "spot": "1" if spot is None else _names(spot),
            "nm": np.nan if nm is None else series.numbers(nm),
            "value": np.where(values >= 0, values, np.nan),
            "clean": np.nan if clean is None else series.numbers(clean),
        }

    rows = series.whole(columns)
    band_nm = np.arange(from_nm, to_nm + 0.5)
    weights = None
    has_spectra = rows.nm.notna().any()
    if has_spectra:
        rows = rows.dropna(subset="nm")
        weights = _spectral_weights(response, band_nm, series.feedback)
    spectra: list[pd.DataFrame] = []

    def coupon(scan: pd.DataFrame, names: dict) -> dict:
        try:
            spots = _spots(scan, from_nm, to_nm, series.feedback)
        except SoilingError as error:
            return {**names, **failure(error)}
        curve = spots.mean(axis=1)
        spectra.append(pd.DataFrame({**names, "wavelength_nm": curve.index, "ratio_pct": curve}))
        energy = _energy(curve, band_nm, weights)
        month = month_of(scan.clock.iloc[0] // DAY) % 12
        energy["energy_loss_wh_day"] = energy["energy_loss_pct"] / 100 * clean_wh[month]
        return {**names, **_averages(spots), **energy}

    def coupons(site: str, site_rows: pd.DataFrame) -> Iterator[dict]:
        scans = site_rows.assign(nm=site_rows.nm.fillna(from_nm))
        if not reference_field:
            scans = _beside_the_clean_coupon(scans, reference)
        for (date, cycle), scan in _relative(scans).groupby(["date", "cycle"]):
            yield coupon(scan, {"site_id": site, "date": date, "cycle": cycle})

    dates = written(rows.clock.to_numpy(), rows.offset.to_numpy())
    table = series.each_site(by_site(rows.assign(date=dates)), coupons, _COLUMNS)
    if not (has_spectra and spectra):
        return Transmittance(table, spectra=None)
    return Transmittance(table, pd.concat(spectra, ignore_index=True))


def _clean_wh_day(
    isc_a: float | None,
    voc_v: float | None,
    fill_factor: float | None,
    sun_hours: Sequence[float] | None,
) -> np.ndarray:
    """Isc × Voc × fill factor × sun hours, in each month; NaN if no module is given."""
    options.ISC_A.check(isc_a)
    options.VOC_V.check(voc_v)
    options.FILL_FACTOR.check(fill_factor)
    ratings = np.array([isc_a, voc_v, fill_factor], float)
    lacking = np.isnan(ratings)
    if lacking.all() and sun_hours is None:
        return np.full(12, np.nan)
    hours = np.asarray(sun_hours or [], float)
    are_hours = ((hours >= 0) & (hours <= 24)).all()
    if lacking.any() or len(hours) not in (1, 12) or not are_hours:
        raise SoilingError(
            Message(
                "The energy loss in Wh needs {ISC_A}, {VOC_V}, {FILL_FACTOR}, and {SUN_HOURS} as "
                "one number or twelve, from 0 to 24. Give them all, or none."
            )
        )
    power_w = ratings.prod()
    return power_w * np.broadcast_to(hours, 12)


def _names(cells: pd.Series) -> np.ndarray:
    return pd.Series(labels(cells)).fillna("unnamed").to_numpy()


def _relative(rows: pd.DataFrame) -> pd.DataFrame:
    """Eq. 3: each soiled coupon's transmittance, in percent of the clean one's."""
    clean = rows.clean.where(rows.clean > 0)
    return rows.assign(ratio_pct=100 * rows.value / clean)


def _beside_the_clean_coupon(rows: pd.DataFrame, reference: str) -> pd.DataFrame:
    """The soiled coupons' rows, with ``clean`` from the clean scan that is nearest in time."""
    names = rows.cycle.unique()
    is_clean = rows.cycle.isin([name for name in names if key(name) == key(reference)])
    clean_rows = rows[is_clean].dropna(subset="value")
    if clean_rows.empty or is_clean.all():
        raise SoilingError(
            f"A clean coupon named '{reference}' and a soiled one are both needed; there are "
            f"{listed(names)}." + Remedy("Set {REFERENCE} to the clean one's name.")
        )
    clean_scans = clean_rows.groupby(["clock", "nm"]).value.mean()
    clean_times = clean_scans.index.unique("clock").to_numpy()
    soiled = rows[~is_clean].copy()
    for clock, scan in soiled.groupby("clock"):
        nearest = clean_times[np.abs(clean_times - clock).argmin()]
        clean = clean_scans[nearest]
        at_its_wavelengths = np.interp(scan.nm, clean.index, clean, left=np.nan, right=np.nan)
        soiled.loc[scan.index, "clean"] = at_its_wavelengths
    return soiled


def _spots(scan: pd.DataFrame, from_nm: float, to_nm: float, feedback: Feedback) -> pd.DataFrame:
    """A column per spot, and a row per wavelength in the band, evenly spaced."""
    in_band = scan.nm.between(from_nm, to_nm)
    measured = scan[in_band].dropna(subset="ratio_pct")
    if measured.empty:
        raise SoilingError(
            f"Nothing was measured from {from_nm:g} to {to_nm:g} nm on both this "
            "coupon and the clean one. Give wavelengths in nm."
        )
    spots = measured.groupby(["nm", "spot"]).ratio_pct.mean().unstack()
    if len(spots) > 1:
        first, last = spots.index[[0, -1]]
        if last - first < 0.95 * (to_nm - from_nm):
            feedback.warn(
                f"Some scans cover only {first:g}–{last:g} nm, and are averaged over that."
            )
        spots = _evenly_spaced(spots)
    mean_pct = spots.to_numpy().mean()
    if not _LOWEST_PCT < mean_pct <= HIGHEST_PCT:
        raise SoilingError(
            f"It passes {mean_pct:.3g}% of the clean coupon's light."
            + Remedy("Check {REFERENCE}, and that both are in one unit.")
        )
    return spots


def _evenly_spaced(spots: pd.DataFrame) -> pd.DataFrame:
    """Uneven or incomplete scans at every nm, so that a plain mean weighs the band evenly."""
    is_even = np.ptp(np.diff(spots.index)) <= 1e-6
    if is_even and spots.notna().all(axis=None):
        return spots
    first, last = spots.index[[0, -1]]
    steps = int(np.ceil(last - first))
    even_nm = np.linspace(first, last, steps + 1)
    resampled = {}
    for name, spot in spots.items():
        known = spot.dropna()
        resampled[name] = np.interp(even_nm, known.index, known)
    return pd.DataFrame(resampled, even_nm)


def _averages(spots: pd.DataFrame) -> dict:
    means = spots.mean()
    return {
        "ratio_pct": means.mean(),
        "loss_pct": 100 - means.mean(),
        "spot_sd_pct": means.std(),
        "spots": len(means),
    }


def _energy(curve: pd.Series, band_nm: np.ndarray, weights: np.ndarray | None) -> dict[str, float]:
    """Eq. 10, ∫ τ E SR dλ ÷ ∫ E SR dλ, over the part of the band that was measured.

    Without a spectrum, the loss is the transmittance's.
    """
    first, last = curve.index[[0, -1]]
    measured = (band_nm >= first) & (band_nm <= last)
    if weights is None or measured.sum() < 2 or not weights[measured].any():
        return {"energy_loss_pct": 100 - curve.mean()}
    passed_pct = np.interp(band_nm[measured], curve.index, curve)
    weights = weights[measured]
    ratio_pct = trapezoid(passed_pct * weights) / trapezoid(weights)
    return {"spectral_ratio_pct": ratio_pct, "energy_loss_pct": 100 - ratio_pct}

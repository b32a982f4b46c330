"""How much each wavelength matters to a module (Brahma et al., 2022, Eq. 10)."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.columns import chosen_column, needed_column
from ...core.dependencies import require
from ...core.errors import SoilingError
from ...core.feedback import Feedback
from ...core.messages import message_of
from ...core.numbers import as_numbers

WAVELENGTH_NAMES = ("wavelength_nm", "wavelength", "nm")
_RESPONSE_NAMES = ("response", "sr", "spectral_response")


def spectral_weights(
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
        table_nm = as_numbers(needed_column(table, "RESPONSE", None, *WAVELENGTH_NAMES))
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

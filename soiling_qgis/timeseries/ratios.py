"""Ready soiling ratios in a series: their unit, and their outliers."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from ..core.columns import needed_column
from ..core.errors import SoilingError, listed
from ..core.units import read_soiling
from .series import Series

RATIO_NAMES = ("ratio_pct", "soiling_ratio", "soiling_ratio_pct", "ratio", "sr", "loss_pct")
LOWEST_PCT, HIGHEST_PCT = 20.0, 120.0
SPIKE_PCT = 25.0


class Ratios:
    """Reads a soiling field as it comes, and settles its unit once all of it is known."""

    def __init__(self, series: Series, field: str | None, units: str, other: bool = False) -> None:
        if units == "other" and not other:
            raise SoilingError(
                "This needs soiling. Set UNITS to ratio, ratio_pct, loss or loss_pct."
            )
        self.series, self.field, self.units, self.name = series, field, units, ""

    def raw(self, cells: pd.DataFrame) -> np.ndarray:
        column = needed_column(cells, "FIELD", self.field, *RATIO_NAMES)
        percent = column.dtype.kind != "f" and column.astype(str).str.endswith("%").any()
        self.name = f"{column.name}%" if percent else self.name or str(column.name)
        return self.series.numbers(column)

    def converted(self, raw: Mapping[str, pd.Series]) -> dict[str, pd.Series]:
        """Each site's values as ``ratio_pct``. A site whose values fit no unit is marked failed."""
        feedback, usable = self.series.feedback, {s: v for s, v in raw.items() if v.notna().any()}
        units, found, odd = self._common_units(usable), {}, []
        for site, values in usable.items():
            for tried in units, self.units:
                try:
                    read = read_soiling(
                        values.rename(self.name), tried, feedback.muted(), series=True
                    )
                except SoilingError as error:
                    reason = str(error)
                else:
                    found[site] = pd.Series(read.ratio_pct, values.index)
                    odd += [f"{site} as {read.units}"] * (read.units != units)
                    break
            else:
                self.series.failed[site] = reason
        if not found:
            empty = f"Field '{self.name}' has no values. Choose the field that holds soiling."
            raise SoilingError(reason if usable else empty)
        if odd:
            feedback.warn(f"The sites differ in the unit of '{self.name}'. Reading {listed(odd)}.")
        return found

    def _common_units(self, raw: Mapping[str, pd.Series]) -> str:
        if raw and self.units == "auto":
            values = pd.concat(raw.values()).rename(self.name)
            with suppress(SoilingError):
                return read_soiling(values, "auto", self.series.feedback, series=True).units
        return self.units


def outliers(daily_pct: pd.Series) -> pd.Series:
    """True on days with an impossible ratio, or one far from the median of the week round it.

    The index is the day number.
    """
    impossible = (daily_pct < LOWEST_PCT) | (daily_pct > HIGHEST_PCT)
    dated = daily_pct.mask(impossible).set_axis(pd.to_datetime(daily_pct.index, unit="D"))
    week = dated.rolling("7D", center=True, min_periods=3).median().to_numpy()
    return impossible | ((daily_pct - week).abs() > SPIKE_PCT)

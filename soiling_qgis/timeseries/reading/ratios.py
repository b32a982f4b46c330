"""Ready soiling ratios in a series: their unit, and their outliers."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from ...core.columns import key, needed_column
from ...core.errors import SoilingError, counted, listed
from ...core.messages import Remedy, message_of
from ...core.units import read_soiling, to_ratio_pct
from ...readers.loggers import sensor_column, unit_in_header
from .record import Record
from .site_series import SiteSeries

RATIO_NAMES = ("ratio_pct", "soiling_ratio", "soiling_ratio_pct", "ratio", "sr", "loss_pct")
# A ratio outside these limits comes from a fault, shade or snow, and not from soiling.
LOWEST_PCT, HIGHEST_PCT = 20.0, 120.0
# Dirt does not come and go by this many points within a week, so such a day is an outlier.
SPIKE_PCT = 25.0
USE_PLANT_SOILING = (
    "It holds all of a plant's losses, and not only soiling. Run 'Plant soiling' (plantsoiling) "
    "on it, which separates them."
)
_PERFORMANCE = re.compile(r"(^|_)(perf(ormance)?_?(index|ratio)|p[ir]|normali[sz]ed_energy)(_|$)")
_SAMPLE = 100_000  # values of a site, which are ample to tell their unit


def names_performance(name: object) -> bool:
    """Whether a field is named like a plant's performance index."""
    return bool(_PERFORMANCE.search(key(name)))


class Ratios:
    """Reads a soiling field as it comes, and settles its unit once all of it is known.

    ``allow_other`` accepts the unit ``other``, which is any quantity taken as it stands.
    """

    def __init__(
        self, series: SiteSeries, field: str | None, units: str, allow_other: bool = False
    ) -> None:
        if units == "other" and not allow_other:
            raise SoilingError(
                "This needs soiling." + Remedy("Set {UNITS} to ratio, ratio_pct, loss or loss_pct.")
            )
        self.series, self.field, self.units, self.name = series, field, units, ""

    def raw(self, cells: pd.DataFrame) -> np.ndarray:
        """The field's numbers, in its own unit."""
        column = sensor_column(cells, self.field, *RATIO_NAMES)
        if column is None:
            column = needed_column(cells, "FIELD", None, *RATIO_NAMES)
        if names_performance(column.name) and self.units != "other":
            self.series.warn_once(f"'{column.name}' is a performance index. {USE_PLANT_SOILING}")
        may_be_text = column.dtype.kind != "f"
        has_percent_signs = may_be_text and column.astype(str).str.endswith("%").any()
        if has_percent_signs or unit_in_header(column) == "pct":
            self.name = f"{column.name}%"
        self.name = self.name or str(column.name)
        return self.series.numbers(column)

    def settle(self, records: dict[str, Record]) -> None:
        """Give each record its channel ``ratio``, in percent and without impossible readings.

        An impossible value that is its day's only one stays, to be counted as an outlying day.
        """
        raw = {site: record.rows.values["ratio"] for site, record in records.items()}
        units, dropped = self._units_of(raw), 0
        for site, record in records.items():
            seconds, ratio_pct = record.rows.seconds, raw.pop(site)
            ratio_pct = (
                to_ratio_pct(ratio_pct, units[site]) if site in units else ratio_pct * np.nan
            )
            impossible = (ratio_pct < LOWEST_PCT) | (ratio_pct > HIGHEST_PCT)
            if record.is_daily:
                impossible &= pd.Series(seconds).duplicated(keep=False).to_numpy()
            dropped += int(impossible.sum())
            usable = np.where(impossible, np.nan, ratio_pct)
            records[site] = record.with_channel("ratio", seconds, usable)
        if dropped:
            self.series.feedback.warn(
                f"{counted(dropped, 'row')} with an impossible ratio in '{self.name}', outside "
                f"{LOWEST_PCT:g}–{HIGHEST_PCT:g}%: taken as missing."
            )

    def converted(self, raw: Mapping[str, pd.Series]) -> dict[str, pd.Series]:
        """Each site's values as ``ratio_pct``. A site whose values fit no unit is marked failed."""
        units = self._units_of({site: values.to_numpy() for site, values in raw.items()})
        return {
            site: pd.Series(to_ratio_pct(raw[site].to_numpy(), unit), raw[site].index)
            for site, unit in units.items()
        }

    def _units_of(self, raw: Mapping[str, np.ndarray]) -> dict[str, str]:
        """The unit at each site that has values: the table's, if they fit it, or else their own."""
        feedback = self.series.feedback
        samples = {site: self._sample(values) for site, values in raw.items()}
        samples = {site: sample for site, sample in samples.items() if len(sample)}
        common = self._common_units(samples)
        by_site = {}
        reason = f"Field '{self.name}' has no values. Choose the field that holds soiling."
        for site, sample in samples.items():
            for tried in common, self.units:
                try:
                    soiling = read_soiling(sample, tried, feedback.muted(), series=True)
                    by_site[site] = soiling.units
                    break
                except SoilingError as error:
                    reason = message_of(error)
            else:
                self.series.failed[site] = reason
        if raw and not by_site:
            raise SoilingError(reason)
        odd = [f"{site} as {units}" for site, units in by_site.items() if units != common]
        if odd:
            feedback.warn(f"The sites differ in the unit of '{self.name}'. Reading {listed(odd)}.")
        return by_site

    def _sample(self, values: np.ndarray) -> pd.Series:
        """Values to tell the unit by. Zeros say nothing: sensors write them at night."""
        known = values[~np.isnan(values)]
        telling = known[known != 0] if known.any() else known
        return pd.Series(telling[:: len(telling) // _SAMPLE + 1], name=self.name)

    def _common_units(self, samples: Mapping[str, pd.Series]) -> str:
        if samples and self.units == "auto":
            values = pd.concat(samples.values()).rename(self.name)
            with suppress(SoilingError):
                return read_soiling(values, "auto", self.series.feedback, series=True).units
        return self.units


def outliers(daily_pct: pd.Series) -> pd.Series:
    """True on days with an impossible ratio, or one far from the median of the week round it.

    This is a running-median filter with a fixed threshold. The index is the day number.
    """
    impossible = (daily_pct < LOWEST_PCT) | (daily_pct > HIGHEST_PCT)
    dated = daily_pct.mask(impossible).set_axis(pd.to_datetime(daily_pct.index, unit="D"))
    week = dated.rolling("7D", center=True, min_periods=3).median().to_numpy()
    return impossible | ((daily_pct - week).abs() > SPIKE_PCT)

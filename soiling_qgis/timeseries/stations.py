"""Soiling stations: from currents or daily ratios to each site's ratio and rate."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.columns import chosen_column, flags, needed_column
from ..core.dates import DAY, as_dates
from ..core.errors import SoilingError, check_choice, counted, listed
from ..core.files import TableFile
from ..core.numbers import as_numbers
from . import DETECTION
from .clock import HOUR, Clock, nominal_offset, solar_offset
from .daily import Filters, daily_ratios
from .hourly import Record, hourly
from .irradiance import plane_of_array
from .linked import Rain
from .rates import FEWEST_VALUES, detect_cleanings, dry_periods, period_slopes, site_rate
from .ratios import LOWEST_PCT, Ratios
from .series import UNNAMED, Series, by_site, failure, typed_table

_CLEAN_NAMES = ("isc_clean", "isc_clean_a", "isc_cleaned", "clean_isc", "isc_control", "clean")
_SOILED_NAMES = ("isc_soiled", "isc_soiled_a", "isc_dirty", "soiled_isc", "soiled")
_RATES = dict.fromkeys(["rate_pct_day", "rate_low_pct_day", "rate_high_pct_day"], float)
_DATES = {"start_date": object, "end_date": object}
DROPPED = [
    "dropped_rows",
    *(f"dropped_{name}_hours" for name in ("window", "irradiance", "clean", "outlier")),
    "dropped_outlier_days",
]
_SITE_COLUMNS = {
    **dict.fromkeys(["ratio_pct", "loss_pct", "weighted_ratio_pct"], float),
    **_RATES,
    **dict.fromkeys(["dry_periods", "cleanings", "days"], "Int64"),
    **_DATES,
    "irradiance": object,
    "utc_offset_h": float,
    **dict.fromkeys(["rows", *DROPPED], "Int64"),
}
_PERIOD_COLUMNS = {"site_id": object, **_DATES, "days": int, "n": int, "start_pct": float, **_RATES}
_DAY_COLUMNS = ["site_id", "date", "ratio_pct", "hours", "insolation_kwh_m2", "rain_mm", "event"]


@dataclass(frozen=True)
class Sensors:
    """The fields that are not under their usual names, and the plane that the cells lie in."""

    clean_field: str | None = None
    soiled_field: str | None = None
    poa_field: str | None = None
    ghi_field: str | None = None
    field: str | None = None  # ready ratios, instead of currents
    units: str = "auto"
    tilt: float | None = None
    azimuth: float | None = None


@dataclass(frozen=True)
class Events(Rain):
    """What ends a dry period."""

    cleanings: pd.DataFrame | TableFile | None = None
    cleaned_field: str | None = None
    detect: str = "auto"
    dry_days: int = 14


class StationMetrics(NamedTuple):
    sites: pd.DataFrame
    days: pd.DataFrame
    periods: pd.DataFrame


@dataclass
class Stations:
    """The analysis of one table. Call ``metrics``."""

    series: Series
    sensors: Sensors = field(default_factory=Sensors)
    events: Events = field(default_factory=Events)
    filters: Filters = field(default_factory=Filters)
    clock: Clock = field(default_factory=Clock)

    def metrics(self) -> StationMetrics:
        """A row per site, per site and day, and per dry period."""
        check_choice("DETECT", self.events.detect, DETECTION)
        self._ratios = Ratios(self.series, self.sensors.field, self.sensors.units)
        records = hourly(self.series, self._channels, self.clock)
        raw = {site: record.mean("ratio") for site, record in records.items()}
        self._ready = self._ratios.converted(raw) if self._ratios.name and raw else {}
        self._rain = self.events.rain_records(self.series, records, self.clock.zone)
        self._log = self._logged(records)
        self._days: list[pd.DataFrame] = []
        self._periods: list[dict] = []
        sites = self.series.each_site(records, self._site, _SITE_COLUMNS)
        days = pd.concat(self._days or [pd.DataFrame(columns=_DAY_COLUMNS)], ignore_index=True)
        return StationMetrics(sites, days, typed_table(self._periods, _PERIOD_COLUMNS))

    def _channels(self, cells: pd.DataFrame) -> dict[str, np.ndarray]:
        series, sensors, events = self.series, self.sensors, self.events
        found = self._soiling(cells)
        for name, given in ("poa", sensors.poa_field), ("ghi", sensors.ghi_field):
            if (
                light := chosen_column(cells, given, f"{name}_wm2", f"{name}_w_m2", name)
            ) is not None:
                found[name] = series.quantity(light, "irradiance")
        found.update(events.rain_channel(series, cells))
        if (cleaned := chosen_column(cells, events.cleaned_field, "was_cleaned")) is not None:
            found["cleaned"] = flags(cleaned).astype(float)
        return found

    def _soiling(self, cells: pd.DataFrame) -> dict[str, np.ndarray]:
        sensors = self.sensors
        clean = chosen_column(cells, sensors.clean_field, *_CLEAN_NAMES)
        if sensors.field and (sensors.clean_field or sensors.soiled_field):
            raise SoilingError("Give either the two currents or ready ratios in FIELD, not both.")
        if sensors.field or (clean is None and not sensors.soiled_field):
            try:
                return {"ratio": self._ratios.raw(cells)}
            except SoilingError as error:
                raise SoilingError(
                    f"{error} For currents, set CLEAN_FIELD and SOILED_FIELD."
                ) from None
        first = self.series.numbers(
            needed_column(cells, "CLEAN_FIELD", sensors.clean_field, *_CLEAN_NAMES)
        )
        second = self.series.numbers(
            needed_column(cells, "SOILED_FIELD", sensors.soiled_field, *_SOILED_NAMES)
        )
        # Only pairs count, lest a cloud pass while one cell is not read.
        paired = (first >= 0) & (second >= first * LOWEST_PCT / 100)
        return {
            "clean": np.where(paired, first, np.nan),
            "soiled": np.where(paired, second, np.nan),
        }

    def _logged(self, records: dict[str, Record]) -> dict[str, np.ndarray]:
        """Each site's cleaning days. A log without a site field holds for every site."""
        flagged = {site: record.daily_total("cleaned") for site, record in records.items()}
        days = {site: marks.index[marks > 0].to_numpy() for site, marks in flagged.items()}
        if self.events.cleanings is None:
            return days
        feedback = self.series.feedback
        log = Series(self.events.cleanings, date_order=self.series.date_order, feedback=feedback)
        listed_days = {s: rows.clock // DAY for s, rows in by_site(log.whole(lambda _: {})).items()}
        if strangers := set(listed_days) - set(records) - {UNNAMED}:
            feedback.warn(f"The cleaning log names {listed(sorted(strangers))}, not in the series.")
        everywhere = listed_days.get(UNNAMED, [])
        return {s: np.union1d(own, listed_days.get(s, everywhere)) for s, own in days.items()}

    def _site(self, site: str, record: Record) -> list[dict]:
        ready = self._ready.get(site, record.mean("ratio")) if self._ratios.name else None
        poa, source = self._irradiance(site, record)
        days, dropped = daily_ratios(record, poa, ready, self.filters)
        rows, undated = int(record.counts.rows.sum()), self.series.undated[site]
        read = int(record.counts["clean" if ready is None else "ratio"].sum())
        counts = {"rows": rows + undated, "dropped_rows": rows + undated - read}
        found = {**dict.fromkeys(DROPPED, 0), **counts, **dropped, "irradiance": source}
        found["utc_offset_h"] = record.offset / HOUR
        ratio = days.ratio_pct.dropna()
        if ratio.empty:
            reason = "No day passes the filters. See the dropped_ fields, and check the units."
            return [{**found, **failure(reason)}]
        weighted = days.dropna(subset=["ratio_pct", "weight"]).query("weight > 0")
        if len(weighted):
            found["weighted_ratio_pct"] = np.average(weighted.ratio_pct, weights=weighted.weight)
        found["start_date"], found["end_date"] = as_dates(ratio.index[[0, -1]])
        found.update(ratio_pct=ratio.mean(), loss_pct=100 - ratio.mean(), days=len(ratio))
        found.update(self._rate(site, ratio, days))
        days["insolation_kwh_m2"] = days.weight / 1000 if source != "none" else np.nan
        self._days.append(days.assign(site_id=site, date=as_dates(days.index))[_DAY_COLUMNS])
        return [found]

    def _irradiance(self, site: str, record: Record) -> tuple[pd.Series, str]:
        """Hourly plane-of-array irradiance, derived where only GHI was measured."""
        poa, ghi = record.mean("poa"), record.mean("ghi")
        lacking = (poa.isna() & ghi.notna()).to_numpy() & (not record.is_daily)
        source = "poa" if poa.notna().any() else "none"
        if lacking.any():
            try:
                poa[lacking] = self._transposed(site, record, ghi[lacking])
            except SoilingError:
                if source == "none":
                    raise
            else:
                source = "ghi" if source == "none" else "poa and ghi"
        return poa, source

    def _transposed(self, site: str, record: Record, ghi: pd.Series) -> np.ndarray:
        places = self.series.places
        lonlat = places.lonlat(site)
        own = [places.attribute(site, name, f"{name}_deg") for name in ("tilt", "azimuth")]
        given = np.array([self.sensors.tilt, self.sensors.azimuth], float)
        plane = as_numbers(pd.Series(own, name="tilt or azimuth", dtype=object))
        tilt, azimuth = np.where(np.isnan(plane), given, plane)
        if np.isnan([*lonlat, tilt]).any():
            raise SoilingError(
                "Deriving plane-of-array irradiance from GHI needs the site's position and tilt. "
                "Give SITES, and TILT or a field named tilt."
            )
        local = (ghi.index.to_numpy() + 0.5) * HOUR
        ahead = record.offset if np.isfinite(record.offset) else nominal_offset(lonlat[0])
        utc = local - (solar_offset(local, lonlat[0]) if self.clock.basis == "solar" else ahead)
        facing = azimuth if np.isfinite(azimuth) else 180.0 * (lonlat[1] >= 0)
        return plane_of_array(ghi.clip(lower=0).to_numpy(), utc, lonlat, tilt, facing)

    def _rate(self, site: str, ratio: pd.Series, days: pd.DataFrame) -> dict:
        """The site's rate. Also marks the rain and events in ``days``, and keeps the periods."""
        events, logged = self.events, self._log[site]
        rain = self._rain[site].daily_total("rain") if site in self._rain else ratio * np.nan
        rainy = rain.index[rain > events.rain_mm].to_numpy()
        detect = events.detect == "always" or (events.detect == "auto" and not len(logged))
        detected = detect_cleanings(ratio) if detect else np.empty(0)
        detected = detected[~np.isin(detected, [rainy, rainy + 1])]
        days["rain_mm"], days["event"] = rain, None
        for name, when in ("detected", detected), ("logged", logged), ("rain", rainy):
            days.loc[days.index.isin(when), "event"] = name
        known = rain.loc[days.index[0] : days.index[-1]].dropna()
        recorded, cleaned = (known if len(known) else ratio).index, np.union1d(logged, detected)
        periods = period_slopes(ratio, dry_periods(recorded, rainy, cleaned, events.dry_days))
        for period in periods:
            start, end = as_dates([period["first"], period["last"]])
            self._periods.append({**period, "site_id": site, "start_date": start, "end_date": end})
        within = (cleaned >= days.index[0]) & (cleaned <= days.index[-1])
        found: dict = {
            "dry_periods": len(periods),
            "cleanings": int(within.sum()),
            **site_rate(periods),
        }
        if not periods:
            found["status"] = "no_rate"
            found["reason"] = (
                f"No dry period is longer than {counted(events.dry_days, 'day')} and has "
                f"{FEWEST_VALUES} daily ratios."
            )
        return found

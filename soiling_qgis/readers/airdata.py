"""US EPA AirData's tables of particulate matter: annual summaries and daily values."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from ..core.columns import column, find_column, key, labels
from ..core.dates import as_stamps, parse_times
from ..core.errors import SoilingError, counted
from ..core.feedback import Feedback
from ..core.messages import QgisRemedy
from ..core.numbers import as_numbers, numbers
from .annual_means import ADEQUATE, COMPLETE, ENOUGH_PCT, FEWEST_DAYS, THIN, usable_readings
from .pollutants import concentrations

_POLLUTANTS = {81102: "pm10", 88101: "pm25"}
_NON_REGULATORY_PM25 = 88502
_PARAMETER_CODE = ("aqs_parameter_code", "parameter_code")
# EPA lists an instrument's corrected data beside the original, under its number (POC) plus this.
_CORRECTED_POC_OFFSET = 20

# Most of an annual file, which need not be held in memory.
UNUSED_COLUMNS = re.compile(
    r"\d\w+|\w+_(exceedance|data|day)_count|(state|county|city|cbsa)_name|address|datum|"
    r"metric_used|pollutant_standard|certification_indicator|num_obs_below_mdl|"
    r"arithmetic_standard_dev|date_of_last_change"
)


def is_airdata(keys: list[str]) -> bool:
    """Whether a header, as ``columns.key`` has it, is that of an AirData file."""
    has_value = any(name.startswith(("arithmetic_mean", "daily_mean")) for name in keys)
    return has_value and any(name in keys for name in _PARAMETER_CODE)


def airdata_readings(
    cells: pd.DataFrame,
    locate: Callable[[pd.DataFrame], np.ndarray],
    non_regulatory: bool,
    date_order: str,
    feedback: Feedback,
) -> pd.DataFrame:
    """The 24-hour values of PM10 and PM2.5, as the readings that ``annual_means`` takes.

    ``cells`` is an annual summary or a daily file, under its headers' keys, and ``locate`` gives
    the longitudes and latitudes of some of its rows. Exceptional events are included.
    ``non_regulatory`` adds PM2.5 from instruments that are not reference methods.
    """
    pollutants = dict(_POLLUTANTS)
    if non_regulatory:
        pollutants[_NON_REGULATORY_PM25] = "pm25"
    codes = pd.Series(numbers(cells, str(find_column(cells, *_PARAMETER_CODE))))
    wanted = codes.isin(list(pollutants)).to_numpy()
    corrected = _corrected_instruments(cells[wanted])
    if "arithmetic_mean" in cells:  # these files repeat each value by duration and by event type
        wanted = wanted & _starts_with(column(cells, "sample_duration"), "24_h")
        wanted &= _starts_with(column(cells, "event_type"), "(events_)?incl|no_events|none|$")
    cells, codes = cells[wanted], codes[wanted]
    if cells.empty:
        raise SoilingError(
            "There are no 24-hour values of PM10 (81102) or PM2.5 (88101). Download those "
            "parameters." + QgisRemedy("'Import PM monitors' can add the non-regulatory 88502.")
        )

    value = next((name for name in cells if name.startswith("daily_mean")), "arithmetic_mean")
    site_name = find_column(cells, "local_site_name", "site_name")
    readings = pd.DataFrame(locate(cells), columns=["lon", "lat"]).assign(
        monitor_id=_monitor_ids(cells),
        name=labels(cells[site_name]) if site_name else None,
        pollutant=codes.map(pollutants).to_numpy(),
        instrument=_instruments(cells),
        value=concentrations(column(cells, value), feedback),
    )
    if date := find_column(cells, "date", "date_local"):
        readings = _daily(readings, cells, date, date_order, feedback)
    else:
        readings = _annual(readings, cells)

    return _without_superseded(usable_readings(readings, feedback), corrected, feedback)


def _instruments(cells: pd.DataFrame) -> np.ndarray:
    """The parameter's code and the instrument's number at its site, as one number."""
    codes = numbers(cells, str(find_column(cells, *_PARAMETER_CODE)))
    return codes * 1000 + np.nan_to_num(numbers(cells, "poc"))


def _corrected_instruments(cells: pd.DataFrame) -> set[tuple[str, float]]:
    """The site and instrument of each record whose method is marked "(Corrected)".

    An annual file names the method only on an instrument's hourly row.
    """
    method = find_column(cells, "method_name", "method_description")
    if method is None:
        return set()
    rows = cells[_starts_with(cells[method], r".*t640.*_corrected")]
    return set(zip(_monitor_ids(rows), _instruments(rows))) if len(rows) else set()


def _without_superseded(
    readings: pd.DataFrame, corrected: set[tuple[str, float]], feedback: Feedback
) -> pd.DataFrame:
    """Leave out the original of each value that EPA has corrected.

    The Teledyne T640 reads high, and EPA publishes both versions. An original annual mean stays
    if its corrected twin covers much less of the year.
    """
    if not corrected:
        return readings
    same_value = ["monitor_id", "instrument", "year", "time"]
    rows = readings.reindex(columns=[*same_value, "days"]).fillna({"time": 0, "days": 1})
    twins = rows[pd.MultiIndex.from_frame(rows[["monitor_id", "instrument"]]).isin(corrected)]
    twins = twins.assign(instrument=twins.instrument - _CORRECTED_POC_OFFSET)
    twin_days = rows.join(twins.groupby(same_value).days.max().rename("twin"), on=same_value).twin
    superseded = twin_days >= rows.days * ENOUGH_PCT / 100
    if sites := readings.monitor_id[superseded].nunique():
        feedback.info(
            f"EPA's corrected T640 data replace the original at {counted(sites, 'site')}."
        )
    return readings[~superseded]


def _annual(readings: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """Add each instrument's year, its number of samples, and the grade of its record."""
    samples = _optional_numbers(cells, "observation_count")
    percent = _optional_numbers(cells, "observation_percent")
    verdicts = cells.get("completeness_indicator", pd.Series("", index=cells.index))
    complete = _starts_with(verdicts, "y")
    incomplete = _starts_with(verdicts, "n(o)?$")

    too_few = samples < FEWEST_DAYS
    thin = np.where(np.isnan(percent), incomplete | too_few, percent < ENOUGH_PCT)
    grade = np.select([complete, thin], [COMPLETE, THIN], ADEQUATE)
    return readings.assign(year=numbers(cells, "year"), time=np.nan, days=samples, grade=grade)


def _daily(
    readings: pd.DataFrame, cells: pd.DataFrame, date: str, order: str, feedback: Feedback
) -> pd.DataFrame:
    """Add each value's day, and leave out the days on which too few hours were measured."""
    try:
        times = parse_times(cells[date], order).clock
    except SoilingError:  # EPA writes the month first
        times = parse_times(cells[date], "mdy" if order == "auto" else order).clock
    readings = readings.assign(year=as_stamps(times).year.to_numpy(float), time=times)

    partial = _optional_numbers(cells, "percent_complete", "observation_percent") < ENOUGH_PCT
    if count := int(partial.sum()):
        feedback.warn(f"Left out {counted(count, 'daily value')} under {ENOUGH_PCT}% complete.")
    return readings[~partial]


def _optional_numbers(cells: pd.DataFrame, *names: str) -> np.ndarray:
    name = find_column(cells, *names)
    return as_numbers(cells[name]) if name else np.full(len(cells), np.nan)


def _starts_with(cells: pd.Series, pattern: str) -> np.ndarray:
    return cells.isin([word for word in cells.unique() if re.match(pattern, key(word))]).to_numpy()


def _monitor_ids(cells: pd.DataFrame) -> np.ndarray:
    """State, county and site, as 06-037-0002."""
    if site := find_column(cells, "site_num", "site_number"):
        joined = (
            _padded(cells, "state_code", 2)
            + _padded(cells, "county_code", 3)
            + _padded(cells, site, 4)
        )
    else:
        joined = _padded(cells, find_column(cells, "aqs_site_id") or "site_id", 9)
    return np.array([_with_dashes(code) for code in joined], dtype=object)


def _with_dashes(code: str) -> str:
    state, county, site = code[:2], code[2:5], code[5:]
    return f"{state}-{county}-{site}"


def _padded(cells: pd.DataFrame, name: str, digits: int) -> pd.Series:
    """A code, with the leading zeros that spreadsheets drop, and without their 6.04E+07."""
    codes = pd.Series(labels(column(cells, name)), dtype=object)
    if codes.isna().any():
        row = cells.index[codes.isna()][0]
        raise SoilingError(f"Row {row} has no '{name}'. Download the file again.")

    def restored(code: str) -> str:
        if re.fullmatch(r"[\d.]+[eE]\+?\d+", code):
            code = str(int(float(code)))
        return code.zfill(digits)

    return codes.map(restored).astype(object)

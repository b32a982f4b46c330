"""A series' WEATHER in a plain text file, which is read without being imported."""

import numpy as np
import pandas as pd
import pytest
from support import points

from soiling_qgis.core.feedback import Feedback
from soiling_qgis.timeseries.reading.site_series import SiteSeries
from soiling_qgis.timeseries.stations.metrics import StationAnalysis
from soiling_qgis.weather.rain_source import RainSource

DAYS = pd.date_range("2021-01-01", periods=100)
MM = np.where(np.arange(100) % 23 == 5, 4.0 + np.arange(100) // 23, 0)
TOA5 = '"TOA5","mast","CR1000"\n"TIMESTAMP","RECORD","Rain_Tot"\n"TS","RN","mm"\n"","","Tot"\n'


def rain_of_the_days(path, lonlat=(10, 45)):
    """The rain that a station is given, and the log."""
    log = []
    ratios = pd.DataFrame({"date": DAYS, "ratio_pct": 100 - 0.1 * ((np.arange(100) - 5) % 23)})
    sites = points([lonlat]).assign(site_id="A")
    series = SiteSeries(ratios, sites=sites, feedback=Feedback(log.append, log.append))
    return StationAnalysis(series, rain=RainSource(path)).metrics().days.rain_mm, " ".join(log)


@pytest.mark.parametrize("steps", [1, 24])
def test_a_loggers_stamp_ends_its_interval(tmp_path, steps):
    ends = DAYS[0] + pd.to_timedelta(np.arange(1, 100 * steps + 1) * 24 // steps, unit="h")
    mm = np.zeros((100, steps))
    mm[:, -1] = MM
    rows = "".join(f'"{end}",{n},{own}\n' for n, (end, own) in enumerate(zip(ends, mm.ravel())))
    (tmp_path / "mast.dat").write_text(TOA5 + rows)
    assert rain_of_the_days(tmp_path / "mast.dat")[0].tolist() == MM.tolist()


def test_a_place_in_the_notes_keeps_a_gauge_from_a_far_site(tmp_path):
    rows = pd.DataFrame({"date": DAYS, "rain_mm": MM}).to_csv(index=False)
    (tmp_path / "gauge.csv").write_text(f"# Latitude: 45.01 Longitude: 10.01\n{rows}")
    assert rain_of_the_days(tmp_path / "gauge.csv")[0].tolist() == MM.tolist()
    far, log = rain_of_the_days(tmp_path / "gauge.csv", lonlat=(20, 45))
    assert far.isna().all() and "No rain for 1 site" in log


def test_the_log_names_the_file_and_its_column(tmp_path):
    pd.DataFrame({"date": DAYS, "precip_mm": MM}).to_csv(tmp_path / "gauge.csv", index=False)
    _, log = rain_of_the_days(tmp_path / "gauge.csv")
    assert "gauge.csv: reading 'precip_mm'" in log and "Taking rain for A from gauge.csv" in log


def test_the_dates_may_stand_under_no_name(tmp_path):
    pd.Series(MM, DAYS, name="rain_mm").to_csv(tmp_path / "gauge.csv")
    assert rain_of_the_days(tmp_path / "gauge.csv")[0].tolist() == MM.tolist()


@pytest.mark.parametrize("place", [{}, {"lon": 10, "lat": 45}])
def test_a_row_of_totals_is_left_out(tmp_path, place):
    rows = pd.DataFrame({"date": DAYS, "rain_mm": MM, **place})
    totals = ",".join(map(str, ["Total", *rows.drop(columns="date").sum()]))
    (tmp_path / "gauge.csv").write_text(f"{rows.to_csv(index=False)}{totals}\n")
    mm, log = rain_of_the_days(tmp_path / "gauge.csv")
    assert mm.tolist() == MM.tolist() and "'Total'" in log

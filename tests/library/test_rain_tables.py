"""What a table says of its rain."""

import numpy as np
import pandas as pd
import pytest
from support import points, rain_every

from soiling_qgis import SoilingError
from soiling_qgis.physical.local_rain import record_caution
from soiling_qgis.readers.weather import read_weather
from soiling_qgis.sites.targets import Targets
from soiling_qgis.weather.inputs import grids_of
from soiling_qgis.weather.rain_source import RainSource

DAYS = pd.date_range("2015-01-01", "2019-12-31")


def climate(yearly_mm, wet_days, months=range(1, 13), seed=0):
    """Daily rain to 0.1 mm, which falls only in some months."""
    random = np.random.default_rng(seed)
    in_season = DAYS.month.isin(months)
    is_wet = in_season & (random.random(len(DAYS)) < wet_days / 365 / in_season.mean())
    mm = is_wet * random.gamma(0.8, 1, len(DAYS))
    return (mm * 5 * yearly_mm / max(mm.sum(), 1)).round(1)


def record(weather, log=None, at=(10, 10), **settings):
    targets = Targets(points([at]), *([log.feedback] if log else []))
    return RainSource(weather, **settings).at(targets).records[0]


def test_yearly_figures_leave_out_the_gaps():
    weather = pd.DataFrame({"date": DAYS[:8], "rain_mm": [4, 0, 0.5, None, None, 0, 1.5, 0]})
    found = record(weather)
    assert (found.yearly_mm, found.wet_days) == pytest.approx((365.25, 365.25 / 3))


def test_rain_that_is_mostly_impossible_is_not_taken_as_a_drought(log):
    with pytest.raises(SoilingError, match="no usable value"):
        record(rain_every(10), log, rain_units="m")
    assert any("Check RAIN_UNITS" in warning for warning in log.warnings)


def test_knmis_legend(tmp_path):
    (tmp_path / "knmi.txt").write_text(
        "# RH : Daily precipitation amount (in 0.1 mm) (-1 for <0.05 mm)\n# STN,YYYYMMDD,   RH\n"
        "  260,20200101,   -1\n  260,20200102,   42\n  260,20200103,    0\n"
    )
    fields = {"DATE_FIELD": "YYYYMMDD", "RAIN_FIELD": "RH"}
    found = read_weather(tmp_path / "knmi.txt", fields=fields)
    assert found.rain_mm.tolist() == [0, 4.2, 0] and found.humidity_pct.isna().all()


def test_a_legend_explains_the_flags(tmp_path):
    (tmp_path / "eca.txt").write_text(
        "24-28 RR   : Precipitation amount in 0.1 mm\n"
        "30-34 Q_RR : quality code for RR (0='valid'; 1='suspect'; 9='missing')\n\n"
        "STAID,DATE,RR,Q_RR\n1,20200101,12,0\n1,20200102,800,1\n1,20200103,0,0\n"
    )
    np.testing.assert_array_equal(read_weather(tmp_path / "eca.txt").rain_mm, [1.2, np.nan, 0])


def test_days_spread_over_their_hours_are_no_totals():
    daily = np.array([0, 2.4, 4.8, 0, 0, 7.2, 9.6, 0])
    hours = pd.date_range("2020-01-01", periods=24 * 8, freq=pd.Timedelta(hours=1))
    spread = pd.Series(np.repeat(daily / 24, 24), hours)
    with pytest.raises(SoilingError, match="Set RAIN_KIND"):
        record(spread)
    assert record(spread, rain_kind="depth").rain_mm == pytest.approx(daily)


def test_each_station_may_log_in_its_own_way():
    mm = climate(400, 40)[:400]
    mm[[0, -1]] = 0, 3
    days = pd.DataFrame({"date": DAYS[:400], "lat": 10})
    weather = pd.concat([days.assign(lon=10, rain_mm=mm), days.assign(lon=20, rain_mm=mm.cumsum())])
    found = RainSource(weather).at(Targets(points([(10, 10), (20, 10)])))
    assert [own.rain_mm for own in found.records] == [pytest.approx(mm)] * 2


def test_powers_mark_survives_the_import(shared):
    path = shared / "data" / "weather" / "nasa_power_daily.csv"
    assert record(read_weather(path), max_km=np.inf).from_power
    assert not record(rain_every(10)).from_power


def test_an_imported_table_of_days_and_hours_may_be_saved_as_csv(tmp_path):
    (tmp_path / "a.csv").write_text("station,date,rain_mm\nA,2020-01-01,2\nA,2020-01-02,0\n")
    hours = pd.date_range("2020-01-01", periods=48, freq=pd.Timedelta(hours=1))
    hourly = pd.DataFrame({"station": "B", "time": hours, "rain_mm": 1.5 * (hours.hour == 3)})
    hourly.to_csv(tmp_path / "b.csv", index=False)
    read_weather(tmp_path).drop(columns="geometry").to_csv(tmp_path / "both.csv", index=False)
    sites = Targets(points([(10, 10)] * 2, gauge=["A", "B"]))
    found = RainSource(tmp_path / "both.csv", join_field="gauge").at(sites)
    assert [own.rain_mm.tolist() for own in found.records] == [[2, 0], [1.5, 1.5]]


def test_a_description_in_xml_is_no_grid(tmp_path):
    (tmp_path / "rain_20200101.tif").write_text('<VRTDataset rasterXSize="1" rasterYSize="1"/>')
    assert grids_of(tmp_path) is None and grids_of(tmp_path / "rain_20200101.tif") is None


@pytest.mark.parametrize(
    "above, header, mm",
    [
        ("Daily precipitation totals (0.1 mm)", "precip", 0.4),
        ("Units: inches", "rain", 101.6),
        ("Rain gauge at a height in m of 2", "rain_cm", 40),
    ],
)
def test_where_a_file_may_state_its_unit(tmp_path, above, header, mm):
    (tmp_path / "own.csv").write_text(f"{above}\ndate,{header}\n2020-01-01,4\n2020-01-02,0\n")
    assert read_weather(tmp_path / "own.csv").rain_mm.tolist() == [mm, 0]


@pytest.mark.parametrize(
    "above, header, mm",
    [
        ("Station 15590", "Rainfall amount (millimetres)", 4),  # as Australia's Bureau writes it
        ("Station 15590", "rain_millimeters", 4),
        ("Station 15590", "rain_centimetres", 40),
        ("Station 15590", "rain_tenths", 0.4),
        ("Rainfall in millimetres", "rain", 4),
    ],
)
def test_a_plural_unit_is_no_rate_per_second(tmp_path, above, header, mm):
    (tmp_path / "own.csv").write_text(f"{above}\ndate,{header}\n2020-01-01,4\n2020-01-02,0\n")
    assert read_weather(tmp_path / "own.csv").rain_mm.tolist() == [mm, 0]


@pytest.mark.parametrize("mm", [climate(280, 45, [11, 12, 1, 2, 3]), climate(3500, 250)])
@pytest.mark.parametrize(
    "first_day_of",
    [
        lambda day: day - pd.Timedelta(days=day.dayofweek),
        lambda day: day.replace(day=min((day.day - 1) // 5, 5) * 5 + 1),
        lambda day: day.replace(day=min((day.day - 1) // 10, 2) * 10 + 1),
        lambda day: day.replace(day=day.days_in_month // 2),
    ],
)
def test_totals_of_longer_periods_are_not_taken_for_days(mm, first_day_of):
    with pytest.raises(SoilingError, match="says nothing of dry spells"):
        record(pd.Series(mm, DAYS).groupby(first_day_of).sum())


def test_a_list_of_wet_days_may_hold_traces(tmp_path, log):
    mm = climate(400, 40)
    mm[[0, -1]] = 3
    cells = pd.Series(mm, DAYS.rename("date"), name="rain_mm").astype(object)
    cells[(mm == 0) & (np.arange(len(mm)) % 40 == 7)] = "T"
    cells[cells != 0].to_csv(tmp_path / "wet.csv")
    assert record(tmp_path / "wet.csv", log).rain_mm == pytest.approx(mm)
    assert any("rows only for rain" in warning for warning in log.warnings)


def test_a_record_that_is_mostly_gaps_says_so():
    some_days = pd.Series(climate(400, 40), DAYS).sample(frac=0.3, random_state=0)
    assert "no rain value on most of its days" in record_caution(record(some_days))


def test_a_place_that_cannot_be_read_stops_a_table_as_it_does_a_file(tmp_path):
    table = rain_every(10).assign(lon=10, lat="north")
    table.to_csv(tmp_path / "rain.csv", index=False)
    for given in table, tmp_path / "rain.csv":
        with pytest.raises(SoilingError, match="cannot be read as degrees"):
            record(given)

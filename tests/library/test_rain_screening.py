"""What is known to be wrong is not used: rain in an unlikely unit, and a blocked gauge."""

import numpy as np
import pandas as pd
import pytest
from field_support import analysed
from netcdf_support import axes_in_time, in_time, write_netcdf
from support import points
from test_rain_tables import DAYS, climate, record

import soiling_qgis
from soiling_qgis import SoilingError
from soiling_qgis.readers.weather import read_weather
from soiling_qgis.weather.climate import screen, usual_rains
from soiling_qgis.weather.daily_records import check_imported_rain

FRESNO, PARIS, ALABAMA = (-119.72, 36.78), (2.35, 48.85), (-86.4, 32.3)
ATACAMA, RIYADH, LIMA = (-69.6, -22.8), (46.72, 24.69), (-77.0, -12.05)
WINTER = [11, 12, 1, 2, 3]


def daily(mm):
    return pd.Series(mm, DAYS)


@pytest.fixture(scope="module")
def gauges(shared):
    """Each of NOAA's gauges, as its longitude and latitude and its daily rain."""
    table = pd.read_csv(shared / "data/weather/ghcnd_us_2008_2017_mm.zip", parse_dates=["DATE"])
    return [
        (rows[["LONGITUDE", "LATITUDE"]].to_numpy()[0], rows.set_index("DATE").PRCP.rename(None))
        for _, rows in table.groupby("STATION")
    ]


def nearest(gauges, place):
    return min(gauges, key=lambda gauge: np.hypot(*(gauge[0] - place)))


def screened(place, rain):
    days = rain.index.to_numpy("datetime64[D]").astype(int)
    return screen("It", days, rain.to_numpy().round(6), usual_rains([place[None]])[0], False)


@pytest.mark.parametrize(
    "place, mm",
    [
        (ATACAMA, climate(0, 0)),
        (RIYADH, climate(0, 0)),
        (RIYADH, climate(2, 1)),
        (LIMA, climate(10, 40)),  # a fog desert's drizzle
        (RIYADH, (climate(12, 30) / 0.254).round() * 0.254),  # a dry spell, by a tipping bucket
        ((72.9, 19.1), climate(2400, 100, range(6, 10))),  # Mumbai
        ((74.9, 12.9), climate(4000, 120, range(5, 11)).round()),  # Mangalore, in whole mm
        ((91.7, 25.3), climate(11_000, 170, range(4, 11))),  # Cherrapunji
        ((5.3, 60.4), climate(3500, 250)),  # Bergen
        (PARIS, climate(800, 180).round()),
        ((-30, 0), climate(800, 180)),  # at sea, where the atlas has nothing
    ],
)
def test_real_extremes_pass(place, mm):
    found = record(daily(mm), at=place)
    assert found.caution is None and found.rain_mm == pytest.approx(mm)


@pytest.mark.parametrize(
    "place, mm", [(PARIS, climate(650, 160)), (FRESNO, climate(280, 45, WINTER))]
)
@pytest.mark.parametrize("factor, unit", [(10, "tenths"), (1 / 25.4, "inch"), (1e-3, "m")])
def test_an_unlikely_unit_stops_the_run_until_it_is_stated(place, mm, factor, unit):
    with pytest.raises(SoilingError, match=f"Set RAIN_UNITS to {unit}, or to mm"):
        record(daily(mm * factor), at=place)
    mended = record(daily(mm * factor), at=place, rain_units=unit)
    assert mended.caution is None and mended.rain_mm == pytest.approx(mm, abs=1e-3)
    confirmed = record(daily(mm * factor), at=place, rain_units="mm")
    assert "check RAIN_UNITS" in confirmed.caution


def test_a_header_does_not_outweigh_the_evidence():
    with pytest.raises(SoilingError, match="Millimetres that are read as inches"):
        record(daily(climate(280, 45, WINTER)).rename("rain_in"), at=FRESNO)


def test_rain_far_above_the_atlas_is_pointed_out():
    assert "of another place" in record(daily(climate(2500, 200)), at=RIYADH).caution


def test_fresno_in_inches_is_asked_about(gauges):
    place, rain = nearest(gauges, FRESNO)
    inches = (rain / 25.4).round(2)
    with pytest.raises(SoilingError, match="Inches that are read as mm"):
        soiling_qgis.monthly_soiling(points([place]), inches, rate=0.1)
    assert record(inches, at=place, rain_units="inch").yearly_mm == pytest.approx(
        rain.mean() * 365.25, rel=0.01
    )


@pytest.mark.parametrize(
    "name, place",
    [
        ("rain_riyadh", RIYADH),
        ("rain_monsoon", RIYADH),
        ("rain_none_1y", ATACAMA),
        ("rain_none_10y", ATACAMA),
        ("rain_dry_summer", ATACAMA),
        ("rain_dry_summer", FRESNO),
    ],
)
def test_the_made_up_records_of_the_cases_pass(shared, name, place):
    found = record(shared / "cases/defaults" / f"{name}.csv", at=place)
    assert found.caution is None and np.isfinite(found.rain_mm).all()


def test_real_gauges_pass(gauges):
    for place, rain in gauges:
        for years in 1, 2, 10:
            for _, part in rain.groupby(rain.index.year // years):
                assert screened(place, part)[1] is None


@pytest.mark.parametrize("factor, least", [(10, 66), (25.4, 69), (1 / 25.4, 69), (1e-3, 69)])
def test_real_gauges_in_a_wrong_unit_do_not(gauges, factor, least):
    stopped = 0
    for place, rain in gauges:
        try:
            screened(place, rain * factor)
        except SoilingError:
            stopped += 1
    assert stopped >= least


def test_the_importer_asks_too_and_the_answer_travels(tmp_path, log):
    table = pd.DataFrame({"date": DAYS, "rain_mm": 10 * climate(650, 160)})
    table.assign(lon=PARIS[0], lat=PARIS[1]).to_csv(tmp_path / "gauge.csv", index=False)
    with pytest.raises(SoilingError, match="Tenths"):
        check_imported_rain(read_weather(tmp_path / "gauge.csv"), "auto", log.feedback)
    imported = read_weather(tmp_path / "gauge.csv", units={"RAIN_UNITS": "mm"})
    check_imported_rain(imported, "mm", log.feedback)
    assert "Tenths" in log.warnings[-1] and "Tenths" in record(imported, at=PARIS).caution


def test_era5s_daily_means_are_not_taken_for_sums(tmp_path):
    axes = axes_in_time(np.arange(len(DAYS)), "days since 2015-01-01")
    means = in_time(climate(2000, 200) / 24 / 1000)
    file = write_netcdf(tmp_path / "means.nc", axes, tp=(means, {"units": "m"}))
    with pytest.raises(SoilingError, match="daily means and single hours"):
        record(file, at=(10, 5))


def blocked(mm, first, last):
    return daily(np.where((first <= DAYS) & (last >= DAYS), 0, mm))


def test_a_blocked_gauges_days_are_missing():
    found = record(blocked(climate(650, 180), "2017-03-01", "2017-06-30"), at=PARIS)
    missing = DAYS[np.isnan(found.rain_mm)]
    assert missing[0] <= pd.Timestamp("2017-03-01") and missing[-1] >= pd.Timestamp("2017-06-30")
    assert (
        len(missing) < 150 and f"from {missing[0].date()} to {missing[-1].date()}" in found.caution
    )


@pytest.mark.parametrize(
    "place, rain",
    [
        (FRESNO, blocked(climate(300, 50, WINTER), "2017-04-01", "2017-11-15")),
        (RIYADH, blocked(climate(10, 3), "2016-01-01", "2018-12-31")),
        (ATACAMA, blocked(climate(300, 50), "2016-01-01", "2019-12-31")),  # one year of El Niño
    ],
)
def test_a_dry_season_and_a_desert_are_no_blocked_gauge(place, rain):
    assert np.isfinite(record(rain, at=place).rain_mm).all()


def test_a_gauge_that_never_worked_is_refused_where_it_always_rains():
    with pytest.raises(SoilingError, match="blocked gauge.*another source"):
        record(daily(0.0), at=ALABAMA)


@pytest.mark.parametrize("years", [(2012, 2013), (2010, 2014), (2016, 2017)])
def test_two_blocked_years_in_alabama_leave_the_loss_as_it_was(gauges, years):
    place, rain = nearest(gauges, ALABAMA)
    zeros = rain.mask(rain.index.year.isin(years), 0)
    sound, mended = (
        soiling_qgis.expected_soiling(points([place]), weather=own, pm25=10).model_loss_pct[0]
        for own in (rain, zeros)
    )
    assert mended == pytest.approx(sound, rel=0.15)


def test_a_blocked_year_is_found_at_most_real_gauges(gauges):
    found = 0
    for place, rain in gauges:
        is_blocked = rain.index.year == 2012
        found += np.isnan(screened(place, rain.mask(is_blocked, 0))[0][is_blocked]).all()
    assert found >= 62  # of 69; the others are in dry places


def test_a_stations_own_gauge_is_screened_too(log):
    rain = blocked(climate(650, 180), "2017-03-01", "2017-06-30")
    table = pd.DataFrame({"date": DAYS, "ratio_pct": 99.0, "rain_mm": rain.to_numpy()})
    days = analysed(table.assign(lon=PARIS[0], lat=PARIS[1]), log).days
    assert days.rain_mm[(DAYS >= "2017-03-01") & (DAYS <= "2017-06-30")].isna().all()
    assert days.rain_mm.sum() == pytest.approx(rain.sum(), abs=5)
    assert any("blocked gauge" in warning for warning in log.warnings)

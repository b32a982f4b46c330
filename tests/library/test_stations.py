import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom
from support import points

from soiling_qgis import SoilingError
from soiling_qgis.core.files import TableFile
from soiling_qgis.readers import body
from soiling_qgis.timeseries.dry_periods import site_rate
from soiling_qgis.timeseries.reading.clock import Clock, solar_offset
from soiling_qgis.timeseries.reading.site_series import SiteSeries
from soiling_qgis.timeseries.stations.cleanings import CleaningSource
from soiling_qgis.timeseries.stations.metrics import StationAnalysis
from soiling_qgis.timeseries.stations.sensors import Sensors
from soiling_qgis.weather.rain_source import RainSource

RAIN_DAYS = [20, 45, 52, 80]
SITE = points([(-120, 36)], site_id=["A"], owner=["us"])


def ratio_of(days, rate=-0.2, resets=RAIN_DAYS):
    last = np.array([0, *resets])
    return 100 + rate * (days - last[last.searchsorted(days, "right") - 1])


def station(site="A", rate=-0.2, minutes=20, days=110, noise=0.0):
    """A station whose sun peaks at 12:00, and which each rain cleans."""
    times = pd.date_range("2021-03-01", periods=days * 1440 // minutes, freq=f"{minutes}min")
    day, hour = (times - times[0]).days.to_numpy(), (times.hour + times.minute / 60).to_numpy()
    poa = np.maximum(1000 * np.cos((hour - 12) / 12 * np.pi), 0).round(6)
    ratio = ratio_of(day, rate) + np.random.default_rng(3).normal(0, noise, days)[day]
    return pd.DataFrame(
        {
            "site_id": site,
            "timestamp": times,
            "isc_clean": 0.008 * poa,
            "isc_soiled": 0.008 * poa * ratio / 100,
            "poa": poa,
            "rain_mm": 5.0 * (np.isin(day, RAIN_DAYS) & (hour == 3)),
        }
    )


def daily(values, **columns):
    return pd.DataFrame(
        {"date": pd.date_range("2021-03-01", periods=len(values)), "ratio_pct": values, **columns}
    )


def metrics(table, log=None, sites=None, **options):
    series = SiteSeries(table, sites=sites, **({"feedback": log.feedback} if log else {}))
    return StationAnalysis(series, **options).metrics()


@pytest.mark.parametrize("minutes", [5, 20, 60])
def test_known_rates_and_rain_dates_come_back(minutes):
    result = metrics(pd.concat([station("A", -0.2, minutes), station("B", -0.05, minutes)]))
    assert result.sites.rate_pct_day.tolist() == pytest.approx([-0.2, -0.05])
    assert result.sites.ratio_pct[0] == pytest.approx(ratio_of(np.arange(110)).mean())
    assert result.periods.query("site_id == 'A'").days.tolist() == [20, 24, 27, 29]
    assert result.days.query("site_id == 'A'").ratio_pct.tolist() == pytest.approx(
        ratio_of(np.arange(110))
    )
    assert set(result.days.hours) == {2}


def test_the_interval_holds_the_rate_of_a_noisy_station():
    site = metrics(station(noise=0.4)).sites.iloc[0]
    assert site.rate_low_pct_day < -0.2 < site.rate_high_pct_day
    assert site.rate_pct_day == pytest.approx(-0.2, abs=0.02)


def test_the_interval_of_many_periods_is_the_sign_test():
    result = site_rate([{"rate_pct_day": slope} for slope in range(1, 18)])
    assert list(result.values()) == [9, 5, 13]
    assert binom.cdf(4, 17, 0.5) <= 0.025 < binom.cdf(5, 17, 0.5)


@pytest.mark.parametrize(("length", "used"), [(14, 0), (15, 1)])
def test_a_period_must_be_longer_than_14_days(length, used):
    site = metrics(daily(100 - 0.1 * np.arange(length))).sites.iloc[0]
    assert (site.dry_periods, site.status) == (used, "ok" if used else "no_rate")


def test_each_filter_counts_what_it_drops():
    table = station(minutes=60, days=30)
    at = table.index[table.timestamp.dt.hour == 11]
    table.loc[at[:3], ["poa", "isc_clean", "isc_soiled"]] *= 0.4
    table.loc[at[3:5], "isc_clean"] *= 0.79
    table.loc[at[5], "isc_soiled"] *= 1.5
    table.loc[at[6], "isc_soiled"] = np.nan
    site = metrics(table).sites.iloc[0]
    assert site.filter(like="dropped").tolist() == [1, 30 * 22, 3, 2, 1, 0]
    assert site.ratio_pct == pytest.approx(ratio_of(np.arange(30)).mean())


def test_currents_are_normalised_and_days_weighted_by_insolation():
    rows = [
        ("2021-01-01 11:00", 10, 9, 1000),
        ("2021-01-01 12:00", 5, 4, 500),
        ("2021-01-02 12:00", 6, 5.7, 600),
    ]
    result = metrics(pd.DataFrame(rows, columns=["time", "isc_clean", "isc_soiled", "poa"]))
    assert result.days.ratio_pct.tolist() == pytest.approx([85, 95])
    assert result.sites.weighted_ratio_pct[0] == pytest.approx((85 * 1500 + 95 * 600) / 2100)


def test_cleanings_are_logged_or_detected():
    table = station(noise=0.2).drop(columns="rain_mm")
    dates = [(pd.Timestamp("2021-03-01") + pd.Timedelta(days=day)).date() for day in RAIN_DAYS]
    logged = metrics(table, cleanings=CleaningSource(log=pd.DataFrame({"date": dates})))
    assert logged.days.query("event == 'logged'").date.tolist() == dates
    detected = metrics(table)
    assert detected.days.query("event == 'detected'").date.tolist() == dates
    assert detected.sites.rate_pct_day[0] == pytest.approx(-0.2, abs=0.01)


def test_noise_alone_is_seldom_a_cleaning():
    values = np.random.default_rng(0).normal(98, 0.5, 1000)
    assert metrics(daily(values)).sites.cleanings[0] <= 3


def test_rain_may_come_from_the_nearest_station_of_another_table():
    table = station()
    rain = table.groupby(table.timestamp.dt.date.rename("date")).rain_mm.sum().reset_index()
    near, far = (
        rain.assign(station="N", lon=-120.1, lat=36),
        rain.assign(station="F", lon=-120.3, lat=36, rain_mm=0),
    )
    sources = {
        "rain": RainSource(pd.concat([far, near])),
        "cleanings": CleaningSource(detect="never"),
    }
    assert metrics(table.drop(columns="rain_mm"), sites=SITE, **sources).periods.days.tolist() == [
        20,
        24,
        27,
        29,
    ]


@pytest.mark.parametrize(
    ("written", "clock"),
    [
        (
            lambda t: t.dt.tz_convert("UTC").dt.strftime("%Y-%m-%dT%H:%M:%SZ"),
            Clock(zone="America/Los_Angeles"),
        ),
        (lambda t: t.dt.tz_convert("UTC").dt.strftime("%Y-%m-%dT%H:%M:%SZ"), Clock()),
        (lambda t: t.dt.tz_convert("UTC").dt.tz_localize(None), Clock(zone="-8", stamps="utc")),
        (lambda t: t.dt.tz_convert("America/Los_Angeles").astype(str), Clock()),
        (
            lambda t: t.dt.tz_convert("America/Los_Angeles").dt.tz_localize(None),
            Clock(zone="America/Los_Angeles", stamps="daylight"),
        ),
        (lambda t: t.dt.tz_localize(None) + pd.Timedelta(hours=1), Clock(stamp_at="end")),
    ],
)
def test_the_window_is_in_local_standard_time(written, clock):
    table = station(minutes=60, days=40)
    table.loc[~table.timestamp.dt.hour.isin([11, 12]), "isc_soiled"] *= 0.9
    table["timestamp"] = written(table.timestamp.dt.tz_localize("Etc/GMT+8"))
    ratios = metrics(table, sites=SITE, clock=clock).days.ratio_pct.dropna()
    assert ratios.tolist() == pytest.approx(ratio_of(np.arange(40)))


def test_utc_stamps_are_never_taken_for_local():
    table = station(minutes=60, days=20)
    table["timestamp"] += pd.Timedelta(hours=8)
    assert "set STAMPS to utc" in metrics(table).sites.reason[0]
    table["timestamp"] = table.timestamp.dt.tz_localize("UTC")
    assert "Set TIME_ZONE" in metrics(table).sites.reason[0]


def test_solar_time_agrees_with_pvlib():
    pvlib = pytest.importorskip("pvlib")
    times = pd.date_range("2021-01-01 20:00", periods=37, freq="10D", tz="UTC")
    minutes = pvlib.solarposition.spa_python(times, 36, -112).equation_of_time.to_numpy()
    seconds = np.array([time.timestamp() for time in times])
    assert solar_offset(seconds, -112) == pytest.approx(-112 * 240 + 60 * minutes, abs=60)


def test_the_window_can_be_in_solar_time():
    table = station(minutes=5, days=20)
    table.loc[table.timestamp.dt.hour >= 12, "isc_soiled"] *= 0.9
    east = points([(-100, 36)], site_id=["A"])  # in March, 67 minutes or more ahead of UTC-8
    result = metrics(table, sites=east, clock=Clock(basis="solar", zone="-8"))
    assert result.days.ratio_pct.dropna().tolist() == pytest.approx(
        ratio_of(np.arange(20)), abs=0.01
    )


def test_ghi_is_transposed_as_pvlib_would(log):
    pvlib = pytest.importorskip("pvlib")
    table = station(minutes=60, days=20).rename(columns={"poa": "ghi"})
    times = pd.DatetimeIndex(table.timestamp + pd.Timedelta(minutes=30)).tz_localize("Etc/GMT+8")
    sun = pvlib.solarposition.get_solarposition(times, 36, -120)
    ghi = pvlib.clearsky.haurwitz(sun.apparent_zenith).ghi
    parts = pvlib.irradiance.erbs(ghi, sun.zenith, times)
    extra = pvlib.irradiance.get_extra_radiation(times)
    poa = pvlib.irradiance.get_total_irradiance(
        30,
        180,
        sun.zenith,
        sun.azimuth,
        parts.dni,
        ghi,
        parts.dhi,
        extra,
        albedo=0.2,
        model="haydavies",
    )
    table["ghi"] = ghi.to_numpy()
    result = metrics(table, sites=SITE, sensors=Sensors(tilt=30), clock=Clock(zone="-8"))
    assert result.days.insolation_kwh_m2.sum() == pytest.approx(
        poa.poa_global.sum() / 1000, rel=0.01
    )
    assert "The GHI is not used" in metrics(table, sites=SITE).sites.notes[0]


def test_a_station_needs_no_irradiance():
    site = metrics(station().drop(columns="poa")).sites.iloc[0]
    assert (site.irradiance, site.rate_pct_day) == ("none", pytest.approx(-0.2))


@pytest.mark.parametrize("scale", [1, 0.01])
def test_ready_ratios_with_outliers_gaps_and_values_over_100(scale):
    values = ratio_of(np.arange(110)) + 1.5
    values[[5, 33, 60]] = 0.2, 0, 55
    table = (
        daily(values * scale).rename(columns={"ratio_pct": "soiling_ratio"}).drop(index=[8, 9, 70])
    )
    table["date"] = (table.date + pd.Timedelta(hours=8)).dt.strftime("%Y-%m-%d %H:%M:%S+00:00")
    site = metrics(table).sites.iloc[0]
    assert (site.days, site.dropped_outlier_days) == (104, 3)
    assert site.rate_pct_day == pytest.approx(-0.2)
    assert site.ratio_pct == pytest.approx(np.delete(values, [5, 33, 60, 8, 9, 70]).mean())


def test_one_bad_site_does_not_stop_the_rest(log):
    dark, undated = (
        station("dark").assign(poa=100.0),
        station("undated", days=1).assign(timestamp="soon"),
    )
    table = pd.concat([station().astype({"isc_clean": object}), dark, undated], ignore_index=True)
    table.loc[5, "isc_clean"] = "ERR"
    sites = points([(-120, 36), (-119, 36)], site_id=["A", "silent"])
    result = metrics(table, log, sites).sites.set_index("site_id")
    assert result.status.to_dict() == {
        "A": "ok",
        "dark": "failed",
        "silent": "failed",
        "undated": "failed",
    }
    assert result.reason.notna().sum() == 3 and result.ratio_pct.notna().sum() == 1
    assert any("1 row with no number in 'isc_clean', such as 'ERR'" in w for w in log.warnings)


@pytest.mark.parametrize(
    "options", [{}, {"sep": ";", "decimal": ","}, {"sep": "\t", "encoding": "utf-16"}]
)
def test_a_file_read_in_parts_gives_the_same(tmp_path, monkeypatch, options):
    table = pd.concat([station("007", days=60), station("B", -0.1, days=60)]).sample(
        frac=1, random_state=0
    )
    table.to_csv(tmp_path / "log.csv", index=False, **options)
    monkeypatch.setattr(body, "CHARACTERS_IN_A_PART", 20_000)
    result = metrics(TableFile(str(tmp_path / "log.csv"))).sites
    assert result.site_id.tolist() == ["007", "B"] and result.rows.tolist() == [4320] * 2
    assert result.rate_pct_day.tolist() == pytest.approx([-0.2, -0.1])
    assert result.ratio_pct[0] == pytest.approx(ratio_of(np.arange(60)).mean())


@pytest.mark.parametrize(
    ("table", "remedy"),
    [
        (pd.DataFrame({"when": ["2021-01-01"], "ratio_pct": [96]}), "DATE_FIELD"),
        (pd.DataFrame({"date": ["2021-01-01"], "a": [9.0], "b": [8.0]}), "CLEAN_FIELD"),
        (pd.DataFrame({"date": ["01/02/2021"], "ratio_pct": [96]}), "DATE_ORDER"),
        (daily([96.0], rain=[1.0]), "RAIN_UNITS"),
        (daily([]), "no row"),
    ],
)
def test_bad_tables_name_the_remedy(table, remedy):
    with pytest.raises(SoilingError, match=remedy):
        metrics(table)

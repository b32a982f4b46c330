"""Each row of the table "series/" in shared/cases/README.md, through the real algorithms."""

import pytest
from qgis import core
from qgis_support import Log, destinations, frame, run

TEMPORARY = "TEMPORARY_OUTPUT"


@pytest.fixture
def case(shared):
    return lambda name: str(shared / "cases" / "series" / name)


@pytest.fixture
def first_row(case):
    """The first row of an algorithm's output, with the run's warnings as ``said``."""

    def first(algorithm, name, **options):
        log = Log()
        row = frame(run(algorithm, log, INPUT=case(name), **options)["OUTPUT"]).iloc[0].copy()
        row["said"] = " ".join(log.warnings)
        return row

    return first


def test_the_controls_draw_no_warning(first_row):
    site = first_row("stationmetrics", "station_good.csv")
    assert (site.loss_pct, site.rate_pct_day) == pytest.approx((2.904, -0.2), abs=5e-4)
    part_year = (
        "The record covers 90 days of the calendar year (25%), so its mean loss is no annual one."
    )
    assert (site.baseline, site.said) == ("confirmed", part_year)
    week = first_row("weeklyweather", "weather_good.csv")
    assert (week.rain_mm_day, week.rain_max_mm_h, week.said) == (pytest.approx(3 / 7), 3, "")


@pytest.mark.parametrize(
    ("name", "loss", "rate", "warning"),
    [
        ("cell_offset_low.csv", 2.90, -0.2, "reads low"),
        ("noon_hours_3_missing.csv", 2.87, -0.2, ""),
        ("date_and_mst.csv", 2.92, None, ""),
        ("rain_gauge_stops.csv", None, -0.3, "rain is unknown on 60 days"),
        ("rain_running_total.csv", None, -0.3, "running total"),
        ("rain_blank_when_dry.csv", 2.904, -0.2, "blanks are taken as dry"),
        ("ready_ratio_zeros.csv", 2.90, -0.2, "impossible ratio"),
        ("logger_toa5.dat", 2.904, -0.2, ""),
        ("unnamed_date_column.csv", 2.904, -0.2, ""),
        ("ghi_column_present.csv", 2.904, -0.2, "GHI is not used"),
        ("station_utf16.csv", 2.547, -0.2, ""),
    ],
)
def test_stations(first_row, name, loss, rate, warning):
    site = first_row("stationmetrics", name)
    assert site.status == "ok" and warning in site.said
    assert loss is None or site.loss_pct == pytest.approx(loss, abs=0.006)
    assert rate is None or site.rate_pct_day == pytest.approx(rate, abs=0.001)


def test_a_list_of_rainy_days(first_row, case):
    site = first_row("stationmetrics", "station_no_rain.csv", WEATHER=case("rain_days_only.csv"))
    assert site.rate_pct_day == pytest.approx(-0.2, abs=0.001) and site.dry_periods == 3
    assert "rows only for rain" in site.said


def test_swapped_cells_fail_by_name(first_row):
    site = first_row("stationmetrics", "cells_swapped.csv")
    assert (site.status, site.loss_pct) == ("failed", None) and "look swapped" in site.reason


def test_a_performance_index_is_sent_to_plant_soiling(first_row):
    options = {"FIELD": "performance_index", "UNITS": "ratio", "POA_FIELD": "insolation_kwh_m2"}
    for given in options, {}:
        with pytest.raises(core.QgsProcessingException, match="plantsoiling"):
            first_row("stationmetrics", "plant_index.csv", **given)


@pytest.mark.parametrize(
    ("recovery", "ratio"), [("half_norm_clean", 96.20), ("perfect_clean", 97.17)]
)
def test_a_plants_ratio(first_row, recovery, ratio):
    site = first_row("plantsoiling", "plant_index.csv", RECOVERY=recovery, DRAWS=100)
    # 100 draws leave their median a standard error of about 0.05.
    assert site.ratio_pct == pytest.approx(ratio, abs=0.15)


@pytest.mark.parametrize("field", ["insolation_wh_m2", "insolation_kwh_m2", None])
def test_daily_insolation(first_row, field):
    site = first_row("stationmetrics", "daily_insolation.csv", POA_FIELD=field)
    assert site.weighted_ratio_pct == pytest.approx(94.30, abs=0.005)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("weather_date_and_mst.csv", {}),
        ("weather_rain_blank.csv", {}),
        ("weather_rain_since_midnight.csv", {}),
        ("weather_rain_rate.csv", {}),
        ("weather_rain_rate.csv", {"RAIN_FIELD": "rain_mm_h"}),
        ("weather_rain_rate.csv", {"RAIN_FIELD": "rain_mm_h", "RAIN_UNITS": "mm"}),
    ],
)
def test_weekly_rain(first_row, name, options):
    week = first_row("weeklyweather", name, **options)
    assert (week.rain_mm_day, week.rain_max_mm_h) == pytest.approx((3 / 7, 3))


def test_a_fill_value_in_any_field(first_row):
    week = first_row("weeklyweather", "weather_other_fill.csv", OTHER_FIELDS="tsp")
    assert week.tsp_mean == 40 and "3 rows with a fill value in 'tsp'" in week.said


def test_a_measurement_gets_no_rain_from_after_it(case):
    results = run(
        "weeklyweather",
        INPUT=case("weather_utc.csv"),
        TIME_ZONE="-8",
        PERIOD_DAYS=2,
        MEASUREMENTS=case("measurements_utc.csv"),
        OUTPUT_MEASUREMENTS=TEMPORARY,
    )
    assert frame(results["OUTPUT_MEASUREMENTS"]).rain_mm_day.tolist() == [0]


def test_a_wide_table_offers_its_columns(case):
    options, log = {"INPUT": case("wide_with_uncertainty.csv"), "VALUE_NAME": "ratio_pct"}, Log()
    run("importseries", log, **options)
    assert "Set 'Columns to stack or keep' (COLUMNS)" in log.warnings[0]
    for columns in "sr_*", "sr_weekly, sr_never":
        table = frame(run("importseries", COLUMNS=columns, **options)["OUTPUT"])
        assert table.series.value_counts().to_dict() == {"sr_weekly": 30, "sr_never": 30}


class ErrorLog(Log):
    """A model reports its step's error, and raises one of its own; QGIS 3.40 joins the two."""

    errors = ""

    def reportError(self, text, fatalError=False):
        self.errors += text
        super().reportError(text, fatalError)


def test_the_model_passes_on_why_a_station_failed(provider, case, tmp_path):
    options = destinations(provider.algorithm("modelstations"), tmp_path)
    log = ErrorLog()
    with pytest.raises(core.QgsProcessingException) as refusal:
        run("modelstations", log, INPUT=case("station_utc.csv"), **options)
    told = log.errors + str(refusal.value)
    assert "Set TIME_ZONE" in told and "DATE_FIELD" not in told  # as the step's layer has it
    assert "Set 'Time zone' (TIME_ZONE)" in " ".join(log.warnings)
    results = run("modelstations", INPUT=case("station_utc.csv"), TIME_ZONE="-4", **options)
    metrics = next(path for name, path in results.items() if name.endswith("station_metrics"))
    assert frame(metrics).loss_pct[0] == pytest.approx(2.904, abs=0.001)


def test_weekly_ratios_get_an_index(first_row):
    window = first_row("seasonality", "weekly_ratios.csv")
    # The loss grows evenly from 0.5 to 4%, so the mean deviation is 3.5 / 4 and the mean 2.25.
    assert window.svi == pytest.approx(3.5 / 4 / 2.25, abs=0.02)


def test_the_model_takes_a_toa5_file(provider, case, tmp_path):
    options = destinations(provider.algorithm("modelstations"), tmp_path)
    results = run("modelstations", INPUT=case("logger_toa5.dat"), **options)
    metrics = next(path for name, path in results.items() if name.endswith("station_metrics"))
    assert frame(metrics).loss_pct[0] == pytest.approx(2.904, abs=0.001)

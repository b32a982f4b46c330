"""The rain tables of shared/cases/weather, through the real algorithms."""

import pytest
from qgis.core import QgsProcessingException, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis_support import Log, frame, run

REFERENCE_LOSS = pytest.approx(2.93, abs=0.005)


@pytest.fixture
def case(shared):
    return lambda name: str(shared / "cases" / "weather" / name)


@pytest.fixture
def loss(case):
    def of(weather, log=None, **options):
        sites = case("site_spain.geojson")
        result = run("monthlysoiling", log, INPUT=sites, RATE=0.1, WEATHER=weather, **options)
        return frame(result["OUTPUT"]).loss_pct.astype(float)[0]

    return of


def has(log, words):
    return any(words in warning for warning in log.warnings)


@pytest.mark.parametrize(
    "name, said",
    [("rain_wet_days_only.csv", "rows only for rain"), ("rain_running_total.csv", "running total")],
)
@pytest.mark.parametrize("imported", [False, True])
def test_a_gauges_habits(case, loss, name, said, imported):
    log = Log()
    weather = run("importweather", log, INPUT=case(name))["OUTPUT"] if imported else case(name)
    assert loss(weather, log) == pytest.approx(0.95, abs=0.005) and has(log, said)


@pytest.mark.parametrize(
    "name", ["rain_reference.csv", "power_daily.csv", "rain_tenths.txt", "rain_grid_1y.nc"]
)
def test_files_need_no_import(case, loss, name):
    assert loss(case(name)) == REFERENCE_LOSS


def test_layers_of_the_project_are_read_as_their_files_are(case, loss):
    assert loss(QgsVectorLayer(case("power_daily.csv"), "power")) == REFERENCE_LOSS
    grid = QgsRasterLayer(case("rain_grid_1y.nc"), "grid")
    assert loss(grid) == REFERENCE_LOSS
    QgsProject.instance().addMapLayer(grid)
    try:
        assert loss(grid.id()) == REFERENCE_LOSS
    finally:
        QgsProject.instance().removeMapLayer(grid)


@pytest.mark.parametrize("units, expected", [("auto", 2.93), ("tenths", 2.93), ("mm", 0.45)])
def test_a_unit_above_the_header_is_obeyed_or_the_conflict_is_named(case, loss, units, expected):
    log = Log()
    options = {"INPUT": case("rain_tenths.txt"), "RAIN_FIELD": "RR", "RAIN_UNITS": units}
    weather = run("importweather", log, **options)["OUTPUT"]
    assert loss(weather) == pytest.approx(expected, abs=0.005)
    assert has(log, "in tenths, but it is read in mm") == (units == "mm")


def test_a_rate_is_not_summed_as_a_depth(case):
    fields = {"DATE_FIELD": "period_end", "RAIN_FIELD": "precipitation_rate", "RAIN_UNITS": "mm"}
    imported = run("importweather", INPUT=case("rain_rate_30min.csv"), **fields)
    assert frame(imported["OUTPUT"]).rain_mm.sum() == pytest.approx(0.8)
    fields = {"RAIN_FIELD": "RainIntensity", "RAIN_UNITS": "mm"}
    weeks = run("weeklyweather", INPUT=case("rain_intensity_camelcase.csv"), **fields)
    assert frame(weeks["OUTPUT"]).rain_mm_day[0] == pytest.approx(1)


@pytest.mark.parametrize("filtered", [False, True])
def test_a_tables_coordinates_count(case, loss, filtered):
    table = QgsVectorLayer(case("rain_far_away.csv"), "far")
    assert table.setSubsetString("\"date\" <> ''" if filtered else "")
    assert loss(table) == loss(None)  # the gauge is too far, so the atlas serves


def test_long_names_are_read_or_named(case):
    log, weather = Log(), case("weather_long_names.csv")
    assert frame(run("weeklyweather", log, INPUT=weather)["OUTPUT"]).humidity_pct[0] == 60
    assert any("tair_avg" in text.lower() and "TEMP_UNITS" in text for text in log.warnings)
    assert frame(run("weeklyweather", INPUT=weather, TEMP_UNITS="C")["OUTPUT"]).temp_c[0] == 20


def test_a_trace_is_dry(case):
    fields = {"DATE_FIELD": "fecha", "RAIN_FIELD": "prec", "RAIN_UNITS": "mm"}
    imported = run("importweather", INPUT=case("rain_trace_ip.csv"), **fields)
    assert frame(imported["OUTPUT"]).rain_mm.tolist() == [0, 0, 4.2, 0]


def test_noaas_files_ask_for_a_unit_that_the_algorithm_has(shared):
    context = shared / "cases" / "context"
    given = {
        "INPUT": str(context / "site_desert.geojson"),
        "WEATHER": str(context / "noaa_short_station.csv"),
    }
    with pytest.raises(QgsProcessingException, match="RAIN_UNITS"):
        run("rainpredictors", **given)
    found = frame(run("rainpredictors", RAIN_UNITS="mm", **given)["OUTPUT"])
    assert found.rain_mm_day[0] == pytest.approx(0.8)


def test_dew_predictors_need_no_import(shared):
    context = shared / "cases" / "context"
    sites, weather = str(context / "site_us.geojson"), str(context / "nsrdb_rh.csv")
    found = frame(run("weatherpredictors", INPUT=sites, WEATHER=weather)["OUTPUT"])
    assert found.humidity_mean_pct[0] == 67

"""The shared cases of monitors, emissions and plant lists, through the real algorithms."""

import pytest
from qgis import core
from qgis_support import Log, frame, run


@pytest.fixture
def case(shared):
    """Run an algorithm on the shared cases' files. Gives its output, and its warnings as text."""
    folder = shared / "cases" / "context"

    def run_case(algorithm, **parameters):
        for name, value in parameters.items():
            if isinstance(value, str) and (folder / value).exists():
                parameters[name] = str(folder / value)
        log = Log()
        return run(algorithm, log, **parameters)["OUTPUT"], "\n".join(log.warnings)

    return run_case


def test_four_samples_do_not_weigh_as_a_year(case):
    monitors, _ = case("importmonitors", INPUT="epa_two_instruments.csv")
    assert frame(monitors).pm25.tolist() == [10]


def test_one_day_is_flagged_and_warned_of(case):
    monitors, warnings = case("importmonitors", INPUT="epa_one_day.csv")
    assert frame(monitors).pm10_thin.tolist() == [True] and "incomplete" in warnings
    _, warnings = case("pmpredictors", INPUT="site_us.geojson", MONITORS=monitors)
    assert "incomplete" in warnings


def test_a_far_monitor_is_warned_of(case):
    _, warnings = case("pmpredictors", INPUT="site_desert.geojson", MONITORS="monitor_far.geojson")
    assert "1,321 km" in warnings


@pytest.mark.parametrize("fields", [{"PM10_FIELD": "pollutant_avg"}, {}])
def test_pollutants_are_not_averaged(case, fields):
    inputs = {"INPUT": "site_desert.geojson", "MONITORS": "monitors_long.geojson", **fields}
    site = frame(case("pmpredictors", **inputs)[0]).iloc[0]
    assert (site.pm10_best, site.pm25_best) == (120, 50)


@pytest.mark.parametrize(
    "source, site",
    [
        ({"FOLDER": "nei_two_years"}, "site_us.geojson"),
        ({"INPUT": "emissions_reporting_year.csv"}, "site_desert.geojson"),
    ],
)
def test_years_are_not_added(case, source, site):
    with pytest.raises(core.QgsProcessingException, match=r"Set .Year of the inventory. \(YEAR\)"):
        case("importemissions", **source)
    sources, _ = case("importemissions", **source, YEAR=2020)
    found = frame(case("emissionpredictors", INPUT=site, SOURCES=sources)[0]).iloc[0]
    assert (found.pm10_tons_10, found.pm10_sources_10) == (100, 1)


@pytest.mark.parametrize(
    "name, tons",
    [
        ("emissions_wide_kg.csv", 100),
        ("nei_2011_header.csv", 100),
        ("emissions_tonnes.csv", 110.23),
    ],
)
def test_emissions_are_short_tons(case, name, tons):
    sources, warnings = case("importemissions", INPUT=name)
    assert frame(sources).pm10_tons.tolist() == [pytest.approx(tons, abs=0.005)] and not warnings


def test_uspvdb_is_a_candidate_list(case):
    sites = frame(case("importsites", INPUT="uspvdb.csv", REQUIRE_SOILING=False)[0])
    assert sites.geometry[0].coords[0] == (-119.5, 36.5)


def test_a_typo_in_eia_860_costs_one_position(case):
    sites, warnings = case("importsites", INPUT="eia860_typo.csv", REQUIRE_SOILING=False)
    assert frame(sites).geometry.isna().tolist() == [False, True, False]
    assert "Row 3" in warnings and "365.2" in warnings


def test_the_national_folder_imports(case, shared):
    monitors = frame(case("importmonitors", FOLDER=str(shared / "data/air/national"))[0])
    mecca = monitors[monitors.name.str.contains("Mecca", na=False)].set_index("year")
    assert mecca.index.tolist() == [2020, 2022] and mecca.pm10[2020] == pytest.approx(45.330601)

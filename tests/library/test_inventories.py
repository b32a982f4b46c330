import numpy as np
import pandas as pd
import pytest
from support import lonlat_of, points

from soiling_qgis import SoilingError
from soiling_qgis.readers.emission_amounts import AmountFields
from soiling_qgis.readers.emissions import emission_sources, read_emissions

TONNE = 1.10231131  # in short tons
LONG = "facility_id,lat,lon,pollutant,emissions,unit\n"


def written(folder, text, name="inventory.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


@pytest.mark.parametrize(
    "text, tons",
    [
        (LONG + "A,1,1,PM10,10,t\nA,1,1,NOX,7,ppm\n", 10 * TONNE),
        (LONG + "A,1,1,Particulate matter (PM10),10000,kg/year\n", 10 * TONNE),
        (LONG + "A,1,1,PM10,10,Metric Tons\nA,1,1,PM10,4000,LB\n", 10 * TONNE + 2),
        (LONG + "A,1,1,PM10,10,TON\nA,1,1,PM10,-999,TON\nA,1,1,PM10,99999,TON\n", 10),
        ("lat,lon,PM10 (kg/yr)\n1,1,10000\n", 10 * TONNE),
        ("lat,lon,pm10_tonnes\n1,1,10\n", 10 * TONNE),
        ("lat,lon,PM10\ndeg,deg,t/a\n1,1,10\n", 10 * TONNE),
        ("lat,lon,pollutant,Emissions (kg)\n1,1,PM10,10000\n", 10 * TONNE),
        ("lat,lon,unit,pm10_tpy\n1,1,Boiler 2,10\n", 10),
    ],
)
def test_stated_units_become_short_tons(tmp_path, log, text, tons):
    found = read_emissions(written(tmp_path, text), feedback=log.feedback)
    assert found.pm10_tons.tolist() == [pytest.approx(tons)]
    assert not any("AMOUNT_UNITS" in warning for warning in log.warnings)


@pytest.mark.parametrize(
    "text",
    [
        LONG + "A,1,1,PM10,10,MT\n",
        "lat,lon,pm10,unit\n1,1,10,kg/day\n",
        "lat,lon,PM10 (lb/hr)\n1,1,10\n",
    ],
)
def test_a_doubtful_unit_is_asked_for(tmp_path, text):
    path = written(tmp_path, text)
    with pytest.raises(SoilingError, match="AMOUNT_UNITS"):
        read_emissions(path)
    found = read_emissions(path, amounts=AmountFields(amount_units="tonne"))
    assert found.pm10_tons[0] == pytest.approx(10 * TONNE)


def test_no_unit_is_short_tons_with_a_warning(tmp_path, log):
    found = read_emissions(written(tmp_path, "lat,lon,PM10\n1,1,10\n"), feedback=log.feedback)
    assert found.pm10_tons[0] == 10 and "does not state its unit" in log.warnings[0]


@pytest.mark.parametrize("name", ["Year", "reportingYear", "Reporting Year", "inventory_year"])
def test_years_are_never_added(tmp_path, name):
    rows = "A,1,1,PM10,10,TON,2018\nA,1,1,PM10,30,TON,2019\n"
    path = written(tmp_path, f"{LONG.strip()},{name}\n{rows}")
    with pytest.raises(SoilingError, match=r"2018, 2019.*Set YEAR"):
        read_emissions(path)
    assert read_emissions(path, year=2019).pm10_tons.tolist() == [30]
    with pytest.raises(SoilingError, match="lacks 2020"):
        read_emissions(path, year=2020)


def test_a_source_in_two_files_counts_once(tmp_path, log):
    written(tmp_path, LONG + "A,1,1,PM10,10,TON\nB,2,2,PM10,5,TON\n", "country.csv")
    written(tmp_path, LONG + "A,1,1,PM10,10,TON\nC,3,3,PM10,1,TON\n", "state.csv")
    written(tmp_path, LONG + "A,1,1,PM2.5,4,TON\n", "fine.csv")
    found = read_emissions(tmp_path, feedback=log.feedback)
    assert (found.pm10_tons.sum(), found.pm10_tons.count(), found.pm25_tons.sum()) == (16, 3, 4)
    assert "1 source in more than one file" in log.warnings[0]


def test_files_that_disagree_are_not_added(tmp_path):
    written(tmp_path, LONG + "A,1,1,PM10,10,TON\n", "old.csv")
    written(tmp_path, LONG + "A,1,1,PM10,12,TON\n", "new.csv")
    with pytest.raises(SoilingError, match=r"new\.csv and old\.csv give different amounts"):
        read_emissions(tmp_path)


def test_regions_may_be_of_different_years(tmp_path, log):
    written(tmp_path, "year,lat,lon,pm10_tons\n2019,1,1,10\n", "north.csv")
    written(tmp_path, "year,lat,lon,pm10_tons\n2020,2,2,5\n", "south.csv")
    assert read_emissions(tmp_path, feedback=log.feedback).pm10_tons.tolist() == [10, 5]
    assert "different years" in log.warnings[0]


def test_a_layer_merged_with_itself_counts_once(log):
    layer = points([(1, 1), (2, 2)], source_id=["A", "B"], pm10_tons=[10, 5])
    twice = pd.concat([layer, layer])
    assert emission_sources(twice, feedback=log.feedback).pm10_tons.tolist() == [10, 5]
    assert "more than once" in log.warnings[0]


def test_a_long_layers_other_pollutants_are_not_added():
    layer = points([(1, 1)] * 2, pollutant=["PM10", "SO2"], released=[10, 500])
    assert emission_sources(
        layer, amounts=AmountFields(pm10_field="released")
    ).pm10_tons.tolist() == [10]


def test_a_bad_row_does_not_stop_an_inventory(tmp_path, log):
    text = "lat,lon,pm10_tons\n1,1,10\n-999,-999,5\n2,2,1\n"
    found = read_emissions(written(tmp_path, text), feedback=log.feedback)
    np.testing.assert_array_equal(lonlat_of(found), [(1, 1), (np.nan, np.nan), (2, 2)])
    assert "Row 3" in log.warnings[0]

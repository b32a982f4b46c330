import numpy as np
import pandas as pd
import pytest
from support import lonlat_of, points

from soiling_qgis import SoilingError
from soiling_qgis.predictors.particulates import pm_predictors
from soiling_qgis.readers.monitor_columns import MonitorFields
from soiling_qgis.readers.monitors import read_monitors
from soiling_qgis.readers.points import Coordinates

EEA = """\
Country,Air Quality Station EoI Code,Air Quality Station Name,Sampling Point Id,Air Pollutant,\
Data Aggregation Process Id,Year,Air Pollution Level,Unit Of Air Pollution Level,Data Coverage,\
Longitude,Latitude,Calculation Time
Spain,XX01,Plaza,a,PM10,P1Y,2022,20,ug/m3,100,-3.5,40.5,31/12/2023 00:00:00
Spain,XX01,Plaza,b,PM10,P1Y,2022,29,ug/m3,80,-3.5,40.5,31/12/2023 00:00:00
Spain,XX01,Plaza,c,PM10,P1Y,2022,90,ug/m3,10,-3.5,40.5,31/12/2023 00:00:00
Spain,XX01,Plaza,a,PM10,P1Y-day-max,2022,300,ug/m3,100,-3.5,40.5,31/12/2023 00:00:00
Spain,XX01,Plaza,a,PM10,P1Y-daysAbove50,2022,12,count,100,-3.5,40.5,31/12/2023 00:00:00
Spain,XX01,Plaza,d,Pb in PM10,P1Y,2022,0.01,ug/m3,100,-3.5,40.5,31/12/2023 00:00:00
Spain,XX01,Plaza,e,PM2.5,P1Y,2022,11,ug/m3,30,-3.5,40.5,31/12/2023 00:00:00
"""
OPENAQ_HEADERS = [
    "location_id,location,datetime,lat,lon,parameter,units,value",
    "locationId,location,local,latitude,longitude,parameter,unit,value",
    "location_id,location_name,datetimeLocal,latitude,longitude,parameter,unit,value",
]


def written(folder, text, name="monitors.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def openaq(header=OPENAQ_HEADERS[0]):
    """A year of PM2.5 at 10 by night and 30 by day, and of other things."""
    rows = [header]
    for day in pd.date_range("2023-01-01", "2023-12-31", freq="7D"):
        for hour, parameter, unit, value in [
            ("03", "pm25", "µg/m³", 10),
            ("15", "pm25", "µg/m³", 30),
            ("16", "pm25", "µg/m³", -999),
            ("15", "pm1", "µg/m³", 4),
            ("15", "um100", "particles/cm³", 900),
            ("15", "no2", "ppm", 0.02),
        ]:
            stamp = f"{day:%Y-%m-%d}T{hour}:00:00+05:30"
            rows.append(f"77,Park,{stamp},28.5,77.25,{parameter},{unit},{value}")
    return "\n".join(rows) + "\n"


@pytest.mark.parametrize("header", OPENAQ_HEADERS)
def test_openaq_hours_become_a_year(tmp_path, log, header):
    found = read_monitors(written(tmp_path, openaq(header)), feedback=log.feedback)
    fields = ["monitor_id", "name", "year", "pm25", "pm25_days", "pm25_thin"]
    assert found[fields].values.tolist() == [["77", "Park", 2023, 20, 53, False]]
    assert found.pm10.isna().all() and lonlat_of(found).tolist() == [[77.25, 28.5]]
    assert "53 fill values" in log.warnings[0]


def test_overlapping_files_count_once_and_a_bad_one_is_named(tmp_path, log):
    lines = openaq().splitlines()
    written(tmp_path, "\n".join(lines), "all.csv")
    written(tmp_path, "\n".join([lines[0], *(x for x in lines if "T15" in x)]), "days.csv")
    written(tmp_path, f"{lines[0]}\n9,X,someday,1,1,pm25,µg/m³,5\n", "bad.csv")
    assert read_monitors(tmp_path, feedback=log.feedback).pm25.tolist() == [20]
    assert any("bad.csv" in text and "someday" in text for text in log.warnings)


def test_a_day_with_gaps_weighs_less(tmp_path):
    rows = [f"1,1,PM10,2023-03-01 {hour:02}:00,10" for hour in range(24)]
    text = "\n".join(["lat,lon,pollutant,time,value", *rows, "1,1,PM10,2023-03-02 12:00,260"])
    site = read_monitors(written(tmp_path, text)).iloc[0]
    assert site.pm10 == pytest.approx((24 * 10 + 260) / 25) and site.pm10_thin


def test_monthly_means_make_a_full_year(tmp_path):
    rows = [f"1,1,2021,{month},PM2.5,{month}" for month in range(1, 13)]
    text = "\n".join(["lat,lon,year,month,pollutant,mean", *rows])
    site = read_monitors(written(tmp_path, text)).iloc[0]
    assert (site.pm25, site.pm25_thin) == (6.5, False)


def test_eea_statistics_keep_the_covered_annual_means(tmp_path):
    site = read_monitors(written(tmp_path, EEA)).iloc[0]
    assert site.pm10 == pytest.approx((20 * 100 + 29 * 80) / 180)
    assert (site.monitor_id, site.year, site.pm25) == ("XX01", 2022, 11)
    assert (site.pm10_thin, site.pm25_thin) == (False, True)
    with pytest.raises(SoilingError, match="no annual mean of PM, only P1Y-day-max"):
        read_monitors(written(tmp_path, EEA.replace(",P1Y,", ",P1Y-day-max,")))


@pytest.mark.parametrize(
    "columns, good, bad",
    [
        ("value,unit", "0.04,mg/m3", "90,AQI"),
        ("value,unit", "40,ug.m-3", "9999,ug.m-3"),
        ("value,unit", "40,Âµg/m³", "999.9,Âµg/m³"),
        ("concentration,Validity", "40,1", "90,-1"),
        ("value,hasFlags", "40,false", "90,true"),
        ("value,quality", "40,valid", "90,invalid"),
        ("Mean (mg/m³),note", "0.04,", "-9999,"),
    ],
)
def test_units_fill_values_and_flags(tmp_path, log, columns, good, bad):
    text = f"lat,lon,year,pollutant,{columns}\n1,1,2020,PM10,{good}\n1,1,2020,PM10,{bad}\n"
    assert read_monitors(written(tmp_path, text), feedback=log.feedback).pm10.tolist() == [40]
    assert "taken as missing" in log.warnings[0]


def test_stations_of_one_name_stay_apart(tmp_path):
    text = (
        "station,lat,lon,year,pollutant,value\nCentro,1,1,2020,PM10,10\nCentro,5,5,2020,PM10,50\n"
    )
    assert read_monitors(written(tmp_path, text)).pm10.tolist() == [10, 50]


def test_a_bare_pm10_column_must_be_chosen(tmp_path):
    place = points([(-3, 40)], 25830).geometry[0]
    path = written(tmp_path, f"E,N,year,PM10\n{place.x},{place.y},2020,31\n")
    coordinates = Coordinates("E", "N", 25830)
    with pytest.raises(SoilingError, match="set PM10_FIELD"):
        read_monitors(path, coordinates=coordinates)
    found = read_monitors(path, fields=MonitorFields(pm10="PM10"), coordinates=coordinates)
    assert found.pm10.tolist() == [31]
    np.testing.assert_allclose(lonlat_of(found), [(-3, 40)])


def test_cpcb_equals_pandas_and_is_marked_as_one_moment(shared, log):
    path = shared / "data/air/cpcb_india_stations.csv"
    raw = pd.read_csv(path).dropna(subset="pollutant_avg")
    found = read_monitors(path, feedback=log.feedback).set_index("monitor_id")
    for field, name in (("pm10", "PM10"), ("pm25", "PM2.5")):
        expected = raw[raw.pollutant_id == name].set_index("station").pollutant_avg
        assert found[field].dropna().to_dict() == expected.rename(str.strip).to_dict()
        assert found[f"{field}_thin"].dropna().all()
    assert set(found.year) == {2025} and any("index points" in text for text in log.warnings)


def test_air_trends_equals_pandas(shared):
    path = shared / "data/air/epa_pm25_site_annual_2000_2024.csv"
    raw = pd.read_csv(path).dropna(subset="pm25_ugm3").sort_values(["site_id", "year"])
    np.testing.assert_allclose(read_monitors(path).pm25, raw.pm25_ugm3)


@pytest.mark.parametrize("text", [EEA, openaq()], ids=["eea", "openaq"])
def test_a_long_layer_gives_what_its_import_gives(tmp_path, text):
    table = pd.read_csv(written(tmp_path, text))
    lonlat = table.filter(regex="^[Ll]on").join(table.filter(regex="^[Ll]at")).to_numpy()
    layer, site = points(lonlat, **table), points(lonlat[:1] + 0.01)
    found = pm_predictors(site, layer)
    assert found.pm25_best[0] == (11 if text is EEA else 20)
    pd.testing.assert_frame_equal(found, pm_predictors(site, read_monitors(tmp_path)))


def test_a_long_layer_with_names_of_its_own():
    layer = points([(5, 5)] * 3, what=["PM 10", "O3", "PM 2,5"], level=[30, 80, 12])
    for pollutant_field in ("what", None):
        found = pm_predictors(layer[:1], layer, pollutant_field=pollutant_field, pm25_field="level")
        assert (found.pm10_best[0], found.pm25_best[0]) == (30, 12)
    with pytest.raises(SoilingError, match=r"Set PM10_FIELD.*level"):
        pm_predictors(layer[:1], layer, fields_settable=True)


@pytest.mark.parametrize(
    "column",
    [{"main_pollutant": ["PM10", "O3"]}, {"unit": ["BAM 1", "BAM 2"]}, {"date": ["1/2/2003", "?"]}],
)
def test_a_wide_layers_other_fields_do_not_mislead(column):
    layer = points([(5, 5), (5.01, 5)], pm10=[10, 30], fine=[4, 8], **column)
    found = pm_predictors(layer[:1], layer, pm25_field="fine")
    assert (found.pm10_best[0], found.pm25_best[0]) == (20, 6)


def test_headers_without_spaces(tmp_path):
    header, rows = EEA.split("\n", 1)
    site = read_monitors(written(tmp_path, f"{header.replace(' ', '')}\n{rows}")).iloc[0]
    assert (site.monitor_id, site.pm10, site.pm25_thin) == ("XX01", 24, True)


def test_fill_values_in_a_wide_layer_are_missing(log):
    layer = points([(5, 5), (5.01, 5), (5.02, 5)], pm25=[9999, 12, -999])
    assert pm_predictors(layer[:1], layer, feedback=log.feedback).pm25_best[0] == 12
    assert "2 fill values" in log.warnings[0]


def test_a_stray_day_does_not_weigh_as_a_year():
    layer = points(
        [(5, 5)] * 2, year=[2022, 2023], pm25=[10, 110], pm25_days=[99, 1], pm25_thin=[True, True]
    )
    assert pm_predictors(layer[:1], layer).pm25_best[0] == pytest.approx(11)


def test_epas_own_table_as_a_layer(shared):
    path = shared / "data/air/annual_conc_by_monitor_2020.csv"
    table = pd.read_csv(path)
    layer, sites = points(table[["Longitude", "Latitude"]], **table), points([(-116.06, 33.57)])
    assert pm_predictors(sites, layer).pm10_nearest[0] == pytest.approx(45.330601)


def test_a_bare_pm_column_needs_a_sign_that_it_is_no_inventory(tmp_path):
    path = tmp_path / "own.csv"
    path.write_text("station,lat,lon,year,pm25\nMesa,33,-112,2020,9\n")
    assert read_monitors(path).pm25.tolist() == [9]
    path.write_text("id,lat,lon,year,pm25\nMesa,33,-112,2020,9\n")
    with pytest.raises(SoilingError, match="could be tons emitted"):
        read_monitors(path)

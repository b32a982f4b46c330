"""One seeded rain, written in each layout, unit and kind, gives one answer by every way in."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from netcdf_support import axes_in_time, in_time, write_netcdf
from osgeo import gdal
from qgis.core import QgsProcessingException
from qgis_support import frame, layer, run

import soiling_qgis
from soiling_qgis.commands.assess.main import main

LON, LAT, PM25 = 10.0, 5.0, 12
DAYS = pd.date_range("2021-01-01", "2021-12-31")
HOURS = pd.date_range(DAYS[0], periods=24 * len(DAYS), freq=pd.Timedelta(hours=1))


def seeded_hours():
    """Showers of three hours, in tenths of a millimetre, on the first and last day and 22 more."""
    random = np.random.default_rng(21)
    wet_days = [0, *random.choice(np.arange(1, 364), 22, replace=False), 364]
    mm = np.zeros((len(DAYS), 24))
    for day in wet_days:
        start = random.integers(3, 18)
        mm[day, start : start + 3] = random.integers(5, 60, 3) / 10
    return pd.Series(mm.ravel(), HOURS)


HOURLY = seeded_hours()
DAILY = HOURLY.resample("D").sum().round(1)


def table(rain, name="rain_mm"):
    stamps = rain.index.strftime("%Y-%m-%d %H:%M" if rain.index.hour.any() else "%Y-%m-%d")
    return pd.DataFrame({"date": stamps, name: rain.round(8).to_numpy(), "lon": LON, "lat": LAT})


def csv(rain, name="rain_mm", above=""):
    return lambda path: path.write_text(above + table(rain, name).to_csv(index=False))


def power(path):
    rows = "".join(f"{day.year},{day.month},{day.day},{mm}\n" for day, mm in DAILY.items())
    path.write_text(
        f"-BEGIN HEADER-\nNASA/POWER Daily Data\nLocation: Latitude {LAT} Longitude {LON}\n"
        f"PRECTOTCORR  Precipitation (mm/day)\n-END HEADER-\nYEAR,MO,DY,PRECTOTCORR\n{rows}"
    )


def noaa(path):
    columns = {"STATION": "X1", "LATITUDE": LAT, "LONGITUDE": LON, "DATE": DAYS}
    pd.DataFrame({**columns, "PRCP": (10 * DAILY).round().to_numpy()}).to_csv(path, index=False)


def toa5(path):
    ends = (HOURS + pd.Timedelta(hours=1)).strftime("%Y-%m-%d %H:%M:%S")
    rows = "".join(f'"{end}",{n},{mm}\n' for n, (end, mm) in enumerate(zip(ends, HOURLY)))
    head = '"TOA5","mast","CR1000"\n"TIMESTAMP","RECORD","Rain_Tot"\n"TS","RN","mm"\n"","","Tot"\n'
    path.write_text(head + rows)


def zipped(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("rain.csv", table(DAILY).to_csv(index=False))


def grid(path):
    axes = axes_in_time(np.arange(len(DAYS)), "days since 2021-01-01")
    write_netcdf(path, axes, precip=(in_time(DAILY), {"units": "mm/day"}))


# A file's name -> how to write it, and the settings that it needs.
LAYOUTS = {
    "daily.csv": (csv(DAILY), {}),
    "inches.csv": (csv(DAILY / 25.4, "Precip (in)"), {}),
    "metres.csv": (csv(HOURLY / 1000, "tp"), {"rain_units": "m"}),
    "tenths.csv": (csv(10 * DAILY, "RR", above="RR : precipitation amount in 0.1 mm\n"), {}),
    "rate.csv": (csv(HOURLY * 24, "rain_mm_day"), {}),
    "running_total.csv": (csv(800 + HOURLY.cumsum()), {}),
    "since_midnight.csv": (csv(HOURLY.groupby(HOURS.date).cumsum()), {}),
    "told_kind.csv": (csv(HOURLY.cumsum()), {"rain_kind": "running_total"}),
    "blank_when_dry.csv": (csv(DAILY.where(DAILY > 0)), {}),
    "wet_days.csv": (csv(DAILY[DAILY > 0]), {}),
    "wet_hours.csv": (csv(HOURLY[HOURLY > 0]), {}),
    "power.csv": (power, {}),
    "noaa.csv": (noaa, {"rain_units": "tenths"}),
    "logger.dat": (toa5, {}),
    "rain.zip": (zipped, {}),
    "grid.nc": (grid, {}),
}


def days_since_rain():
    """By a plain loop: every shower brings at least 1.5 mm, and cleans."""
    days, since = [], 0
    for mm in DAILY:
        since = 0 if mm else since + 1
        days.append(since)
    return np.array(days)


def site():
    return layer([(LON, LAT)], site_id=["A"])


def assessed(weather, **settings):
    result = run("siteassessment", TARGETS=site(), WEATHER=weather, PM25=PM25, **settings)
    return frame(result["OUTPUT"]).iloc[0]


@pytest.fixture(scope="module")
def reference():
    found = assessed(layer([(LON, LAT)] * len(DAYS), date=DAYS.date, rain_mm=DAILY.to_numpy()))
    assert found.days_since_rain == pytest.approx(days_since_rain().mean(), rel=0.01)
    return found


@pytest.fixture(params=LAYOUTS)
def written(request, tmp_path):
    write, settings = LAYOUTS[request.param]
    write(tmp_path / request.param)
    return str(tmp_path / request.param), settings


def in_qgis(settings):
    return {name.upper(): value for name, value in settings.items()}


def test_qgis_python_and_the_command_give_the_same_loss(written, reference, tmp_path):
    path, settings = written
    sites = pd.DataFrame({"name": ["A"], "lon": LON, "lat": LAT})
    sites.to_csv(tmp_path / "sites.csv", index=False)
    flags = [word for name, value in settings.items() for word in (f"--{name}", value)]
    flags = [word.replace("rain_", "rain-") for word in flags]
    out = ["--weather", path, "--pm25", str(PM25), "--out", str(tmp_path / "out")]
    assert main([str(tmp_path / "sites.csv"), *out, *flags]) == 0
    answers = [
        assessed(path, **in_qgis(settings)),
        soiling_qgis.assess_sites(sites, weather=path, pm25=PM25, **settings).iloc[0],
        pd.read_csv(tmp_path / "out" / "assessment.csv", encoding="utf-8-sig").iloc[0],
    ]
    for answer in answers:
        assert answer.loss_pct == pytest.approx(reference.loss_pct, abs=0.005)


def modelled(weather, **settings):
    """What the blind test and the map make of four measured sites under this rain."""
    places = [(LON + east, LAT) for east in (-0.1, 0, 0.2, 0.3)]
    sites = layer(places, ratio_pct=[97.0, 98.0, 98.5, 97.5])
    monitors = layer([(LON, LAT)], pm25=[float(PM25)])
    given = {"INPUT": sites, "WEATHER": weather, "MONITORS": monitors, **settings}
    residuals = run("crossvalidate", **given, OUTPUT_RESIDUALS="TEMPORARY_OUTPUT")
    tested = frame(residuals["OUTPUT_RESIDUALS"]).query("method == 'assessment'")
    extent = f"{LON - 0.1},{LON + 0.1},{LAT - 0.1},{LAT + 0.1} [EPSG:4326]"
    mapped = gdal.Open(run("interpolate", **given, EXTENT=extent, CELL_KM=15)["OUTPUT"])
    return [*tested.estimate_pct, *mapped.ReadAsArray()[0].ravel()]


@pytest.mark.parametrize("name", [name for name, (_, settings) in LAYOUTS.items() if settings])
def test_the_blind_test_and_the_map_can_be_told_how_to_read_the_rain(name, tmp_path):
    write, settings = LAYOUTS[name]
    write(tmp_path / name)
    csv(DAILY)(tmp_path / "plain.csv")
    expected = modelled(str(tmp_path / "plain.csv"))
    assert modelled(str(tmp_path / name), **in_qgis(settings)) == pytest.approx(expected, abs=0.005)


def test_the_predictors_and_the_stations_find_the_same_dry_periods(written):
    path, settings = written
    wet = np.flatnonzero(DAILY)
    lengths = np.diff(wet) - 1
    given = {"WEATHER": path, **in_qgis(settings)}
    predicted = frame(run("rainpredictors", INPUT=site(), **given)["OUTPUT"]).iloc[0]
    assert predicted.dry_max_days == lengths.max()
    assert predicted.dry_mean_days == pytest.approx(lengths[lengths > 0].mean())
    assert predicted.rain_mm_day == pytest.approx(DAILY.mean())

    ratios = layer(site_id=["A"] * 365, date=DAYS.date, ratio_pct=100 - 0.1 * days_since_rain())
    outputs = {"SITES": site(), "OUTPUT_PERIODS": "TEMPORARY_OUTPUT"}
    periods = frame(run("stationmetrics", INPUT=ratios, **outputs, **given)["OUTPUT_PERIODS"])
    assert periods.days.tolist() == lengths[lengths > 14].tolist()
    assert periods.start_date.tolist() == list(DAYS.date[wet[:-1][lengths > 14] + 1])


def saved_as(text=None, encoding="utf-8", **options):
    def write(path):
        written = table(DAILY).to_csv(index=False, **options)
        path.write_bytes((text(written) if text else written).encode(encoding))

    return write


def dated(layout):
    return lambda path: table(DAILY).assign(date=DAYS.strftime(layout)).to_csv(path, index=False)


SAVED = {
    "bom.csv": saved_as(encoding="utf-8-sig"),
    "utf16.txt": saved_as(encoding="utf-16", sep="\t"),
    "utf16.csv": saved_as(encoding="utf-16"),
    "semicolons.csv": saved_as(sep=";", decimal=","),
    "title.csv": saved_as(lambda text: f"Pluviómetro del año 2021\n\n{text}", "cp1252"),
    "blank_rows.csv": saved_as(lambda text: text.replace("\n", "\r\n\r\n")),
    "total.csv": saved_as(lambda text: f"{text}Total,{DAILY.sum():.1f},,\n"),
    "headers.csv": saved_as(header=[" Date ", "Rain (mm)", "Longitude", "LATITUDE"]),
    "day_first.csv": dated("%d/%m/%Y"),
    "month_names.csv": dated("%d %b %Y"),
    "newest_first.csv": lambda path: table(DAILY)[::-1].to_csv(path, index=False),
    "index.csv": lambda path: DAILY.rename("rain_mm").to_csv(path),
    "rain.csv.gz": lambda path: table(DAILY).to_csv(path, index=False),
    "rain.xlsx": lambda path: table(DAILY).assign(date=DAYS).to_excel(path, index=False),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_table_as_people_save_it(name, reference, tmp_path):
    SAVED[name](tmp_path / name)
    assert assessed(str(tmp_path / name)).loss_pct == pytest.approx(reference.loss_pct)


def test_a_suspect_record_that_is_confirmed_reaches_the_cautions_and_the_report(tmp_path):
    csv(DAILY / 1000)(tmp_path / "era5.csv")
    with pytest.raises(QgsProcessingException, match="Which unit is it in"):
        assessed(str(tmp_path / "era5.csv"))
    report = str(tmp_path / "report.html")
    found = assessed(str(tmp_path / "era5.csv"), RAIN_UNITS="mm", OUTPUT_REPORT=report)
    assert "Metres that are read as mm" in found.cautions
    assert "Metres that are read as mm" in (tmp_path / "report.html").read_text("utf-8")

import re
from pathlib import Path

import numpy as np
import pytest
from examples.geostatistics import california
from qgis import core
from qgis_support import Log, frame, layer, run
from support import distances_km, field, lonlat_of, rain_every

from soiling_qgis import Variogram

PLACES = [(-119.8, 36.7), (-118.3, 34.1), (55.3, 25.2), None]
PRICES = {"COST_PER_KW": 0.5, "PRICE_PER_KWH": 0.06, "YIELD_KWH_KW": 1900}
NAMES = ["<b>Fresno</b> $x^$", "Los Angeles", "Dubai", "Nowhere"]


def weather_at(place):
    rain = rain_every(20)
    days = layer([PLACES[place]] * len(rain), date=rain.date.dt.date, rain_mm=rain.rain_mm)
    return {"WEATHER": days, "PM25": 50}


def assess(folder, log=None, **options):
    files = {"OUTPUT_REPORT": str(folder / "site.html"), "OUTPUT_MODEL": str(folder / "v.json")}
    found = run("siteassessment", log, TARGETS=layer(PLACES, name=NAMES), **files, **options)
    return frame(found["OUTPUT"]), Path(found["OUTPUT_REPORT"]).read_text(), found["OUTPUT_MODEL"]


def test_every_place_has_a_figure_and_the_page_stands_alone(tmp_path):
    log, sites = Log(), california(tmp_path)
    table, page, saved = assess(tmp_path, log, STATE="CA")
    from_the_layer, _, _ = assess(tmp_path, INPUT=sites)
    for name in "loss_pct", "low_pct", "p90_loss_pct":
        assert table[name][:2].tolist() == pytest.approx(from_the_layer[name][:2].tolist())
        assert table[name].notna().tolist() == [True, True, True, False]
    assert table.filter(regex=r"loss_\d\d_pct").count(axis=1).tolist() == [12, 12, 12, 0]
    measured = np.array([point.coords[0] for point in frame(sites).geometry])
    km = distances_km(np.array(PLACES[:3]), measured).min(axis=1)
    assert table.nearest_km[:2].tolist() == pytest.approx(km[:2])
    assert km[:2].max() < Variogram.load(saved).ensemble.practical_range_km < km[2]
    assert table.in_range[:3].tolist() == [True, True, False] and table.borrow[2] == "no"
    assert table.evidence.fillna("").tolist() == ["measured", "measured", "model_only", ""]
    assert table.method.fillna("").tolist() == ["scaled", "scaled", "model", ""]
    assert table.loss_pct[2] == pytest.approx(table.model_loss_pct[2], rel=0.2)
    assert any("unvalidated here" in text for text in log.warnings) and "unvalidated here" in page
    assert f"{table.loss_pct[0]:.1f}%" in page and "&lt;b&gt;Fresno" in page
    assert "within 30 km" in page
    assert not re.search(r'<b>|<script|<link|(src|href)="(?!data:)', page) and "<img" in page
    assert all(
        text in page for text in (core.Qgis.QGIS_VERSION, "numpy", "doi:", "National Renewable")
    )


def test_a_year_of_monitors_refines_the_atlas_only_where_they_are(shared, tmp_path):
    year = str(shared / "data/air/annual_conc_by_monitor_2020.csv")
    monitors = run("importmonitors", INPUT=year)["OUTPUT"]
    coast = str(shared / "data/coast/gshhg_full_coastline_sw.gpkg")
    plain, _, _ = assess(tmp_path, STATE="CA")
    table, page, _ = assess(tmp_path, STATE="CA", MONITORS=monitors, COASTLINE=coast)
    sources = table.predictors[:3].str.extract(r"PM2.5 from the (\w+)")[0]
    assert sources.tolist() == ["monitors", "monitors", "atlas"]
    assert table.model_pm25[2] == plain.model_pm25[2]
    # Fresno's monitors read about 19 µg/m³ in that year of wildfires, and 13 in others.
    assert 1 < table.model_pm25[0] / plain.model_pm25[0] < 1.1
    assert "coast" in page.lower() and table.coast_km[0] > 100 > table.coast_km[1]


def test_a_typed_pm25_gives_the_loss_of_the_same_value_from_monitors():
    seville = (-6.0, 37.4)
    typed, monitored = (
        frame(run("siteassessment", TARGETS=layer([seville]), **air)["OUTPUT"]).iloc[0]
        for air in ({"PM25": 20}, {"MONITORS": layer([seville], pm25=[20.0])})
    )
    assert typed.model_rate_pct_day == pytest.approx(-0.0086 * 20)
    assert typed.loss_pct == pytest.approx(monitored.loss_pct, rel=1e-3)


def test_the_national_files_give_months_and_a_plan_on_the_first_page(shared, tmp_path):
    data = shared / "data"
    rain = str(data / "weather/ghcnd_us_2008_2017_mm.zip")
    weather = run("importweather", INPUT=rain, NOAA_UNITS="metric")["OUTPUT"]
    table, page, _ = assess(
        tmp_path,
        WEATHER=weather,
        MONITORS=run("importmonitors", FOLDER=str(data / "air/national"))["OUTPUT"],
        PM_RASTER=str(data / "air/V5GL03.HybridPM25c_0p10.Global.202101-202112.nc"),
        **PRICES,
    )
    assert table.predictors[0] == "rain from the weather, PM2.5 from the monitors"
    fresno = layer(PLACES[:1], assessed=table.loss_pct[:1])
    alone = {"INPUT": fresno, "WEATHER": weather, "LOSS_FIELD": "assessed"}
    months = frame(run("monthlysoiling", **alone)["OUTPUT"])
    plan = frame(run("cleaningplan", **alone, **PRICES)["OUTPUT"])
    assert table.loss_08_pct[0] == pytest.approx(months.loss_08_pct[0])
    assert table.wash_dates[0] == plan.wash_dates[0] and table.washes[0] > 0
    first_page, rest = page.split("</section>", 1)
    assert all(text in first_page for text in ("P90", "Evidence", ">Aug<", "<img", "Dubai"))
    assert "Best plan" in rest
    assert table.predictors[2] == "rain from the atlas, PM2.5 from the raster"
    assert table.rain_station.isna()[2] and "No rain station is near enough" in table.cautions[2]


def test_downloads_serve_the_measured_sites_and_the_candidates(services, tmp_path):
    measured = layer([(55.2, 25.1), (55.9, 25.0)], ratio_pct=[94.0, 95.0])
    options = {"INPUT": measured, "POINT": "55.3127,25.2043 [EPSG:4326]", "PM25": 40}
    run("siteassessment", **options)
    assert not services.requests
    report = {"DOWNLOAD": True, "OUTPUT_REPORT": str(tmp_path / "a.html")}
    found = frame(run("siteassessment", **options, **report)["OUTPUT"]).iloc[0]
    assert (found.method, found.evidence) == ("scaled", "measured")
    # The plant 16 km away, which loses 6%, counts for over twice as much as the model.
    assert 6 < found.loss_pct < 6 + (found.model_loss_pct - 6) / 3 and found.loss_07_pct > 0
    assert found.rain_station.startswith("POWER")
    # POWER's cells are 0.625° wide, and only a measured site lies in the western one.
    assert {float(query["longitude"]) for query in services.queries()} == {55, 55.625}
    assert "55.31" not in str(services.requests)
    assert "Downloaded from NASA POWER" in (tmp_path / "a.html").read_text()


def test_one_measurement_gives_a_model_that_the_maps_take(tmp_path):
    measured = layer([(55.2, 25.1)], ratio_pct=[94.0])
    table, _, saved = assess(tmp_path, INPUT=measured)
    grid = {"EXTENT": "55.29,55.31,25.19,25.21 [EPSG:4326]", "CELL_KM": 0.2}
    path = run("uncertaintyraster", INPUT=measured, VARIOGRAM=saved, **grid)["OUTPUT"]
    raster = core.QgsRasterLayer(path)
    (band,) = [n for n in range(1, raster.bandCount() + 1) if "rmse_pct" in raster.bandName(n)]
    rmse_pct, _ = raster.dataProvider().sample(core.QgsPointXY(*PLACES[2]), band)
    assert rmse_pct == pytest.approx(table.borrow_rmse_pct[2], rel=0.01)


def test_a_candidate_that_equals_its_one_measurement_gets_a_map(tmp_path):
    table, page, _ = assess(tmp_path, INPUT=layer([PLACES[2]], ratio_pct=[90.0]), **weather_at(2))
    assert table.loss_pct[2] == pytest.approx(10, abs=1) and "<img" in page


@pytest.mark.parametrize("point", ["-119.8,36.7", "-13336075,4397372.7 [EPSG:3857]"])
def test_a_point_stands_for_a_layer(point):
    expected = frame(run("siteassessment", TARGETS=layer(PLACES[:1], name=["a"]))["OUTPUT"])
    found = frame(run("siteassessment", POINT=point)["OUTPUT"])
    assert found.loss_pct.tolist() == pytest.approx(expected.loss_pct.tolist(), rel=1e-4)


@pytest.mark.parametrize(
    "options, words",
    [
        (lambda: {}, r"Choose a layer as .*\(TARGETS\), or give .*\(POINT\)"),
        (
            lambda: {"POINT": "1,2", "TARGETS": layer([(1, 2)], name=["a"])},
            r"Both .*\(TARGETS\) and .*\(POINT\).* empty entry",
        ),
        (lambda: {"POINT": "1,2 [EPSG:1]"}, "unknown CRS"),
        (lambda: {"POINT": "1,2", "COST_PER_KW": 1}, "needs all of"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(core.QgsProcessingException, match=words):
        run("siteassessment", **options())


def test_a_measured_site_gets_its_own_loss_and_a_new_plant_there_does_not():
    sites = field(8)
    places = lonlat_of(sites)
    measured = layer(places, site_id=sites.site_id, ratio_pct=sites.ratio_pct)
    own, new = (
        frame(run("siteassessment", INPUT=measured, TARGETS=layer(places, site_id=ids))["OUTPUT"])
        for ids in (sites.site_id, "new " + sites.site_id)
    )
    losses = (100 - sites.ratio_pct).tolist()
    assert own.loss_pct.tolist() == pytest.approx(losses, abs=0.01)
    assert new.loss_pct.tolist() != pytest.approx(losses, abs=0.1)
    assert (own.rmse_pct < new.rmse_pct).all()

"""An assessment goes on to the monthly losses and the cleaning plan, with no setting."""

import pytest
from qgis.core import QgsApplication, QgsProcessingException, QgsProject
from qgis_support import Log, frame, layer, run
from support import rain_every

PRICES = {"COST_PER_KW": 0.3, "PRICE_PER_KWH": 0.08, "YIELD_KWH_KW": 1800}
RIYADH = (46.7, 24.7)


@pytest.fixture(scope="module")
def weather():
    table = rain_every(90)
    return layer([RIYADH] * len(table), date=table.date.dt.date, rain_mm=table.rain_mm)


@pytest.fixture(scope="module")
def assessed(weather):
    site = layer([RIYADH], name=["Riyadh"])
    return run("siteassessment", TARGETS=site, WEATHER=weather, PM25=15)["OUTPUT"]


@pytest.mark.parametrize(
    "algorithm, more",
    [("monthlysoiling", {}), ("monthlysoiling", {"WASH_DATES": "06-01"}), ("cleaningplan", PRICES)],
)
def test_no_field_is_doubled_and_the_report_warns(assessed, weather, tmp_path, algorithm, more):
    report = tmp_path / "report.html"
    found = run(algorithm, INPUT=assessed, WEATHER=weather, OUTPUT_REPORT=str(report), **more)
    before, after = frame(assessed).iloc[0], frame(found["OUTPUT"]).iloc[0]
    assert set(before.index) <= set(after.index)
    assert not [name for name in after.index if name.endswith("_2")]
    assert (after.loss_pct, after.cautions) == (before.loss_pct, before.cautions)
    assert "unvalidated" in report.read_text()
    if more:
        assert after.washed_loss_pct < before.loss_pct
    if algorithm == "monthlysoiling":
        assert (after.loss_06_pct < 0.99 * before.loss_06_pct) == bool(more)
        assert f"{after.loss_01_pct:.2f}|{after.loss_02_pct:.2f}|" in report.read_text()


def test_another_rate_does_not_overwrite_the_assessed_loss(assessed, weather):
    found = frame(run("monthlysoiling", INPUT=assessed, WEATHER=weather, RATE=0.02)["OUTPUT"])
    assert found.loss_pct[0] == frame(assessed).loss_pct[0]
    assert found.loss_pct_2[0] == pytest.approx(0.02 * 44.5, rel=0.05)


def test_under_another_threshold_the_rate_stays_and_no_washed_figure_is_stale():
    site = layer([(-119.2, 35.3)], washes=["the user's own"])
    assessed = run("siteassessment", TARGETS=site, WASH_DATES="1 Jul")["OUTPUT"]
    before = frame(assessed).iloc[0]
    unwashed, washed = (
        frame(run("monthlysoiling", INPUT=assessed, THRESHOLD_MM=10, **more)["OUTPUT"]).iloc[0]
        for more in ({}, {"WASH_DATES": "1 Jul"})
    )
    for after in unwashed, washed:
        assert after.used_rate_pct_day == pytest.approx(before.rate_pct_day)
        assert after.loss_09_pct > before.loss_09_pct and after.washes == "the user's own"
        assert after.loss_pct == before.loss_pct and "washed_p90_pct" not in after
    assert "washed_loss_pct" not in unwashed
    assert before.washed_loss_pct < washed.washed_loss_pct < washed.loss_pct_2
    assert washed.loss_pct_2 == pytest.approx(unwashed.loss_pct_2)


@pytest.mark.parametrize("is_measured", [True, False])
def test_the_last_assessment_counts_though_its_fields_were_taken(assessed, weather, is_measured):
    if is_measured:
        site = layer([RIYADH], name=["Riyadh"], loss_pct=[0.5], washes_per_year=[12])
    else:
        site = run("siteassessment", TARGETS=layer([RIYADH], name=["Riyadh"]))["OUTPUT"]
    again = run("siteassessment", TARGETS=site, WEATHER=weather, PM25=15)["OUTPUT"]
    plain, monthly = (
        run("monthlysoiling", INPUT=sites, WEATHER=weather)["OUTPUT"] for sites in (assessed, again)
    )
    march = "loss_03_pct" if is_measured else "loss_03_pct_2"
    assert frame(monthly)[march][0] == frame(plain).loss_03_pct[0]
    assert frame(monthly).loss_pct.equals(frame(site).loss_pct)

    wanted, found = (
        frame(run("cleaningplan", INPUT=sites, WEATHER=weather, **PRICES)["OUTPUT"]).iloc[0]
        for sites in (assessed, monthly)
    )
    for name in "unwashed_loss_pct", "washes", "low_washes", "high_washes":
        assert found[name] == wanted[name]
    assert found["cautions" if is_measured else "cautions_2"] == wanted.cautions


def test_sites_with_no_soiling_are_refused_by_the_dialogs_labels(weather):
    with pytest.raises(QgsProcessingException, match=r"'Field of soiling rates' \(RATE_FIELD\)"):
        run("monthlysoiling", INPUT=layer([RIYADH]), WEATHER=weather)


def test_text_files_hold_the_forms_to_paste(assessed, weather, tmp_path):
    files = {"OUTPUT_SAM": tmp_path / "sam.txt", "OUTPUT_PVWATTS": tmp_path / "pvwatts.txt"}
    run("monthlysoiling", INPUT=assessed, WEATHER=weather, **{k: str(v) for k, v in files.items()})
    column, joined = (path.read_text() for path in files.values())
    assert column.split() == joined.strip().split("|") and len(column.splitlines()) == 12


@pytest.mark.parametrize("name", ["monthlysoiling", "cleaningplan"])
def test_the_dialog_opens_on_the_sites_and_not_the_weather(name):
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    sites = layer([RIYADH], evidence=["measured"], loss_pct=[3.0])
    weather = layer([RIYADH], date=["2020-01-01"], rain_mm=[0.0])
    sites.setName("z")
    weather.setName("a")
    project = QgsProject.instance()
    project.addMapLayers([sites, weather])
    try:
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"soiling:{name}")
        assert algorithm.createCustomParametersWidget(None) is None
        dialog = AlgorithmDialog(algorithm)
        wrappers = dialog.mainWidget().wrappers
        chosen = [wrappers[parameter].parameterValue() for parameter in ("INPUT", "WEATHER")]
        assert chosen == [sites.id(), weather.id()]
    finally:
        project.removeMapLayers([sites.id(), weather.id()])


def test_a_cleaning_log_of_one_column(shared):
    cases = shared / "cases/measurements"
    files = {"INPUT": "station_washed.csv", "CLEANINGS": "washes_one_column.csv"}
    found = run("stationmetrics", **{name: str(cases / file) for name, file in files.items()})
    site = frame(found["OUTPUT"]).iloc[0]
    assert (site.loss_pct, site.cleanings) == (pytest.approx(2.90, abs=0.01), 2)


def test_six_days_are_left_out_of_an_assessment_by_name(shared):
    log = Log()
    cases = shared / "cases/measurements"
    files = {"INPUT": "six_days.csv", "SITES": "site_abroad.geojson"}
    station = run("stationmetrics", **{name: str(cases / file) for name, file in files.items()})
    name = frame(station["OUTPUT"]).site_id[0]
    found = run("siteassessment", log, INPUT=station["OUTPUT"], TARGETS=layer([(3.38, 11.87)]))
    assert frame(found["OUTPUT"]).nearest_id[0] != name
    assert any(name in text and "left out" in text for text in log.warnings)

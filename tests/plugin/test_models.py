"""The shipped models, and the algorithms inside the modeller."""

import json
from pathlib import Path

import pandas as pd
import pytest
from examples import example
from examples.geostatistics import california
from qgis import core
from qgis_support import ROOT, destinations, frame, layer, qgis_process, run, run_in_background

MODELS = [
    "modelassessment",
    "modelpredictors",
    "modelscreening",
    "modelstations",
    "modeluncertainty",
]


def test_every_model_is_listed_and_valid(provider):
    assert sorted(path.stem for path in (ROOT / "resources" / "models").iterdir()) == MODELS
    for name in MODELS:
        model = provider.algorithm(name)
        assert model.validate() == (True, []) and model.canExecute()[0]
        assert all(parameter.help() for parameter in model.parameterDefinitions())
        assert model.group() == "Workflows as models" and " " in model.displayName()


@pytest.mark.parametrize("name", MODELS)
def test_a_model_runs_as_a_background_task(provider, name, tmp_path):
    model = provider.algorithm(name)
    outputs = destinations(model, tmp_path)
    run_in_background(model, {**example(name, tmp_path), **outputs})
    assert len(outputs) >= 2 and all(Path(path).stat().st_size for path in outputs.values())
    assert all(len(frame(path)) for path in outputs.values() if path.endswith(".gpkg"))


@pytest.mark.parametrize(
    "model", ["soiling:modeluncertainty", ROOT / "resources/models/modeluncertainty.model3"]
)
def test_a_model_runs_headless_and_equals_its_steps(model, tmp_path):
    sites, rings = california(tmp_path), tmp_path / "rings.gpkg"
    done = qgis_process(
        "run",
        model,
        "--json",
        "--",
        f"INPUT={sites}",
        "STEP_KM=100",
        "FIT=paper",
        f"buffers:uncertainty_map={rings}",
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["results"]["buffers:uncertainty_map"] == str(rings)
    fitted = run("variogram", INPUT=sites, FIT="paper", OUTPUT_MODEL=str(tmp_path / "v.json"))[
        "OUTPUT_MODEL"
    ]
    steps = run("uncertaintybuffers", INPUT=sites, VARIOGRAM=fitted, STEP_KM=100)["OUTPUT"]
    assert frame(rings).rmse_pct.tolist() == pytest.approx(frame(steps).rmse_pct)


def test_by_default_the_models_maps_are_those_of_the_buffers(provider, tmp_path):
    sites = california(tmp_path)
    expected = frame(run("uncertaintybuffers", INPUT=sites)["OUTPUT"])
    for name, inputs in [
        ("modeluncertainty", {"INPUT": sites}),
        ("modelassessment", example("modelassessment", tmp_path)),
    ]:
        outputs = destinations(provider.algorithm(name), tmp_path / name)
        run_in_background(provider.algorithm(name), {**inputs, **outputs})
        rings = frame(next(path for key, path in outputs.items() if "ncertainty" in key))
        assert rings.rmse_pct.tolist() == pytest.approx(expected.rmse_pct.tolist())


def test_the_assessment_model_takes_a_single_measurement(provider, tmp_path):
    model = provider.algorithm("modelassessment")
    outputs = destinations(model, tmp_path)
    inputs = {"INPUT": layer([(46.7, 24.7)], ratio_pct=[94.0]), "TARGETS": layer([(46.8, 24.7)])}
    run_in_background(model, {**inputs, **outputs})
    page = next(path for key, path in outputs.items() if "alidation" in key)
    assert "Nothing was tested" in Path(page).read_text()


def test_the_modeller_offers_every_output_to_a_next_step(provider):
    for algorithm in provider.algorithms():
        if algorithm.name() not in MODELS:
            offered = {output.name() for output in algorithm.outputDefinitions()}
            assert {d.name() for d in algorithm.destinationParameterDefinitions()} <= offered
    model = core.QgsProcessingModelAlgorithm()
    for name in "stationmetrics", "variogram", "estimate":
        child = core.QgsProcessingModelChildAlgorithm(f"soiling:{name}")
        child.setChildId(name)
        model.addChildAlgorithm(child)
    points = model.availableSourcesForChild(
        "estimate", [], ["outputVector"], [core.QgsProcessing.TypeVectorPoint]
    )
    assert ("stationmetrics", "OUTPUT") in [(s.outputChildId(), s.outputName()) for s in points]
    files = model.availableSourcesForChild("estimate", [], ["outputFile"])
    assert [(s.outputChildId(), s.outputName()) for s in files] == [("variogram", "OUTPUT_MODEL")]


def test_the_uncertainty_model_maps_nrels_sites_if_it_is_given_none(provider, tmp_path):
    model = provider.algorithm("modeluncertainty")
    rings = destinations(model, tmp_path)["buffers:uncertainty_map"]
    run_in_background(model, {"FIELD": core.NULL, "buffers:uncertainty_map": rings})
    spots = frame(rings).drop_duplicates("site_id")
    assert spots.site_count.sum() == 255


# These would contradict a step's fed variogram, or set the ranking apart from its maps.
NOT_OFFERED = {
    "modelassessment": {"PRESET", "SLOPE", "REFIT"},
    "modeluncertainty": {"PRESET", "SLOPE"},
    "modelscreening": {
        "PRESET",
        "SLOPE",
        "STATE",
        "PM25",
        "DOWNLOAD",
        "PREDICTORS",
        "LOWER_FIELD",
        "UPPER_FIELD",
    },
}


@pytest.mark.parametrize("name", MODELS)
def test_a_model_offers_whatever_the_message_of_a_step_may_ask_for(provider, name):
    """If this fails after a step gained a parameter, run scripts/build_models.py."""
    model = provider.algorithm(name)
    offered = {one.name() for one in model.parameterDefinitions()} | NOT_OFFERED.get(name, set())
    for step in model.childAlgorithms().values():
        given = {key: sources[0] for key, sources in step.parameterSources().items() if sources}
        fed = {key for key, source in given.items() if source.outputChildId()}
        for one in step.algorithm().parameterDefinitions():
            is_fed = fed & {one.name(), *one.dependsOnOtherParameters()}
            is_chosen = one.name() in ("SCHEME", "ALLOW_UNTESTED")
            assert one.isDestination() or is_fed or is_chosen or one.name() in offered, one.name()


@pytest.mark.parametrize("name", ["modelassessment", "modelscreening"])
def test_the_unit_of_rain_that_a_model_asks_for_can_be_given(provider, name, tmp_path):
    days = pd.date_range("2015-01-01", "2018-12-31")
    rain = pd.DataFrame({"date": days, "rain": 0.5 * (days.dayofyear % 30 == 0)})
    rain.assign(longitude=-119, latitude=36).to_csv(tmp_path / "rain.csv", index=False)
    model = provider.algorithm(name)
    inputs = {**example(name, tmp_path), "WEATHER": str(tmp_path / "rain.csv")}
    outputs = destinations(model, tmp_path)
    run_in_background(model, {**inputs, **outputs, "RAIN_UNITS": "inch"})
    sites = next(path for key, path in outputs.items() if key.endswith("_sites"))
    assert frame(sites).days_since_rain[0] == pytest.approx(15, abs=1)


def test_screening_ranks_the_parcels_and_maps_the_same_losses_round_them(provider, tmp_path):
    model = provider.algorithm("modelscreening")
    outputs = destinations(model, tmp_path)
    run_in_background(model, {**example("modelscreening", tmp_path), **outputs, "CELL_KM": 4})
    parcels = frame(outputs["ranking:ranked_sites"])
    assert parcels["rank"].tolist() == [2, 1]  # the Central Valley is dirtier than the Mojave
    loss, error = (
        core.QgsRasterLayer(outputs[key])
        for key in ("loss:loss_map", "uncertainty:uncertainty_map")
    )
    centres = [core.QgsPointXY(-119, 36), core.QgsPointXY(-117.5, 35)]
    mapped = [loss.dataProvider().sample(centre, 1)[0] for centre in centres]
    assert mapped == pytest.approx(parcels.loss_pct.tolist(), rel=0.06)
    assert all(error.dataProvider().sample(centre, 4)[0] > 0 for centre in centres)

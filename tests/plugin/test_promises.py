"""What users have saved or scripted against a release keeps working.

The files in tests/data/released are never regenerated: a release only adds to them.
"""

import json
from math import exp
from pathlib import Path

import pytest
from examples import example
from qgis import core
from qgis_support import ROOT, destinations, frame, layer, run, run_in_background

import soiling_qgis

RELEASED = ROOT / "tests" / "data" / "released"


def interface(provider):
    """A line for every name that a script may use."""
    lines = {f"python {name}" for name in soiling_qgis.__all__}
    for algorithm in provider.algorithms():
        for parameter in algorithm.parameterDefinitions():
            words = parameter.options() if parameter.type() == "enum" else []
            lines |= {
                f"{algorithm.name()} {parameter.name()} {word}".strip() for word in ["", *words]
            }
        lines |= {f"{algorithm.name()} {output.name()}" for output in algorithm.outputDefinitions()}
        for sink in algorithm.declare() if hasattr(algorithm, "declare") else []:
            lines |= {
                f"{algorithm.name()} {sink.name} {name}" for name in getattr(sink, "fields", [])
            }
    return lines


def test_released_names_remain_and_new_ones_are_recorded(provider):
    released = json.loads((RELEASED / "interface.json").read_text())
    recorded = {
        f"{key} {word}".strip() for key, words in released.items() for word in ["", *words.split()]
    }
    assert recorded - interface(provider) == set(), "a released name is gone"
    assert interface(provider) - recorded == set(), "add these to interface.json"


def test_no_released_algorithm_gains_a_mandatory_parameter(provider):
    """QGIS calls a saved model invalid if it lacks one, even one that has a default."""
    released = json.loads((RELEASED / "mandatory.json").read_text())
    gained = [
        f"{name} {parameter.name()}"
        for name, mandatory in released.items()
        for parameter in provider.algorithm(name).parameterDefinitions()
        if not parameter.flags() & parameter.Flag.FlagOptional
        and parameter.name() not in mandatory.split()
    ]
    assert gained == [], "give them optional=True"


def test_a_variogram_of_format_1_opens_whole():
    path = RELEASED / "variogram-1.json"
    saved, found = json.loads(path.read_text()), soiling_qgis.Variogram.load(path)
    assert (found.provenance, found.warnings) == (saved["provenance"], saved["warnings"])
    assert found.lags.to_dict("records") == saved["lags"]
    rings = run(
        "uncertaintybuffers",
        INPUT=layer([(-119, 36)], ratio_pct=[96.0]),
        VARIOGRAM=str(path),
        STEP_KM=100,
        MAX_KM=100,
    )
    model = saved["model"]
    reach = 100 / model["range_km"]
    gamma = model["nugget"] + (model["sill"] - model["nugget"]) * (1.5 * reach - 0.5 * reach**3)
    assert frame(rings["OUTPUT"]).semivariance[0] == pytest.approx(gamma)


def test_a_variogram_of_format_2_opens_whole(tmp_path):
    path = RELEASED / "variogram-2.json"
    saved = json.loads(path.read_text())
    soiling_qgis.Variogram.load(path).save(tmp_path / "again.json")
    again = json.loads((tmp_path / "again.json").read_text())
    assert all(again[key] == saved[key] for key in ("model", "default_model", "lags", "provenance"))
    site = layer([(-119, 36)], ratio_pct=[96.0])
    given = {"INPUT": site, "TARGETS": layer([(-119, 40)]), "VARIOGRAM": str(path)}
    far = frame(run("estimate", **given)["OUTPUT"]).iloc[0]
    default = saved["default_model"]
    gammas = [
        one["sill"] - (one["sill"] - one["nugget"]) * exp(-3 * far.nearest_km / one["range_km"])
        for one in default["members"]
    ]
    worst_loss = (4**0.5 + 1.959964 * (2 * default["widening"] * sum(gammas) / 4) ** 0.5) ** 2
    assert far.low_pct == pytest.approx(100 - worst_loss, rel=1e-5)
    assert len(frame(run("uncertaintybuffers", INPUT=site, VARIOGRAM=str(path))["OUTPUT"]))


def test_a_regression_of_format_1_predicts_as_statsmodels():
    import statsmodels.api as sm

    sites = soiling_qgis.nrel_sites("CA")
    fit = sm.OLS(sites.ratio_pct, sm.add_constant(sites.tilt_deg), missing="drop").fit()
    expected = fit.get_prediction([[1, 20]]).summary_frame().iloc[0]
    found = run(
        "applyregression",
        INPUT=layer([(0, 0)], tilt_deg=[20.0]),
        REGRESSION=str(RELEASED / "regression-1.json"),
    )
    row = frame(found["OUTPUT"]).iloc[0]
    assert (row.predicted_pct, row.predicted_low_pct) == pytest.approx(
        (expected["mean"], expected.obs_ci_lower)
    )


@pytest.mark.parametrize(
    "path", sorted(RELEASED.glob("models-*/*.model3")), ids=lambda path: path.stem
)
def test_a_model_saved_with_a_release_runs(path, tmp_path):
    model = core.QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path)) and model.validate() == (True, [])
    outputs = destinations(model, tmp_path)
    run_in_background(model, {**example(path.stem, tmp_path), **outputs})
    assert all(Path(output).stat().st_size for output in outputs.values())

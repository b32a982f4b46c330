"""Messages name parameters as the dialog does, and no setting is dropped in silence."""

from collections import Counter

import pytest
from qgis import core
from qgis_support import Log, layer, run


def test_an_error_gives_the_dialogs_label_and_the_id(provider):
    label = provider.algorithm("variogram").parameterDefinition("UNITS").description()
    ambiguous = layer([(-119, 36), (-118, 36), (-118, 35)], soil=[0.5, 0.4, 0.6])
    with pytest.raises(core.QgsProcessingException) as refusal:
        run("variogram", INPUT=ambiguous, FIELD="soil")
    assert f"'{label}' (UNITS)" in str(refusal.value)


def test_qgis_own_refusals_and_a_models_do_too():
    with pytest.raises(core.QgsProcessingException, match=r"'Measured sites' \(INPUT\)"):
        run("variogram", INPUT="nowhere.gpkg")
    with pytest.raises(core.QgsProcessingException, match=r"'Measured sites' \(INPUT\)"):
        run("modeluncertainty", INPUT="nowhere.gpkg")


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("Set {CRS}.", "Set 'CRS of the coordinates' (CRS)."),
        ("The layer has no CRS.", "The layer has no CRS."),
        ("{SHEET} is empty. Clear {SHEET}.", "'Worksheet' (SHEET) is empty. Clear SHEET."),
        ("There is no column 'SHEET'.", "There is no column 'SHEET'."),
        ("Choose from: FIELD, SHEET.", "Choose from: FIELD, SHEET."),
        ("Cannot open /data/INPUT/SHEET.csv now.", "Cannot open /data/INPUT/SHEET.csv now."),
        ("Set 'Worksheet' (SHEET).", "Set 'Worksheet' (SHEET)."),
        ("NREL and {LAG_KM} are none of its own.", "NREL and LAG_KM are none of its own."),
    ],
)
def test_only_a_mention_of_a_parameter_gets_its_label(provider, written, shown):
    from soiling_toolbox.processing_algs.framework.labels import Labels
    from soiling_toolbox.soiling_qgis.core.messages import Message

    assert Labels(provider.algorithm("importsites")).put_into(Message(written)) == shown


def test_labels_tell_an_algorithms_parameters_and_all_reports_apart(provider):
    reports = []
    for algorithm in provider.algorithms():
        inputs = [item for item in algorithm.parameterDefinitions() if not item.isDestination()]
        repeated = [
            label for label, count in Counter(i.description() for i in inputs).items() if count > 1
        ]
        assert repeated == [], algorithm.name()
        pages = [o.description() for o in algorithm.outputDefinitions() if o.type() == "outputHtml"]
        assert "Report" not in pages and len(set(pages)) == len(pages), algorithm.name()
        reports += pages if hasattr(algorithm, "declare") else []
    assert len(set(reports)) == len(reports) > 15


def forgetful_algorithm():
    """It declares a parameter that it never reads."""
    from soiling_toolbox.processing_algs.framework import outputs, parameters
    from soiling_toolbox.processing_algs.framework.algorithm import Algorithm
    from soiling_toolbox.soiling_qgis.core.options import Number

    class Forgetful(Algorithm):
        def declare(self):
            option = Number("MIN_CLEAN_PCT", default=80, minimum=0, maximum=100)
            return [
                parameters.number(option, label="Least clean current", help="Any."),
                outputs.File("OUTPUT", label="File", help="Any.", extension="txt"),
            ]

        def compute(self, inputs, feedback):
            inputs.OUTPUT.write_text("a result for 80")
            return {}

    algorithm = Forgetful()
    algorithm.initAlgorithm()
    return algorithm


def test_a_setting_that_nothing_reads_gives_no_result(tmp_path):
    parameters = {"MIN_CLEAN_PCT": 10, "OUTPUT": str(tmp_path / "result.txt")}
    with pytest.raises(
        core.QgsProcessingException, match=r"\(MIN_CLEAN_PCT\) was set, but nothing used"
    ):
        forgetful_algorithm().processAlgorithm(parameters, core.QgsProcessingContext(), Log())
    assert not list(tmp_path.iterdir())


def test_a_misspelt_input_is_an_error():
    from soiling_toolbox.processing_algs.framework.run import Inputs

    inputs = Inputs({"LAG_KM": 25})
    with pytest.raises(AttributeError, match="declares no LAGS_KM"):
        inputs.LAGS_KM  # noqa: B018
    with pytest.raises(AttributeError, match="declares no LAGS_KM"):
        inputs.LAGS_KM = 30

"""Write resources/models. Usage: QT_HASH_SEED=0 scripts/python scripts/build_models.py

The seed keeps the XML in one order, so that diffs are small.

Run it in the oldest supported QGIS: later ones name a model's outputs differently.
An optional output that feeds a step must not also be an output of the model: if the user
skips it, QGIS hands the step nothing.
"""

from __future__ import annotations

import sys
from pathlib import Path

from qgis import core
from qgis.PyQt.QtCore import QPointF, QSizeF

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT / "tests"))
from qgis_support import start_qgis  # noqa: E402

Source = core.QgsProcessingModelChildParameterSource
WIDTH, BOX = 330, QSizeF(260, 34)
INPUTS_PER_COLUMN, MOST_INPUT_COLUMNS = 22, 3
# What describes places. Every step of a model gets the same, so that their figures agree.
RAIN_AND_AIR = (
    "WEATHER MONITORS PM_RASTER STATION_FIELD DATE_FIELD RAIN_FIELD RAIN_UNITS RAIN_KIND DATE_ORDER"
)
CONTEXT = "HIGHWAYS UNPAVED COASTLINE LAND_COVER WILDFIRE"
PUBLISHED_MODELS = "PRESET SLOPE"  # which would replace the variogram that a step is fed


class Chain:
    """A model, laid out with its inputs on the left and a step per row."""

    def __init__(self, title: str, help: str) -> None:
        self.model = core.QgsProcessingModelAlgorithm(title, "Workflows as models")
        self.model.setHelpContent({"ALG_DESC": help, "SHORT_DESCRIPTION": help})
        self.asked: list[str] = []
        self.top = 60

    def step(
        self,
        name: str,
        algorithm: str,
        ask: str = "",
        outputs: dict | None = None,
        without: str = "",
        **fed: str,
    ) -> None:
        """Add an algorithm. ``fed`` are words or step:OUTPUT.

        ``ask`` names the parameters that the model shows first, or shares with an earlier step.
        Any message may ask for one of the others, so they become advanced ones. Exceptions are
        those in ``without``, and those whose name an earlier step has taken.
        """
        child = core.QgsProcessingModelChildAlgorithm(f"soiling:{algorithm}")
        child.setChildId(name)
        child.setDescription(child.algorithm().displayName())
        definitions = {one.name(): one for one in child.algorithm().parameterDefinitions()}
        for parameter, definition in definitions.items():
            if (default := definition.defaultValue()) is not None:
                child.addParameterSources(parameter, [Source.fromStaticValue(default)])
        settled = {*ask.split(), *without.split(), *fed, *self.asked}
        others = [
            parameter
            for parameter, definition in definitions.items()
            if parameter not in settled
            and not definition.isDestination()
            and not fed.keys() & set(definition.dependsOnOtherParameters())
        ]
        for parameter in [*ask.split(), *others]:
            self._input(definitions[parameter].clone(), is_advanced=parameter in others)
            child.addParameterSources(parameter, [Source.fromModelParameter(parameter)])
        for parameter, source in fed.items():
            given = (
                Source.fromChildOutput(*source.split(":"))
                if ":" in source
                else Source.fromStaticValue(source)
            )
            child.addParameterSources(parameter, [given])
        kept = {}
        for row, (output, key) in enumerate((outputs or {}).items()):
            kept[key] = core.QgsProcessingModelOutput(key, _label(child, output, key))
            kept[key].setChildId(name)
            kept[key].setChildOutputName(output)
            place(kept[key], 2, self.top + 50 * (row + 1))
        child.setModelOutputs(kept)
        place(child, 1, self.top)
        self.top += 80 + 50 * len(kept)
        self.model.addChildAlgorithm(child)

    def _input(self, definition: core.QgsProcessingParameterDefinition, is_advanced: bool) -> None:
        if definition.name() not in self.asked:
            if is_advanced:
                definition.setFlags(definition.flags() | definition.FlagAdvanced)
            # A user's model with this one as a step is invalid if it lacks a mandatory input.
            if definition.defaultValue() is not None:
                definition.setFlags(definition.flags() | definition.FlagOptional)
            box = core.QgsProcessingModelParameter(definition.name())
            column, row = divmod(len(self.asked), INPUTS_PER_COLUMN)
            place(box, -column, 40 + 55 * row)
            self.model.addModelParameter(definition.clone(), box)
            self.model.setHelpContent(
                {**self.model.helpContent(), definition.name(): definition.help()}
            )
            self.asked.append(definition.name())

    def save(self, name: str) -> None:
        self.model.setParameterOrder(self.asked)
        self.model.updateDestinationParameters()
        valid, problems = self.model.validate()
        if not (valid and self.model.toFile(str(ROOT / "resources" / "models" / f"{name}.model3"))):
            sys.exit(f"Cannot write {name}: {problems}")


def _label(child: core.QgsProcessingModelChildAlgorithm, output: str, key: str) -> str:
    """A report keeps its own label, since the Results Viewer shows nothing else of it."""
    if output == "OUTPUT_REPORT":
        return child.algorithm().parameterDefinition(output).description()
    return key.replace("_", " ").capitalize()


def place(box: core.QgsProcessingModelComponent, column: int, y: int) -> None:
    box.setPosition(QPointF(160 + WIDTH * (column + MOST_INPUT_COLUMNS - 1), y))
    box.setSize(BOX)


def uncertainty() -> None:
    chain = Chain(
        "Sites to uncertainty map",
        "Fits a semi-variogram to measured sites, and maps how wrong it may be to borrow the "
        "nearest one's soiling.",
    )
    chain.step(
        "variogram",
        "variogram",
        "INPUT FIELD UNITS LAG_KM MODEL FIT",
        {"OUTPUT_REPORT": "report"},
    )
    chain.step(
        "buffers",
        "uncertaintybuffers",
        "INPUT FIELD UNITS STEP_KM MASK",
        {"OUTPUT": "uncertainty_map"},
        without=PUBLISHED_MODELS,
        VARIOGRAM="variogram:OUTPUT_MODEL",
    )
    chain.save("modeluncertainty")


def predictors() -> None:
    chain = Chain(
        "Sites to ranked predictors",
        "Adds particulate matter and distances to measured sites, and ranks them by how well they "
        "explain soiling. Give at least one of the coast and road layers.",
    )
    chain.step("pm", "pmpredictors", "INPUT MONITORS")
    chain.step(
        "distances",
        "distancepredictors",
        "COASTLINE HIGHWAYS UNPAVED ROADS",
        {"OUTPUT": "sites_with_predictors"},
        INPUT="pm:OUTPUT",
    )
    chain.step(
        "ranking",
        "rankpredictors",
        "FIELD UNITS",
        {"OUTPUT": "ranking", "OUTPUT_REPORT": "report"},
        INPUT="distances:OUTPUT",
    )
    chain.save("modelpredictors")


def stations() -> None:
    chain = Chain(
        "Station readings to seasonality",
        "Turns soiling stations' readings into each site's ratio and rate, and their daily ratios "
        "into the Soiling Variability Index.",
    )
    ask = (
        "INPUT DATE_FIELD SITE_FIELD CLEAN_FIELD SOILED_FIELD POA_FIELD FIELD UNITS SITES "
        "SITES_FIELD TIME_ZONE WEATHER CLEANINGS RAIN_UNITS DATE_ORDER STAMPS TIME_FIELD "
        "BASELINE_PCT RAIN_FIELD RAIN_KIND POA_UNITS DETECT CLOCK TILT"
    )
    chain.step(
        "metrics",
        "stationmetrics",
        ask,
        {"OUTPUT": "station_metrics", "OUTPUT_REPORT": "station_report"},
    )
    chain.step(
        "seasons",
        "seasonality",
        "SITES SITES_FIELD START_MONTH MIN_DAYS",
        {"OUTPUT": "seasonality", "OUTPUT_REPORT": "seasonality_report"},
        INPUT="metrics:OUTPUT_DAILY",
    )
    chain.save("modelstations")


def assessment() -> None:
    chain = Chain(
        "Sites to assessment, map and blind test",
        "Choose this to run 'Site assessment', the uncertainty map and 'Cross-validate' in one go. "
        "The test hides all sites within a distance. It needs only the candidates. Your own "
        "measurements, weather, PM2.5 and context layers refine the figures.",
    )
    ask = (
        f"TARGETS NAME_FIELD INPUT FIELD UNITS ADD_NREL STATE {RAIN_AND_AIR} PM25 DOWNLOAD "
        f"WASH_DATES COST_PER_KW PRICE_PER_KWH YIELD_KWH_KW {CONTEXT} MAX_KM"
    )
    chain.step(
        "assessment",
        "siteassessment",
        ask,
        {"OUTPUT": "assessed_sites", "OUTPUT_REPORT": "report"},
    )
    fed = {"INPUT": "assessment:OUTPUT_MEASURED", "VARIOGRAM": "assessment:OUTPUT_MODEL"}
    chain.step(
        "buffers",
        "uncertaintybuffers",
        f"MASK {RAIN_AND_AIR} {CONTEXT}",
        {"OUTPUT": "uncertainty_map"},
        without=PUBLISHED_MODELS,
        **fed,
    )
    chain.step(
        "validation",
        "crossvalidate",
        f"DISTANCE_KM {RAIN_AND_AIR} MAX_KM",
        {"OUTPUT_REPORT": "spatial_validation"},
        without="REFIT",
        SCHEME="buffer",
        ALLOW_UNTESTED="true",
        **fed,
    )
    chain.save("modelassessment")


def screening() -> None:
    chain = Chain(
        "Parcels to ranking and maps",
        "Ranks parcels from the least soiling loss to the most, and maps the loss round them and "
        "the error of borrowing the nearest measurement. It needs only the parcels. Your own "
        "measurements, weather, PM2.5 and context layers refine the ranking and both maps.",
    )
    shared = f"INPUT FIELD UNITS ADD_NREL RATE_FIELD WASHES_FIELD {RAIN_AND_AIR} {CONTEXT}"
    chain.step(
        "ranking",
        "siteassessment",
        f"TARGETS NAME_FIELD {shared}",
        {"OUTPUT": "ranked_sites", "OUTPUT_REPORT": "report"},
        # The maps do not take these, and would then differ from the ranking.
        without="STATE PM25 DOWNLOAD PREDICTORS LOWER_FIELD UPPER_FIELD",
    )
    chain.step(
        "loss",
        "lossmap",
        f"MASK EXTENT CELL_KM {shared} MAX_KM",
        {"OUTPUT": "loss_map", "OUTPUT_MAP": "finished_loss_map"},
        TARGETS="ranking:OUTPUT",
    )
    chain.step(
        "uncertainty",
        "uncertaintyraster",
        f"MASK CELL_KM CRS {RAIN_AND_AIR} {CONTEXT}",
        {"OUTPUT": "uncertainty_map", "OUTPUT_MAP": "finished_uncertainty_map"},
        without=PUBLISHED_MODELS,
        INPUT="ranking:OUTPUT_MEASURED",
        VARIOGRAM="ranking:OUTPUT_MODEL",
        EXTENT="loss:OUTPUT",
    )
    chain.save("modelscreening")


if __name__ == "__main__":
    start_qgis()
    (ROOT / "resources" / "models").mkdir(exist_ok=True)
    for build in uncertainty, predictors, stations, assessment, screening:
        build()

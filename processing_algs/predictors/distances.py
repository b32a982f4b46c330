"""soiling:distancepredictors"""

from __future__ import annotations

from qgis.core import QgsExpression, QgsFields, QgsProcessingParameterExpression

from ...soiling_qgis.core.errors import SoilingError
from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.core.messages import Message, ParameterId, Remedy
from ...soiling_qgis.core.options import Choice
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.layers import read_source
from ..framework.parameters import Parameter
from ..framework.run import Run
from ..shared_parameters import common

FIELDS = {
    "highway_km": "Distance to a highway (km)",
    "unpaved_km": "Distance to an unpaved road (km)",
    "coast_km": "Distance to the coast (km)",
}

# The presets are QGIS expressions, so this option is not the library's.
_ROAD_PRESET = Choice("ROAD_PRESET", default="auto", words=("auto", "osm", "tiger"))
# OpenStreetMap's surfaces. A value may add a detail (concrete:lanes) or list several (dirt;sand).
_PAVED = (
    "paved|asphalt|chipseal|concrete|paving_stones|sett|cobblestone|unhewn_cobblestone|bricks?"
    "|metal|metal_grid|wood|tiles|rubber"
)
_UNPAVED = (
    "unpaved|compacted|fine_gravel|gravel|pebblestone|shells|rock|ground|dirt|earth|soil|clay"
    "|laterite|grass|mud|sand|salt|woodchips"
)
_NOT_ROADS = "'path', 'footway', 'cycleway', 'bridleway', 'steps', 'pedestrian', 'proposed'"


class DistancePredictors(Algorithm):
    """Adds the geodesic distance to the nearest highway, unpaved road and coast.

    Each layer is optional, and may be in any CRS. The distance is to the nearest point on a line,
    or on the outline of the merged polygons. A layer must reach well past the sites: a nearer road
    beyond its edge cannot be found.

    One mixed road layer can stand for both road layers. For OpenStreetMap, highways are motorway,
    trunk and primary; unpaved roads are tracks without a paved surface, and roads with an unpaved
    one. For TIGER they are S1100 and S1200, and S1500.
    """

    ID = "distancepredictors"
    TITLE = "Road and coast distance predictors"
    TAGS = "highway, unpaved, dirt road, ocean, sea, osm, tiger, nearest"

    def declare(self) -> list:
        return [
            common.sites(),
            p.layer(
                "HIGHWAYS",
                label="Highways",
                help="This layer gives highway_km.",
                kinds="line polygon",
                optional=True,
            ),
            p.layer(
                "UNPAVED",
                label="Unpaved roads",
                help="This layer gives unpaved_km.",
                kinds="line polygon",
                optional=True,
            ),
            p.layer(
                "COASTLINE",
                label="Coastline",
                help="This layer gives coast_km. It may hold lines, or polygons of land or sea.",
                kinds="line polygon",
                optional=True,
            ),
            p.layer(
                "ROADS",
                label="Mixed roads",
                help="This layer is split into highways and unpaved roads, for whichever has no "
                "layer of its own.",
                kinds="line",
                optional=True,
            ),
            p.choice(
                _ROAD_PRESET,
                label="Kind of mixed roads",
                help="The roads may be from OpenStreetMap or from TIGER. 'auto' tells by their "
                "fields.",
                advanced=True,
            ),
            _selection("HIGHWAY_EXPRESSION", label="Highways among the mixed roads", highways=True),
            _selection("UNPAVED_EXPRESSION", label="Unpaved among the mixed roads", highways=False),
            common.appended(
                label="Sites with distances",
                fields=FIELDS,
                style=styles.Classified("coast_km", legend="{} km from the coast"),
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.predictors.distances import distance_predictors

        highways, unpaved, mixed = inputs.HIGHWAYS, inputs.UNPAVED, inputs.ROADS
        # The expressions have already applied the preset, and read as a True or False per road.
        is_highway, is_unpaved = inputs.HIGHWAY_EXPRESSION, inputs.UNPAVED_EXPRESSION
        if _ROAD_PRESET.default != inputs.ROAD_PRESET and mixed is None:
            feedback.warn(Message("{ROAD_PRESET} is not used, because {ROADS} is empty."))
        if mixed is not None and is_highway is None and is_unpaved is None:
            feedback.warn(
                Message("{ROADS} is not used, because {HIGHWAYS} and {UNPAVED} are both given.")
            )
        distances = distance_predictors(
            inputs.INPUT,
            highways=highways if is_highway is None else mixed.loc[is_highway],
            unpaved=unpaved if is_unpaved is None else mixed.loc[is_unpaved],
            coastline=inputs.COASTLINE,
            feedback=feedback,
        )
        return {"OUTPUT": distances}


def _selection(name: str, *, label: str, highways: bool) -> Parameter:
    """An expression on ROADS, which reads as a True or False per feature.

    It reads as None without ROADS, or if that kind of road has a layer of its own.
    """

    own_layer = "HIGHWAYS" if highways else "UNPAVED"

    def read(run: Run, name: str) -> list[bool] | None:
        if run.given("ROADS") is None or run.given(own_layer) is not None:
            return None
        roads = read_source(run, "ROADS")
        text = run.given(name)
        if not text:
            of_highways, of_unpaved = _preset(run.given(_ROAD_PRESET.name), roads.fields)
            text = of_highways if highways else of_unpaved
        run.feedback.pushInfo(f"{label}: {text}")
        expression, context = QgsExpression(text), run.context.expressionContext()
        context = type(context)(context)
        context.setFields(roads.fields)
        if not expression.prepare(context):
            raise _fault(name, expression)
        chosen = []
        for feature in roads.features:
            context.setFeature(feature)
            chosen.append(bool(expression.evaluate(context)))
            if expression.hasEvalError():
                raise _fault(name, expression)
        return chosen

    definition = QgsProcessingParameterExpression(name, label, None, "ROADS")
    help = "This expression picks features of 'Mixed roads', in place of the usual rule."
    return Parameter(definition, help, read, optional=True, advanced=True, always_read=True)


def _fault(name: str, expression: QgsExpression) -> SoilingError:
    problem = expression.parserErrorString() or expression.evalErrorString()
    return SoilingError(ParameterId(name) + f" fails ({problem.strip()}). Correct the expression.")


def _preset(name: str, fields: QgsFields) -> tuple[str, str]:
    """The expressions for highways and for unpaved roads."""
    has = {field.lower() for field in fields.names()}
    kind = next((field for field in ("highway", "fclass") if field in has), None)
    if name != "osm" and "mtfcc" in has:
        return "MTFCC IN ('S1100', 'S1200')", "MTFCC = 'S1500'"
    if name == "tiger" or kind is None:
        raise SoilingError(
            Message(
                "{ROADS} lacks the preset's field (highway or fclass for OSM, MTFCC for TIGER)."
            )
            + Remedy("Give {HIGHWAY_EXPRESSION} and {UNPAVED_EXPRESSION}.")
        )
    tags = {
        "surface": "nullif(surface, '')",
        "other_tags": """regexp_substr(other_tags, '"surface"=>"([^"]*)')""",
    }
    sources = ", ".join([*(tags[tag] for tag in tags if tag in has), "''"])
    surface = f"lower(trim(coalesce({sources})))"
    is_paved = f"regexp_match({surface}, '^({_PAVED})($|[:;/])')"
    is_unpaved = f"regexp_match({surface}, '(^|[;/] ?)({_UNPAVED})($|[:;/])')"
    return (
        f"regexp_match({kind}, '^(motorway|trunk|primary)')",
        f"({kind} LIKE 'track%' AND NOT {is_paved}) OR "
        f"({is_unpaved} AND {kind} NOT IN ({_NOT_ROADS}))",
    )

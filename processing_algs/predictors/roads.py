"""Splitting one road layer into highways and unpaved roads, with QGIS expressions."""

from __future__ import annotations

from qgis.core import QgsExpression, QgsFields, QgsProcessingParameterExpression

from ...soiling_qgis.core.errors import SoilingError
from ...soiling_qgis.core.messages import Message, ParameterId, Remedy
from ...soiling_qgis.core.options import Choice
from ..framework.layers import read_source
from ..framework.parameters import Parameter
from ..framework.run import Run

# The presets are QGIS expressions, so this option is not the library's.
ROAD_PRESET = Choice("ROAD_PRESET", default="auto", words=("auto", "osm", "tiger"))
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


def selection(name: str, *, label: str, highways: bool) -> Parameter:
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
            of_highways, of_unpaved = _preset(run.given(ROAD_PRESET.name), roads.fields)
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

"""What QGIS lets a user set round an algorithm: data-defined values and datum transformations."""

from __future__ import annotations

from typing import Any

from qgis import core

from ...soiling_qgis.core.errors import SoilingError
from ...soiling_qgis.core.messages import Message, ParameterId
from .layers import wkt
from .run import is_empty


def evaluated(
    algorithm: core.QgsProcessingAlgorithm, parameters: dict, context: core.QgsProcessingContext
) -> dict[str, Any]:
    """The parameters, with each data-defined input replaced by its value."""
    values = dict(parameters)
    for definition in algorithm.parameterDefinitions():
        given = parameters.get(definition.name())
        if isinstance(given, core.QgsProperty) and not definition.isDestination():
            values[definition.name()] = _value_of(given, definition, context.expressionContext())
    return values


def datum_transformations(context: core.QgsProcessingContext) -> list[tuple[str, str, str]]:
    """The project's chosen operations: source CRS, target CRS and PROJ pipeline."""
    operations = {}
    for names, pipeline in context.transformContext().coordinateOperations().items():
        source, target = (wkt(core.QgsCoordinateReferenceSystem(name)) for name in names)
        if source and target and pipeline:
            operations[frozenset(names)] = source, target, pipeline  # one serves both directions
    return list(operations.values())


def _value_of(given: core.QgsProperty, definition: Any, context: core.QgsExpressionContext) -> Any:
    """None, which stands for the default, if the override is turned off or gives NULL."""
    if not given.isActive():
        return None
    if not (given.expressionString() or given.field()):
        return given.staticValue()
    expression = core.QgsExpression(given.asExpression())
    if expression.referencedColumns():
        if definition.type() == "expression":  # which is evaluated for each feature anyway
            return given.asExpression()
        raise SoilingError(
            ParameterId(definition.name())
            + " is data-defined by a field, but has one value for the whole run. Give a value, or "
            "an expression without fields."
        )
    value = expression.evaluate(context)
    if problem := expression.parserErrorString() or expression.evalErrorString():
        raise SoilingError(
            Message(
                "The expression for {} fails ({}). Correct it.",
                ParameterId(definition.name()),
                problem.strip(),
            )
        )
    return None if is_empty(value) else value

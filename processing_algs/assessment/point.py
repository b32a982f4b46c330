"""A point, clicked on the map or typed, in place of a layer."""

from __future__ import annotations

import re

from qgis import core

from ...soiling_qgis.core.errors import SoilingError
from ...soiling_qgis.core.messages import Message, ParameterId, Remedy
from ..framework import parameters as p
from ..framework.layers import Source, read_layer
from ..framework.run import Deferred, Run
from ..framework.sinks import new_field

_EXAMPLE = "-119.8,36.7 [EPSG:4326]"


def point(name: str, *, label: str, help: str, instead_of: str, named_by: str) -> p.Parameter:
    """A layer of one feature. Outputs that copy the layer ``instead_of`` then copy this one.

    If the text parameter ``named_by`` is set, the feature has it as the field ``name``.
    """

    def read(run: Run, name: str) -> Deferred:
        if run.given(instead_of) is not None:
            raise SoilingError(
                Message("Both {} and {} are given.", ParameterId(instead_of), ParameterId(name))
                + Remedy(
                    "To use the point, choose the empty entry in the list of {}.",
                    ParameterId(instead_of),
                )
                + Remedy("To use the layer, clear {}.", ParameterId(name))
            )
        place = run.value("Point", name)
        crs = _crs(run, name, place)
        _check_latitude(name, place, crs)
        site_name = run.value("String", named_by).strip()
        fields = core.QgsFields()
        if site_name:
            fields.append(new_field("name", "string"))
        feature = core.QgsFeature(fields)
        feature.setAttributes([site_name] if site_name else [])
        feature.setGeometry(core.QgsGeometry.fromPointXY(place))
        kind = core.QgsWkbTypes.Type.Point
        run.layers[instead_of] = Source(label, fields, kind, crs, [feature])
        return read_layer(run, instead_of)

    return p.Parameter(core.QgsProcessingParameterPoint(name, label), help, read, optional=True)


def _crs(run: Run, name: str, place: core.QgsPointXY) -> core.QgsCoordinateReferenceSystem:
    """The point's own CRS, else the project's, else longitude and latitude."""
    given = run.given(name)
    stated = re.search(r"\[(.*)\]", given) if isinstance(given, str) else None
    if stated and stated[1].strip() and not core.QgsCoordinateReferenceSystem(stated[1]).isValid():
        raise SoilingError(ParameterId(name) + f" has an unknown CRS. Give it as {_EXAMPLE}.")
    crs = run.value("PointCrs", name)
    typed = f"{place.x():.10g},{place.y():.10g}"
    could_be_degrees = abs(place.x()) <= 180 and abs(place.y()) <= 180

    if not crs.isValid():
        if abs(place.x()) > 360 or abs(place.y()) > 180:
            raise SoilingError(
                ParameterId(name)
                + f" is {typed}, which is no longitude and latitude, and there is no CRS to read "
                f"it in. Give the project a CRS, or add one to the point, as in {_EXAMPLE}."
            )
        run.feedback.pushInfo("The point has no CRS, and is read as longitude and latitude.")
        return core.QgsCoordinateReferenceSystem("EPSG:4326")

    is_typed_bare = isinstance(given, str) and not stated
    if is_typed_bare and could_be_degrees and not crs.isGeographic():
        raise SoilingError(
            ParameterId(name)
            + " looks like degrees, but would be read in the project's projected CRS. Add its "
            f"own, with the longitude first: {typed} [EPSG:4326]."
        )
    return crs


def _check_latitude(
    name: str, place: core.QgsPointXY, crs: core.QgsCoordinateReferenceSystem
) -> None:
    """Web maps copy the latitude first, and QGIS wants the longitude first."""
    if crs.isGeographic() and abs(place.x()) <= 90 < abs(place.y()) <= 180:
        raise SoilingError(
            ParameterId(name)
            + f" has the latitude {place.y():.10g}, which is not on Earth. Give the longitude "
            f"first: {place.y():.10g},{place.x():.10g} [EPSG:4326]."
        )

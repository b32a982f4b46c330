"""A point, clicked on the map or typed, in place of a layer."""

from __future__ import annotations

import re

from qgis import core

from ...soiling_qgis.core.errors import SoilingError
from ..framework import parameters as p
from ..framework.layers import Source, read_layer
from ..framework.run import Deferred, Run


def point(name: str, *, label: str, help: str, instead_of: str) -> p.Parameter:
    """A layer of one feature. Outputs that copy the layer ``instead_of`` then copy this one."""

    def read(run: Run, name: str) -> Deferred:
        if run.given(instead_of) is not None:
            raise SoilingError(f"Both {instead_of} and {name} are given. Clear one of them.")
        feature = core.QgsFeature()
        feature.setGeometry(core.QgsGeometry.fromPointXY(run.value("Point", name)))
        kind = core.QgsWkbTypes.Type.Point
        run.layers[instead_of] = Source(label, core.QgsFields(), kind, _crs(run, name), [feature])
        return read_layer(run, instead_of)

    return p.Parameter(core.QgsProcessingParameterPoint(name, label), help, read, optional=True)


def _crs(run: Run, name: str) -> core.QgsCoordinateReferenceSystem:
    """The point's own CRS, else the project's, else longitude and latitude."""
    given = run.given(name)
    stated = re.search(r"\[(.+)\]", given) if isinstance(given, str) else None
    if stated and not core.QgsCoordinateReferenceSystem(stated[1]).isValid():
        raise SoilingError(f"{name} has an unknown CRS. Give it as -119.8,36.7 [EPSG:4326].")
    crs = run.value("PointCrs", name)
    return crs if crs.isValid() else core.QgsCoordinateReferenceSystem("EPSG:4326")

"""What the monthly losses and the cleaning plan share, as steps that follow an assessment."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject, QgsVectorLayer, QgsWkbTypes

from ..framework.algorithm import Algorithm

FOLLOW_UP_FIELDS = {"washed_loss_pct": "Loss with the washes (%)", "cautions": "Cautions"}
_SHAPES = QgsWkbTypes.GeometryType.PointGeometry, QgsWkbTypes.GeometryType.PolygonGeometry
_SAME_LOSS_PCT = 0.005
# An assessment's fields that hold only under its own washes, rain and cleaning.
_OF_ITS_WASHES = (
    *("washed_loss_pct", "washed_p50_pct", "washed_p90_pct", "washed_p90_one_year_pct"),
    *("washes", "wash_dates", "net_gain_per_kw"),
)


class FollowUp(Algorithm):
    """An algorithm whose INPUT is sites and whose WEATHER is rain, which are both points."""

    def createCustomParametersWidget(self, parent: Any = None) -> None:
        """Keep QGIS's own dialog, but have it open on the layers that suit each input."""
        from qgis.utils import iface

        active = [iface.activeLayer()] if iface else []
        listed = [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]
        layers = [layer for layer in active + listed if isinstance(layer, QgsVectorLayer)]
        weather = [layer for layer in layers if _has(layer, "date", "rain_mm")]
        others = [
            layer for layer in layers if layer.geometryType() in _SHAPES and layer not in weather
        ]
        with_soiling = [
            layer
            for layer in others
            if any(_has(layer, name) for name in ("evidence", "rate_pct_day", "model_rate_pct_day"))
        ]
        for name, suitable in ("INPUT", with_soiling or others), ("WEATHER", weather):
            if suitable:
                self.parameterDefinition(name).setGuiDefaultValueOverride(suitable[0].id())


def _has(layer: QgsVectorLayer, *names: str) -> bool:
    return all(layer.fields().lookupField(name) >= 0 for name in names)


def over_input(table: Any, sites: Any, unwashed_pct: Any = None) -> Any:
    """A result for ``sites``, whose fields take the place of those that they bring up to date.

    ``unwashed_pct`` is given if the result has washes, and is its year's loss without them.
    An assessment's ``loss_pct`` stays the year's loss without washes, as its interval is. Its
    washed figures are left out once they no longer go with the months.
    """
    import numpy as np

    from ...soiling_qgis.core.columns import latest_column
    from ...soiling_qgis.core.numbers import numbers
    from ...soiling_qgis.physical.rates import assessed_field

    table, is_washed = table.copy(), unwashed_pct is not None
    superseded = [latest_column(sites, "cautions")]
    if loss_field := assessed_field(sites, "loss_pct"):
        assessed = numbers(sites, loss_field)
        if is_washed:
            table.insert(table.columns.get_loc("loss_pct") + 1, "washed_loss_pct", table.loss_pct)
            table["loss_pct"] = unwashed_pct
        differs = table.loss_pct.notna() & ~(np.abs(table.loss_pct - assessed) <= _SAME_LOSS_PCT)
        outdated = [*table, *(_OF_ITS_WASHES if is_washed or differs.any() else ())]
        # A field that the candidates brought with them stays, whatever its name.
        assessments = sites.columns[
            sites.columns.get_loc(assessed_field(sites, "rmse_pct") or loss_field) :
        ]
        found = (assessed_field(sites, name) for name in outdated)
        superseded = [name for name in found if name in assessments]
        if differs.any():
            superseded.remove(loss_field)  # another rate or rain gave it, so both are kept
        else:
            table["loss_pct"] = assessed
    table.attrs["supersedes"] = list(filter(None, superseded))
    return table

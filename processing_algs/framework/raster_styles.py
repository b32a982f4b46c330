"""Raster styles: one band in classes, with a legend in its unit."""

from __future__ import annotations

import math
from dataclasses import dataclass

from qgis import core
from qgis.PyQt.QtGui import QColor

from ...soiling_qgis.reports.scales import ColourClass, loss_classes, round_classes
from .parameters import tr

_CELLS_SAMPLED = 250_000


@dataclass(frozen=True)
class BandStyle:
    """Colour one band in round classes. ``legend`` shows one class: ``"RMSE {} points"``."""

    band: int
    legend: str
    ramp: str

    def apply(self, layer: core.QgsRasterLayer) -> None:
        classes = self._classes(layer)
        steps = [
            core.QgsColorRampShader.ColorRampItem(
                math.inf if item.up_to is None else item.up_to, QColor(item.colour), item.span
            )
            for item in classes
        ]
        lowest, highest = _span(layer, self.band) or (0, 1)
        colours = core.QgsColorRampShader(lowest, highest)
        colours.setColorRampType(core.QgsColorRampShader.Type.Discrete)
        colours.setColorRampItemList(steps)
        shader = core.QgsRasterShader(lowest, highest)
        shader.setRasterShaderFunction(colours)
        renderer = core.QgsSingleBandPseudoColorRenderer(layer.dataProvider(), self.band, shader)
        renderer.setClassificationMin(lowest)
        renderer.setClassificationMax(highest)
        layer.setRenderer(renderer)

    def _classes(self, layer: core.QgsRasterLayer) -> list[ColourClass]:
        """From the lowest values to the highest, each with its whole legend as its span."""
        lowest, highest = _span(layer, self.band) or (0, 1)
        return [
            item._replace(span=tr(self.legend).format(item.span))
            for item in round_classes(lowest, highest, self.ramp)
        ]


@dataclass(frozen=True)
class LossBand(BandStyle):
    """Colour a band of soiling losses on the one scale of losses."""

    legend: str = "{}% loss"
    ramp: str = "soiling"

    def _classes(self, layer: core.QgsRasterLayer) -> list[ColourClass]:
        return [item._replace(span=tr(self.legend).format(item.span)) for item in loss_classes()]


@dataclass(frozen=True)
class RatioAsLoss(BandStyle):
    """Colour a band of soiling ratios on the one scale of losses.

    The band ``loss_band`` is empty if the values are no soiling at all. They then get round
    classes.
    """

    loss_band: int

    def _classes(self, layer: core.QgsRasterLayer) -> list[ColourClass]:
        if _span(layer, self.loss_band) is None:
            return super()._classes(layer)
        return [
            ColourClass(
                above=None if loss.up_to is None else 100 - loss.up_to,
                up_to=None if loss.above is None else 100 - loss.above,
                colour=loss.colour,
                span=tr("{}% loss").format(loss.span),
            )
            for loss in reversed(loss_classes())
        ]


def _span(layer: core.QgsRasterLayer, band: int) -> tuple[float, float] | None:
    """A band's lowest and highest value; None if it has none."""
    wanted = core.QgsRasterBandStats.Stats.Min | core.QgsRasterBandStats.Stats.Max
    statistics = layer.dataProvider().bandStatistics(band, wanted, layer.extent(), _CELLS_SAMPLED)
    lowest, highest = statistics.minimumValue, statistics.maximumValue
    return (lowest, highest) if lowest <= highest else None

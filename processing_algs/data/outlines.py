"""soiling:outlines"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.readers.options import OUTLINE_LAYER
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import Sink


class Outlines(Algorithm):
    """Loads outlines of the US states or of the world's land, for masks and map context.

    They are coarse (1:10 million and 1:50 million): a distance to this coast may be several
    kilometres off.

    Data: US Census Bureau and Natural Earth, both public domain.
    """

    ID = "outlines"
    TITLE = "Load state or land outlines"
    TAGS = "boundary, mask, coast, basemap"

    def declare(self) -> list:
        return [
            p.choice(
                OUTLINE_LAYER,
                label="Outlines",
                help="US states, or the land of the world.",
            ),
            p.text("NAMES", label="States", help="Such as California,Arizona. Empty for all."),
            Sink(
                "OUTPUT",
                label="Outlines",
                help="Polygons in EPSG:4326.",
                kind="polygon",
                fields={"name": "Name"},
                style=styles.Outline(),
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.readers.outlines import outlines

        return {"OUTPUT": outlines(inputs.LAYER, inputs.NAMES)}

"""soiling:distancepredictors"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..framework import parameters as p
from ..framework import shared, styles
from ..framework.algorithm import Algorithm, Inputs, Results
from . import roads

FIELDS = {
    "highway_km": "Distance to a highway (km)",
    "unpaved_km": "Distance to an unpaved road (km)",
    "coast_km": "Distance to the coast (km)",
}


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
            shared.sites(),
            p.layer(
                "HIGHWAYS",
                label="Highways",
                help="Gives highway_km.",
                kinds="line polygon",
                optional=True,
            ),
            p.layer(
                "UNPAVED",
                label="Unpaved roads",
                help="Gives unpaved_km.",
                kinds="line polygon",
                optional=True,
            ),
            p.layer(
                "COASTLINE",
                label="Coastline",
                help="Lines, or land or sea polygons.",
                kinds="line polygon",
                optional=True,
            ),
            p.layer(
                "ROADS",
                label="Mixed roads",
                help="Split into highways and unpaved roads.",
                kinds="line",
                optional=True,
            ),
            p.choice(
                "ROAD_PRESET",
                label="Kind of mixed roads",
                help="'auto' tells by the fields.",
                words=roads.PRESETS,
                advanced=True,
            ),
            roads.selection("HIGHWAY_EXPRESSION", "Highways among the mixed roads", highways=True),
            roads.selection("UNPAVED_EXPRESSION", "Unpaved among the mixed roads", highways=False),
            shared.appended(
                label="Sites with distances",
                fields=FIELDS,
                style=styles.Classified("coast_km", legend="{} km from the coast"),
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.predictors.distances import distance_predictors

        layers = shared.keywords(inputs, "HIGHWAYS UNPAVED COASTLINE")
        for name, rows in (
            ("highways", inputs.HIGHWAY_EXPRESSION),
            ("unpaved", inputs.UNPAVED_EXPRESSION),
        ):
            if rows is not None:
                layers[name] = inputs.ROADS.loc[rows]
        return {"OUTPUT": distance_predictors(inputs.INPUT, feedback=feedback, **layers)}

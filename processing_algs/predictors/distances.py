"""soiling:distancepredictors"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.core.messages import Message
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
                roads.ROAD_PRESET,
                label="Kind of mixed roads",
                help="The roads may be from OpenStreetMap or from TIGER. 'auto' tells by their "
                "fields.",
                advanced=True,
            ),
            roads.selection(
                "HIGHWAY_EXPRESSION", label="Highways among the mixed roads", highways=True
            ),
            roads.selection(
                "UNPAVED_EXPRESSION", label="Unpaved among the mixed roads", highways=False
            ),
            shared.appended(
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
        if roads.ROAD_PRESET.default != inputs.ROAD_PRESET and mixed is None:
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

import numpy as np
from qgis_support import layer
from support import write_raster

from variations import Table, Vary
from variations.geostatistics import grid_rows, rain_and_air_rows, sites

ROAD = "LINESTRING (-119 35, -119 37)"
ZONE = "POLYGON ((-121 34, -119 34, -119 38, -121 38, -121 34))"


def lossmap(folder):
    cover = write_raster(folder / "cover.tif", np.array([[31, 82]]), cell=4, corner=(-123, 38))
    return Table(
        usual={"INPUT": sites(), "CELL_KM": 40},
        rows=[
            Vary("INPUT", sites(seed=1)),
            Vary("FIELD", "second_pct"),
            Vary("UNITS", "loss", given={"FIELD": "fraction", "UNITS": "loss_pct"}),
            Vary("ADD_NREL", True),
            Vary("RATE_FIELD", "fraction"),
            Vary("WASHES_FIELD", "pm"),
            Vary("TARGETS", layer([(-117, 35)])),
            *grid_rows(),
            *rain_and_air_rows(folder),
            *(Vary(name, layer([ROAD])) for name in ("HIGHWAYS", "UNPAVED", "COASTLINE")),
            Vary("LAND_COVER", cover.path),
            Vary("WILDFIRE", layer([ZONE])),
        ],
    )

import numpy as np
import pandas as pd
from qgis_support import layer
from support import scatter, simulated, write_raster

from soiling_qgis import Variogram
from soiling_qgis.variogram.models import Model
from variations import Table, Vary
from variations.physical import rain_rows, weather

COUNT = 24
LONLAT = scatter((-119, 36), 120, COUNT)
AREA = "POLYGON ((-119.6 35.6, -118.6 35.6, -118.6 36.4, -119.6 36.4, -119.6 35.6))"
LAG_ROWS = [Vary("LAG_KM", 22), Vary("MAX_KM", 170)]
CURVE_ROWS = [Vary("MODEL", "gaussian"), Vary("FIT", "paper")]


def sites(seed=0):
    ratio = simulated(LONLAT, seed, mean=94)
    half_width = np.linspace(0.1, 2, COUNT)
    return layer(
        LONLAT,
        site_id=[f"S{row}" for row in range(COUNT)],
        code=[f"C{row}" for row in range(COUNT)],
        ratio_pct=ratio,
        second_pct=simulated(LONLAT, seed + 7, mean=92),
        fraction=1 - ratio / 100,
        lower=ratio - half_width,
        upper=ratio + half_width,
        pm=LONLAT[:, 1] - 30 + np.arange(COUNT) % 3,
        mounting=["fixed", "tracking"] * (COUNT // 2),
        gauge=["there", "B"] * (COUNT // 2),  # one gauge, by its station_id and by its code
    )


def site_rows():
    return [
        Vary("INPUT", sites(seed=1)),
        Vary("FIELD", "second_pct"),
        Vary("UNITS", "loss", given={"FIELD": "fraction", "UNITS": "other"}),
    ]


def rain_and_air_rows(folder):
    def monitors(*pm25):
        return layer([(-119.5, 36), (-118.5, 36)], pm25=list(pm25))

    raster = write_raster(folder / "pm25.tif", [[13, 7]], cell=4, corner=(-123, 38)).path
    given = {"WEATHER": weather(), "MONITORS": monitors(18.0, 6.0)}
    # Some sites must keep their rain, and no station's name is among the outputs.
    of_matching = {
        "MAX_KM": Vary("MAX_KM", 90, given),
        "STATION_FIELD": Vary("STATION_FIELD", "code", {**given, "JOIN_FIELD": "gauge"}),
    }
    return [
        *(of_matching.get(row.parameter, row) for row in rain_rows(**given)),
        Vary("MONITORS", monitors(6.0, 18.0), given),
        Vary("PM_RASTER", raster, {**given, "MONITORS": None}),
    ]


def map_condition_rows(folder):
    """A layer moves the map if the sites' losses follow it, so those in the north are dirtier."""
    is_north = LONLAT[:, 1] > 36
    split = {"INPUT": layer(LONLAT, ratio_pct=simulated(LONLAT, mean=95) - 4 * is_north)}
    line = layer(["LINESTRING (-121 37.2, -117 37.2)"], name=["line"])
    classes = write_raster(folder / "classes.tif", [[1, 1], [2, 2]], cell=4, corner=(-123, 40)).path
    mistyped = {"WEATHER": weather(), "STATION_FIELD": "kode"}
    of_weather = [
        row
        for row in rain_and_air_rows(folder)
        if row.parameter not in ("MAX_KM", "JOIN_FIELD", "STATION_FIELD")
    ]
    return [
        *of_weather,
        Vary("STATION_FIELD", "code", mistyped, else_refused="kode"),
        *(Vary(name, line, split) for name in ("HIGHWAYS", "UNPAVED", "COASTLINE")),
        *(Vary(name, classes, split) for name in ("LAND_COVER", "WILDFIRE")),
    ]


def saved_variogram(folder):

    lags = pd.DataFrame(columns=["lag_km", "mean_km", "pairs", "semivariance"], dtype=float)
    curve = Model("spherical", range_km=60, nugget=0.5, sill=3)
    Variogram(curve, lags, {"units": "ratio_pct"}).save(folder / "saved.json")
    return str(folder / "saved.json")


def fitting_rows(folder):
    return [
        Vary("VARIOGRAM", saved_variogram(folder)),
        Vary("MODEL", "gaussian"),
        Vary("FIT", "weighted"),
        Vary("TRANSFORM", "none"),
        Vary("LOWER_FIELD", "lower", given={"LOWER_FIELD": "ratio_pct", "UPPER_FIELD": "upper"}),
        Vary("UPPER_FIELD", "upper", given={"LOWER_FIELD": "lower", "UPPER_FIELD": "ratio_pct"}),
    ]


def map_model_rows(folder):
    return [
        Vary("VARIOGRAM", saved_variogram(folder)),
        Vary("PRESET", "california2023"),
        Vary("SLOPE", 0.05, given={"PRESET": "linear2023"}),
        Vary("TRANSFORM", "none"),
    ]


def grid_rows():
    return [
        Vary("CELL_KM", 30),
        Vary("EXTENT", "-120,-118,35,37 [EPSG:4326]"),
        Vary("MASK", layer([AREA])),
        Vary("CRS", "EPSG:3310"),
    ]


def variogram(folder):
    return Table(
        usual={"INPUT": sites()},
        rows=[*site_rows(), *LAG_ROWS, *CURVE_ROWS, Vary("ESTIMATOR", "cressie")],
    )


def variogramsweep(folder):
    return Table(
        usual={"INPUT": sites(), "LAGS_KM": "20", "MAXIMA_KM": "150"},
        rows=[*site_rows(), *CURVE_ROWS, Vary("LAGS_KM", "20,30"), Vary("MAXIMA_KM", "200")],
    )


def variogramsubsets(folder):
    drawn = {"ALL_UP_TO": 0}
    return Table(
        usual={"INPUT": sites()},
        rows=[
            *site_rows(),
            *LAG_ROWS,
            *CURVE_ROWS,
            Vary("SIZE", 22),
            Vary("ALL_UP_TO", 0),
            Vary("DRAWS", 30, given=drawn),
            Vary("SEED", 1, given=drawn),
        ],
    )


def directionalvariograms(folder):
    return Table(
        usual={"INPUT": sites(), "AZIMUTHS": "0"},
        rows=[*site_rows(), *LAG_ROWS, *CURVE_ROWS, Vary("AZIMUTHS", "90"), Vary("TOLERANCE", 40)],
    )


def uncertaintybuffers(folder):
    return Table(
        usual={"INPUT": sites(), "STEP_KM": 60},
        rows=[
            *site_rows(),
            *map_model_rows(folder),
            *map_condition_rows(folder),
            Vary("STEP_KM", 25),
            Vary("MAX_KM", 20),
            Vary("RMSE_LEVELS", "1.5,2"),
            Vary("DISSOLVE", True),
            Vary("MASK", layer([AREA])),
            Vary("BEYOND", True, given={"MASK": layer([AREA]), "MAX_KM": 10}),
            Vary("ID_FIELD", "code"),
        ],
    )


def uncertaintyraster(folder):
    return Table(
        usual={"INPUT": sites(), "CELL_KM": 40},
        rows=[*site_rows(), *map_model_rows(folder), *map_condition_rows(folder), *grid_rows()],
    )


def search_rows(averaging):
    return [Vary("RADIUS_KM", 90, given=averaging), Vary("NEIGHBOURS", 4)]


def point_rows():
    return [Vary("PREDICTORS", "pm"), Vary("SIMILAR", "mounting"), Vary("ID_FIELD", "code")]


def estimate(folder):
    def targets(lon):
        return layer([(lon, 36.1)], pm=[7.0], mounting=["fixed"])

    return Table(
        usual={"INPUT": sites(), "TARGETS": targets(-119.2)},
        rows=[
            *site_rows(),
            *fitting_rows(folder),
            *point_rows(),
            *search_rows({"METHOD": "idw"}),
            Vary("TARGETS", targets(-118.5)),
            Vary("METHOD", "nearest"),
        ],
    )


def interpolate(folder):
    pm = write_raster(folder / "pm.tif", np.arange(64).reshape(8, 8), corner=(-123, 40))
    return Table(
        usual={"INPUT": sites(), "CELL_KM": 40},
        rows=[
            *site_rows(),
            *fitting_rows(folder),
            *grid_rows(),
            *search_rows({"METHOD": "idw"}),
            Vary("METHOD", "nearest"),
            Vary("RASTERS", [pm.path]),
            *rain_and_air_rows(folder),
        ],
    )


def crossvalidate(folder):
    saved = {"VARIOGRAM": saved_variogram(folder)}
    over_2000 = layer(scatter((-119, 36), 2000, 2010), ratio_pct=90 + np.arange(2010) % 7)
    return Table(
        usual={"INPUT": sites()},
        rows=[
            *site_rows(),
            *fitting_rows(folder),
            *point_rows(),
            *search_rows({}),
            *rain_and_air_rows(folder),
            Vary("SCHEME", "blocks"),
            Vary("DISTANCE_KM", 60, given={"SCHEME": "buffer"}),
            Vary("REFIT", True, given={"SCHEME": "blocks", "DISTANCE_KM": 150}),
            Vary("SEED", 1, given={**saved, "INPUT": over_2000}),
            Vary(
                "ALLOW_UNTESTED",
                True,
                given={"SCHEME": "buffer", "DISTANCE_KM": 1000},
                else_refused="Too few sites remain",
            ),
        ],
    )


def proposestations(folder):
    def plants(seed):
        return layer(scatter((-119, 36), 150, 8, seed), mw=np.arange(1.0, 9) ** 3)

    in_area = {"CANDIDATES": None, "AREA": layer([AREA]), "COUNT": 1}
    return Table(
        usual={"INPUT": sites(), "CANDIDATES": plants(1)},
        rows=[
            *site_rows(),
            *fitting_rows(folder),
            Vary("COUNT", 2),
            Vary("AREA", layer([AREA.replace("36.4", "37")]), given=in_area),
            Vary("CANDIDATES", plants(2)),
            Vary("WEIGHT_FIELD", "mw"),
        ],
    )

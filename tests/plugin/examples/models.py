from qgis_support import layer
from shapely import Point

from .geostatistics import california
from .predictors import LINE, pmpredictors
from .timeseries import first_site, simulated


def modelassessment(folder):
    return {"TARGETS": layer([(-119, 36)], name=["a"]), "STATE": "CA"}


def modelpredictors(folder):
    return {**pmpredictors(folder), "COASTLINE": layer(LINE)}


def modelscreening(folder):
    parcels = [Point(centre).buffer(0.01).wkt for centre in [(-119, 36), (-117.5, 35)]]
    return {"TARGETS": layer(parcels, name=["Valley", "Desert"]), "CELL_KM": 20}


def modelstations(folder):
    return {"INPUT": first_site("stations", folder), "SITES": simulated("sites", folder)}


def modeluncertainty(folder):
    return {"INPUT": california(folder), "STEP_KM": 50}

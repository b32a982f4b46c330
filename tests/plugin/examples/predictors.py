import numpy as np
from qgis_support import layer, run
from support import write_raster

from .geostatistics import california

LINE = ["LINESTRING (-120 34, -116 35)"]


def _file(folder, text):
    (folder / "in.csv").write_text(text)
    return {"INPUT": str(folder / "in.csv")}


def _raster(folder, value):
    return write_raster(folder / "in.tif", np.full((50, 50), value), 0.2, (-124, 42)).path


def importmonitors(folder):
    head = (
        "Date,Site ID,POC,Daily Mean PM10 Concentration,AQS Parameter Code,Site "
        "Latitude,Site Longitude\n"
    )
    return _file(folder, head + "01/01/2020,040130019,1,30,81102,33.5,-112.1\n")


def importemissions(folder):
    return _file(folder, "lat,lon,PM10,PM2.5\n34,-118,3,1\n")


def importweather(folder):
    return _file(folder, "Name,Longitude,Latitude,Date,ppt (mm)\nA,-118,34,2020-01-01,2\n")


def pmpredictors(folder):
    monitors = layer(
        [(-118, 34), (-119.5, 36), (-121, 38)], pm10=[30.0, 50.0, 20.0], pm25=[11.0, 19.0, 9.0]
    )
    return {"INPUT": california(folder), "MONITORS": monitors}


def emissionpredictors(folder):
    return {"INPUT": california(folder), "SOURCES": layer([(-118, 34)], pm10=[3.0], pm25=[1.0])}


def distancepredictors(folder):
    return {
        "INPUT": california(folder),
        "COASTLINE": layer(LINE),
        "ROADS": layer(LINE, highway=["trunk"]),
    }


def landcoverpredictors(folder):
    return {"INPUT": california(folder), "RASTER": _raster(folder, 52), "RADIUS_KM": 30}


def wildfirepredictors(folder):
    return {"INPUT": california(folder), "RASTER": _raster(folder, 2), "SCHEME": "regime"}


def contextpredictor(folder):
    return {"INPUT": california(folder), "RASTER": _raster(folder, 7), "NAME": "ph"}


def mountingpredictors(folder):
    return {"INPUT": california(folder)}


def rainpredictors(folder):
    weather = layer(
        [(-118, 34)] * 3, date=["2020-01-01", "2020-01-02", "2020-01-03"], rain_mm=[1.0, 0.0, 2.0]
    )
    return {"INPUT": california(folder), "WEATHER": weather}


def weatherpredictors(folder):
    weather = layer(time=["2020-01-01 01:00", "2020-01-01 02:00"], wind_ms=[1.0, 2.0])
    return {"INPUT": california(folder), "WEATHER": weather}


def rankpredictors(folder):
    return {"INPUT": run("pmpredictors", **pmpredictors(folder))["OUTPUT"]}


def fitregression(folder):
    return {**rankpredictors(folder), "PREDICTORS": ["pm25_best"]}


def applyregression(folder):
    inputs = fitregression(folder)
    saved = run("fitregression", **inputs, OUTPUT_MODEL=str(folder / "regression.json"))
    return {"INPUT": inputs["INPUT"], "REGRESSION": saved["OUTPUT_MODEL"]}

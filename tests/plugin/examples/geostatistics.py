from qgis_support import layer, run


def california(folder):
    return run("nrelsites", STATE="CA", OUTPUT=str(folder / "california.gpkg"))["OUTPUT"]


def nrelsites(folder):
    return {"STATE": "CA"}


def checkinstallation(folder):
    return {}


def outlines(folder):
    return {"NAMES": "California"}


def importsites(folder):
    (folder / "sites.csv").write_text("id,lat,lon,ratio\nA,34,-118,0.96\n")
    return {"INPUT": str(folder / "sites.csv")}


def variogram(folder):
    return {"INPUT": california(folder)}


def uncertaintybuffers(folder):
    return {"INPUT": california(folder), "PRESET": "california2023", "STEP_KM": 30}


def uncertaintyraster(folder):
    return {"INPUT": california(folder), "CELL_KM": 10}


def variogramsweep(folder):
    return {"INPUT": california(folder), "LAGS_KM": "20,25", "MAXIMA_KM": "450"}


def variogramsubsets(folder):
    return {"INPUT": california(folder), "DRAWS": 50}


def directionalvariograms(folder):
    return {"INPUT": california(folder)}


def estimate(folder):
    return {"INPUT": california(folder), "TARGETS": layer([(-119, 36), None], name=["a", "b"])}


def interpolate(folder):
    return {"INPUT": california(folder), "CELL_KM": 20}


def crossvalidate(folder):
    return {"INPUT": california(folder), "PREDICTORS": "tilt_deg", "SCHEME": "blocks"}


def proposestations(folder):
    return {"INPUT": california(folder), "AREA": run("outlines", NAMES="California")["OUTPUT"]}


def siteassessment(folder):
    return {"TARGETS": layer([(-119, 36), None], name=["a", "b"]), "STATE": "CA"}

from qgis_support import run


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

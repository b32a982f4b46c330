"""Runs every algorithm and model in a QGIS that lacks the optional packages.

For test_stock_install.py. It takes a folder, and leaves outcomes.json there.
"""

import json
import sys
import traceback
from pathlib import Path

EXTRAS = ["rasterio", "skgstat", "pvlib", "rdtools", "openpyxl"]
BROUGHT_BY_THEM = ["affine", "numba", "sklearn", "statsmodels", "h5py", "xgboost", "tqdm"]
sys.modules.update(dict.fromkeys([*EXTRAS, *BROUGHT_BY_THEM]))
sys.path.append(str(Path(__file__).parents[1]))


def outcome(algorithm, folder, **settings):
    """The results, with every output asked for; or the refusal; or what else went wrong."""
    from examples import example
    from qgis import core
    from qgis_support import Log, destinations, run

    folder.mkdir()
    log = Log()
    try:
        parameters = {**example(algorithm.name(), folder), **settings}
        results = run(
            algorithm.name(), log, **parameters, **destinations(algorithm, folder / "out")
        )
    except core.QgsProcessingException as error:
        return {"refusal": str(error)}
    except Exception:
        return {"fault": traceback.format_exc()}
    return {"results": results, "warnings": log.warnings}


def main(folder):
    from qgis_support import start_qgis

    provider = start_qgis()
    defaults = {a.name(): outcome(a, folder / a.name()) for a in provider.algorithms()}
    workbook = str(folder / "sites.xlsx")
    settings = {
        "scikit-gstat": outcome(provider.algorithm("variogram"), folder / "a", ESTIMATOR="dowd"),
        "openpyxl": outcome(provider.algorithm("importsites"), folder / "b", INPUT=workbook),
    }
    outcomes = {"defaults": defaults, "settings": settings}
    (folder / "outcomes.json").write_text(json.dumps(outcomes, default=str))


if __name__ == "__main__":
    main(Path(sys.argv[1]))

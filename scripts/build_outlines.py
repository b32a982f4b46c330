"""Rebuild resources/data/{states,land}.geojson from npm's us-atlas and world-atlas.

Usage: scripts/python scripts/build_outlines.py
"""

from __future__ import annotations

import json
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator

import numpy as np
import shapely
from pyproj import CRS

from soiling_qgis.core.files import bundled
from soiling_qgis.geodesy.plane import Plane

SOURCES = {
    "states": ("us-atlas@3.0.1", "states-10m.json"),
    "land": ("world-atlas@2.0.2", "land-50m.json"),
}


def download(package: str, name: str) -> dict:
    with tempfile.TemporaryDirectory() as folder:
        packed = subprocess.check_output(
            ["npm", "pack", "--silent", package], cwd=folder, text=True
        )
        with tarfile.open(f"{folder}/{packed.strip()}") as archive:
            return json.load(archive.extractfile(f"package/{name}"))


def features(topology: dict, layer: str) -> Iterator[dict]:
    """Decode TopoJSON, whose rings lie on the sphere, to polygons cut at the antimeridian."""
    scale, shift = (topology["transform"][name] for name in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    plane = Plane(CRS(4326))
    for item in topology["objects"][layer]["geometries"]:
        parts = []
        for polygon in item["arcs"] if item["type"] == "MultiPolygon" else [item["arcs"]]:
            rings = (
                np.vstack([(arcs[i] if i >= 0 else arcs[~i][::-1])[1:] for i in r]) for r in polygon
            )
            shapes = [plane.polygon(ring) for ring in rings if len(np.unique(ring, axis=0)) > 2]
            if shapes:
                shapes.sort(key=lambda shape: -shape.area)
                parts.append(
                    shapes[0].difference(shapely.union_all(shapes[1:] or [shapely.Polygon()]))
                )
        shape = shapely.set_precision(shapely.union_all(parts), 0.001)
        geometry = json.loads(shapely.to_geojson(shape), parse_float=lambda x: round(float(x), 3))
        name = item.get("properties", {}).get("name", "Land")
        yield {"type": "Feature", "properties": {"name": name}, "geometry": geometry}


if __name__ == "__main__":
    for layer, source in SOURCES.items():
        collection = {
            "type": "FeatureCollection",
            "features": list(features(download(*source), layer)),
        }
        bundled(f"{layer}.geojson").write_text(json.dumps(collection, separators=(",", ":")) + "\n")

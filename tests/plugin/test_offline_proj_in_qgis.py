"""conda's QGIS has PROJ's network on. An assessment still tells no server where its site is."""

import json
import os

import pytest
from qgis_support import frame, layer, qgis_process, run


def test_a_site_in_nad83_is_assessed_with_no_request(services, tmp_path):
    fresno = {"type": "Point", "coordinates": [17850, -146300]}
    sites = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3310"}},
        "features": [{"type": "Feature", "properties": {"name": "Fresno"}, "geometry": fresno}],
    }
    (tmp_path / "site.geojson").write_text(json.dumps(sites))
    online = {
        "PROJ_NETWORK": "ON",
        "PROJ_NETWORK_ENDPOINT": services.address,
        "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
    }
    done = qgis_process(
        *("run", "soiling:siteassessment", "--", f"TARGETS={tmp_path / 'site.geojson'}"),
        f"OUTPUT={tmp_path / 'assessed.gpkg'}",
        f"OUTPUT_REPORT={tmp_path / 'report.html'}",
        env=os.environ | online,
    )
    assert done.returncode == 0, done.stderr
    assert services.requests == []
    in_degrees = run("siteassessment", TARGETS=layer([(-119.8, 36.7)]))["OUTPUT"]
    expected = frame(in_degrees).loss_pct[0]
    assert frame(tmp_path / "assessed.gpkg").loss_pct[0] == pytest.approx(expected, abs=0.05)

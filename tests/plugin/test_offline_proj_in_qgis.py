"""conda's QGIS has PROJ's network on. An assessment still tells no server where its site is."""

import json
import os

import pytest
from qgis_support import frame, layer, qgis_process, run


@pytest.fixture
def requests_of(services, tmp_path):
    """Run an algorithm with PROJ's network on, and give the grids that were asked for."""
    online = {
        "PROJ_NETWORK": "ON",
        "PROJ_NETWORK_ENDPOINT": services.address,
        "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
    }

    def run_online(algorithm, given, output):
        services.requests.clear()
        command = "run", algorithm, "--", given, f"OUTPUT={output}"
        done = qgis_process(*command, env=os.environ | online)
        assert done.returncode == 0, done.stderr
        return sorted(services.requests)

    return run_online


def is_fresnos_figure(path):
    expected = frame(run("siteassessment", TARGETS=layer([(-119.8, 36.7)]))["OUTPUT"]).loss_pct[0]
    return frame(path).loss_pct[0] == pytest.approx(expected, abs=0.05)


def test_a_point_in_nad83_is_assessed_with_no_request(requests_of, tmp_path):
    point, output = "POINT=17850,-146300 [EPSG:3310]", tmp_path / "assessed.gpkg"
    assert requests_of("soiling:siteassessment", point, output) == []
    assert is_fresnos_figure(output)


def test_a_layer_in_nad83_is_assessed_with_no_request_of_ours(requests_of, tmp_path):
    """QGIS 3.22 asks for nothing. 3.44 does, as it hands a layer to any algorithm."""
    fresno = {"type": "Point", "coordinates": [17850, -146300]}
    sites = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3310"}},
        "features": [{"type": "Feature", "properties": {"name": "Fresno"}, "geometry": fresno}],
    }
    path, output = tmp_path / "site.geojson", tmp_path / "assessed.gpkg"
    path.write_text(json.dumps(sites))
    of_qgis = requests_of("native:buffer", f"INPUT={path}", tmp_path / "buffer.gpkg")
    assert requests_of("soiling:siteassessment", f"TARGETS={path}", output) == of_qgis
    assert is_fresnos_figure(output)

"""The shared cases of land cover, wildfire, roads and other context, through the algorithms."""

import numpy as np
import pytest
from qgis import core
from qgis_support import Log, frame, layer, run

DESERT, US, ABCD = "site_desert.geojson", "site_us.geojson", "sites_abcd.geojson"


@pytest.fixture
def case(shared):
    """Runs an algorithm on files of the cases. ``case.log`` has its messages."""

    def run_case(algorithm, sites, **parameters):
        inputs = {
            name: str(run_case.folder / value) if "." in str(value)[-8:] else value
            for name, value in {"INPUT": sites, **parameters}.items()
        }
        run_case.log = Log()
        return frame(run(algorithm, run_case.log, **inputs)["OUTPUT"])

    run_case.folder = shared / "cases" / "context"
    return run_case


def test_esri_codes_are_not_taken_for_corines(case):
    with pytest.raises(core.QgsProcessingException, match=r"\(SCHEME\) to one of esri, modis"):
        case("landcoverpredictors", DESERT, RASTER="cover_esri.tif")
    found = case("landcoverpredictors", DESERT, RASTER="cover_esri.tif", SCHEME="esri")
    assert (found.cover_class[0], found.cover_binary[0]) == ("Rangeland", 1)


def test_a_scheme_that_only_the_codes_suggest_is_warned_of(case):
    case("landcoverpredictors", DESERT, RASTER="cover_globeland30.tif")
    assert "Only the raster's codes" in case.log.warnings[0]
    assert "GlobeLand30" in case.log.warnings[0]
    inputs = {"RASTER": "cover_globeland30.tif", "SCHEME": "globeland30"}
    assert case("landcoverpredictors", DESERT, **inputs).cover_class[0] == "Bare land"


def test_a_plant_is_not_the_river_between_its_blocks(case):
    inputs = {"RASTER": "cover_river.tif", "SCHEME": "nlcd"}
    found = case("landcoverpredictors", "plant_two_blocks.geojson", **inputs)
    assert found.cover_class[0] == "Cultivated crops"
    assert found.geometry[0].geom_type == "MultiPolygon" and not case.log.warnings


@pytest.mark.parametrize("field", ["FHSZ", "FHSZ_Description"])
@pytest.mark.parametrize("scheme", ["calfire", "ask"])
def test_non_wildland_keeps_its_sign(case, field, scheme):
    inputs = {"SCHEME": scheme, "ZONES": "fhsz_lra2025.geojson", "FIELD": field}
    assert case("wildfirepredictors", ABCD, **inputs).fire_numeric.tolist() == [3, 3, 0, 0]


def test_a_landfire_subgroup_has_its_groups_rating(case):
    inputs = {"SCHEME": "regime", "ZONES": "landfire_frg_new.geojson", "FIELD": "FRG_NEW"}
    found = case("wildfirepredictors", US, **inputs)
    assert found.fire_class[0].startswith("II:") and found.fire_numeric[0] == 3


@pytest.mark.parametrize("sites, raster", [(ABCD, "LC16_FRG_200.tif"), (US, "landfire_bps.tif")])
def test_landfire_without_its_table(case, sites, raster):
    with pytest.raises(core.QgsProcessingException, match="FRG_NEW.*table, which is missing"):
        case("wildfirepredictors", sites, SCHEME="regime", RASTER=raster)


def test_landfire_with_its_real_table(case, shared):
    path = shared / "data" / "fire" / "LF20_BPS_220.csv"
    regime = frame(path).set_index("VALUE").FRG_NEW
    found = case("wildfirepredictors", ABCD, RASTER="LC16_FRG_200.tif", ATTRIBUTES=path)
    groups = [regime[value].partition("-")[0] for value in ("700", "1200")]
    assert [name.partition(":")[0] for name in found.fire_class] == ["Water", "Barren", *groups]


def test_paved_tracks(case):
    found = case("distancepredictors", ABCD, ROADS="osm.geojson")
    assert found.unpaved_km[:3].tolist() == pytest.approx([87, 78, 68], abs=0.5)


@pytest.mark.parametrize(
    "tags, unpaved",
    [
        ('"surface"=>"concrete:plates"', False),
        ('"surface"=>"Sett"', False),
        ('"surface"=>"asphalt;gravel"', True),
        ('"surface"=>"grass_paver"', True),
        (None, True),
    ],
)
def test_a_tracks_surface_among_its_other_tags(tags, unpaved):
    roads = layer(
        ["LINESTRING (1 0, 1 1)"] * 2, highway=["track", "primary"], other_tags=[tags, ""]
    )
    found = frame(run("distancepredictors", INPUT=layer([(0, 0)]), ROADS=roads)["OUTPUT"])
    assert np.isfinite(found.unpaved_km.astype(float)[0]) == unpaved


def test_a_fill_value_is_null_as_in_qgis(case):
    raster = core.QgsRasterLayer(str(case.folder / "pm25_fill.tif"), "pm")
    assert case("contextpredictor", DESERT, RASTER=raster).pm.isna().all()
    assert "-999, a fill value" in case.log.warnings[0]
    raster.dataProvider().setUserNoDataValue(1, [core.QgsRasterRange(-999, -999)])
    assert case("contextpredictor", DESERT, RASTER=raster).pm.isna().all()
    assert case("native:rastersampling", DESERT, RASTERCOPY=raster).SAMPLE_1.isna().all()


@pytest.mark.parametrize("raster", ["pm_series_crs.tif", "pm_series.nc"])
def test_time_steps_are_named_and_their_mean_is_offered(case, raster):
    assert case("contextpredictor", DESERT, RASTER=raster, NAME="pm").pm[0] == 20
    assert "3 time steps" in case.log.warnings[0] and "(OVER_TIME) to mean" in case.log.warnings[0]
    found = case("contextpredictor", DESERT, RASTER=raster, NAME="pm", OVER_TIME="mean")
    np.testing.assert_allclose(found.pm, 60)
    assert not case.log.warnings


def test_overwritten_coordinates_get_a_clear_error(case):
    with pytest.raises(core.QgsProcessingException, match="as it was downloaded"):
        case("contextpredictor", DESERT, RASTER="pm_assigned.nc")

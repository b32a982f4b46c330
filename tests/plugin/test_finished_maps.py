"""OUTPUT_MAP, and maps of NREL's sites when no others are given."""

import matplotlib
import numpy as np
import pytest
from full_disk import files_in, room_for
from matplotlib.image import imread
from qgis import core
from qgis_support import Log, frame, layer, run

from soiling_qgis.reports.scales import loss_classes

MAPS = {
    "uncertaintybuffers": {},
    "uncertaintyraster": {"CELL_KM": 80},
    "interpolate": {"CELL_KM": 80},
}
# Inland Australia: clean in the north-west, and dirty in the south-east.
CORNERS = [(130, -20), (131, -20), (130, -21), (136, -26), (135, -26), (136, -25)]
RATIOS = [98.4, 98.5, 98.6, 92.1, 92.0, 91.9]


def words_of(algorithm, path, log=None, **parameters):
    """The text on a PDF map. In the standard fonts, and uncompressed, it can be read as it is."""
    with matplotlib.rc_context({"pdf.use14corefonts": True, "pdf.compression": 0}):
        run(algorithm, log, OUTPUT_MAP=str(path), **parameters)
    content = path.read_bytes()
    assert content.startswith(b"%PDF")
    return content.decode("latin-1").replace("\\", "")


@pytest.mark.parametrize("name", MAPS)
def test_with_no_input_nrels_sites_are_mapped_and_credited(name, tmp_path):
    log = Log()
    words = words_of(name, tmp_path / "map.pdf", log, FIELD=core.NULL, **MAPS[name])
    assert "255 measured sites, from the NREL Photovoltaic Module Soiling Map" in words
    assert "soiling loss" in words and "1000 km" in words and "Natural Earth" in words
    assert words.count("(Measured site)") == 1
    assert any("NREL's sites are used" in text for text in log.infos)


def test_no_input_gives_the_rings_of_nrels_layer():
    given = frame(
        run("uncertaintybuffers", INPUT=run("nrelsites")["OUTPUT"], STEP_KM=300)["OUTPUT"]
    )
    found = frame(run("uncertaintybuffers", STEP_KM=300)["OUTPUT"])
    assert found.rmse_pct.tolist() == pytest.approx(given.rmse_pct.tolist())


def test_a_map_carries_the_warnings_and_credits_only_its_own_sites(tmp_path):
    site = layer([(46.7, 24.7)], ratio_pct=[90.0])
    words = words_of("uncertaintybuffers", tmp_path / "a.pdf", INPUT=site, PRESET="california2023")
    assert "Warning: 1 site outside California" in words and "NREL" not in words


def test_each_loss_is_drawn_where_it_is(tmp_path):
    path = tmp_path / "map.png"
    sites = layer(CORNERS, ratio_pct=RATIOS)
    run("interpolate", INPUT=sites, METHOD="nearest", CELL_KM=20, OUTPUT_MAP=str(path))
    pixels = np.round(imread(path)[..., :3] * 255)
    colours = {item.span: list(bytes.fromhex(item.colour[1:])) for item in loss_classes()}
    clean, absent, dirty = (
        np.argwhere((pixels == colours[span]).all(axis=-1)) for span in ("1–2", "3–4", "6–10")
    )
    assert min(len(clean), len(dirty)) > 20 * len(absent) > 0  # which is in the legend alone
    assert (clean.mean(axis=0) + 300 < dirty.mean(axis=0)).all()


def test_a_map_is_whole_and_of_a_known_format_or_nothing_is_written(tmp_path):
    parameters = {"INPUT": layer(CORNERS, ratio_pct=RATIOS), "PRESET": "california2023"}
    with pytest.raises(core.QgsProcessingException, match="End its name in .png or .pdf"):
        run("uncertaintybuffers", **parameters, OUTPUT_MAP=str(tmp_path / "map.jpg"))
    for name in "map.png", "map.pdf":
        with pytest.raises(core.QgsProcessingException, match="disk is full"), room_for(9000):
            run("uncertaintybuffers", **parameters, OUTPUT_MAP=str(tmp_path / name))
    assert not files_in(tmp_path)


def test_the_loss_map_tells_a_client_what_it_shows_and_where_it_is_untested(tmp_path):
    spain = words_of("lossmap", tmp_path / "a.pdf", EXTENT="-7,-4,37,39 [EPSG:4326]", CELL_KM=40)
    assert "share of a year's energy" in spain and "No measurement in this area" in spain
    assert "(Measured site)" not in spain and "Climatic Research Unit" in spain.replace("\n", " ")
    border = words_of(
        "lossmap", tmp_path / "b.pdf", EXTENT="-120,-95,18,38 [EPSG:4326]", CELL_KM=90
    )
    assert "Model only" in border and "No measurement in this area" not in border
    assert "(Measured site)" in border and "255 sites of the NREL" in border


def test_a_map_with_a_constant_band_prints_no_error(tmp_path, capfd):
    """In northern Spain, every interval starts at zero."""
    run("lossmap", EXTENT="-6,-3,41,43 [EPSG:4326]", CELL_KM=40, OUTPUT=str(tmp_path / "a.tif"))
    assert "ERROR" not in capfd.readouterr().err


def test_an_extent_from_east_to_west_crosses_the_antimeridian(tmp_path):
    fiji = {"EXTENT": "176,-178,-20,-15 [EPSG:4326]", "OUTPUT": str(tmp_path / "fiji.tif")}
    assert "Suva" in words_of("lossmap", tmp_path / "a.pdf", CELL_KM=10, **fiji)
    extent = core.QgsRasterLayer(fiji["OUTPUT"]).extent()
    assert (extent.xMinimum(), extent.xMaximum()) == pytest.approx((176, 182), abs=0.1)


def test_nrels_sites_are_credited_in_any_layer_and_the_caption_suits_the_model(tmp_path):
    used = run("siteassessment", POINT="-119,36", STATE="CA", OUTPUT_MEASURED="TEMPORARY_OUTPUT")
    given = {"INPUT": used["OUTPUT_MEASURED"], "CELL_KM": 80}
    ours = words_of("uncertaintyraster", tmp_path / "a.pdf", **given)
    papers = words_of("uncertaintyraster", tmp_path / "b.pdf", PRESET="california2023", **given)
    assert "with data of the NREL" in ours and "our best estimate" in ours
    assert "our best estimate" not in papers

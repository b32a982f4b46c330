"""In a folder of downloads, a bad file or a copy is named and the rest are read."""

import zipfile

import pytest

from soiling_qgis import SoilingError
from soiling_qgis.readers.table import TableSpec, read_table
from soiling_qgis.readers.weather import read_weather

GOOD = "PRISM\nLocation: Lat: 36 Lon: -119\nDate,ppt (mm)\n2022-01-01,0\n2022-01-02,4\n"
BAD = {
    "empty.csv": b"",
    "cut.zip": b"PK\x03\x04 and no more",
    "cut.csv.gz": b"\x1f\x8b\x08",
    "page.csv": b"<html>Too many requests</html>",
    "header.csv": b"Date,ppt (mm)\n",
    "months.csv": b"Date,ppt (mm)\n2022-01,30\n",
    "words.csv": b"Date,ppt (mm)\n2022-01-01,1\n2022-01-02,heavy\n",
    "ragged.csv": b"Date,ppt (mm)\n2022-01-01,1,5\n",
}


@pytest.mark.parametrize("name", BAD)
def test_a_bad_file_is_named_alone_or_among_others(tmp_path, log, name):
    (tmp_path / name).write_bytes(BAD[name])
    with pytest.raises(SoilingError, match=name):
        read_weather(tmp_path)
    (tmp_path / "good.csv").write_text(GOOD)
    assert read_weather(tmp_path, feedback=log.feedback).rain_mm.tolist() == [0, 4]
    assert log.warnings[-1].startswith("Skipped a file") and name in log.warnings[-1]


def test_a_bad_member_does_not_hide_the_rest_of_a_zip(tmp_path, log):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("cut.zip", BAD["cut.zip"])
        archive.writestr("good.csv", GOOD)
    assert len(read_weather(tmp_path / "all.zip", feedback=log.feedback)) == 2
    assert "cut.zip is damaged" in log.warnings[0]


def test_a_copy_counts_once_but_another_place_is_no_copy(tmp_path, log):
    (tmp_path / "a.csv").write_text(GOOD)
    (tmp_path / "b.csv").write_text(GOOD.replace(",", ";"), encoding="utf-16")
    (tmp_path / "c.csv").write_text(GOOD.replace("36", "37"))
    with zipfile.ZipFile(tmp_path / "d.zip", "w") as archive:
        archive.writestr("zipped.csv", GOOD)
    assert read_weather(tmp_path, feedback=log.feedback).rain_mm.tolist() == [0, 4, 0, 4]
    assert log.warnings == [
        "Skipped b.csv: it is a copy of a.csv.",
        "Skipped zipped.csv: it is a copy of a.csv.",
    ]


def test_overlapping_downloads(tmp_path, log):
    (tmp_path / "a.csv").write_text(GOOD)
    (tmp_path / "b.csv").write_text(GOOD + "2022-01-03,1\n")
    assert read_weather(tmp_path, feedback=log.feedback).rain_mm.tolist() == [0, 4, 1]
    (tmp_path / "c.csv").write_text(GOOD.replace(",4", ",5"))
    read_weather(tmp_path, feedback=log.feedback)
    assert "different values for one station at 1 time" in log.warnings[-1]


def test_an_algorithm_without_an_encoding_option_is_not_sent_to_one(tmp_path, log):
    (tmp_path / "a.csv").write_text("site,rain\nAlmería,1\n", encoding="cp1252")
    spec = TableSpec("site column.", lambda keys: "site" in keys, settable=False)
    assert read_table(tmp_path, spec, feedback=log.feedback).cells.site.tolist() == ["Almería"]
    assert log.warnings[0].endswith("If that looks wrong, save the file as UTF-8.")


def test_a_question_is_asked_rather_than_its_file_skipped(tmp_path):
    (tmp_path / "a.csv").write_text(GOOD)
    (tmp_path / "noaa.csv").write_text("STATION,DATE,PRCP\nA,2022-01-01,1\n")
    with pytest.raises(SoilingError, match="noaa.csv.*NOAA_UNITS"):
        read_weather(tmp_path)


def test_a_stray_row_can_be_kept_but_not_a_file_of_them(tmp_path, log):
    path = tmp_path / "plants.csv"
    spec = TableSpec("id column.", lambda keys: "id" in keys, blanks_stray_rows=True)
    path.write_text("id,name,lat\n1,Sun,36\n2,Solar, LLC,37\n")
    found = read_table(path, spec, feedback=log.feedback).cells
    assert found.to_numpy().tolist() == [["1", "Sun", "36"], ["2", "", ""]]
    assert "(row 3)" in log.warnings[0]
    path.write_text("id,name,lat\n1,Sun,36,5\n2,Solar,37,5\n")
    with pytest.raises(SoilingError, match="Row 2 of plants.csv"):
        read_table(path, spec)

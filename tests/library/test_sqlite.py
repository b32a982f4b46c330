"""Long series in GeoPackages, on any path and under any name."""

import sqlite3
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from soiling_qgis import SoilingError
from soiling_qgis.core.files import TableFile
from soiling_qgis.core.geopackages import file_uri, open_read_only
from soiling_qgis.readers.table import read_chunks


def write(path, quoted_table="log"):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(f"CREATE TABLE {quoted_table} (ratio_pct REAL)")
        database.execute(f"INSERT INTO {quoted_table} VALUES (96.5), (97)")
    return path


def read(path, table, log):
    chunks = read_chunks(TableFile(str(path), table), [], [], log.feedback)
    return [value for chunk in chunks for value in chunk.ratio_pct]


@pytest.mark.parametrize("name", ["a b", "why?mode=rw", "plant #2", "100%41", "año & día"])
def test_any_file_name(tmp_path, log, name):
    (tmp_path / name).mkdir()
    assert read(write(tmp_path / name / f"{name}.gpkg"), "log", log) == [96.5, 97]


@pytest.mark.parametrize(
    "table, quoted",
    [('6" pipe', '"6"" pipe"'), ("it's 5%s", '"it\'s 5%s"'), ("order", '"Order"'), ("día", "día")],
)
def test_any_table_name(tmp_path, log, table, quoted):
    assert read(write(tmp_path / "a.gpkg", quoted), table, log) == [96.5, 97]


def test_a_drive_letter_is_written_as_sqlites_manual_shows():
    path = PureWindowsPath(r"C:\Documents and Settings\fred\Desktop\data.db")
    assert file_uri(path) == "file:///C:/Documents%20and%20Settings/fred/Desktop/data.db"


def test_sqlite_opens_the_form_of_a_network_share(tmp_path):
    """Linux reads //tmp/… as /tmp/…, so SQLite's own parser can judge a share's address."""
    share = PureWindowsPath(f"/{write(tmp_path / 'a.gpkg')}")
    assert share.drive.startswith("\\\\")
    with closing(sqlite3.connect(f"{file_uri(share)}?mode=ro", uri=True)) as database:
        assert database.execute("SELECT count(*) FROM log").fetchone() == (2,)
    assert file_uri(PurePosixPath("/a/b")) == "file:///a/b"


def test_the_file_is_neither_changed_nor_created(tmp_path, log):
    with closing(open_read_only(write(tmp_path / "a.gpkg"))) as database:
        pytest.raises(sqlite3.OperationalError, database.execute, "DELETE FROM log")
    with pytest.raises(SoilingError, match="Cannot read the layer 'log'"):
        read(tmp_path / "absent.gpkg", "log", log)
    with pytest.raises(SoilingError, match="no such table: other"):
        read(tmp_path / "a.gpkg", "other", log)
    assert [path.name for path in tmp_path.iterdir()] == ["a.gpkg"]

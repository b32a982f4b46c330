"""Which files in the output folder an earlier run wrote, and nobody has changed since.

Such a file must not stay beside a report on other sites, and any other must not be touched. So a
report ends in a comment with a fingerprint of each file that was written with it.
"""

from __future__ import annotations

import hashlib
import re
import sqlite3
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from ...core.sqlite import open_read_only, select
from .checks import LAYER

_COMMENT = "<!-- Written with this report: {} -->\n"


def list_in_report(report: Path, files: Iterable[Path]) -> None:
    """Add the fingerprints of the files that go with a report to its end."""
    with report.open("a", encoding="utf-8") as page:
        page.write(_COMMENT.format(" ".join(map(_fingerprint, files))))


def written_with(report: Path) -> list[Path]:
    """The files beside a report that are still as they were written with it."""
    if not report.is_file():
        return []
    comment = re.search(_COMMENT.format("(.*)"), report.read_text("utf-8", errors="replace"))
    listed = comment[1].split() if comment else []
    beside = (file for file in sorted(report.parent.glob(f"{LAYER}*")) if file.is_file())
    return [file for file in beside if _fingerprint(file) in listed]


def _fingerprint(file: Path) -> str:
    content = _package_content(file) if file.suffix == ".gpkg" else file.read_bytes()
    return hashlib.sha256(file.name.encode() + content).hexdigest()[:16]


def _package_content(package: Path) -> bytes:
    """Its tables' names and its rows, since QGIS changes the file's bytes just by opening it."""
    try:
        with closing(open_read_only(package)) as database:
            tables = database.execute("SELECT table_name FROM gpkg_contents").fetchall()
            rows = database.execute(select(database, "*", LAYER)).fetchall()
    except sqlite3.Error:
        return package.read_bytes()
    return repr([tables, rows]).encode()

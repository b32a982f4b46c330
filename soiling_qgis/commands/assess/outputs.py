"""The command's files, and its summary.

A file that an earlier run wrote must not stay beside a report on other sites, and a file that
someone has changed must not be touched. So a report ends in a comment with a fingerprint of each
file that was written with it.
"""

from __future__ import annotations

import hashlib
import re
import sqlite3
from collections.abc import Collection, Iterable, Mapping
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pandas as pd

from ...assessment.result import Assessment
from ...core.errors import counted
from ...core.feedback import Feedback
from ...core.geopackages import open_read_only, refuse_other_layers, select, write_geopackage
from ...core.spreadsheets import as_plain_text
from ...core.staging import staged
from ...physical.exports import MonthlyProfiles
from ...reports.assessment import write_assessment_report
from ...reports.assessment.summary import answers
from .checks import LAYER, OutputFiles

_MOST_SHOWN = 20
_NAME_WIDTH = 30
_DECIMALS, _DEGREE_DECIMALS = 4, 7
_GEOPACKAGES_OWN = ("fid", "geom")

_COMMENT = "<!-- Written with this report: {} -->\n"


def write_files(
    outputs: OutputFiles,
    candidates: gpd.GeoDataFrame,
    assessment: Assessment,
    *,
    with_package: bool,
    documents: Collection[str],
    title: str,
    record: Mapping[str, str],
    feedback: Feedback,
) -> list[Path]:
    """Write all the files, or none; returns their paths. An earlier run's others are removed."""
    table = _joined(candidates, assessment)
    paths = outputs.paths(with_package, assessment.has_months, documents)
    with staged() as staging:
        drafts = {path: staging.path_for(path) for path in paths}
        report = drafts.pop(outputs.report)
        _write_csv(table, drafts[outputs.table])
        write_assessment_report(report, assessment, title, record, feedback)
        for path in outputs.documents(documents):
            from ...reports.document import write_document

            write_document(report, drafts[path])
        if with_package:
            layer = gpd.GeoDataFrame(table, geometry=candidates.geometry.array)
            write_geopackage(layer, drafts[outputs.package], LAYER)
            refuse_other_layers(outputs.package, LAYER)  # which it may have gained meanwhile
        if assessment.has_months:
            profiles = MonthlyProfiles.of(assessment.table, assessment.names, feedback)
            for tool, path in outputs.for_yield_tools:
                profiles.write(drafts[path], tool)
        _list_in_report(report, drafts.values())
        for file in _written_with(outputs.report):
            is_input = any(file.name in described for described in record.values())
            if file not in paths and not is_input:
                staging.remove(file)
    return paths


def summary(assessment: Assessment) -> list[str]:
    """The lines of a table of the first candidates' answers."""
    table = answers(assessment)
    shown = table.head(_MOST_SHOWN)
    columns = {
        "Site": [name[:_NAME_WIDTH] for name in assessment.names[:_MOST_SHOWN]],
        "Loss (%)": [_figure(loss) for loss in shown.loss_pct],
        "95% interval": shown.interval.fillna("-").tolist(),
        "P90 (%)": [_figure(loss) for loss in shown.p90_loss_pct],
        "Evidence": shown.evidence_words.fillna("no position").tolist(),
    }
    if assessment.washes:
        columns["Washed (%)"] = [_figure(loss) for loss in shown.washed_loss_pct]
    padded = []
    for header, cells in columns.items():
        width = max(map(len, [header, *cells]))
        pad = str.ljust if header in ("Site", "Evidence") else str.rjust
        padded.append([pad(cell, width) for cell in [header, *cells]])
    lines = ["  ".join(row).rstrip() for row in zip(*padded)]
    if len(table) > len(shown):
        lines.append(f"These are the first {len(shown)} of {len(table):,} candidates.")
    if count := int(table.cautions.notna().sum()):
        lines.append(f"Read the cautions about {counted(count, 'site')} in the report.")
    return lines


def _figure(loss_pct: float) -> str:
    return "-" if pd.isna(loss_pct) else f"{loss_pct:.1f}"


def _joined(candidates: gpd.GeoDataFrame, assessment: Assessment) -> pd.DataFrame:
    """Each candidate's name and place, its own columns, and the results."""
    places = pd.DataFrame(assessment.lonlat, columns=["longitude", "latitude"])
    places = places.round(_DEGREE_DECIMALS)
    results = assessment.table.round(_DECIMALS)
    own = pd.DataFrame(candidates).drop(columns=["site_id", candidates.geometry.name])
    # The results keep their documented names, so a column of the same name gives way.
    for name in own.columns.intersection([*places, *results, *_GEOPACKAGES_OWN]):
        new_name = f"{name}_input"
        while new_name in own:
            new_name += "_input"
        own = own.rename(columns={name: new_name})
    return pd.concat([candidates[["site_id"]], places, own, results], axis=1)


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    guarded = table.copy()
    for name, cells in table.items():
        if not pd.api.types.is_numeric_dtype(cells):
            guarded[name] = cells.map(lambda cell: as_plain_text(str(cell)), na_action="ignore")
    guarded = guarded.rename(columns=as_plain_text)
    # Excel reads UTF-8 only after a byte-order mark. With both letters of the line ending, a cell
    # that holds either one is quoted, and so cannot start a row of its own.
    guarded.to_csv(
        path, index=False, float_format="%.15g", encoding="utf-8-sig", lineterminator="\r\n"
    )


def _list_in_report(report: Path, files: Iterable[Path]) -> None:
    """Add the fingerprints of the files that go with a report to its end."""
    with report.open("a", encoding="utf-8") as page:
        page.write(_COMMENT.format(" ".join(map(_fingerprint, files))))


def _written_with(report: Path) -> list[Path]:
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

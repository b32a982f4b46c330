"""What a file format cannot hold, and QGIS would lose without a word."""

from __future__ import annotations

import codecs
import locale
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ...soiling_qgis.core.errors import SoilingError, counted, listed
from ...soiling_qgis.core.spreadsheets import as_plain_text
from .run import Run
from .sink_targets import Target

_LONGEST_TEXT_BYTES = 254  # in a Shapefile


def within_format(run: Run, target: Target, features: Iterator[Any]) -> Iterator[Any]:
    """The features, with a warning or an error for whatever the target's format would lose."""
    if target.ending == ".csv":
        features = _without_formulas(run, features)
    if target.ending in (".csv", ".shp", ".dbf"):
        features = _warning_of_lost_letters(run, target.encoding, features)
    if target.ending in (".shp", ".dbf"):
        features = _warning_of_cut_text(run, target, features)
    if target.ending == ".fgb":
        features = _all_with_shapes(target, features)
    return features


def _codec(encoding: str) -> str:
    """Python's name for one of QGIS's encodings."""
    try:
        return codecs.lookup(
            locale.getpreferredencoding(False) if encoding == "System" else encoding
        ).name
    except LookupError:
        return "utf-8"  # one that only Qt knows cannot be checked


def _warning_of_cut_text(run: Run, target: Target, features: Iterator[Any]) -> Iterator[Any]:
    codec = _codec(target.encoding)
    cut: Counter[str] = Counter()
    for feature in features:
        for index, value in enumerate(feature.attributes()):
            if isinstance(value, str) and len(value.encode(codec, "replace")) > _LONGEST_TEXT_BYTES:
                cut[feature.fields()[index].name()] += 1
        yield feature
    if cut:
        run.warn(
            f"This format holds at most {_LONGEST_TEXT_BYTES} characters of a text, so "
            f"{counted(sum(cut.values()), 'value')} of {listed(cut)} lost the rest. Save "
            f"{target.name} as GeoPackage to keep them whole."
        )


def _all_with_shapes(target: Target, features: Iterator[Any]) -> Iterator[Any]:
    for feature in features:
        if feature.geometry().isEmpty():
            raise SoilingError(
                f"{target.name} has rows with no position, which FlatGeobuf would drop. Save it "
                "as GeoPackage."
            )
        yield feature


def _warning_of_lost_letters(run: Run, name: str, features: Iterator[Any]) -> Iterator[Any]:
    """QGIS writes "?" for a letter that the encoding ``name`` lacks, and does not say so."""
    codec = _codec(name)
    lost: list[str] = []
    for feature in features:
        if codec != "utf-8":
            texts = (value for value in feature.attributes() if isinstance(value, str))
            lost += [text for text in texts if text.encode(codec, "replace").decode(codec) != text]
        yield feature
    if lost:
        run.warn(
            f"The encoding {name} lacks letters of {counted(len(lost), 'text value')}, such as "
            f"'{lost[0]}'. Change the output's file encoding to UTF-8, or save as GeoPackage."
        )


def _without_formulas(run: Run, features: Iterator[Any]) -> Iterator[Any]:
    """CSV cannot mark a cell as text, so a spreadsheet would run one such as ``=1+1``."""
    count = 0
    for feature in features:
        for index, value in enumerate(feature.attributes()):
            if isinstance(value, str) and as_plain_text(value) != value:
                feature.setAttribute(index, as_plain_text(value))
                count += 1
        yield feature
    if count:
        run.warn(
            f"Put an apostrophe before {counted(count, 'text value')} that a spreadsheet would "
            "run as a formula. GeoPackage and XLSX keep such text unchanged."
        )

"""Which of the files beside an output are part of it, and which are the user's."""

from __future__ import annotations

import filecmp
import hashlib
from collections.abc import Mapping
from pathlib import Path

from .errors import SoilingError

# These describe the earlier content of one file alone, and would corrupt the new.
_ADDED_ENDINGS = ("-wal", "-shm", "-journal", ".aux.xml", ".ovr", ".msk")
_OWN_ENDINGS = {
    ".shp": (".shx", ".qix", ".sbn", ".sbx"),
    ".csv": (".csvt",),
    ".gml": (".gfs",),
}
# These may as well belong to another layer of the same name.
_SHARED_ENDINGS = {".shp": (".prj", ".qpj", ".cpg")}


def replaced_files(target: Path, new: Mapping[Path, Path]) -> list[Path]:
    """The existing files that give way to an output. ``new`` maps its files to their drafts.

    Raises SoilingError if one of them is no part of an earlier output of that name.
    """
    ending = target.suffix.lower()
    own = {target, *(Path(f"{target}{added}") for added in _ADDED_ENDINGS)}
    own.update(map(target.with_suffix, _OWN_ENDINGS.get(ending, ())))
    if ending == ".shp" and target not in new:  # a table without shapes is its .dbf alone
        own.update(map(target.with_suffix, (".dbf", ".cpg")))
    if has_own_style_file(target):
        own.add(style_file(target))
    shared = {*new, *map(target.with_suffix, _SHARED_ENDINGS.get(ending, ()))} - own
    existing = [file for file in sorted(shared) if file.is_file()]
    for file in () if target.is_file() else existing:
        if not (file in new and filecmp.cmp(file, new[file], shallow=False)):
            raise SoilingError(
                f"Writing {target} would replace {file.name}, which may belong to another layer. "
                "Choose another name, or delete that file."
            )
    return [*existing, *(file for file in sorted(own) if file.is_file())]


def style_file(layer_file: Path) -> Path:
    """Where QGIS looks for the style of every layer of this name, whatever its format."""
    return layer_file.with_suffix(".qml")


def write_style_file(layer_file: Path, xml: str) -> None:
    """Save a style, with a last line by which it is known again until someone changes it."""
    content = xml.encode()
    style_file(layer_file).write_bytes(content + _signature(layer_file, content))


def has_own_style_file(layer_file: Path) -> bool:
    """Whether its style file is just as ``write_style_file`` saved it for this very layer."""
    if not style_file(layer_file).is_file():
        return False
    content, opening, rest = style_file(layer_file).read_bytes().rpartition(b"<!--")
    return opening + rest == _signature(layer_file, content)


def _signature(layer_file: Path, content: bytes) -> bytes:
    digest = hashlib.sha256(layer_file.suffix.lower().encode() + content).hexdigest()
    return f"<!-- Written by Soiling Toolbox: {digest[:16]} -->\n".encode()

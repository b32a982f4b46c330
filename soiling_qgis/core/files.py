"""Bundled data, and output files that appear whole or not at all."""

from __future__ import annotations

import json
import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from .. import __version__
from .errors import SoilingError

# Files that describe the previous content of a path, and would corrupt the new.
_STALE_ENDINGS = ("-wal", "-shm", ".aux.xml", ".ovr")
_STALE_SHAPEFILE_PARTS = (".qix", ".sbn", ".sbx", ".prj", ".qpj", ".cpg")


class NoData(NamedTuple):
    """A band's no-data settings, as in a QGIS layer's properties."""

    band: int
    ranges: tuple[tuple[float, float], ...] = ()  # further no-data, from and to, once scaled
    from_file: bool = True  # whether the file's own no-data value counts


class RasterFile(NamedTuple):
    """A raster that GDAL can open."""

    path: str  # or the address of a variable, such as NETCDF:"air.nc":pm25
    crs: str | None = None  # overrides the file's, as a CRS assigned in QGIS does
    name: str = "raster"
    no_data: tuple[NoData, ...] = ()
    open_options: tuple[str, ...] = ()  # GDAL's, each as KEY=VALUE


class TableFile(NamedTuple):
    """A whole CSV file, or a GeoPackage's table, to be read without QGIS."""

    path: str
    layer: str | None = None  # of a GeoPackage


def bundled(name: str) -> Path:
    """A file of ``resources/data``, which the wheel carries inside the package."""
    package = Path(__file__).parents[1]
    inside = package / "data"
    return (inside if inside.is_dir() else package.parent / "resources" / "data") / name


class Staging:
    """Output files, written to a hidden folder beside each target and moved in together."""

    def __init__(self) -> None:
        self._staged: dict[Path, Path] = {}
        self._folders: list[Path] = []
        self._last_steps: list[Callable[[], None]] = []

    def path_for(self, target: str | Path) -> Path:
        """Where to write ``target``. Side-car files written beside it move with it."""
        target = Path(target).resolve()
        if target in self._staged:
            raise SoilingError(f"Two outputs are both set to {target}. Give each its own file.")
        self._staged[target] = self.scratch_for(target)
        return self._staged[target]

    def scratch_for(self, target: Path) -> Path:
        """A path with the name of ``target``, in a new hidden folder beside it."""
        if target.is_dir():
            raise SoilingError(f"The output {target} is a folder. Give a file name.")
        # Not mkdtemp: on Windows its folder is private, and a file moved out of it stays so.
        folder = target.parent / f".soiling-{secrets.token_hex(6)}"
        try:
            folder.mkdir(parents=True)
        except OSError as error:
            raise SoilingError(
                f"Cannot write to {target.parent} ({error.strerror}). Choose another folder."
            ) from error
        self._folders.append(folder)
        return folder / target.name

    def finish_with(self, step: Callable[[], None]) -> None:
        """Have ``commit`` end with a further step. If it fails, the old files are put back."""
        self._last_steps.append(step)

    def commit(self) -> None:
        """Move every file into place. If one cannot be moved, put all the old ones back."""
        moved: list[tuple[Path, Path]] = []
        try:
            for source, destination in list(self._moves()):
                _move(source, destination)
                moved.append((source, destination))
            for step in self._last_steps:
                step()
        except BaseException:
            for source, destination in reversed(moved):
                os.replace(destination, source)
            raise

    def discard(self) -> None:
        """Remove whatever is left in the hidden folders."""
        for folder in self._folders:
            shutil.rmtree(folder, ignore_errors=True)

    def _moves(self) -> Iterator[tuple[Path, Path]]:
        for target, path in self._staged.items():
            new = sorted(path.parent.iterdir())
            old = {target.with_name(file.name) for file in new} | _stale(target)
            for file in sorted(old) if new else ():
                if file.is_file():
                    yield file, path.with_name(f".old-{file.name}")
            for file in new:
                yield file, target.with_name(file.name)


def _move(source: Path, destination: Path) -> None:
    try:
        os.replace(source, destination)
    except OSError as error:
        raise SoilingError(
            f"Cannot replace {error.filename} ({error.strerror}). "
            "Close the program or layer that uses it, or choose another name."
        ) from error


def _stale(target: Path) -> set[Path]:
    parts = _STALE_SHAPEFILE_PARTS if target.suffix.lower() == ".shp" else ()
    return {Path(f"{target}{end}") for end in _STALE_ENDINGS} | set(map(target.with_suffix, parts))


@contextmanager
def staged() -> Iterator[Staging]:
    """A ``Staging`` that commits if the block succeeds, and leaves nothing if it fails."""
    staging = Staging()
    try:
        yield staging
        staging.commit()
    finally:
        staging.discard()


def write_text(path: str | Path, text: str) -> None:
    """Write a UTF-8 file, whole or not at all."""
    with staged() as staging:
        staging.path_for(path).write_text(text, encoding="utf-8")


def write_document(path: str | Path, kind: str, version: int, content: dict[str, Any]) -> None:
    """Save a fitted model as JSON, marked with its kind and format version."""
    head = {"format": f"soiling-{kind}", "format_version": version, "written_by": __version__}
    text = json.dumps({**head, **content}, indent=2, ensure_ascii=False, allow_nan=False)
    write_text(path, text + "\n")


def read_document(path: str | Path, kind: str, newest: int) -> dict[str, Any]:
    """Load what ``write_document`` saved, refusing other kinds and later formats."""
    remedy = f"Choose a {kind} file saved by Soiling Toolbox."
    try:
        content = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise SoilingError(f"Cannot open {path} ({error.strerror}). {remedy}") from error
    except ValueError as error:
        raise SoilingError(f"{path} is not valid JSON ({error}). {remedy}") from error
    if not isinstance(content, dict) or content.get("format") != f"soiling-{kind}":
        raise SoilingError(f"{path} is not a {kind} file. {remedy}")
    version = content.get("format_version")
    if version not in range(1, newest + 1):
        raise SoilingError(
            f"{path} has format_version {version}, and this release reads up to {newest}. "
            "Update Soiling Toolbox."
        )
    return content

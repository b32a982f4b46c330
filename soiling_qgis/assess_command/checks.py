"""What the command checks before it spends any time, or touches any file."""

from __future__ import annotations

import sqlite3
from argparse import Namespace
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from ..core.errors import SoilingError, listed
from .arguments import parser

LAYER = "assessment"
_INPUTS = ("candidates", "measured", "weather", "monitors", "pm_raster")
# Beside those that start with its name, the flags that only say how to read an optional file.
_READING = {
    "measured": ("field", "units"),
    "weather": (
        *("max_km", "join_field", "noaa_units", "date_field", "rain_field", "station_field"),
        *("rain_units", "date_order"),
    ),
    "monitors": (),
}


class OutputFiles(NamedTuple):
    """Where the results go."""

    table: Path
    report: Path
    package: Path | None

    @classmethod
    def of(cls, given: Namespace) -> OutputFiles:
        stem = given.out / LAYER
        package = stem.with_suffix(".gpkg") if given.gpkg else None
        return cls(stem.with_suffix(".csv"), stem.with_suffix(".html"), package)

    @property
    def paths(self) -> list[Path]:
        return [path for path in self if path is not None]


def check_flags_are_used(given: Namespace) -> None:
    """Refuse a flag that describes a file which is not given, since it would be ignored."""
    command = parser()
    for file, names in _READING.items():
        if getattr(given, file) is not None:
            continue
        for name, value in vars(given).items():
            describes_it = name in names or name.startswith(f"{file}_")
            if describes_it and value != command.get_default(name):
                raise SoilingError(
                    f"{_flag(name)} goes with {_flag(file)}. Give that too, or leave it out."
                )


def check_files(given: Namespace, outputs: OutputFiles) -> None:
    """Refuse an input that is missing, and an output that would destroy something."""
    if given.out.exists() and not given.out.is_dir():
        raise SoilingError(f"--out is {given.out}, which is a file. Give a folder.")
    for name in _INPUTS:
        source = getattr(given, name)
        if source is None:
            continue
        if not source.exists():
            raise SoilingError(f"{_flag(name)}: {source} does not exist. Check the path.")
        for output in outputs.paths:
            if _is_part_of(output, source):
                raise SoilingError(
                    f"The output {output} would be written over or into the input {source}. "
                    "Give another folder as --out."
                )
    if outputs.package is not None and (others := _other_layers(outputs.package)):
        raise SoilingError(
            f"{outputs.package} holds other layers ({listed(others)}), which would be lost. "
            "Give another folder as --out."
        )


def _flag(name: str) -> str:
    return "Candidates" if name == "candidates" else f"--{name.replace('_', '-')}"


def _is_part_of(output: Path, source: Path) -> bool:
    """Whether an output is an input file, or lies in an input folder, under any of its names."""
    resolved = output.resolve()
    return any(path.exists() and path.samefile(source) for path in (resolved, *resolved.parents))


def _other_layers(package: Path) -> list[str]:
    if not package.is_file():
        return []
    try:
        with closing(sqlite3.connect(package)) as database:
            rows = database.execute("SELECT table_name FROM gpkg_contents").fetchall()
    except sqlite3.Error as error:
        raise SoilingError(
            f"{package} exists, and cannot be read as a GeoPackage ({error}). Remove it, or give "
            "another folder as --out."
        ) from error
    return [name for (name,) in rows if name != LAYER]

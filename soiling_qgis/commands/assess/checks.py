"""What the command checks before it spends any time, or touches any file."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from ...core.errors import SoilingError
from ...core.geopackages import refuse_other_layers
from .arguments import DOCUMENT_KINDS, parser

LAYER = "assessment"
_YIELD_TOOLS = {
    "pvsyst.txt": "PVsyst",
    "sam.txt": "SAM",
    "sam.json": "SAM",
    "pvwatts.txt": "PVWatts API",
    "pvwatts.json": "PVWatts API",
}
_INPUTS = ("candidates", "measured", "weather", "monitors", "pm_raster", "land_cover", "wildfire")
_LINES = ("highways", "unpaved", "coastline")
# Beside those that start with its name, the flags that only say how to read an optional file.
_READING = {
    "measured": ("field", "units", "rate_field", "washes_field", "add_nrel"),
    "weather": (
        *("max_km", "join_field", "noaa_units", "date_field", "rain_field", "station_field"),
        *("rain_units", "rain_kind", "date_order"),
    ),
    "monitors": (),
}


class OutputFiles(NamedTuple):
    """Where the results go. A run writes the first two, and those others that apply."""

    table: Path
    report: Path
    package: Path
    for_yield_tools: list[tuple[str, Path]]  # each with its tool

    @classmethod
    def in_folder(cls, folder: Path) -> OutputFiles:
        stem = folder / LAYER
        months = [(tool, folder / f"{LAYER}_{ending}") for ending, tool in _YIELD_TOOLS.items()]
        table, report, package = map(stem.with_suffix, (".csv", ".html", ".gpkg"))
        return cls(table, report, package, months)

    def paths(
        self,
        with_package: bool = True,
        with_months: bool = True,
        documents: Collection[str] = DOCUMENT_KINDS,
    ) -> list[Path]:
        package = [self.package] if with_package else []
        months = [path for _, path in self.for_yield_tools if with_months]
        return [self.table, self.report, *self.documents(documents), *package, *months]

    def documents(self, kinds: Collection[str]) -> list[Path]:
        return [self.report.with_suffix(f".{kind}") for kind in DOCUMENT_KINDS if kind in kinds]


def check_flags_are_used(given: Namespace) -> None:
    """Refuse a flag that describes a file which is not given, since it would be ignored."""
    command = parser()
    if given.state and given.measured and not given.add_nrel:
        command.error("--state chooses among NREL's sites. With --measured, it needs --add-nrel.")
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
    for name in *_INPUTS, *_LINES:
        source = getattr(given, name)
        if source is None:
            continue
        if not source.exists():
            raise SoilingError(f"{_flag(name)}: {source} does not exist. Check the path.")
        for output in outputs.paths(given.gpkg, documents=given.document):
            if _is_part_of(output, source):
                raise SoilingError(
                    f"The output {output} would be written over or into the input {source}. "
                    "Give another folder as --out."
                )
    if given.gpkg:
        refuse_other_layers(outputs.package, LAYER)


def _flag(name: str) -> str:
    return "Candidates" if name == "candidates" else f"--{name.replace('_', '-')}"


def _is_part_of(output: Path, source: Path) -> bool:
    """Whether an output is an input file, or lies in an input folder, under any of its names."""
    resolved = output.resolve()
    return any(path.exists() and path.samefile(source) for path in (resolved, *resolved.parents))

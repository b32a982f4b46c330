"""Monthly losses in the forms that yield tools take. All want percent, from January to December."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ..core.errors import SoilingError, counted
from ..core.feedback import Feedback
from ..core.files import write_text
from ..core.spreadsheets import as_one_cell
from .monthly import MONTH_FIELDS
from .wording import SEPARATORS, form

SAM_INPUT, PVWATTS_INPUT = "subarray1_soiling", "soiling"
_PYSAM_INPUTS = {"SAM": SAM_INPUT, "PVWatts API": PVWATTS_INPUT}


@dataclass(frozen=True)
class MonthlyProfiles:
    """The twelve losses of each site that has them all, under a name that no other site has.

    The files of a single site hold nothing but its losses, so that they go into a tool as they are.
    """

    losses: dict[str, list[float]]
    is_single: bool

    @classmethod
    def of(cls, table: pd.DataFrame, names: Sequence[str], feedback: Feedback) -> MonthlyProfiles:
        """From the table of ``monthly_soiling`` or of an assessment, and its sites' names."""
        losses = table[MONTH_FIELDS].to_numpy(float).round(2)
        whole = np.isfinite(losses).all(axis=1)
        if not whole.any():
            raise SoilingError(
                "No site has all twelve losses, so there is nothing for a yield tool. Check the "
                "sites' rates and positions, or skip the files for yield tools."
            )
        if count := int((~whole).sum()):
            feedback.warn(f"The yield tools' files leave out {counted(count, 'site')} with a NULL.")
        is_repeated = pd.Series(names).duplicated(keep=False)
        by_name = {}
        for row in np.flatnonzero(whole).tolist():
            name = f"{names[row]} (row {row + 1})" if is_repeated[row] else names[row]
            by_name[name] = losses[row].tolist()
        return cls(by_name, is_single=len(table) == 1)

    def write(self, path: str | Path, tool: str) -> None:
        """The text to paste into a tool; for SAM and PVWatts, PySAM's JSON unless it is a .txt."""
        if tool in _PYSAM_INPUTS and Path(path).suffix.lower() != ".txt":
            self.write_json(path, _PYSAM_INPUTS[tool])
        elif tool == "SAM":
            self.write_columns(path)
        else:
            self.write_rows(path, tool)

    def write_rows(self, path: str | Path, tool: str = "PVsyst") -> None:
        """A line of twelve for each site. With several sites, a tab and its name follow."""
        lines = [
            form(tool, losses) if self.is_single else f"{form(tool, losses)}\t{as_one_cell(name)}"
            for name, losses in self.losses.items()
        ]
        write_text(path, "\n".join(lines) + "\n")

    def write_columns(self, path: str | Path) -> None:
        """A column of twelve for each site. With several sites, each ends in its name."""
        columns = [
            form("SAM", losses).split(SEPARATORS["SAM"])
            + [as_one_cell(name)] * (not self.is_single)
            for name, losses in self.losses.items()
        ]
        write_text(path, "".join("\t".join(row) + "\n" for row in zip(*columns)))

    def write_json(self, path: str | Path, input_name: str) -> None:
        """A tool's inputs as JSON. With several sites, each one's stand under its name."""
        inputs = {name: {input_name: losses} for name, losses in self.losses.items()}
        content = next(iter(inputs.values())) if self.is_single else inputs
        write_text(path, json.dumps(content, ensure_ascii=False) + "\n")


def write_for_yield_tools(
    table: pd.DataFrame,
    names: Sequence[str],
    feedback: Feedback,
    *,
    pvsyst: str | Path | None = None,
    sam: str | Path | None = None,
    pvwatts: str | Path | None = None,
) -> None:
    """Write the files that have a path, from a table with the ``MONTH_FIELDS``."""
    if not (pvsyst or sam or pvwatts):
        return
    profiles = MonthlyProfiles.of(table, names, feedback)
    for tool, path in ("PVsyst", pvsyst), ("SAM", sam), ("PVWatts API", pvwatts):
        if path:
            profiles.write(path, tool)

"""The files of monthly losses for PVsyst, SAM and PVWatts."""

from __future__ import annotations

from typing import Any

from ...soiling_qgis.core.feedback import Feedback
from ..framework.algorithm import Inputs
from ..framework.outputs import File


def files() -> list[File]:
    """OUTPUT_PVSYST, OUTPUT_SAM and OUTPUT_PVWATTS."""
    return [
        File(
            "OUTPUT_PVSYST",
            label="Row for PVsyst",
            help="It holds the twelve losses in percent, separated by tabs.",
            extension="txt",
            by_default=False,
        ),
        _json_or_text(
            "OUTPUT_SAM",
            label="Inputs for SAM",
            help="A .txt file holds a column of twelve losses in percent, to paste into SAM. A "
            ".json file holds them as subarray1_soiling, for PySAM.",
        ),
        _json_or_text(
            "OUTPUT_PVWATTS",
            label="Inputs for PVWatts",
            help="A .txt file holds the twelve losses in percent joined by vertical bars, for "
            "PVWatts' API. A .json file holds them as soiling, for PySAM.",
        ),
    ]


def are_wanted(inputs: Inputs) -> bool:
    return any([inputs.OUTPUT_PVSYST, inputs.OUTPUT_SAM, inputs.OUTPUT_PVWATTS])


def write(inputs: Inputs, table: Any, names: list[str], feedback: Feedback) -> None:
    """Write those of the ``files`` that are asked for, from a table with the twelve losses."""
    from ...soiling_qgis.physical.exports import write_for_yield_tools

    write_for_yield_tools(
        table,
        names,
        feedback,
        pvsyst=inputs.OUTPUT_PVSYST,
        sam=inputs.OUTPUT_SAM,
        pvwatts=inputs.OUTPUT_PVWATTS,
    )


def _json_or_text(name: str, *, label: str, help: str) -> File:
    file = File(name, label=label, help=help, extension="json", by_default=False)
    file.definition.setFileFilter("JSON files (*.json);;TXT files (*.txt)")
    return file

"""Warnings about some sites' figures, which go into the output, the report and the log.

The notes on a layer's rows go on with their numbers. They may be an earlier algorithm's or the
user's own, and nothing tells which. So they are passed on whole, and our algorithms write theirs
without advice that only their own dialog could follow.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .columns import find_column, labels, latest_column
from .errors import counted, listed
from .feedback import Feedback
from .messages import cause_of

NOTED_AT = "Noted at"  # begins a warning that passes on the sites' own notes
_MOST_WARNINGS = 20


class Caution(NamedTuple):
    """A message about some sites. The log gets it whole, and the output and report its cause."""

    concerned: Any  # a mask of the placed sites, or their numbers
    message: str


def texts_by_row(
    cautions: Iterable[Caution],
    placed_rows: np.ndarray,
    names: Sequence[str],
    feedback: Feedback,
    noun: str = "site",
) -> list[list[str]]:
    """The texts of each row of a layer. The log gets each caution once, with the sites' names."""
    texts: list[list[str]] = [[] for _ in names]
    for caution in cautions:
        rows = placed_rows[np.asarray(caution.concerned)]
        if not len(rows):
            continue
        sites = f"{counted(len(rows), noun)} ({listed(names[row] for row in rows)}): "
        feedback.warn(sites + caution.message)
        if cause := cause_of(caution.message):
            for row in rows:
                texts[row].append(cause)
    return texts


def row_notes(layer: pd.DataFrame) -> np.ndarray:
    """Each row's ``notes`` and ``cautions`` as one text, which is empty if it has neither.

    >>> row_notes(pd.DataFrame({"notes": ["Short.", None], "cautions": ["Far.", None]})).tolist()
    ['Short. Far.', '']
    """
    texts = np.full(len(layer), "", dtype=object)
    # Beside our own notes, those of a station's site layer become ``site_notes``.
    notes = [find_column(layer, name) for name in ("site_notes", "notes")]
    for name in *notes, latest_column(layer, "cautions"):
        if name:
            texts[:] = [_joined(old, new or "") for old, new in zip(texts, labels(layer[name]))]
    return texts


def _joined(first: str, second: str) -> str:
    """Both texts, unless one has been copied into the other."""
    if first in second:
        return second
    return first if second in first else f"{first} {second}"


def note_warnings(names: Iterable[object], notes: Iterable[str]) -> list[str]:
    """A warning for each text of ``row_notes``, with the sites that share it, commonest first.

    >>> note_warnings(["A", "B", "C"], ["Short.", "", "Short."])
    ['Noted at 2 sites (A, C): Short.']
    """
    sharing: dict[str, list[str]] = {}
    for name, text in zip(names, notes):
        if text:
            sharing.setdefault(text, []).append(str(name))
    texts = sorted(sharing, key=lambda text: (-len(sharing[text]), text))
    warnings = []
    for text in texts[:_MOST_WARNINGS]:
        sites = sorted(sharing[text])
        warnings.append(f"{NOTED_AT} {counted(len(sites), 'site')} ({listed(sites)}): {text}")
    if others := sorted(name for text in texts[_MOST_WARNINGS:] for name in sharing[text]):
        warnings.append(
            f"There are other warnings at {counted(len(others), 'site')} ({listed(others)}). "
            "Read them in the sites' fields 'notes' and 'cautions'."
        )
    return warnings

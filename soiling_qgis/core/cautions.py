"""Warnings about some sites' figures, which go into the output, the report and the log."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .errors import counted, listed
from .feedback import Feedback
from .messages import cause_of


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

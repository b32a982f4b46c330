"""Warnings about some sites' figures, which go into the output, the report and the log."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .errors import counted, listed
from .feedback import Feedback


class Caution(NamedTuple):
    """``text`` goes into the output and the report, whose reader has no parameters to set."""

    concerned: Any  # a mask of the placed sites, or their numbers
    text: str
    advice: str = ""  # for the log alone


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
        message = f"{caution.text} {caution.advice}".strip()
        feedback.warn(
            f"{counted(len(rows), noun)} ({listed(names[row] for row in rows)}): {message}"
        )
        for row in rows if caution.text else ():
            texts[row].append(caution.text)
    return texts

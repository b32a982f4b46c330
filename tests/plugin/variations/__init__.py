"""For each parameter of each algorithm, a value that must change the result.

A module here has a function per algorithm, named by its id. It takes a scratch folder and
returns a ``Table``; it must not need ../shared. test_every_parameter.py runs them.
"""

from __future__ import annotations

import importlib
import pkgutil
from typing import Any, NamedTuple


class Vary(NamedTuple):
    """Setting ``parameter`` to ``value`` gives another result than the same run without it.

    ``given`` holds further parameters for both runs, where None takes one of the table's away.
    Reports are slow to draw, so they are compared only ``in_report``. If the run without the
    value is meant to be refused, ``else_refused`` is a pattern of its message.
    """

    parameter: str
    value: Any
    given: dict = {}
    in_report: bool = False
    else_refused: str | None = None


class Table(NamedTuple):
    """``usual`` holds small inputs that make the algorithm run."""

    usual: dict
    rows: list[Vary]


def table_of(algorithm, folder):
    for found in pkgutil.iter_modules(__path__):
        module = importlib.import_module(f"{__name__}.{found.name}")
        function = getattr(module, algorithm, None)
        if getattr(function, "__module__", None) == module.__name__:
            return function(folder)
    raise AssertionError(f"add a table for '{algorithm}' to tests/plugin/variations")

"""The errors that users see, and the checks that most often raise them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

from .messages import Message, joined


class SoilingError(ValueError):
    """The input cannot give a trustworthy result. The message names the cause and the remedy.

    Parameters
    ----------
    *args : str
        The message, which ``str(error)`` returns.

    Notes
    -----
    It is a ``ValueError``. Input that can still be used, such as a table with a few empty rows,
    raises nothing, and gets a warning on the ``soiling_qgis`` logger instead.

    A message names an option in capitals, as QGIS does. In Python, ``UNITS`` is the argument
    ``units``. The wording may change between releases, so do not parse it.

    References
    ----------
    .. [1] The Python Standard Library, "Built-in Exceptions", ``ValueError``.

    Examples
    --------
    >>> from soiling_qgis import SoilingError, nrel_sites
    >>> try:
    ...     nrel_sites(mounting="roof")
    ... except SoilingError as error:
    ...     print(error)
    MOUNTING cannot be 'roof'. Choose from: all, fixed, tracking.
    """


class SettingNeeded(SoilingError):
    """The input is sound but leaves a choice open, so it stops a run even as one file of many."""


class DiskFull(SoilingError, OSError):
    """There is no room for an output in the folder that is given as the argument."""

    def __str__(self) -> str:
        return (
            f"The disk is full, or allows no file this large, at {self.args[0]}. No file was "
            "changed. Make more free space, or choose another folder."
        )


class Cancelled(Exception):
    """The user stopped the run."""


def check_choice(name: str, value: str, choices: Sequence[str]) -> str:
    """Return ``value`` if it is one of ``choices``. ``name`` may be a ``ParameterId``."""
    if value not in choices:
        raise SoilingError(name + f" cannot be '{value}'. Choose from: {', '.join(choices)}.")
    return value


def check_positive(name: str, value: float) -> float:
    """Return ``value`` if it is finite and above zero. ``name`` may be a ``ParameterId``."""
    if not (math.isfinite(value) and value > 0):
        raise SoilingError(name + f" is {value:g}. Give a number above 0.")
    return value


def check_limit(what: str, count: float, limit: int, remedy: str) -> None:
    """Refuse a job that is too large, before any work is spent on it."""
    if count > limit:
        raise SoilingError(f"This needs {count:,.0f} {what}; the limit is {limit:,}. " + remedy)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A count with its noun.

    >>> counted(1, "site"), counted(1200, "site")
    ('1 site', '1,200 sites')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[Any], most: int = 5) -> str:
    """The first few items, for a message.

    >>> listed(range(9), most=2)
    '0, 1 and 7 more'
    """
    words = list(items)
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    if any(isinstance(word, Message) for word in words):
        return joined(words[:most], ", ") + rest
    return ", ".join(map(str, words[:most])) + rest

"""What the command prints."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from ..core.errors import SoilingError
from ..core.feedback import Feedback
from .messages import Wording


class Console:
    """Messages go to the standard error. The warnings are also kept, for the report.

    On a terminal, its last line shows the progress of the current step.
    """

    def __init__(self, is_verbose: bool = True) -> None:
        self._is_verbose = is_verbose
        self._warnings: list[str] = []
        self._status = ""

    @contextmanager
    def step(self, wording: Wording, about: str = "", doing: str = "") -> Iterator[Feedback]:
        """Feedback for one step.

        Its messages and errors begin with ``about``, the input that it reads. ``doing`` names a
        step that reads none.
        """
        lead = f"{about}: " if about else ""
        activity = f"Reading the {about.lower()}" if about else doing

        def info(message: str) -> None:
            self._say(lead + wording.warning(message))

        def warn(message: str) -> None:
            self._warnings.append(lead + wording.warning(message))
            self._say(f"Warning: {self._warnings[-1]}")

        def on_progress(fraction: float) -> None:
            self._show(activity and f"{activity}: {fraction:.0%}")

        on_progress(0)
        try:
            yield Feedback(
                info, warn, on_progress, warnings=self._warnings, is_verbose=self._is_verbose
            )
        except SoilingError as error:
            raise SoilingError(lead + wording.error(error)) from error
        finally:
            self._show("")

    def _say(self, message: str) -> None:
        """Print a message above the line of progress."""
        status = self._status
        self._show("")
        say(message, sys.stderr)
        self._show(status)

    def _show(self, status: str) -> None:
        """Write over the last line. It uses no escape codes, which Windows' console may lack."""
        if status != self._status and sys.stderr.isatty():
            print(f"\r{status.ljust(len(self._status))}\r", end="", file=sys.stderr, flush=True)
            self._status = status


def say(text: str, stream: TextIO) -> None:
    """Print a line that may quote a file: no control codes, and no letter that cannot be shown."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    encoding = stream.encoding or "utf-8"
    print(printable.encode(encoding, "replace").decode(encoding), file=stream)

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
    """Messages go to the standard error. The warnings are also kept, for the report."""

    def __init__(self) -> None:
        self._warnings: list[str] = []

    @contextmanager
    def step(self, wording: Wording, about: str = "") -> Iterator[Feedback]:
        """Feedback for one step. Its messages and errors begin with ``about``, if that is given."""
        lead = f"{about}: " if about else ""

        def info(message: str) -> None:
            say(f"{lead}{wording.warning(message)}", sys.stderr)

        def warn(message: str) -> None:
            self._warnings.append(f"{lead}{wording.warning(message)}")
            say(f"Warning: {self._warnings[-1]}", sys.stderr)

        try:
            yield Feedback(info=info, warn=warn, warnings=self._warnings)
        except SoilingError as error:
            raise SoilingError(f"{lead}{wording.error(str(error))}") from error


def say(text: str, stream: TextIO) -> None:
    """Print a line that may quote a file: no control codes, and no letter that cannot be shown."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    encoding = stream.encoding or "utf-8"
    print(printable.encode(encoding, "replace").decode(encoding), file=stream)

"""What ``compute`` is given: each parameter's value, with a record of those that it has read."""

from __future__ import annotations

from typing import Any


class Inputs:
    """An attribute per parameter and output, such as ``inputs.LAG_KM``.

    A run fails if the user has set a parameter that ``compute`` never read, because the result
    would then ignore it in silence. So read every parameter on every path.
    """

    _values: dict[str, Any]
    _read: set[str]

    def __init__(self, values: dict[str, Any]) -> None:
        vars(self).update(_values=values, _read=set())

    def __getattr__(self, name: str) -> Any:
        if name not in self._values:
            raise AttributeError(f"The algorithm declares no {name}.")
        self._read.add(name)
        return self._values[name]

    def __setattr__(self, name: str, value: Any) -> None:
        """Let another value stand in for a parameter's."""
        getattr(self, name)
        self._values[name] = value

    def unread(self) -> set[str]:
        """The names that nothing has read so far."""
        return self._values.keys() - self._read

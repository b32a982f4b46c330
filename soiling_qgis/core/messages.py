"""Errors, warnings and remarks as data: a cause, its remedies, and the parameters that they name.

Each reader gets a different part. A dialog shows a parameter's label, a command shows its flag and
leaves out a remedy that it cannot offer, and a client's page shows the cause alone.

>>> message = "It rains 7,470 mm a year." + Remedy("Check {RAIN_UNITS}.")
>>> print(message)
It rains 7,470 mm a year. Check RAIN_UNITS.
>>> cause_of(message), message.parameters
('It rains 7,470 mm a year.', ['RAIN_UNITS'])

Plain text is a message too: it is all cause, and names no parameter. Nothing searches it, so a
user's own text arrives whole, whatever it seems to name.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from string import Formatter
from typing import TypeVar

Kind = TypeVar("Kind", bound="Message")
_CARRIES_ON = (";", ":", ",")  # how a remedy begins if it ends the sentence before it


class Message(str):
    """Text that knows its parts. As a ``str``, it names each parameter by its id, in capitals.

    The template is always our own literal text. In it, ``{UNITS}`` names a parameter, and each
    ``{}`` takes the next value, as in ``str.format``. A value may be another message, or an error.

    ``+`` and ``joined`` keep the parts too. An f-string does not: it makes plain text of them.

    >>> Message("At {}: {LAG_KM} is {:g}.", "MAX_KM", 5.0).parameters
    ['LAG_KM']
    """

    parts: tuple[str, ...]  # each is plain text, a ``ParameterId`` or a ``Remedy``

    def __new__(cls: type[Kind], template: str, *values: object) -> Kind:
        return cls._of(_filled(template, iter(values)))

    @classmethod
    def _of(cls: type[Kind], pieces: Iterable[str]) -> Kind:
        parts: list[str] = []
        for piece in filter(None, pieces):
            for part in piece.parts if type(piece) is Message else [piece]:
                is_new_sentence = isinstance(part, Remedy) and not part.startswith(_CARRIES_ON)
                if is_new_sentence and parts and not parts[-1].endswith(" "):
                    parts.append(" ")
                parts.append(part)
        message = str.__new__(cls, "".join(parts))
        message.parts = tuple(parts)
        return message

    def __add__(self, other: str) -> Message:
        return Message._of([self, other])

    def __radd__(self, other: str) -> Message:
        return Message._of([other, self])

    def __reduce__(self) -> tuple:
        """A copy is made from the parts, since the finished text is no template."""
        return self._of, (self.parts,), vars(self)

    @property
    def parameters(self) -> list[str]:
        """The ids of the parameters that it names, in order."""
        return [id for part in self.parts if isinstance(part, Message) for id in part.parameters]

    @property
    def cause(self) -> Message:
        """The message without any remedy."""
        return self.without(lambda _: True)

    def without(self: Kind, is_unwanted: Callable[[Remedy], bool]) -> Kind:
        """The message without some of its remedies."""
        kept: list[str] = []
        for part in self.parts:
            if not isinstance(part, Remedy):
                kept.append(part)
            elif not is_unwanted(part):
                kept.append(part.without(is_unwanted))
            elif part.startswith(_CARRIES_ON):
                kept.append("." if part.endswith(".") else "")
            elif kept and kept[-1].endswith(" "):
                kept[-1] = kept[-1][:-1]
        return self._of(kept)

    def shown(self: Kind, name_of: Callable[[str], str]) -> Kind:
        """The message with ``name_of(id)`` for each parameter, such as its label or its flag."""
        return self._with(lambda id: ParameterId(id, name_of(id)))

    def renamed(self: Kind, ids: Mapping[str, str]) -> Kind:
        """The message for a caller whose parameters have other ids."""
        return self._with(lambda id: ParameterId(ids.get(id, id)))

    def _with(self: Kind, parameter: Callable[[str], ParameterId]) -> Kind:
        def changed(part: str) -> str:
            if isinstance(part, ParameterId):
                return parameter(part.id)
            return part._with(parameter) if isinstance(part, Message) else part

        return self._of(map(changed, self.parts))


class Remedy(Message):
    """Advice that only some readers can follow, since it names a parameter.

    It is a sentence of its own, unless it begins with a semicolon, a colon or a comma.

    >>> cause_of("They count as dry" + Remedy("; set {DETECT} to auto."))
    'They count as dry.'
    """


class QgisRemedy(Remedy):
    """Advice to run another algorithm, which a command cannot offer."""


class ParameterId(Message):
    """A parameter whose id is held in a variable, where a template cannot spell it."""

    id: str

    def __new__(cls, id: str, shown: str | None = None) -> ParameterId:
        parameter = cls._of([shown or id])
        parameter.id = id
        return parameter

    @property
    def parameters(self) -> list[str]:
        return [self.id]


def message_of(value: object) -> Message:
    """An error's message, or any text, with whatever parts it has."""
    if isinstance(value, Exception) and value.args and isinstance(value.args[0], Message):
        value = value.args[0]
    return Message._of([value if isinstance(value, Message) else str(value)])


def cause_of(message: str) -> str:
    """The plain text for a client, on a page or in a layer's ``notes`` or ``cautions``."""
    return str(message_of(message).cause)


def joined(messages: Iterable[object], separator: str = " ") -> Message:
    """As ``str.join``, but it keeps the messages' parts."""
    pieces = [piece for message in messages for piece in (separator, message_of(message))]
    return Message._of(pieces[1:])


def _filled(template: str, values: Iterator[object]) -> Iterator[str]:
    for text, parameter, form, _ in Formatter().parse(template):
        yield text
        if parameter:
            yield ParameterId(parameter)
        elif parameter is not None:
            value = next(values)
            yield format(value, form) if form else message_of(value)

"""Finding the parameters that a message names.

The library names a parameter by its id, in capitals, as in "Set UNITS". Each front end rewrites
that into what its own user sees: a dialog's label, or a command's flag. The reader of a report has
neither, so a warning that bears on a number gives its cause first, with no id, and then advice.

A user's own text is never edited, whatever it seems to name. A message marks it with ``verbatim``.
"""

from __future__ import annotations

import re
from collections.abc import Callable

NOTED_AT = "Noted at"  # begins a message whose whole rest is the sites' own names and notes
# A user's text may itself hold quotation marks, so it runs to the last one of the message.
_USERS_TEXT = re.compile(rf"“[\s\S]*”|{NOTED_AT} [\s\S]*")
# The names in "2 sites (A, B)" and "the measured site A", and in an opening "At A, B: " or
# "Left out A, B: ".
_NAMES = (
    r"(?<=\d )(?:site|candidate|station)s? \((?:[^()]|\([^()]*\))*\)"
    r"|(?<=the measured )sites? (?:[\w-]+, )*[\w-]+"
    r"|(?:^|(?<=[.:] ))(?:At|Left out) (?![a-z]|\d[\d,]* [a-z])[^:]*:(?= )"
)
# What a message repeats from the user's data, where YEAR or STATE may be the name of a column.
_QUOTED = r"(?<!\w)'[^']*'(?!\w)"
_LISTED = r"(?:Choose from|(?<![Gg]ive )one of|changed|columns are|fields are):? .*?(?:\. |\.$|$)"
_PATH = r"\S*[/\\]\S*|\S+\.\w{2,7}\b"
_ID = r"\b[A-Z][A-Z0-9_]+\b(?!\.\d)"
_DATA_OR_ID = re.compile(rf"{_NAMES}|{_QUOTED}|{_LISTED}|{_PATH}|(?P<id>{_ID})")
# Ids that are also ordinary terms. They mean the parameter only after a verb such as "Set".
_ALSO_TERMS = {"CRS", "PM10", "R2", "RMSE"}
_VERB = re.compile(r"\b(set|give|check|raise|lower|choose|leave|clear|use|as) $", re.IGNORECASE)
_LABEL_OR_FLAG = re.compile(r"' \([A-Z][A-Z0-9_]+\)|(?<![\w-])--[a-z]")
_DATA_OR_BREAK = re.compile(
    rf"{_NAMES}|{_QUOTED}|(?P<break>(?<=[.;]) |(?<=\.”) |(?<=:) (?=set |check ))"
)


def verbatim(text: object) -> str:
    """A user's text, such as a note or a site's name, as it goes into one of our messages.

    >>> without_advice(f"It is noted: {verbatim('Checked. Set REF_2 aside.')} Give TILT.")
    'It is noted: “Checked. Set REF_2 aside.”'
    """
    return f"“{text}”"


def replace_ids(message: str, rewritten: Callable[[str, str], str]) -> str:
    """Put ``rewritten(word, text_before_it)`` in place of each word that may be an id.

    >>> replace_ids("'YEAR' has no CRS. Set CRS.", lambda word, _: f"--{word.lower()}")
    "'YEAR' has no CRS. Set --crs."
    >>> replace_ids("Give one of RATE and PM25.", lambda word, _: f"--{word.lower()}")
    'Give one of --rate and --pm25.'
    """
    parts, done = [], 0
    for match in _DATA_OR_ID.finditer(_own_words(message)):
        word, before = match["id"], message[: match.start()]
        is_ordinary_term = word in _ALSO_TERMS and not _VERB.search(before)
        if word and not is_ordinary_term:
            parts += [message[done : match.start()], rewritten(word, before)]
            done = match.end()
    return "".join(parts) + message[done:]


def without_clauses(message: str, is_unwanted: Callable[[str], bool]) -> str:
    """A message without some of its sentences or clauses.

    The first, its cause, always stays, and so does any that holds a user's text.
    """
    cause, *others = _clauses(message)
    kept = [cause]
    for clause in others:
        if is_unwanted(clause) and not _USERS_TEXT.search(clause):
            kept[-1] = re.sub("[;:]$", ".", kept[-1])
        else:
            kept.append(clause)
    return " ".join(kept)


def without_advice(message: str) -> str:
    """One of our own messages, without the advice that names a parameter in any front end's words.

    It is for the moment when that message is put before a client: on a page, or in a layer's
    ``notes`` or ``cautions``. Text that is read from a layer never goes through it.

    >>> without_advice("It rains 7,470 mm a year: check RAIN_UNITS.")
    'It rains 7,470 mm a year.'
    >>> without_advice("There is no plan. Give 'Weather' (WEATHER). That needs rain. Try --pm25.")
    'There is no plan. That needs rain.'
    """
    return without_clauses(message, _advises_a_setting)


def is_about_a_setting(message: str) -> bool:
    """Whether a front end's message names a parameter in its very cause.

    >>> is_about_a_setting("Grids say what they hold, so 'Kind of rain' (RAIN_KIND) is not used.")
    True
    >>> is_about_a_setting("Left out PLANT_A: it has no rain. Give --weather.")
    False
    """
    return bool(_LABEL_OR_FLAG.search(_own_words(_clauses(message)[0])))


def _own_words(message: str) -> str:
    """The message at its full length, with a user's text blanked out but for a last stop."""

    def blanked(text: re.Match) -> str:
        ending = ".”" if text[0].endswith(".”") else ""
        return ending.rjust(len(text[0]), "…")

    return _USERS_TEXT.sub(blanked, message)


def _clauses(message: str) -> list[str]:
    found = _DATA_OR_BREAK.finditer(_own_words(message))
    spaces = [-1, *(match.start() for match in found if match["break"]), len(message)]
    return [message[before + 1 : after] for before, after in zip(spaces, spaces[1:])]


def _advises_a_setting(clause: str) -> bool:
    """Whether it has a label, a flag, or a word that has an underscore or follows a verb."""
    found = (match for match in _DATA_OR_ID.finditer(clause) if match["id"])
    has_id = any("_" in match["id"] or _VERB.search(clause[: match.start()]) for match in found)
    return has_id or bool(_LABEL_OR_FLAG.search(clause))

"""Reading wildfire classes from codes, names and LANDFIRE's attribute tables."""

from __future__ import annotations

import re

import pandas as pd

from ..core.columns import find_column, key, labels
from ..core.errors import SoilingError, listed
from ..core.feedback import Feedback
from ..core.messages import Message, Remedy
from ..core.numbers import is_missing, plain_text
from . import options
from .classes import FIRE, RatedClass

_FILLS = {"0", "-99", "-128", "-999", "-1111", "-9999", "-32768", "255", "9999", "32767"}
_FIELDS = {"regime": r"frg(_new)?", "whp": r"whp.*", "calfire": r"fhsz.*|haz_(class|code)"}
_CODE = re.compile(r"(?:frg[ _]?)?(-?\d+)(?:\.0+)?", re.IGNORECASE)
# Since 2016 LANDFIRE divides each group by its fire interval, as I-A to V-B.
_GROUP = re.compile(r"(?:frg|fireregimegroup)?(?:(i|ii)[abc]?|(iii|iv|v)[ab]?)")
_NUMERALS = ("i", "ii", "iii", "iv", "v")
# Land with no regime has only its name in the table. These are its codes before 2016.
_WITHOUT_REGIME = {"open water": 111, "ice/snow": 112, "barren": 131, "sparse": 132}


def scheme_of(given: str, fields: list[str], feedback: Feedback) -> str:
    """The scheme ``given``; or for ``ask``, the one whose publisher names its fields so."""
    shown = {
        scheme: field
        for scheme, pattern in _FIELDS.items()
        for field in fields
        if re.fullmatch(pattern, key(field))
    }
    if options.FIRE_SCHEME.check(given) != "ask":
        if shown and given not in shown:
            scheme, field = shown.popitem()
            feedback.warn(
                Message("{SCHEME} is {}, but the field '{}' points to {}.", given, field, scheme)
            )
        return given
    if len(shown) != 1:
        raise SoilingError(
            "The wildfire schemes share their codes, and the layer does not say which it follows."
            + Remedy("Set {SCHEME} to one of: {}.", ", ".join(FIRE))
        )
    scheme, field = shown.popitem()
    feedback.info(f"Reading the classes as {scheme}, which the field '{field}' shows.")
    return scheme


def class_field(fields: list[str]) -> str | None:
    """The field that holds the zones' classes, by a publisher's name for it or a plain one."""
    for pattern in *_FIELDS.values(), r".*(hazard|severity|class|risk).*":
        for field in fields:
            if re.fullmatch(pattern, key(field)):
                return field
    return None


def fire_class(label: str | None, scheme: str) -> RatedClass | None:
    """The class with this code or name; None for no data. KeyError if the scheme lacks it.

    >>> fire_class("-3", "calfire").name, fire_class("II-A", "regime").numeric
    ('Non-wildland', 3)
    """
    text, known = plain_text(label or ""), FIRE[scheme]
    if text in _FILLS or is_missing(text):
        return None
    if code := _CODE.fullmatch(text.partition(":")[0].strip()):
        return known[int(code[1])]
    if scheme == "regime" and (group := _GROUP.fullmatch(_bare(text))):
        return known[_NUMERALS.index(group[1] or group[2]) + 1]
    return {_bare(rated.name): rated for rated in known.values()}[_bare(text)]


def lacking(texts: set[str], scheme: str) -> list[str]:
    """Those of some codes or names that are no class of the scheme."""
    unknown = []
    for text in sorted(texts):
        try:
            fire_class(text, scheme)
        except KeyError:
            unknown.append(text)
    return unknown


def no_such_class(unknown: list[str], scheme: str, advice: str = "") -> SoilingError:
    classes = listed((f"{code} ({rated.name})" for code, rated in FIRE[scheme].items()), 10)
    return SoilingError(
        f"{listed(unknown)}: no such class in the scheme '{scheme}', which has {classes}."
        + Remedy("Check {SCHEME}.")
        + advice
    )


def regimes_in(table: pd.DataFrame) -> dict[float, str | None] | None:
    """Pixel value -> regime, from an attribute table; None if it has no such field."""
    field = find_column(table, "FRG_NEW", "FRG")
    if field is None:
        return None
    described = find_column(table, "BPS_NAME", "GROUPVEG")
    names = labels(table[described]) if described else [None] * len(table)
    regimes = {}
    for pixel, regime, name in zip(table.index, labels(table[field]), names):
        if regime is None or regime in _FILLS or is_missing(regime):
            words = plain_text(name).lower()
            codes = (code for word, code in _WITHOUT_REGIME.items() if word in words)
            regime = next(map(str, codes), None)
        regimes[pixel] = regime
    return regimes


def _bare(name: str) -> str:
    return key(name.partition(":")[0]).replace("_", "").removesuffix("nonurban")

"""Longitudes and latitudes as people type them."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ..core.errors import SoilingError
from ..core.numbers import is_missing, plain_text

_PART = r"(\d+(?:[.,]\d+)?(?:E[-+]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([-+(]?){_PART}(?:[°OD: ]+{_PART}(?:['′’M: ]+{_PART})?)?"
    r"[°O'′’\"” ]*([NSEW]?)\.?([-)]?)"
)
_SWAP = "The coordinates may be swapped: correct the headers, or set X_FIELD and Y_FIELD."


def parse_lonlat(longitudes: pd.Series, latitudes: pd.Series) -> np.ndarray:
    """Two columns such as ``-118.25``, ``34.05 N`` or ``34°03'N`` as degrees; NaN where empty.

    >>> parse_lonlat(pd.Series(["118°15' W"]), pd.Series(["34,05 N"])).tolist()
    [[-118.25, 34.05]]
    """
    lonlat = np.column_stack([_degrees(longitudes, "EW"), _degrees(latitudes, "NS")])
    outside = (np.abs(lonlat) > (360, 90)).any(axis=1)
    if outside.any():
        row = outside.argmax()
        swapped = not (np.abs(lonlat) > (90, 360)).any()
        raise SoilingError(
            f"Row {longitudes.index[row]} has longitude {lonlat[row, 0]:g} and latitude "
            f"{lonlat[row, 1]:g}, which is not on Earth. "
            + (_SWAP if swapped else "Correct it; or, if the coordinates are projected, set CRS.")
        )
    return lonlat


def _degrees(cells: pd.Series, letters: str) -> np.ndarray:
    codes, distinct = pd.factorize(cells)
    values = [_angle(plain_text(cell).upper(), letters, cells.name) for cell in distinct]
    degrees = np.array([*values, np.nan])[codes]
    # A header such as "Longitude (°W)" gives the sign.
    backwards = re.search(r"_(w|west)$" if letters == "EW" else r"_(s|south)$", str(cells.name))
    plain = ~cells.astype(str).str.contains(f"[{letters}]", case=False).to_numpy()
    return np.where(plain, -np.abs(degrees), degrees) if backwards else degrees


def _angle(text: str, letters: str, name: object) -> float:
    if is_missing(text):
        return np.nan
    match = _ANGLE.fullmatch(text)
    parts = [float(part.replace(",", ".")) for part in match.groups()[2:5] if part] if match else []
    if not match or any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise SoilingError(
            f"Field '{name}' has '{text}', which cannot be read as degrees. "
            "Write it as -118.25, 118.25 W or 118°15'W."
        )
    letter, minus = match[1] + match[6], match[2] in ("-", "(") or match[7] == "-"
    if letter not in ("", *letters):
        raise SoilingError(
            f"Field '{name}' has '{text}', but should hold {'/'.join(letters)}. {_SWAP}"
        )
    if minus and letter == letters[0]:
        raise SoilingError(
            f"Field '{name}' has '{text}': the sign and the letter disagree. Drop one."
        )
    size = sum(part / 60**power for power, part in enumerate(parts))
    return -size if minus or letter == letters[1] else size

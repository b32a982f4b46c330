"""Longitudes and latitudes as people type them."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..core.numbers import is_missing, plain_text

_PART = r"(\d+(?:[.,]\d+)?(?:E[-+]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([-+(]?){_PART}(?:[°OD: ]+{_PART}(?:['′’M: ]+{_PART})?)?"
    r"[°O'′’\"” ]*([NSEW]?)\.?([-)]?)"
)
_SWAP = "The coordinates may be swapped: exchange the two headers."
_BETWEEN_A_PAIR = (r"\s*[;|/]\s*", r",\s+", r"\s*,\s*", r"(?<=[NSEW])\s+", r"\s+")


class ParsedCoordinates(NamedTuple):
    """Two columns of coordinates, with the rows that could not be read."""

    xy: np.ndarray  # NaN where a coordinate is empty or faulty
    faults: dict[int, str]  # a row's position -> what is wrong, as a sentence, and the remedy
    fits_swapped: bool = False  # whether some rows are off Earth, and swapping would mend all


def parse_lonlat(longitudes: pd.Series, latitudes: pd.Series) -> np.ndarray:
    """Two columns such as ``-118.25``, ``34.05 N`` or ``34°03'N`` as degrees; NaN where empty.

    Any faulty row is an error.

    >>> parse_lonlat(pd.Series(["118°15' W"]), pd.Series(["34,05 N"])).tolist()
    [[-118.25, 34.05]]
    """
    parsed = try_lonlat(longitudes, latitudes)
    if parsed.faults:
        raise SoilingError(parsed.faults[min(parsed.faults)])
    return parsed.xy


def try_lonlat(
    longitudes: pd.Series, latitudes: pd.Series, if_off_earth: str = "Correct it."
) -> ParsedCoordinates:
    """As ``parse_lonlat``, but faulty rows are listed. ``if_off_earth`` is a remedy to offer."""
    lon, lon_faults = _degrees(longitudes, "EW")
    lat, lat_faults = _degrees(latitudes, "NS")
    lonlat = np.column_stack([lon, lat])
    faults = {**lat_faults, **lon_faults}

    off_earth = np.flatnonzero((np.abs(lon) > 360) | (np.abs(lat) > 90))
    fits_swapped = len(off_earth) > 0 and not (np.abs(lonlat) > (90, 360)).any()
    for row in off_earth.tolist():
        faults[row] = (
            f"Row {longitudes.index[row]} has longitude {lon[row]:g} and latitude {lat[row]:g}, "
            "which is not on Earth. " + (_SWAP if fits_swapped else if_off_earth)
        )
    lonlat[list(faults)] = np.nan
    return ParsedCoordinates(lonlat, faults, fits_swapped)


def split_pairs(cells: pd.Series, feedback: Feedback) -> tuple[pd.Series, pd.Series]:
    """The longitudes and the latitudes, as text, of a column with both in each cell.

    The latitude is first, as in ISO 6709 and on web maps, unless the column shows otherwise.
    """
    texts = cells.fillna("").map(plain_text).str.upper()
    first, second = (
        pd.Series(half, cells.index, object, cells.name) for half in zip(*map(_halves, texts))
    )
    name = str(cells.name)
    sizes = np.abs(pd.to_numeric(pd.concat([first, second]), errors="coerce").to_numpy(float))
    first_too_large, second_too_large = (sizes.reshape(2, -1) > 90).any(axis=1)
    is_x_then_y = texts.str.startswith("POINT").any() or re.search("(lon|lng).*lat", name)
    if is_x_then_y or first.str.contains("[EW]").any() or first_too_large:
        return first, second
    if not (second_too_large or "lat" in name or first.str.contains("[NS]").any()):
        feedback.warn(
            f"'{name}' is read as the latitude and then the longitude. If it is the other way "
            "round, name it lon_lat."
        )
    return second, first


def _halves(text: str) -> tuple[str, str]:
    """A pair's two parts. Text that is no pair is given twice, to be named as a fault."""
    bare = re.sub(r"^POINT ?Z?", "", text).strip("()[] ")
    for separator in _BETWEEN_A_PAIR:
        parts = re.split(separator, bare)
        if len(parts) == 2:
            return parts[0], parts[1]
    return ("", "") if is_missing(text) else (f"{text} (NO PAIR)",) * 2


def _degrees(cells: pd.Series, letters: str) -> tuple[np.ndarray, dict[int, str]]:
    """A column's angles, and the faults by position. ``letters`` are its hemispheres."""
    codes, distinct = pd.factorize(cells)
    angles = np.full(len(distinct) + 1, np.nan)  # the last is for empty cells
    reasons = {}
    for code, cell in enumerate(distinct):
        try:
            angles[code] = _angle(plain_text(cell).upper(), letters, cells.name)
        except SoilingError as error:
            reasons[code] = str(error)
    faulty = np.flatnonzero(np.isin(codes, list(reasons))).tolist()
    faults = {row: f"Row {cells.index[row]}: {reasons[codes[row]]}" for row in faulty}

    degrees = angles[codes]
    # A header such as "Longitude (°W)" gives the sign.
    if re.search(r"_(w|west)$" if letters == "EW" else r"_(s|south)$", str(cells.name)):
        plain = ~cells.astype(str).str.contains(f"[{letters}]", case=False).to_numpy()
        degrees = np.where(plain, -np.abs(degrees), degrees)
    return degrees, faults


def _angle(text: str, letters: str, name: object) -> float:
    """One cell in degrees. ``letters`` are the positive hemisphere and then the negative one."""
    if is_missing(text):
        return np.nan
    says_o = re.search(r"[ °'′’\"”]O$", text)  # west in Spanish, but east in German
    match = None if says_o else _ANGLE.fullmatch(text)
    size = _in_degrees(match.group(3, 4, 5)) if match else None
    if not match or size is None:
        raise SoilingError(
            f"field '{name}' has '{text}', which cannot be read as degrees. "
            "Write it as -118.25, 118.25 W or 118°15'W."
        )
    letter_before, sign_before, letter_after, sign_after = match.group(1, 2, 6, 7)
    letter = letter_before + letter_after
    has_minus = sign_before in ("-", "(") or sign_after == "-"
    positive, negative = letters[0], letters[1]
    if letter not in ("", positive, negative):
        raise SoilingError(
            f"field '{name}' has '{text}', but should hold {positive}/{negative}. {_SWAP}"
        )
    if has_minus and letter == positive:
        raise SoilingError(
            f"field '{name}' has '{text}': the sign and the letter disagree. Drop one."
        )
    return -size if has_minus or letter == negative else size


def _in_degrees(written: tuple[str | None, ...]) -> float | None:
    """Degrees, and any minutes and seconds, as one number; None if they make no angle."""
    parts = [float(part.replace(",", ".")) for part in written if part]
    overflows = any(part >= 60 for part in parts[1:])
    has_early_fraction = any(part % 1 for part in parts[:-1])
    if overflows or has_early_fraction:
        return None
    return sum(part / 60**power for power, part in enumerate(parts))

"""Telling which land-cover scheme a raster follows.

The schemes share pixel values: 11 is open water in NLCD, rangeland in Esri's map, wetland in
MODIS and a sports ground in CORINE's raster. So a wrong scheme gives wrong classes silently.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from pyproj import CRS

from ..core.errors import SoilingError, listed
from ..core.feedback import Feedback
from ..core.fill_values import may_be_fill
from ..core.messages import Message, Remedy
from ..geodesy.sampling import Raster
from ..readers.attribute_tables import attribute_table
from . import options
from .classes import COVER, pixel_codes
from .site_classes import codes_seen

_FILLS = {-128, 0, 48, 127, 128, 250, 255}  # the products' own no-data codes
# A few of each publisher's colours, by pixel value. Esri's map is served with two palettes.
_PALETTES = (
    ("nlcd", {11: "466b9f", 42: "1c5f2c", 52: "ccb879", 71: "dfdfc2", 82: "ab6c28"}),
    ("worldcover", {10: "006400", 20: "ffbb22", 30: "ffff4c", 40: "f096ff", 60: "b4b4b4"}),
    ("corine", {1: "e6004d", 2: "ff0000", 12: "ffffa8", 18: "e6e64d", 23: "80ff00"}),
    ("esri", {1: "1a5bab", 2: "358221", 5: "ffdb5c", 7: "ed022a", 8: "ede9e4", 11: "c6ad8d"}),
    ("esri", {1: "419bdf", 2: "397d49", 5: "e49635", 7: "c4281b", 8: "a59b8f", 11: "e3e2c3"}),
    ("modis", {1: "05450a", 7: "dcd159", 10: "b6ff05", 12: "c24f44", 16: "f9ffa4"}),
)
# Colours match if they differ by up to this much in 255, since releases round them differently.
_SHADE = 6
_IN_METADATA = {
    "nlcd": r"\bnlcd|national land cover database",
    "worldcover": r"worldcover",
    "corine": r"\bcorine",
    "esri": r"impact observatory|\besri\b.{0,30}land ?(cover|use)",
    "modis": r"lc_type1\b|\bigbp\b|land_cover_type_1\b",
    "globeland30": r"globeland",
}
# Only a publisher's own pattern counts: a user may call a file anything.
_PUBLISHED_NAMES = {
    "nlcd": r"nlcd_\d{4}_land_cover|Annual_NLCD_LndCov",
    "worldcover": r"ESA_WorldCover_10m",
    "corine": r"U\d{4}_CLC\d{4}",
    "esri": r"\d\d[A-Z]_\d{8}-\d{8}",
    "modis": r"MCD12Q1.*LC_Type1",
    "globeland30": r"[ns]\d\d_\d\d_\d{4}lc030",
}
# West, south, east and north.
_REGIONS: dict[str, list[tuple[float, float, float, float]]] = {
    "nlcd": [
        (-126, 24, -66, 50),  # the contiguous states
        (-180, 51, -129, 72),  # Alaska
        (-161, 18, -154, 23),  # Hawaii
        (-68, 17, -64, 19),  # Puerto Rico
    ],
    "corine": [
        (-32, 35.8, 45, 72),  # from the Azores to Turkey
        (23, 34.5, 35, 36),  # Crete and Cyprus
        (-19, 27, -13, 34),  # the Canaries and Madeira
    ],
}
_PLACES = {"nlcd": "the United States", "corine": "Europe"}
_CORINE_GRID = 3035, 100  # its EPSG code, and its cells in metres


def scheme_of(cover: Raster, lonlat: np.ndarray, given: str, feedback: Feedback) -> str:
    """The scheme ``given``, unless the raster contradicts it; or for ``auto``, the one it shows."""
    seen = {code for code in codes_seen(cover, lonlat) - _FILLS if not may_be_fill(code)}
    fitting = [name for name in COVER if seen <= set(pixel_codes(COVER[name]))]
    shown = ((name, source) for name, source in _evidence(cover, feedback) if name in fitting)
    evident, source = next(shown, (None, None))
    on_raster = lonlat[np.isfinite(cover.codes_at(lonlat))]
    local = [name for name in fitting if _is_in_region(name, on_raster)]
    values = listed((f"{value:g}" for value in sorted(seen)), 12) or "none near the sites"
    if options.COVER_SCHEME.check(given) != "auto":
        if fitting and given not in fitting:
            right = evident or " or ".join(local or fitting)
            raise SoilingError(
                f"The raster's values ({values}) are not {given}'s."
                + Remedy("Set {SCHEME} to {}.", right)
            )
        if evident and evident != given:
            feedback.warn(
                Message("{SCHEME} is {}, but the raster's {} points to {}.", given, source, evident)
            )
        elif not evident and not _is_in_region(given, on_raster):
            feedback.warn(
                Message("{SCHEME} is {}, but the sites lie outside {}.", given, _PLACES[given])
            )
        return given
    if evident:
        feedback.info(f"Reading the raster as {evident}, which its {source} shows.")
        return evident
    likely = _likely(fitting, local)
    if likely is None:
        raise SoilingError(
            f"Cannot tell the land-cover scheme from the raster's values ({values}), and it has no "
            "attribute table, palette or metadata that tells."
            + Remedy("Set {SCHEME} to one of {}.", ", ".join(local or COVER))
            + Remedy("Or give a table as {CLASSES}.")
        )
    feedback.info(f"Reading the raster as {likely}.")
    rival = " GlobeLand30 has the same codes for other classes." if "globeland30" in fitting else ""
    feedback.warn(
        f"Only the raster's codes ({values}) suggest that its scheme is {likely}.{rival}"
        + Remedy("Check the map's legend, and set {SCHEME}.")
    )
    return likely


def _likely(fitting: list[str], local: list[str]) -> str | None:
    """The one scheme that the raster's codes and the sites' region allow, or None.

    Many maps number their classes from 1, so such codes never suggest Esri's scheme or MODIS's.
    """
    if fitting in (["nlcd"], ["worldcover"], ["worldcover", "globeland30"]):
        return fitting[0]
    return local[0] if local in (["nlcd"], ["corine"]) else None


def _is_in_region(scheme: str, lonlat: np.ndarray) -> bool:
    if scheme not in _REGIONS:
        return True
    lon, lat = lonlat.T
    for west, south, east, north in _REGIONS[scheme]:
        if ((west <= lon) & (lon <= east) & (south <= lat) & (lat <= north)).any():
            return True
    return not len(lonlat)


def _evidence(cover: Raster, feedback: Feedback) -> Iterator[tuple[str, str]]:
    """Each scheme that the raster points to, with the kind of evidence; the strongest first."""
    dataset = cover.dataset
    table = attribute_table(cover.file, feedback, cover.band)
    for _, names in () if table is None else table.items():
        yield from (
            (name, "attribute table") for name in _schemes_with_such_names(names.dropna().to_dict())
        )
    if colours := dataset.palette(cover.band):
        yield from ((name, "palette") for name, own in _PALETTES if _has_colours(colours, own))
    title = dataset.tags().get("long_name", "")
    of_band = f"{cover.subject} {dataset.descriptions[cover.band - 1]} {title}"
    of_file = " ".join([of_band, *dataset.tags().values(), *dataset.tags(cover.band).values()])
    for name, pattern in _IN_METADATA.items():
        # A MODIS file describes all its layers, of which only one is IGBP's.
        if re.search(pattern, of_band if name == "modis" else of_file, re.IGNORECASE):
            yield name, "metadata"
    for name, pattern in _PUBLISHED_NAMES.items():
        if re.match(pattern, Path(cover.file.path).name, re.IGNORECASE):
            yield name, "file name"
    cell_size = dataset.transform.x_per_column
    if dataset.wkt and (CRS(dataset.wkt).to_epsg(), cell_size) == _CORINE_GRID:
        yield "corine", "grid"


def _schemes_with_such_names(names: Mapping[float, object]) -> Iterator[str]:
    """The schemes whose class names mostly share a word with the raster's own ``names``."""
    stated = {pixel: _stems(name) for pixel, name in names.items() if pixel not in _FILLS}
    stated = {pixel: stems for pixel, stems in stated.items() if stems}
    for scheme, classes in COVER.items():
        ours = {pixel: _stems(classes[code].name) for pixel, code in pixel_codes(classes).items()}
        agreeing = sum(bool(stems & ours.get(pixel, set())) for pixel, stems in stated.items())
        if agreeing >= max(2, 0.7 * len(stated)):
            yield scheme


def _stems(name: object) -> set[str]:
    """The starts of a class name's words, so that "Crops" is like "Cropland"."""
    return {word[:4] for word in re.findall("[a-z]{4,}", str(name).lower())} - {"area", "land"}


def _has_colours(palette: Mapping[int, tuple], colours: Mapping[int, str]) -> bool:
    """Whether a palette has at least two of a publisher's colours, at their pixel values."""
    differences = (
        np.abs(np.subtract(palette[pixel][:3], list(bytes.fromhex(colour)))).max()
        for pixel, colour in colours.items()
        if pixel in palette
    )
    return sum(difference <= _SHADE for difference in differences) >= 2

"""Land-cover and wildfire classes, and their ratings as dust sources.

A rating by "paper" is from Table 2 or 3 of Micheli and Muller (2017). One by "extension" is ours,
by analogy with the nearest class that the paper rated.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd


class RatedClass(NamedTuple):
    """A class of a map, and how much dust it raises: from 0 to 3, and as 0 or 1."""

    name: str
    numeric: float | None = None
    binary: float | None = None
    rated_by: str | None = None


def _paper(name: str, numeric: int) -> RatedClass:
    return RatedClass(
        name, numeric, int(numeric >= 2), "paper"
    )  # in both tables, binary is 2 and up


def _ours(name: str, numeric: int) -> RatedClass:
    return _paper(name, numeric)._replace(rated_by="extension")


NLCD = {
    11: RatedClass("Open water"),
    12: RatedClass("Perennial ice and snow"),
    21: _paper("Developed, open space", 1),
    22: _ours("Developed, low intensity", 1),
    23: _paper("Developed, medium intensity", 1),
    24: _ours("Developed, high intensity", 1),
    31: _ours("Barren land", 3),
    41: RatedClass("Deciduous forest"),
    42: RatedClass("Evergreen forest"),
    43: RatedClass("Mixed forest"),
    51: _ours("Dwarf scrub", 3),
    52: _paper("Shrub/scrub", 3),
    71: _paper("Grassland/herbaceous", 2),
    72: _ours("Sedge/herbaceous", 2),
    73: RatedClass("Lichens"),
    74: RatedClass("Moss"),
    81: _paper("Hay/pasture", 2),
    82: _paper("Cultivated crops", 3),
    90: RatedClass("Woody wetlands"),
    95: RatedClass("Emergent herbaceous wetlands"),
}
WORLDCOVER = {
    10: RatedClass("Tree cover"),
    20: _ours("Shrubland", 3),
    30: _ours("Grassland", 2),
    40: _ours("Cropland", 3),
    50: _ours("Built-up", 1),
    60: _ours("Bare or sparse vegetation", 3),
    70: RatedClass("Snow and ice"),
    80: RatedClass("Permanent water"),
    90: RatedClass("Herbaceous wetland"),
    95: RatedClass("Mangroves"),
    100: RatedClass("Moss and lichen"),
}
# In the order of the raster's indices 1 to 44.
CORINE = {
    111: _ours("Continuous urban fabric", 1),
    112: _ours("Discontinuous urban fabric", 1),
    121: _ours("Industrial or commercial units", 1),
    122: _ours("Road and rail networks", 1),
    123: _ours("Port areas", 1),
    124: _ours("Airports", 1),
    131: _ours("Mineral extraction sites", 3),
    132: _ours("Dump sites", 3),
    133: _ours("Construction sites", 3),
    141: _ours("Green urban areas", 1),
    142: _ours("Sport and leisure facilities", 1),
    211: _ours("Non-irrigated arable land", 3),
    212: _ours("Permanently irrigated land", 3),
    213: _ours("Rice fields", 3),
    221: _ours("Vineyards", 3),
    222: _ours("Fruit trees and berry plantations", 3),
    223: _ours("Olive groves", 3),
    231: _ours("Pastures", 2),
    241: _ours("Annual with permanent crops", 3),
    242: _ours("Complex cultivation patterns", 3),
    243: _ours("Agriculture with natural vegetation", 3),
    244: RatedClass("Agro-forestry areas"),
    311: RatedClass("Broad-leaved forest"),
    312: RatedClass("Coniferous forest"),
    313: RatedClass("Mixed forest"),
    321: _ours("Natural grasslands", 2),
    322: _ours("Moors and heathland", 3),
    323: _ours("Sclerophyllous vegetation", 3),
    324: _ours("Transitional woodland-shrub", 3),
    331: _ours("Beaches, dunes, sands", 3),
    332: _ours("Bare rocks", 3),
    333: _ours("Sparsely vegetated areas", 3),
    334: _ours("Burnt areas", 3),
    335: RatedClass("Glaciers and perpetual snow"),
    411: RatedClass("Inland marshes"),
    412: RatedClass("Peat bogs"),
    421: RatedClass("Salt marshes"),
    422: RatedClass("Salines"),
    423: RatedClass("Intertidal flats"),
    511: RatedClass("Water courses"),
    512: RatedClass("Water bodies"),
    521: RatedClass("Coastal lagoons"),
    522: RatedClass("Estuaries"),
    523: RatedClass("Sea and ocean"),
}
ESRI = {  # Sentinel-2 land cover, by Impact Observatory; 3 and 6 were later merged into 11
    1: RatedClass("Water"),
    2: RatedClass("Trees"),
    3: _ours("Grass", 2),
    4: RatedClass("Flooded vegetation"),
    5: _ours("Crops", 3),
    6: _ours("Scrub/shrub", 3),
    7: _ours("Built area", 1),
    8: _ours("Bare ground", 3),
    9: RatedClass("Snow/ice"),
    10: RatedClass("Clouds"),
    11: _ours("Rangeland", 3),
}
MODIS = {  # MCD12Q1's first layer, with the IGBP classes
    1: RatedClass("Evergreen needleleaf forests"),
    2: RatedClass("Evergreen broadleaf forests"),
    3: RatedClass("Deciduous needleleaf forests"),
    4: RatedClass("Deciduous broadleaf forests"),
    5: RatedClass("Mixed forests"),
    6: _ours("Closed shrublands", 3),
    7: _ours("Open shrublands", 3),
    8: RatedClass("Woody savannas"),
    9: _ours("Savannas", 2),
    10: _ours("Grasslands", 2),
    11: RatedClass("Permanent wetlands"),
    12: _ours("Croplands", 3),
    13: _ours("Urban and built-up lands", 1),
    14: _ours("Cropland/natural vegetation mosaics", 3),
    15: RatedClass("Permanent snow and ice"),
    16: _ours("Barren", 3),
    17: RatedClass("Water bodies"),
}
GLOBELAND30 = {
    10: _ours("Cultivated land", 3),
    20: RatedClass("Forest"),
    30: _ours("Grassland", 2),
    40: _ours("Shrubland", 3),
    50: RatedClass("Wetland"),
    60: RatedClass("Water bodies"),
    70: RatedClass("Tundra"),
    80: _ours("Artificial surfaces", 1),
    90: _ours("Bare land", 3),
    100: RatedClass("Permanent snow and ice"),
}
COVER = {
    "nlcd": NLCD,
    "worldcover": WORLDCOVER,
    "corine": CORINE,
    "esri": ESRI,
    "modis": MODIS,
    "globeland30": GLOBELAND30,
}

NO_FIRE_ZONE = _ours("Outside the hazard zones", 0)
FIRE = {
    "regime": {  # LANDFIRE's fire regime groups
        1: _paper("I: 0-35 years, low to mixed severity", 2),
        2: _paper("II: 0-35 years, replacement", 3),
        3: _paper("III: 35-200 years, low to mixed severity", 0),
        4: _paper("IV: 35-200 years, replacement", 1),
        5: _ours("V: over 200 years", 0),
        111: _ours("Water", 0),
        112: _ours("Snow and ice", 0),
        131: _ours("Barren", 0),
        132: _ours("Sparsely vegetated", 0),
        133: RatedClass("Indeterminate"),
    },
    "whp": {  # the US Forest Service's Wildfire Hazard Potential
        1: _ours("Very low", 0),
        2: _ours("Low", 0),
        3: _ours("Moderate", 1),
        4: _ours("High", 2),
        5: _ours("Very high", 3),
        6: _ours("Non-burnable", 0),
        7: _ours("Water", 0),
    },
    "calfire": {
        1: _ours("Moderate", 1),
        2: _ours("High", 2),
        3: _ours("Very high", 3),
        -3: _ours("Non-wildland", 0),  # in the maps of 2025
        -2: _ours("Non-wildland", 0),
        -1: _ours("Urban unzoned", 0),
    },
}


def pixel_codes(classes: dict[int, RatedClass]) -> dict[float, int]:
    """Pixel value -> class code. CORINE's raster holds indices, its polygons codes."""
    indices = enumerate(CORINE, 1) if classes is CORINE else ()
    return {float(pixel): code for pixel, code in [*zip(classes, classes), *indices]}


def class_columns(prefix: str, classes: Iterable[RatedClass | None]) -> pd.DataFrame:
    """The fields of a class per site."""
    names = [f"{prefix}_{name}" for name in ("class", "numeric", "binary", "rated_by")]
    unknown = (None,) * len(names)
    table = pd.DataFrame([rated or unknown for rated in classes], columns=names, dtype=object)
    return table.astype({f"{prefix}_numeric": float, f"{prefix}_binary": float})

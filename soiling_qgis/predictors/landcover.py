"""Land cover at and round sites."""

from __future__ import annotations

import functools

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import chosen_column, labels, needed_column
from ..core.errors import SoilingError
from ..core.feedback import LOGGED, Feedback
from ..core.files import RasterFile
from ..core.messages import Message
from ..core.numbers import as_numbers
from ..geodesy.datasets import variables
from ..geodesy.sampling import Raster
from ..sites.targets import Targets
from . import options
from .classes import COVER, RatedClass, class_columns, pixel_codes
from .cover_schemes import scheme_of
from .site_classes import classes_in_raster, open_class_band

_MODIS_LAYER = "LC_Type1"
_BAND_NAMES = [_MODIS_LAYER, r"^(land[ _]?cover|discrete.classification|classification|map)$"]


def landcover_predictors(
    sites: gpd.GeoDataFrame,
    raster: RasterFile,
    scheme: str = options.COVER_SCHEME.default,
    classes: pd.DataFrame | None = None,
    radius_km: float | None = None,
    feedback: Feedback = LOGGED,
    *,
    band: int | None = None,
) -> pd.DataFrame:
    """The class at each site with its rating, and the classes' shares within ``radius_km``.

    A site's boundary gets the commonest class inside it. ``classes`` replaces the scheme: a table
    of ``code`` and, optionally, ``name``, ``numeric`` and ``binary``. Of several bands,
    ``band`` is read, or else the one that is named as land cover.
    """
    options.COVER_RADIUS_KM.check(radius_km)
    targets = Targets(sites, feedback)
    file = variables(raster).get(_MODIS_LAYER, raster)
    with open_class_band(file, band, _BAND_NAMES, feedback) as cover:
        if classes is None:
            known = COVER[scheme_of(cover, targets.lonlat, scheme, feedback)]
        else:
            known = _own_classes(classes)
        part = feedback.part(0, 0.1 if radius_km else 1)
        codes = pd.array(classes_in_raster(cover, targets, pixel_codes(known).get, part), "Int64")
        table = class_columns("cover", (None if pd.isna(code) else known[code] for code in codes))
        table.insert(0, "cover_code", codes)
        if radius_km is not None:
            table = table.join(_shares(cover, targets, radius_km, known, feedback.part(0.1, 1)))
    targets.warn_unknown(
        codes, "cover_code", "outside the raster, on no-data, or not in the scheme"
    )
    targets.warn_unknown(
        table.cover_numeric[~pd.isna(codes)], "cover_numeric", "the class has no rating"
    )
    return targets.table(table)


def cover_codes(raster: RasterFile, targets: Targets) -> list[str | None]:
    """Each site's pixel value as text, whatever the scheme."""
    file = variables(raster).get(_MODIS_LAYER, raster)
    with open_class_band(file, None, _BAND_NAMES, targets.feedback, can_choose=False) as cover:
        return classes_in_raster(cover, targets, functools.cache("{:g}".format), targets.feedback)


def _own_classes(table: pd.DataFrame) -> dict[int, RatedClass]:
    codes = as_numbers(
        needed_column(table, Message("the pixel values' field in {CLASSES}"), None, "code", "value")
    )
    if (codes % 1 != 0).any() or len(set(codes)) < len(codes):
        raise SoilingError(
            Message("Each row of {CLASSES} needs a whole-number code of its own. Correct it.")
        )
    name, *ratings = (chosen_column(table, None, field) for field in ("name", "numeric", "binary"))
    names = labels(pd.Series(codes) if name is None else name)
    numbers = [codes * np.nan if cells is None else as_numbers(cells) for cells in ratings]
    return {int(code): RatedClass(*rest, "user") for code, *rest in zip(codes, names, *numbers)}  # type: ignore[call-arg]


def _shares(
    cover: Raster, targets: Targets, km: float, known: dict[int, RatedClass], feedback: Feedback
) -> pd.DataFrame:
    """Each class's share of the land within ``km`` that has a class, in percent."""
    code_of = pixel_codes(known)
    rows, mapped = [], []
    for centre in feedback.each(targets.lonlat):
        shares, covered = cover.shares(centre, km)
        if len(shares):
            shares = shares.groupby([code_of.get(pixel, np.nan) for pixel in shares.index]).sum()
        classed = shares.sum()
        of_each_class = shares.reindex(list(known), fill_value=0).to_numpy()
        rows.append(of_each_class / (classed or np.nan))
        mapped.append(100 * covered * classed)
    percent = 100 * np.reshape(rows, (-1, len(known)))
    table = pd.DataFrame(percent, columns=[f"cover_{code}_pct" for code in known])
    table.insert(0, "cover_dusty_pct", percent @ [rated.binary == 1 for rated in known.values()])
    table.insert(0, "cover_mapped_pct", np.array(mapped, dtype=float))
    targets.warn_unknown(
        table.cover_dusty_pct, "Every share", "the raster has no class in the radius"
    )
    if count := int(table.cover_mapped_pct.between(1e-9, 90).sum()):
        feedback.warn(
            f"The raster covers under 90% of the radius at {count:,} of the sites; "
            "see cover_mapped_pct."
        )
    return table

"""Wildfire hazard at sites."""

from __future__ import annotations

import functools

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import column, labels
from ..core.errors import SoilingError, listed
from ..core.feedback import LOGGED, Feedback
from ..core.files import RasterFile
from ..core.messages import Message, Remedy
from ..geodesy.sampling import Raster
from ..geodesy.zones import Zones
from ..readers.attribute_tables import attribute_table, by_pixel_value
from ..sites.targets import OUTSIDE, Targets
from . import options
from .classes import NO_FIRE_ZONE, RatedClass, class_columns
from .fire_schemes import fire_class, lacking, no_such_class, regimes_in, scheme_of
from .layer_values import check_one_source
from .site_classes import classes_in_raster, classes_in_zones, codes_seen, open_class_band

_TABLE_IS_MISSING = (
    " Since 2016, LANDFIRE's pixel values are no regimes: those are the field 'FRG_NEW' of the "
    "raster's attribute table, which is missing."
    + Remedy(
        "Keep the download's .vat.dbf file beside the raster, or give its CSV file as {ATTRIBUTES}."
    )
)
# LANDFIRE's download service stacks its layers as bands with names such as US_200BPS.
_BAND_NAMES = {"regime": ["BPS", "FRG"], "whp": ["WHP"], "calfire": ["FHSZ"]}


def wildfire_predictors(
    sites: gpd.GeoDataFrame,
    scheme: str = options.FIRE_SCHEME.default,
    *,
    raster: RasterFile | None = None,
    attributes: pd.DataFrame | None = None,
    zones: gpd.GeoDataFrame | None = None,
    field: str | None = None,
    zone_class: str | None = None,
    outside_is_safe: bool = options.OUTSIDE_IS_SAFE.default,
    band: int | None = None,
    feedback: Feedback = LOGGED,
) -> pd.DataFrame:
    """The fire class at each site, rated 0 to 3 and 0 or 1 as in the paper's Table 3.

    A LANDFIRE raster has its regimes in its attribute table, which ``attributes`` can supply.
    Of several bands, ``band`` is read, or else the one whose name fits the scheme.
    Zones have their class, as a code or a name, in ``field``; or all have ``zone_class``. Where
    zones overlap, the highest hazard counts. A site's boundary gets the commonest class inside it.
    """
    check_one_source(raster, zones, "ZONES")
    targets = Targets(sites, feedback)
    if raster:
        usual_names = _BAND_NAMES.get(scheme) or sum(_BAND_NAMES.values(), [])
        with open_class_band(raster, band, usual_names, feedback) as opened:
            site_classes = _from_raster(opened, attributes, scheme, targets)
    else:
        classes = _zone_classes(zones, scheme, field, zone_class, feedback)
        hazards = [-1 if kind is None or kind.numeric is None else kind.numeric for kind in classes]
        names = [kind.name if kind else "" for kind in classes]
        ranks = np.lexsort((np.array(names), np.negative(hazards))).argsort()
        outside = NO_FIRE_ZONE if outside_is_safe else None
        site_classes = classes_in_zones(Zones(zones, "zones"), classes, ranks, targets, outside)
    table = class_columns("fire", site_classes)
    targets.warn_unknown(table.fire_numeric, "fire_numeric", OUTSIDE)
    return targets.table(table)


def fire_codes(file: RasterFile, targets: Targets) -> list[str | None]:
    """Each site's class as text, whatever the scheme: LANDFIRE's regime, or the pixel value."""
    feedback = targets.feedback
    with open_class_band(
        file, None, sum(_BAND_NAMES.values(), []), feedback, can_choose=False
    ) as raster:
        table = attribute_table(raster.file, feedback, raster.band)
        regimes = None if table is None else regimes_in(table)
        class_of = functools.cache("{:g}".format) if regimes is None else regimes.get
        return classes_in_raster(raster, targets, class_of, feedback)


def _from_raster(
    raster: Raster, attributes: pd.DataFrame | None, scheme: str, targets: Targets
) -> list[RatedClass | None]:
    feedback = targets.feedback
    if attributes is None:
        table = attribute_table(raster.file, feedback, raster.band)
    else:
        table = _checked(attributes)
    scheme = scheme_of(scheme, [] if table is None else list(table.columns), feedback)
    regimes = regimes_in(table) if table is not None and scheme == "regime" else None
    advice = _TABLE_IS_MISSING if scheme == "regime" and regimes is None else ""
    band_advice = (
        Message(", or {BAND} to the layer that it describes") if raster.dataset.count > 1 else ""
    )

    @functools.cache
    def class_of(pixel: float) -> RatedClass | None:
        label: str | None = f"{pixel:.12g}"
        if regimes is not None:
            label = _regime_of(pixel, regimes, band_advice)
        try:
            return fire_class(label, scheme)
        except KeyError:
            raise no_such_class([str(label)], scheme, advice) from None

    site_classes = classes_in_raster(raster, targets, class_of, feedback)
    if regimes is None:
        seen = {f"{pixel:.12g}" for pixel in codes_seen(raster, targets.lonlat)}
        if unknown := lacking(seen, scheme):
            feedback.warn(
                f"Away from the sites the raster has {listed(unknown)}, which the scheme "
                f"'{scheme}' lacks, so it may follow another." + Remedy("Check {SCHEME}.") + advice
            )
    return site_classes


def _checked(attributes: pd.DataFrame) -> pd.DataFrame:
    table = by_pixel_value(attributes)
    if table is None or regimes_in(table) is None:
        raise SoilingError(
            Message(
                "{ATTRIBUTES} lacks the field 'VALUE' or 'FRG_NEW'. Give the CSV file that "
                "LANDFIRE serves with the raster."
            )
        )
    return table


def _regime_of(pixel: float, regimes: dict[float, str | None], advice: str) -> str | None:
    if pixel in regimes or pixel <= 0 or pixel == np.iinfo(np.int16).max:
        return regimes.get(pixel)
    raise SoilingError(
        f"The raster has the value {pixel:g}, which its attribute table lacks."
        + Remedy("Set {ATTRIBUTES} to the table of the same LANDFIRE release{}.", advice)
    )


def _zone_classes(
    zones: gpd.GeoDataFrame, scheme: str, field: str | None, every: str | None, feedback: Feedback
) -> list[RatedClass | None]:
    if bool(field) == bool(every):
        raise SoilingError(
            Message(
                "Set either {FIELD} to the zones' class field, or {ZONE_CLASS} if all zones have "
                "one class."
            )
        )
    texts = list(labels(column(zones, field))) if field else [every] * len(zones)
    scheme = scheme_of(scheme, [field] if field else [], feedback)
    if unknown := lacking({text for text in texts if text}, scheme):
        raise no_such_class(unknown, scheme)
    classes = {text: fire_class(text, scheme) for text in set(texts)}
    return [classes[text] for text in texts]

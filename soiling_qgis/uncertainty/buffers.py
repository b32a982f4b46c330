"""Uncertainty buffers: rings round each site, cut to where that site is the nearest."""

from __future__ import annotations

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import check_limit, counted
from ..core.feedback import Feedback
from ..core.messages import Remedy
from ..geodesy.plane import Plane
from .borrowing import ERROR_FIELDS, Borrowing, error_fields
from .radii import level_radii, reach_km, step_radii
from .rings import NO_ROW, NO_SITE, Piece, bands, masked, rings
from .sectors import band_errors, even_parts

MOST_RINGS = 1_000_000


def draw_buffers(
    borrowing: Borrowing,
    plane: Plane,
    *,
    step_km: float | None,
    max_km: float | None,
    rmse_levels: Sequence[float] | None,
    dissolve: bool,
    mask: gpd.GeoDataFrame | None,
    beyond: bool,
    feedback: Feedback,
) -> gpd.GeoDataFrame:
    """The polygons with their fields. ``uncertainty_buffers`` describes those, and the options."""
    lonlat, total = borrowing.spots.lonlat, borrowing.counts.sum()
    if len(lonlat) < total:
        feedback.info(f"{total:,} sites at {counted(len(lonlat), 'spot')}: coincident ones merge.")
    reach = reach_km(borrowing.model, max_km, beyond, feedback)
    if rmse_levels is not None and len(rmse_levels):
        radii = level_radii(borrowing, rmse_levels, reach, dissolve, feedback)
    else:
        radii = [step_radii(step_km, reach)] * len(lonlat)
    check_limit(
        "rings", sum(map(len, radii)), MOST_RINGS, Remedy("Raise {STEP_KM}, or make a raster.")
    )
    if dissolve:
        whole = bands(lonlat, radii[0], plane, feedback.part(0, 0.4))
    else:
        whole = rings(lonlat, radii, plane, feedback.part(0, 0.4))
    pieces = [piece._replace(row=row) for row, piece in enumerate(whole)]
    if mask is not None:
        clipping = feedback.part(0.4, 0.5)
        pieces = masked(
            pieces, mask, lonlat, plane, reach_km=reach, beyond=beyond, feedback=clipping
        )
    if not borrowing.best:
        return _table(pieces, borrowing)

    shown = [piece for piece in pieces if piece.row != NO_ROW]
    rest_of_mask = pieces[len(shown) :]
    errors = pd.DataFrame(columns=ERROR_FIELDS, dtype=float)
    if shown and dissolve:
        errors = band_errors(whole, borrowing, plane, feedback.part(0.5, 1))
        errors = errors.iloc[[piece.row for piece in shown]].reset_index(drop=True)
    elif shown:
        shown, errors = even_parts(whole, shown, borrowing, plane, feedback.part(0.5, 1))
    table = _table(shown + rest_of_mask, borrowing)
    table[ERROR_FIELDS] = errors[ERROR_FIELDS].reindex(table.index)
    return table


def _table(pieces: list[Piece], borrowing: Borrowing) -> gpd.GeoDataFrame:
    """The pieces, with the errors that the variogram gives at their outer edges."""
    site = np.array([piece.site for piece in pieces])
    inner = np.array([piece.inner_km for piece in pieces])
    outer = np.array([piece.outer_km for piece in pieces])
    spots, has_site = borrowing.spots, site != NO_SITE
    about = {
        "site_id": spots.ids,
        "ratio_pct": spots.values,
        "site_count": pd.array(borrowing.counts),
    }
    table = pd.DataFrame(about).reindex(site).reset_index(drop=True)
    errors = error_fields(borrowing.by_variogram(site, outer))
    if not has_site.all():  # such a polygon has no interval, and the typical error of all sites
        typical = np.column_stack(borrowing.typical_errors(outer[~has_site]))
        errors.loc[~has_site] = np.nan
        errors.loc[~has_site, ["rmse_pct", "ci95_pct"]] = typical
    table = table.assign(
        inner_km=inner,
        outer_km=np.where(np.isinf(outer), np.nan, outer),
        semivariance=np.round(errors.rmse_pct**2 / 2, 12),
        rmse_pct=errors.rmse_pct,
        ci95_pct=errors.ci95_pct,
        in_range=outer <= borrowing.model.practical_range_km,
    )
    table = table.join(errors[["low_pct", "high_pct", "bias_pct"]])
    return gpd.GeoDataFrame(table, geometry=[piece.shape for piece in pieces], crs=spots.crs)

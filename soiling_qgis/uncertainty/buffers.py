"""Uncertainty buffers: rings round each site, cut to where that site is the nearest."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import check_limit, check_positive, counted, listed
from ..core.feedback import Feedback
from ..core.messages import Message, ParameterId, Remedy
from ..core.rounding import round_step
from ..geodesy.ellipsoid import travel
from ..geodesy.plane import Plane
from ..variogram.ensemble import Ensemble
from . import options
from .borrowing import ERROR_FIELDS, Borrowing, error_fields
from .rings import NO_ROW, NO_SITE, Piece, bands, masked, rings
from .sectors import band_errors, even_parts

MOST_RINGS = 1_000_000

_FARTHEST_KM = 3000  # the edges between sites stay within 0.2% up to here
_RINGS = 10
# Where the error round a site is worked out: shares of the outer radius, and azimuths.
_ALONG, _AROUND = np.linspace(0, 1, 13) ** 2, np.arange(0, 360, 45)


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
    reach = _reach_km(borrowing.model, max_km, beyond, feedback)
    if rmse_levels is not None and len(rmse_levels):
        radii = _level_radii(borrowing, rmse_levels, reach, dissolve, feedback)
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


def _reach_km(model: Ensemble, max_km: float | None, beyond: bool, feedback: Feedback) -> float:
    """The outer radius: ``max_km``, or else the practical range."""
    practical = model.practical_range_km
    if max_km is not None:
        remedy = Remedy("Lower {MAX_KM}.")
        check_limit("km of radius", options.MAX_KM.check(max_km), _FARTHEST_KM, remedy)
        if not (beyond and max_km < practical):
            return max_km
        feedback.info(
            Message("With {BEYOND}, the rings run on to the practical range, to leave no gap.")
        )
    if practical > _FARTHEST_KM:
        feedback.warn(
            f"The practical range is {practical:,.0f} km; rings stop at {_FARTHEST_KM:,}."
        )
    return min(practical or model.likeliest.range_km, _FARTHEST_KM)


def step_radii(step_km: float | None, reach: float) -> np.ndarray:
    """Even steps, and then the outer radius."""
    step = (
        round_step(reach / _RINGS)
        if step_km is None
        else check_positive(ParameterId("STEP_KM"), step_km)
    )
    check_limit("rings round a site", reach / step, 10_000, Remedy("Raise {STEP_KM}."))
    ring_count = np.ceil(reach / step - 1e-6)
    inner_radii = np.round(step * np.arange(1, ring_count), 9)
    return np.append(inner_radii, reach)


def _level_radii(
    borrowing: Borrowing, levels: Sequence[float], reach: float, typical: bool, feedback: Feedback
) -> list[np.ndarray]:
    """For each spot, where its RMSE reaches each level, and then the outer radius.

    With ``typical``, there is one set of radii, for the typical error over all the spots.
    """
    wanted = np.array([check_positive("A level", level) for level in levels])
    spots = np.arange(1 if typical else len(borrowing.spots))[:, None]

    profiles = _profiles(borrowing, reach, typical, feedback) if borrowing.best else None

    def rmse(km: np.ndarray) -> np.ndarray:
        if profiles is not None:
            return np.array([np.interp(at, reach * _ALONG, own) for at, own in zip(km, profiles)])
        if typical:
            return borrowing.typical_errors(km[0])[0][None]
        return borrowing.by_variogram(np.broadcast_to(spots, km.shape), km).rmse

    near = np.zeros((len(spots), len(wanted)))
    far = np.full(near.shape, reach)
    least, most = rmse(near), rmse(far)
    reached = (least < wanted) & (wanted <= most)
    if len(unmet := wanted[~reached.any(axis=0)]):
        feedback.warn(
            f"No ring for the error levels {listed(f'{level:g}' for level in unmet)}: within "
            f"{reach:,.1f} km the RMSE runs from {least.min():.2f} to {most.max():.2f}."
        )
    km = _distances_of(wanted, rmse, near, far)
    is_break = reached & (km < reach)
    return [np.unique([*own[chosen], reach]) for own, chosen in zip(km, is_break)]


def _profiles(borrowing: Borrowing, reach: float, typical: bool, feedback: Feedback) -> np.ndarray:
    """For each spot, the greatest RMSE on any circle so far, at the distances ``_ALONG``."""
    centres = borrowing.spots.lonlat[:, None, None]
    lonlat = travel(centres, _AROUND, reach * _ALONG[:, None])
    spots = np.indices(lonlat.shape[:-1])[0]
    rmse = borrowing.at(lonlat.reshape(-1, 2), spots.ravel(), feedback.muted()).rmse
    squares = np.square(rmse).reshape(spots.shape).mean(axis=2)
    if typical:
        squares = squares.mean(axis=0, keepdims=True)
    return np.maximum.accumulate(np.sqrt(squares), axis=1)


def _distances_of(
    levels: np.ndarray, rmse: Callable[[np.ndarray], np.ndarray], near: np.ndarray, far: np.ndarray
) -> np.ndarray:
    """Where a rising error reaches each level, by halving."""
    for _ in range(50):
        middle = (near + far) / 2
        is_short = rmse(middle) < levels
        near, far = np.where(is_short, middle, near), np.where(is_short, far, middle)
    return far

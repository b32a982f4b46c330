"""How far to trust a variogram: other lags, other sites, other directions (the paper's §3.2)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, combinations, islice, product, repeat
from math import comb

import numpy as np
import pandas as pd

from ..core.errors import SoilingError, check_limit
from ..core.feedback import LOGGED, Feedback
from ..core.messages import Message, joined, message_of
from ..core.options import SEED
from ..core.threads import blocks
from ..sites.measured import Sites
from . import options
from .analysis import analyse, check_fittable, fit_model
from .diagnosis import warn_of_notes
from .empirical import lag_table
from .pairs import Lags, Pairs, choose_lags
from .result import Variogram, provenance

MOST_SUBSET_SITES = 10_000
MOST_SUBSET_VALUES = 50_000_000
QUANTILES = {"p05": 5, "median": 50, "p95": 95}

_PAIRS_AT_ONCE = 20_000


def sweep(
    sites: Sites,
    lags_km: Sequence[float] | None = None,
    maxima_km: Sequence[float] | None = None,
    model: str = options.CURVE_MODEL.default,
    fit: str = options.CURVE_FIT.default,
    feedback: Feedback = LOGGED,
) -> tuple[pd.DataFrame, list[Variogram]]:
    """A fit for each lag size and maximum distance (Table 4, Fig. 5)."""
    check_fittable(sites)
    notes = warn_of_notes(sites, feedback)
    usual = choose_lags(sites.lonlat, lag_km=None, max_km=None)
    lags_km = lags_km or [round(usual.lag_km * share, 9) for share in (0.6, 0.8, 1, 1.2)]
    maxima_km = maxima_km or [round(usual.max_km * share, 9) for share in (0.5, 0.75, 1, 1.5)]
    check_limit("fits", len(lags_km) * len(maxima_km), 1000, "Give fewer lags or distances.")
    rows, fitted = [], []
    for lag_km, max_km in feedback.each(list(product(lags_km, maxima_km))):
        try:
            variogram = analyse(
                sites, lag_km=lag_km, max_km=max_km, model=model, fit=fit, feedback=feedback.muted()
            )
            fitted.append(variogram)
            of_this_fit = joined(text for text in variogram.warnings if text not in notes)
            figures = {**variogram.summary(), "note": _for_a_sweep(of_this_fit)}
        except SoilingError as error:
            figures = {"note": _for_a_sweep(message_of(error))}
        rows.append({"lag_km": float(lag_km), "max_km": float(max_km), **figures})
    return _summaries(rows, fitted, feedback), fitted


def _for_a_sweep(note: Message) -> str | None:
    """A remark on one fit, under the names that a sweep's parameters have."""
    return note.renamed({"LAG_KM": "LAGS_KM", "MAX_KM": "MAXIMA_KM"}) or None


def directional(
    sites: Sites,
    azimuths: Sequence[float] = options.AZIMUTHS.default,
    tolerance: float = options.TOLERANCE.default,
    lag_km: float | None = None,
    max_km: float | None = None,
    model: str = options.CURVE_MODEL.default,
    fit: str = options.CURVE_FIT.default,
    feedback: Feedback = LOGGED,
) -> tuple[pd.DataFrame, pd.DataFrame, dict[float, Variogram]]:
    """The lags and a fit along each azimuth, in degrees clockwise from north."""
    check_fittable(sites)
    notes = warn_of_notes(sites, feedback)
    options.TOLERANCE.check(tolerance)
    lags = choose_lags(sites.lonlat, lag_km, max_km)
    tables, rows, fitted = [], [], {}
    for azimuth in feedback.each(azimuths):
        table = lag_table(sites, lags, sector=(azimuth, tolerance), feedback=feedback.muted())
        direction = pd.Series(float(azimuth), table.index, name="azimuth_deg")
        tables.append(pd.concat([direction, table], axis=1))
        try:
            curve = fit_model(sites, (table, lags), model, fit, feedback.muted())
            fitted[azimuth] = Variogram(curve, table, provenance(sites, lags, fit), notes)
            rows.append({"azimuth_deg": float(azimuth), **fitted[azimuth].summary(), "note": None})
        except SoilingError as error:
            rows.append({"azimuth_deg": float(azimuth), "note": message_of(error)})
    return (
        pd.concat(tables, ignore_index=True),
        _summaries(rows, list(fitted.values()), feedback),
        fitted,
    )


def _summaries(rows: list[dict], fitted: list[Variogram], feedback: Feedback) -> pd.DataFrame:
    if not fitted:
        raise SoilingError(rows[0]["note"])
    if failed := len(rows) - len(fitted):
        feedback.warn(f"{failed} of {len(rows)} fits failed; see the field note.")
    table = pd.DataFrame(rows).astype({"slope_points": "Int64"})
    table["note"] = [row["note"] and str(row["note"]) for row in rows]  # plain text
    return table[[*table.columns.drop("note"), "note"]]


@dataclass(frozen=True)
class Resampling:
    """The spread of the variogram over subsets of the sites."""

    lags: pd.DataFrame  # of all the sites, with a column per quantile
    variograms: dict[str, Variogram]  # by quantile
    subsets: int
    description: str


def resample(
    sites: Sites,
    size: int | None = None,
    lag_km: float | None = None,
    max_km: float | None = None,
    model: str = options.CURVE_MODEL.default,
    fit: str = options.CURVE_FIT.default,
    *,
    all_up_to: int = options.ALL_UP_TO.default,
    draws: int = options.DRAWS.default,
    seed: int = SEED.default,
    feedback: Feedback = LOGGED,
) -> Resampling:
    """Each lag's median, 5% and 95% over subsets of ``size`` sites, and a fit to each (Fig. 6).

    The size is by default the paper's 87.5%. The subsets overlap, so their spread understates
    what a fresh set of sites would show.
    """
    check_fittable(sites)
    notes = warn_of_notes(sites, feedback)
    lags = choose_lags(sites.lonlat, lag_km, max_km)
    size = int(0.875 * len(sites)) if size is None else size
    least, most = options.SIZE.minimum, len(sites) - 1
    if not least <= size <= most:
        raise SoilingError(
            Message("{SIZE} is {}. With {} sites, give {} to {}.", size, len(sites), least, most)
        )
    options.ALL_UP_TO.check(all_up_to)
    options.DRAWS.check(draws)
    every = comb(len(sites), size) <= all_up_to
    count = comb(len(sites), size) if every else draws
    check_limit(
        "semivariances", count * len(lags), MOST_SUBSET_VALUES, "Use fewer subsets or lags."
    )
    check_limit("sites", len(sites), MOST_SUBSET_SITES, "Select a region, or a sample.")
    table = lag_table(sites, lags, feedback=feedback.muted())
    ordered = sites.take(sites.fixed_order())
    gamma = _subset_semivariances(ordered, lags, size, count, None if every else seed, feedback)
    shares = [percent / 100 for percent in QUANTILES.values()]
    quantiles = pd.DataFrame(gamma).quantile(shares).to_numpy()
    variograms = {}
    for (name, percent), values in zip(QUANTILES.items(), quantiles):
        table[name] = values
        own = table[["lag_km", "mean_km"]].assign(
            pairs=table.pairs.where(table[name].notna(), 0), semivariance=table[name]
        )
        made = {
            **provenance(sites, lags, fit),
            "subsets": count,
            "subset_size": size,
            "percentile": percent,
        }
        curve = fit_model(sites, (own, lags), model, fit, feedback.muted())
        variograms[name] = Variogram(curve, own, made, notes)
    which = f"All {count:,}" if every else f"{count:,} random (seed {seed})"
    return Resampling(
        table, variograms, count, f"{which} subsets of {size:,} of the {len(sites):,} sites."
    )


def _subset_semivariances(
    sites: Sites, lags: Lags, size: int, count: int, seed: int | None, feedback: Feedback
) -> np.ndarray:
    """A row for each of ``count`` subsets: every combination, or random ones if there is a seed.

    Each pair's lag is found once. A large subset is worked out from the few sites that it leaves
    out: its sums are the total, less those sites' pairs, plus the pairs among them, which were
    taken off twice.
    """
    site_count, quiet = len(sites), feedback.muted()
    sums_of = partial(_sums, sites.values, _lag_of_each_pair(sites, lags, quiet), len(lags))
    every = np.arange(site_count)
    parts = quiet.each(blocks(site_count, _PAIRS_AT_ONCE // site_count))
    of_site = np.hstack([sums_of(every[rows, None], every) for rows in parts])
    total = of_site.sum(axis=1, keepdims=True) / 2

    few = min(size, site_count - size)  # those in a subset, or those left out
    groups = _groups(site_count, few, seed)
    first, second = np.triu_indices(few, 1)
    work_per_subset = len(first) + few * len(lags) // 8 + 1
    gamma = np.empty((count, len(lags)))
    for rows in feedback.each(blocks(count, _PAIRS_AT_ONCE // work_per_subset)):
        next_groups = islice(groups, rows.stop - rows.start)
        members = np.fromiter(chain.from_iterable(next_groups), int).reshape(-1, few)
        sums = sums_of(members[:, first], members[:, second])
        if few < size:
            sums += total - sum(of_site.take(column, axis=1) for column in members.T)
        pair_count, half_squares = sums
        gamma[rows] = np.maximum(half_squares, 0) / np.where(pair_count > 0, pair_count, np.nan)
    return gamma


def _sums(
    values: np.ndarray, lag: np.ndarray, lag_count: int, first: np.ndarray, second: np.ndarray
) -> np.ndarray:
    """For each row of pairs and each lag: their number, and half their squared differences."""
    width = lag_count + 1  # the last is for pairs that count in no lag
    row_offsets = width * np.arange(len(first))[:, None]
    keys = (lag[first, second] + row_offsets).ravel()
    difference = (values[first] - values[second]).ravel()
    pair_count = np.bincount(keys, minlength=width * len(first))
    half_squares = np.bincount(keys, difference**2 / 2, minlength=width * len(first))
    return np.array([pair_count, half_squares], dtype=float).reshape(2, -1, width)[..., :-1]


def _lag_of_each_pair(sites: Sites, lags: Lags, feedback: Feedback) -> np.ndarray:
    """A symmetric matrix, with ``len(lags)`` for a site and itself or a pair that is too far."""
    pairs = Pairs(sites.lonlat, lags)
    lag = np.full((len(sites), len(sites)), len(lags), np.int16)
    for strip in feedback.each(pairs.strips):
        for tile in pairs.tiles(strip):
            lag[np.ix_(tile.rows, tile.columns)] = np.minimum(tile.lag, len(lags))
    return np.minimum(lag, lag.T)


def _groups(site_count: int, size: int, seed: int | None) -> Iterator[Iterable[int]]:
    """Every group of ``size`` rows; or, with a seed, random ones without end."""
    if seed is None:
        return combinations(range(site_count), size)
    generator = np.random.default_rng(seed)
    return (order[:size] for order in map(generator.permutation, repeat(site_count)))

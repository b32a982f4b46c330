"""Any raster or polygon attribute at sites."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.columns import column, key, labels
from ..core.errors import SoilingError, counted, listed
from ..core.feedback import LOGGED, Feedback
from ..core.files import RasterFile
from ..core.fill_values import HUGE, is_fill, may_be_fill
from ..core.messages import Message, ParameterId, Remedy
from ..geodesy.datasets import variables
from ..geodesy.sampling import Raster, open_raster
from ..geodesy.zones import Zones
from ..readers.attribute_tables import attribute_table
from ..readers.rasters import mean_over_time, values_in_time
from ..readers.time_axis import time_steps
from ..sites.targets import OUTSIDE, Targets
from . import options
from .site_classes import classes_in_raster, classes_in_zones, codes_seen


def layer_values(
    sites: gpd.GeoDataFrame,
    *,
    name: str | None = None,
    raster: RasterFile | None = None,
    band: int = options.BAND.default,
    variable: str | None = None,
    over_time: str = options.OVER_TIME.default,
    polygons: gpd.GeoDataFrame | None = None,
    field: str | None = None,
    legend: tuple[pd.Series, pd.Series] | None = None,
    matches: Sequence[str] | None = None,
    feedback: Feedback = LOGGED,
) -> pd.DataFrame:
    """The value at each site, in the source's own unit, as the field ``name``.

    ``variable`` picks one of a NetCDF file's. If the bands are time steps, ``over_time`` is
    ``band`` for that one alone, or ``mean`` for the mean of all at its level.

    ``legend`` (codes and their labels) adds ``<name>_label``. ``matches`` adds ``<name>_binary``:
    1 where the value or its label is one of them.

    A site's boundary gets the commonest class inside it, or a quantity's value at a point inside.
    Values are classes if they are words, or have a legend, matches, palette or attribute table.
    """
    check_one_source(raster, polygons, "POLYGONS")
    targets = Targets(sites, feedback)
    named_codes = {*(labels(legend[0]) if legend else ()), *(matches or ())}
    if raster:
        name = name or key(variable or raster.name)
        with open_raster(_chosen_variable(raster, variable), options.BAND.check(band)) as opened:
            values = pd.Series(_raster_values(opened, targets, over_time, named_codes), dtype=float)
    elif field:
        name = name or field
        values = _polygon_values(polygons, column(polygons, field), targets, named_codes)
    else:
        raise SoilingError(Message("{FIELD} is empty. Choose the polygons' attribute to take."))
    targets.warn_unknown(values, name, OUTSIDE)
    table = pd.DataFrame({name: values})
    words = pd.Series(labels(values), dtype=object)
    if legend:
        codes, code_labels = map(labels, legend)
        words = words.map(dict(zip(codes, code_labels))).astype(object)
        table[f"{name}_label"] = words
        targets.warn_unknown(words[values.notna()], f"{name}_label", "the legend lacks the value")
    if matches:
        table[f"{name}_binary"] = _matched(values, words, matches, feedback)
    return targets.table(table)


def check_one_source(raster: object, polygons: object, parameter: str) -> None:
    if (raster is None) == (polygons is None):
        raise SoilingError(
            Message("Give either {RASTER} or {}, and not both.", ParameterId(parameter))
        )


def _chosen_variable(file: RasterFile, name: str | None) -> RasterFile:
    by_name = variables(file)
    if not name and len(by_name) < 2:
        return file
    in_any_case = {known.lower(): variable for known, variable in by_name.items()}
    if name and (chosen := by_name.get(name) or in_any_case.get(name.lower())):
        return chosen
    cause = f"has no variable '{name}'" if name else "holds several variables"
    raise SoilingError(
        f"{file.name} {cause}." + Remedy("Set {VARIABLE} to one of: {}.", listed(by_name, 30))
    )


def _raster_values(
    raster: Raster, targets: Targets, over_time: str, named_codes: set
) -> Sequence[float | None] | np.ndarray:
    feedback, name, steps = targets.feedback, raster.file.name, time_steps(raster)
    if raster.subject.unit:
        feedback.info(f"The values are in {raster.subject.unit}, as {name} states.")
    if options.OVER_TIME.check(over_time) == "mean":
        if steps is None and raster.dataset.count > 1:
            raise SoilingError(
                f"The bands of {name} do not say that they are time steps."
                + Remedy("Set {OVER_TIME} to band.")
            )
        if steps is not None:
            feedback.info(f"Taking the mean of {name}'s {steps}.")
            values = values_in_time(raster, targets.lonlat, steps.bands, feedback)
            return mean_over_time(values, name, feedback)
    elif steps is not None and len(steps.bands) > 1:
        feedback.warn(
            f"{name} has {steps}, and only band {raster.band} is read."
            + Remedy("Set {OVER_TIME} to mean for the mean of them all, or {BAND} for another.")
        )
    elif raster.dataset.count > 1:
        feedback.info(
            f"Reading band {raster.band} of {raster.dataset.count:,}"
            + Remedy("; {BAND} chooses it.")
        )
    if not (named_codes or _holds_classes(raster, feedback)):
        return raster.at(targets.lonlat, feedback)

    seen = np.array(sorted(codes_seen(raster, targets.lonlat)))

    @functools.cache
    def class_of(code: float) -> float | None:
        return None if _is_unnamed_fill(code, seen, named_codes, name, feedback) else code

    return classes_in_raster(raster, targets, class_of, feedback)


def _holds_classes(raster: Raster, feedback: Feedback) -> bool:
    has_palette = raster.dataset.palette(raster.band) is not None
    return has_palette or attribute_table(raster.file, feedback, raster.band) is not None


def _polygon_values(
    polygons: gpd.GeoDataFrame, cells: pd.Series, targets: Targets, named_codes: set
) -> pd.Series:
    """The value of the first polygon over each site that has one."""
    zones = Zones(polygons, "polygon")
    cells = cells.reset_index(drop=True)
    numbers = pd.to_numeric(pd.Series(labels(cells)), errors="coerce").to_numpy(float)
    cells = _without_fills(cells, numbers, named_codes, targets.feedback)
    site, row = zones.rows_at(targets.lonlat)
    hits = pd.Series(cells.to_numpy()[row], index=site).dropna()
    if count := int((hits.groupby(level=0).nunique() > 1).sum()):
        targets.feedback.warn(
            f"{counted(count, 'site')} in overlapping polygons that differ; the first counts."
        )
    are_words = np.isnan(numbers[cells.notna()]).any()
    if not (targets.boundaries() and (named_codes or are_words)):
        return hits[~hits.index.duplicated()].reindex(range(len(targets)))
    ranks = np.argsort(cells.isna().to_numpy(), kind="stable").argsort()
    classes = cells.astype(object).where(cells.notna(), None).tolist()
    return pd.Series(classes_in_zones(zones, classes, ranks, targets))


def _without_fills(
    cells: pd.Series, numbers: np.ndarray, named_codes: set, feedback: Feedback
) -> pd.Series:
    holds_floats = cells.dtype.kind == "f"
    missing = holds_floats & (np.abs(numbers) >= HUGE)
    for code in np.unique(numbers[may_be_fill(numbers)]):
        if _is_unnamed_fill(code, numbers, named_codes, f"The field '{cells.name}'", feedback):
            missing |= numbers == code
    return cells.mask(missing)


def _is_unnamed_fill(
    code: float, others: np.ndarray, named_codes: set, source: str, feedback: Feedback
) -> bool:
    """A code that the legend or the matches name is a class, even if it is 999."""
    suspect = may_be_fill(code) and f"{code:.12g}" not in named_codes
    return bool(suspect) and is_fill(code, others, source, feedback)


def _matched(
    values: pd.Series, words: pd.Series, matches: Sequence[str], feedback: Feedback
) -> pd.Series:
    """1 where a value or its label is among ``matches``, 0 where not, and NULL without a value."""
    wanted = {match.casefold() for match in matches}
    site_texts = [{str(text).casefold() for text in pair} for pair in zip(labels(values), words)]
    if unused := sorted(wanted.difference(*site_texts)):
        feedback.info(f"No site has {listed(unused)}.")
    return pd.Series([bool(wanted & texts) for texts in site_texts], dtype="Int64").mask(
        values.isna()
    )

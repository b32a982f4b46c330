"""What to warn of at each candidate."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.errors import counted, listed
from ..core.parameter_ids import without_advice
from ..estimation.evidence import FEWEST_TESTS, MODEL_ONLY, NO_EVIDENCE, SIMILAR, SUPPORTED
from ..estimation.options import MEASURED_KM
from ..geodesy.ellipsoid import cartesian_km
from ..geodesy.neighbours import Neighbours
from ..physical import FAR_STATION_KM
from ..physical.air import FITTED_PM25, WHERE_TO_GET_PM
from ..physical.calendar import Washes
from ..physical.options import CAP_PCT
from ..physical.rain import each_record, record_caution
from ..predictors.particulates import FAR_KM
from ..sites.targets import Targets
from ..weather.daily_records import SiteRain
from . import misplaced, nrel
from .answers import Assessor
from .conditions import DRYNESS
from .estimators import SIMILAR_KM
from .measurements import Measurements

_FAR_OFF, _NOTABLE_POINTS = 2, 1  # the model is far off by so many times, and points too
# A site's warnings reach a candidate if it has this share of the weight among the nearest sites,
# by inverse squared distance. Distances under the last figure count alike.
_NOTABLE_WEIGHT, _WEIGHED_SITES, _SAME_WEIGHT_KM = 0.05, 12, 10
_MOST_NOTES = 3  # different texts per candidate; the report has them all
_NOTABLE_CUT = 0.2  # the share of the loss that the cap must remove to be warned of
_NO_FIGURE = "There is no figure: the measured sites are too far, and may be in another climate."


class Caution(NamedTuple):
    """``text`` goes into the output and the report, whose reader has no parameters to set."""

    concerned: Any  # a mask of the placed candidates, or their numbers
    text: str
    advice: str = ""  # for the log alone


def cautions_by_row(
    assessor: Assessor,
    known: pd.DataFrame,
    targets: Targets,
    names: list[str],
    *,
    rain: SiteRain | None,
    washes: Washes,
    may_add_nrel: bool,
) -> list[list[str]]:
    """The cautions of each row of the candidates. The log gets each once, with their names.

    ``known`` is ``fields.all_that_is_known``.
    """
    texts: list[list[str]] = [[] for _ in names]
    lonlat = targets.lonlat
    for caution in (
        *_of_place(assessor, known, lonlat),
        *_of_missing_figures(known),
        *_of_evidence(assessor, known),
        *_of_weighty_sites(assessor.measured, known, lonlat),
        *_of_unused_sites(assessor.measured, known, lonlat, may_add_nrel),
        *_of_figure(known),
        *_of_unused_inputs(assessor, known),
        *_of_air(known),
        *_of_rain(rain, known),
        *_of_washes(rain, known, washes),
    ):
        rows = targets.rows[np.asarray(caution.concerned)]
        if not len(rows):
            continue
        named = listed(names[row] for row in rows)
        message = f"{caution.text} {caution.advice}".strip()
        targets.feedback.warn(f"{counted(len(rows), 'candidate')} ({named}): {message}")
        if caution.text:
            for_the_reader = without_advice(caution.text)
            for row in rows:
                texts[row].append(for_the_reader)
    return texts


def _of_place(assessor: Assessor, known: pd.DataFrame, lonlat: np.ndarray) -> Iterator[Caution]:
    at_sea = known.nearest_km.to_numpy() > misplaced.OFFSHORE_KM  # a site shows that there is land
    at_sea[at_sea] = misplaced.is_at_sea(lonlat[at_sea])
    yield Caution(
        at_sea,
        "The site seems to be at sea, unless it is on a small island. Check its coordinates.",
    )
    places = lonlat, assessor.measured.sites.lonlat, assessor.model.practical_range_km
    yield Caution(
        ~known.in_range & misplaced.is_near_if_swapped(*places),
        "Its longitude and latitude may be swapped: the other way round, it would lie among the "
        "measured sites.",
    )
    # Much of China mirrors the United States, so this is too weak a sign for the report.
    yield Caution(
        ~known.in_range & misplaced.is_near_if_mirrored(*places),
        text="",
        advice="The longitude is east of Greenwich. If the site is among the measured ones, in the "
        "west, it lacks a minus sign.",
    )


def _of_missing_figures(known: pd.DataFrame) -> Iterator[Caution]:
    unanswered = known.evidence == NO_EVIDENCE
    has_rain = _has_rain(known)
    has_air = known.model_pm25.notna()
    yield Caution(
        unanswered & ~has_rain & ~has_air,
        f"{_NO_FIGURE} A year or more of daily rain and the annual mean of PM2.5 would give one.",
        advice=f"{WHERE_TO_GET_PM} Give WEATHER, and MONITORS, PM_RASTER or PM25.",
    )
    yield Caution(
        unanswered & ~has_rain & has_air,
        f"{_NO_FIGURE} Only the rain is missing here: a year or more of daily values.",
        advice="Give WEATHER from near the site.",
    )
    yield Caution(
        unanswered & has_rain & ~has_air,
        f"{_NO_FIGURE} Only PM2.5 is missing here: its annual mean.",
        advice=f"{WHERE_TO_GET_PM} Give MONITORS, PM_RASTER or PM25.",
    )


def _of_evidence(assessor: Assessor, known: pd.DataFrame) -> Iterator[Caution]:
    unvalidated = "The physical model is unvalidated here, and may be several times off."
    published = "its errors at twelve published soiling rates from outside the US"
    is_model_only = known.evidence == MODEL_ONLY
    yield Caution(
        is_model_only & (known.method == "model"),
        f"{unvalidated} The interval and P90 rest on {published}. One local measurement would "
        "correct it.",
    )
    yield Caution(
        is_model_only & (known.method == "scaled"),
        f"{unvalidated} The measured sites that correct it are far away, or have other rain or "
        f"air. The interval and P90 rest on those, and on {published}.",
    )
    yield Caution(
        known.evidence == SIMILAR,
        f"No measurement is near: the figure rests on sites over {MEASURED_KM} km away.",
    )
    are_few = len(assessor.measured.sites) < FEWEST_TESTS
    has_nrels_width = np.where(known.method == "scaled", are_few, assessor.borrows_variogram)
    yield Caution(
        known.evidence.isin(SUPPORTED) & has_nrels_width,
        "The measurements are too few, or too alike, to give an interval of their own. This one "
        "takes its width from NREL's US sites, and is untested here.",
    )


def _of_weighty_sites(
    measured: Measurements, known: pd.DataFrame, lonlat: np.ndarray
) -> Iterator[Caution]:
    """The notes that the measurements came with, and the remarks on how they were read."""
    sites = measured.sites
    notes = np.full(len(sites), "") if sites.notes is None else sites.notes
    texts = [f"{remark} {note}".strip() for remark, note in zip(measured.about.remark, notes)]
    if not any(texts):
        return
    count = min(_WEIGHED_SITES, len(sites))
    km, nearest = Neighbours(sites.lonlat).closest(cartesian_km(lonlat), count)
    weights = np.maximum(km, _SAME_WEIGHT_KM) ** -2.0
    weights /= weights.sum(axis=1, keepdims=True)
    concerned: dict[str, list[int]] = {}
    for row in np.flatnonzero(known.method.notna() & (known.method != "model")).tolist():
        sharing: dict[str, list[int]] = {}
        for rank in range(count):
            sharing.setdefault(texts[nearest[row, rank]], []).append(rank)
        sharing.pop("", None)
        notable = [text for text in sharing if weights[row, sharing[text]].sum() >= _NOTABLE_WEIGHT]
        for text in notable[:_MOST_NOTES]:
            ids = sorted(map(str, sites.ids[nearest[row, sharing[text]]]))
            concerned.setdefault(f"It rests on {_sites_named(ids)}: {text}", []).append(row)
    for text, rows in concerned.items():
        yield Caution(rows, text)


def _of_unused_sites(
    measured: Measurements, known: pd.DataFrame, lonlat: np.ndarray, may_add_nrel: bool
) -> Iterator[Caution]:
    """Sites that are nearer than any that was used."""
    within_km = np.minimum(known.nearest_km.to_numpy() - 1, SIMILAR_KM)
    if len(left_out := measured.left_out):
        nearest, km = Neighbours(left_out[["lon", "lat"]].to_numpy()).nearest(lonlat)
        is_nearer = km < within_km
        for site in left_out.iloc[np.unique(nearest[is_nearer])].itertuples():
            is_its_nearest = left_out.index[nearest] == site.Index
            text = f"{_sites_named([site.name])} is nearer, but is left out: {site.remark}"
            yield Caution(is_nearer & is_its_nearest, text[0].upper() + text[1:])
    if may_add_nrel:
        _, km = Neighbours(nrel.all_sites().lonlat).nearest(lonlat)
        yield Caution(
            km < within_km,
            "One of NREL's measured sites is nearer than any that was used.",
            advice="Turn on ADD_NREL to use them too.",
        )


def _sites_named(ids: list[str]) -> str:
    return f"the measured site{'s' * (len(ids) > 1)} {listed(ids)}"


def _of_figure(known: pd.DataFrame) -> Iterator[Caution]:
    yield Caution(
        known.extrapolated,
        "Its rain, air or other predictors lie outside the measured sites' range, so the estimate "
        "is extrapolated.",
    )
    matters = (known.loss_pct - known.model_loss_pct).abs() > _NOTABLE_POINTS
    for is_far_off, words in [
        (known.model_factor > _FAR_OFF, "more than double"),
        (known.model_factor < 1 / _FAR_OFF, "more than halve"),
    ]:
        text = f"The measurements {words} the physical model's soiling rate."
        yield Caution(is_far_off & matters, text)
    is_modelled = known.method.isin(["scaled", "model"])
    is_cut = is_modelled & (known.loss_pct < (1 - _NOTABLE_CUT) * known.uncapped_loss_pct)
    yield Caution(
        is_cut | (known.p90_loss_pct >= CAP_PCT.default),
        f"No day's loss passes the cap of {CAP_PCT.default:g}%, which lowers these figures and "
        "narrows the interval. The real loss without washes may be higher.",
    )


def _of_unused_inputs(assessor: Assessor, known: pd.DataFrame) -> Iterator[Caution]:
    """A candidate with no rain record of its own is told of that by ``_of_rain``."""
    has_air = known.model_pm25.notna().any()
    for way, has_rain in product(assessor.used, (True, False)):
        given = {"rain": has_rain, "PM2.5": has_air}
        if unused := [name for name in way.unused if given[name]]:
            takes_way = known.method.notna() & (known.predictors.fillna("") == way.label)
            yield Caution(
                takes_way & (_has_rain(known) == has_rain),
                f"The {' and '.join(unused)} {'are' if len(unused) > 1 else 'is'} not used to "
                "compare this site with the measured ones. That needs a year of rain and PM2.5, "
                "both here and at the nearest of them.",
            )


def _has_rain(known: pd.DataFrame) -> pd.Series:
    return known.reindex(columns=[DRYNESS])[DRYNESS].notna()


def _of_air(known: pd.DataFrame) -> Iterator[Caution]:
    low, high = FITTED_PM25
    yield Caution(
        (known.evidence == MODEL_ONLY) & ~known.model_pm25.between(low, high),
        f"PM2.5 is outside the {low:g} to {high:g} µg/m³ that the model was fitted to.",
    )
    if "pm25_nearest_km" in known:
        yield Caution(
            (known.source == "monitors") & (known.pm25_nearest_km > FAR_KM),
            f"The nearest PM2.5 monitor is over {FAR_KM} km away.",
        )


def _of_rain(rain: SiteRain | None, known: pd.DataFrame) -> Iterator[Caution]:
    if rain is None:
        return
    answered = known.evidence != NO_EVIDENCE
    has_record = rain.index >= 0
    is_used = _has_rain(known)
    yield Caution(
        answered & ~has_record,
        "No rain station is near enough, so there are no monthly losses.",
        advice="Add one to WEATHER, or raise MAX_KM.",
    )
    yield Caution(has_record & ~is_used, "The rain record lacks a calendar month, and is not used.")
    yield Caution(
        answered & (rain.km > FAR_STATION_KM),
        f"The rain station is over {FAR_STATION_KM:g} km away.",
    )
    faults = np.full(len(known), None)
    for record, rows in each_record(rain):
        faults[rows] = record_caution(record)
    for fault in dict.fromkeys(filter(None, faults)):
        yield Caution(is_used & (faults == fault), f"The weather {fault}.")


def _of_washes(rain: SiteRain | None, known: pd.DataFrame, washes: Washes) -> Iterator[Caution]:
    answered = known.evidence != NO_EVIDENCE
    if rain is None:
        yield Caution(
            answered & bool(washes),
            "The washes are not counted, since that needs daily rain.",
            advice="Give WEATHER.",
        )
        return
    misses_some = np.zeros(len(known), bool)
    for record, rows in each_record(rain):
        misses_some[rows] = bool(washes.days_outside(record))
    yield Caution(
        answered & misses_some,
        "Washes that are dated outside the years of the rain record are not counted.",
        advice="For a wash in every year, give WASH_DATES only month and day, such as 06-15.",
    )

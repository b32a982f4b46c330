"""What to warn of at each candidate."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.errors import counted, listed
from ..estimation.evidence import MEASURED, MODEL_ONLY, NO_EVIDENCE
from ..physical import FAR_STATION_KM
from ..physical.air import FITTED_PM25, WHERE_TO_GET_PM
from ..physical.rain import each_record, record_caution
from ..predictors.particulates import FAR_KM
from ..targets import Targets
from . import misplaced
from .answers import Answers
from .conditions import DRYNESS, model_column

_FAR_OFF = 2  # times
_NO_FIGURE = (
    "There is no figure: the measured sites are too far, and may be in another climate. Two inputs "
    "would give one: a year or more of daily rain, and the annual mean of PM2.5."
)


class Caution(NamedTuple):
    """``text`` goes into the output and the report, whose reader has no parameters to set."""

    concerned: Any  # a mask of the placed candidates
    text: str
    advice: str = ""  # for the log alone


def cautions_by_row(
    answers: Answers,
    known: pd.DataFrame,
    targets: Targets,
    names: list[str],
    *,
    borrows_variogram: bool,
) -> list[list[str]]:
    """The cautions of each row of the candidates. The log gets each once, with their names.

    ``known`` is ``Answers.known()``.
    """
    texts: list[list[str]] = [[] for _ in names]
    for caution in (
        *_of_place(answers),
        *_of_missing_figures(known),
        *_of_evidence(answers, known, borrows_variogram),
        *_of_the_models_error(answers, known),
        *_of_air(known),
        *_of_rain(answers, known),
    ):
        rows = targets.rows[np.asarray(caution.concerned)]
        if not len(rows):
            continue
        named = listed(names[row] for row in rows)
        message = f"{caution.text} {caution.advice}".strip()
        targets.feedback.warn(f"{counted(len(rows), 'candidate')} ({named}): {message}")
        for row in rows if caution.text else ():
            texts[row].append(caution.text)
    return texts


def _of_place(answers: Answers) -> Iterator[Caution]:
    at_sea = answers.km > misplaced.OFFSHORE_KM  # a measured site nearby shows that there is land
    at_sea[at_sea] = misplaced.is_at_sea(answers.lonlat[at_sea])
    yield Caution(
        at_sea,
        "The site seems to be at sea, unless it is on a small island. Check its coordinates.",
    )
    places = answers.lonlat, answers.sites.lonlat, answers.model.practical_range_km
    yield Caution(
        ~answers.in_range & misplaced.is_near_if_swapped(*places),
        "Its longitude and latitude may be swapped: the other way round, it would lie among the "
        "measured sites.",
    )
    # Much of China mirrors the United States, so this is too weak a sign for the report.
    yield Caution(
        ~answers.in_range & misplaced.is_near_if_mirrored(*places),
        text="",
        advice="The longitude is east of Greenwich. If the site is among the measured ones, in the "
        "west, it lacks a minus sign.",
    )


def _of_missing_figures(known: pd.DataFrame) -> Iterator[Caution]:
    unanswered = known.evidence == NO_EVIDENCE
    has_rain = known[DRYNESS].notna() if DRYNESS in known else np.zeros(len(known), bool)
    has_air = known.model_pm25.notna()
    yield Caution(
        unanswered & ~has_rain & ~has_air,
        f"{_NO_FIGURE} {WHERE_TO_GET_PM}",
        advice="Give WEATHER, and MONITORS, PM_RASTER or PM25.",
    )
    yield Caution(
        unanswered & ~has_rain & has_air,
        f"{_NO_FIGURE} Only the rain is missing here.",
        advice="Give WEATHER from near the site.",
    )
    yield Caution(
        unanswered & has_rain & ~has_air,
        f"{_NO_FIGURE} Only PM2.5 is missing here. {WHERE_TO_GET_PM}",
        advice="Give MONITORS, PM_RASTER or PM25.",
    )


def _of_evidence(
    answers: Answers, known: pd.DataFrame, borrows_variogram: bool
) -> Iterator[Caution]:
    yield Caution(
        known.evidence == MODEL_ONLY,
        "The physical model is unvalidated here, and may be several times off. Its loss has no "
        "interval and no P90. One local measurement would scale it.",
    )
    has_borrowed_width = (known.method == "scaled") | borrows_variogram
    yield Caution(
        (known.evidence == MEASURED) & has_borrowed_width,
        "The measurements are too few, or too alike, to give an interval of their own. This one "
        "takes its width from NREL's US sites, and is untested here.",
    )
    yield Caution(
        known.extrapolated,
        "A predictor is outside the measured sites' range, so the estimate is extrapolated.",
    )
    has_rain_or_air = bool(answers.conditions.sources) or DRYNESS in known
    if has_rain_or_air and not answers.settings.predictors:
        yield Caution(
            known.method == "kriging",
            "Rain and PM are not used in this estimate: the site or its nearest measured sites "
            "lack them, or they do not differ between the measured sites.",
        )


def _of_the_models_error(answers: Answers, known: pd.DataFrame) -> Iterator[Caution]:
    by_the_model = known.method == "model"
    for source in known.source[by_the_model].unique():
        modelled = answers.conditions.measured[model_column(source)].to_numpy()
        comparable = np.isfinite(modelled)
        measured_sum = np.sum(100 - answers.sites.values[comparable])
        if measured_sum <= 0:
            continue
        factor = modelled[comparable].sum() / measured_sum
        if not 1 / _FAR_OFF < factor < _FAR_OFF:
            yield Caution(
                by_the_model & (known.source == source),
                f"At the measured sites, the model gives {factor:.2g} times their loss.",
            )


def _of_air(known: pd.DataFrame) -> Iterator[Caution]:
    low, high = FITTED_PM25
    yield Caution(
        (known.method == "model") & ~known.model_pm25.between(low, high),
        f"PM2.5 is outside the {low:g} to {high:g} µg/m³ that the model was fitted to.",
    )
    if "pm25_nearest_km" in known:
        yield Caution(
            (known.source == "monitors") & (known.pm25_nearest_km > FAR_KM),
            f"The nearest PM2.5 monitor is over {FAR_KM} km away.",
        )


def _of_rain(answers: Answers, known: pd.DataFrame) -> Iterator[Caution]:
    rain = answers.conditions.rain
    if rain is None:
        return
    answered = known.evidence != NO_EVIDENCE
    has_record = rain.index >= 0
    is_used = known[DRYNESS].notna()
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

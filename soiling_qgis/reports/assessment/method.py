"""The method, what it leaves out, and the sources that this assessment used."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ... import atlas
from ...assessment import bundled_sites
from ...assessment.correction import LOCAL, REGIONAL_KM
from ...assessment.result import Assessment
from ...core.errors import listed
from ...physical.air import MOST_PM25, RATE_PER_PM25
from ...physical.kimber import POWER_THRESHOLD_FACTOR
from ...physical.options import CAP_PCT, THRESHOLD_MM
from ...physical.years import ATLAS_YEARS
from .. import SOURCES
from ..maps import BASE_MAP_CREDIT
from ..page import Page

_KIMBER = (
    "Kimber, A., Mitchell, L., Nogradi, S. and Wenger, H. (2006). The effect of soiling on large "
    "grid-connected photovoltaic systems in California and the Southwest region of the United "
    "States. IEEE 4th World Conference on Photovoltaic Energy Conversion, "
    "doi:10.1109/WCPEC.2006.279690. Cited after pvlib's documentation of the model."
)
_ACAG = (
    "Satellite PM2.5: Atmospheric Composition Analysis Group (ACAG), Washington University in St. "
    "Louis, under CC BY 4.0."
)


def add_method(page: Page, assessment: Assessment) -> None:
    page.heading("Method")
    page.heading("The physical model", level=3)
    page.paragraph(_physical_model(assessment))
    page.heading("P50 to P99", level=3)
    page.paragraph(
        "The long-term figures hold the uncertainty of the site's own soiling rate. The expected "
        "loss is a mean, so it differs from the P50. Fewer years add the variation of the rain "
        "between years, as a lognormal factor on the dirt. That variation is the atlas's. Where a "
        f"rain record is given, its own years take over, and count half once there are "
        f"{ATLAS_YEARS + 1}. Years are taken to be independent, and the dust in the air to be the "
        "same in each. A record's worst year is at the expected rate, and so is no P90."
    )
    page.heading("What is left out", level=3)
    sentences = [
        "Snow is left out, and so is any soiling that neither rain nor a wash removes. A wash is "
        "taken to remove all dirt."
    ]
    if assessment.assessor.measured.is_nrel.any():
        sentences.append(
            "NREL's values include whatever cleaning each site had, which its map does not state. "
            "They are taken as losses without washes, so a plant that is never washed may lose "
            "more."
        )
    page.paragraph(" ".join(sentences))


def add_sources(page: Page, assessment: Assessment, inputs: Mapping[str, str]) -> None:
    measured = assessment.assessor.measured
    credits = [_KIMBER, SOURCES["predictors"], SOURCES["uncertainty"]]
    # Even where NREL's sites correct nothing, the model's rate was fitted to them.
    credits += [SOURCES["nrel"], *atlas.SOURCES, *_rain_records(assessment)]
    shown = measured.sites.ids[measured.is_published & assessment.is_shown]
    for station in bundled_sites.stations_abroad().itertuples():
        if station.name in shown:
            credits.append(f"{station.name}: {station.source}.")
    if "ACAG" in inputs.get("PM2.5 raster", ""):
        credits.append(_ACAG)
    page.heading("Sources")
    page.bullets([*credits, BASE_MAP_CREDIT])


def _rain_records(assessment: Assessment) -> list[str]:
    """The period of each record that has a share in some candidate's rain."""
    stations: dict[str, set[str]] = {}
    for served in assessment.portfolio.rain.climates.gauges:
        record = served.gauge.record
        first, last = record.trimmed.days[[0, -1]].astype(np.dtype("datetime64[D]"))
        period = "of a typical year" if record.typical_year else f"from {first} to {last}"
        source = "NASA POWER's daily rain" if record.from_power else "The given rain"
        stations.setdefault(f"{source}, {period}", set()).add(record.station or "one station")
    return [f"{text}: {listed(sorted(names))}." for text, names in sorted(stations.items())][:20]


def _physical_model(assessment: Assessment) -> str:
    sentences = [
        "This is Kimber's model, with no grace period. The loss grows by the same amount each day, "
        f"up to {CAP_PCT.default:g}%, and returns to 0 on a day with over "
        f"{THRESHOLD_MM.default:g} mm of rain. A year with no such day is taken to end in a wash."
    ]
    if any(record.from_power for record in assessment.rain_records.values()):
        sentences.append(
            "NASA POWER has more days of light rain than a gauge, so its threshold is "
            f"{POWER_THRESHOLD_FACTOR * THRESHOLD_MM.default:g} mm."
        )
    sentences.append(
        f"Before any correction, the rate is {RATE_PER_PM25:g} points a day per µg/m³ of PM2.5, up "
        f"to {MOST_PM25:g} µg/m³. That is fitted to NREL's US sites, and unvalidated elsewhere. "
        "Where no rain record or PM2.5 was given nearby, they are those of the bundled atlas. "
        "Measurements correct the model by kriging, which is a weighted mean of its errors at the "
        f"measured sites. One site corrects its district, up to about {LOCAL.range_km:g} km. Many "
        f"that agree also set their region's level, and none reaches past {REGIONAL_KM:,} km."
    )
    return " ".join(sentences)

"""A user's notes and names are never edited, whatever parameters they seem to name."""

import numpy as np
import pandas as pd
import pytest
from field_support import site_row, station

from soiling_qgis.commands.console import Wording
from soiling_qgis.core.cautions import note_warnings, row_notes
from soiling_qgis.core.feedback import Feedback
from soiling_qgis.core.messages import Message, Remedy, cause_of, message_of
from soiling_qgis.timeseries.reading.site_series import SiteSeries
from soiling_qgis.timeseries.stations.metrics import StationAnalysis

NOTES = [
    "Checked in May. Sensor REF_2 was broken for 200 days, so the loss is too low",
    "Fine; set UNITS aside. Use WEATHER from the NORTH_FIELD: check MAX_KM.",
    "It's “odd”. We ran 'Import sites' with --pm25 and 'Tilt' (TILT).\nSee MODEL.",
    "A stray ” mark. Give FIELD a look.",
    "Braces {UNITS}, {} and {0:g}, and a stray }.",
]
NAMES = ["NORTH_FIELD", "MODEL", "St. Mary (STATE)", "WEATHER"]


def as_each_front_end_shows(message):
    return [
        message_of(message).shown(lambda id: f"'Label' ({id})"),
        Wording().warning(message),
        Wording().error(message),
        cause_of(message),
    ]


@pytest.mark.parametrize("note", NOTES)
@pytest.mark.parametrize("field", ["notes", "site_notes", "cautions"])
def test_a_layers_note_reaches_every_reader_whole(field, note):
    (warning,) = note_warnings(["NORTH_FIELD"], row_notes(pd.DataFrame({field: [note]})))
    assert as_each_front_end_shows(warning) == [f"Noted at 1 site (NORTH_FIELD): {note}"] * 4
    assert not message_of(warning).parameters


@pytest.mark.parametrize("note", NOTES)
def test_our_own_words_round_a_note_are_still_rewritten(note):
    message = Message("{UNITS} is odd. The site says: “{}”.", note) + Remedy("Set {RAIN_UNITS}.")
    assert (
        Wording().warning(message) == f"--units is odd. The site says: “{note}”. Set --rain-units."
    )
    assert cause_of(message) == f"UNITS is odd. The site says: “{note}”."


@pytest.mark.parametrize(
    "form", ["At {}: ", "Left out {}: ", "4 candidates ({}): ", "4 sites ({}): "]
)
def test_sites_names_are_no_parameters(form):
    opening = form.format(", ".join(NAMES))
    message = f"{opening}It is far." + Remedy("Set {MAX_KM}.")
    for shown in as_each_front_end_shows(message):
        assert shown.startswith(f"{opening}It is far.")
    assert Wording().warning(message).endswith("Set --max-km.")


@pytest.mark.parametrize(
    "message", ["It rests on the measured sites MODEL, WEATHER: far.", "Far. NORTH_FIELD is odd."]
)
def test_a_name_inside_a_sentence_is_no_parameter(message):
    assert Wording().warning(message) == message


def test_our_own_notes_hold_no_advice_but_the_log_does():
    table = (
        station(np.linspace(96, 90, 40), rain_days=[]).assign(ghi_wm2=500).drop(columns="poa_wm2")
    )
    warned = []
    sites = (
        StationAnalysis(SiteSeries(table, feedback=Feedback(warn=warned.append))).metrics().sites
    )
    for advice in "BASELINE_PCT", "TILT":
        assert advice in " ".join(warned) and advice not in sites.notes[0]
    assert "The GHI is not used." in sites.notes[0] and "is at best 96.0%" in sites.notes[0]


def test_a_reason_from_the_step_before_is_passed_on_whole():
    failed = pd.DataFrame({"site_id": ["A"], "date": None, "status": "failed", "reason": NOTES[1]})
    with pytest.raises(ValueError, match="step before") as refusal:
        site_row(failed)
    assert NOTES[1] in str(refusal.value)

"""A folder of answers that the panel of 0.4.0 saved opens whole, and takes new rows."""

import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from panel_support import (
    control,
    copied_months,
    opened_report,
    press_run,
    save_document,
    shown_answer,
    type_spot,
)
from test_panel import canvas, labels, panel, saved_rows  # noqa: F401

SAVED = Path(__file__).parents[1] / "data" / "released" / "answers-0.4.0"
# As that release showed them.
MONTHS = "0.51|0.55|0.75|0.54|1.83|5.26|4.04|3.57|7.00|3.29|0.54|0.49"


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(SAVED, tmp_path / "answers"))


def test_the_saved_answers_open_whole(panel, folder):  # noqa: F811
    control(panel, "folder").setFilePath(str(folder))
    sea, field = labels()
    assert sea == "At sea\nNo figure" and field.startswith("Écija, east field\n5.2% loss")
    for words in "5.2%", "2.1 to 9.3%", "7.8%", "2.8%", "3.43", "Left out 1 site", "Sep 7.0":
        assert words in shown_answer(panel)
    assert copied_months(panel)["For PVWatts API"] == MONTHS
    assert "Écija, east field" in Path(opened_report(panel)).read_text("utf-8")

    control(panel, "answers").activated.emit(2)
    assert shown_answer(panel).startswith("No figure") and "at sea" in shown_answer(panel)
    assert "At sea" in Path(opened_report(panel)).read_text("utf-8")


def test_their_reports_become_documents(panel, folder, tmp_path):  # noqa: F811
    control(panel, "folder").setFilePath(str(folder))
    save_document(panel, tmp_path / "old.odt")
    with zipfile.ZipFile(tmp_path / "old.odt") as package:
        assert "Écija, east field" in package.read("content.xml").decode()


def test_they_take_a_new_row_and_keep_their_own(panel, folder):  # noqa: F811
    before = saved_rows(folder)
    control(panel, "folder").setFilePath(str(folder))
    type_spot(panel, "36.7, -119.8")
    control(panel, "name").setText("Fresno")
    typed = {"WASH_DATES": "1 Jul", "SIZE_MW": "5", "PRICE_PER_KWH": "0.1", "YIELD_KWH_KW": "2000"}
    for name, text in {**typed, "CURRENCY": "USD"}.items():
        control(panel, name).setText(text)
    press_run(panel)

    after = saved_rows(folder)
    assert after.name.tolist() == ["At sea", "Écija, east field", "Fresno"]
    assert after.loss_pct[2] > 0 and (folder / after.report[2]).is_file()
    for name in "p50_loss_pct", "p90_one_year_pct", "washed_p90_pct", "loss_cost", "currency":
        assert after[name].notna().tolist() == [False, False, True]
    for name in before:
        for old, new in zip(before[name], after[name]):
            assert (pd.isna(old) and pd.isna(new)) or old == new, name
    for report in before.report:
        assert (folder / report).read_bytes() == (SAVED / report).read_bytes()

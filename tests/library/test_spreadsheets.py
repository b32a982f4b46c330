"""No name becomes a formula, or leaves its cell, in the files for yield tools."""

import csv

import pytest

from soiling_qgis.core.spreadsheets import as_one_cell
from soiling_qgis.physical.exports import MonthlyProfiles

FORMULAS = ['"=3+3"', "=3+3", '""=3+3', ' " +3+3"', '"@SUM(A1)', "-3+3"]


def cells_of(lines):
    """As a spreadsheet splits them."""
    return list(csv.reader(lines, delimiter="\t"))


@pytest.mark.parametrize("tool", ["PVsyst", "SAM", "PVWatts API"])
def test_a_name_is_no_formula(tmp_path, tool):
    profiles = MonthlyProfiles({name: [1.0] * 12 for name in FORMULAS}, is_single=False)
    profiles.write(tmp_path / "a.txt", tool)
    cells = sum(cells_of((tmp_path / "a.txt").read_text().splitlines()), [])
    assert [cell for cell in cells if cell[0] != "1"] == [f"'{name.strip()}" for name in FORMULAS]


@pytest.mark.parametrize("name", ['"Big sky', '"Big" sky', 'Big "sky"', "-5", "-"])
def test_another_name_comes_back_as_it_was(name):
    assert cells_of([f"{as_one_cell(name)}\tnext"]) == [[name, "next"]]

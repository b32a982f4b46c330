"""Faults of a table that must move a station's loss by no more than its noise."""

import numpy as np
import pandas as pd
import pytest
from field_support import site_row, station, true_ratio

NOISE = 0.2  # of a day's ratio, in points
pytestmark = pytest.mark.parametrize("seed", range(8))


def drawn_station(seed):
    """A station with its own interval, rate and rain; and a generator for its faults."""
    random = np.random.default_rng([seed, 1])
    rain_days = np.cumsum(random.integers(18, 36, 4))
    ratio = true_ratio(150, -random.uniform(0.05, 0.25), rain_days)
    table = station(ratio, random.choice([10, 30, 60]), NOISE, seed, rain_days)
    if seed % 2:  # some loggers run only round noon
        table = table[table.timestamp.dt.hour.isin([11, 12])].drop(columns="rain_mm")
    return table.reset_index(drop=True), random


def test_shuffling_and_repeating_rows_change_nothing(seed):
    table, random = drawn_station(seed)
    again = table.sample(frac=0.3, replace=True, random_state=seed)
    result = site_row(pd.concat([table, again]).sample(frac=1, random_state=seed))
    expected = site_row(table)
    assert (result.loss_pct, result.rate_pct_day) == pytest.approx(
        (expected.loss_pct, expected.rate_pct_day)
    )
    assert (result.repeated_rows, result.rows) == (len(again), len(table) + len(again))


def test_dropping_a_few_rows(seed):
    table, random = drawn_station(seed)
    result = site_row(table[random.random(len(table)) > 0.05])
    assert result.loss_pct == pytest.approx(site_row(table).loss_pct, abs=NOISE / 2)


def test_inserting_fill_values(seed):
    table, random = drawn_station(seed)
    filled = table.copy()
    codes = [-9999, -7999, -999, -99.9, 6999, 9999, np.nan]
    for name in table.columns[1:]:
        at = random.random(len(table)) < 0.02
        filled.loc[at, name] = random.choice(codes, at.sum())
    filled.loc[random.random(len(table)) < 0.01, ["isc_clean", "isc_soiled"]] = 9999
    assert site_row(filled).loss_pct == pytest.approx(site_row(table).loss_pct, abs=NOISE / 2)


@pytest.mark.parametrize("cell", ["isc_clean", "isc_soiled"])
def test_scaling_one_cell(seed, cell):
    table, random = drawn_station(seed)
    gain = 1 + random.choice([-1, 1]) * random.uniform(0.01, 0.1)
    result = site_row(table.assign(**{cell: table[cell] * gain}))
    assert result.loss_pct == pytest.approx(site_row(table).loss_pct, abs=NOISE)

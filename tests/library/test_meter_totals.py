"""A plant's totals so far are named as such, and not taken for the energy of each row."""

import pandas as pd
import pytest

from soiling_qgis import SoilingError
from soiling_qgis.timeseries.plants.performance import refuse_totals
from soiling_qgis.timeseries.reading.clock import Clock
from soiling_qgis.timeseries.reading.hourly import hourly
from soiling_qgis.timeseries.reading.site_series import SiteSeries


def record_of(table):
    def channels(chunk):
        cells = chunk.cells
        return {"energy": cells.energy_kwh.to_numpy(), "light": cells.insolation_kwh_m2.to_numpy()}

    (record,) = hourly(SiteSeries(table), channels, Clock()).values()
    return record


@pytest.fixture
def control(shared):
    return pd.read_csv(shared / "cases/files/plant_control.csv", parse_dates=["timestamp"])


@pytest.mark.parametrize(
    "column, named", [("energy_kwh", "energy"), ("insolation_kwh_m2", "light")]
)
@pytest.mark.parametrize("period, total", [("D", "since midnight"), ("M", "month's total so far")])
def test_a_total_so_far_is_named(control, column, named, period, total):
    if period == "M":
        control = control.resample("D", on="timestamp").sum().reset_index()
    control[column] = control[column].groupby(control.timestamp.dt.to_period(period)).cumsum()
    with pytest.raises(SoilingError, match=f"The {named} .*{total}"):
        refuse_totals(record_of(control))


def test_the_energy_of_each_row_passes_even_for_mornings_alone(control):
    assert refuse_totals(record_of(control)) is None
    assert refuse_totals(record_of(control[control.timestamp.dt.hour <= 8])) is None

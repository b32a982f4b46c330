"""A setting of a series algorithm reaches the library, or the run fails."""

from dataclasses import make_dataclass

import pandas as pd
import processing
import pytest
from qgis import core
from qgis_support import Log, frame, run


@pytest.fixture
def shaded_station(tmp_path):
    """Ten noons at a ratio of 98%. On two of them, shade leaves half the current and 90%."""
    rows = [
        {
            "time": f"2021-06-{day:02} {hour}:00",
            "isc_clean": 5.0 if day <= 2 else 10.0,
            "isc_soiled": 4.5 if day <= 2 else 9.8,
            "poa_wm2": 1000,
        }
        for day in range(1, 11)
        for hour in (11, 12)
    ]
    pd.DataFrame(rows).to_csv(tmp_path / "station.csv", index=False)
    return {"INPUT": str(tmp_path / "station.csv"), "BASELINE_PCT": 100}


@pytest.mark.parametrize(
    ("setting", "dropped_hours", "ratio_pct"),
    [({}, 4, 98), ({"MIN_CLEAN_PCT": 10}, 0, 0.8 * 98 + 0.2 * 90)],
)
def test_min_clean_pct_reaches_the_filter(shaded_station, setting, dropped_hours, ratio_pct):
    site = frame(run("stationmetrics", **shaded_station, **setting)["OUTPUT"]).iloc[0]
    assert (site.dropped_clean_hours, site.ratio_pct) == (dropped_hours, pytest.approx(ratio_pct))


def test_a_renamed_field_of_the_filters_stops_the_run(shaded_station, tmp_path, monkeypatch):
    from soiling_toolbox.soiling_qgis.timeseries.stations import daily

    defaults = vars(daily.Filters())
    defaults["least_clean_pct"] = defaults.pop("min_clean_pct")
    renamed = make_dataclass("Filters", [(name, float, value) for name, value in defaults.items()])
    monkeypatch.setattr(daily, "Filters", renamed)

    output, log = tmp_path / "metrics.csv", Log()
    parameters = {**shaded_station, "MIN_CLEAN_PCT": 10, "OUTPUT": str(output)}
    with pytest.raises(core.QgsProcessingException) as failure:
        processing.run("soiling:stationmetrics", parameters, feedback=log)
    told = f"{failure.value} {getattr(log, 'traceback', '')}"
    assert "unexpected keyword argument 'min_clean_pct'" in told and not output.exists()

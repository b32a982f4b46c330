"""The ratio of two clean cells: found, corrected, given, or admitted to be unknown."""

import numpy as np
import pandas as pd
import pytest
from baseline_support import NOISE, errors_under_real_rain
from field_support import RAIN_DAYS, analysed, dates, site_row, station, true_ratio
from support import points

from soiling_qgis import SoilingError
from soiling_qgis.timeseries.stations.cleanings import CleaningSource
from soiling_qgis.timeseries.stations.sensors import Sensors

TRUE_LOSS = 100 - true_ratio().mean()


def scaled(table, gain):
    return table.assign(isc_soiled=table.isc_soiled * gain)


@pytest.mark.parametrize("gain", [0.8, 0.96, 0.99, 1.01, 1.04, 1.5])
@pytest.mark.parametrize("told_by", ["rain", "log", "steps"])
def test_an_offset_is_corrected_high_or_low(log, gain, told_by):
    table = scaled(station(), gain)
    washes = CleaningSource(
        log=pd.DataFrame({"date": dates(RAIN_DAYS)}) if told_by == "log" else None
    )
    result = analysed(
        table if told_by == "rain" else table.drop(columns="rain_mm"), log, cleanings=washes
    )
    site = result.sites.iloc[0]
    assert (site.baseline, site.baseline_pct) == ("corrected", pytest.approx(100 * gain))
    assert (site.loss_pct, site.rate_pct_day) == pytest.approx((TRUE_LOSS, -0.15))
    assert result.days.raw_ratio_pct.tolist() == pytest.approx(gain * true_ratio())
    assert f"{100 * gain:.2f}%" in log.warnings[0] and f"{100 * gain:.2f}%" in site.notes


def test_the_baseline_can_be_given_or_turned_off():
    table = scaled(station(), 0.95)
    off = site_row(table, sensors=Sensors(baseline_pct=100))
    assert (off.baseline, off.ratio_pct) == ("given", pytest.approx(0.95 * true_ratio().mean()))
    own = points([(0, 0)], site_id=["A"], baseline_pct=["95"])
    by_site = site_row(table, sites=own, sensors=Sensors(baseline_pct=100))
    assert by_site.loss_pct == pytest.approx(TRUE_LOSS)
    assert "in percent" in site_row(table, sites=own.assign(baseline_pct=0.95)).reason
    with pytest.raises(SoilingError, match="BASELINE_PCT is 0.95. Give a number from 20 to 200"):
        Sensors(baseline_pct=0.95)


@pytest.mark.parametrize(
    "ratio",
    [
        true_ratio(residue=2.0),
        true_ratio(residue=[1, 2, 3, 4]),
        true_ratio(rate=-0.03, cleaned=[]) - 2,
        np.full(120, 96.0),
    ],
    ids=["a crust after the first weeks", "a growing crust", "no recovery", "flat"],
)
def test_dirt_that_rain_leaves_is_no_offset(log, ratio):
    site = site_row(station(ratio), log)
    assert (site.baseline, site.ratio_pct) == ("unknown", pytest.approx(ratio.mean()))
    assert "baseline cannot be told" in log.warnings[0]


def test_weak_cleanings_do_not_lower_the_baseline():
    ratio = true_ratio(residue=[0, 1.5, 0, 2])
    for gain in 1, 0.97:
        assert site_row(scaled(station(ratio), gain)).ratio_pct == pytest.approx(ratio.mean())


@pytest.mark.parametrize("lacking", [[], ["rain_mm"]])
def test_a_log_of_the_clean_cells_washes_is_not_believed(lacking):
    weekly = CleaningSource(log=pd.DataFrame({"date": dates(range(3, 120, 7))}))
    assert site_row(station().drop(columns=lacking), cleanings=weekly).loss_pct == pytest.approx(
        TRUE_LOSS
    )


@pytest.mark.parametrize("seed", range(10))
def test_noise_is_neither_an_offset_nor_a_swap(seed):
    site = site_row(station(true_ratio(rate=-0.05), 60, noise=0.4, seed=seed))
    assert site.loss_pct == pytest.approx(100 - true_ratio(rate=-0.05).mean(), abs=0.15)


@pytest.mark.parametrize("gain", [1, 1.05])
@pytest.mark.parametrize("with_rain", [True, False])
def test_swapped_cells_fail_by_name(gain, with_rain):
    table = scaled(station(noise=0.2), gain)
    table = table.rename(columns={"isc_clean": "isc_soiled", "isc_soiled": "isc_clean"})
    site = site_row(table if with_rain else table.drop(columns="rain_mm"))
    assert site.status == "failed" and "look swapped" in site.reason and np.isnan(site.loss_pct)


@pytest.mark.parametrize("gain", [1, 0.97, 1.03])
def test_stations_that_real_rain_cleans_only_in_part(shared, gain):
    errors = np.array(list(errors_under_real_rain(shared, gain)))
    assert np.isfinite(errors).mean() >= 0.9 and np.nanpercentile(errors, 95) < NOISE


def test_a_plants_index_is_sent_to_plant_soiling(log):
    table = pd.DataFrame({"date": dates(range(120)), "PR": 0.008 * true_ratio()})
    with pytest.raises(SoilingError, match="plantsoiling"):
        analysed(table, sensors=Sensors(field="PR", units="ratio"))
    site_row(table.rename(columns={"PR": "x"}), log, sensors=Sensors(field="x", units="ratio"))
    assert any("plantsoiling" in text for text in log.warnings)

"""Where a figure would surely be wrong, there is none."""

import numpy as np
import pandas as pd
import pytest
from support import points

from soiling_qgis import SoilingError
from soiling_qgis.predictors.emissions import emission_predictors
from soiling_qgis.timeseries.reading.site_series import SiteSeries
from soiling_qgis.timeseries.seasonality.study import study_seasonality


def test_an_inventory_of_another_region_counts_no_sources():
    sources = points([(-119.8, 36.7)], pm10_tons=[5.0], pm25_tons=[1.0])
    found = emission_predictors(points([(-119.8, 36.8), (-119.8, 38), (-6, 37.4)]), sources, [30])
    assert found.pm10_tons_30.tolist() == pytest.approx([5, 0, np.nan], nan_ok=True)
    assert found.pm10_sources_30.isna().tolist() == [False, False, True]


def test_a_performance_index_has_no_seasonality_of_soiling_unless_its_unit_is_stated():
    table = pd.DataFrame({"date": pd.date_range("2021-01-01", periods=365), "pr": 0.8})
    with pytest.raises(SoilingError, match="Plant soiling"):
        study_seasonality(SiteSeries(table), field="pr")
    assert len(study_seasonality(SiteSeries(table), field="pr", units="ratio").windows) == 1

"""A position that is known to be wrong gives no figure."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

from soiling_qgis import SoilingError
from soiling_qgis.geodesy.positions import positions

FRESNO, PHOENIX = (-119.8, 36.7), (-112.1, 33.4)


def layer(shapes, crs=4326):
    return gpd.GeoDataFrame(geometry=list(shapes), crs=crs)


@pytest.mark.parametrize("crs", [3857, 32611, 3310])
@pytest.mark.parametrize("places", [[FRESNO], [FRESNO, PHOENIX]])
def test_degrees_under_a_projected_crs_are_refused(crs, places):
    with pytest.raises(SoilingError, match="look like degrees.*EPSG:4326"):
        positions(layer(shapely.points(places), crs), "sites")


def test_a_plants_own_grid_may_have_its_origin_at_the_plant(log):
    own = layer(shapely.points([(10, 20), (50, -30)]), "+proj=aeqd +lon_0=-119.8 +lat_0=36.7")
    np.testing.assert_allclose(positions(own, "sites", log.feedback), [FRESNO] * 2, atol=0.001)
    assert log.warnings == []


def test_points_far_apart_are_not_placed_between_them(log):
    one_plant = shapely.MultiPoint([(-119.81, 36.7), (-119.79, 36.7)])
    across_the_date_line = shapely.MultiPoint([(179.99, -16.8), (-179.99, -16.8)])
    shapes = [one_plant, shapely.MultiPoint([FRESNO, PHOENIX]), None, across_the_date_line]
    lonlat = positions(layer(shapes), "sites", log.feedback)
    np.testing.assert_allclose(lonlat, [FRESNO, *[(np.nan, np.nan)] * 3])
    assert "2 features whose points lie over 25 km" in log.warnings[-1]

"""Made-up sites, and brute-force answers that share no code with the product."""

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS, Geod

GEOD = Geod(ellps="WGS84")


def points(lonlat, crs=4326, **columns):
    lonlat = np.asarray(lonlat, dtype=float)
    shapes = gpd.points_from_xy(lonlat[:, 0], lonlat[:, 1])
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=4326).to_crs(crs)


def lonlat_of(layer):
    moved = layer.to_crs(4326).geometry
    return np.column_stack([moved.x, moved.y])


def scatter(centre, radius_km, count, seed=0):
    """Positions spread evenly over a disc."""
    random = np.random.default_rng(seed)
    metres = 1000 * radius_km * np.sqrt(random.random(count))
    start = np.tile(np.asarray(centre, dtype=float), (count, 1)).T
    return np.column_stack(GEOD.fwd(*start, random.uniform(0, 360, count), metres)[:2])


def distances_km(a, b):
    """Every geodesic distance from ``a`` to ``b``."""
    first, second = np.repeat(a, len(b), axis=0), np.tile(b, (len(a), 1))
    return GEOD.inv(*first.T, *second.T)[2].reshape(len(a), len(b)) / 1000


def simulated(lonlat, seed=0, range_km=150, nugget=0.5, sill=3.0, mean=93.0):
    """A Gaussian field with an exponential variogram."""
    covariance = (sill - nugget) * np.exp(-3 * distances_km(lonlat, lonlat) / range_km)
    lower = np.linalg.cholesky(covariance + (nugget + 1e-9) * np.eye(len(lonlat)))
    return mean + lower @ np.random.default_rng([seed, 1]).standard_normal(len(lonlat))


def field(count=80, seed=0, centre=(-118, 36), radius_km=250, **model):
    """Sites with simulated soiling."""
    lonlat = scatter(centre, radius_km, count, seed)
    ids = [f"P{number}" for number in range(count)]
    return points(lonlat, site_id=ids, ratio_pct=simulated(lonlat, seed, **model))


def rain_every(days, start="2021-01-01", end="2023-12-31"):
    """A daily record with 5 mm on its first day, and again after every so many days."""
    dates = pd.date_range(start, end)
    return pd.DataFrame({"date": dates, "rain_mm": 5.0 * (np.arange(len(dates)) % days == 0)})


def station(table, lonlat, name="gauge"):
    """A weather table, as a station at a place."""
    return points([lonlat] * len(table), station_id=name, **table.reset_index(drop=True))


def write_raster(path, values, cell=1, corner=(0, 0), **options):
    """A GeoTIFF in degrees, from its top left corner. ``options`` are rasterio's."""
    from soiling_qgis.core.files import RasterFile

    values = np.asarray(values, dtype="float32")
    geotransform = corner[0], cell, 0, corner[1], 0, -cell
    try:
        import rasterio
    except ImportError:  # in the test of a stock install
        _write_with_gdal(path, values, geotransform, **options)
        return RasterFile(str(path))
    grid = {"transform": rasterio.Affine.from_gdal(*geotransform), "crs": "EPSG:4326"}
    with rasterio.open(
        path, "w", "GTiff", *values.shape[::-1], 1, dtype="float32", **grid, **options
    ) as raster:
        raster.write(values, 1)
    return RasterFile(str(path))


def _write_with_gdal(path, values, geotransform):
    from osgeo import gdal

    height, width = values.shape
    raster = gdal.GetDriverByName("GTiff").Create(str(path), width, height, 1, gdal.GDT_Float32)
    raster.SetProjection(CRS(4326).to_wkt())
    raster.SetGeoTransform(geotransform)
    raster.WriteRaster(0, 0, width, height, values.tobytes())

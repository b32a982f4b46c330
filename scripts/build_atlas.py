"""Build resources/data/atlas.npz, the physical model's results for the world's land.

Usage: scripts/python scripts/build_atlas.py DATA

The folder DATA holds the three sources that resources/data/README.md credits:

    weather/cru_cl1_cpre6190.zip
    air/epa_pm25_site_annual_2000_2024.csv
    air/V5GL03.HybridPM25c_0p10.Global.202101-202112.nc

soiling_qgis/atlas/cells.py describes the result. Run scripts/fit_model.py afterwards.
"""

from __future__ import annotations

import argparse
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from scipy.ndimage import binary_dilation, label, uniform_filter
from scipy.spatial import cKDTree

from soiling_qgis.atlas import LATITUDES, cells, dry_spells
from soiling_qgis.atlas.cells import COARSE, FINE, Lattice
from soiling_qgis.core.files import RasterFile, bundled
from soiling_qgis.core.threads import blocks
from soiling_qgis.geodesy.ellipsoid import cartesian_km
from soiling_qgis.geodesy.sampling import open_raster
from soiling_qgis.physical.air import ACAG_5_FACTOR, monitors_mean, soiling_rate
from soiling_qgis.physical.atlas_rain import AtlasRain
from soiling_qgis.physical.kimber import Cleaning
from soiling_qgis.readers.outlines import outlines

RAIN = "weather/cru_cl1_cpre6190.zip"
MONITORS = "air/epa_pm25_site_annual_2000_2024.csv"
SATELLITE = "air/V5GL03.HybridPM25c_0p10.Global.202101-202112.nc"
FIRST_YEAR, FEWEST_YEARS = 2015, 3  # of a monitor; a median of three resists one smoky year
SMOOTHING_CELLS = 5  # of 0.1°, since one year's satellite estimate is noisy
# In 2021, forest fires covered Siberia, Canada and Alaska with smoke. North of these bounds
# (west, south, east), PM2.5 counts only up to what the clean air of those forests holds. That also
# keeps the winter smog of Fairbanks, whose monitors are the only ones, from the rest of Alaska.
FIRE_REGIONS = [(-170, 53, -52), (60, 55, 190)]
FIRE_MARGIN_DEGREES, FOREST_PM25 = 4, 6.0
# In northern Alaska, CRU's surface dips to nothing for eight months on end, which no gauge there
# shows. From these latitudes northwards, a month has at least this much.
NORTHERN_LATITUDES, LEAST_NORTHERN_MM = (55, 60), 4.0
SMALL_ISLAND_NODES = 4
BORDER_DEGREES = 1  # beyond the US border, the monitors give way to the satellite
MONITOR_REACH_KM = (300, 600)  # and likewise far from any monitor, as in Alaska


def nodes_of(lattice: Lattice) -> np.ndarray:
    """The longitude and latitude of every node, row by row."""
    return np.stack(np.meshgrid(lattice.longitudes, lattice.latitudes), axis=-1).reshape(-1, 2)


def nearest_rows(known: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    return cKDTree(cartesian_km(known), compact_nodes=False).query(cartesian_km(wanted))[1]


def monthly_rain_mm(path: Path) -> np.ndarray:
    """CRU's mean totals, by node of ``COARSE`` and month; NaN at sea."""
    with zipfile.ZipFile(path) as archive:
        lines = archive.read("cpre6190.dat").splitlines()[2:]
    tenths_a_day = np.frombuffer(b"".join(lines), "S5").astype(float).reshape(12, 360, 720)
    lon, lat = nodes_of(COARSE).T
    rows, columns = np.rint([2 * (89.75 - lat), 2 * (lon % 360 - 0.25)]).astype(int)
    at_nodes = tenths_a_day[:, rows, columns].T
    totals_mm = np.where(at_nodes < 0, np.nan, at_nodes / 10 * dry_spells.MONTH_DAYS)
    least_mm = np.interp(lat, NORTHERN_LATITUDES, (0, LEAST_NORTHERN_MM))
    return np.maximum(totals_mm, least_mm[:, None])


def monitor_medians(path: Path) -> pd.DataFrame:
    means = pd.read_csv(path).dropna(subset=["pm25_ugm3"])
    by_site = means[means.year >= FIRST_YEAR].groupby("site_id")
    monitors = by_site.agg(
        lon=("lon", "last"),
        lat=("lat", "last"),
        pm25=("pm25_ugm3", "median"),
        years=("year", "nunique"),
    )
    return monitors[monitors.years >= FEWEST_YEARS]


def satellite_pm25(path: Path, lonlat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """ACAG's PM2.5 as monitors would read it, smoothed, and whether each position has its own.

    At sea it is that of the nearest land.
    """
    with open_raster(RasterFile(str(path))) as raster:
        shape = raster.dataset.shape
        pm25 = raster.window(np.zeros(2), np.array(shape[::-1]))
        columns, rows = np.floor(raster.cells(lonlat) + 1e-3).astype(int).T
    has_value = (pm25 > 0) & (pm25 < 1000)  # the sea holds a fill value
    sums, shares = (
        uniform_filter(values, SMOOTHING_CELLS, mode=("nearest", "wrap"))
        for values in (np.where(has_value, pm25, 0.0), has_value.astype(float))
    )
    at_nodes = np.clip(rows, 0, shape[0] - 1), columns % shape[1]
    is_known = shares[at_nodes] > 0.01
    known = sums[at_nodes][is_known] / shares[at_nodes][is_known]
    return ACAG_5_FACTOR * known[nearest_rows(lonlat[is_known], lonlat)], has_value[at_nodes]


def without_fires(pm25: np.ndarray, lonlat: np.ndarray) -> np.ndarray:
    lon, lat = lonlat.T
    for west, south, east in FIRE_REGIONS:
        eastward = (lon - west + 2 * FIRE_MARGIN_DEGREES) % 360 - 2 * FIRE_MARGIN_DEGREES
        outside_degrees = np.max([-eastward, eastward - (east - west), south - lat], axis=0)
        inside = np.clip(1 - outside_degrees / FIRE_MARGIN_DEGREES, 0, 1)
        pm25 = pm25 * np.minimum(FOREST_PM25 / pm25, 1) ** inside
    return pm25


def monitored_share(monitors: pd.DataFrame) -> np.ndarray:
    """For each node of ``COARSE``, the weight of the US monitors against the satellite."""
    lonlat = nodes_of(COARSE)
    share = np.interp(monitors_mean(monitors, lonlat)[2], MONITOR_REACH_KM, (1, 0))
    states = shapely.union_all(shapely.make_valid(np.asarray(outlines("states").geometry.values)))
    near = np.flatnonzero(share)
    beyond_degrees = shapely.distance(states.simplify(0.02), shapely.points(lonlat[near]))
    share[near] *= np.clip(1.25 - beyond_degrees / BORDER_DEGREES, 0, 1)
    return share


def small_islands(satellite_land: np.ndarray) -> np.ndarray:
    """The nodes of ``COARSE`` nearest to the coasts and to ACAG's land, since CRU lacks some."""
    coasts = shapely.get_coordinates(np.asarray(outlines("land").geometry.values))
    land = np.vstack([coasts[coasts[:, 1] > LATITUDES[0]], satellite_land])
    corners = COARSE.corners(land)
    return corners.nodes[np.arange(len(land)), corners.weights.argmax(axis=1)]


def with_archipelagos(is_land: np.ndarray) -> np.ndarray:
    """Round a small island, the next nodes count too. The sources lack many of its neighbours."""
    islands, _ = label(is_land)
    is_small = is_land & (np.bincount(islands.ravel())[islands] <= SMALL_ISLAND_NODES)
    return is_land | binary_dilation(is_small, np.ones((3, 3)))


def atlas_of(data: Path) -> dict[str, np.ndarray]:
    coarse_nodes, fine_nodes = nodes_of(COARSE), nodes_of(FINE)
    rain_mm = monthly_rain_mm(data / RAIN)
    has_rain = np.isfinite(rain_mm).all(axis=1)
    nearest_cell = nearest_rows(coarse_nodes[has_rain], coarse_nodes)
    latitudes = coarse_nodes[has_rain, 1]
    chances = dry_spells.chance_of_cleaning(rain_mm[has_rain], latitudes)
    rain = AtlasRain(chances, latitudes, Cleaning())
    year_days = np.concatenate([rain.take(rows).year[:, -1] for rows in blocks(len(chances), 4096)])

    monitors = monitor_medians(data / MONITORS)
    monitored = monitored_share(monitors)
    corners = COARSE.corners(fine_nodes)
    pm25, is_satellite_land = satellite_pm25(data / SATELLITE, fine_nodes)
    share = corners.mean(monitored[corners.nodes])
    near = np.flatnonzero(share)
    pm25[near] += share[near] * (monitors_mean(monitors, fine_nodes[near])[0] - pm25[near])
    pm25 = without_fires(pm25, fine_nodes)

    is_land = has_rain.copy()
    is_land[small_islands(fine_nodes[is_satellite_land])] = True
    shape = len(COARSE.latitudes), len(COARSE.longitudes)
    return {
        "month_end_days": dry_spells.month_end_days(chances),
        "year_days": year_days,
        "latitude": np.rint(4 * latitudes).astype(np.int16),
        "nearest_cell": nearest_cell.astype(np.int32).reshape(shape),
        "is_land": with_archipelagos(is_land.reshape(shape)).astype(np.int8),
        "monitored_pct": np.rint(100 * monitored).astype(np.int8).reshape(shape),
        "loss_pct": np.reshape(
            soiling_rate(pm25) * corners.mean(year_days[nearest_cell[corners.nodes]]),
            (len(FINE.latitudes), -1),
        ),
    }


def packed(name: str, values: np.ndarray) -> np.ndarray:
    if name in cells.LOG_STEPS:
        values = np.rint(np.log(values) / cells.LOG_STEPS[name]).astype(np.int16)
    if name in cells.GRIDS:
        values = np.diff(values, axis=1, prepend=0).astype(values.dtype)
    return values


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("data", type=Path)
    atlas = atlas_of(parser.parse_args().data)
    path = bundled(cells.FILE)
    np.savez_compressed(path, **{name: packed(name, values) for name, values in atlas.items()})
    print(f"Wrote {path.name}, {path.stat().st_size / 1e6:.1f} MB.")

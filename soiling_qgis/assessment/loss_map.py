"""The loss map for Python users."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from ..core.feedback import LOGGED, Feedback
from ..core.files import RasterFile
from ..core.options import DATE_ORDER, FIELD, RAIN_KIND, RAIN_UNITS, UNITS
from ..estimation.study import EstimationSettings
from ..geodesy.grid import Extent
from ..geodesy.positions import LONLAT
from ..physical.air import AirSource
from ..physical.arguments import FilePath, as_monitors, as_raster
from ..physical.options import MAX_KM
from ..readers.frames import as_places
from ..readers.options import NOAA_UNITS
from ..weather.rain_source import RainSource
from .conditions import ConditionSources
from .context import ContextLayers
from .mapping import map_assessment
from .options import ADD_NREL


def loss_map(
    path: FilePath,
    measured: pd.DataFrame | None = None,
    *,
    extent: tuple[float, float, float, float] | Extent | None = None,
    mask: gpd.GeoDataFrame | None = None,
    cell_km: float | None = None,
    crs: Any = None,
    add_nrel: bool = ADD_NREL.default,
    field: str = FIELD.default,
    units: str = UNITS.default,
    rate_field: str | None = None,
    washes_field: str | None = None,
    weather: pd.DataFrame | pd.Series | FilePath | None = None,
    monitors: pd.DataFrame | FilePath | None = None,
    pm_raster: FilePath | RasterFile | None = None,
    highways: gpd.GeoDataFrame | None = None,
    unpaved: gpd.GeoDataFrame | None = None,
    coastline: gpd.GeoDataFrame | None = None,
    land_cover: FilePath | RasterFile | None = None,
    wildfire: FilePath | RasterFile | gpd.GeoDataFrame | None = None,
    max_km: float = MAX_KM.default,
    station_field: str | None = None,
    date_field: str | None = None,
    rain_field: str | None = None,
    rain_units: str = RAIN_UNITS.default,
    rain_kind: str = RAIN_KIND.default,
    date_order: str = DATE_ORDER.default,
    noaa_units: str = NOAA_UNITS.default,
    feedback: Feedback = LOGGED,
) -> Path:
    """Write a GeoTIFF of the yearly soiling loss of any region.

    It needs only an extent or a mask. Each cell has what ``assess_sites`` gives a new plant at its
    centre: the physical model [1]_ on the bundled atlas, corrected by the measured sites.

    Parameters
    ----------
    path : str or Path
        The GeoTIFF to write. An existing file is replaced only once the new one is whole.
    measured : DataFrame or GeoDataFrame, optional
        Places with a measured soiling ratio, loss or rate. By default, NREL's 255 US sites [2]_
        and three stations abroad.
    extent : tuple, optional
        ``(west, south, east, north)`` in degrees, which may cross the antimeridian; or
        ``((xmin, ymin, xmax, ymax), crs)``. By default the map covers ``mask``, or else
        ``measured``.
    mask : GeoDataFrame, optional
        Polygons in any CRS. Cells outside them have no data.
    cell_km : float, optional
        The size of a cell, from north to south. By default the map is about 600 cells across. [km]
    crs : str, int or pyproj.CRS, optional
        The CRS of the raster, such as ``"EPSG:3310"``. By default WGS 84, in degrees.
    add_nrel : bool, default False
        Whether the bundled sites join ``measured``. None counts twice.
    field : str, default "ratio_pct"
        The column of ``measured`` with the soiling ratio or loss.
    units : {"auto", "ratio", "ratio_pct", "loss", "loss_pct"}, default "auto"
        Its unit, as in ``assess_sites``.
    rate_field, washes_field : str, optional
        Its columns with soiling rates [points a day], and with washes a year.
    weather : DataFrame, GeoDataFrame, Series or path, optional
        Your own rain, in any form that ``assess_sites`` takes. It refines the atlas.
    monitors : DataFrame, GeoDataFrame or path, optional
        Likewise places with an annual mean in ``pm25``. [µg/m³]
    pm_raster : path, optional
        Likewise a GeoTIFF or NetCDF file of annual mean PM2.5. [µg/m³]
    highways, unpaved, coastline : GeoDataFrame, optional
        Lines whose distance moves the figure, as far as the measured sites support it.
    land_cover : path, optional
        Likewise a raster of land cover classes, in any scheme.
    wildfire : path or GeoDataFrame, optional
        Likewise a raster of hazard classes, or hazard zones.
    max_km : float, default 200
        A rain station counts fully within 25 km, and gives way to the atlas up to this far. [km]
    station_field, date_field, rain_field : str, optional
        The weather's columns, if they are not ``station_id``, ``date`` and ``rain_mm``.
    rain_units, rain_kind, date_order : str, default "auto"
        How to read the weather, as in ``assess_sites``.
    noaa_units : {"ask", "standard", "metric", "tenths"}, default "ask"
        The units of a GHCN-Daily file, which does not state them.
    feedback : Feedback, optional
        Where messages and progress go. By default, to the ``soiling_qgis`` logger.

    Returns
    -------
    Path
        The file. The sea has no data, and land has six bands:

        1. ``loss_pct``: the share of a year's energy that soiling takes with no washes [%];
        2. ``loss_low_pct``: the lower end of its 95% interval [%];
        3. ``loss_high_pct``: the upper end [%];
        4. ``p90_loss_pct``: nine plants in ten lose no more than this [%];
        5. ``evidence``: 1 for "measured", 2 for "similar" and 3 for "model_only";
        6. ``nearest_km``: the distance to the nearest measured site [km].

    Notes
    -----
    The atlas covers land from 60° S to 70° N, in cells 25 to 50 km wide. A smaller ``cell_km``
    gives more detail only where your own data have it. Where ``evidence`` is 3, the model is
    unvalidated.

    References
    ----------
    .. [1] Micheli, L. and Muller, M. (2017). An investigation of the key parameters for predicting
       PV soiling losses. doi:10.1002/pip.2860
    .. [2] National Renewable Energy Laboratory. Photovoltaic Module Soiling Map, release of
       2023-11-27.

    Examples
    --------
    >>> import soiling_qgis as soiling
    >>> soiling.loss_map("andalusia.tif", extent=(-7.5, 36, -1.5, 38.7), cell_km=10).exists()
    True
    """
    rain = RainSource(
        weather,
        max_km=max_km,
        station_field=station_field,
        date_field=date_field,
        rain_field=rain_field,
        rain_units=rain_units,
        rain_kind=rain_kind,
        date_order=date_order,
    )
    if weather is not None:
        rain = rain.opened(feedback, noaa_units=noaa_units)
    context = ContextLayers(
        highways=highways,
        unpaved=unpaved,
        coastline=coastline,
        land_cover=as_raster(land_cover),
        wildfire=wildfire if isinstance(wildfire, pd.DataFrame) else as_raster(wildfire),
    )
    air = AirSource(as_monitors(monitors, feedback), as_raster(pm_raster))
    area: Any = (extent, LONLAT) if extent is not None and len(extent) == 4 else extent
    map_assessment(
        None if measured is None else as_places(measured, "measured sites", feedback),
        Path(path),
        EstimationSettings(field=field, units=UNITS.check(units)),
        ConditionSources(rain, air, context),
        add_nrel=add_nrel,
        rate_field=rate_field,
        washes_field=washes_field,
        cell_km=cell_km,
        extent=area,
        crs=crs,
        mask=mask,
        feedback=feedback,
    )
    return Path(path)

"""The uncertainty maps, for Python users and the algorithms."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from ..core.errors import SoilingError
from ..core.feedback import LOGGED, Feedback
from ..core.files import RasterFile
from ..core.messages import Message
from ..core.options import DATE_ORDER, FIELD, RAIN_KIND, RAIN_UNITS, UNITS
from ..estimation.study import EstimationSettings
from ..geodesy.grid import Extent
from ..geodesy.plane import Plane
from ..physical.air import AirSource
from ..physical.arguments import FilePath, as_monitors, as_raster
from ..readers.frames import as_places
from ..uncertainty import options
from ..uncertainty.buffers import draw_buffers
from ..uncertainty.raster import write_errors
from ..variogram.options import PRESET, SLOPE, TRANSFORM
from ..variogram.result import Variogram
from ..weather.rain_source import RainSource
from .borrowing_source import map_borrowing
from .conditions import ConditionSources
from .context import ContextLayers


def uncertainty_buffers(
    sites: pd.DataFrame,
    field: str = FIELD.default,
    *,
    units: str = UNITS.default,
    id_field: str | None = None,
    variogram: Variogram | str | Path | None = None,
    preset: str = PRESET.default,
    slope: float = SLOPE.default,
    transform: str = TRANSFORM.default,
    step_km: float | None = options.STEP_KM.default,
    max_km: float | None = options.MAX_KM.default,
    rmse_levels: Sequence[float] | None = None,
    dissolve: bool = options.DISSOLVE.default,
    mask: gpd.GeoDataFrame | None = None,
    beyond: bool = options.BEYOND.default,
    weather: pd.DataFrame | pd.Series | FilePath | None = None,
    monitors: pd.DataFrame | FilePath | None = None,
    pm_raster: FilePath | RasterFile | None = None,
    highways: gpd.GeoDataFrame | None = None,
    unpaved: gpd.GeoDataFrame | None = None,
    coastline: gpd.GeoDataFrame | None = None,
    land_cover: FilePath | RasterFile | None = None,
    wildfire: FilePath | RasterFile | gpd.GeoDataFrame | None = None,
    station_field: str | None = None,
    date_field: str | None = None,
    rain_field: str | None = None,
    rain_units: str = RAIN_UNITS.default,
    rain_kind: str = RAIN_KIND.default,
    date_order: str = DATE_ORDER.default,
    feedback: Feedback = LOGGED,
) -> gpd.GeoDataFrame:
    """Map whose soiling applies at any spot, and how wrong it may be to borrow it.

    Geodesic rings round each site are cut to the area where that site is the nearest, so any spot
    lies in one polygon [1]_. Sites at one spot merge, with their mean. The error is the gap between
    the borrowed value and the best estimate for the place, plus that estimate's own error. A ring
    is cut into parts where it varies much.

    Parameters
    ----------
    sites : DataFrame or GeoDataFrame
        The sites with a measured soiling ratio or loss.
        A GeoDataFrame of points or polygons in any CRS, or a DataFrame with the columns
        ``longitude`` and ``latitude`` in degrees.
    field : str, default "ratio_pct"
        The column that holds each measured site's soiling.
    units : str, default "auto"
        The unit of that column. A loss of 4% is 0.96 as ``"ratio"``, 96 as ``"ratio_pct"``, 0.04
        as ``"loss"`` and 4 as ``"loss_pct"``. ``"other"`` takes any quantity as it is, and results
        are then in its unit. ``"auto"`` logs its choice, and raises an error if it cannot be sure.
    id_field : str, optional
        The column that names the measured sites. By default it is ``site_id``, ``id`` or ``name``,
        or else the row number from 1.
    variogram : Variogram or path, optional
        A result of ``fit_variogram``, or its saved file. By default a model is fitted to the sites.
    preset : str, default "none"
        A published model of California [1]_ instead, which works from a single site:
        ``"california2023"`` is the paper's spherical curve, and ``"linear2023"`` a straight line
        that stops rising at that curve's sill.
    slope : float, default 0.1
        The rise of the semivariance in ``"linear2023"``. [percentage points² per km]
    transform : str, default "auto"
        The scale of the variogram: ``"none"``, ``"sqrt"`` or ``"cbrt"``. ``"auto"`` models the
        square root of a soiling loss. It leaves other values, presets and saved curves as they are.
    step_km : float, optional
        The width of the rings. By default a round number that gives up to 10 rings. [km]
    max_km : float, optional
        The outer radius, up to 3,000. By default the practical range, beyond which a site says
        next to nothing about a place. [km]
    rmse_levels : list of float, optional
        Rings break where the typical error round their site first reaches each of these, instead
        of at ``step_km``. [percentage points]
    dissolve : bool, default False
        Whether the rings of all sites merge into one band per distance.
    mask : GeoDataFrame, optional
        Polygons in any CRS, to which the map is clipped.
    beyond : bool, default False
        Whether the rest of ``mask`` is added, as one polygon with no site.
    weather, monitors, pm_raster : optional
        Daily rain and PM2.5, which refine the best estimate as in ``assess_sites``.
    highways, unpaved, coastline, land_cover, wildfire : optional
        Context layers, which do so too, as far as the measured sites show that they matter.
    station_field, date_field, rain_field, rain_units, rain_kind, date_order : str, optional
        How to read the weather, as in ``assess_sites``.
    feedback : Feedback, optional
        Where messages and progress go. By default, to the ``soiling_qgis`` logger.

    Returns
    -------
    GeoDataFrame
        A row per ring or part of one, in the sites' CRS. A polygon with no site has no ratio
        and no interval.

        - ``site_id``, ``ratio_pct``, ``site_count``: the nearest spot, its mean soiling ratio [%],
          and the number of sites there;
        - ``inner_km``, ``outer_km``: the ring's radii [km];
        - ``rmse_pct``: the typical (root mean square) error of borrowing [percentage points];
        - ``semivariance``: the paper's "uncertainty", γ, at the outer edge [percentage points²];
        - ``ci95_pct``: 95% of errors are no larger than this [percentage points];
        - ``in_range``: whether the ring is within the practical range;
        - ``low_pct``, ``high_pct``: the ends of the ratio's 95% interval [%];
        - ``bias_pct``: the estimated loss less the borrowed one [percentage points]. With
          ``units="other"``, it is the estimated value less the borrowed one.

    Notes
    -----
    The best estimate is that of ``assess_sites``, and a polygon's errors are their means over its
    area, but ``ci95_pct`` is the greatest there. Kriging stands in for values that are not soiling,
    and for over 1,000 sites with no weather, PM2.5 or context layer.

    A preset or a saved plain curve gives the paper's map instead. Its rings are whole, their RMSE
    is √(2γ) at the outer edge, and they have no ``bias_pct``.

    The presets give intervals that are too narrow. With each of NREL's California sites borrowed
    from its nearest neighbour, the 95% interval of ``"california2023"`` holds 81% of the errors,
    and that of ``"linear2023"`` 61%. The row ``linear2023`` of ``cross_validate`` is another,
    still narrower interval.

    References
    ----------
    .. [1] Micheli, L. and Muller, M. (2023). On the uncertainty of estimating photovoltaic soiling
       using nearby soiling data. e-Prime. doi:10.1016/j.prime.2023.100120

    Examples
    --------
    The paper's curve has a practical range of 58.5 km, where the semivariance is 95% of 4.3.

    >>> import pandas as pd
    >>> import soiling_qgis as soiling
    >>> site = pd.DataFrame({"longitude": [-119.8], "latitude": [36.7], "ratio_pct": [96.0]})
    >>> rings = soiling.uncertainty_buffers(site, preset="california2023", step_km=25)
    >>> rings[["outer_km", "semivariance", "rmse_pct"]].round(1)
       outer_km  semivariance  rmse_pct
    0      25.0           2.2       2.1
    1      50.0           3.8       2.7
    2      58.5           4.1       2.9
    """
    if beyond and mask is None:
        raise SoilingError(
            Message("{BEYOND} adds the rest of a mask, but there is no {MASK}. Give one.")
        )
    rain = RainSource(
        weather,
        station_field=station_field,
        date_field=date_field,
        rain_field=rain_field,
        rain_units=rain_units,
        rain_kind=rain_kind,
        date_order=date_order,
    )
    air = AirSource(as_monitors(monitors, feedback), as_raster(pm_raster))
    context = _context(highways, unpaved, coastline, land_cover, wildfire)
    layer = as_places(sites, "measured sites", feedback)
    borrowing = map_borrowing(
        layer,
        EstimationSettings(
            variogram, transform=transform, field=field, units=units, id_field=id_field
        ),
        ConditionSources(rain, air, context),
        preset=preset,
        slope=slope,
        feedback=feedback.part(0, 0.1),
    )
    return draw_buffers(
        borrowing,
        Plane.of(layer),
        step_km=step_km,
        max_km=max_km,
        rmse_levels=rmse_levels,
        dissolve=dissolve,
        mask=mask,
        beyond=beyond,
        feedback=feedback.part(0.1, 1),
    )


def uncertainty_raster(
    sites: pd.DataFrame,
    path: str | Path,
    field: str = FIELD.default,
    *,
    units: str = UNITS.default,
    variogram: Variogram | str | Path | None = None,
    preset: str = PRESET.default,
    slope: float = SLOPE.default,
    transform: str = TRANSFORM.default,
    cell_km: float | None = None,
    extent: Extent | None = None,
    crs: Any = None,
    mask: gpd.GeoDataFrame | None = None,
    weather: pd.DataFrame | pd.Series | FilePath | None = None,
    monitors: pd.DataFrame | FilePath | None = None,
    pm_raster: FilePath | RasterFile | None = None,
    highways: gpd.GeoDataFrame | None = None,
    unpaved: gpd.GeoDataFrame | None = None,
    coastline: gpd.GeoDataFrame | None = None,
    land_cover: FilePath | RasterFile | None = None,
    wildfire: FilePath | RasterFile | gpd.GeoDataFrame | None = None,
    station_field: str | None = None,
    date_field: str | None = None,
    rain_field: str | None = None,
    rain_units: str = RAIN_UNITS.default,
    rain_kind: str = RAIN_KIND.default,
    date_order: str = DATE_ORDER.default,
    feedback: Feedback = LOGGED,
) -> float:
    """Write a GeoTIFF of the nearest site's soiling, and the error of borrowing it.

    It is the continuous form of ``uncertainty_buffers``, and uses the same model.

    Parameters
    ----------
    sites : DataFrame or GeoDataFrame
        The sites with a measured soiling ratio or loss.
        A GeoDataFrame of points or polygons in any CRS, or a DataFrame with the columns
        ``longitude`` and ``latitude`` in degrees.
    path : str or Path
        The GeoTIFF to write. An existing file is replaced only once the new one is whole.
    field : str, default "ratio_pct"
        The column that holds each measured site's soiling.
    units : str, default "auto"
        The unit of that column. A loss of 4% is 0.96 as ``"ratio"``, 96 as ``"ratio_pct"``, 0.04
        as ``"loss"`` and 4 as ``"loss_pct"``. ``"other"`` takes any quantity as it is, and results
        are then in its unit. ``"auto"`` logs its choice, and raises an error if it cannot be sure.
    variogram : Variogram or path, optional
        A result of ``fit_variogram``, or its saved file. By default a model is fitted to the sites.
    preset : str, default "none"
        A published model of California [1]_ instead, which works from a single site:
        ``"california2023"`` is the paper's spherical curve, and ``"linear2023"`` a straight line
        that stops rising at that curve's sill.
    slope : float, default 0.1
        The rise of the semivariance in ``"linear2023"``. [percentage points² per km]
    transform : str, default "auto"
        The scale of the variogram: ``"none"``, ``"sqrt"`` or ``"cbrt"``. ``"auto"`` models the
        square root of a soiling loss. It leaves other values, presets and saved curves as they are.
    cell_km : float, optional
        The size of a cell; north to south at the centre, if the CRS is in degrees. By default the
        raster is about 600 cells across. [km]
    extent : tuple, optional
        ``((xmin, ymin, xmax, ymax), crs)``, in the units of that CRS. By default the raster covers
        ``mask``, or else the sites and the practical range round them, up to 500 km.
    crs : str, int or pyproj.CRS, optional
        The CRS of the raster, such as ``"EPSG:3310"``. By default the sites'.
    mask : GeoDataFrame, optional
        Polygons in any CRS. Cells outside them have no data.
    weather, monitors, pm_raster : optional
        Daily rain and PM2.5, which refine the best estimate as in ``assess_sites``.
    highways, unpaved, coastline, land_cover, wildfire : optional
        Context layers, which do so too, as far as the measured sites show that they matter.
    station_field, date_field, rain_field, rain_units, rain_kind, date_order : str, optional
        How to read the weather, as in ``assess_sites``.
    feedback : Feedback, optional
        Where messages and progress go. By default, to the ``soiling_qgis`` logger.

    Returns
    -------
    float
        The model's practical range [km]. The file has five bands, each with the value at the
        centre of the cell:

        1. ``ratio_pct``: the soiling ratio of the nearest site [%];
        2. ``nearest_km``: the distance to it [km];
        3. ``semivariance``: the paper's "uncertainty", γ, at that distance [percentage points²];
        4. ``rmse_pct``: the typical (root mean square) error of borrowing [percentage points];
        5. ``bias_pct``: the estimated loss less the borrowed one [percentage points]. It has no
           data under a preset or a plain curve.

    Notes
    -----
    Every cell has a value, even beyond the practical range, where the nearest site says next to
    nothing. The best estimate there is the physical model's.

    The presets give intervals that are too narrow. With each of NREL's California sites borrowed
    from its nearest neighbour, the 95% interval of ``"california2023"`` holds 81% of the errors,
    and that of ``"linear2023"`` 61%. The row ``linear2023`` of ``cross_validate`` is another,
    still narrower interval.

    References
    ----------
    .. [1] Micheli, L. and Muller, M. (2023). On the uncertainty of estimating photovoltaic soiling
       using nearby soiling data. e-Prime. doi:10.1016/j.prime.2023.100120

    Examples
    --------
    >>> from pathlib import Path
    >>> import soiling_qgis as soiling
    >>> km = soiling.uncertainty_raster(soiling.nrel_sites("CA"), "uncertainty.tif", cell_km=20)
    >>> Path("uncertainty.tif").exists()
    True
    """
    rain = RainSource(
        weather,
        station_field=station_field,
        date_field=date_field,
        rain_field=rain_field,
        rain_units=rain_units,
        rain_kind=rain_kind,
        date_order=date_order,
    )
    air = AirSource(as_monitors(monitors, feedback), as_raster(pm_raster))
    context = _context(highways, unpaved, coastline, land_cover, wildfire)
    layer = as_places(sites, "measured sites", feedback)
    borrowing = map_borrowing(
        layer,
        EstimationSettings(variogram, transform=transform, field=field, units=units),
        ConditionSources(rain, air, context),
        preset=preset,
        slope=slope,
        feedback=feedback.part(0, 0.1),
    )
    write_errors(
        borrowing,
        path,
        cell_km=cell_km,
        extent=extent,
        crs=crs,
        mask=mask,
        feedback=feedback.part(0.1, 1),
    )
    return borrowing.model.practical_range_km


def _context(
    highways: Any, unpaved: Any, coastline: Any, land_cover: Any, wildfire: Any
) -> ContextLayers:
    zones_or_raster = wildfire if isinstance(wildfire, pd.DataFrame) else as_raster(wildfire)
    return ContextLayers(highways, unpaved, coastline, as_raster(land_cover), zones_or_raster)

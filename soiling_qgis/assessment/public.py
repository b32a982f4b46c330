"""The site assessment for Python users."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import geopandas as gpd
import pandas as pd

from ..core.feedback import LOGGED, Feedback
from ..core.files import RasterFile
from ..core.options import DATE_ORDER, FIELD, RAIN_KIND, RAIN_UNITS, UNITS
from ..estimation.study import EstimationSettings
from ..physical.air import AirSource
from ..physical.arguments import FilePath, as_monitors, as_raster
from ..physical.options import MAX_KM
from ..readers.frames import as_places
from ..readers.options import NOAA_UNITS
from ..variogram.options import FIT, MODEL, TRANSFORM
from ..variogram.result import Variogram
from ..weather.rain_source import RainSource
from .assess import assess
from .conditions import ConditionSources
from .context import ContextLayers
from .money import Money
from .options import ADD_NREL


def assess_sites(
    candidates: pd.DataFrame,
    measured: pd.DataFrame | None = None,
    *,
    weather: pd.DataFrame | pd.Series | FilePath | None = None,
    monitors: pd.DataFrame | FilePath | None = None,
    pm_raster: FilePath | RasterFile | None = None,
    pm25: float | None = None,
    highways: gpd.GeoDataFrame | None = None,
    unpaved: gpd.GeoDataFrame | None = None,
    coastline: gpd.GeoDataFrame | None = None,
    land_cover: FilePath | RasterFile | None = None,
    wildfire: FilePath | RasterFile | gpd.GeoDataFrame | None = None,
    cost_per_kw: float | None = None,
    price_per_kwh: float | None = None,
    yield_kwh_kw: float | None = None,
    size_mw: float | None = None,
    wash_dates: str | Sequence[object] | None = None,
    add_nrel: bool = ADD_NREL.default,
    rate_field: str | None = None,
    washes_field: str | None = None,
    field: str = FIELD.default,
    units: str = UNITS.default,
    id_field: str | None = None,
    lower_field: str | None = None,
    upper_field: str | None = None,
    predictors: str | Sequence[str] | None = None,
    variogram: Variogram | str | Path | None = None,
    model: str = MODEL.default,
    fit: str = FIT.default,
    transform: str = TRANSFORM.default,
    max_km: float = MAX_KM.default,
    join_field: str | None = None,
    station_field: str | None = None,
    date_field: str | None = None,
    rain_field: str | None = None,
    rain_units: str = RAIN_UNITS.default,
    rain_kind: str = RAIN_KIND.default,
    date_order: str = DATE_ORDER.default,
    noaa_units: str = NOAA_UNITS.default,
    feedback: Feedback = LOGGED,
) -> pd.DataFrame:
    """Each candidate's soiling loss, with its 95% interval, its P90 and what it rests on.

    It needs only positions. The physical model of ``expected_soiling`` [1]_ gives every place a
    loss from a bundled atlas of rain and air, and any number of measurements correct it. Your own
    weather and PM2.5 refine the atlas. Choose this over ``estimate`` for new plants.

    Parameters
    ----------
    candidates : DataFrame or GeoDataFrame
        Points or polygons in any CRS, or a table with ``longitude`` and ``latitude`` in degrees.
    measured : DataFrame or GeoDataFrame, optional
        Places with a measured soiling ratio, loss or rate. By default, NREL's 255 US sites [2]_
        and three stations abroad. A candidate with a measured site's id and place is that plant.
    weather : DataFrame, GeoDataFrame, Series or path, optional
        Daily or shorter totals of rain, in the columns ``date`` and ``rain_mm`` [mm]. The dates
        may be the index, so pvlib's Series of rainfall will do. Several stations need their
        coordinates and ``station_id``; one station with no coordinates serves every site. A path
        is a file, ZIP or folder from NASA POWER, NOAA, PRISM or the like, or of daily grids.
        Your own measured sites take their rain from it too.
    monitors : DataFrame, GeoDataFrame or path, optional
        Places with an annual mean in ``pm25`` [µg/m³]; or a file, ZIP or folder from EPA AirData,
        OpenAQ, the EEA or the CPCB. They give way to the atlas by 200 km.
    pm_raster : path, optional
        A GeoTIFF or NetCDF file of annual mean PM2.5. [µg/m³]
    pm25 : float, optional
        One annual mean of PM2.5 for all sites. [µg/m³]
        Of several sources, the monitors come first and this last.
    highways, unpaved, coastline : GeoDataFrame, optional
        Lines, or the outlines of polygons. The distance to each is a term of the model, which moves
        the figure only as far as the measured sites support it.
    land_cover : path, optional
        A raster of land cover classes, in any scheme. It adds such a term too.
    wildfire : path or GeoDataFrame, optional
        Likewise a raster of hazard classes, or hazard zones.
    cost_per_kw : float, optional
        The cost of one wash. [any currency per kW of modules]
    price_per_kwh : float, optional
        The price of energy. [the same currency per kWh]
    yield_kwh_kw : float, optional
        What clean modules yield. [kWh per kW and year]
        All three prices together add a cleaning plan.
    size_mw : float, optional
        The modules' rated power. With the price and the yield, it adds ``loss_cost``. [MW]
    wash_dates : str or list, optional
        The candidates' washes: "06-15" or "15 Jun" for one in every year, "every 14 days", or
        "2020-06-15" for a single one. The months and the washed figures include them.
    add_nrel : bool, default False
        Whether the bundled sites join ``measured``. None counts twice.
    rate_field : str, optional
        The column of ``measured`` with soiling rates, of either sign. A site that has one needs no
        loss. [points a day]
    washes_field : str, optional
        Its column with each site's washes a year; by default ``washes_per_year``, if there is one.
        A washed site's loss is turned into that of an unwashed plant.
    field : str, default "ratio_pct"
        The column of ``measured`` with the soiling ratio or loss.
    units : {"auto", "ratio", "ratio_pct", "loss", "loss_pct"}, default "auto"
        Its unit. A 4% loss is 0.96 as "ratio", 96 as "ratio_pct", 0.04 as "loss" and 4 as
        "loss_pct". "auto" raises an error if it cannot be sure.
    id_field : str, optional
        The column that names the measured sites. By default ``site_id``, ``id`` or ``name``.
    lower_field, upper_field : str, optional
        Columns with the ends of each measurement's own 95% interval, in the unit of ``field``.
        Precise sites then count for more.
    predictors : str or list of str, optional
        Numeric columns of both tables, in any unit. Each adds a term, as the layers do.
    variogram : Variogram or path, optional
        A variogram from ``fit_variogram``, to use instead of one that is fitted on the spot. It
        gives the practical range, and no figure rests on it.
    model : str, default "exponential"
        The shape of the fitted variogram, as in ``estimate``.
    fit : {"reml", "weighted", "paper"}, default "reml"
        How it is fitted: to the sites themselves, or by least squares to their lags.
    transform : {"auto", "none", "sqrt", "cbrt"}, default "auto"
        The scale of that variogram. "auto" takes the square root of the losses.
    max_km : float, default 200
        A station counts fully within 25 km, and gives way to the atlas up to this far away. [km]
    join_field : str, optional
        A column of ``candidates`` with the id of each one's station, to use instead of the nearest.
    station_field, date_field, rain_field : str, optional
        The weather's columns, if they are not ``station_id``, ``date`` and ``rain_mm``.
    rain_units : {"auto", "mm", "inch", "m", "tenths"}, default "auto"
        The unit of the rain. "auto" reads it from the end of the column's name.
    rain_kind : str, default "auto"
        What each row of the rain holds, as in ``monthly_soiling``.
    date_order : {"auto", "dmy", "mdy", "ymd"}, default "auto"
        How to read a date such as 01/02/2024. "auto" raises an error if the dates leave it open.
    noaa_units : {"ask", "standard", "metric", "tenths"}, default "ask"
        Only for a path to NOAA's GHCN-Daily files, which do not state their units: inches, mm or
        tenths of a mm. "ask" raises an error at such a file.
    feedback : Feedback, optional
        Where messages and progress go. By default, to the ``soiling_qgis`` logger.

    Returns
    -------
    DataFrame
        A row per candidate, with the index of ``candidates``. What is unknown is NaN.

        - ``loss_pct``: the share of a year's energy that soiling takes with no washes, and its
          95% interval from ``loss_low_pct`` to ``loss_high_pct``. [%]
        - ``p50_loss_pct`` and ``p90_loss_pct``: in the long term, half of all such plants and nine
          in ten lose no more than this. ``p90_one_year_pct`` is the P90 of a single year. [%]
        - ``estimate_pct``, ``low_pct`` and ``high_pct``: the soiling ratio, which is 100 less the
          loss, and its 95% interval. [%]
        - ``rmse_pct``: the typical error. [percentage points]
        - ``evidence``: "measured" if a measured site is within 50 km; "similar" if the figure
          rests on farther ones; "model_only" for the unvalidated physical model; or "none" off
          the atlas, as at sea.
        - ``rank``: 1 for the candidate that loses least.
        - ``method``, ``predictors`` and ``cautions``: how the figure was made, and any warnings.
        - ``nearest_id``, ``nearest_km``, ``in_range`` and ``nearest_loss_pct``: the nearest
          measurement. ``borrow`` says whether taking its value is justified ("yes", "marginal" or
          "no"), ``borrow_rmse_pct`` is the typical error of doing so [3]_, and ``bias_pct`` is the
          estimated loss less the borrowed one.
        - ``model_loss_pct``, ``model_rate_pct_day`` and ``model_pm25`` as in ``expected_soiling``,
          and ``model_factor``, by which the measurements scale its rate. Monitors add
          ``pm25_best`` and ``pm10_best`` [µg/m³], and the lines ``highway_km``, ``unpaved_km`` and
          ``coast_km``.
        - ``loss_01_pct`` to ``loss_12_pct`` and ``svi`` as in ``monthly_soiling``,
          ``days_since_rain``, ``rain_station``, ``rain_station_km``, ``rain_years``, and the
          ``rate_pct_day`` that gives the loss. [points a day, negative]
        - With prices: ``washes``, ``wash_dates``, ``washed_loss_pct`` and ``net_gain_per_kw``, as
          in ``cleaning_plan``. With ``wash_dates``, ``washed_loss_pct`` is what those leave.
        - With either: ``washed_p50_pct``, ``washed_p90_pct`` and ``washed_p90_one_year_pct``, under
          ``wash_dates`` or else the plan. [%]
        - With ``size_mw``: ``loss_cost``, the money that ``loss_pct`` takes in a year.

    Notes
    -----
    A figure is for a plant with the same technology as the measured ones, in years like theirs. No
    loss passes 30%. The physical model is unvalidated outside the United States, where its interval
    rests on sixteen published rates. Read ``evidence`` and ``cautions`` before you use a figure.

    References
    ----------
    .. [1] Micheli, L. and Muller, M. (2017). An investigation of the key parameters for predicting
       PV soiling losses. doi:10.1002/pip.2860
    .. [2] National Renewable Energy Laboratory. Photovoltaic Module Soiling Map, release of
       2023-11-27.
    .. [3] Micheli, L. and Muller, M. (2023). On the uncertainty of estimating photovoltaic soiling
       using nearby soiling data. e-Prime. doi:10.1016/j.prime.2023.100120

    Examples
    --------
    Fresno lies among NREL's sites. Seville has only the model.

    >>> import pandas as pd
    >>> import soiling_qgis as soiling
    >>> places = pd.DataFrame(
    ...     {"longitude": [-119.8, -6.0], "latitude": [36.7, 37.4]}, index=["Fresno", "Seville"]
    ... )
    >>> soiling.assess_sites(places).evidence.to_dict()
    {'Fresno': 'measured', 'Seville': 'model_only'}

    Two plants near Seville lose 3% and 5%. It then gets about their mean.

    >>> plants = pd.DataFrame({"lon": [-6.1, -5.9], "lat": [37.4, 37.5], "loss_pct": [3.0, 5.0]})
    >>> seville = soiling.assess_sites(places.loc[["Seville"]], plants)
    >>> seville.loss_pct.round().to_dict()
    {'Seville': 4.0}
    """
    places = as_places(candidates, "candidates", feedback)
    money = Money.of(
        cost_per_kw=cost_per_kw,
        price_per_kwh=price_per_kwh,
        yield_kwh_kw=yield_kwh_kw,
        size_mw=size_mw,
    )
    settings = EstimationSettings(
        field=field,
        units=UNITS.check(units),
        id_field=id_field,
        lower_field=lower_field,
        upper_field=upper_field,
        predictors=[predictors] if isinstance(predictors, str) else predictors,
        variogram=variogram,
        model=model,
        fit=fit,
        transform=transform,
    )
    rain = RainSource(
        weather,
        max_km=max_km,
        join_field=join_field,
        station_field=station_field,
        date_field=date_field,
        rain_field=rain_field,
        rain_units=rain_units,
        rain_kind=rain_kind,
        date_order=date_order,
    )
    if weather is not None:
        rain = rain.opened(feedback, noaa_units=noaa_units)
    sources = ConditionSources(
        rain,
        AirSource(as_monitors(monitors, feedback), as_raster(pm_raster), pm25=pm25),
        ContextLayers(
            highways=highways,
            unpaved=unpaved,
            coastline=coastline,
            land_cover=as_raster(land_cover),
            wildfire=wildfire if isinstance(wildfire, pd.DataFrame) else as_raster(wildfire),
        ),
    )
    if measured is not None:
        measured = as_places(measured, "measured sites", feedback)
    name_field = None
    if places.index.inferred_type == "string":  # such an index names the candidates in warnings
        name_field = "name in the index"
        places = places.assign(**{name_field: places.index})
    assessment = assess(
        measured,
        places,
        settings,
        sources,
        rate_field=rate_field,
        washes_field=washes_field,
        add_nrel=add_nrel,
        name_field=name_field,
        wash_dates=wash_dates,
        money=money,
        feedback=feedback,
    )
    return assessment.table.set_axis(candidates.index)

"""The physical model for Python users."""

from __future__ import annotations

import datetime
from collections.abc import Iterable

import pandas as pd

from ..core.feedback import LOGGED, Feedback
from ..core.files import RasterFile
from ..core.options import DATE_ORDER, RAIN_KIND, RAIN_MAX_KM, RAIN_UNITS
from ..readers.frames import as_places
from ..readers.options import NOAA_UNITS
from ..weather.rain_source import RainSource
from . import options
from .air import AirSource
from .arguments import FilePath, as_monitors, as_raster
from .calendar import Washes
from .expected import expected_table
from .kimber import Cleaning
from .monthly import Portfolio
from .plan import Prices, best_plans
from .rates import RateSource


def expected_soiling(
    sites: pd.DataFrame,
    weather: pd.DataFrame | pd.Series | FilePath | None = None,
    *,
    monitors: pd.DataFrame | FilePath | None = None,
    pm_raster: FilePath | RasterFile | None = None,
    pm_field: str | None = None,
    pm25: float | None = None,
    cap_pct: float = options.CAP_PCT.default,
    max_km: float = RAIN_MAX_KM.default,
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
    """Each site's soiling rate and mean loss from its air and its rain, with no measurement.

    The loss grows each day by 0.0086 percentage points per µg/m³ of PM2.5, up to 45 µg/m³, and
    returns to 0 on a day with over 1 mm of rain. That is Kimber's model [1]_ with no grace period,
    and a rate set by the air. It needs only positions. Your own rain and PM2.5 refine the bundled
    atlas: monitors come first, and then ``pm_raster``, ``pm_field`` and ``pm25``.

    Parameters
    ----------
    sites : DataFrame or GeoDataFrame
        Points or polygons in any CRS, or a table with ``longitude`` and ``latitude`` in degrees.
    weather : DataFrame, GeoDataFrame, Series or path, optional
        Daily or shorter totals of rain, in the columns ``date`` and ``rain_mm`` [mm]. The dates
        may be the index, so pvlib's Series of rainfall will do. Several stations need their
        coordinates and ``station_id``; one station with no coordinates serves every site. A path
        is a file, ZIP or folder from NASA POWER, NOAA, Open-Meteo, PRISM or the like, or daily
        grids of rain, such as a NetCDF file. Without it, or far from its stations, the rain is
        that of the bundled atlas.
    monitors : DataFrame, GeoDataFrame or path, optional
        Places with an annual mean in ``pm25`` [µg/m³]; or a file, ZIP or folder from EPA AirData,
        OpenAQ, the EEA or the CPCB. Monitors up to 200 km away count.
    pm_raster : path, optional
        A GeoTIFF or NetCDF file of annual mean PM2.5. [µg/m³]
    pm_field : str, optional
        A column of ``sites`` with each one's annual mean of PM2.5. [µg/m³]
    pm25 : float, optional
        One annual mean of PM2.5 for all sites. [µg/m³]
    cap_pct : float, default 30
        The loss stops growing here. [%]
    max_km : float, default 200
        A station counts fully within 25 km, and gives way to the atlas up to this far away. [km]
    join_field : str, optional
        A column of ``sites`` with the id of each one's station, to use instead of the nearest.
    station_field, date_field, rain_field : str, optional
        The weather's columns, if they are not ``station_id``, ``date`` and ``rain_mm``.
    rain_units : {"auto", "mm", "inch", "m", "tenths"}, default "auto"
        The unit of the rain. "auto" reads it from the file, or the end of the column's name.
    rain_kind : {"auto", "depth", "rate", "running_total", "since_midnight"}, default "auto"
        What the gauge logs. "auto" tells it from the readings.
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
        A row per site, with the index of ``sites``. What is unknown is NaN, with a warning.

        - ``model_loss_pct``: the share of a year's light that is lost. [%]
        - ``model_rate_pct_day``: the rate, which is negative. [percentage points a day]
        - ``model_pm25``: the PM2.5 behind it. [µg/m³]
        - ``days_since_rain``: the mean time since a cleaning rain. [days]
        - ``rain_station``, ``rain_station_km`` and ``rain_years``: the nearest rain record that
          was used; missing where the rain is the atlas's.

    Notes
    -----
    The constant is fitted to NREL's US sites [2]_, whose PM2.5 is about 4 to 20 µg/m³. Elsewhere
    the model is unvalidated, and may be several times off. It has no error bar: for one, use
    ``assess_sites``.

    A gap in the rain record is not taken as a drought. Dry spells differ much between years, so
    give three years or more. A year with no cleaning rain is taken to end in a wash.

    References
    ----------
    .. [1] Kimber, A., Mitchell, L., Nogradi, S. and Wenger, H. (2006). The effect of soiling on
       large grid-connected photovoltaic systems in California and the Southwest region of the
       United States. IEEE 4th World Conference on Photovoltaic Energy Conference.
       doi:10.1109/WCPEC.2006.279690
    .. [2] National Renewable Energy Laboratory. Photovoltaic Module Soiling Map, release of
       2023-11-27.

    Examples
    --------
    With rain on every tenth day, the modules hold 0 to 9 days of dirt, or 4.5 on average. At
    20 µg/m³ each day adds 20 × 0.0086 = 0.172 points, so the mean loss is 4.5 × 0.172 = 0.77%.

    >>> import pandas as pd
    >>> import soiling_qgis as soiling
    >>> site = pd.DataFrame({"longitude": [-115.5], "latitude": [33.0]})
    >>> rain = pd.Series(0.0, index=pd.date_range("2021-01-01", "2024-12-31"))
    >>> rain.iloc[::10] = 5.0
    >>> expected = soiling.expected_soiling(site, rain, pm25=20)
    >>> expected[["model_rate_pct_day", "model_loss_pct"]].round(2).values.tolist()
    [[-0.17, 0.77]]
    """
    air = AirSource(
        monitors=as_monitors(monitors, feedback),
        pm_raster=as_raster(pm_raster),
        pm_field=pm_field,
        pm25=pm25,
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
    places = as_places(sites, "sites", feedback)
    if weather is not None:
        rain = rain.opened(feedback, noaa_units=noaa_units)
    table = expected_table(places, air, rain, cap_pct=cap_pct, feedback=feedback)
    return table.set_axis(sites.index)


def monthly_soiling(
    sites: pd.DataFrame,
    weather: pd.DataFrame | pd.Series | FilePath | None = None,
    *,
    rate: float | None = None,
    rate_field: str | None = None,
    loss_field: str | None = None,
    threshold_mm: float = options.THRESHOLD_MM.default,
    rain_removes: float = options.RAIN_REMOVES.default,
    cap_pct: float = options.CAP_PCT.default,
    wash_dates: str | datetime.date | Iterable[str | datetime.date] | None = None,
    max_km: float = RAIN_MAX_KM.default,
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
    """Each site's twelve monthly soiling losses, as PVsyst, SAM and PVWatts ask for them.

    Kimber's model [1]_ runs over the site's daily rain record: the loss grows at a steady rate,
    and a rainy day or a wash takes it off. With no gaps, the daily losses are those of
    ``pvlib.soiling.kimber`` with ``grace_period=1``, but that the record's end runs into its
    start, and that a year with no cleaning ends in a wash.

    Parameters
    ----------
    sites : DataFrame or GeoDataFrame
        Points or polygons in any CRS, or a table with ``longitude`` and ``latitude`` in degrees.
    weather : DataFrame, GeoDataFrame, Series or path, optional
        Daily or shorter totals of rain, in the columns ``date`` and ``rain_mm`` [mm]. The dates
        may be the index, so pvlib's Series of rainfall will do. Several stations need their
        coordinates and ``station_id``; one station with no coordinates serves every site. A path
        is a file, ZIP or folder from NASA POWER, NOAA, Open-Meteo, PRISM or the like, or daily
        grids of rain, such as a NetCDF file. Without it, or far from its stations, the rain is
        that of the bundled atlas.
        Days are weighted by its ``insolation_kwh_m2`` [kWh/m²], or else by the sun's geometry.
    rate : float, optional
        The soiling rate of all sites, of either sign. pvlib's 0.0015 is 0.15 here. Give one of
        ``rate``, ``rate_field`` and ``loss_field``, unless ``sites`` holds the result of
        ``assess_sites`` or ``expected_soiling``. [percentage points a day]
    rate_field : str, optional
        A column of ``sites`` with each one's rate. [percentage points a day]
    loss_field : str, optional
        A column of ``sites`` with each one's loss over the year. The rate is then the one that
        gives this loss without washes. [%]
    threshold_mm : float, default 1
        A day's rain must exceed this to clean the modules. [mm]
    rain_removes : float, default 1
        The share of the loss that such a day takes away, from 0 to 1. [unitless]
    cap_pct : float, default 30
        The loss stops growing here. [%]
    wash_dates : str, date or list of them, optional
        Days on which a wash removes all dirt: ``"06-15,08-15"`` (month and day) for every year, or
        ``"2020-06-15"`` for once.
    max_km : float, default 200
        A station counts fully within 25 km, and gives way to the atlas up to this far away. [km]
    join_field : str, optional
        A column of ``sites`` with the id of each one's station, to use instead of the nearest.
    station_field, date_field, rain_field : str, optional
        The weather's columns, if they are not ``station_id``, ``date`` and ``rain_mm``.
    rain_units : {"auto", "mm", "inch", "m", "tenths"}, default "auto"
        The unit of the rain. "auto" reads it from the file, or the end of the column's name.
    rain_kind : {"auto", "depth", "rate", "running_total", "since_midnight"}, default "auto"
        What the gauge logs. "auto" tells it from the readings.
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
        A row per site, with the index of ``sites``. What is unknown is NaN, with a warning.

        - ``loss_01_pct`` to ``loss_12_pct``: the share of each month's light that is lost. [%]
        - ``loss_pct``: the same for the year. [%]
        - ``used_rate_pct_day``: the rate, which is negative. [percentage points a day]
        - ``best_year``, ``median_year`` and ``worst_year``: calendar years of the record, whose
          losses are ``best_year_loss_pct``, ``median_year_loss_pct`` and ``worst_year_loss_pct``.
        - ``svi`` and ``svi_class``: the Soiling Variability Index [2]_, which is 0 if all months
          lose the same, and its class.
        - ``weighted_by``: "insolation" or "sun geometry".
        - ``rain_station``, ``rain_station_km`` and ``rain_years``: the nearest rain record that
          was used; missing where the rain is the atlas's.
        - ``cautions``: the sites' own ``notes`` and ``cautions``, and those of this run.

    Notes
    -----
    The monthly shape has been compared with only one measured year. The rate is the same all
    year, so seasonal dust, pollen and harvests are not in it.

    A gap in the rain record is not taken as a drought. A month needs seven recorded days, and the
    year needs every month.

    References
    ----------
    .. [1] Kimber, A., Mitchell, L., Nogradi, S. and Wenger, H. (2006). The effect of soiling on
       large grid-connected photovoltaic systems in California and the Southwest region of the
       United States. IEEE 4th World Conference on Photovoltaic Energy Conference.
       doi:10.1109/WCPEC.2006.279690
    .. [2] Micheli, L., Ruth, D. and Muller, M. (2017). Seasonal trends of soiling on photovoltaic
       systems. NREL slides.

    Examples
    --------
    It rains on the first of each month, and the sun is the same every day. January's days hold 0
    to 30 days of dirt, or 15 on average, so its loss is 15 × 0.2 = 3%. April's is 14.5 × 0.2.

    >>> import pandas as pd
    >>> import soiling_qgis as soiling
    >>> site = pd.DataFrame({"longitude": [-115.5], "latitude": [33.0]})
    >>> weather = pd.DataFrame({"date": pd.date_range("2021-01-01", "2023-12-31")})
    >>> weather["rain_mm"] = 5.0 * (weather.date.dt.day == 1)
    >>> weather["insolation_kwh_m2"] = 6.0
    >>> months = soiling.monthly_soiling(site, weather, rate=0.2)
    >>> months[["loss_01_pct", "loss_04_pct"]].round(2).values.tolist()
    [[3.0, 2.9]]
    """
    rates = RateSource(rate=rate, rate_field=rate_field, loss_field=loss_field)
    cleaning = Cleaning(threshold_mm=threshold_mm, rain_removes=rain_removes, cap_pct=cap_pct)
    washes = Washes.parse(wash_dates)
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
    places = as_places(sites, "sites", feedback)
    if weather is not None:
        rain = rain.opened(feedback, noaa_units=noaa_units)
    portfolio = Portfolio.of(places, rain, rates, cleaning, feedback)
    return portfolio.monthly(washes).set_axis(sites.index)


def cleaning_plan(
    sites: pd.DataFrame,
    weather: pd.DataFrame | pd.Series | FilePath | None = None,
    *,
    cost_per_kw: float,
    price_per_kwh: float,
    yield_kwh_kw: float,
    rate: float | None = None,
    rate_field: str | None = None,
    loss_field: str | None = None,
    lower_field: str | None = None,
    upper_field: str | None = None,
    threshold_mm: float = options.THRESHOLD_MM.default,
    rain_removes: float = options.RAIN_REMOVES.default,
    cap_pct: float = options.CAP_PCT.default,
    max_km: float = RAIN_MAX_KM.default,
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
    """How often, and on which dates, washing earns most at each site. It may be never.

    The advice is the fewest washes that earn within 1% of the best. They fall on the same dates
    every year. For each number of washes, the dates are the exact optimum under the model of
    ``monthly_soiling`` [1]_.

    Parameters
    ----------
    sites : DataFrame or GeoDataFrame
        Points or polygons in any CRS, or a table with ``longitude`` and ``latitude`` in degrees.
    weather : DataFrame, GeoDataFrame, Series or path, optional
        Daily or shorter totals of rain, in the columns ``date`` and ``rain_mm`` [mm]. The dates
        may be the index, so pvlib's Series of rainfall will do. Several stations need their
        coordinates and ``station_id``; one station with no coordinates serves every site. A path
        is a file, ZIP or folder from NASA POWER, NOAA, Open-Meteo, PRISM or the like, or daily
        grids of rain, such as a NetCDF file. Without it, or far from its stations, the rain is
        that of the bundled atlas.
        Days are weighted by its ``insolation_kwh_m2`` [kWh/m²], or else by the sun's geometry.
    cost_per_kw : float
        The cost of one wash. [any currency per kW of modules]
    price_per_kwh : float
        The price of energy. [the same currency per kWh]
    yield_kwh_kw : float
        What clean modules yield. [kWh per kW and year]
    rate : float, optional
        The soiling rate of all sites, of either sign. pvlib's 0.0015 is 0.15 here. Give one of
        ``rate``, ``rate_field`` and ``loss_field``, unless ``sites`` holds the result of
        ``assess_sites`` or ``expected_soiling``. [percentage points a day]
    rate_field : str, optional
        A column of ``sites`` with each one's rate. [percentage points a day]
    loss_field : str, optional
        A column of ``sites`` with each one's loss over the year. The rate is then the one that
        gives this loss without washes. [%]
    lower_field, upper_field : str, optional
        Columns of ``sites`` with the ends of the rate's or the loss's interval, in its unit. The
        interval from ``assess_sites`` is used unasked with ``loss_field="loss_pct"``.
    threshold_mm : float, default 1
        A day's rain must exceed this to clean the modules. [mm]
    rain_removes : float, default 1
        The share of the loss that such a day takes away, from 0 to 1. [unitless]
    cap_pct : float, default 30
        The loss stops growing here. [%]
    max_km : float, default 200
        A station counts fully within 25 km, and gives way to the atlas up to this far away. [km]
    join_field : str, optional
        A column of ``sites`` with the id of each one's station, to use instead of the nearest.
    station_field, date_field, rain_field : str, optional
        The weather's columns, if they are not ``station_id``, ``date`` and ``rain_mm``.
    rain_units : {"auto", "mm", "inch", "m", "tenths"}, default "auto"
        The unit of the rain. "auto" reads it from the file, or the end of the column's name.
    rain_kind : {"auto", "depth", "rate", "running_total", "since_midnight"}, default "auto"
        What the gauge logs. "auto" tells it from the readings.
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
        A row per site, with the index of ``sites``. What is unknown is NaN, with a warning.

        - ``washes``: their number in a year.
        - ``wash_dates``: month and day, such as "06-15,08-20", as ``monthly_soiling`` takes them.
        - ``loss_pct`` and ``unwashed_loss_pct``: the year's loss with and without them. [%]
        - ``net_gain_per_kw``: the energy's worth, less the washes' cost. [currency per kW and year]
        - ``used_rate_pct_day``: the rate, which is negative. [percentage points a day]
        - ``low_washes``, ``low_wash_dates``, ``low_loss_pct`` and ``low_net_gain_per_kw``: the plan
          at the low end of the interval, if there is one.
        - ``high_washes``, ``high_wash_dates``, ``high_loss_pct`` and ``high_net_gain_per_kw``: the
          plan at its high end.
        - ``rain_station``, ``rain_station_km`` and ``rain_years``: the nearest rain record that
          was used; missing where the rain is the atlas's.
        - ``cautions``: the sites' own ``notes`` and ``cautions``, and those of this run.

    Notes
    -----
    The dates are fitted to past rain, so the gain is a little high, most of all on a short record.
    Prices are the same for all sites and seasons. The search stops at 122 washes a year.

    References
    ----------
    .. [1] Kimber, A., Mitchell, L., Nogradi, S. and Wenger, H. (2006). The effect of soiling on
       large grid-connected photovoltaic systems in California and the Southwest region of the
       United States. IEEE 4th World Conference on Photovoltaic Energy Conference.
       doi:10.1109/WCPEC.2006.279690

    Examples
    --------
    It never rains, and the sun is the same every day. A kW earns 1825 × 0.1 / 365 = 0.5 a day, and
    each day of dirt takes 0.1% of that. The best time between washes is then
    √(2 × 1.33 / (0.5 × 0.001)) = 73 days, which makes five washes and a loss of 36 × 0.1%.

    >>> import pandas as pd
    >>> import soiling_qgis as soiling
    >>> site = pd.DataFrame({"longitude": [-115.5], "latitude": [33.0]})
    >>> weather = pd.DataFrame({"date": pd.date_range("2001-01-01", "2020-12-31")})
    >>> weather["rain_mm"] = 0.0
    >>> weather["insolation_kwh_m2"] = 6.0
    >>> plan = soiling.cleaning_plan(
    ...     site, weather, rate=0.1, cost_per_kw=1.33, price_per_kwh=0.1, yield_kwh_kw=1825
    ... )
    >>> plan.washes.tolist(), plan.loss_pct.round(1).tolist()
    ([5], [3.6])
    """
    prices = Prices(cost_per_kw=cost_per_kw, price_per_kwh=price_per_kwh, yield_kwh_kw=yield_kwh_kw)
    rates = RateSource(
        rate=rate,
        rate_field=rate_field,
        loss_field=loss_field,
        lower_field=lower_field,
        upper_field=upper_field,
    )
    cleaning = Cleaning(threshold_mm=threshold_mm, rain_removes=rain_removes, cap_pct=cap_pct)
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
    places = as_places(sites, "sites", feedback)
    if weather is not None:
        rain = rain.opened(feedback, noaa_units=noaa_units)
    portfolio = Portfolio.of(places, rain, rates, cleaning, feedback, for_a_plan=True)
    return best_plans(portfolio, prices).sites.set_axis(sites.index)

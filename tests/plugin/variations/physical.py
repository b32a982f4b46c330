import numpy as np
import pandas as pd
from qgis_support import layer, run
from support import field, lonlat_of, write_raster

from variations import Table, Vary

HERE, THERE = (-118.0, 36.0), (-117.5, 36.0)
PRICES = {"COST_PER_KW": 0.5, "PRICE_PER_KWH": 0.08, "YIELD_KWH_KW": 1800}


def weather(every=40):
    """A year at two stations, with a second choice for each of the fields."""
    dates = pd.date_range("2021-01-01", "2021-12-31")
    day = np.arange(len(dates))
    rain = np.concatenate([5.0 * (day % every == 0), 5.0 * (day % 25 == 0)])
    return layer(
        [HERE] * len(day) + [THERE] * len(day),
        station_id=["here"] * len(day) + ["there"] * len(day),
        code=["A"] * len(day) + ["B"] * len(day),
        date=[*dates.date] * 2,
        backwards=[*dates.date[::-1]] * 2,
        short=[*dates.strftime("%y-%m-%d")] * 2,
        rain_mm=rain,
        other_mm=np.roll(rain, 3),
        bare=np.where(rain > 0, rain, 0.5),  # it never stays dry if this is in inches
    )


def _sites(place=(-118.05, 36.0)):
    columns = {"name": "a", "code": "x", "gauge": "there", "pm": 15.0, "speed": 0.3, "loss": 4.0}
    columns.update(slow=0.05, slower=0.01, fast=0.5, faster=0.9, dust=9.0)
    return layer([place], **{name: [value] for name, value in columns.items()})


def _monitors():
    return layer([HERE, THERE], pm25=[18.0, 6.0])


def _raster(folder):
    return write_raster(folder / "pm.tif", [[13, 7]], cell=4, corner=(-122, 38)).path


def rain_rows(**given):
    short = {**given, "DATE_FIELD": "short"}
    return [
        Vary("WEATHER", weather(every=15), given),
        Vary("MAX_KM", 1, given),
        Vary("JOIN_FIELD", "gauge", given),
        Vary("STATION_FIELD", "code", given),
        Vary("DATE_FIELD", "backwards", given),
        Vary("RAIN_FIELD", "other_mm", given),
        Vary("RAIN_UNITS", "inch", {**given, "RAIN_FIELD": "bare", "RAIN_UNITS": "mm"}),
        Vary("RAIN_KIND", "rate", {**given, "RAIN_FIELD": "bare", "RAIN_UNITS": "mm"}),
        Vary("DATE_ORDER", "ymd", {**short, "DATE_ORDER": "dmy"}, else_refused="short"),
    ]


def _rate_rows():
    return [
        Vary("INPUT", _sites(THERE)),
        Vary("RATE", 0.1),
        Vary("RATE_FIELD", "speed", {"RATE": None, "RATE_FIELD": "slow"}),
        Vary("LOSS_FIELD", "loss", {"RATE": None, "LOSS_FIELD": "dust"}),
        Vary("THRESHOLD_MM", 6),
        Vary("RAIN_REMOVES", 0.5),
        Vary("CAP_PCT", 3),
        Vary("ID_FIELD", "code"),
    ]


def expectedsoiling(folder):
    untyped = {"PM25": None}
    return Table(
        usual={"INPUT": _sites(), "WEATHER": weather(), "PM25": 10},
        rows=[
            Vary("INPUT", _sites(THERE)),
            Vary("MONITORS", _monitors(), untyped),
            Vary("PM_RASTER", _raster(folder), untyped),
            Vary("PM_FIELD", "pm", {**untyped, "PM_FIELD": "dust"}),
            Vary("PM25", 12),
            Vary("CAP_PCT", 1),
            *rain_rows(),
        ],
    )


def monthlysoiling(folder):
    # The daily losses need a site with rain on record, so one stays by its station.
    two_sites = layer([HERE, (-118.05, 36.0)], name=["a", "b"])
    of_rain = [
        row._replace(given={"INPUT": two_sites}) if row.parameter == "MAX_KM" else row
        for row in rain_rows()
    ]
    return Table(
        usual={"INPUT": _sites(), "WEATHER": weather(), "RATE": 0.2},
        rows=[*_rate_rows(), Vary("WASH_DATES", "07-04"), *of_rain],
    )


def cleaningplan(folder):
    interval = {"LOWER_FIELD": "slow", "UPPER_FIELD": "fast"}
    return Table(
        usual={"INPUT": _sites(), "WEATHER": weather(), "RATE": 0.2, **PRICES},
        rows=[
            *_rate_rows(),
            *(Vary(name, 2 * value) for name, value in PRICES.items()),
            Vary("LOWER_FIELD", "slower", interval),
            Vary("UPPER_FIELD", "faster", interval),
            *rain_rows(),
        ],
    )


def _measured(seed=0):
    """Sites whose loss follows their dust, with a second choice for each of the fields."""
    sites = field(24, seed, centre=HERE, radius_km=150, range_km=200, sill=1.0, nugget=0.1)
    dust = np.random.default_rng(seed).uniform(5, 15, len(sites))
    ratio = sites.ratio_pct.to_numpy() + 4 - 0.5 * dust
    return layer(
        lonlat_of(sites),
        site_id=sites.site_id,
        code=[f"code {name}" for name in sites.site_id],
        ratio_pct=ratio,
        other_pct=ratio - 1,
        small=(100 - ratio) / 100,
        dust=dust,
        **{f"less_{by}": ratio - by for by in (1, 3)},
        **{f"more_{by}": ratio + by for by in (1, 3)},
    )


def siteassessment(folder):
    measured = _measured()
    one_plant = {"INPUT": layer([HERE], ratio_pct=[95.0])}
    many = {"INPUT": measured}
    with_rain = {"WEATHER": weather()}
    bounds = {**many, "LOWER_FIELD": "less_1", "UPPER_FIELD": "more_1"}
    saved = run("variogram", INPUT=_measured(1), OUTPUT_MODEL=str(folder / "v.json"))
    classes = write_raster(folder / "classes.tif", [[1, 2]], cell=4, corner=(-122, 38))
    line = layer(["LINESTRING (-118.2 35, -118.2 37)"], name=["line"])
    return Table(
        usual={"TARGETS": _sites(), **many},
        rows=[
            Vary("TARGETS", _sites(THERE)),
            Vary("POINT", "-118,36 [EPSG:4326]", {"TARGETS": None, "POINT": "-117,36 [EPSG:4326]"}),
            Vary("NAME", "Mesa", {"TARGETS": None, "POINT": "-118,36 [EPSG:4326]"}, in_report=True),
            Vary("NAME_FIELD", "code", in_report=True),
            Vary("INPUT", one_plant["INPUT"]),
            Vary("FIELD", "other_pct"),
            Vary("UNITS", "loss_pct", {"FIELD": "small", "UNITS": "loss"}),
            Vary("RATE_FIELD", "small", with_rain),
            Vary("WASHES_FIELD", "dust", with_rain),
            Vary("ADD_NREL", True),
            Vary("WASH_DATES", "07-04", with_rain),
            Vary("STATE", "CA", {"INPUT": None, "STATE": "AZ"}),
            Vary("MONITORS", _monitors()),
            Vary("PM_RASTER", _raster(folder)),
            Vary("PM25", 12),
            Vary("DOWNLOAD", True, {**one_plant, "MONITORS": _monitors()}),
            *(Vary(name, 2 * value, {**with_rain, **PRICES}) for name, value in PRICES.items()),
            Vary("SIZE_MW", 50, {**PRICES, "SIZE_MW": 20}),
            Vary("CURRENCY", "EUR", PRICES, in_report=True),
            Vary("YEARS", 7, in_report=True),
            *(Vary(name, line) for name in ("HIGHWAYS", "UNPAVED", "COASTLINE")),
            *(Vary(name, classes.path) for name in ("LAND_COVER", "WILDFIRE")),
            Vary("PREDICTORS", "dust"),
            Vary("VARIOGRAM", saved["OUTPUT_MODEL"]),
            Vary("MODEL", "spherical"),
            Vary("FIT", "weighted"),
            Vary("TRANSFORM", "none"),
            Vary("LOWER_FIELD", "less_3", bounds),
            Vary("UPPER_FIELD", "more_3", bounds),
            *rain_rows(**with_rain),
            Vary("ID_FIELD", "code"),
            Vary("TITLE", "Another title", in_report=True),
        ],
    )

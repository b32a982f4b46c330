"""Small tables for the time-series algorithms, each with a spare column for every field."""

import json

import numpy as np
import pandas as pd

from variations import Vary

START = pd.Timestamp("2021-03-01")
REORDERED = Vary("DATE_ORDER", "ymd", {"DATE_FIELD": "short", "DATE_ORDER": "dmy"})


def saved(folder, name, table):
    table.to_csv(folder / f"{name}.csv", index=False)
    return str(folder / f"{name}.csv")


def series(folder, name, table):
    """Save a table of the site A, with the spare columns that ``reading_rows`` chooses.

    Some results depend on a row's time only in that it must have one. So the spare dates and
    times are not just others: the first row has none.
    """
    spare = {
        "later": (table.date + pd.Timedelta(days=45)).dt.strftime("%Y-%m-%d %H:%M"),
        "moment": (table.date + pd.Timedelta(hours=1)).dt.strftime("%H:%M"),
    }
    table = table.assign(site_id="A", owner="B", **spare).reset_index(drop=True)
    table.loc[0, list(spare)] = None
    table["short"] = table.date.dt.strftime("%y/%m/%d %H:%M")
    return saved(folder, name, table)


def site_layer(folder):
    points = [("A", "B", [-112, 33]), ("B", "A", [-100, 40])]
    features = [
        {
            "type": "Feature",
            "properties": {"site_id": site_id, "alias": alias},
            "geometry": {"type": "Point", "coordinates": lonlat},
        }
        for site_id, alias, lonlat in points
    ]
    path = folder / "sites.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return str(path)


def reading_rows(folder, table, date_order=REORDERED):
    """The rows for the parameters with which every series algorithm reads its ``table``."""
    sites = site_layer(folder)
    return [
        Vary("INPUT", series(folder, "shorter", table[: len(table) * 3 // 4])),
        Vary("DATE_FIELD", "later"),
        Vary("TIME_FIELD", "moment"),
        date_order,
        Vary("SITE_FIELD", "owner"),
        Vary("SITES", sites),
        Vary("SITES_FIELD", "alias", {"SITES": sites}),
    ]


def station():
    """Sixty days of the hours round noon. Rain cleans on day 20, and a wash on day 40."""
    day, hour = np.divmod(np.arange(60 * 6), 6)
    hour = hour + 9
    noise = np.random.default_rng(1).normal(0, 0.05, len(day))
    ratio_pct = 100 - 0.2 * (day % 20) + noise
    poa = 950 - 60 * np.abs(hour - 11.5)
    clean = 0.009 * poa * np.where(day % 7 == 3, 0.85, 1)  # shade, once a week
    shower_mm = np.select([hour == 13, hour == 14], [6.0, 4.0])
    rain_mm = shower_mm * (day == 19) + 0.2 * ((day == 8) & (hour == 9))
    return pd.DataFrame(
        {
            "date": START + pd.to_timedelta(24 * day + hour, unit="h"),
            "isc_clean": clean,
            "isc_soiled": clean * ratio_pct / 100,
            "poa_wm2": poa,
            "rain_mm": rain_mm,
            "cell_3": 0.009 * poa * 0.99,
            "sensor": ratio_pct - 0.5,
            "small_loss": 0.004 * (100 - ratio_pct),
            "roof_wm2": 0.9 * poa,
            "gauge_2_mm": 4.0 * ((day == 30) & (hour == 10)),
            "washed": (day == 40).astype(int),
        }
    )


def plant():
    """A hundred days, with cleanings at uneven intervals."""
    day = np.arange(100)
    cleanings = np.array([0, 30, 48, 76])
    since_cleaning = day - cleanings[cleanings.searchsorted(day, "right") - 1]
    generator = np.random.default_rng(2)
    index = 0.85 * generator.normal(1 - 0.002 * since_cleaning, 0.002)
    insolation = generator.uniform(4, 8, 100)
    return pd.DataFrame(
        {
            "date": START + pd.to_timedelta(24 * day + 20, unit="h"),
            "energy_kwh": 1000 * insolation * index,
            "insolation_kwh_m2": insolation,
            "module_temp_c": generator.normal(40, 0.3, 100),
            "own_index": index,
            "meter_2": 1000 * insolation * index**2,
            "sensor_2": insolation * generator.normal(1, 0.002, 100),
            "back_c": generator.normal(45, 0.3, 100),
        }
    )


def daily_ratios():
    """A year with a dry summer, and then a January and twenty days of February."""
    dates = pd.date_range("2021-01-01 20:00", "2022-02-20 20:00")
    generator = np.random.default_rng(3)
    is_summer = dates.month.isin([6, 7, 8])
    loss_pct = generator.normal(0.5 + 3 * is_summer, 0.6)
    return pd.DataFrame(
        {
            "date": dates,
            "ratio_pct": 100 - loss_pct,
            "pm10": generator.uniform(10, 30, len(dates)) + 20 * is_summer,
            "rain_mm": np.where(is_summer, 0.2, 2.0) * (dates.day % 10 == 1),
            "sensor": 100 - 2 * loss_pct,
            "small_loss": np.abs(loss_pct) / 100,
            "monitor_2": generator.uniform(10, 30, len(dates)),
            "gauge_2_mm": 2.0 * (dates.day % 10 == 1),
        }
    )


def weather():
    """Two weeks of every third hour."""
    dates = pd.date_range(START, periods=14 * 8, freq="180min")
    generator = np.random.default_rng(4)

    def between(low, high):
        return generator.uniform(low, high, len(dates))

    table = {"date": dates, "rain_mm": 2.0 * (np.arange(len(dates)) % 17 == 5)}
    for prefix in "", "mast_":
        table[f"{prefix}humidity_pct"] = between(40, 100)
        table[f"{prefix}wind_ms"] = between(1, 6)
        table[f"{prefix}temp_c"] = between(10, 30)
        table[f"{prefix}pm10"] = between(10, 60)
    return pd.DataFrame(table).assign(gauge_2_mm=table["rain_mm"] / 2)


def scans():
    """A clean coupon and two soiled ones, at two spots and five wavelengths."""
    passed = {"clean": 0.91, "weekly": 0.89, "never": 0.8}
    index = pd.MultiIndex.from_product(
        [passed, [1, 2], [350, 500, 650, 800, 1000]], names=["cycle", "spot", "wavelength_nm"]
    )
    table = index.to_frame(index=False).assign(date=START)
    tint = np.where(table.cycle == "clean", 0, table.wavelength_nm / 1e5 - table.spot / 200)
    return table.assign(
        transmittance=table.cycle.map(passed) + tint,
        second_scan=table.cycle.map(passed) + 2 * tint,
        glass=table.cycle.replace("never", "yearly"),
        corner="top",
        recalibrated_nm=table.wavelength_nm + 5,
        blank=0.93,
    )


def coupons():
    """Sixteen weeks of two cycles that hardly differ, with their weather."""
    generator = np.random.default_rng(5)
    weeks = pd.DataFrame(
        {
            "date": pd.date_range("2021-01-04", periods=16, freq="7D"),
            "rain_max_mm_h": generator.exponential(3, 16).round(1),
            "pm10": generator.uniform(10, 60, 16),
            "gauge_2_mm": generator.exponential(3, 16).round(1),
            "crop": ["sown", "harvested"] * 8,
        }
    )
    table = pd.concat([weeks.assign(cycle="weekly"), weeks.assign(cycle="monthly")])
    loss_pct = 8 * np.exp(-table.rain_max_mm_h / 2) + table.pm10 / 30
    loss_pct += 0.4 * (table.cycle == "monthly") + generator.normal(0, 0.1, 32)
    return table.assign(
        ratio_pct=100 - loss_pct,
        mirror=100 - 1.5 * loss_pct,
        small_loss=loss_pct / 100,
        glass=table.cycle.replace("monthly", "never"),
    )

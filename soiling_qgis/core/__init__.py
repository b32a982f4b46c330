"""What every subject shares: errors, feedback, units, numbers, files and dependencies."""

UNITS = ("auto", "ratio", "ratio_pct", "loss", "loss_pct", "other")
DATE_ORDERS = ("auto", "dmy", "mdy")
SEED = 2023
QUANTITY_UNITS = {
    "RAIN_UNITS": ("auto", "mm", "inch"),
    "WIND_UNITS": ("auto", "m/s", "km/h", "mph", "knots"),
    "TEMP_UNITS": ("auto", "C", "F", "K"),
}

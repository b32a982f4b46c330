"""What every subject shares: errors, feedback, units, numbers, files and dependencies."""

UNITS = ("auto", "ratio", "ratio_pct", "loss", "loss_pct", "other")
DATE_ORDERS = ("auto", "dmy", "mdy")
SEED = 2023

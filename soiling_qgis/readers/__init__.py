"""Files as people download and save them, to tidy tables."""

CENSORED = ("midpoint", "bound", "drop")
NREL_TYPES = ("all", "system", "station")
NREL_MOUNTINGS = ("all", "fixed", "tracking")
OUTLINES = ("states", "land")
NOAA_UNITS = ("ask", "standard", "metric", "tenths")

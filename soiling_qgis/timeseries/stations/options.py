"""The options of the station metrics. The defaults are those of Micheli and Muller (2017)."""

from ...core.options import Choice, Number

START_HOUR = Number("START_HOUR", default=11, minimum=0, maximum=23, integer=True)
END_HOUR = Number("END_HOUR", default=13, minimum=1, maximum=24, integer=True)
MIN_IRRADIANCE = Number("MIN_IRRADIANCE", default=500, minimum=0)
MIN_CLEAN_PCT = Number("MIN_CLEAN_PCT", default=80, minimum=0, maximum=100)
EXPECTED_CURRENT = Number("EXPECTED_CURRENT", default=None, minimum=0)

TILT = Number("TILT", default=None, minimum=0, maximum=90)
AZIMUTH = Number("AZIMUTH", default=None, minimum=0, maximum=360)
BASELINE_PCT = Number("BASELINE_PCT", default=None, minimum=20, maximum=200)

DETECT = Choice("DETECT", default="auto", words=("auto", "always", "never"))
DRY_DAYS = Number("DRY_DAYS", default=14, minimum=1, integer=True)

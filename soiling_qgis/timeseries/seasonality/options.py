"""The options of the seasonality study."""

from ...core.options import Choice, Number

START_MONTH = Number("START_MONTH", default=None, minimum=1, maximum=12, integer=True)
MIN_DAYS = Number("MIN_DAYS", default=7, minimum=1, maximum=31, integer=True)
ABOVE_ONE = Choice("ABOVE_ONE", default="clip_days", words=("clip_days", "clip_months"))

UNCERTAINTY_PCT = Number("UNCERTAINTY_PCT", default=5, minimum=0, maximum=100)
DRAWS = Number("DRAWS", default=1000, minimum=2, maximum=1_000_000, integer=True)

MAX_DRY_DAYS = Number("MAX_DRY_DAYS", default=None, minimum=1, integer=True)

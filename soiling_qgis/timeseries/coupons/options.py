"""The options of the coupon study. Where Brahma et al. (2022) give a value, it is the default."""

from ...core.options import Number, Option

REFERENCE = Option("REFERENCE", default="clean")
FROM_NM = Number("FROM_NM", default=350, minimum=1, maximum=4000)
TO_NM = Number("TO_NM", default=1000, minimum=1, maximum=4000)

ISC_A = Number("ISC_A", default=None, minimum=0)
VOC_V = Number("VOC_V", default=None, minimum=0)
FILL_FACTOR = Number("FILL_FACTOR", default=None, minimum=0, maximum=1)

# The records are reduced to hours, so a period must be at least one.
PERIOD_DAYS = Number("PERIOD_DAYS", default=7, minimum=0.05, maximum=366)
DEW_WITHIN_C = 2.5  # of the dew point, for an hour to count as a dew hour

SEASONS = Option("SEASONS", default="quarters")
MAX_LOSS_PCT = Number("MAX_LOSS_PCT", default=10, minimum=0, maximum=100)
SHARE_PCT = Number("SHARE_PCT", default=95, minimum=50, maximum=99.99)
MAX_TERMS = Number("MAX_TERMS", default=3, minimum=1, maximum=10, integer=True)

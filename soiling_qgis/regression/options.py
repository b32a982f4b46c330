"""The options of the regressions."""

from ..core.options import Number, Option

ALPHA = Number("ALPHA", default=0.05, minimum=0, maximum=1)  # the largest p that is significant
PAIRS = Option("PAIRS", default=True)

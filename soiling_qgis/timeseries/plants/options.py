"""The options of plant soiling. Those of the method have the defaults of RdTools."""

from ...core.options import Choice, Number

RECOVERY = Choice(
    "RECOVERY",
    default="half_norm_clean",
    words=("half_norm_clean", "perfect_clean", "random_clean"),
)
WINDOW_DAYS = Number("WINDOW_DAYS", default=13, minimum=3, maximum=91, integer=True)
DRY_DAYS = Number("DRY_DAYS", default=7, minimum=2, integer=True)
DRAWS = Number("DRAWS", default=1000, minimum=10, maximum=20_000, integer=True)

TEMP_COEFFICIENT_PCT = Number("TEMP_COEFFICIENT_PCT", default=-0.4, minimum=-2, maximum=2)

"""The options of variograms, each with its default and its bounds."""

from ..core.options import Choice, Number, Option

PAPER_MODELS = ("spherical", "exponential", "gaussian")
SKGSTAT_MODELS = ("matern", "stable", "cubic")
MODELS = (*PAPER_MODELS, "best", *SKGSTAT_MODELS)
LEAST_SQUARES_FITS = ("weighted", "paper")
FITS = (*LEAST_SQUARES_FITS, "reml")

# The lag table.
LAG_KM = Number("LAG_KM", default=None, minimum=0, above_minimum=True)
MAX_KM = Number("MAX_KM", default=None, minimum=0, above_minimum=True)
ESTIMATOR = Choice("ESTIMATOR", default="matheron", words=("matheron", "cressie", "dowd"))

# A curve through a lag table. In a semi-variogram of its own, "auto" stands for this curve.
CURVE_MODEL = Choice("MODEL", default="spherical", words=MODELS)
CURVE_FIT = Choice("FIT", default="weighted", words=LEAST_SQUARES_FITS)
VARIOGRAM_MODEL = Choice("MODEL", default="auto", words=(*MODELS, "auto"))
VARIOGRAM_FIT = Choice("FIT", default="auto", words=(*FITS, "auto"))

# The model that maps and estimates share.
MODEL = Choice("MODEL", default="exponential", words=MODELS)
FIT = Choice("FIT", default="reml", words=FITS)
TRANSFORM = Choice("TRANSFORM", default="auto", words=("auto", "none", "sqrt", "cbrt"))

# The published models of Micheli and Muller (2023). The slope is in points² per km.
PRESET = Choice("PRESET", default="none", words=("none", "california2023", "linear2023"))
SLOPE = Number("SLOPE", default=0.10, minimum=0)

# Variograms by direction, in degrees.
AZIMUTHS = Option("AZIMUTHS", default=(0.0, 45.0, 90.0, 135.0))
TOLERANCE = Number("TOLERANCE", default=22.5, minimum=0, maximum=90)

# Variograms of subsets of the sites.
SIZE = Number("SIZE", default=None, minimum=3, integer=True)
ALL_UP_TO = Number("ALL_UP_TO", default=100_000, minimum=0, integer=True)
DRAWS = Number("DRAWS", default=2000, minimum=20, integer=True)

"""The options of the site predictors."""

from ..core.options import Choice, Number, Option

# Particulate matter and emission sources. The radii are those of Micheli and Muller (2017).
RADII_KM = Option("RADII_KM", default=(10.0, 30.0, 50.0, 100.0))
BEST = Choice("BEST", default="appendix", words=("appendix", "results"))
USE_THIN = Option("USE_THIN", default=False)

# Land cover.
COVER_SCHEME = Choice(
    "SCHEME",
    default="auto",
    words=("auto", "nlcd", "worldcover", "corine", "esri", "modis", "globeland30"),
)
COVER_RADIUS_KM = Number("RADIUS_KM", default=None, minimum=0, above_minimum=True)

# Wildfire.
FIRE_SCHEME = Choice("SCHEME", default="ask", words=("ask", "regime", "whp", "calfire"))
OUTSIDE_IS_SAFE = Option("OUTSIDE_IS_SAFE", default=False)

# Any raster.
BAND = Number("BAND", default=1, minimum=1, integer=True)
CLASS_BAND = Number("BAND", default=None, minimum=1, integer=True)
OVER_TIME = Choice("OVER_TIME", default="band", words=("band", "mean"))

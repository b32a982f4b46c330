"""The options of the importers and of the bundled data."""

from ..core.options import Choice, Number, Option

CENSORED = Choice("CENSORED", default="midpoint", words=("midpoint", "bound", "drop"))
REQUIRE_SOILING = Option("REQUIRE_SOILING", default=True)

NREL_TYPE = Choice("TYPE", default="all", words=("all", "system", "station"))
NREL_MOUNTING = Choice("MOUNTING", default="all", words=("all", "fixed", "tracking"))
OUTLINE_LAYER = Choice("LAYER", default="states", words=("states", "land"))

NOAA_UNITS = Choice("NOAA_UNITS", default="ask", words=("ask", "standard", "metric", "tenths"))

NON_REGULATORY = Option("NON_REGULATORY", default=False)

AMOUNT_UNITS = Choice(
    "AMOUNT_UNITS", default="auto", words=("auto", "short_ton", "tonne", "kg", "lb")
)
INVENTORY_YEAR = Number("YEAR", default=None, integer=True)

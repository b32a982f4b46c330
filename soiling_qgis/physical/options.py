"""The options of the physical model, the monthly losses and the cleaning plan."""

from ..core.options import RAIN_MAX_KM, Number

MAX_KM = RAIN_MAX_KM
# In µg/m³. The atlas's cleanest air has 0.8, so less is a missing value or is in mg/m³.
PM25 = Number("PM25", default=None, minimum=0.5, maximum=1000)
RATE = Number("RATE", default=None)  # points a day, of either sign

# A day's rain above this cleans. RATE_PER_PM25 was fitted with the default.
THRESHOLD_MM = Number("THRESHOLD_MM", default=1.0, minimum=0)
RAIN_REMOVES = Number("RAIN_REMOVES", default=1.0, minimum=0, maximum=1)
# The default is that of pvlib's Kimber model. pvlib writes it as 0.3, which must not pass here.
CAP_PCT = Number("CAP_PCT", default=30.0, minimum=1, maximum=100)

COST_PER_KW = Number("COST_PER_KW", default=None, minimum=0)
PRICE_PER_KWH = Number("PRICE_PER_KWH", default=None, minimum=0)
# A year has 8,760 hours. Outside these bounds lie a day's yield, MWh per kW, and a whole plant's.
YIELD_KWH_KW = Number("YIELD_KWH_KW", default=None, minimum=100, maximum=8760)

"""The options of weather records."""

from ..core.options import Number

# How far from a site its weather station may be.
STATION_MAX_KM = Number("MAX_KM", default=50.0, minimum=0)

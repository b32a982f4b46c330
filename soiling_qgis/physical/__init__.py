"""The physical model: dirt builds up day by day, and rain and washes take it off.

It gives the loss to expect without a measurement, the twelve monthly losses and the cleaning plan.
"""

FARTHEST_KM = 200.0  # a monitor counts for nothing beyond this
FULL_WEIGHT_KM = 25.0  # a gauge or a monitor this near replaces the atlas
FAR_STATION_KM = 50.0  # a rain station beyond this gets a warning

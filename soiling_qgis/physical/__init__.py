"""The physical model: dirt builds up day by day, and rain and washes take it off.

It gives the loss to expect without a measurement, the twelve monthly losses and the cleaning plan.
"""

# Points of loss a day per µg/m³ of PM2.5, as scripts/fit_model.py prints it.
RATE_PER_PM25 = 0.0081
FARTHEST_KM = 200.0  # to a rain station or a monitor; the fit used ones up to 176 km away
FAR_STATION_KM = 50.0  # a rain station beyond this gets a warning

"""The option of the simulated examples. Each subject's folder has the options of its own."""

from ..core.options import Choice

KIND = Choice(
    "KIND",
    default="sites",
    words=("sites", "stations", "daily", "weather", "spectra", "coupons", "plants"),
)

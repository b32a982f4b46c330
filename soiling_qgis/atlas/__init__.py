"""The soiling atlas: the physical model's results for the world's land, which ship with the plugin.

scripts/build_atlas.py writes it. ``cells`` reads it, and ``dry_spells`` is the model of rain
behind it.
"""

LATITUDES = (-60, 70)
SOURCES = (
    "Rain in the atlas: monthly means for 1961 to 1990 at 0.5°, from the Climatic Research Unit's "
    "CL 1.0 (New, Hulme and Jones 1999, Journal of Climate 12, 829).",
    "PM2.5 in the atlas, in the United States: each monitor's median of 2015 to 2024, from the US "
    "EPA's Air Trends.",
    "PM2.5 in the atlas, elsewhere: the satellite estimate V5.GL.03 for 2021, from ACAG at "
    "Washington University in St. Louis (van Donkelaar et al. 2021, doi:10.1021/acs.est.1c05309).",
)

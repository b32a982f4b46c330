"""Self-contained HTML reports. Reports import the subjects, never the other way round."""

# ColorBrewer schemes (Cynthia Brewer), for reports and for QGIS styles alike.
RAMPS = {
    "soiling": ("#ffffd4", "#fed98e", "#fe9929", "#d95f0e", "#993404"),
    "ratio": ("#993404", "#d95f0e", "#fe9929", "#fed98e", "#ffffd4"),
    "air": ("#f2f0f7", "#cbc9e2", "#9e9ac8", "#756bb1", "#54278f"),
    "other": ("#edf8e9", "#bae4b3", "#74c476", "#31a354", "#006d2c"),
    "signed": ("#b35806", "#f1a340", "#f7f7f7", "#998ec3", "#542788"),
    "error": ("#edf8b1", "#7fcdbb", "#41b6c4", "#2c7fb8", "#253494"),
}

SOURCES = {
    "uncertainty": "Micheli, L. and Muller, M. (2023). On the uncertainty of estimating "
    "photovoltaic soiling using nearby soiling data. e-Prime. doi:10.1016/j.prime.2023.100120.",
    "predictors": "Micheli, L. and Muller, M. (2017). An investigation of the key parameters for "
    "predicting PV soiling losses. doi:10.1002/pip.2860.",
    "seasonality": "Micheli, L., Ruth, D. and Muller, M. (2017). Seasonal trends of soiling on "
    "photovoltaic systems. NREL slides.",
    "cleaning": "Brahma, H., Pant, S., Micheli, L., Smestad, G. P. and Sarmah, N. (2022). Effect "
    "of environmental factors on photovoltaic soiling: experimental and statistical analysis. "
    "Energies.",
    "nrel": "National Renewable Energy Laboratory. Photovoltaic Module Soiling Map, release of "
    "2023-11-27.",
}

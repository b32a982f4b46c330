"""Semi-variograms: how the difference in soiling between two sites grows with their distance."""

from . import options  # TRANSITION

FITS, MODELS, PRESETS = options.FITS, options.MODELS, options.PRESET.words  # TRANSITION

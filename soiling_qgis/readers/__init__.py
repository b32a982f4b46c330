"""Files as people download and save them, to tidy tables."""

from . import options

CENSORED = options.CENSORED.words  # TRANSITION
OUTLINES = options.OUTLINE_LAYER.words  # TRANSITION

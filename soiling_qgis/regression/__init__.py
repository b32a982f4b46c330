"""Linear regression: ranking predictors, and fitting, saving and applying a model."""

from . import options

ALPHA = options.ALPHA.default  # TRANSITION

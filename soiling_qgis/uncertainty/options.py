"""The options of the uncertainty buffers. Those of their model are in ``variogram.options``."""

from ..core.options import Number, Option

STEP_KM = Number("STEP_KM", default=None, minimum=0)
MAX_KM = Number("MAX_KM", default=None, minimum=0, above_minimum=True)
DISSOLVE = Option("DISSOLVE", default=False)
BEYOND = Option("BEYOND", default=False)

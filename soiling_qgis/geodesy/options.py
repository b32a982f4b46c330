"""The options of output rasters."""

from ..core.options import Number

# Empty gives about 600 cells across.
CELL_KM = Number("CELL_KM", default=None, minimum=0, above_minimum=True)

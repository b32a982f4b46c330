"""The uncertainty maps, for Python users and the algorithms."""

from ..uncertainty.buffers import uncertainty_buffers
from ..uncertainty.raster import uncertainty_raster

__all__ = ["uncertainty_buffers", "uncertainty_raster"]

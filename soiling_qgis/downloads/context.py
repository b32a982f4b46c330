"""# TRANSITION: this module is now ``for_sites``."""

from .for_sites import Downloaded as Context  # noqa: F401
from .for_sites import download_for_sites as download_context  # noqa: F401

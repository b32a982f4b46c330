"""The options of the site assessment that no other subject has."""

from ..core.options import Option

TITLE = Option("TITLE", default="Soiling assessment")

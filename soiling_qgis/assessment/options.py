"""The options of the site assessment that no other subject has, and its evidence in words."""

from ..core.options import Number, Option
from ..estimation.options import MEASURED_KM

TITLE = Option("TITLE", default="Soiling assessment")
ADD_NREL = Option("ADD_NREL", default=False)
SIZE_MW = Number("SIZE_MW", default=None, minimum=0, maximum=100_000, above_minimum=True)
YEARS = Number("YEARS", default=20, minimum=1, maximum=100, integer=True)

EVIDENCE_WORDS = {
    "measured": f"Measured: a measured site is within {MEASURED_KM} km.",
    "similar": f"Similar: no measurement is near (within {MEASURED_KM} km), so the figure rests on "
    "sites farther away.",
    "model_only": "Model only: the figure comes from the rain and the air, and no measurement "
    "confirms it here.",
    "none": "None: the site lies off the atlas, and no measurement is near.",
}

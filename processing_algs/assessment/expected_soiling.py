"""soiling:expectedsoiling"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.physical import FARTHEST_KM
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..shared_parameters import common, model_parameters


class ExpectedSoiling(Algorithm):
    """Choose this to see the physical model's own rate and loss, which no site has corrected.

    It needs only positions. The loss grows each day in proportion to PM2.5, up to a
    cap, and returns to 0 on a day with over 1 mm of rain. Gaps in the rain record are not taken as
    dry. Your own rain and PM2.5 refine those of the bundled atlas.

    The constant is fitted to NREL's US sites, where PM2.5 is about 4 to 20 µg/m³. Elsewhere the
    model is unvalidated, and may be several times off. For an error bar, use 'Site assessment'.
    """

    ID = "expectedsoiling"
    TITLE = "Physical model alone, from rain and PM2.5"
    TAGS = "expected soiling, kimber, rate, particulate matter, precipitation, satellite"

    def declare(self) -> list:
        return [
            common.sites(),
            model_parameters.weather(),
            p.layer(
                "MONITORS",
                label="PM monitors",
                help="Use the output of 'Import PM monitors'. Their median year counts, and gives "
                f"way to the atlas by {FARTHEST_KM:g} km.",
                optional=True,
            ),
            model_parameters.pm_raster(),
            p.field(
                "PM_FIELD",
                label="PM2.5 field",
                help="Choose the sites' own field of annual mean PM2.5, in µg/m³.",
                optional=True,
            ),
            model_parameters.typed_pm(),
            *model_parameters.rain_options(),
            model_parameters.cap(),
            common.appended(
                label="Sites with expected soiling",
                fields={**model_parameters.MODEL_FIELDS, **model_parameters.RAIN_FIELDS},
                style=styles.Loss("model_loss_pct", role=styles.CANDIDATE),
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.physical.air import AirSource
        from ...soiling_qgis.physical.expected import expected_table

        air = AirSource(
            monitors=inputs.MONITORS,
            pm_raster=inputs.PM_RASTER,
            pm_field=inputs.PM_FIELD,
            pm25=inputs.PM25,
        )
        rain = model_parameters.rain_given(inputs)
        table = expected_table(inputs.INPUT, air, rain, cap_pct=inputs.CAP_PCT, feedback=feedback)
        return {"OUTPUT": table}

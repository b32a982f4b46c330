"""soiling:coupontransmittance"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ..framework import parameters as p
from ..framework import shared
from ..framework.algorithm import Inputs, Results
from . import series_parameters

_SPECTRUM = {"date": "Date", **series_parameters.CYCLE, "ratio_pct": "Relative transmittance (%)"}
FIELDS = {
    **_SPECTRUM,
    "loss_pct": "Transmittance loss (%)",
    "spot_sd_pct": "SD between spots (points)",
    "spots": "Spots",
    "spectral_ratio_pct": "Spectral soiling ratio (%)",
    "energy_loss_pct": "Energy loss (%)",
    "energy_loss_wh_day": "Energy loss (Wh a day)",
}


class CouponTransmittance(series_parameters.SeriesAlgorithm):
    """Compares soiled glass coupons with a clean one, as in Brahma et al. (2022).

    The relative transmittance is averaged over the band and over the spots. The spectral soiling
    ratio weights it by ASTM G173's direct spectrum and a module's spectral response, both from
    pvlib unless you give them. A table without wavelengths is taken as band means.

    Next come 'Weekly weather' and 'Compare cleaning cycles'.
    """

    ID = "coupontransmittance"
    TITLE = "Coupon transmittance"
    TAGS = "glass, spectrum, spectral soiling ratio, energy loss, spectrophotometer"

    def declare(self) -> list:
        module = "For the energy loss in Wh, give all four of the module's and the sun's values."
        return [
            *series_parameters.table(
                label="Scans", help="A row per site, date, coupon, spot and wavelength."
            ),
            shared.usual_field(
                "FIELD", label="Transmittance field", usual="transmittance", advanced=False
            ),
            shared.usual_field(
                "CYCLE_FIELD", label="Coupon field", usual="cycle or coupon", advanced=False
            ),
            p.text(
                "REFERENCE",
                label="Name of the clean coupon",
                help="Its scan nearest in time is used.",
                default="clean",
            ),
            p.field(
                "REFERENCE_FIELD",
                label="Clean coupon's field, instead",
                help="If its values have a column of their own.",
                optional=True,
                advanced=True,
            ),
            shared.usual_field("SPOT_FIELD", label="Spot field", usual="spot"),
            shared.usual_field(
                "WAVELENGTH_FIELD", label="Wavelength field (nm)", usual="wavelength_nm"
            ),
            p.number(
                "FROM_NM",
                label="Band from (nm)",
                help="The paper's is 350.",
                default=350,
                minimum=1,
                maximum=4000,
                advanced=True,
            ),
            p.number(
                "TO_NM",
                label="Band to (nm)",
                help="The paper's is 1000.",
                default=1000,
                minimum=1,
                maximum=4000,
                advanced=True,
            ),
            p.layer(
                "RESPONSE",
                label="Spectral response",
                help="Fields wavelength_nm and response, and optionally irradiance. Empty is "
                "crystalline silicon.",
                kinds="table",
                optional=True,
            ),
            p.number(
                "ISC_A",
                label="Module's short-circuit current (A)",
                help=module,
                minimum=0,
                advanced=True,
            ),
            p.number(
                "VOC_V",
                label="Module's open-circuit voltage (V)",
                help=module,
                minimum=0,
                advanced=True,
            ),
            p.number(
                "FILL_FACTOR",
                label="Module's fill factor (0 to 1)",
                help=module,
                default=None,
                minimum=0,
                maximum=1,
                advanced=True,
            ),
            p.numbers(
                "SUN_HOURS",
                label="Peak sun hours a day",
                help="One number, or twelve from January.",
                advanced=True,
            ),
            *series_parameters.sites(),
            series_parameters.result(label="Coupons", rows="site, date and coupon", fields=FIELDS),
            series_parameters.optional_table(
                "OUTPUT_SPECTRA",
                label="Spectra",
                help="A row per wavelength too, averaged over spots.",
                fields={**_SPECTRUM, "wavelength_nm": "Wavelength (nm)"},
            ),
            shared.report(
                label="Coupon report",
                help="each coupon's transmittance over time and by wavelength.",
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.reports.coupons import write_coupon_report
        from ...soiling_qgis.timeseries.coupons.transmittance import Module, Scans, transmittance

        series = series_parameters.series_given(inputs, feedback)
        scans, module = shared.filled(Scans, inputs), shared.filled(Module, inputs)
        found = transmittance(series, scans, inputs.RESPONSE, module)
        coupons = series.places.joined(found.coupons)
        if inputs.OUTPUT_REPORT:
            write_coupon_report(inputs.OUTPUT_REPORT, found, feedback)
        return {"OUTPUT": coupons, "OUTPUT_SPECTRA": found.spectra}

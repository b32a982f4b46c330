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
            *series_parameters.table("Scans", "A row per site, date, coupon, spot and wavelength."),
            shared.usual_field("FIELD", "Transmittance field", "transmittance", advanced=False),
            shared.usual_field("CYCLE_FIELD", "Coupon field", "cycle or coupon", advanced=False),
            p.text(
                "REFERENCE",
                "Name of the clean coupon",
                "Its scan nearest in time is used.",
                "clean",
            ),
            p.field(
                "REFERENCE_FIELD",
                "Or the clean coupon's field",
                "If its values have a column of their own.",
                optional=True,
                advanced=True,
            ),
            shared.usual_field("SPOT_FIELD", "Spot field", "spot"),
            shared.usual_field("WAVELENGTH_FIELD", "Wavelength field (nm)", "wavelength_nm"),
            p.number(
                "FROM_NM", "Band from (nm)", "The paper's is 350.", 350, 1, 4000, advanced=True
            ),
            p.number("TO_NM", "Band to (nm)", "The paper's is 1000.", 1000, 1, 4000, advanced=True),
            p.layer(
                "RESPONSE",
                "Spectral response",
                "Fields wavelength_nm and response, and optionally irradiance. Empty is "
                "crystalline silicon.",
                "table",
                optional=True,
            ),
            p.number(
                "ISC_A", "Module's short-circuit current (A)", module, minimum=0, advanced=True
            ),
            p.number(
                "VOC_V", "Module's open-circuit voltage (V)", module, minimum=0, advanced=True
            ),
            p.number(
                "FILL_FACTOR", "Module's fill factor (0 to 1)", module, None, 0, 1, advanced=True
            ),
            p.numbers(
                "SUN_HOURS",
                "Peak sun hours a day",
                "One number, or twelve from January.",
                advanced=True,
            ),
            *series_parameters.sites(),
            series_parameters.result("Coupons", "site, date and coupon", FIELDS),
            series_parameters.optional_table(
                "OUTPUT_SPECTRA",
                "Spectra",
                "A row per wavelength too, averaged over spots.",
                {**_SPECTRUM, "wavelength_nm": "Wavelength (nm)"},
            ),
            shared.report("each coupon's transmittance over time and by wavelength."),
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

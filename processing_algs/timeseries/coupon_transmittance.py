"""soiling:coupontransmittance"""

from __future__ import annotations

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.timeseries.coupons import options
from ..framework import parameters as p
from ..framework.algorithm import Inputs, Results
from ..shared_parameters import common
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
        module = (
            "For the energy loss in Wh, give the module's current, voltage and fill factor, and "
            "'Peak sun hours a day'."
        )
        return [
            *series_parameters.table(
                label="Scans",
                help="The table has a row per site, date, coupon, spot and wavelength.",
            ),
            common.usual_field(
                "FIELD", label="Transmittance field", usual="transmittance", advanced=False
            ),
            common.usual_field(
                "CYCLE_FIELD", label="Coupon field", usual="cycle or coupon", advanced=False
            ),
            p.text(
                options.REFERENCE,
                label="Name of the clean coupon",
                help="Each soiled coupon is compared with the scan of this one that is nearest in "
                "time.",
            ),
            p.field(
                "REFERENCE_FIELD",
                label="Clean coupon's field",
                help="If the clean coupon's values have a column of their own, it takes the place "
                "of 'Name of the clean coupon'.",
                optional=True,
                advanced=True,
            ),
            common.usual_field("SPOT_FIELD", label="Spot field", usual="spot"),
            common.usual_field(
                "WAVELENGTH_FIELD", label="Wavelength field (nm)", usual="wavelength_nm"
            ),
            p.number(
                options.FROM_NM,
                label="Start of the band (nm)",
                help="Shorter wavelengths are left out. The default is the paper's.",
                advanced=True,
            ),
            p.number(
                options.TO_NM,
                label="End of the band (nm)",
                help="Longer wavelengths are left out. The default is the paper's.",
                advanced=True,
            ),
            p.layer(
                "RESPONSE",
                label="Spectral response",
                help="The table has the fields wavelength_nm and response, and may have "
                "irradiance. Without it, the response is that of crystalline silicon.",
                kinds="table",
                optional=True,
            ),
            p.number(
                options.ISC_A,
                label="Module's short-circuit current (A)",
                help=module,
                advanced=True,
            ),
            p.number(
                options.VOC_V,
                label="Module's open-circuit voltage (V)",
                help=module,
                advanced=True,
            ),
            p.number(
                options.FILL_FACTOR,
                label="Module's fill factor (0 to 1)",
                help=module,
                advanced=True,
            ),
            p.numbers(
                "SUN_HOURS",
                label="Peak sun hours a day",
                help="Give one number, or twelve for the months from January. Only the energy "
                "loss in Wh needs it.",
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
            common.report(
                label="Coupon report",
                help="each coupon's transmittance over time and by wavelength.",
            ),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.reports.coupons import write_coupon_report
        from ...soiling_qgis.timeseries.coupons.transmittance import transmittance

        series = series_parameters.series_given(inputs, feedback)
        scanned = transmittance(
            series,
            field=inputs.FIELD,
            cycle_field=inputs.CYCLE_FIELD,
            spot_field=inputs.SPOT_FIELD,
            wavelength_field=inputs.WAVELENGTH_FIELD,
            reference=inputs.REFERENCE,
            reference_field=inputs.REFERENCE_FIELD,
            from_nm=inputs.FROM_NM,
            to_nm=inputs.TO_NM,
            isc_a=inputs.ISC_A,
            voc_v=inputs.VOC_V,
            fill_factor=inputs.FILL_FACTOR,
            sun_hours=inputs.SUN_HOURS,
            response=inputs.RESPONSE,
        )
        coupons = series.places.joined(scanned.coupons)
        if inputs.OUTPUT_REPORT:
            write_coupon_report(inputs.OUTPUT_REPORT, scanned, feedback)
        return {"OUTPUT": coupons, "OUTPUT_SPECTRA": scanned.spectra}

"""soiling:siteassessment"""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis

from ...soiling_qgis.core.errors import SoilingError, counted
from ...soiling_qgis.core.feedback import Feedback
from ..data import import_sites
from ..framework import geostatistics, shared, styles
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.downloads import WHAT_IS_SENT, download
from ..framework.outputs import File, Sink
from ..predictors import distances
from . import estimate_parameters, model_parameters
from .point import point

FIELDS = {
    **estimate_parameters.ESTIMATE_FIELDS,
    "method": "Method used",
    "predictors": "Its predictors",
    "nearest_loss_pct": "Nearest site's loss (%)",
    "borrow_rmse_pct": "RMSE of borrowing it (points)",
    "borrow": "Borrowing is justified",
    "pm25_best": "PM2.5 (µg/m³)",
    "pm10_best": "PM10 (µg/m³)",
    **distances.FIELDS,
    **model_parameters.MODEL_FIELDS,
    "model_factor": "Factor by which the measurements scale the model",
    **model_parameters.RAIN_FIELDS,
    **model_parameters.MONTH_FIELDS,
    "svi": "Soiling Variability Index",
    **{
        f"washed_{n}" if n == "loss_pct" else n: alias
        for n, alias in model_parameters.PLAN_FIELDS.items()
    },
    "cautions": "Warnings about this site",
}
_LAYERS = {
    "TARGETS": "Candidate sites",
    "INPUT": "Measured sites",
    "WEATHER": "Weather",
    "MONITORS": "PM monitors",
    "HIGHWAYS": "Highways",
    "UNPAVED": "Unpaved roads",
    "COASTLINE": "Coastline",
}


class SiteAssessment(Algorithm):
    """Assesses candidate sites, and writes a printable report to attach to a yield study.

    Each site gets its soiling loss, 95% interval and P90. Daily rain and PM2.5 improve them, most
    of all far from any measurement, and add twelve monthly losses. Prices add a cleaning plan.
    Without measurements of your own it uses NREL's, from the United States. One to five of your own
    scale the physical model.

    The field evidence says what a figure rests on. 'measured': a measured site is within the
    practical range. 'similar': it is farther, but the measured sites cover these conditions, and
    cross-validation at that distance holds. 'model_only': the physical model's loss, unvalidated
    and with no interval. 'none': there is no figure.

    The verdict on borrowing the nearest measurement is 'yes' if that beats the regional mean, 'no'
    beyond the practical range, and 'marginal' between.
    """

    ID = "siteassessment"
    TITLE = "Site assessment"
    TAGS = "report, yield study, p90, due diligence, candidate, kriging"

    def declare(self) -> list:
        return [*_sites(), *_context(), *_settings(), *_outputs()]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.assessment.assess import assess
        from ...soiling_qgis.physical.plan import Prices
        from ...soiling_qgis.reports.assessment import write_assessment_report
        from ...soiling_qgis.variogram.analysis import variogram_of

        prices = Prices.if_given(inputs.COST_PER_KW, inputs.PRICE_PER_KWH, inputs.YIELD_KWH_KW)
        _complete_sites(inputs, feedback)
        if inputs.DOWNLOAD:
            _download(inputs, feedback.part(0, 0.5))
            feedback = feedback.part(0.5, 1)
        found = assess(
            inputs.INPUT,
            inputs.TARGETS,
            estimate_parameters.settings(inputs),
            _context_given(inputs),
            name_field=inputs.NAME_FIELD,
            prices=prices,
            feedback=feedback,
        )
        if inputs.OUTPUT_MODEL:
            variogram_of(found.model, found.sites, inputs.FIT, feedback).save(inputs.OUTPUT_MODEL)
        if path := inputs.OUTPUT_REPORT:
            record = _record(inputs)
            write_assessment_report(path, found, inputs.TITLE, record, feedback.part(0.7, 1))
        style = styles.Loss(role=styles.CANDIDATE, name_field=inputs.NAME_FIELD)
        return {
            "OUTPUT": styles.Styled(found.table, style),
            "OUTPUT_MEASURED": found.measured(inputs.INPUT),
        }


def _sites() -> list[p.Parameter]:
    return [
        estimate_parameters.targets(optional=True),
        point(
            "POINT",
            label="One point, instead of a layer",
            help="Click the map, or type x,y [EPSG:4326].",
            instead_of="TARGETS",
        ),
        p.field(
            "NAME_FIELD",
            label="Candidates' name field",
            help="By default site_id, id or name.",
            parent="TARGETS",
            optional=True,
        ),
        p.layer(
            "INPUT",
            label=_LAYERS["INPUT"],
            help="Your own measurements. Empty uses NREL's.",
            kinds=shared.SITE_SHAPES,
            optional=True,
        ),
        *shared.measured_sites()[1:],
        p.text("STATE", label="States of NREL's sites", help="Such as CA or CA,AZ. Empty for all."),
    ]


def _context() -> list[p.Parameter]:
    return [
        model_parameters.weather(optional=True),
        p.layer(
            "MONITORS",
            label=_LAYERS["MONITORS"],
            help="From 'Import PM monitors'. They come before the raster, where both serve.",
            optional=True,
        ),
        model_parameters.pm_raster(),
        model_parameters.typed_pm(),
        p.flag(
            "DOWNLOAD",
            label="Download rain and US monitors",
            help="For the candidates and the measured sites, unless they are given above. "
            + WHAT_IS_SENT,
        ),
        *model_parameters.prices(optional=True),
        *(
            p.layer(
                name,
                label=_LAYERS[name],
                help="Its distance is shown beside the measured sites'.",
                kinds="line polygon",
                optional=True,
                advanced=True,
            )
            for name in ("HIGHWAYS", "UNPAVED", "COASTLINE")
        ),
    ]


def _settings() -> list[p.Parameter]:
    return [
        p.field(
            "PREDICTORS",
            label="Predictors",
            help="Fields of both layers to try as drift, instead of the model and PM2.5.",
            multiple=True,
            optional=True,
            advanced=True,
        ),
        geostatistics.variogram(advanced=True),
        *estimate_parameters.fitting(),
        *model_parameters.rain_options("TARGETS", advanced=True),
        shared.id_field(),
        p.text(
            "TITLE",
            label="Title of the report",
            help="Such as the project's name.",
            default="Soiling assessment",
            advanced=True,
        ),
    ]


def _outputs() -> list:
    return [
        shared.appended(
            label="Assessed sites",
            fields=FIELDS,
            style=styles.Loss(role=styles.CANDIDATE),
            to="TARGETS",
        ),
        shared.report(
            label="Site assessment report",
            help="the answer on its first printed page, and then the evidence.",
        ),
        Sink(
            "OUTPUT_MEASURED",
            label="Measurements used",
            help="A point per site.",
            kind="point",
            fields=import_sites.FIELDS,
            style=styles.Loss(role=styles.MEASUREMENT),
            optional=True,
        ),
        File(
            "OUTPUT_MODEL",
            label="Fitted variogram",
            help="The one without drift, for the maps.",
            extension="json",
            by_default=False,
        ),
    ]


def _complete_sites(inputs: Inputs, feedback: Feedback) -> None:
    """Let the point stand in for an empty TARGETS, and NREL's sites for an empty INPUT."""
    from ...soiling_qgis.readers.nrel import nrel_sites

    if inputs.TARGETS is None:
        if inputs.POINT is None:
            raise SoilingError("There is no site to assess. Give TARGETS, or a POINT.")
        inputs.TARGETS = inputs.POINT
    if inputs.INPUT is None:
        inputs.INPUT = nrel_sites(inputs.STATE, feedback=feedback)
        inputs.FIELD, inputs.UNITS = "ratio_pct", "ratio_pct"
    elif inputs.STATE:
        raise SoilingError("STATE chooses among NREL's sites. Clear it, or clear INPUT.")


def _download(inputs: Inputs, feedback: Feedback) -> None:
    """Fetch what is not given. The measured sites need the same sources as the candidates."""
    wanted = {"weather": inputs.WEATHER is None, "monitors": inputs.MONITORS is None}
    if not any(wanted.values()):
        feedback.info("WEATHER and MONITORS are both given, so nothing is downloaded.")
        return
    weather, monitors = download([inputs.INPUT, inputs.TARGETS], feedback, **wanted)
    for name, layer, service in ("WEATHER", weather, "NASA POWER"), ("MONITORS", monitors, "EPA"):
        if layer is not None:
            layer.attrs["name"] = f"Downloaded from {service}"
            setattr(inputs, name, layer)


def _context_given(inputs: Inputs) -> Any:
    from ...soiling_qgis.assessment.context import Context

    layers = shared.keywords(inputs, "MONITORS PM_RASTER PM25 HIGHWAYS UNPAVED COASTLINE")
    return Context(rain=model_parameters.rain_given(inputs), **layers)


def _record(inputs: Inputs) -> dict[str, str]:
    """The inputs, for the report."""
    layers = {label: getattr(inputs, name) for name, label in _LAYERS.items()}
    record = {
        label: f"{layer.attrs['name']} ({counted(len(layer), 'feature')})"
        for label, layer in layers.items()
        if layer is not None
    }
    others = {
        "PM2.5 raster": inputs.PM_RASTER and inputs.PM_RASTER.name,
        "Typed PM2.5": inputs.PM25 is not None and f"{inputs.PM25:g} µg/m³",
        "States": inputs.STATE,
        "Variogram": inputs.VARIOGRAM.name if inputs.VARIOGRAM else f"fitted ({inputs.FIT})",
        "QGIS": Qgis.QGIS_VERSION,
    }
    return {**record, **{label: text for label, text in others.items() if text}}

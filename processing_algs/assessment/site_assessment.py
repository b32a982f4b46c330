"""soiling:siteassessment"""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from qgis.core import Qgis

from ...soiling_qgis.assessment import options
from ...soiling_qgis.core.errors import SoilingError, counted, listed
from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.core.files import RasterFile
from ...soiling_qgis.core.messages import Message, Remedy
from ...soiling_qgis.core.options import FIELD, UNITS
from ..data import import_sites
from ..framework import parameters as p
from ..framework import styles
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.downloads import WHAT_POWER_IS_SENT, download_clients
from ..framework.outputs import File, Sink
from ..framework.run import Run
from ..framework.worker import on_qgis_thread
from ..predictors import distances
from ..shared_parameters import (
    common,
    context_parameters,
    estimate_parameters,
    map_parameters,
    model_parameters,
)
from . import yield_tools
from .point import point

FIELDS = {
    **estimate_parameters.ESTIMATE_FIELDS,
    "loss_low_pct": "Loss's 95% interval, from (%)",
    "loss_high_pct": "Loss's 95% interval, to (%)",
    "rate_pct_day": "Soiling rate that gives the loss (points a day)",
    "rank": "Rank, from the least loss",
    "method": "Method used",
    "predictors": "What it uses",
    "nearest_loss_pct": "Nearest site's loss (%)",
    "bias_pct": "Estimated loss less the borrowed one (points)",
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
    "p50_loss_pct": "P50 loss, long term (%)",
    "p90_one_year_pct": "P90 loss of one year (%)",
    "washed_p50_pct": "P50 washed loss, long term (%)",
    "washed_p90_pct": "P90 washed loss, long term (%)",
    "washed_p90_one_year_pct": "P90 washed loss of one year (%)",
    "loss_cost": "Money lost in a year without washes",
    "cautions": "Warnings about this site",
}
DOCUMENT_TYPES = "PDF files (*.pdf);;OpenDocument text, for Word (*.odt)"
# The dialog shows these on one screen, and folds the others under Advanced.
_FIRST_RUN = (
    *("TARGETS", "POINT", "NAME", "INPUT", "WEATHER"),
    *("COST_PER_KW", "PRICE_PER_KWH", "YIELD_KWH_KW"),
)
_LAYERS = {
    "TARGETS": "Candidate sites",
    "INPUT": "Measured sites",
    "MONITORS": "PM monitors",
    **context_parameters.LINES,
}


class SiteAssessment(Algorithm):
    """Choose this for a site's soiling loss, its error bar and a report for a yield study.

    It needs only positions, on land from 60° S to 70° N. Each site gets its soiling loss without
    washes, its 95% interval, P50 to P99 for the long term and for one year, and twelve monthly
    losses, with files for PVsyst, SAM and PVWatts. Prices add a cleaning plan, and the plant's size
    the money that is lost. The report can also be a PDF, or a file to edit in Word.

    The figures come from a physical model on a bundled atlas of rain and air, which measurements
    correct: NREL's from the United States, or your own. Your own weather, PM2.5 and context layers
    refine them.

    The outputs of 'Station metrics' and 'Plant soiling' need no setting. A washed or part-year
    record gives a soiling rate, and the rain turns that into a year. A candidate with the id and
    the place of a measured site gets that plant's own loss.

    The field evidence says what a figure rests on. 'measured': a measured site is within 50 km.
    'similar': it rests on farther ones. 'model_only': the physical model, which is unvalidated
    there. 'none': there is no figure, as at sea.

    The verdict on borrowing the nearest measurement is 'yes' if that is close to the estimate, 'no'
    if it is far from it or beyond the practical range, and 'marginal' between. bias_pct says which
    way it errs.
    """

    ID = "siteassessment"
    TITLE = "Site assessment"
    TAGS = "report, yield study, p50, p90, lender, pdf, due diligence, candidate, kriging"

    def declare(self) -> list:
        parameters = [*_sites(), *_conditions(), *_settings()]
        for parameter in parameters:
            if parameter.name not in _FIRST_RUN:
                parameter.fold()
        return [*parameters, *_outputs()]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        from ...soiling_qgis.assessment.assess import assess
        from ...soiling_qgis.assessment.money import Money
        from ...soiling_qgis.reports.assessment import write_assessment_report
        from ...soiling_qgis.variogram.analysis import variogram_of

        money = Money.of(
            cost_per_kw=inputs.COST_PER_KW,
            price_per_kwh=inputs.PRICE_PER_KWH,
            yield_kwh_kw=inputs.YIELD_KWH_KW,
            size_mw=inputs.SIZE_MW,
            currency=inputs.CURRENCY,
        )
        title = inputs.TITLE
        _complete_candidates(inputs)
        _check_measured_sites(inputs, feedback)
        if inputs.DOWNLOAD:
            _download(inputs, feedback.part(0, 0.5))
            feedback = feedback.part(0.5, 1)
        assessment = assess(
            measured=inputs.INPUT,
            candidates=inputs.TARGETS,
            settings=estimate_parameters.settings(inputs),
            sources=context_parameters.sources_given(inputs, inputs.PM25),
            rate_field=inputs.RATE_FIELD,
            washes_field=inputs.WASHES_FIELD,
            add_nrel=inputs.ADD_NREL,
            state=inputs.STATE,
            name_field=inputs.NAME_FIELD,
            wash_dates=inputs.WASH_DATES,
            money=money,
            years=inputs.YEARS,
            feedback=feedback,
        )
        if assessment.has_months:
            yield_tools.write(inputs, assessment.table, assessment.names, feedback)
        elif yield_tools.are_wanted(inputs):
            feedback.warn("No site has a figure, so there are no files for the yield tools.")
        if path := inputs.OUTPUT_MODEL:
            assessor = assessment.assessor
            variogram_of(assessor.model, assessor.variogram_sites, inputs.FIT, feedback).save(path)
        if inputs.OUTPUT_REPORT or inputs.OUTPUT_DOCUMENT:
            with TemporaryDirectory() as folder:
                report, record = (
                    inputs.OUTPUT_REPORT or Path(folder, "report.html"),
                    _record(inputs),
                )
                write_assessment_report(report, assessment, title, record, feedback.part(0.7, 1))
                if inputs.OUTPUT_DOCUMENT:
                    _write_document(report, inputs.OUTPUT_DOCUMENT)
        style = styles.Loss(role=styles.CANDIDATE, name_field=inputs.NAME_FIELD)
        return {
            "OUTPUT": styles.Styled(assessment.table, style),
            "OUTPUT_MEASURED": assessment.measured_layer(),
        }


class _Document(File):
    """OUTPUT_DOCUMENT, whose ending is checked before any work is done."""

    def __init__(self) -> None:
        help = "This is the report as a PDF, or as an OpenDocument text (.odt) to edit in Word."
        label = "Report as a document"
        super().__init__(
            "OUTPUT_DOCUMENT", label=label, help=help, extension="pdf", by_default=False
        )
        self.definition.setFileFilter(DOCUMENT_TYPES)

    def read(self, run: Run) -> Path | None:
        if path := super().read(run):
            from ...soiling_qgis.reports.document import check_ending

            check_ending(path)
        return path


def _sites() -> list[p.Parameter]:
    return [
        estimate_parameters.targets(optional=True),
        point(
            "POINT",
            label="One point, instead of a layer",
            help="Click the map, or type the longitude and then the latitude, as in "
            "-119.8,36.7 [EPSG:4326].",
            instead_of="TARGETS",
            named_by="NAME",
        ),
        p.text(
            "NAME",
            label="The point's name",
            help="It names the one point on the map and in the report.",
        ),
        p.field(
            "NAME_FIELD",
            label="Candidates' name field",
            help="It names the sites on the map and in the report. By default it is site_id, id "
            "or name.",
            parent="TARGETS",
            optional=True,
        ),
        p.layer(
            "INPUT",
            label=_LAYERS["INPUT"],
            help="Choose a layer of your own soiling measurements, or leave this empty to use "
            "NREL's.",
            kinds=common.SITE_SHAPES,
            optional=True,
        ),
        *common.measured_sites()[1:],
        p.field(
            "RATE_FIELD",
            label="Field of soiling rates",
            help="A measured site with a rate in this field, in points a day, needs no loss. The "
            "rain turns its rate into a year.",
            optional=True,
        ),
        p.field(
            "WASHES_FIELD",
            label="Field of washes a year",
            help="A washed site's loss is turned into that of an unwashed plant. By "
            "default the field is washes_per_year, if there is one.",
            optional=True,
        ),
        p.flag(
            options.ADD_NREL,
            label="Add NREL's sites to my own",
            help="Both then count, and a site that is in both counts once.",
            optional=True,
        ),
        p.text(
            "STATE",
            label="States of NREL's sites",
            help="Type postal codes, such as CA or CA,AZ, or leave this empty to use all states.",
        ),
    ]


def _conditions() -> list[p.Parameter]:
    return [
        *estimate_parameters.rain_and_air("TARGETS"),
        model_parameters.typed_pm(),
        p.flag(
            "DOWNLOAD",
            label="Download daily rain",
            help="If you give no weather, ten recent years refine the atlas at the candidates and "
            "your own measured sites. If that fails, the run goes on with the atlas. "
            + WHAT_POWER_IS_SENT,
        ),
        p.text(
            "WASH_DATES",
            label="Dates of washes",
            help="Type the candidates' washes in every year, as 06-15,08-15 or 15 Jun, 15 Aug or "
            "every 14 days. The months and the washed figures include them, and loss_pct does not.",
        ),
        *model_parameters.prices(optional=True),
        p.number(
            options.SIZE_MW,
            label="Size of the plant (MW)",
            help="This is the modules' rated power. With the price and the yield, it gives the "
            "energy and the money that are lost in a year.",
        ),
        p.text(
            "CURRENCY",
            label="Currency",
            help="The report puts this after each sum of money, as in USD. Nothing is converted.",
        ),
        p.number(
            options.YEARS,
            label="Years of the loan",
            help="The report gives P50 to P99 for the mean of so many years too.",
            optional=True,
        ),
        *context_parameters.context_layers(),
    ]


def _settings() -> list[p.Parameter]:
    return [
        p.field(
            "PREDICTORS",
            label="Predictors",
            help="Choose numeric fields of both layers. Each moves the figure only as far as the "
            "measured sites show that it matters.",
            multiple=True,
            optional=True,
        ),
        map_parameters.variogram(),
        *estimate_parameters.fitting(),
        common.id_field(),
        p.text(
            options.TITLE,
            label="Title of the report",
            help="It heads the report, and might be the project's name.",
        ),
    ]


def _outputs() -> list:
    return [
        common.appended(
            label="Assessed sites",
            fields=FIELDS,
            style=styles.Loss(role=styles.CANDIDATE),
            to="TARGETS",
        ),
        common.report(
            label="Site assessment report",
            help="the answer on its first printed page, and then the evidence.",
        ),
        _Document(),
        Sink(
            "OUTPUT_MEASURED",
            label="Measurements used",
            help="It has a point per measured site.",
            kind="point",
            fields=import_sites.FIELDS,
            style=styles.Loss(role=styles.MEASUREMENT),
            optional=True,
        ),
        File(
            "OUTPUT_MODEL",
            label="Fitted variogram",
            help="This is the variogram of the measured losses, for the uncertainty maps.",
            extension="json",
            by_default=False,
        ),
        *yield_tools.files(),
    ]


def _complete_candidates(inputs: Inputs) -> None:
    """Let the point stand in for an empty TARGETS."""
    layer, clicked, name = inputs.TARGETS, inputs.POINT, inputs.NAME
    if layer is not None:
        if name:
            raise SoilingError(
                Message("{NAME} names {POINT}.")
                + Remedy("Clear it, and name {TARGETS} by {NAME_FIELD}.")
            )
        return
    if clicked is None:
        raise SoilingError(
            "There is no site to assess." + Remedy("Choose a layer as {TARGETS}, or give {POINT}.")
        )
    if inputs.NAME_FIELD:
        raise SoilingError(
            Message("{POINT} has no fields to take a name from.") + Remedy("Clear {NAME_FIELD}.")
        )
    inputs.TARGETS = clicked


def _check_measured_sites(inputs: Inputs, feedback: Feedback) -> None:
    """Check that INPUT has measurements, and that the settings about it can take effect."""
    from ...soiling_qgis.assessment.measurements import has_only_rates, soiling_field
    from ...soiling_qgis.core.columns import find_column

    layer, field, units = inputs.INPUT, inputs.FIELD, inputs.UNITS
    if layer is None:
        if field != FIELD.default or units not in (UNITS.default, "ratio_pct"):
            feedback.warn(
                Message(
                    "{INPUT} is empty, so NREL's sites are used, and {FIELD} and {UNITS} are not."
                )
            )
        inputs.UNITS = "ratio_pct"
    elif inputs.STATE and not inputs.ADD_NREL:
        raise SoilingError(
            Message("{STATE} chooses among NREL's sites.")
            + Remedy("Clear it, or turn on {ADD_NREL}.")
        )
    elif not (
        inputs.RATE_FIELD
        or find_column(layer, soiling_field(layer, field))
        or has_only_rates(layer, field)
    ):
        names = listed(layer.columns.drop(layer.geometry.name), 30)
        raise SoilingError(
            Message("The layer in {INPUT} has no field '{}'.", field)
            + Remedy("If it holds no measurements, clear {INPUT} to use NREL's sites.")
            + (Remedy("Otherwise set {FIELD} to one of: {}.", names) if names else "")
        )


def _download(inputs: Inputs, feedback: Feedback) -> None:
    """Fetch the weather of the candidates and the user's own measured sites, if none is given."""
    from ...soiling_qgis.downloads.for_sites import downloaded_weather

    if inputs.WEATHER is not None:
        feedback.info("Nothing is downloaded, since the weather is given.")
        return
    has_own_air = any(air is not None for air in (inputs.MONITORS, inputs.PM_RASTER, inputs.PM25))
    inputs.WEATHER = downloaded_weather(
        inputs.TARGETS, inputs.INPUT, download_clients().power, feedback, has_own_air=has_own_air
    )


def _write_document(report: Path, path: Path) -> None:
    from ...soiling_qgis.reports.document import write_document

    on_qgis_thread(lambda _: write_document(report, path))  # Qt's layouts need one of its threads


def _name_of(layer: Any) -> str:
    return layer.name if isinstance(layer, RasterFile) else layer.attrs["name"]


def _record(inputs: Inputs) -> dict[str, str]:
    """The inputs, for the report."""
    from ...soiling_qgis.readers.nrel import NREL_NAME

    layers = {label: getattr(inputs, name) for name, label in _LAYERS.items()}
    if inputs.POINT is not None:  # the report's heading names it
        del layers[_LAYERS["TARGETS"]]
    record = {
        label: f"{layer.attrs['name']} ({counted(len(layer), 'feature')})"
        for label, layer in layers.items()
        if layer is not None
    }
    has_nrel = inputs.INPUT is None or inputs.ADD_NREL
    others = {
        "Bundled measurements": has_nrel and NREL_NAME,
        "Weather": inputs.WEATHER is not None and model_parameters.weather_name(inputs.WEATHER),
        "PM2.5 raster": inputs.PM_RASTER and inputs.PM_RASTER.name,
        "Typed PM2.5": inputs.PM25 is not None and f"{inputs.PM25:g} µg/m³",
        "Land cover": inputs.LAND_COVER and inputs.LAND_COVER.name,
        "Wildfire hazard": inputs.WILDFIRE is not None and _name_of(inputs.WILDFIRE),
        "States": inputs.STATE,
        "Variogram": inputs.VARIOGRAM.name if inputs.VARIOGRAM else f"fitted ({inputs.FIT})",
        "QGIS": Qgis.QGIS_VERSION,
    }
    return {**record, **{label: text for label, text in others.items() if text}}

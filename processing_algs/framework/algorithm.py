"""The base class of every algorithm."""

from __future__ import annotations

import inspect
import sqlite3
from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from html import escape
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtGui import QIcon

from ...soiling_qgis.core.dependencies import FOUNDATION, require
from ...soiling_qgis.core.errors import Cancelled, SoilingError
from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.core.messages import ParameterId
from ...soiling_qgis.core.staging import staged
from .addresses import places_of_outputs
from .labels import Labels
from .layers import explained
from .manual import help_url
from .outputs import Output, Sink
from .overwriting import refuse_to_destroy
from .parameters import Parameter, tr
from .rasters import without_raster_files
from .reloading import reload_open_layers
from .run import Deferred, Inputs, Run
from .settings import datum_transformations, evaluated
from .worker import on_python_thread

ICON = str(Path(__file__).parents[2] / "resources" / "icons" / "soiling.svg")
# Each group but "start" is a folder of processing_algs. The toolbox lists the groups in the order
# of the alphabet, so their titles must come after "Start here".
GROUPS = {
    "start": "Start here",
    "geostatistics": "Variograms, kriging and validation",
    "assessment": "Washes and monthly losses",
    "predictors": "What drives soiling: predictors",
    "data": "Your data: import and download",
    "timeseries": "Your stations, plants and coupons",
}
START_HERE = ("siteassessment", "lossmap", "uncertaintybuffers")
Results = dict[str, Any]


class Algorithm(QgsProcessingAlgorithm):
    """A subclass declares its parameters and outputs, and computes. Its docstring is its help.

    Its module must import the library inside ``compute``, so that the provider loads where
    numpy is missing, and so that pyproj never runs on one of QGIS's threads.
    """

    ID: ClassVar[str]
    TITLE: ClassVar[str]
    TAGS: ClassVar[str]  # separated by commas
    NEEDS: ClassVar[Sequence[str]] = FOUNDATION

    def declare(self) -> list[Parameter | Output]:
        """The parameters and outputs, in the dialog's order."""
        raise NotImplementedError

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        """Call the library, on a thread where QGIS must not be touched.

        It must read every parameter in ``inputs``. The result maps the names of sinks to
        (Geo)DataFrames and the names of values to numbers or text.
        """
        raise NotImplementedError

    def checkParameterValues(
        self, parameters: dict, context: QgsProcessingContext
    ) -> tuple[bool, str]:
        passed, refusal = super().checkParameterValues(
            without_raster_files(self, parameters), context
        )
        return passed, Labels(self).put_into_refusal(explained(refusal, parameters))

    def processAlgorithm(
        self, parameters: dict, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Results:
        declared = self.declare()
        outputs = [item for item in declared if isinstance(item, Output)]
        labels = Labels(self)
        try:
            parameters = evaluated(self, parameters, context)
            destinations = places_of_outputs(self, parameters, context)
            refuse_to_destroy(self, parameters, context, destinations)
            datums = datum_transformations(context)
            with staged() as staging:
                feedback = feedback or QgsProcessingFeedback()
                run = Run(self, parameters, context, feedback, labels, staging, destinations)
                run.copied = {item.append_to for item in outputs if isinstance(item, Sink)}
                inputs = {item.name: item.read(run) for item in declared}
                compute = partial(self._compute, declared, inputs, datums)
                results = on_python_thread(compute, run.feedback, labels.put_into)
                written = {item.name: item.write(run, results.get(item.name)) for item in outputs}
                run.check_cancelled()
            for item in outputs:
                item.present(run, written[item.name])
            replaced = [place for name, place in destinations.items() if written[name]]
            reload_open_layers(context, replaced)
        except Cancelled:
            raise QgsProcessingException(tr("Cancelled. No file was changed.")) from None
        except SoilingError as error:
            raise QgsProcessingException(str(labels.put_into(error))) from None
        except MemoryError:
            raise QgsProcessingException(tr("Out of memory. Run the job in parts.")) from None
        except (OSError, sqlite3.Error) as error:
            message = tr("Cannot read or write a file ({}). Check its path and the free space.")
            raise QgsProcessingException(message.format(error)) from None
        return written

    def _compute(self, declared: list, inputs: dict, datums: list, feedback: Feedback) -> Results:
        for package in self.NEEDS:
            require(package)
        with ExitStack() as stack:
            if datums and "pyproj" in self.NEEDS:
                from ...soiling_qgis.geodesy.datums import using

                stack.enter_context(using(datums))
            loaded = {
                name: value.load(feedback) if isinstance(value, Deferred) else value
                for name, value in inputs.items()
            }
            given = Inputs(loaded)
            results = self.compute(given, feedback)
        _check_consumed(declared, inputs, given.unread())
        outputs = [item for item in declared if isinstance(item, Output)]
        return {item.name: item.pack(results) for item in outputs if inputs[item.name]}

    def initAlgorithm(self, config: dict | None = None) -> None:
        for item in self.declare():
            item.add_to(self)

    def createInstance(self) -> Algorithm:
        return type(self)()

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return tr(self.TITLE)

    def groupId(self) -> str:
        if self.ID in START_HERE:
            return "start"
        return type(self).__module__.split(".")[-2]

    def group(self) -> str:
        return tr(GROUPS[self.groupId()])

    def tags(self) -> list[str]:
        return ["soiling", "solar", *(tag.strip() for tag in tr(self.TAGS).split(","))]

    def helpUrl(self) -> str:
        return help_url(self.ID)

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def paragraphs(self) -> list[str]:
        """The help, as plain text."""
        text = inspect.cleandoc(type(self).__doc__ or "")
        return [tr(" ".join(paragraph.split())) for paragraph in text.split("\n\n")]

    def shortDescription(self) -> str:
        return self.paragraphs()[0]

    def shortHelpString(self) -> str:
        return "\n".join(escape(paragraph, quote=False) for paragraph in self.paragraphs())


def _check_consumed(declared: list, inputs: dict[str, Any], unread: set[str]) -> None:
    """Give no result that ignores one of the user's settings."""
    for item in declared:
        if isinstance(item, Parameter) and item.name in unread and item.is_set(inputs[item.name]):
            raise SoilingError(
                ParameterId(item.name)
                + " was set, but nothing used it, so no result is written. That is a fault of "
                "Soiling Toolbox: please report it."
            )

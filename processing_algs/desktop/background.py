"""One run of the site assessment, as a task of QGIS."""

from __future__ import annotations

import datetime
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QEventLoop, pyqtSignal

from .answers import Answer, answer_of
from .coordinates import spot_text

ALGORITHM = "soiling:siteassessment"


class BackgroundAssessment(core.QgsProcessingFeedback):
    """It is its own task's feedback, so keep it: QGIS crashes if that goes before the task.

    Once it has ``ended`` it has an ``answer``, an ``error``, or neither if it was cancelled.
    """

    logged = pyqtSignal(str)
    ended = pyqtSignal()

    def __init__(self, parameters: dict[str, Any], layers: list[core.QgsMapLayer]) -> None:
        super().__init__()
        self.answer: Answer | None = None
        self.error = ""
        self._warnings: list[str] = []
        self._errors: list[str] = []
        self._has_ended = False
        self._wash_dates = parameters.get("WASH_DATES")
        self._currency = parameters.get("CURRENCY")
        project = core.QgsProject.instance()
        self._context = core.QgsProcessingContext()
        self._context.setProject(project)
        algorithm = core.QgsApplication.processingRegistry().algorithmById(ALGORITHM)
        outputs = dict.fromkeys(("OUTPUT", "OUTPUT_REPORT"), "TEMPORARY_OUTPUT")
        self._task = core.QgsProcessingAlgRunnerTask(
            algorithm, {**parameters, **outputs}, self._context, self
        )
        self._task.setDependentLayers(layers)  # QGIS then keeps them from being removed
        self._task.executed.connect(self._collect)

    def start(self) -> None:
        core.QgsApplication.taskManager().addTask(self._task)

    def cancel_and_wait(self) -> None:
        if self._has_ended:
            return
        loop = QEventLoop()
        self.ended.connect(loop.quit)
        self.cancel()
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)

    def pushInfo(self, text: str) -> None:
        self.logged.emit(text)

    def pushWarning(self, text: str) -> None:
        self._warnings.append(text)
        self.logged.emit(text)

    def reportError(self, text: str, fatalError: bool = False) -> None:
        self._errors.append(text)
        self.logged.emit(text)

    def _collect(self, succeeded: bool, results: dict[str, Any]) -> None:
        self._has_ended = True
        if succeeded and not self.isCanceled():
            self.answer = self._answer_from(results)
        elif not self.isCanceled():
            self.error = "\n".join(self._errors).strip()
        self.ended.emit()

    def _answer_from(self, results: dict[str, Any]) -> Answer:
        layer = core.QgsProcessingUtils.mapLayerFromString(results["OUTPUT"], self._context)
        (site,) = layer.getFeatures()
        spot, values, _ = answer_of(site)
        values.setdefault("name", spot_text(spot))
        values["assessed"] = f"{datetime.datetime.now():%Y-%m-%d %H:%M}"
        if self._wash_dates and values.get("washed_loss_pct") is not None:
            values["own_wash_dates"] = self._wash_dates
        if self._currency:
            values["currency"] = self._currency
        if others := _not_in(values.get("cautions", ""), self._warnings):
            values["run_warnings"] = "\n".join(others)
        return Answer(spot, values, Path(results["OUTPUT_REPORT"]))


def _not_in(cautions: str, warnings: list[str]) -> list[str]:
    """The log repeats a site's cautions, with its name before them and advice after."""
    sentences = [sentence for sentence in cautions.split(". ") if sentence]
    return [text for text in warnings if not any(sentence in text for sentence in sentences)]

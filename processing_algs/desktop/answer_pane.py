"""The panel's lower half: the list of answers, the one that is shown, and their folder."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis import core, gui
from qgis.PyQt import QtWidgets as widgets
from qgis.PyQt.QtCore import Qt, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices

from ...soiling_qgis.core.errors import SoilingError
from ...soiling_qgis.core.files import staged
from ...soiling_qgis.physical import wording
from ..assessment.site_assessment import DOCUMENT_TYPES
from ..framework.parameters import tr
from . import answers, project_answers
from .answer_text import as_html, months_of
from .widgets import Status, narrow


class AnswerPane(widgets.QWidget):
    visited = pyqtSignal(core.QgsPointXY)  # the spot of an answer that is chosen from the list
    plan_chosen = pyqtSignal(str)  # its dates

    def __init__(self, status: Status) -> None:
        super().__init__()
        self._status = status
        self._listed: list[answers.Answer] = []
        self._shown: Any = None
        self._list = narrow(widgets.QComboBox(objectName="answers"))
        self._list.activated.connect(self._visit)
        self._card = self._new_card()
        self._folder = self._new_folder_chooser()

        layout = widgets.QFormLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addRow(self._list)
        layout.addRow(self._card)
        layout.addRow(tr("Folder"), self._folder)

        project = core.QgsProject.instance()
        for change in project.cleared, project.readProject, project.layersRemoved:
            change.connect(self._refresh)
        project.writeProject.connect(self._follow_project)

    def show_earlier_answers(self) -> None:
        with self._status.errors_shown():
            if (project_answers.answers_folder() / answers.FILE_NAME).exists():
                answers.dress(project_answers.put_on_map(project_answers.answers_folder()))
        self._refresh()

    def keep(self, answer: answers.Answer) -> None:
        """Save a new answer. It is shown even if that fails."""
        self._show(answer)
        with self._status.errors_shown(tr("This answer is not saved. {}")):
            layer = project_answers.put_on_map(project_answers.answers_folder())
            saved = answers.add_answer(layer, answer)
            answers.dress(layer)
            self._refresh()
            self._show(saved)

    def show_none(self) -> None:
        """So that no earlier answer is taken for that of a new spot or run."""
        self._list.setCurrentIndex(0)
        self._show(None)

    def _new_card(self) -> widgets.QWidget:
        self._text = widgets.QLabel(objectName="answer", wordWrap=True)
        self._text.setTextFormat(Qt.TextFormat.RichText)
        self._text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._text.setMinimumWidth(1)  # or a long word would widen the panel
        report = widgets.QPushButton(tr("Open the report"), objectName="openReport")
        report.clicked.connect(self._open_report)
        self._copy = widgets.QPushButton(tr("Copy the months"), objectName="copyMonths")
        self._copy.setMenu(widgets.QMenu(self._copy))
        for tool in wording.SEPARATORS:
            action = self._copy.menu().addAction(tr("For {}").format(tool))
            action.triggered.connect(partial(self._copy_months, tool))
        document = widgets.QPushButton(tr("Save as PDF or for Word…"), objectName="saveDocument")
        document.clicked.connect(self._ask_for_document)
        self._use_plan = widgets.QPushButton(tr("Use the plan's dates"), objectName="usePlan")
        self._use_plan.clicked.connect(self._choose_plan)

        card = widgets.QWidget()
        grid = widgets.QGridLayout(card)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self._text, 0, 0, 1, 2)
        grid.addWidget(report, 1, 0)
        grid.addWidget(self._copy, 1, 1)
        grid.addWidget(document, 2, 0)
        grid.addWidget(self._use_plan, 2, 1)
        return card

    def _new_folder_chooser(self) -> gui.QgsFileWidget:
        chooser = gui.QgsFileWidget(objectName="folder")
        chooser.setStorageMode(gui.QgsFileWidget.StorageMode.GetDirectory)
        chooser.lineEdit().setReadOnly(True)  # or each typed letter would make a folder
        chooser.lineEdit().setShowClearButton(False)
        chooser.lineEdit().setPlaceholderText(tr("Beside the project, once it is saved"))
        chooser.fileChanged.connect(self._choose_folder)
        return chooser

    def _refresh(self) -> None:
        """List the project's answers, and show the latest."""
        layer = project_answers.layer_on_map()
        self._listed = [] if layer is None else answers.read_answers(layer)[::-1]
        self._list.clear()
        self._list.addItem(tr("Earlier answers"))
        for answer in self._listed:
            name, time = answer.values.get("name", ""), answer.values.get("assessed", "")
            self._list.addItem(f"{name} ({time})")
        self._list.setVisible(bool(self._listed))
        self._list.setCurrentIndex(1)
        self._show(self._listed[0] if self._listed else None)

        folder = project_answers.answers_folder()
        self._folder.blockSignals(True)
        self._folder.setFilePath("" if project_answers.is_waiting(folder) else str(folder))
        self._folder.blockSignals(False)
        self._folder.setToolTip(tr("The layer and the reports are kept in {}").format(folder))

    def _show(self, answer: answers.Answer | None) -> None:
        self._shown = answer
        self._card.setVisible(answer is not None)
        if answer is not None:
            self._text.setText(as_html(answer.values))
            self._copy.setEnabled(bool(months_of(answer.values)))
            self._use_plan.setVisible(bool(answer.values.get("wash_dates")))

    def _visit(self, index: int) -> None:
        self._status.tell("")
        self._show(self._listed[index - 1] if index else None)
        if self._shown is not None:
            self.visited.emit(self._shown.spot)

    def _report(self) -> Path:
        report = self._shown.report
        if report is None or not report.is_file():
            raise SoilingError(tr("The report was moved or deleted. Assess the site again."))
        return report

    def _open_report(self) -> None:
        with self._status.errors_shown():
            report = self._report()
            if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(report))):
                raise SoilingError(tr("No web browser opened. The report is {}.").format(report))

    def _ask_for_document(self) -> None:
        with self._status.errors_shown():
            report = self._report()
            dialog = widgets.QFileDialog(
                self, tr("Save the report"), str(report.parent), DOCUMENT_TYPES
            )
            dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            dialog.setAcceptMode(widgets.QFileDialog.AcceptMode.AcceptSave)
            dialog.setDefaultSuffix("pdf")
            dialog.selectFile(f"{report.stem}.pdf")
            dialog.filterSelected.connect(lambda types: dialog.setDefaultSuffix(types[-4:-1]))
            dialog.fileSelected.connect(partial(self._save_document, report))
            dialog.open()

    def _save_document(self, report: Path, target: str) -> None:
        from ...soiling_qgis.reports.document import write_document

        with self._status.errors_shown():
            try:
                with staged() as staging:
                    write_document(report, staging.path_for(target))
            except OSError as error:
                message = tr("Cannot write {} ({}). Choose another folder.")
                raise SoilingError(message.format(target, error.strerror)) from error
            self._status.tell(tr("The report is saved as {}.").format(target))

    def _choose_plan(self) -> None:
        self.plan_chosen.emit(self._shown.values["wash_dates"].replace(",", ", "))
        self._status.tell(tr("Run again for the months with these washes."))

    def _copy_months(self, tool: str, _checked: bool = False) -> None:
        widgets.QApplication.clipboard().setText(wording.form(tool, months_of(self._shown.values)))
        self._status.tell(tr("The twelve losses are copied, for {}.").format(tool))

    def _choose_folder(self, folder: str) -> None:
        if folder:
            with self._status.errors_shown():
                answers.dress(project_answers.choose_folder(Path(folder)))
        self._refresh()

    def _follow_project(self) -> None:
        with self._status.errors_shown(tr("The answers stay in your QGIS profile. {}")):
            project_answers.settle_beside_project()
        self._refresh()

"""Working the docked panel as its user does, in Desktop or in a bare window."""

import time
from contextlib import contextmanager

from qgis.PyQt.QtCore import QObject, Qt, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices, QTextDocumentFragment
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QWidget


def control(panel, name):
    return panel.findChild(QWidget, name)


def wait_until(is_done, seconds=300):
    deadline = time.monotonic() + seconds
    while not is_done():
        assert time.monotonic() < deadline, "it never happened"
        QApplication.processEvents()
        time.sleep(0.01)


def type_spot(panel, text):
    control(panel, "spot").clear()
    QTest.keyClicks(control(panel, "spot"), text)
    QTest.keyClick(control(panel, "spot"), Qt.Key.Key_Return)
    QApplication.processEvents()


def wait_for_run(panel):
    wait_until(control(panel, "cancel").isHidden)


def press_run(panel):
    control(panel, "run").click()
    wait_for_run(panel)


def shown_answer(panel):
    """Its words and figures, with single spaces; empty if none is shown."""
    label = control(panel, "answer")
    text = QTextDocumentFragment.fromHtml(label.text()).toPlainText() if label.isVisible() else ""
    return " ".join(text.split())


def copied_months(panel):
    """What each entry of the button's menu puts on the clipboard."""
    copied = {}
    for action in control(panel, "copyMonths").menu().actions():
        action.trigger()
        copied[action.text()] = QApplication.clipboard().text()
    return copied


def save_document(panel, path):
    control(panel, "saveDocument").click()
    (dialog,) = (one for one in panel.findChildren(QFileDialog) if one.isVisible())
    dialog.findChild(QWidget, "fileNameEdit").setText(str(path))
    dialog.accept()
    QApplication.processEvents()


class _Browser(QObject):
    def __init__(self):
        super().__init__()
        self.opened = []

    @pyqtSlot(QUrl)
    def show(self, url):
        self.opened.append(url)


@contextmanager
def browser():
    """Takes the place of the desktop's web browser, and lists the addresses that it is given."""
    handler = _Browser()
    QDesktopServices.setUrlHandler("file", handler.show)
    try:
        yield handler.opened
    finally:
        QDesktopServices.unsetUrlHandler("file")


def opened_report(panel):
    with browser() as opened:
        control(panel, "openReport").click()
    return opened[0].toLocalFile() if opened else None

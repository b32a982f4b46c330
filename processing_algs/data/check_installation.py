"""soiling:checkinstallation"""

from __future__ import annotations

from qgis.core import Qgis, QgsProcessingContext, QgsProcessingFeedback
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.installation import check_installation, verdict
from ...soiling_qgis.reports.installation import write_installation_report
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import File, Value

GEOS_VERSION = Qgis.geosVersion()
_FEEDBACK_OF_A_DIALOG = "QgsProcessingAlgorithmDialogFeedback"


class CheckInstallation(Algorithm):
    """Says whether the toolbox is ready to use, and how to install any package that it lacks.

    It tries each Python package that the toolbox uses, and looks for clashes between the native
    libraries (GEOS, PROJ, GDAL) of QGIS and those of the packages. The remedies that it gives suit
    your system. It changes nothing, and runs even when every package is missing.
    """

    ID = "checkinstallation"
    TITLE = "Check installation"
    TAGS = "dependencies, install, versions, troubleshooting"
    NEEDS = ()

    _verdict = ""

    def declare(self) -> list:
        return [
            File(
                "OUTPUT_REPORT",
                label="Installation report",
                help="The verdict, the state of each package, and commands that you can copy.",
            ),
            File(
                "OUTPUT",
                label="Findings as text",
                help="A text file that you can attach to a bug report.",
                extension="txt",
                by_default=False,
            ),
            Value("PROBLEMS", label="Required packages that are unusable, plus clashes"),
            Value("MISSING_OPTIONAL", label="Optional packages that are unusable"),
            Value("FINDINGS", label="Every finding, a line each", text=True),
            # QGIS lists the results by their names, so this one comes last.
            Value("VERDICT", label="Whether the toolbox is ready", text=True),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        findings = check_installation(qgis_version=Qgis.QGIS_VERSION, qgis_geos=GEOS_VERSION)
        for finding in findings:
            (feedback.info if finding.status == "ok" else feedback.warn)(str(finding))
        self._verdict = verdict(findings)
        feedback.info(self._verdict)
        text = "\n".join(map(str, findings))
        if inputs.OUTPUT:
            inputs.OUTPUT.write_text(text + "\n", encoding="utf-8")
        if inputs.OUTPUT_REPORT:
            write_installation_report(inputs.OUTPUT_REPORT, findings)
        statuses = [finding.status for finding in findings]
        return {
            "PROBLEMS": statuses.count("problem"),
            "MISSING_OPTIONAL": statuses.count("optional"),
            "FINDINGS": text,
            "VERDICT": self._verdict,
        }

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Results:
        """A dialog goes on to log the raw results. Repeat the verdict once it has done so."""
        text = self._verdict

        def repeat() -> None:
            if not sip.isdeleted(feedback):
                feedback.pushInfo(text)

        if feedback is not None and feedback.inherits(_FEEDBACK_OF_A_DIALOG):
            QTimer.singleShot(0, repeat)
        return {}  # which leaves the results as they are

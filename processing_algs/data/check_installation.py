"""soiling:checkinstallation"""

from __future__ import annotations

from qgis.core import Qgis

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.core.installation import check_installation
from ..framework.algorithm import Algorithm, Inputs, Results
from ..framework.outputs import File, Value

GEOS_VERSION = Qgis.geosVersion()


class CheckInstallation(Algorithm):
    """Lists the Python packages that the toolbox uses, and how to mend any that is missing.

    It also looks for clashes between the native libraries (GEOS, PROJ, GDAL) of QGIS and of those
    packages. It changes nothing, and runs even when every package is missing.
    """

    ID = "checkinstallation"
    TITLE = "Check installation"
    TAGS = "dependencies, install, versions, troubleshooting"
    NEEDS = ()

    def declare(self) -> list:
        return [
            File(
                "OUTPUT",
                label="Findings",
                help="A text file to attach to a bug report.",
                extension="txt",
                by_default=False,
            ),
            Value("PROBLEMS", label="Required packages that are unusable, plus clashes"),
            Value("MISSING_OPTIONAL", label="Optional packages that are unusable"),
            Value("FINDINGS", label="Every finding, a line each", text=True),
        ]

    def compute(self, inputs: Inputs, feedback: Feedback) -> Results:
        findings = check_installation(Qgis.QGIS_VERSION, GEOS_VERSION)
        for finding in findings:
            (feedback.info if finding.status == "ok" else feedback.warn)(str(finding))
        text = "\n".join(map(str, findings))
        if inputs.OUTPUT:
            inputs.OUTPUT.write_text(text + "\n", encoding="utf-8")
        statuses = [finding.status for finding in findings]
        return {
            "PROBLEMS": statuses.count("problem"),
            "MISSING_OPTIONAL": statuses.count("optional"),
            "FINDINGS": text,
        }

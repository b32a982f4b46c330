"""The chains of resources/models, as algorithms of the provider."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
)
from qgis.PyQt.QtGui import QIcon

from ..soiling_qgis.core.errors import SoilingError
from ..soiling_qgis.core.messages import message_of
from .framework.addresses import places_of_outputs
from .framework.algorithm import ICON
from .framework.labels import Labels
from .framework.long_tables import without_text_files
from .framework.manual import help_url
from .framework.overwriting import refuse_to_destroy
from .framework.parameters import tr
from .framework.rasters import without_raster_files

FOLDER = Path(__file__).parents[1] / "resources" / "models"


class ShippedModel(QgsProcessingModelAlgorithm):
    """A model whose id is its file's name. QGIS would use its title."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path
        self.fromFile(str(path))

    def createInstance(self) -> ShippedModel:
        return ShippedModel(self.path)

    def checkParameterValues(
        self, parameters: dict, context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """Leave it to the steps to open those files that QGIS cannot."""
        checked = without_raster_files(self, without_text_files(self, parameters))
        passed, refusal = super().checkParameterValues(checked, context)
        refusal = self._danger(parameters, context) if passed else refusal
        return passed and not refusal, Labels(self).put_into_refusal(refusal)

    def prepareAlgorithm(
        self, parameters: dict, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """A script may run a model without checking its parameters."""
        if danger := self._danger(parameters, context):
            raise QgsProcessingException(str(Labels(self).put_into(danger)))
        return super().prepareAlgorithm(parameters, context, feedback)

    def _danger(self, parameters: dict, context: QgsProcessingContext) -> str:
        """Why it must not run. A step knows only its own inputs, and not those of the others."""
        try:
            destinations = places_of_outputs(self, parameters, context)
            refuse_to_destroy(self, parameters, context, destinations)
        except SoilingError as error:
            return message_of(error)
        return ""

    def name(self) -> str:
        return self.path.stem

    def groupId(self) -> str:
        return "models"

    def tags(self) -> list[str]:
        return ["soiling", "solar", *tr("model,chain,workflow").split(",")]

    def helpUrl(self) -> str:
        return help_url(self.name())

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def shortHelpString(self) -> str:
        how = tr("To adapt this chain, open {} in the model designer, and save a copy.")
        return f"{self.helpContent()['ALG_DESC']}\n{how.format(self.path)}"

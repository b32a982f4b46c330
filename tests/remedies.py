"""Whether a message tells the user to set something that the algorithm does not have."""

import functools
import re

from qgis import core

# Parameters of some algorithm that are also ordinary terms. Only a verb makes them a remedy.
_ALSO_TERMS = {"CRS", "PM10", "RMSE", "R2"}
_VERB = r"\b(?i:set|give|check|raise|lower|choose|turn on|turn off|leave|clear|use) $"
_LIKE_A_PARAMETER = r"\w+_(FIELD|UNITS|KM|DAYS|ORDER|EXPRESSION|RASTER)"
# What a message repeats from the user's data: quotations, lists to choose from, and file names.
_DATA = re.compile(
    r"“[\s\S]*”|Noted at [\s\S]*|"
    r"(?<!\w)'[^']*'(?!\w)|(?:Choose from|one of|changed): .*?(?:\. |\.$|$)|\S*/\S*|\S+\.\w{2,7}\b"
)
_NO_CHOICE = {"a", "an", "the", "one", "another", "what", "how", "its", "their", "match", "say"}


def without_labels(message):
    """Each 'Label' (ID) as the bare ID that the library wrote."""
    return re.sub(r"(?<!\w)'(?:[^']|(?<=\w)'(?=\w| [a-z]))*' \(([A-Z][A-Z0-9_]+)\)", r"\1", message)


def foreign_remedies(algorithm, message):
    """The parameters, and choices of them, that ``message`` names and ``algorithm`` lacks."""
    own, text = _names(algorithm), _DATA.sub(" … ", without_labels(message))
    foreign = []
    for word in re.finditer(r"\b[A-Z][A-Z0-9_]+\b(?!\.\d)", text):
        name = word[0]
        after_verb = re.search(_VERB, text[: word.start()])
        if name in _every_name():
            is_parameter = after_verb or name not in _ALSO_TERMS
        else:
            is_parameter = (after_verb and "_" in name) or re.fullmatch(_LIKE_A_PARAMETER, name)
        if is_parameter and name not in own:
            foreign.append(name)
    for name, choice in re.findall(r"\b[Ss]et ([A-Z0-9_]+) to (\w+)(?![\w/])", text):
        definition = algorithm.parameterDefinition(name)
        is_choice = definition is not None and definition.type() == "enum"
        if is_choice and choice not in {*definition.options(), *_NO_CHOICE}:
            foreign.append(f"{name}={choice}")
    return foreign


def _names(algorithm):
    """A model's messages come from its steps, which its user can open in the designer."""
    items = [*algorithm.parameterDefinitions(), *algorithm.outputDefinitions()]
    steps = algorithm.childAlgorithms().values() if hasattr(algorithm, "childAlgorithms") else []
    registry = core.QgsApplication.processingRegistry()
    inherited = (_names(registry.algorithmById(step.algorithmId())) for step in steps)
    return {item.name() for item in items}.union(*inherited)


@functools.cache
def _every_name():
    provider = core.QgsApplication.processingRegistry().providerById("soiling")
    return {d.name() for a in provider.algorithms() for d in a.parameterDefinitions()}

"""A message is a cause, its remedies and their parameters, and the source writes it so."""

import ast
import copy
import json
import pickle
import re
from pathlib import Path
from string import Formatter

import pytest

from soiling_qgis.commands.console import Wording
from soiling_qgis.core.errors import SoilingError, listed
from soiling_qgis.core.messages import Message, ParameterId, Remedy, cause_of, joined, message_of

ROOT = Path(__file__).parents[2]
TEMPLATES = {"Message", "Remedy", "QgisRemedy"}
# Ids that are also ordinary terms. They mean the parameter only after a verb.
ALSO_TERMS = {"CRS", "PM10", "R2", "RMSE"}
VERB = re.compile(r"\b(set|give|check|raise|lower|choose|leave|clear|use) $", re.IGNORECASE)
WORD_IN_CAPITALS = re.compile(r"(?<![\w'{^])[A-Z][A-Z0-9_]+\b(?!\.\w)")
NO_MESSAGES = {"help", "label", "legend", "usage"}  # keywords whose text no front end rewords

FAR = Message("It is {:g} km from {WEATHER}.", 250.0) + Remedy("Raise {MAX_KM}.")


@pytest.mark.parametrize(
    ("composed", "form"),
    [
        ("At A: " + FAR, "At A: {}"),
        (FAR + " That is all.", "{} That is all."),
        (Message("Skipped {}: {}", "{a}.csv", SoilingError(FAR)), "Skipped {{a}}.csv: {}"),
        (joined(["First.", FAR]), "First. {}"),
        (listed([FAR, "B", "C"], most=2), "{}, B and 1 more"),
        (copy.deepcopy("{a} " + FAR), "{{a}} {}"),
        (message_of(pickle.loads(pickle.dumps(SoilingError(FAR)))), "{}"),
    ],
)
def test_each_reader_gets_their_part_of_a_composed_message(composed, form):
    assert str(SoilingError(composed)) == form.format("It is 250 km from WEATHER. Raise MAX_KM.")
    assert Wording().warning(composed) == form.format(
        "It is 250 km from --weather. Raise --max-km."
    )
    assert cause_of(composed) == form.format("It is 250 km from WEATHER.")


def test_a_message_with_flags_still_knows_its_cause():
    assert cause_of(Wording().warning(FAR)) == "It is 250 km from --weather."


def test_a_cause_is_plain_text_that_any_layer_can_hold():
    assert type(cause_of(FAR)) is str


def test_a_cause_keeps_a_parameter_that_has_no_flag_in_plain_words():
    assert Wording().error(ParameterId("TILT_FIELD") + " is empty.") == "the tilt field is empty."


@pytest.fixture(scope="module")
def sources():
    files = [*ROOT.glob("soiling_qgis/**/*.py"), *ROOT.glob("processing_algs/**/*.py")]
    return {file.relative_to(ROOT).as_posix(): ast.parse(file.read_bytes()) for file in files}


@pytest.fixture(scope="module")
def ids(sources):
    """Those of the last release, and those that an algorithm now reads."""
    released = json.loads((ROOT / "tests/data/released/interface.json").read_bytes())
    read = {
        node.attr
        for tree in sources.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "inputs"
    }
    return {name.split()[-1] for name in released} | set(filter(str.isupper, read))


def is_template_call(node):
    return isinstance(node, ast.Call) and getattr(node.func, "id", "") in TEMPLATES


def bare_ids(node, ids):
    """The line and id of each parameter that a sentence under ``node`` writes as mere text."""
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    if is_docstring or (isinstance(node, ast.keyword) and node.arg in NO_MESSAGES):
        return
    if isinstance(node, ast.Constant) and isinstance(node.value, str) and " " in node.value:
        for word in WORD_IN_CAPITALS.finditer(node.value):
            is_a_term = word[0] in ALSO_TERMS and not VERB.search(node.value[: word.start()])
            if word[0] in ids and not is_a_term:
                yield node.lineno, word[0]
    for child in ast.iter_child_nodes(node):
        yield from bare_ids(child, ids)


@pytest.mark.parametrize(
    ("source", "found"),
    [
        ('warn(f"{name} is odd. Set UNITS.")', ["UNITS"]),
        ('Remedy("Set {UNITS}, or clear CRS.")', ["CRS"]),
        ('warn("It has no CRS." + Remedy("Set {UNITS}."))', []),
    ],
)
def test_a_bare_id_is_found(source, found):
    assert [id for _, id in bare_ids(ast.parse(source), {"UNITS", "CRS"})] == found


def test_no_message_writes_a_parameter_as_bare_text(sources, ids):
    bare = [
        f"{file}:{line}: {id}"
        for file, tree in sources.items()
        if file != "soiling_qgis/reports/variogram.py"  # its prose spells out labels with ids
        for line, id in bare_ids(tree, ids)
    ]
    assert bare == []


def test_every_template_is_a_literal_that_fits_its_values(sources, ids):
    """So no user's text is ever read as a template, and no rare message fails as it is made."""
    for file, tree in sources.items():
        for call in filter(is_template_call, ast.walk(tree)):
            template, *values = call.args
            assert isinstance(template, ast.Constant), f"{file}:{call.lineno}"
            fields = [field for _, field, _, _ in Formatter().parse(template.value)]
            assert fields.count("") == len(values), f"{file}:{call.lineno}"
            assert set(filter(None, fields)) <= ids, f"{file}:{call.lineno}"


def test_no_error_is_passed_on_through_an_f_string(sources):
    """That would make plain text of its remedy. A command's last word is already reworded."""
    flattened = [
        f"{file}:{node.lineno}"
        for file, tree in sources.items()
        if not file.startswith("soiling_qgis/commands/")
        for handler in ast.walk(tree)
        if isinstance(handler, ast.ExceptHandler)
        if getattr(handler.type, "id", "") in ("SoilingError", "SettingNeeded")
        for node in ast.walk(handler)
        if isinstance(node, ast.FormattedValue) and ast.unparse(node.value) == handler.name
    ]
    assert flattened == []

"""The public names: dir(), editors and type checkers see them, and their docstrings are whole."""

import ast
import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import points, rain_every

import soiling_qgis

ROOT = Path(__file__).resolve().parents[2]
PUBLIC = {name: getattr(soiling_qgis, name) for name in soiling_qgis.__all__}
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]
SECTIONS = ["Parameters", "Returns", "Notes", "References", "Examples"]
A_UNIT = re.compile(r"\b(km|mm|kWh?|MW|points|degrees|days|unit|unitless)\b|%|µg/m³")


def sections_of(function):
    parts = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(function), flags=re.M)
    return dict(zip(parts[1::2], parts[2::2]))


def described_parameters(function):
    """Each parameter's name, with its type and its description."""
    entries = re.findall(
        r"^(\w[\w, ]*) : (.+)\n((?:(?: .*)?\n)*)", sections_of(function)["Parameters"], re.M
    )
    return {name: (kind, text) for names, kind, text in entries for name in names.split(", ")}


def test_dir_shows_the_public_names_and_no_others():
    shown = [name for name in dir(soiling_qgis) if not name.startswith("__")]
    assert shown == sorted(soiling_qgis.__all__)
    assert {"estimate", "cross_validate", "assess_sites"} < set(shown)
    for name in "Any", "annotations", "importlib":
        assert not hasattr(soiling_qgis, name)


def test_editors_are_shown_the_same_names_that_python_loads():
    tree = ast.parse(Path(soiling_qgis.__file__).read_text("utf-8"))
    (for_editors,) = (node for node in tree.body if isinstance(node, ast.If))
    shown = {
        alias.name: f"soiling_qgis.{statement.module}"
        for statement in for_editors.body
        for alias in statement.names
    }
    assert shown == {name: value.__module__ for name, value in PUBLIC.items()}


def test_a_type_checker_finds_the_mistakes_in_a_users_script(tmp_path):
    """The package is found on the path, as an installed one is, so this needs its py.typed."""
    pytest.importorskip("mypy")
    script = [
        "import soiling_qgis as soiling",
        "sites = soiling.nrel_sites('CA')",
        "soiling.assess_sites(sites, pm25=12, field='loss_pct')",
        "soiling.assess_sites(sites, pm25='12')",
        "soiling.monthly_soiling(sites, 'rain.csv', rain_feld='mm')",
        "soiling.cleaning_plan(sites, 'rain.csv', cost_per_kw=1, price_per_kwh=0.1)",
        "soiling.fit_variogram(sites).safe('variogram.json')",
        "soiling.estimat(sites, sites)",
    ]
    (tmp_path / "script.py").write_text("\n".join(script))
    command = [sys.executable, "-m", "mypy", "script.py"]
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    errors = re.findall(r"^script\.py:(\d+): error: .*\[([\w-]+)\]$", done.stdout, re.M)
    assert errors == [
        ("4", "arg-type"),
        ("5", "call-arg"),
        ("6", "call-arg"),
        ("7", "attr-defined"),
        ("8", "attr-defined"),
    ], done.stdout


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_is_named_and_typed(name):
    signature = inspect.signature(PUBLIC[name])
    assert signature.return_annotation is not signature.empty
    for argument in signature.parameters.values():
        assert argument.kind not in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL), argument
        assert argument.annotation is not argument.empty, argument


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_docstring_describes_the_signature(name):
    function = PUBLIC[name]
    signature, sections = inspect.signature(function), sections_of(function)
    needed = [s for s in SECTIONS if s != "Returns" or signature.return_annotation != "None"]
    assert [section for section in sections if section in needed] == needed
    assert all(text.strip() for text in sections.values())

    described = described_parameters(function)
    assert list(described) == list(signature.parameters)
    for argument in signature.parameters.values():
        kind, text = described[argument.name]
        assert text.strip(), f"{argument.name} has no description"
        if re.search(r"\bfloat\b", argument.annotation):
            assert A_UNIT.search(text), f"{argument.name} has no unit"
        is_optional = argument.default is not argument.empty
        assert bool(re.search(r"optional|default", kind)) == is_optional, argument.name
        if stated := re.search(r"""default (-?[\d.]+|"[^"]*"|'[^']*'|True|False|None)$""", kind):
            assert ast.literal_eval(stated[1]) == argument.default, argument.name


def test_the_public_classes_and_their_methods_are_described():
    for kind in filter(inspect.isclass, PUBLIC.values()):
        assert kind.__doc__
    for method in "save", "load", "summary", "to_skgstat":
        assert getattr(soiling_qgis.Variogram, method).__doc__, method


PRICES = {"cost_per_kw": 0.5, "price_per_kwh": 0.08, "yield_kwh_kw": 1800}
SITE = points([(-119.8, 36.7)], ratio_pct=[96.0], pm25=[12.0])


@pytest.mark.parametrize(
    "name, arguments",
    [
        ("expected_soiling", {"pm25": 10}),
        ("monthly_soiling", {"rate": 0.1}),
        ("cleaning_plan", {"rate": 0.1, **PRICES}),
        ("assess_sites", {"measured": SITE, "monitors": SITE, **PRICES}),
    ],
)
def test_the_docstring_names_every_field_of_the_result(name, arguments):
    table = PUBLIC[name](SITE, weather=rain_every(30), **arguments)
    named = set(re.findall(r"``(\w+)``", sections_of(PUBLIC[name])["Returns"]))
    between_the_ends = {f"loss_{month:02}_pct" for month in range(2, 12)}
    assert set(table.columns) - between_the_ends <= named

"""The manual's commands run, and its links, titles, labels and reference are current."""

import os
import re
import runpy
import shlex
import subprocess
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from qgis_support import ROOT, frame

DOCS = ROOT / "docs"
TUTORIAL = DOCS / "tutorial.md"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
# What the tutorial and the README name of QGIS's own menus and buttons.
QGIS_CONTROLS = {
    *("Plugins", "Manage and Install Plugins", "Install from ZIP"),
    *("Processing", "Toolbox", "Results Viewer", "Identify Features"),
    *("Run", "Help", "…"),
}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S))


def prose(page):
    """A page without its blocks of code, on one line."""
    return " ".join(re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S).split())


def labels(algorithm):
    return {item.name(): item.description() for item in algorithm.parameterDefinitions()}


@pytest.mark.long
def test_the_tutorial_runs(shared, tmp_path):
    monitors = shared / "data" / "air" / "annual_conc_by_monitor_2020.csv"
    with zipfile.ZipFile(tmp_path / f"{monitors.stem}.zip", "w") as archive:
        archive.write(monitors, monitors.name)
    (tmp_path / "candidates.csv").write_text(blocks(TUTORIAL, "csv"))
    (tmp_path / "qgis_process").symlink_to(ROOT / "scripts" / "qgis-process")
    environment = {**os.environ, "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    command = ["bash", "-ec", blocks(TUTORIAL, "sh")]
    options = {"capture_output": True, "text": True, "stdin": subprocess.DEVNULL, "timeout": 900}
    done = subprocess.run(command, cwd=tmp_path, env=environment, **options)
    assert done.returncode == 0, done.stderr

    seville = frame(tmp_path / "seville.gpkg").iloc[0]
    assert seville.evidence == "model_only"
    assert seville.loss_low_pct < seville.loss_pct < seville.p90_loss_pct < seville.loss_high_pct

    months = seville.filter(regex=r"loss_\d\d").astype(float).round(2).tolist()
    assert list(map(float, (tmp_path / "seville_pvsyst.txt").read_text().split())) == months

    assert (tmp_path / "loss_map.png").read_bytes().startswith(b"\x89PNG")

    plan = frame(tmp_path / "plan.gpkg")
    assert plan.evidence.tolist() == ["measured"] * 12
    assert plan.washes.count() == 12

    assert len(frame(tmp_path / "uncertainty.gpkg")) > 100
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")

    scores = pd.read_csv(tmp_path / "scores.csv", index_col="method")
    assert scores.crps.idxmin() == "drift"
    assert scores.coverage95["drift"] == pytest.approx(0.95, abs=0.02)
    assessed = frame(tmp_path / "assessed.gpkg")
    assert assessed[["evidence", "method"]].to_numpy().tolist() == [["measured", "scaled"]] * 3
    assert len(frame(tmp_path / "rings.gpkg")) > 100


def settings_in_table(table):
    """Each row's title, label and value. The title stands in an algorithm's first row only."""
    for row in table.splitlines():
        title, label, value = (cell.strip(" *`") for cell in row.strip("|").split("|"))
        yield title, label, value


def settings_in_commands(commands, provider):
    """The rows that a table must have, for its reader to do in a dialog what the commands do."""
    for command in commands.replace("\\\n", " ").splitlines():
        _, _, name, _, *arguments = shlex.split(command)
        algorithm = provider.algorithm(name.removeprefix("soiling:"))
        title = algorithm.displayName()
        for argument in arguments:
            parameter, value = argument.split("=")
            definition = algorithm.parameterDefinition(parameter)
            assert definition, f"{name} has no {parameter}"
            assert not definition.flags() & definition.FlagAdvanced, f"{parameter} is folded away"
            if definition.type() == "boolean":
                value = {"true": "Ticked", "false": "Not ticked"}[value]
            elif definition.type() in ("source", "vector"):  # chosen by the layer's name
                value = Path(value).stem
            yield title, definition.description(), value
            title = ""


def test_the_tutorials_tables_give_its_commands_as_the_dialogs_show_them(provider):
    text = TUTORIAL.read_text("utf-8")
    header = "| Algorithm | Setting | Value |\n|---|---|---|\n"
    steps = re.findall(re.escape(header) + r"((?:\|[^\n]*\n)+)\n```sh\n(.*?)```", text, re.S)
    assert len(steps) == text.count(header) > 0
    for table, commands in steps:
        assert list(settings_in_table(table)) == list(settings_in_commands(commands, provider))


@pytest.mark.parametrize("page", [ROOT / "README.md", TUTORIAL], ids=lambda page: page.name)
def test_what_a_newcomer_is_told_to_press_exists(provider, page):
    """On these pages, bold text is a control, unless it is a whole sentence."""
    desktop = "".join(p.read_text("utf-8") for p in (ROOT / "processing_algs/desktop").glob("*.py"))
    controls = {*QGIS_CONTROLS, provider.name(), *re.findall(r'tr\("(.+?)"\)', desktop)}
    for algorithm in provider.algorithms():
        controls |= {algorithm.displayName(), algorithm.group(), *labels(algorithm).values()}
    bold = [text for text in re.findall(r"\*\*(.+?)\*\*", prose(page)) if not text.endswith(".")]
    assert bold
    assert {part for text in bold for part in text.split(" > ")} - controls == set()


def test_the_fields_that_the_tutorial_quotes_have_those_aliases(provider):
    names = ("nrelsites", "uncertaintybuffers", "pmpredictors", "siteassessment")
    declared = [item for name in names for item in provider.algorithm(name).declare()]
    layers = [item for item in declared if item.name == "OUTPUT"]
    quoted = re.findall(r'"([^"]+)" \(`(\w+)`\)', prose(TUTORIAL))
    assert quoted
    for alias, field in quoted:
        assert alias in [layer.alias(field) for layer in layers]


@each_page
def test_titles_and_labels_are_the_providers(provider, page):
    """A link into the reference shows the title, and a parameter is written 'Label' (`ID`)."""
    text = prose(page)
    for title, name in re.findall(r"\[([^\]]+)\]\([\w/]*algorithms\.md#(\w+)\)", text):
        assert title in (name, provider.algorithm(name).displayName())
    known = {pair for algorithm in provider.algorithms() for pair in labels(algorithm).items()}
    for quotation in re.finditer(r"' \(`([A-Z][A-Z_0-9]*)`\)", text):
        before, name = text[: quotation.start()], quotation[1]
        own_labels = tuple(f"'{label}" for parameter, label in known if parameter == name)
        assert before.endswith(own_labels), f"{name} is not labelled …{before[-50:]}"


def test_the_python_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(blocks(DOCS / "python.md", "python"), {})
    assert len(frame(tmp_path / "uncertainty.gpkg")) > 100


def test_the_reference_is_current(provider):
    written = runpy.run_path(str(ROOT / "scripts" / "write_reference.py"))["reference"](provider)
    assert written == (DOCS / "algorithms.md").read_text("utf-8"), "run 'make docs'"


def anchors(page):
    """Those that GitHub gives a page's headings."""
    headings = re.findall(r"^#+ (.+)$", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    broken = []
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / file if file else page
        if not target.is_file() or (anchor and anchor not in anchors(target)):
            broken.append(f"{file}#{anchor}")
    assert broken == []


def test_every_picture_is_shown():
    shown = {name for page in PAGES for name in re.findall(r"images/(.+?)\)", prose(page))}
    assert shown == {picture.name for picture in (DOCS / "images").iterdir()}


def test_the_readme_lists_every_page():
    table = (ROOT / "README.md").read_text("utf-8").partition("\n## Manual\n")[2]
    assert set(re.findall(r"\(docs/(.+?\.md)\)", table)) == {page.name for page in PAGES[1:]}

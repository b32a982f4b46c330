"""The source is laid out as docs/architecture.md says."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LIBRARY = ROOT / "soiling_qgis"
PAGE = (ROOT / "docs" / "architecture.md").read_text("utf-8")


def subjects_imported_by(path):
    """The library's top-level modules that a file imports, inside its functions too."""
    package = path.relative_to(LIBRARY).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level > len(package) and node.module:
            yield node.module.split(".")[0]


def test_no_import_runs_upward():
    table = PAGE.split("| Module of `soiling_qgis` |")[1].split("\n\n")[0]
    order = re.findall(r"^\| `(\w+)` \|", table, re.M)
    upward = [
        f"{path.relative_to(LIBRARY)} imports {imported}"
        for path in LIBRARY.rglob("*.py")
        if path != LIBRARY / "__init__.py"
        for imported in subjects_imported_by(path)
        if order.index(imported) > order.index(Path(path.relative_to(LIBRARY).parts[0]).stem)
    ]
    assert len(order) > 10 and upward == []


def test_the_files_that_the_page_names_exist():
    named = re.findall(r"`(\w+(?:/\w+)+\.py)`", PAGE)
    folders = ROOT, LIBRARY, ROOT / "processing_algs"
    missing = [name for name in named if not any((one / name).exists() for one in folders)]
    assert named and missing == []

"""The commands in docs/python.md run, and do what the page says. test_manual runs its Python."""

import re
import subprocess
import sys
from pathlib import Path

import pandas as pd

import soiling_qgis
from soiling_qgis.commands.assess.arguments import parser

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs/python.md").read_text("utf-8")
COMMANDS = {
    "soiling-assess": "soiling_qgis.commands.assess.main",
    "soiling-map": "soiling_qgis.commands.soiling_map",
}


def test_the_commands_run(tmp_path):
    script = [f"export PYTHONPATH='{ROOT}'"]
    for name, module in COMMANDS.items():
        code = f"from {module} import main; raise SystemExit(main())"
        script.append(f"""{name}() {{ '{sys.executable}' -c '{code}' "$@"; }}""")
    script += re.findall(r"```sh\n(.*?)```", PAGE, re.S)
    command = ["bash", "-ec", "\n".join(script)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for folder, evidence in (
        ("results", ["measured", "model_only"]),
        ("own_results", ["model_only", "measured"]),
    ):
        assert pd.read_csv(tmp_path / folder / "assessment.csv").evidence.tolist() == evidence
    assert (tmp_path / "california/uncertainty.gpkg").is_file()


def test_the_page_lists_the_public_names_and_only_real_flags():
    assert all(f"`{name}`" in PAGE for name in soiling_qgis.__all__)
    flags = set(re.findall(r"--[a-z][\w-]+", PAGE))
    code = f"from {COMMANDS['soiling-map']} import main; main(['--help'])"
    of_the_map = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    assert flags <= set(f"{parser().format_help()} {of_the_map}".split())

"""Build the plugin ZIP and the wheel. Usage: scripts/python scripts/build_dist.py FOLDER"""

from __future__ import annotations

import subprocess
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

from soiling_qgis import __version__

ROOT = Path(__file__).resolve().parents[1]
FILES = ("__init__.py", "metadata.txt", "LICENSE", "README.md")
FOLDERS = ("soiling_qgis", "processing_algs", "resources", "docs")


def plugin_files() -> Iterator[Path]:
    yield from map(Path, FILES)
    for folder in FOLDERS:
        for path in sorted((ROOT / folder).rglob("*")):
            inside = path.relative_to(ROOT)
            if path.is_file() and not any(
                part.startswith((".", "__pycache")) for part in inside.parts
            ):
                yield inside


def build(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(folder / f"soiling_toolbox-{__version__}.zip", "w") as archive:
        for path in plugin_files():
            entry = zipfile.ZipInfo(f"soiling_toolbox/{path.as_posix()}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, (ROOT / path).read_bytes(), zipfile.ZIP_DEFLATED)
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT], check=True)


if __name__ == "__main__":
    build(Path(sys.argv[1]))

"""Build the plugin ZIP and the wheel. Usage: scripts/python scripts/build_dist.py FOLDER"""

from __future__ import annotations

import subprocess
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

from manual_pages import manual_pages

from soiling_qgis import __version__

ROOT = Path(__file__).resolve().parents[1]
FILES = ("__init__.py", "metadata.txt", "LICENSE", "README.md", "CHANGELOG.md")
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


def build_zip(folder: Path) -> Path:
    """Write the plugin's ZIP into ``folder``, and return its path."""
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"soiling_toolbox-{__version__}.zip"
    with zipfile.ZipFile(target, "w") as archive:
        files = list(plugin_files())
        contents = {path: (ROOT / path).read_bytes() for path in files}
        markdown = [path for path in files if path.suffix == ".md"]
        contents.update((path, page.encode()) for path, page in manual_pages(ROOT, markdown))
        for path, content in contents.items():
            entry = zipfile.ZipInfo(f"soiling_toolbox/{path.as_posix()}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return target


def build_wheel(folder: Path) -> None:
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT], check=True)


if __name__ == "__main__":
    build_zip(Path(sys.argv[1]))
    build_wheel(Path(sys.argv[1]))

"""Check the plugin's ZIP as plugins.qgis.org checks an upload. Run it with scripts/check-zip.

The rules follow ``validator.py`` and ``security_scanner.py`` in qgis/QGIS-Plugins-Website. That
site's staff can turn each bandit rule on or off, so every one counts here, and ``# nosec`` is not
honoured. The site also requires that the links in metadata.txt answer, which is not tried here.
"""

from __future__ import annotations

import configparser
import json
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from urllib.parse import urlparse

MOST_BYTES = 25_000_000
LINKS = ("homepage", "repository", "tracker")
REQUIRED_METADATA = ("name", "description", "about", "version", "qgisMinimumVersion", "author")
REQUIRED_FILES = ("__init__.py", "metadata.txt", "LICENSE")
FORBIDDEN_FOLDERS = {"__MACOSX", "__pycache__"}
FORBIDDEN_ENDINGS = {".pyc", ".exe", ".dll", ".so", ".dylib", ".bat", ".sh", ".ps1", ".cmd"}
# Rules of layout that the site has turned off, and that ruff's formatter contradicts.
IGNORED_STYLE = "E203,E501"


def file_faults(path: Path) -> Iterator[str]:
    """What is wrong with the ZIP's size, and with the names and modes of its files."""
    if path.stat().st_size > MOST_BYTES:
        yield f"The ZIP has more than {MOST_BYTES:,} bytes."
    with zipfile.ZipFile(path) as archive:
        entries = archive.infolist()
    names = [entry.filename for entry in entries]
    folder = _plugin_folder(names)
    if not re.fullmatch(r"[A-Za-z]\w+", folder, re.ASCII):
        yield f"The top folder, {folder}, is not named like a Python package."
    for required in REQUIRED_FILES:
        if f"{folder}/{required}" not in names:
            yield f"{required} is missing."
    for entry in entries:
        name = PurePosixPath(entry.filename)
        unix_mode = entry.external_attr >> 16
        if name.parts[0] != folder or ".." in entry.filename:
            yield f"{name} is outside the plugin's folder, or has '..' in its name."
        if any(part.startswith(".") or part in FORBIDDEN_FOLDERS for part in name.parts):
            yield f"{name} is hidden, or is in a forbidden folder."
        if name.suffix.lower() in FORBIDDEN_ENDINGS:
            yield f"{name} is of a forbidden type."
        if unix_mode & 0o111 and not entry.is_dir():
            yield f"{name} is executable."


def metadata_faults(path: Path) -> Iterator[str]:
    """What is wrong with the ZIP's metadata.txt."""
    parser = configparser.ConfigParser()
    parser.optionxform = str  # type: ignore[assignment]  # the site minds the case of the keys
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        folder = _plugin_folder(names)
        try:
            parser.read_string(archive.read(f"{folder}/metadata.txt").decode("utf-8"))
            metadata = dict(parser.items("general"))
        except (KeyError, UnicodeDecodeError, configparser.Error) as error:
            yield f"metadata.txt cannot be read: {error}"
            return
    for key in (*REQUIRED_METADATA, "email"):
        if not metadata.get(key):
            yield f"metadata.txt has no {key}."
    for key in LINKS:
        link = urlparse(metadata.get(key, ""))
        if not (link.scheme and link.netloc):
            yield f"The {key} in metadata.txt is no web address."
    if "/" in metadata.get("author", ""):
        yield "The author in metadata.txt has a slash."
    if f"{folder}/{metadata.get('icon')}" not in names:
        yield "The icon that metadata.txt names is missing."


def bandit_faults(unpacked: Path) -> Iterator[str]:
    options = ("--recursive", "--quiet", "--ignore-nosec", "--format", "json")
    report = json.loads(_scan(unpacked, "bandit", *options, "."))
    for error in report["errors"]:
        yield f"{error['filename']}: bandit cannot read it ({error['reason']})."
    for issue in report["results"]:
        yield "{filename}:{line_number}: {test_id} {issue_text}".format_map(issue)


def secret_faults(unpacked: Path) -> Iterator[str]:
    # Without --no-verify, the scanner would try what it finds on the services that it may open.
    report = json.loads(
        _scan(unpacked, "detect_secrets", "scan", "--no-verify", "--all-files", ".")
    )
    for name, secrets in report["results"].items():
        for secret in secrets:
            yield f"{name}:{secret['line_number']}: this looks like a secret ({secret['type']})."


def flake8_faults(unpacked: Path) -> list[str]:
    options = ("--isolated", "--jobs=1", f"--extend-ignore={IGNORED_STYLE}")
    return _scan(unpacked, "flake8", *options, ".").splitlines()


def _plugin_folder(names: list[str]) -> str:
    return names[0].partition("/")[0]


def _scan(folder: Path, scanner: str, *arguments: str) -> str:
    """A scanner's report. They end with status 1 if they have found something."""
    command = [sys.executable, "-m", scanner, *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode and not (done.returncode == 1 and done.stdout):
        sys.exit(f"{scanner} did not run: {done.stderr}")
    return done.stdout


def check(path: Path, unpacked: Path) -> bool:
    """Print every fault of the ZIP at ``path``, and return whether it has none."""
    with zipfile.ZipFile(path) as archive:
        archive.extractall(unpacked)
    faults_by_check = {
        "files": list(file_faults(path)),
        "metadata": list(metadata_faults(path)),
        "bandit": list(bandit_faults(unpacked)),
        "detect-secrets": list(secret_faults(unpacked)),
        "flake8": flake8_faults(unpacked),
    }
    for name, faults in faults_by_check.items():
        print(f"{name}: {'FAILED' if faults else 'passed'}", *faults, sep="\n  ")
    return not any(faults_by_check.values())


if __name__ == "__main__":
    from build_dist import build_zip

    with tempfile.TemporaryDirectory() as scratch:
        plugin_zip = Path(sys.argv[1]) if sys.argv[1:] else build_zip(Path(scratch))
        sys.exit(0 if check(plugin_zip, Path(scratch, "unpacked")) else 1)

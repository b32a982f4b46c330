"""Addresses of the manual, which comes with the plugin and needs no network."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QUrl

_PLUGIN = Path(__file__).resolve().parents[2]


def manual_url() -> str:
    """The manual's first page. The ZIP has it as HTML, and a checkout only as Markdown."""
    page = _PLUGIN / "README.html"
    return QUrl.fromLocalFile(str(page if page.is_file() else page.with_suffix(".md"))).toString()


def help_url(algorithm_id: str) -> str:
    """An algorithm's part of the reference.

    It is reached through a page that forwards to it, because Windows drops the # of a file's URL.
    """
    forwarding_page = _PLUGIN / "docs" / "help" / f"{algorithm_id}.html"
    if forwarding_page.is_file():
        return QUrl.fromLocalFile(str(forwarding_page)).toString()
    reference = QUrl.fromLocalFile(str(_PLUGIN / "docs" / "algorithms.md"))
    reference.setFragment(algorithm_id)
    return reference.toString()

"""The manual as HTML pages, for the plugin's ZIP: few computers can show Markdown."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from html import escape
from pathlib import Path

from markdown_it import MarkdownIt

REFERENCE = Path("docs/algorithms.md")
STYLE = """
body { font: 16px/1.55 system-ui, sans-serif; color: #222; max-width: 56em; margin: 2em auto;
  padding: 0 1em }
img { max-width: 100% }
table { border-collapse: collapse; margin: 1em 0 }
th, td { border-bottom: 1px solid #ddd; padding: .35em .7em; text-align: left; vertical-align: top }
code { background: #f4f3ef; font-size: .9em }
pre { background: #f4f3ef; padding: .8em; overflow-x: auto }
"""
LINK_TO_A_PAGE = re.compile(r'(href="(?!\w+:)[^"#]*)\.md(?=["#])')
HEADING = re.compile(r"<h(?P<level>\d)>(?P<text>.*?)</h\d>")


def manual_pages(root: Path, sources: Iterable[Path]) -> Iterator[tuple[Path, str]]:
    """The path and text of a page for each Markdown file, and of one for each Help button."""
    for source in sources:
        text = (root / source).read_text(encoding="utf-8")
        yield source.with_suffix(".html"), _page(source, text)
        if source == REFERENCE:
            for algorithm in re.findall(r"^### (\w+)$", text, re.MULTILINE):
                yield Path(f"docs/help/{algorithm}.html"), _forwarding_page(algorithm)


def _page(source: Path, text: str) -> str:
    body = MarkdownIt("commonmark").enable("table").render(text)
    body = HEADING.sub(_with_anchor, LINK_TO_A_PAGE.sub(r"\1.html", body))
    title = escape(text.partition("\n")[0].lstrip("# "))
    to_the_root = "../" * (len(source.parts) - 1)
    return (
        f'<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n<title>{title}</title>\n'
        f"<style>{STYLE}</style>\n"
        f'<nav><a href="{to_the_root}README.html#manual">Soiling Toolbox manual</a></nav>\n'
        f"{body}</html>\n"
    )


def _with_anchor(heading: re.Match) -> str:
    """The anchor that GitHub gives a heading, so that one link serves both."""
    words = re.sub(r"<.*?>|&\w+;|[^\w -]", "", heading["text"]).lower()
    level = heading["level"]
    return f'<h{level} id="{words.replace(" ", "-")}">{heading["text"]}</h{level}>'


def _forwarding_page(algorithm: str) -> str:
    address = f"../algorithms.html#{algorithm}"
    return (
        f'<!doctype html>\n<meta http-equiv="refresh" content="0; url={address}">\n'
        f'<title>{algorithm}</title>\n<a href="{address}">{algorithm}</a>\n'
    )

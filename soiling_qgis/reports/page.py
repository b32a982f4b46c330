"""One printable HTML page, with no scripts and no outside files. All text is escaped."""

from __future__ import annotations

import base64
import math
import numbers
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .. import __version__
from ..core.files import write_text
from .figures import png

MOST_ROWS = 500
_P_VALUES = ("p", "p_fdr", "f_p")  # columns that are never shown as 0
_FIGURES_AS_TEXT = ("interval", "loss", "position")  # columns that are aligned as numbers are
_UNBROKEN_LETTERS = 14  # shorter texts stay on one line
_NAMES, _UNBROKEN_NAME_LETTERS = ("name", "site_id"), 32
_STYLE = """
body{font:15px/1.5 system-ui,sans-serif;color:#1c1c1c;background:#fff;max-width:56em;
margin:2em auto;padding:0 1em}
h1{font-size:1.7em;line-height:1.2}h2{font-size:1.2em;margin-top:1.8em;break-after:avoid}
table{border-collapse:collapse;margin:.8em 0;font-size:.9em}
th,td{padding:.3em .5em;border-bottom:1px solid #ddd;text-align:left;vertical-align:top}
thead th{border-bottom:2px solid #999;vertical-align:bottom}
td.number{white-space:nowrap}.number{text-align:right;font-variant-numeric:tabular-nums}.wide{overflow-x:auto}
.short{white-space:nowrap}.long{min-width:19em}
h3{font-size:1em;margin:1.5em 0 0;break-after:avoid}
.lead{display:flex;justify-content:space-between;align-items:baseline;gap:1em;
border-bottom:2px solid #999}.lead strong{font-size:1.3em}.lead span{white-space:nowrap}
.sheet table{width:100%}.number+:not(.number){padding-left:1.5em}
figure{margin:1em 0}img{max-width:100%}figure,tr,.ending{break-inside:avoid}
figcaption,footer{color:#555;font-size:.87em}footer{margin-top:3em}
.warning{border-left:4px solid #d55e00;background:#fdf3ec;padding:.5em .9em}
.small{font-size:.87em;margin:.4em 0}.warning.small{padding:.15em .6em}.sheet{break-after:page}
.copyable{margin:.5em 0}.copyable pre{margin:.15em 0;padding:.3em .6em;background:#f3f3f3;
width:fit-content;font-size:.85em;line-height:1.2;tab-size:6;-webkit-user-select:all;user-select:all}
@page{margin:14mm}
@media print{body{margin:0;max-width:none;font-size:10pt}.wide{overflow:visible}
footer{margin-top:.5em;break-before:avoid}
h1{margin:0 0 .3em}.sheet{font-size:9pt;line-height:1.3}.sheet th,.sheet td{padding:.15em .5em}
.sheet table,.sheet figure,.sheet p{margin:.45em 0}.sheet h3{margin-top:.9em}}
"""


class Page:
    """A report, built from top to bottom."""

    def __init__(self, title: str) -> None:
        self._title = escape(title)
        self._parts: list[str] = []

    def heading(self, text: str, level: int = 2) -> None:
        self._parts.append(f"<h{level}>{escape(text)}</h{level}>")

    def lead(self, subject: str, date: str) -> None:
        """The line under the title: what the report is about, and when it was made."""
        self._parts.append(
            f'<p class="lead"><strong>{escape(subject)}</strong> <span>{escape(date)}</span></p>'
        )

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def note(self, text: str) -> None:
        """A paragraph in small print."""
        self._parts.append(f'<p class="small">{escape(text)}</p>')

    def warnings(self, texts: Iterable[str], small: bool = False) -> None:
        kind = "warning small" if small else "warning"
        self._parts += [f'<p class="{kind}">{escape(text)}</p>' for text in dict.fromkeys(texts)]

    @contextmanager
    def own_sheet(self) -> Iterator[None]:
        """What is added meanwhile prints tightly, and the rest starts on the next page."""
        self._parts.append('<section class="sheet">')
        yield
        self._parts.append("</section>")

    def bullets(self, texts: Iterable[str]) -> None:
        self._parts.append(f"<ul>{''.join(f'<li>{escape(text)}</li>' for text in texts)}</ul>")

    def facts(self, facts: Mapping[str, Any]) -> None:
        """A table of names and values."""
        rows = (
            f"<tr><th>{escape(name)}</th><td>{escape(_text(value, 2))}</td></tr>"
            for name, value in facts.items()
        )
        self._parts.append(f"<table>{''.join(rows)}</table>")

    def copyable(self, texts: Mapping[str, str]) -> None:
        """Texts under their captions, with their tabs and lines. One click selects a whole one."""
        for caption, text in texts.items():
            self._parts.append(
                f'<figure class="copyable"><figcaption>{escape(caption)}</figcaption>'
                f"<pre>{escape(text)}</pre></figure>"
            )

    def table(
        self,
        table: pd.DataFrame,
        headers: Mapping[str, str],
        decimals: Mapping[str, int] | None = None,
    ) -> None:
        """The columns named in ``headers``, under those headers, to 2 decimals unless told."""
        shown = table.head(MOST_ROWS) if len(table) > MOST_ROWS else table
        head, columns = [], []
        for name, header in headers.items():
            cells = shown[name]
            is_figure = cells.dtype.kind in "fiu" or name in _FIGURES_AS_TEXT
            kind = ' class="number"' if is_figure else ""
            places = (decimals or {}).get(name, 2)
            head.append(f"<th{kind}>{escape(header)}</th>")
            texts = [_text(value, places) for value in cells.tolist()]
            if name in _P_VALUES:
                texts = [_never_zero(text, places) for text in texts]
            unbroken = _UNBROKEN_NAME_LETTERS if name in _NAMES else _UNBROKEN_LETTERS
            if max(map(len, texts), default=0) <= unbroken:
                kind = kind or ' class="short"'
            elif name in _NAMES:
                kind = kind or ' class="long"'
            columns.append([f"<td{kind}>{escape(text)}</td>" for text in texts])
        body = "\n".join(f"<tr>{''.join(row)}</tr>" for row in zip(*columns))
        self._parts.append(
            f'<div class="wide"><table><thead><tr>{"".join(head)}</tr></thead>'
            f"<tbody>{body}</tbody></table></div>"
        )
        if len(table) > MOST_ROWS:
            self.paragraph(
                f"The first {MOST_ROWS} of {len(table):,} rows; the output has them all."
            )

    def figure(self, figure: Any, caption: str) -> None:
        data = base64.b64encode(png(figure)).decode()
        self._parts.append(
            f'<figure><img alt="{escape(caption)}" src="data:image/png;base64,{data}">'
            f"<figcaption>{escape(caption)}</figcaption></figure>"
        )

    def write(self, path: str | Path) -> None:
        parts = [*self._parts, f"<footer>Soiling Toolbox {__version__}</footer>"]
        # Not every browser obeys break-before, and the footer must not print on a page of its own.
        if self._parts and self._parts[-1].startswith(("<figure", "<p")):
            parts[-2:] = ['<div class="ending">', *parts[-2:], "</div>"]
        body = "\n".join(parts)
        write_text(
            path,
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width,initial-scale=1">'
            f"<title>{self._title}</title><style>{_STYLE}</style></head>\n"
            f"<body><h1>{self._title}</h1>\n{body}\n</body></html>\n",
        )


def _never_zero(text: str, decimals: int) -> str:
    """A p-value that rounds to 0.00, as <0.01."""
    is_zero = not text.strip("0.")
    return f"<{10**-decimals:.{decimals}f}" if is_zero else text


def _text(value: Any, decimals: int) -> str:
    if isinstance(value, float):  # by far the commonest
        return "–" if math.isnan(value) else f"{round(float(value), decimals) + 0.0:.{decimals}f}"
    if pd.isna(value):
        return "–"
    if isinstance(value, (bool, np.bool_)):
        return "yes" if value else "no"
    if isinstance(value, numbers.Integral):
        return f"{int(value):,}" if abs(int(value)) > 9999 else str(value)
    if isinstance(value, numbers.Real):
        return _text(float(value), decimals)
    return str(value)

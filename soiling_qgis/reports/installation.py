"""The installation report. Unlike the others, it must be written without numpy or pandas."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from pathlib import Path

from ..core.files import write_text
from ..installation import Finding, verdict

_TITLE = "Installation report"
_STYLE = """
body{font:15px/1.5 system-ui,sans-serif;color:#1c1c1c;background:#fff;max-width:56em;
margin:2em auto;padding:0 1em}h2{font-size:1.2em;margin-top:1.8em}h3{font-size:1em;margin-bottom:0}
.verdict{font-size:1.15em;padding:.6em .9em;border-left:4px solid #009e73;background:#ebf7f3}
.verdict.problem{border-color:#d55e00;background:#fdf3ec}
pre{background:#f3f3f3;padding:.6em .9em;white-space:pre-wrap;user-select:all}
th,td{padding:.25em 1.2em .25em 0;text-align:left;vertical-align:top}
"""
_HEADINGS = {"problem": "To be mended", "optional": "Optional packages that you can add"}


def write_installation_report(path: Path, findings: Sequence[Finding]) -> None:
    """Write the verdict, then what to mend or to add, then what works."""
    has_problem = any(finding.status == "problem" for finding in findings)
    look = "verdict problem" if has_problem else "verdict"
    parts = [f"<h1>{_TITLE}</h1>", f'<p class="{look}">{escape(verdict(findings))}</p>']
    for status, heading in _HEADINGS.items():
        if unusable := [finding for finding in findings if finding.status == status]:
            parts += [f"<h2>{heading}</h2>", *map(_with_remedy, unusable)]
    rows = [
        f"<tr><th>{escape(finding.subject)}</th><td>{escape(finding.text)}</td></tr>"
        for finding in findings
        if finding.status == "ok"
    ]
    parts += ["<h2>In working order</h2><table>", *rows, "</table>"]
    head = f'<meta charset="utf-8"><title>{_TITLE}</title><style>{_STYLE}</style>'
    body = "\n".join(parts)
    write_text(
        path, f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head>\n<body>{body}</body></html>\n'
    )


def _with_remedy(finding: Finding) -> str:
    text = escape(f"{finding.text} {finding.remedy.text}")
    command = f"<pre>{escape(finding.remedy.command)}</pre>" if finding.remedy.command else ""
    return f"<h3>{escape(finding.subject)}</h3><p>{text}</p>{command}"

"""Write the algorithm reference from the provider. Usage: write_reference.py OUT.md"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from qgis_support import start_qgis  # noqa: E402

HEAD = """# Algorithm reference

Written by `make docs` from the provider; do not edit. Run one as
`qgis_process run soiling:ID -- NAME=value …`. **Bold** parameters are required, and *italic* ones
are folded under "Advanced". In a field's name, `*` stands for any text, such as a radius.
"""


def reference(provider: Any) -> str:
    algorithms = sorted(provider.algorithms(), key=lambda a: (a.group(), a.name()))
    groups: dict[str, list] = {}
    for algorithm in algorithms:
        groups.setdefault(algorithm.group(), []).append(algorithm)
    lines = [HEAD, "| Group | Algorithms |", "|---|---|"]
    for group, members in groups.items():
        lines.append(row(group, ", ".join(f"[{a.name()}](#{a.name()})" for a in members)))
    for group, members in groups.items():
        lines += ["", f"## {group}", *(line for a in members for line in section(a))]
    return "\n".join(lines) + "\n"


def section(algorithm: Any) -> Iterator[str]:
    is_model = not hasattr(algorithm, "declare")
    text = [algorithm.helpContent()["ALG_DESC"]] if is_model else algorithm.paragraphs()
    yield f"\n### {algorithm.name()}\n\n**{algorithm.displayName()}.** " + "\n\n".join(text)
    yield "\n| Parameter | Meaning | Default |\n|---|---|---|"
    yield from map(parameter_row, algorithm.parameterDefinitions())
    for output in [] if is_model else algorithm.declare():
        if fields := getattr(output, "fields", None):
            named = (f"`{name}`: {alias.format('…')}" for name, alias in fields.items())
            yield f"\nFields of `{output.name}`. {'; '.join(named)}."
    values = [
        o for o in algorithm.outputDefinitions() if not algorithm.parameterDefinition(o.name())
    ]
    if values:
        yield "\nValues. " + "; ".join(f"`{o.name()}`: {o.description()}" for o in values) + "."


def parameter_row(parameter: Any) -> str:
    default, flags = parameter.defaultValue(), parameter.flags()
    required = default is None and not flags & parameter.FlagOptional
    mark = "**" if required else "*" if flags & parameter.FlagAdvanced else ""
    words = parameter.options() if parameter.type() == "enum" else []
    choices = f" One of {', '.join(f'`{word}`' for word in words)}." if words else ""
    label = (
        f"Output: {parameter.description()}"
        if parameter.isDestination()
        else parameter.description()
    )
    shown = (
        ""
        if default is None
        else f"`{str(default).lower() if isinstance(default, bool) else default}`"
    )
    return row(
        f"{mark}`{parameter.name()}`{mark}", f"{label}. {parameter.help()}{choices}".strip(), shown
    )


def row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference(start_qgis()), encoding="utf-8")

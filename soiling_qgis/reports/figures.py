"""Figures without pyplot, which is not safe inside QGIS."""

from __future__ import annotations

import io
from typing import Any

from ..core.dependencies import require

# Okabe and Ito's palette, which readers with colour-vision deficiency can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
GREY = "#6b6b6b"


def new_figure(rows: int = 1, columns: int = 1, height: float = 3.6, **options: Any) -> Any:
    """A page-wide ``(figure, axes)``, like ``pyplot.subplots``. ``height`` is in inches.

    It is laid out automatically, which is slow, unless its ``gridspec_kw`` has margins.
    """
    require("matplotlib")
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    has_margins = "left" in options.get("gridspec_kw", {})
    figure = Figure(figsize=(8.2, height), layout=None if has_margins else "constrained")
    FigureCanvasAgg(figure)
    axes = figure.subplots(rows, columns, **options)
    for panel in figure.axes:
        panel.set_prop_cycle(color=COLOURS)
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color="#e6e6e6", linewidth=0.6)
        panel.set_axisbelow(True)
    return figure, axes


def literal(text: object) -> str:
    """A user's text for a label, so that matplotlib does not read ``$…$`` as mathematics."""
    return str(text).replace("$", r"\$")


def png(figure: Any) -> bytes:
    """The figure as a PNG file's content."""
    content = io.BytesIO()
    figure.set_dpi(130)
    figure.canvas.print_png(content, metadata={"Software": None})  # savefig would draw it twice
    return content.getvalue()


def legend(axes: Any) -> None:
    """A legend to the right of a plot, clear of the data."""
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)

"""The colour classes of maps, for reports and for QGIS styles alike. It imports no numpy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..core.rounding import class_edges
from . import RAMPS

# Fixed, so that a colour means the same loss on every map. Half of NREL's sites lose under 1%.
LOSS_LIMITS_PCT = (1, 2, 3, 4, 6, 10, 15, 20)
_DESERT_COLOURS = ("#7a1f45", "#54246b")  # the last two classes go on from the ramp's brown
UNKNOWN_COLOUR = "#c8c8c8"


class ColourClass(NamedTuple):
    """The values ``above`` one limit and ``up_to`` the next. None leaves that end open."""

    above: float | None
    up_to: float | None
    colour: str
    span: str  # for a legend, such as "2–3"


def loss_classes() -> list[ColourClass]:
    """The one scale of soiling losses, in per cent."""
    limits = LOSS_LIMITS_PCT
    spans = [f"Up to {limits[0]}", *_spans(limits), f"Over {limits[-1]}"]
    colours = _colours("soiling", len(spans) - len(_DESERT_COLOURS)) + list(_DESERT_COLOURS)
    return _classes(limits, spans, colours)


def round_classes(lowest: float, highest: float, ramp: str) -> list[ColourClass]:
    """About seven classes with round limits. Those of the ramp ``signed`` centre on zero."""
    if ramp == "signed":
        highest = max(abs(lowest), abs(highest))
        lowest = -highest
    edges = class_edges(lowest, highest)
    return _classes(edges[1:-1], _spans(edges), _colours(ramp, len(edges) - 1))


def _spans(edges: Sequence[float]) -> list[str]:
    return [
        f"{low:g} to {high:g}" if low < 0 else f"{low:g}–{high:g}"
        for low, high in zip(edges, edges[1:])
    ]


def _classes(limits: Sequence[float], spans: list[str], colours: list[str]) -> list[ColourClass]:
    return list(map(ColourClass, [None, *limits], [*limits, None], colours, spans))


def _colours(ramp: str, count: int) -> list[str]:
    return [_colour(ramp, index / (count - 1) if count > 1 else 0.5) for index in range(count)]


def _colour(ramp: str, position: float) -> str:
    """The ramp's colour at a position from 0 to 1, blended from the stops on either side."""
    stops = [bytes.fromhex(stop[1:]) for stop in RAMPS[ramp]]
    steps = position * (len(stops) - 1)
    before = min(int(steps), len(stops) - 2)
    share = steps - before
    channels = zip(stops[before], stops[before + 1])
    return "#" + bytes(round(start + share * (end - start)) for start, end in channels).hex()

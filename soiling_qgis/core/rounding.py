"""Round numbers, for automatic steps and class limits."""

from __future__ import annotations

import math


def round_step(rough: float) -> float:
    """The first of 1, 2, 2.5, 5, 10, 20, … that is not below ``rough``.

    >>> round_step(22), round_step(0.7)
    (25.0, 1.0)
    """
    power = 10.0 ** math.floor(math.log10(rough))
    steps = (factor * power for factor in (1, 2, 2.5, 5, 10))
    least = rough * (1 - 1e-6)  # so that 0.30000001 / 3 still gives 0.1
    return round(next(step for step in steps if step >= least), 12)


def class_edges(low: float, high: float, most: int = 7) -> list[float]:
    """Round limits of about ``most`` classes that cover ``low`` to ``high``."""
    span = round(high - low, 9)  # values that differ only by rounding are one class
    step = round_step(span / most or abs(high) / 10 or 1.0)
    first = math.floor(low / step)
    last = max(math.ceil(high / step), first + 1)
    edges = [round(multiple * step, 12) for multiple in range(first, last + 1)]
    edges[0] = min(edges[0], low)
    edges[-1] = max(edges[-1], high)
    return edges

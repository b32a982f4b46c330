"""The Soiling Variability Index (Micheli, Ruth and Muller, 2017), and its uncertainty."""

from __future__ import annotations

import numpy as np

# The slides give no legible label from 0.8 to 1.0.
CLASSES = ("negligible", "limited", "non-negligible", "high", "very high (inferred)", "extreme")
CLASS_WIDTH = 0.2


def svi(losses: np.ndarray) -> np.ndarray:
    """The index of twelve monthly losses, along the last axis; NaN if there is no loss.

    It is Σ |Sₘ − S/12| / S, where Sₘ is a month's loss in any unit, and S is the year's.

    >>> svi(np.array([np.ones(12), np.eye(12)[0]])).round(4).tolist()
    [0.0, 1.8333]
    """
    total = losses.sum(axis=-1)
    even_share = total[..., None] / 12
    spread = np.abs(losses - even_share).sum(axis=-1)
    total_if_any = np.where(total > 1e-9, total, np.nan)
    return np.round(spread / total_if_any, 12)


def svi_class(index: float) -> str:
    """The name of an index's class. Each of the first five is 0.2 wide.

    >>> svi_class(0.1), svi_class(0.6), svi_class(1.8)
    ('negligible', 'high', 'extreme')
    """
    steps = int(round(index / CLASS_WIDTH, 9))
    return CLASSES[min(steps, len(CLASSES) - 1)]


def svi_uncertainty(
    losses: np.ndarray, monthly_sd: np.ndarray, draws: int, seed: int
) -> dict[str, float]:
    """The index's SD and 95% range, by Monte Carlo propagation of the twelve losses' errors.

    A month's normal daily errors add up to one normal error, which is drawn directly. Only the
    month is clipped at no loss: clipping each noisy day would add a loss to every month.
    """
    generator = np.random.default_rng(seed)
    errors = monthly_sd * generator.standard_normal((draws, 12))
    indices = svi(np.maximum(losses + errors, 0))
    indices = indices[np.isfinite(indices)]
    if len(indices) < 2:
        return {}
    low, high = np.percentile(indices, [2.5, 97.5])
    return {"svi_sd": indices.std(ddof=1), "svi_low": low, "svi_high": high}

"""Draw the pictures of docs/concepts.md from NREL's bundled sites.

Usage: scripts/python scripts/draw_concepts.py docs/images
"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
from scipy import stats

import soiling_qgis as soiling
from soiling_qgis.reports.figures import COLOURS, GREY, new_figure, png

BLUE, ORANGE = COLOURS[:2]
FRESNO = gpd.GeoDataFrame(geometry=gpd.points_from_xy([-119.8], [36.7]), crs=4326)


def variogram_picture() -> Any:
    """California's semi-variogram, with its nugget, sill and practical range named."""
    sites = soiling.nrel_sites("CA")
    variogram = soiling.fit_variogram(sites)
    lags, model = variogram.lags, variogram.model
    lag_km, max_km = variogram.provenance["lag_km"], variogram.provenance["max_km"]
    figure, axes = new_figure(height=4.2)
    axes.grid(False)

    km = np.linspace(0, max_km, 200)
    axes.plot(km, model.semivariance(km), color=BLUE, linewidth=2.5, label="The fitted curve")
    dots = f"Pairs of plants, in lags of {lag_km:g} km"
    axes.scatter(lags.mean_km, lags.semivariance, color="black", zorder=3, label=dots)

    top = 1.25 * max(model.sill, lags.semivariance.max())
    range_km = model.practical_range_km
    axes.axhline(model.sill, color=ORANGE, linestyle="--", linewidth=1)
    axes.axvline(range_km, color=ORANGE, linestyle="--", linewidth=1)
    _point_out(
        axes,
        "Nugget: even plants at one spot differ.",
        at=(0, model.nugget),
        text_at=(0.06 * max_km, 0.05 * top),
    )
    _point_out(
        axes,
        "Sill: how much unrelated\nplants differ.",
        at=(0.05 * max_km, model.sill),
        text_at=(0.02 * max_km, model.sill + 0.1 * top),
    )
    _point_out(
        axes,
        "Practical range: from here on, a\nneighbour tells you next to nothing.",
        at=(range_km, 0.85 * top),
        text_at=(range_km + 0.04 * max_km, 0.9 * top),
    )

    axes.set_title(f"How the soiling of NREL's {len(sites)} California sites differs", loc="left")
    axes.set(xlim=(0, max_km), ylim=(0, top))
    axes.set(xlabel="Distance between two plants (km)", ylabel="Semivariance γ (points²)")
    axes.legend(loc="lower right", frameon=False)
    return figure


def estimate_picture() -> Any:
    """The losses that a new plant at Fresno may have, with the estimate, interval and P90."""
    site = soiling.assess_sites(FRESNO).iloc[0]
    least, most = 100 - site.high_pct, 100 - site.low_pct

    # The root of the loss is normal, so the interval's ends fix the whole distribution.
    centre = (np.sqrt(most) + np.sqrt(least)) / 2
    spread = (np.sqrt(most) - centre) / stats.norm.ppf(0.975)
    losses = np.linspace(0.01, 1.4 * most, 600)
    density = stats.norm.pdf(np.sqrt(losses), centre, spread) / (2 * np.sqrt(losses))
    peak = density.max()

    figure, axes = new_figure(height=3.2)
    axes.grid(False)
    axes.plot(losses, density, color=BLUE, linewidth=2)
    is_inside = (least <= losses) & (losses <= most)
    axes.fill_between(losses, density, where=is_inside, color=BLUE, alpha=0.18, linewidth=0)
    for name, loss in ("Estimate", site.loss_pct), ("P90", site.p90_loss_pct):
        axes.vlines(loss, 0, 1.08 * peak, color=ORANGE)
        axes.text(loss, 1.1 * peak, f"{name}: {loss:.1f}%", color=ORANGE, ha="center")
    _point_out(
        axes,
        f"95% interval:\n{least:.1f} to {most:.1f}%",
        at=(least + 0.15 * (most - least), 0.25 * peak),
        text_at=(0.2, 0.6 * peak),
        colour=BLUE,
    )

    axes.set_title("What a new plant at Fresno may lose", loc="left")
    axes.set(xlim=(0, losses[-1]), ylim=(0, 1.25 * peak), yticks=[])
    axes.set(xlabel="Soiling loss (%)", ylabel="How likely")
    return figure


def _point_out(axes: Any, text: str, *, at: tuple, text_at: tuple, colour: str = ORANGE) -> None:
    arrow = {"arrowstyle": "->", "color": GREY}
    axes.annotate(text, at, text_at, color=colour, arrowprops=arrow)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    (folder / "concepts-variogram.png").write_bytes(png(variogram_picture()))
    (folder / "concepts-estimate.png").write_bytes(png(estimate_picture()))

"""Whether the uncertainty map's polygons state the real error of borrowing.

Each of NREL's sites is hidden in turn, with all others within a distance. The rings of the nearest
site that remains are drawn and cut as the default map does it, and the polygon over the hidden site
is read. The variogram, which sets the outer radius, is fitted once to all the sites.
"""

from __future__ import annotations

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from harness import cells, rms, table

from soiling_qgis import fit_variogram, nrel_sites, uncertainty_buffers
from soiling_qgis.assessment.conditions import ConditionSources
from soiling_qgis.assessment.corrected_model import CorrectedModel
from soiling_qgis.assessment.measurements import Measurements, read_measurements
from soiling_qgis.core.feedback import LOGGED, Feedback
from soiling_qgis.estimation.folds import folds_of
from soiling_qgis.estimation.study import DEFAULTS
from soiling_qgis.geodesy.plane import Plane
from soiling_qgis.sites.targets import Targets
from soiling_qgis.uncertainty.borrowing import Borrowing
from soiling_qgis.uncertainty.buffers import step_radii
from soiling_qgis.uncertainty.rings import RingCutter
from soiling_qgis.uncertainty.sectors import even_parts
from soiling_qgis.variogram.forecast import Forecast

QUIET = LOGGED.muted()
ATLAS = ConditionSources()
HIDDEN_KM = 0, 25, 50, 100
CLEAN_PCT, DIRTY_PCT = 1.5, 3


class BlindMaps:
    """Maps of some sites with a few hidden. Drawing each one whole would take far longer."""

    def __init__(self, layer: gpd.GeoDataFrame) -> None:
        self.layer, self.plane = layer, Plane.of(layer)
        self.variogram = fit_variogram(layer, feedback=QUIET)
        self.measured = read_measurements(layer, DEFAULTS, ATLAS, QUIET)
        self.places = shapely.points(self.measured.sites.lonlat)

    def over_hidden_sites(self, km: float) -> pd.DataFrame:
        """A row per site that the map of the others reaches, with its real ``error``."""
        sites, scheme = self.measured.sites, "buffer" if km else "loo"
        one_kind = np.zeros(len(sites), int)
        folds = folds_of(sites, one_kind, scheme=scheme, km=km, seed=0, feedback=QUIET)
        parts = [self.over(*fold) for fold in folds]
        self.check(parts[0], folds[0].hidden)
        return pd.concat(part for part in parts if len(part))

    def over(self, tested: np.ndarray, hidden: np.ndarray) -> pd.DataFrame:
        """The polygon over each tested site, in the map without the hidden ones."""
        sites, model = self.measured.sites, self.variogram.ensemble
        rest = without(self.measured, hidden)
        corrected = CorrectedModel(rest)

        def best(lonlat: np.ndarray, feedback: Feedback) -> Forecast:
            return corrected.forecast(lonlat, ATLAS.at(Targets.at(lonlat, QUIET)), feedback)

        borrowing = Borrowing.of(rest.sites, model, best)
        spots = np.unique(borrowing.nearest(sites.lonlat[tested])[0])
        radii = step_radii(None, model.practical_range_km)
        cutter = RingCutter(borrowing.spots.lonlat, radii[-1], self.plane, QUIET)
        rings = cutter.pieces(spots, [radii] * len(spots))
        shown = [
            ring._replace(row=row)
            for row, ring in enumerate(rings)
            if shapely.intersects(ring.shape, self.places[tested]).any()
        ]
        if not shown:
            return pd.DataFrame()
        parts, errors = even_parts(rings, shown, borrowing, self.plane, QUIET)
        errors["ratio_pct"] = borrowing.spots.values[[part.site for part in parts]]
        # A site at a ring's centre lies on its cuts, and takes the first part.
        holds = shapely.intersects(self.places[tested, None], [part.shape for part in parts])
        tested, part = tested[holds.any(axis=1)], holds.argmax(axis=1)[holds.any(axis=1)]
        over = errors.iloc[part].set_axis(tested)
        return over.assign(error=over.ratio_pct - sites.values[tested])

    def check(self, rows: pd.DataFrame, hidden: np.ndarray) -> None:
        """Stop unless ``uncertainty_buffers`` itself has these figures at these sites."""
        rest = self.layer.drop(self.layer.index[hidden])
        whole = uncertainty_buffers(rest, variogram=self.variogram, feedback=QUIET)
        for row in rows.itertuples():
            stated = whole.rmse_pct[whole.intersects(self.places[row.Index])]
            assert np.isclose(stated, row.rmse_pct).any()


def without(measured: Measurements, hidden: np.ndarray) -> Measurements:
    kept = np.delete(np.arange(len(measured.sites)), hidden)
    return replace(
        measured,
        sites=replace(measured.sites.take(kept), rows=np.arange(len(kept))),
        conditions=measured.conditions.take(kept),
        about=measured.about.iloc[kept].reset_index(drop=True),
    )


def figures(rows: pd.DataFrame) -> list[object]:
    borrowed_loss, size = 100 - rows.ratio_pct, rows.error.abs()
    groups = rows[borrowed_loss <= CLEAN_PCT], rows[borrowed_loss > DIRTY_PCT]
    return [
        len(rows),
        f"{rows.rmse_pct.corr(size, method='spearman'):.2f}",
        *(f"{rms(group.rmse_pct) / rms(group.error):.2f}" for group in groups),
        f"{(size <= rows.ci95_pct).mean():.1%}",
    ]


if __name__ == "__main__":
    table(
        "Sites",
        "Hidden",
        "On the map",
        "Rank correlation of stated and real error",
        f"Stated ÷ real, borrowed loss up to {CLEAN_PCT}%",
        f"The same, over {DIRTY_PCT}%",
        "Within `ci95_pct`",
    )
    for name, state in ("California", "CA"), ("All", None):
        maps = BlindMaps(nrel_sites(state, feedback=QUIET))
        for km in HIDDEN_KM:
            cells(name, f"{km} km", *figures(maps.over_hidden_sites(km)))

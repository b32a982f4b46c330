"""Moving coordinates between CRSs: by the user's chosen datum transformations, and offline."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np
from pyproj import CRS, Transformer, network
from pyproj.exceptions import ProjError

from ..core.errors import SoilingError
from .ellipsoid import as_columns

LONLAT = "EPSG:4326"
Move = Callable[[np.ndarray], np.ndarray]
Bounds = tuple[float, float, float, float]  # west, south, east and north

_network_setting = threading.RLock()  # pyproj has one for all threads


class _Choice(NamedTuple):
    """How to get from ``start`` to ``end``: by a PROJ pipeline, run forwards or backwards."""

    start: CRS
    end: CRS
    pipeline: str
    forwards: bool = True

    def reversed(self) -> _Choice:
        return _Choice(self.end, self.start, self.pipeline, not self.forwards)

    def move(self) -> Move:
        try:
            with _offline():
                operation = Transformer.from_pipeline(self.pipeline)
        except ProjError as error:
            raise SoilingError(
                f"The project's transformation between {self.start.name} and {self.end.name} "
                f"cannot be used ({error}). Install its grid file, or choose another under "
                "Project Properties, Transformations."
            ) from error
        return _as_move(operation, "FORWARD" if self.forwards else "INVERSE")


_chosen: ContextVar[Sequence[_Choice]] = ContextVar("chosen_transformations", default=())


@contextmanager
def using(operations: Sequence[tuple[str, str, str]]) -> Iterator[None]:
    """On this thread, move coordinates by these operations: source CRS, target CRS and pipeline.

    A pipeline takes and gives longitude before latitude, as those of a QGIS project do.
    """
    choices = [_Choice(CRS(source), CRS(target), text) for source, target, text in operations]
    # Each leads towards WGS 84, and those that reach its datum come first.
    choices = [choice.reversed() if _on_wgs84(choice.start) else choice for choice in choices]
    token = _chosen.set(sorted(choices, key=lambda choice: not _on_wgs84(choice.end)))
    try:
        yield
    finally:
        _chosen.reset(token)


def transformer(source: CRS | str, target: CRS | str) -> Move:
    """A function that moves (..., 2) arrays of x, y between CRSs; infinite where it cannot."""
    leaving, arriving = _route(source), _route(target)
    while leaving and arriving and leaving[-1] is arriving[-1]:
        leaving.pop()
        arriving.pop()
    start, end = leaving[-1].end if leaving else source, arriving[-1].end if arriving else target
    steps = [
        *(choice.move() for choice in leaving),
        _as_move(_usual(start, end), "FORWARD"),
        *(choice.reversed().move() for choice in reversed(arriving)),
    ]

    def move(xy: np.ndarray) -> np.ndarray:
        for step in steps:
            xy = step(xy)
        return xy

    return move


def moved_bounds(bounds: Bounds, source: CRS | str, target: CRS | str) -> Bounds:
    """The rectangle in ``target`` that holds one in ``source``."""
    with _offline():
        return _usual(source, target).transform_bounds(*bounds)


@contextmanager
def _offline() -> Iterator[None]:
    """Turn PROJ's network off, and then leave the setting as it was.

    conda turns it on. PROJ would then fetch grids, whose names tell the server where the sites are,
    and fail where it cannot. Without them a position is a few metres out at most in a modern datum.
    """
    with _network_setting:
        if not network.is_network_enabled():
            yield
            return
        network.set_network_enabled(False)
        try:
            yield
        finally:
            network.set_network_enabled(True)


def _route(crs: CRS | str) -> list[_Choice]:
    """The chosen operations that lead from a CRS towards WGS 84.

    Everything is measured in WGS 84. So a choice between a layer's CRS and the project's, or
    another layer's, must also place that layer there.
    """
    route: list[_Choice] = []
    unused = list(_chosen.get())
    while unused and not _on_wgs84(CRS(crs)):
        leading_on = (c for c in unused if c.start.equals(crs, ignore_axis_order=True))
        if (choice := next(leading_on, None)) is None:
            break
        route.append(choice)
        unused = [other for other in unused if other is not choice]
        crs = choice.end
    return route


def _on_wgs84(crs: CRS) -> bool:
    own = crs.geodetic_crs
    return own is not None and own.equals(LONLAT, ignore_axis_order=True)


def _usual(source: CRS | str, target: CRS | str) -> Transformer:
    try:
        with _offline():
            return Transformer.from_crs(source, target, always_xy=True)
    except ProjError as error:
        raise SoilingError(f"Cannot convert between the CRSs ({error}). Assign another.") from error


def _as_move(operation: Transformer, direction: str) -> Move:
    def move(xy: np.ndarray) -> np.ndarray:
        with _offline():  # on another thread, pyproj makes the operation anew
            moved = operation.transform(*as_columns(xy), direction=direction)  # type: ignore[call-overload]
        return np.stack(moved, axis=-1).reshape(xy.shape)

    return move

"""A few named cities on a map, by which a reader can place it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import Bbox, IdentityTransform

_MOST_CITIES = 14
_MOST_CONSIDERED = 150  # of those in view. Beyond them, a gap is better than an obscure name.
# Lengths on the page, in points.
_LETTER_SIZE = 7
_CITIES_APART = 45
_FROM_DOT = 4, 9
_CLEARANCE = 1.5
_COLOUR = "#333333"
_DOT: dict[str, Any] = {"ls": "", "marker": "s", "ms": 3, "mfc": _COLOUR, "mec": "w", "mew": 0.5}
# Where a name may stand: right of its dot, left, above, below, and then the corners.
_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)])


class CityNames(Artist):
    """The best known cities in view that are well apart, and whose names cover nothing.

    They are chosen as the map is drawn, since only then are its size, its legend and its other
    labels settled. So they suit any extent, and give way to everything else.
    """

    axes: Any  # set when they are added to a map
    zorder = 3

    def __init__(self, names: np.ndarray, xy: np.ndarray) -> None:
        """The cities come best known first, in the map's coordinates."""
        super().__init__()
        self._names, self._xy = names, xy
        self._font = FontProperties(size=_LETTER_SIZE)
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        placed = list(self.placed(renderer))
        if not placed:
            return
        names, dots, boxes = zip(*placed)
        margin = renderer.points_to_pixels(0.7)
        backings = [box.padded(margin).corners()[[0, 1, 3, 2]] for box in boxes]
        in_pixels: dict[str, Any] = {"figure": self.figure, "transform": IdentityTransform()}
        PolyCollection(backings, fc="white", ec="none", alpha=0.7, **in_pixels).draw(renderer)
        x, y = np.transpose(dots)
        Line2D(x, y, **_DOT, **in_pixels).draw(renderer)
        label = Text(color=_COLOUR, va="center", fontproperties=self._font, **in_pixels)
        for name, box in zip(names, boxes):
            label.set_text(name)
            label.set_position((box.x0, box.intervaly.mean()))
            label.draw(renderer)

    def placed(self, renderer: Any) -> Iterator[tuple[str, np.ndarray, Bbox]]:
        """Each chosen city's name, its dot and the box of its name, in pixels."""
        point = renderer.points_to_pixels(1)
        frame = self.axes.bbox.padded(-_CLEARANCE * point)
        dots = self.axes.transData.transform(self._xy)
        in_view = np.flatnonzero(((dots > frame.p0) & (dots < frame.p1)).all(axis=1))
        names, dots = self._names[in_view], dots[in_view[:_MOST_CONSIDERED]]
        is_open = np.ones(len(dots), bool)
        taken = self._occupied(renderer)
        count = 0
        while count < _MOST_CITIES and is_open.any():
            city = is_open.argmax()
            name, dot = names[city], dots[city]
            box = self._free_box(name, dot, frame, taken, renderer)
            is_open[city] = False
            if box is not None:
                yield name, dot, box
                count += 1
                taken = np.vstack([taken, box.extents, [*(dot - 2 * point), *(dot + 2 * point)]])
                is_open &= np.hypot(*(dots - dot).T) > _CITIES_APART * point

    def _free_box(
        self, name: str, dot: np.ndarray, frame: Bbox, taken: np.ndarray, renderer: Any
    ) -> Bbox | None:
        """The name's box on the first side where it is in the frame and overlaps nothing."""
        point = renderer.points_to_pixels(1)
        width, _, _ = renderer.get_text_width_height_descent(name, self._font, ismath=False)
        half = np.array([width, _LETTER_SIZE * point]) / 2
        for gap, side in product(_FROM_DOT, _SIDES):
            middle = dot + side * (half + gap * point)
            low, high = middle - half, middle + half
            overlaps = ((low < taken[:, 2:]) & (high > taken[:, :2])).all(axis=1).any()
            if not overlaps and frame.contains(*low) and frame.contains(*high):
                return Bbox([low, high])
        return None

    def _occupied(self, renderer: Any) -> np.ndarray:
        """The left, bottom, right and top of each label, legend, scale bar and site."""
        axes, point = self.axes, renderer.points_to_pixels(1)
        above = [line for line in axes.lines if line.zorder > self.zorder]
        others = filter(None, [*axes.texts, axes.get_legend(), *above])
        boxes = [np.empty((0, 4)), *(other.get_window_extent(renderer).extents for other in others)]
        for markers in axes.collections:
            if isinstance(markers, PathCollection) and markers.zorder > self.zorder:
                centres = axes.transData.transform(np.asarray(markers.get_offsets()))
                radius = np.sqrt(markers.get_sizes().max(initial=0)) / 2 * point
                boxes.append(np.hstack([centres - radius, centres + radius]))
        return np.vstack(boxes) + np.array([-1, -1, 1, 1]) * _CLEARANCE * point

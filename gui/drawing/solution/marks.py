"""A layer's values in a panel, in each style. What would fall on the same pixels is drawn once."""

import math
from typing import NamedTuple

import numpy as np

from gui.drawing.picture import ColourKey, Dots, Fill, Label, Labels, Lines, Raster, Shape
from gui.drawing.polylines import joined, strokes
from gui.drawing.shades import shades
from gui.drawing.solution.panel import Panel
from gui.drawing.text import text_width
from solvers.numerics.arrays import Array, Vector

_MOST_POINTS = 3000  # of a line, or of dots
_MOST_SYMBOLS = 400  # that are not plain dots, which cost more
_MOST_LINES = 12  # of a matrix
_MOST_WRITTEN = 120  # cells of an image
_WRITTEN_CELL = (34, 16)  # the pixels that a cell needs to have its value written in it
_ROOMY, _CROWDED = 5, 1.5  # pixels for each stem: with more it is drawn wider, and with fewer it has no head
_NARROWEST_BAR = 3  # pixels; narrower ones are drawn as stems
_FEW_POINTS, _MANY_POINTS = 60, 150  # past each, points are drawn smaller


class Look(NamedTuple):
    """``weight`` scales lines and dots. A ``slight`` layer keeps to dots where others have stems or bars."""

    colour: ColourKey
    weight: float = 1.0
    opacity: float = 1.0
    slight: bool = False
    dashed: bool = False


def _by_column(points: Array) -> tuple[Vector, Vector, Vector]:
    """For each column of pixels that has points: its place, and their lowest and highest."""
    points = points[np.argsort(points[:, 0], kind="stable")]
    starts = np.flatnonzero(np.diff(points[:, 0].round(), prepend=-np.inf))
    return points[starts, 0], np.minimum.reduceat(points[:, 1], starts), np.maximum.reduceat(points[:, 1], starts)


def _in_view(panel: Panel, across: Vector, values: Array) -> Array:
    points = panel.place_all(across, values)
    return points[(points[:, 0] >= panel.area[0]) & (points[:, 0] <= panel.area[1]) & ~np.isnan(points[:, 1])]


def _dots(panel: Panel, points: Array, size: float, look: Look) -> Dots:
    points = points[panel.holds(points)]
    if len(points) > _MOST_POINTS:
        points = points[np.unique((points // 3) @ (1e4, 1), return_index=True)[1]]
    return Dots(points, "dot", round(size * look.weight, 1), look.colour)


def _base(panel: Panel) -> float:
    return float(np.clip(panel.place(np.zeros(1), np.zeros(1))[0, 1], *panel.area[2:]))


def _head_size(room: float) -> float:
    """``room`` is the pixels that each stem has."""
    for least, size in ((12, 7.5), (_ROOMY, 5), (_CROWDED, 3.8)):
        if room > least:
            return size
    return 2


def stems(panel: Panel, across: Vector, values: Array, look: Look) -> dict[str, Shape]:
    points, base = _in_view(panel, across, values), _base(panel)
    if not len(points):
        return {}
    room = (panel.area[1] - panel.area[0]) / len(points)
    if look.slight:
        return {"heads": _dots(panel, points, _head_size(room), look)}
    places, low, high = _by_column(points)
    low, high = np.clip([np.minimum(low, base), np.maximum(high, base)], *panel.area[2:])
    line = strokes(np.column_stack([places, low]), np.column_stack([places, np.maximum(high, low + 0.5)]))
    shapes: dict[str, Shape] = {
        "stems": Lines(line, look.colour, (1.6 if room > _ROOMY else 1.0) * look.weight, look.opacity)
    }
    if room > _CROWDED:
        shapes["heads"] = _dots(panel, points, _head_size(room), look)
    return shapes


def _edges(across: Vector) -> Vector:
    """Halfway between the places, and as far beyond the ends."""
    if len(across) == 1:
        return across[0] + np.array([-0.5, 0.5])
    middles = (across[1:] + across[:-1]) / 2
    return np.concatenate([[2 * across[0] - middles[0]], middles, [2 * across[-1] - middles[-1]]])


def bars(panel: Panel, across: Vector, values: Array, look: Look) -> dict[str, Shape]:
    edges = panel.place(_edges(across), np.zeros(len(across) + 1))[:, 0]
    if look.slight or values.shape[1] > 1 or np.median(np.abs(np.diff(edges))) < _NARROWEST_BAR:
        return stems(panel, across, values, look)
    gap, tops = np.diff(edges) / 14, panel.place(across, values[:, 0])[:, 1]
    left, right, base = edges[:-1] + gap, edges[1:] - gap, np.full(len(tops), _base(panel))
    corners = np.array([(left, base), (left, tops), (right, tops), (right, base), (left * np.nan, base)])
    in_view = (right > panel.area[0]) & (left < panel.area[1])
    corners = np.clip(corners.transpose(2, 0, 1)[in_view], panel.low, panel.high)
    of_a_run = isinstance(look.colour, int)  # then the optimum and the data must show through
    return {"bars": Fill(corners.reshape(-1, 2), look.colour, 0.75 * look.opacity if of_a_run else look.opacity)}


def line(panel: Panel, across: Vector, values: Array, look: Look) -> dict[str, Shape]:
    lines = []
    for column in values.T[:: math.ceil(values.shape[1] / _MOST_LINES)]:
        points = panel.place(across, column)
        if len(points) > _MOST_POINTS and (np.diff(across) >= 0).all():
            first, end = points[:, 0].searchsorted(panel.area[:2])
            points = points[max(first - 1, 0) : end + 1]
            if len(points) > _MOST_POINTS:
                places, low, high = _by_column(points)
                points = np.column_stack([places.repeat(2), np.column_stack([low, high]).ravel()])
        lines.append(panel.clip(points[:: len(points) // (2 * _MOST_POINTS) + 1]))
    width = (1.2 if look.slight else 1.9) * look.weight
    return {"line": Lines(joined(lines), look.colour, width, look.opacity, look.dashed)}


def steps(panel: Panel, across: Vector, values: Array, look: Look) -> dict[str, Shape]:
    return line(panel, _edges(across).repeat(2)[1:-1], values.repeat(2, axis=0), look)


def level(panel: Panel, height: float, look: Look) -> dict[str, Shape]:
    return line(panel, np.array([panel.across.low, panel.across.high]), np.full((2, 1), height), look)


def boundary(panel: Panel, coefficients: Vector, look: Look) -> dict[str, Shape]:
    a, b, c = coefficients
    across, up = (np.array([scale.low, scale.high]) for scale in (panel.across, panel.up))
    with np.errstate(all="ignore"):
        if abs(b) * np.ptp(up) >= abs(a) * np.ptp(across):
            up = -(a * across + c) / b
        else:
            across = -(b * up + c) / a
    return line(panel, across, up[:, None], look) if np.isfinite([across, up]).all() else {}


def points(panel: Panel, across: Vector, values: Array, look: Look, signs: Array | None) -> dict[str, Shape]:
    """Those whose sign is not positive are hollow."""
    every = panel.place_all(across, values)
    positive, size = _positive(signs, len(every)), _point_size(len(every))
    return {"points": _dots(panel, every[positive], size, look), **_hollow(panel, every[~positive], size, size, look)}


def rings(panel: Panel, across: Vector, values: Array, look: Look, signs: Array | None) -> dict[str, Shape]:
    """Round the places whose sign is positive, or round all."""
    every = panel.place_all(across, values)
    size = _point_size(len(every))
    diameter = 2 * size if len(every) <= _FEW_POINTS else size
    return _hollow(panel, every[_positive(signs, len(every))], size, diameter, look)


def _positive(signs: Array | None, count: int) -> Array:
    return np.ones(count, bool) if signs is None else signs.ravel() > 0


def _point_size(count: int) -> float:
    if count <= _FEW_POINTS:
        return 6.5
    return 5 if count <= _MANY_POINTS else 4


def _hollow(panel: Panel, places: Array, size: float, diameter: float, look: Look) -> dict[str, Shape]:
    """Circles of the ``diameter``; or if there are many, plain dots of the ``size`` with a smaller one on each."""
    places = _dots(panel, places, size, look).points
    if len(places) <= _MOST_SYMBOLS:
        return {"rings": Dots(places, "o", diameter * look.weight, None, look.colour)}
    return {"rings": Dots(places, "dot", size, look.colour), "holes": Dots(places, "dot", size - 2.4, "surface")}


def _fitting(values: Array, largest: float, width: float) -> list[str]:
    """The values with as many digits as a cell has room for; none if that is too few."""
    for digits in (3, 2):
        rounded = values.round(digits - int(np.ceil(np.log10(largest) - 0.1))) + 0.0
        texts = [f"{value:.{digits}g}" for value in rounded.flat]
        if max(text_width(text, 11) for text in texts) <= width:
            return texts
    return []


def image(panel: Panel, values: Array, largest: float) -> dict[str, Shape]:
    """The panel's ranges end between cells. Where the cells are large, their values are written in them."""
    rows = slice(round(-panel.up.high - 0.5), round(-panel.up.low - 0.5))
    values = values[rows, round(panel.across.low - 0.5) : round(panel.across.high - 0.5)]
    down, along = (int(1 / pixels) + 1 for pixels in panel.stretch[::-1])
    seen = values[::down, ::along]
    shapes: dict[str, Shape] = {"image": Raster(shades(seen, 0.8 * np.abs(seen) / largest), panel.area)}
    if values.size <= _MOST_WRITTEN and (panel.stretch >= _WRITTEN_CELL).all():
        labels = []
        for (i, j), text in zip(np.ndindex(values.shape), _fitting(values, largest, panel.stretch[0]), strict=False):
            at = panel.area[0] + (j + 0.5) * panel.stretch[0], panel.area[3] - (i + 0.5) * panel.stretch[1]
            labels.append(Label(text.replace("-", "−"), at))
        shapes["values"] = Labels(labels, "text")
    return shapes

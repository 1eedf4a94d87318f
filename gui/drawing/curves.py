"""A run as a thinned curve in plot coordinates."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from gui.drawing.axis_scales import Scale
from gui.drawing.quantities import UNDEFINED
from gui.drawing.series import MARKS, Series
from gui.state.run import Run
from solvers.numerics.arrays import Array, Indices
from solvers.runs.point import Mark

MOST_MARKS = 60  # of one kind on a curve, and of its dots; more would hide the line
_PIECES = 4  # of the axis, each thinned by itself, since on a logarithmic one they hold very different counts
_DOT_SPACING = 6  # pixels that single steps need, on average, to be told apart
_PATH_POINTS = 400  # for each stretch of a path
_PATH_STRETCHES = (400, 4_000, 40_000)  # the steps at which one ends


def _no_points() -> Array:
    return np.zeros((0, 2))


@dataclass(frozen=True, eq=False)
class Curve:
    """Arrays with a row (across, up) for each point. A row of NaN breaks the line.

    ``dots`` are the single steps, when there are few enough to tell apart. A curve that has grown from another
    has the same ``origin``, and begins with the other's points and marks.
    """

    line: Array = field(default_factory=_no_points)
    dots: Array = field(default_factory=_no_points)
    marks: dict[Mark, Array] = field(default_factory=dict)
    origin: object = field(default_factory=object)


def marked_curve(source: Series, indices: Indices, points: Callable[[Indices], Array]) -> Curve:
    if not len(indices):
        return Curve()
    marks = {}
    for mark in MARKS:
        if not len(marked := source.marked(mark)):
            continue
        first, end = marked.searchsorted([indices[0], indices[-1] + 1])
        if end > first:
            marks[mark] = points(marked[first : end : math.ceil((end - first) / MOST_MARKS)])
    line = points(indices)
    return Curve(line, line if len(line) <= MOST_MARKS else _no_points(), marks)


def piece_edges(source: Series, across: Scale) -> Indices:
    """Indices that cut what is in view into pieces of one width, with one more step beyond each side."""
    cuts = [across.value(across.low + piece * (across.high - across.low) / _PIECES) for piece in range(_PIECES + 1)]
    edges = source.places.searchsorted(cuts)
    edges[0], edges[-1] = max(edges[0] - 1, 0), min(edges[-1] + 1, len(source))
    return edges


def points_of(source: Series, indices: Indices, across: Scale, up: Scale) -> Array:
    return np.array([across.position(source.places[indices]), up.position(source.values[indices])]).T


def head_at(source: Series, index: int, across: Scale, up: Scale) -> Array:
    """The point of a run's marker: one row, or none for the index −1 that comes before its first step."""
    return points_of(source, np.arange(max(index, 0), index + 1), across, up)


def convergence(source: Series, across: Scale, up: Scale, pixels: int) -> Curve:
    """The part of a series that is in view, thinned to a plot's width."""
    budget = max(MOST_MARKS, (4 if across.log else 2) * pixels // _PIECES)
    indices = source.thinned(piece_edges(source, across).tolist(), budget)
    curve = marked_curve(source, indices, lambda at: points_of(source, at, across, up))
    dots = curve.dots
    if len(dots) and (dots[-1, 0] - dots[0, 0]) * pixels < _DOT_SPACING * len(dots) * (across.high - across.low):
        curve = Curve(curve.line, marks=curve.marks)
    if source.last_undefined < 0:
        return curve
    # Steps that have no value yet are dots in their band, and no line leads to them.
    undefined = source.values[indices] == UNDEFINED
    dots = curve.dots if len(curve.dots) else curve.line[undefined][:: undefined.sum() // MOST_MARKS + 1]
    return replace(curve, line=np.where(undefined[:, None], np.nan, curve.line), dots=dots)


def run_curve_name(run: Run) -> str:
    """What a picture calls the run's RunCurve."""
    return f"run {id(run)}"


def path_indices(coordinates: Sequence[Series], cursor: float | None) -> Indices:
    """Those of a path's iterates up to the cursor. Early steps are the long ones, so later ones are thinned more."""
    end = min(coordinates[0].index_at(cursor) + 1, *map(len, coordinates))
    if end <= _PATH_POINTS:
        return np.arange(end)
    edges = [0, *(edge for edge in _PATH_STRETCHES if edge < end), end]
    return np.unique(np.concatenate([coordinate.thinned(edges, _PATH_POINTS) for coordinate in coordinates]))


def component_curve(places: Array, block: Array, up: Scale) -> Curve:
    """A line for each column of the block, which has a row for each place."""
    lines = np.full((block.shape[1], len(places) + 1, 2), np.nan)
    lines[:, :-1, 0], lines[:, :-1, 1] = places, up.position(block.T)
    return Curve(lines.reshape(-1, 2))

"""A run as a thinned curve in plot coordinates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from gui.drawing.axis_scales import Scale, linear_scale
from gui.drawing.quantities import UNDEFINED, component
from gui.drawing.series import MARKS, Series, series
from gui.state.run import Run
from gui.state.view_options import View
from solvers.numerics.arrays import Array, Indices
from solvers.runs.point import Mark
from solvers.runs.record import Record

MOST_COMPONENTS = 100
MOST_MARKS = 60
_PIECES = 4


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


def marked_curve(source: Series, indices: Indices, points: Callable[[Indices], Array], dotted: bool) -> Curve:
    if not len(indices):
        return Curve()
    marks = {}
    for mark in MARKS:
        if not len(marked := source.marked(mark)):
            continue
        first, end = marked.searchsorted([indices[0], indices[-1] + 1])
        if end > first:
            marks[mark] = points(marked[first : end : -(-(end - first) // MOST_MARKS)])
    line = points(indices)
    return Curve(line, line if dotted and len(line) <= MOST_MARKS else _no_points(), marks)


def _edges(source: Series, across: Scale) -> Indices:
    """Indices that cut what is in view into pieces of one width, with one more step beyond each side."""
    cuts = [across.value(across.low + piece * (across.high - across.low) / _PIECES) for piece in range(_PIECES + 1)]
    edges = source.places.searchsorted(cuts)
    edges[0], edges[-1] = max(edges[0] - 1, 0), min(edges[-1] + 1, len(source))
    return edges


def points_of(source: Series, indices: Indices, across: Scale, up: Scale) -> Array:
    return np.array([across.position(source.places[indices]), up.position(source.values[indices])]).T


def convergence(source: Series, across: Scale, up: Scale, pixels: int) -> Curve:
    """The part of a series that is in view, thinned to a plot's width."""
    budget = max(MOST_MARKS, (4 if across.log else 2) * pixels // _PIECES)
    indices = source.thinned(_edges(source, across).tolist(), budget)
    curve = marked_curve(source, indices, lambda at: points_of(source, at, across, up), True)
    if len(dots := curve.dots) and (dots[-1, 0] - dots[0, 0]) * pixels < 6 * len(dots) * (across.high - across.low):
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
    if end <= 400:
        return np.arange(end)
    edges = [0, *(edge for edge in (400, 4_000, 40_000) if edge < end), end]
    return np.unique(np.concatenate([coordinate.thinned(edges, 400) for coordinate in coordinates]))


def chosen_components(n: int) -> slice:
    """All the variables, or an even sample when there are too many to tell apart."""
    return slice(0, n, -(-n // MOST_COMPONENTS))


def components(record: Record, view: View, across: Scale, points: int) -> tuple[Array, Array]:
    """Positions on the horizontal axis, and a row of the chosen variables at each: about ``points`` numbers in all."""
    source, chosen = series(record, component(0), view), chosen_components(record.problem.n)
    if not source:
        return np.zeros(0), np.zeros((0, 0))
    count = len(range(record.problem.n)[chosen])
    edges, each = _edges(source, across), max(8, min(100, points // count // _PIECES))
    pieces = [np.linspace(edges[i], edges[i + 1], each) for i in range(_PIECES)]
    indices = np.unique(np.minimum(np.concatenate(pieces).round().astype(np.intp), len(source) - 1))
    return across.position(source.places[indices]), record.trace.iterates(source.rows[indices], chosen)


def component_scale(blocks: Sequence[Array]) -> Scale:
    """An axis for the values that ``components`` gave, which a diverging run can't stretch without end."""
    finite = np.concatenate([np.zeros(0), *(block[np.isfinite(block)] for block in blocks)])
    if not len(finite):
        return linear_scale(-1, 1)
    limit = 1e6 * (1 + max(np.abs(np.nan_to_num(block[:2])).max(initial=0) for block in blocks))
    return linear_scale(*np.clip([finite.min(), finite.max()], -min(limit, 1e300), min(limit, 1e300)))


def component_curve(places: Array, block: Array, up: Scale) -> Curve:
    lines = np.full((block.shape[1], len(places) + 1, 2), np.nan)
    lines[:, :-1, 0], lines[:, :-1, 1] = places, up.position(block.T)
    return Curve(lines.reshape(-1, 2))

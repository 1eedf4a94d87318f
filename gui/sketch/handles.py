"""What can be dragged on the plane, and what each drag does to the problem."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from gui.drawing.boxes import widened
from gui.drawing.plane.constraint_geometry import edges, excess_of, feasible_set, inequality_excesses, segments
from gui.drawing.plane.viewport import Viewport
from gui.drawing.polylines import joined, nearest_to_origin
from gui.sketch import edits
from solvers.errors import InputError
from solvers.numerics.arrays import Array, Vector
from solvers.problems.base import Field, Problem, Section
from solvers.problems.tidy import tidy, tidy_line

SNAP = 2.5  # pixels that a point may be moved by to give it rounder coordinates
_REACH, _LINE_REACH = 10, 5  # pixels
_MOST_CONSTRAINTS = 100  # every frame of a drag rewrites the problem and reads it again
_CORNER_REACH = 50  # times the view's size, within which a side's far corner is found to turn it about

Move = Callable[[Vector, Vector], Problem]


@dataclass(frozen=True, eq=False)
class Handle:
    """A point, or a line if it has several ``points``.

    ``move`` takes where it was grabbed and where that place is now, and gives the changed problem; ``turn`` does so
    for a drag with Shift. ``name`` finds the handle again in the changed problem.
    """

    name: str
    points: Array
    action: str
    help: str
    move: Move
    turn: Move | None = None
    symbol: str = ""

    @property
    def is_point(self) -> bool:
        return len(self.points) == 1

    @property
    def middle(self) -> Vector:
        points = self.points[np.isfinite(self.points[:, 0])]
        return points.mean(axis=0) if len(points) == 2 else points[len(points) // 2]


def draggable(problem: Problem) -> bool:
    return problem.n <= 2 and sum(problem.constraint_counts) <= _MOST_CONSTRAINTS


def snapped(point: Vector, viewport: Viewport) -> list[float]:
    return [tidy(value, SNAP * size) for value, size in zip(point, viewport.pixel, strict=True)]


def within(point: Vector, viewport: Viewport) -> bool:
    return bool((viewport.box[::2] <= point).all() and (point <= viewport.box[1::2]).all())


def distance(points: Array, to: Vector, pixel: Vector) -> float:
    """In pixels, to a point or to a line that rows of NaN break."""
    page = (points - to) / pixel
    starts, along = (page[:-1], np.diff(page, axis=0)) if len(page) > 1 else (page, np.zeros_like(page))
    return float(np.fmin.reduce(nearest_to_origin(starts, along)[0], initial=np.inf))


def nearest(handles: list[Handle], to: Vector, pixel: Vector) -> Handle | None:
    """A point within reach is preferred to any line."""
    for points, reach in ((True, _REACH), (False, _LINE_REACH)):
        found = {each: distance(each.points, to, pixel) for each in handles if each.is_point == points}
        if found and min(found.values()) <= reach:
            return min(found, key=found.__getitem__)
    return None


def start_handle(viewport: Viewport) -> Handle:
    problem = viewport.plane.problem

    def move(grabbed: Vector, now: Vector) -> Problem:
        return edits.with_start_at(problem, snapped(now, viewport)[: problem.n])

    at = viewport.plane.project(problem.start)
    return Handle("start", at[None], "Move the start", "Drag to move the start", move)


def constraint_handles(viewport: Viewport) -> Iterator[Handle]:
    problem, section = viewport.plane.problem, viewport.plane.section
    if not isinstance(problem, edits.Editable):
        return
    sides: dict[int, Array] = {}
    if problem.n == 2:
        corners, sides = _corners(viewport, problem)
        yield from corners
    straight = dict(zip(section.halfplane_indices, section.halfplanes, strict=True))
    excesses = inequality_excesses(section)
    for index, line in viewport.constraints.boundaries.items():
        row, side = straight.get(index), sides.get(index)
        yield _line(viewport, problem, index, line, excesses[index], row, side, equality=False)
    for index, row in enumerate(section.lines):
        if ends := segments(row[None], viewport.box):
            yield _line(viewport, problem, index, joined(ends), excess_of(row), row, None, equality=True)


def _line(
    viewport: Viewport,
    problem: edits.Editable,
    index: int,
    line: Array,
    excess: Field,
    row: Vector | None,
    side: Array | None,
    *,
    equality: bool,
) -> Handle:
    """``row`` is given for a straight line, and ``side`` for one that is a polygon's side."""

    def move(grabbed: Vector, now: Vector) -> Problem:
        with np.errstate(all="ignore"):
            before, after, *near = excess(*np.vstack([grabbed, now, now + SNAP * np.diag(viewport.pixel)]).T)
        tolerance = float(np.hypot(*(near - after)))
        if not np.isfinite(after - before + tolerance):
            raise InputError("the constraint is not defined there")
        return edits.loosened(problem, index, float(after - before), tolerance, equality)

    def turn(grabbed: Vector, now: Vector) -> Problem:
        assert row is not None
        ends = line[:2] if side is None else side
        pivot = ends[np.hypot(*((ends - grabbed) / viewport.pixel).T).argmax()]
        first, second = (pivot, now) if (grabbed - pivot) @ [-row[1], row[0]] > 0 else (now, pivot)
        return edits.with_rows(problem, {index: _through(first, second, viewport)}, equality)

    turns = row is not None and problem.n == 2
    label = (problem.equality_labels if equality else problem.inequality_labels)[index]
    help = f"{label}\nDrag to move it"
    if turns:
        help += ", with Shift to turn it"
    name = f"{'equality' if equality else 'inequality'} {index}"
    return Handle(name, line, "Move a constraint", help, move, turn if turns else None)


def _through(first: Vector, second: Vector, viewport: Viewport) -> Vector:
    if np.hypot(*((second - first) / viewport.pixel)) < 2 * SNAP:
        raise InputError("a side needs two corners apart")
    return tidy_line(first, second, viewport.pixel / 2)


def _corners(viewport: Viewport, problem: edits.Editable) -> tuple[list[Handle], dict[int, Array]]:
    """Their handles; and by its inequality's index, the ends of each side that has two corners."""
    handles, sides = [], {}
    section = viewport.plane.section
    rows, indices = section.halfplanes, section.halfplane_indices
    for polygon in feasible_set(Section(section.objective, rows), widened(viewport.box, _CORNER_REACH)) or ():
        apart = np.abs((polygon - np.roll(polygon, 1, axis=0)) / viewport.pixel).max(axis=1) > 1e-3
        corners = polygon[apart]
        if len(corners) <= 2:
            continue
        on, count = edges(corners, rows), len(corners)
        real = (on >= 0) & (np.roll(on, 1) >= 0)
        for at in np.flatnonzero(real):
            before, after, point = (at - 1) % count, (at + 1) % count, corners[at]
            if real[after]:
                sides[indices[on[at]]] = corners[[at, after]]
            if within(point, viewport) and all(curve(point[:1], point[1:])[0] <= 1e-9 for curve in section.curves):
                adjacent_sides = [
                    (indices[on[i]], rows[on[i]], corners[j] if real[j] else None)
                    for i, j in ((before, before), (at, after))
                ]
                move = partial(_move_corner, viewport, problem, adjacent_sides)
                name = f"corner {adjacent_sides[0][0]} {adjacent_sides[1][0]}"
                handles.append(Handle(name, point[None], "Move a corner", "Drag to move this corner", move, symbol="o"))
    return handles, sides


def _move_corner(
    viewport: Viewport,
    problem: edits.Editable,
    adjacent_sides: list[tuple[int, Vector, Vector | None]],
    grabbed: Vector,
    now: Vector,
) -> Problem:
    """Each side turns about its other corner. One that has none keeps its direction."""
    corner, rows = np.array(snapped(now, viewport)), {}
    for leaving, (index, row, pivot) in zip((False, True), adjacent_sides, strict=True):
        if pivot is None:
            tolerance = float(np.abs(row[:2]) @ viewport.pixel) / 4
            problem = edits.loosened(problem, index, row[:2] @ corner - row[2], tolerance)
        else:
            rows[index] = _through(corner, pivot, viewport) if leaving else _through(pivot, corner, viewport)
    return edits.with_rows(problem, rows) if rows else problem

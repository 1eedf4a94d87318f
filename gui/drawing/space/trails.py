"""The runs' paths in the scene, with their shadows on the floor."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from gui.drawing.curves import Curve, marked_curve, path_indices
from gui.drawing.polylines import clipped, strokes
from gui.drawing.quantities import Quantity
from gui.drawing.series import series
from gui.drawing.space.camera import Camera
from gui.state.view_options import View
from solvers.numerics.arrays import Array, Indices, Vector
from solvers.runs.record import Record

_BEYOND = 1.12  # paths are cut off just outside the box


@dataclass(frozen=True, eq=False)
class Trail:
    """``curve`` and ``shadow`` are in scene coordinates, and so are the ``points`` of the steps, or NaN out of view.

    ``rows`` and ``places`` are where those steps lie in the trace and on the horizontal axis, and ``values`` are their
    coordinates in the problem's units.
    """

    curve: Curve
    shadow: Array
    points: Array
    rows: Indices
    places: Vector
    values: Array

    def projected(self, camera: Camera) -> Curve:
        line, dots, marks = self.curve.line, self.curve.dots, self.curve.marks
        marks = {mark: camera.project(points) for mark, points in marks.items()}
        return Curve(camera.project(line), camera.project(dots.reshape(-1, 3)), marks)


def in_view(points: Array, half: Vector) -> Array:
    """With NaN for those that are not."""
    return np.where((np.abs(points) <= _BEYOND * half).all(axis=-1, keepdims=True), points, np.nan)


def on_floor(points: Array, half: Vector) -> Array:
    return np.column_stack([points[:, :2], np.full(len(points), -half[2])])


def lines_to_floor(points: Array, half: Vector) -> Array:
    """They say where over the floor the points are."""
    return strokes(points, on_floor(points, half))


def cut_off(line: Array, half: Vector) -> Array:
    return clipped(line, -_BEYOND * half, _BEYOND * half)


def trail_of(
    record: Record,
    coordinates: Sequence[Quantity],
    view: View,
    cursor: float | None,
    half: Vector,
    place: Callable[[Array], Array],
    join: Callable[[Array], Array],
) -> Trail:
    """Up to the cursor. ``place`` takes rows of the coordinates to the scene, and ``join`` to the line through them."""
    sources = [series(record, quantity, view) for quantity in coordinates]
    indices = path_indices(sources, cursor)

    def values(at: Indices) -> Array:
        return np.column_stack([source.values[at] for source in sources])

    curve = marked_curve(sources[0], indices, lambda at: in_view(place(values(at)), half))
    steps = values(indices)
    shadow = clipped(on_floor(place(steps), half), -1.001 * half, 1.001 * half)
    whole = Curve(cut_off(join(steps), half), curve.dots, curve.marks)
    return Trail(whole, shadow, curve.line.reshape(-1, 3), sources[0].rows[indices], sources[0].places[indices], steps)

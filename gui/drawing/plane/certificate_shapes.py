"""The proof that a run ended with, on the plane of two variables: a ray, or the weights of a conflict."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gui.drawing.label_space import LabelSpace, half_width, upright_angle
from gui.drawing.picture import KeyEntry, Label, Labels, Lines, Shape
from gui.drawing.plane.constraint_geometry import excess_of, inequality_excesses, segments
from gui.drawing.plane.problem_shapes import DrawnConstraints
from gui.drawing.plot_state import PlotState
from gui.drawing.polylines import arrow, clipped_segments, joined, points_along
from gui.drawing.series import row_at
from gui.drawing.text import written
from gui.state.run import Run
from gui.state.view_options import Box
from solvers.numerics.arrays import Array, Vector
from solvers.problems.base import Section
from solvers.runs.outcome import Status

_LONGEST_ARROW = 64.0  # pixels
_NEGLIGIBLE = 1e-6  # of the largest weight
_BORDER = 14.0  # pixels that a ray leaves to the plot's edge


@dataclass(frozen=True, eq=False)
class Proof:
    shapes: Mapping[str, Shape]
    key: Sequence[KeyEntry]

    def take_room(self, space: LabelSpace) -> None:
        """So that other labels keep clear of it."""
        for shape in self.shapes.values():
            if isinstance(shape, Lines):
                space.take_line(shape.points)
            elif isinstance(shape, Labels):
                for label in shape.labels:
                    along = np.array([np.cos(np.radians(label.angle)), np.sin(np.radians(label.angle))])
                    space.take_label(space.to_pixels(np.array(label.at)), along, label.text)


def proving_run(state: PlotState, runs: Sequence[Run]) -> Run | None:
    """The selected run, or else the first, among those that have a certificate and have ended at the cursor."""

    def proves(run: Run) -> bool:
        record, view = run.record, state.view
        if state.faded(run) or not record.outcome or record.outcome.certificate is None:
            return False
        return row_at(record, view, state.cursor) == row_at(record, view, None)

    return state.focus(list(filter(proves, runs))) if state.problem.n == 2 else None


@np.errstate(all="ignore")
def proof_shapes(
    run: Run, section: Section, constraints: DrawnConstraints, box: Box, size: tuple[float, float]
) -> Proof:
    outcome, page = run.record.outcome, LabelSpace(box, size)
    assert outcome and outcome.certificate is not None
    if outcome.status is Status.UNBOUNDED:
        return _ray(run, outcome.certificate, section, constraints, page)
    return _conflict(run, outcome.certificate, section, constraints, box, page)


def _arrow(tail: Vector, tip: Vector, page: LabelSpace) -> Array:
    return page.from_pixels(arrow(tail, tip, np.ones(2)))


def _nearest_to_lines(rows: Array, point: Vector) -> Vector:
    """The point that fits the lines a·u + b·v = c best; of several, the one nearest to the given point."""
    return point + np.linalg.lstsq(rows[:, :2], rows[:, 2] - rows[:, :2] @ point)[0]


def _beside(text: str, place: Vector, away: Vector, page: LabelSpace) -> Label:
    """Text next to a place in pixels, in a direction from it, and inside the plot."""
    half = np.array([1.15 * half_width(text), 9.0])
    middle = place + away / np.abs(away / half).max()
    return Label(text, page.point_at(np.clip(middle, half, page.size - half)))


def _ray(run: Run, direction: Vector, section: Section, constraints: DrawnConstraints, page: LabelSpace) -> Proof:
    """It holds from every feasible point, and is drawn from one well inside the part of the set that is in view."""
    along = page.to_pixels(direction) - page.to_pixels(np.zeros(2))
    along /= np.hypot(*along)
    corners = page.to_pixels(constraints.polygons[0]) if constraints.polygons else page.size * [[0, 0], [1, 1]]
    right = along[::-1] * [1, -1]  # the paths tend to run along the middle
    rearmost, rightmost = corners[np.argmin(corners @ along)], corners[np.argmax(corners @ right)]
    tail = 0.6 * rearmost + 0.3 * rightmost + 0.1 * corners.mean(axis=0)
    if len(section.lines):
        tail = page.to_pixels(_nearest_to_lines(section.lines, page.from_pixels(tail)))
    seen = clipped_segments(np.array([tail, tail + page.size.sum() * along]), np.full(2, _BORDER), page.size - _BORDER)
    if not len(seen):
        return Proof({}, ())
    tail, tip = seen[0]
    text = f"direction ({', '.join(written(value, 3) for value in direction.round(9).tolist())})"
    label = Label(text, page.point_at(tail + 0.6 * (tip - tail) + 11 * right), angle=upright_angle(along))
    shapes: dict[str, Shape] = {
        "ray": Lines(_arrow(tail, tip, page), "text", 2.4),
        "ray's direction": Labels([label], "text", 12),
    }
    return Proof(shapes, [KeyEntry("→", "text", f"{run.name}'s proof: the objective improves this way for ever")])


def _conflict(
    run: Run, weights: Vector, section: Section, constraints: DrawnConstraints, box: Box, page: LabelSpace
) -> Proof:
    """Each constraint pushes towards its own side, by its weight times its gradient. Those of lines cancel."""
    count, last = run.record.problem.constraint_counts[0], run.record.trace.last
    rows = dict(zip(section.halfplane_indices, section.halfplanes, strict=True)) | dict(enumerate(section.lines, count))
    excesses = inequality_excesses(section) | {index: excess_of(row) for index, row in enumerate(section.lines, count)}
    lines = constraints.boundaries | {i: joined(segments(row[None], box)) for i, row in rows.items() if i >= count}
    involved = np.flatnonzero(np.abs(weights) > _NEGLIGIBLE * np.abs(weights).max()).tolist()
    straight, middle = all(index in rows for index in involved), page.from_pixels(page.size / 2)
    centre = last.point.x[:2] if last else middle
    if involved and straight:
        table = np.array([rows[index] / (np.hypot(*rows[index][:2]) or 1.0) for index in involved])
        centre = _nearest_to_lines(table, middle)
    feet, pushes = {}, {}
    for index in involved:
        places = points_along(page.segments(lines[index]), 2.0)[0] if index in lines else ()
        if len(places):
            feet[index] = places[np.hypot(*(places - page.to_pixels(centre)).T).argmin()]
            values = excesses[index](*page.from_pixels(feet[index] + np.vstack([np.eye(2), -np.eye(2)])).T)
            pushes[index] = weights[index] * (values[2:] - values[:2])
    pushes = {index: push for index, push in pushes.items() if 0 < np.hypot(*push) < np.inf}
    if not pushes:
        return Proof({}, ())
    scale = _LONGEST_ARROW / max(np.hypot(*push) for push in pushes.values())
    tips = {index: feet[index] + scale * push for index, push in pushes.items()}
    labels = [_beside(f"weight {written(weights[i], 3)}", tips[i], pushes[i], page) for i in pushes]
    shapes: dict[str, Shape] = {
        "conflict": Lines(joined(lines[index] for index in pushes), "feasible", 2.8),
        "pushes": Lines(joined(_arrow(feet[index], tips[index], page) for index in pushes), "text", 2.0),
        "weights": Labels(labels, "text", 12),
    }
    total = sum(weights[index] * excesses[index](centre[:1], centre[1:])[0] for index in involved)
    outcome = f"add up to 0 ≤ {written(-total, 3)}" if straight else "add up to a contradiction"
    return Proof(shapes, [KeyEntry("→", "text", f"{run.name}'s proof: so weighted, the constraints {outcome}")])

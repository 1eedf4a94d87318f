"""The trajectory on a plane: the whole space of two variables, a slice of more, or the graph of one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from gui.background.problem_size import is_slow_to_draw
from gui.drawing.axis_scales import Scale
from gui.drawing.boxes import clamped, fitted, stretch_of
from gui.drawing.cache import PartCache
from gui.drawing.curves import run_curve_name
from gui.drawing.growing_curve import GrowingCurve
from gui.drawing.label_space import LabelSpace
from gui.drawing.picture import FADED, KeyEntry, Labels, Lines, Picture, RunCurve, Shape
from gui.drawing.plane.certificate_shapes import Proof, proof_shapes, proving_run
from gui.drawing.plane.constraint_labels import constraint_labels
from gui.drawing.plane.contour_geometry import contours
from gui.drawing.plane.landmarks import (
    CENTRAL_PATH_KEY,
    LANDMARK_RADIUS,
    START_KEY,
    central_path_shape,
    centres_of,
    landmark_shapes,
    marks_key,
    start_and_optimum,
)
from gui.drawing.plane.paths import path, path_head, path_points, previous_path_shapes
from gui.drawing.plane.principal_components import principal_plane, samples
from gui.drawing.plane.problem_shapes import (
    DrawnConstraints,
    constraint_shapes,
    contour_shapes,
    domain_shape,
    fingerprint,
    graph_shapes,
)
from gui.drawing.plane.projection import Graph, Plane, chosen_pair, plane_of
from gui.drawing.plane.ranges import NOTICEABLE_STRETCH, auto_range, equal_axes, key_points
from gui.drawing.plane.slices import principal_slice_words, slice_point, variables_slice_words
from gui.drawing.plane.step_details import step_details
from gui.drawing.plane.viewport import Viewport
from gui.drawing.plot_state import PlotState, growth
from gui.drawing.polylines import joined, smoothed
from gui.drawing.series import row_at, series
from gui.drawing.text import listed, written
from gui.state.run import Run
from gui.state.view_options import Box
from solvers.numerics.arrays import Array

_CENTRAL_PATH_CELLS = 200  # along each side of the box; of the path's points in one, only the last is drawn


@dataclass(frozen=True, eq=False)
class _Levels:
    """The objective's contours. Unlike their arrays, it can be one of the inputs that the cache compares."""

    lines: list[tuple[float, list[Array]]]


class PlanePictures:
    def __init__(self, cache: PartCache) -> None:
        self.viewport: Viewport | None = None
        self._cache = cache
        self._last_key_points: tuple[object, Array] | None = None

    def pictures(
        self, state: PlotState, mode: str, groups: Sequence[Sequence[Run]], size: tuple[float, float]
    ) -> list[Picture]:
        cache, problem, view, optimum = self._cache, state.problem, state.view, state.optimum
        comparable = state.comparable_runs
        plane, heading, caption = self._plane(state, mode)
        box = view.box or auto_range(plane, self._key_points(state, plane), [run.record for run in comparable], view)
        if not isinstance(plane, Graph):
            aspect = size[0] / size[1]
            if equal_axes(problem, view, box, aspect):
                box = fitted(box, aspect)
            caption = f"{caption} {_stretch_remark(stretch_of(box, aspect))}".strip()
        find, slow = partial(constraint_shapes, plane, box, size, optimum), is_slow_to_draw(problem)
        constraints = cache.get_deferred("constraints", plane, (box, size, optimum), find, slow=slow)
        self.viewport = viewport = Viewport(plane, box, size, constraints or DrawnConstraints())
        proofs = [self._proof(state, group, viewport) for group in groups]
        background, key = self._background(state, viewport, proofs, slow)
        key += marks_key(comparable, view)
        across, up = Scale(*box[:2]), Scale(*box[2:])
        labels = [quantity.label for quantity in plane.coordinates]
        caption = " ".join([caption, *viewport.constraints.remarks]).strip()
        pictures = []
        for group, proof in zip(groups, proofs, strict=True):
            runs = sorted((run for run in group if run in comparable), key=lambda run: run is state.selected)
            under, over, inside = step_details(state, runs, box, viewport.pixel, cache)
            shapes = {**background, **under}
            for run in runs:  # while a step of the last one is looked into, the others stand back
                opacity = FADED if inside and run is not runs[-1] else state.opacity(run)
                shapes[run_curve_name(run)] = self._run_curve(state, run, plane, box, opacity)
            if proof:
                over, inside = {**over, **proof.shapes}, [*proof.key, *inside]
            pictures.append(Picture(heading, across, up, labels[0], labels[1], shapes | over, inside + key, caption))
        return pictures

    def _background(
        self, state: PlotState, viewport: Viewport, proofs: Sequence[Proof | None], slow: bool
    ) -> tuple[dict[str, Shape], list[KeyEntry]]:
        """What lies behind the runs in every picture, and its key."""
        cache, problem, view, plane, box = self._cache, state.problem, state.view, viewport.plane, viewport.box
        space, names = self._constraint_labels(state, viewport, proofs) if view.labels else (None, {})
        shapes = {**self._objective(plane, box, space, slow), **viewport.constraints.shapes, **names}
        key = [START_KEY, *viewport.constraints.key]
        if problem.n == 2 and problem.program.convex and not problem.program.conic:
            edge = cache.get_deferred("domain", plane, box, partial(domain_shape, plane, box), slow=slow)
            if edge and len(edge.points):
                shapes["domain"] = edge
                key.append(KeyEntry("━", "muted", "edge of the objective's domain"))
        if view.central_path and problem.n == 2 and len(centres := centres_of(problem, cache)):
            line = partial(_central_line, centres, box)
            shapes["central path"] = cache.get("central path", (centres.tobytes(), box), line)
            key.append(CENTRAL_PATH_KEY)
        if view.traces and problem.n <= 2:
            earlier = state.previous_paths, plane, box
            shapes |= cache.get("traces", earlier, partial(previous_path_shapes, *earlier))
        inputs = plane, box, state.optimum, not state.runs
        return shapes | cache.get("landmarks", inputs, partial(_landmarks, state, plane, box)), key

    def _objective(self, plane: Plane, box: Box, space: LabelSpace | None, slow: bool) -> dict[str, Shape]:
        cache, problem = self._cache, plane.problem
        if isinstance(plane, Graph):
            return cache.get_deferred("graph", plane, box, partial(graph_shapes, plane, box), slow=slow) or {}
        # Most drags leave the objective as it is, and with it the contours, which are the costliest part.
        subject: object = plane
        if problem.n == 2 and not slow:
            subject = cache.get("heights", (plane, box), partial(fingerprint, plane, box))
        levels = cache.get_deferred(
            "levels", subject, box, lambda: _Levels(contours(plane.section.objective, box, problem.sign)), slow=slow
        )
        return cache.get("contours", (levels, space), partial(contour_shapes, levels.lines, space)) if levels else {}

    def _proof(self, state: PlotState, runs: Sequence[Run], viewport: Viewport) -> Proof | None:
        if not (run := proving_run(state, runs)):
            return None
        arguments = run, viewport.plane.section, viewport.constraints, viewport.box, viewport.size
        return self._cache.get(("proof", run), (arguments, run.record, run.name), partial(proof_shapes, *arguments))

    def _constraint_labels(
        self, state: PlotState, viewport: Viewport, proofs: Sequence[Proof | None]
    ) -> tuple[LabelSpace, dict[str, Shape]]:
        """With the space that is left for other labels.

        Labels keep clear of the whole of each path, so that they hold still while the cursor moves. During a drag
        there is no time for that, and the contours' labels stay where they were.
        """
        plane, box, size, constraints = viewport.plane, viewport.box, viewport.size, viewport.constraints
        runs = state.comparable_runs

        def whole_path(run: Run) -> Array:
            if not state.held:  # it is the one that is drawn
                return self._run_curve(state, run, plane, box, state.opacity(run)).curve.line
            return path(run.record, plane, state.view, box).line

        def place(avoided: Sequence[Run]) -> tuple[LabelSpace, dict[str, Shape]]:
            space = LabelSpace(box, size)
            lines = [whole_path(run) for run in avoided]
            space.take_line(joined([*lines, *(each.line for each in constraints.named)]))
            for proof in filter(None, proofs):
                proof.take_room(space)
            marked = start_and_optimum(plane.problem, state.optimum)
            space.take_around(np.array([plane.project(x) for x in marked]), LANDMARK_RADIUS)
            return space, {"constraint names": Labels(constraint_labels(constraints.named, space), "feasible_text", 10)}

        if state.dragging and (before := self._cache.last("labels")):
            return before[0], self._cache.get("dragged labels", constraints, partial(place, ()))[1]
        lengths = [len(run.record.trace) for run in runs] if state.stepping else None
        inputs = plane, box, size, constraints, growth(runs), lengths, state.view.inner, proofs
        return self._cache.get("labels", inputs, partial(place, runs))

    def _plane(self, state: PlotState, mode: str) -> tuple[Plane, str, str]:
        """With its heading and caption."""
        problem, view, cache = state.problem, state.view, self._cache
        if problem.n <= 2:
            names = listed(problem.variables)
            heading = f"trajectory ({names})" if problem.n == 2 else f"graph of f({names})"
            return cache.get("plane", problem, partial(plane_of, problem, view)), heading, ""
        through, runs = slice_point(state), state.comparable_runs
        if mode == "pair":
            inputs = problem, chosen_pair(problem, view), state.optimum
            plane = cache.get("plane", inputs, partial(plane_of, problem, view, through))
            return plane, *variables_slice_words(state, "onto")
        plane, share = cache.get(
            "principal",
            (problem, state.optimum, growth(runs)),
            lambda: principal_plane(problem, samples(problem, [run.record for run in runs]), through),
        )
        return plane, *principal_slice_words(state, share, "onto")

    def _key_points(self, state: PlotState, plane: Plane) -> Array:
        """While the optimum of an edited problem is sought, the view stays where it was rather than jump twice."""
        waiting = state.optimum_pending and plane.problem.n <= 2
        inputs, last = (plane, state.optimum), self._last_key_points
        if last and (waiting or last[0] == inputs):
            return last[1]
        self._last_key_points = inputs, key_points(*inputs)
        return self._last_key_points[1]

    def _run_curve(self, state: PlotState, run: Run, plane: Plane, box: Box, opacity: float) -> RunCurve:
        record, view, cursor = run.record, state.view, state.cursor
        coordinates = plane if plane.problem.n != 2 else None  # with two variables, edits don't change the coordinates
        inputs = record, len(record.trace), coordinates, box, view, row_at(record, view, cursor), opacity, run.style
        arguments = record, plane, view, box, cursor
        growing = self._cache.get(("growing", run), None, GrowingCurve)

        def make() -> RunCurve:
            if cursor is not None or record.outcome:
                return RunCurve(path(*arguments), path_head(*arguments), run.style, opacity=opacity)
            sources = [series(record, quantity, view) for quantity in plane.coordinates]
            curve = growing.get(sources, box, partial(path, *arguments), partial(path_points, sources, box))
            head = curve.line[-1:] if record.trace.stride == 1 else path_head(*arguments)
            return RunCurve(curve, head, run.style, opacity=opacity)

        return self._cache.get(("curve", run), (inputs, record.outcome), make)


def _stretch_remark(stretch: float) -> str:
    times, axis = max(stretch, 1 / stretch), "horizontal" if stretch > 1 else "vertical"
    if times < NOTICEABLE_STRETCH:
        return ""
    return f"The {axis} axis is stretched {written(float(f'{times:.2g}'))} times."


def _central_line(centres: Array, box: Box) -> Lines:
    centres = smoothed(centres)
    cells = np.round((centres - box[::2]) / (np.array(box[1::2]) - box[::2]) * _CENTRAL_PATH_CELLS)
    moved = np.append(np.diff(cells, axis=0).any(axis=1), True)
    return central_path_shape(clamped(centres[moved], box))


def _landmarks(state: PlotState, plane: Plane, box: Box) -> dict[str, Shape]:
    start = clamped(plane.project(plane.problem.start)[None], box)
    if not state.optimum:
        return landmark_shapes(start, np.zeros((0, 2)), named=not state.runs, together=False)
    optimum = clamped(plane.project(state.optimum.x)[None], box)
    return landmark_shapes(start, optimum, named=not state.runs, together=np.allclose(start, optimum))

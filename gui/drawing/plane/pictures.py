"""The trajectory on a plane: the whole space of two variables, a slice of more, or the graph of one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from gui.background.problem_size import is_slow_to_draw
from gui.drawing.axis_scales import Scale
from gui.drawing.cache import PartCache
from gui.drawing.curves import run_curve_name
from gui.drawing.growing_curve import GrowingCurve
from gui.drawing.label_space import LabelSpace
from gui.drawing.picture import Dots, KeyEntry, Label, Labels, Lines, Picture, RunCurve, Shape
from gui.drawing.plane.certificate_shapes import Proof, proof_shapes, proving_run
from gui.drawing.plane.constraint_labels import constraint_labels
from gui.drawing.plane.contour_geometry import contours, domain_edge, widened
from gui.drawing.plane.paths import path, path_head, path_points
from gui.drawing.plane.principal_components import principal_plane, samples
from gui.drawing.plane.problem_shapes import (
    DrawnConstraints,
    constraint_shapes,
    contour_shapes,
    fingerprint,
    graph_shapes,
)
from gui.drawing.plane.projection import (
    Graph,
    Plane,
    auto_range,
    chosen_pair,
    clamped,
    equal_axes,
    fitted,
    key_points,
    plane_of,
    stretch_of,
)
from gui.drawing.plane.step_details import step_details
from gui.drawing.plane.viewport import Viewport
from gui.drawing.plot_state import PlotState, PreviousPath
from gui.drawing.polylines import joined, smoothed
from gui.drawing.series import MARKS, row_at, series, steps
from gui.drawing.text import written
from gui.state.run import Run
from gui.state.view_options import Box
from solvers.analysis.central_path import central_path, quickly_found
from solvers.numerics.arrays import Array
from solvers.runs.point import Mark

MARK_GLYPHS = {Mark.PHASE_ONE: "✕", Mark.CENTRE: "○", Mark.CLASSICAL: "☆"}
START_KEY = KeyEntry("⚑", "text", "start")
CENTRAL_PATH_KEY = KeyEntry("┅", "muted", "central path")


@dataclass(frozen=True, eq=False)
class _Levels:
    """The objective's contours. Unlike their arrays, it can be one of the inputs that the cache compares."""

    lines: list[tuple[float, list[Array]]]


class PathPictures:
    def __init__(self, cache: PartCache) -> None:
        self.viewport: Viewport | None = None
        self._cache = cache
        self._last_key_points: tuple[object, Array] | None = None

    def pictures(
        self, state: PlotState, mode: str, groups: Sequence[Sequence[Run]], size: tuple[float, float]
    ) -> list[Picture]:
        cache, problem, view, optimum = self._cache, state.problem, state.view, state.optimum
        comparable = [run for run in state.runs if run.record.problem.n == problem.n]
        plane, heading, caption = self._plane(state, mode, comparable)
        box = view.box or auto_range(plane, self._key_points(state, plane), [run.record for run in comparable], view)
        aspect = size[0] / size[1]
        if not isinstance(plane, Graph):
            box = fitted(box, aspect) if equal_axes(problem, view, box, aspect) else box
            caption = f"{caption} {_stretch_remark(stretch_of(box, aspect))}".strip()
        slow = is_slow_to_draw(problem)
        compute_constraints = partial(constraint_shapes, plane, box, size, optimum)
        constraints = (
            cache.get_deferred("constraints", plane, (box, size, optimum), compute_constraints, slow=slow)
            or DrawnConstraints()
        )
        self.viewport, key = Viewport(plane, box, size, constraints), [START_KEY, *constraints.key]
        proofs = [self._proof(state, group, self.viewport) for group in groups]
        space, names = self._constraint_labels(state, comparable, self.viewport, proofs) if view.labels else (None, {})
        background = {**self._objective(plane, box, space, slow), **constraints.shapes, **names}
        if problem.n == 2 and problem.program.convex and not problem.program.conic:
            find = partial(domain_edge, plane.section.objective, widened(box, 0.02))
            edge = cache.get_deferred("domain", plane, box, lambda: Lines(find(), "muted", 1.6), slow=slow)
            if edge and len(edge.points):
                background["domain"] = edge
                key.append(KeyEntry("━", "muted", "edge of the objective's domain"))
        if view.central_path and problem.n == 2 and len(centres := centres_of(state, cache)):
            line = partial(_central_line, centres, box)
            background["central path"] = cache.get("central path", (centres.tobytes(), box), line)
            key.append(CENTRAL_PATH_KEY)
        if view.traces and problem.n <= 2:
            background |= cache.get(
                "traces",
                (plane, box, state.previous_paths),
                partial(_previous_path_shapes, state.previous_paths, plane, box),
            )
        background |= cache.get("landmarks", (plane, box, optimum, not state.runs), partial(_points, state, plane, box))
        shown = [steps(run.record, view) for run in comparable]
        key += [KeyEntry(MARK_GLYPHS[m], "muted", MARKS[m]) for m in MARKS if any(len(s.marked(m)) for s in shown)]
        across, up = Scale(*box[:2]), Scale(*box[2:])
        labels = [quantity.label for quantity in plane.coordinates]
        caption = " ".join([caption, *constraints.remarks]).strip()
        pictures = []
        for group, proof in zip(groups, proofs, strict=True):
            runs = sorted((run for run in group if run in comparable), key=lambda run: run is state.selected)
            under, over, inside = step_details(state, runs, box, self.viewport.pixel, cache)
            shapes = {**background, **under}
            for run in runs:
                faded = state.faded(run) or (bool(inside) and run is not runs[-1])
                shapes[run_curve_name(run)] = self._run_curve(state, run, plane, box, faded)
            if proof:
                over, inside = {**over, **proof.shapes}, [*proof.key, *inside]
            entries = [*inside, *key]
            pictures.append(Picture(heading, across, up, labels[0], labels[1], shapes | over, entries, caption))
        return pictures

    def _objective(self, plane: Plane, box: Box, space: LabelSpace | None, slow: bool) -> dict[str, Shape]:
        cache, problem = self._cache, plane.problem
        if isinstance(plane, Graph):
            return cache.get_deferred("graph", plane, box, partial(graph_shapes, plane, box), slow=slow) or {}
        # Most drags leave the objective as it is, and with it the contours, which are the costliest part.
        heights = (
            plane if slow or problem.n != 2 else cache.get("heights", (plane, box), partial(fingerprint, plane, box))
        )
        levels = cache.get_deferred(
            "levels", heights, box, lambda: _Levels(contours(plane.section.objective, box, problem.sign)), slow=slow
        )
        return cache.get("contours", (levels, space), partial(contour_shapes, levels.lines, space)) if levels else {}

    def _proof(self, state: PlotState, runs: Sequence[Run], viewport: Viewport) -> Proof | None:
        if not (run := proving_run(state, runs)):
            return None
        arguments = run, viewport.plane.section, viewport.constraints, viewport.box, viewport.size
        return self._cache.get(("proof", run), (arguments, run.record, run.name), partial(proof_shapes, *arguments))

    def _constraint_labels(
        self, state: PlotState, runs: Sequence[Run], viewport: Viewport, proofs: Sequence[Proof | None]
    ) -> tuple[LabelSpace, dict[str, Shape]]:
        """With the space that is left for other labels.

        Labels keep clear of the whole of each path, so that they hold still while the cursor moves. During a drag
        there is no time for that, and the contours' labels stay where they were.
        """
        plane, box, size, constraints = viewport.plane, viewport.box, viewport.size, viewport.constraints

        def whole_path(run: Run) -> Array:
            if state.cursor is None and not state.stepping:  # it is the one that is drawn
                return self._run_curve(state, run, plane, box, state.faded(run)).curve.line
            return path(run.record, plane, state.view, box).line

        def place(avoided: Sequence[Run]) -> tuple[LabelSpace, dict[str, Shape]]:
            space = LabelSpace(box, size)
            lines = [whole_path(run) for run in avoided]
            space.take_line(joined([*lines, *(each.line for each in constraints.named)]))
            for proof in filter(None, proofs):
                proof.take_room(space)
            marked = [plane.problem.start, *([state.optimum.x] if state.optimum else [])]
            space.take_around(np.array([plane.project(x) for x in marked]), 12)
            return space, {"constraint names": Labels(constraint_labels(constraints.named, space), "feasible_text", 10)}

        if state.dragging and (before := self._cache.last("labels")):
            return before[0], self._cache.get("dragged labels", constraints, partial(place, ()))[1]
        lengths = [len(run.record.trace) for run in runs] if state.stepping else None
        inputs = plane, box, size, constraints, growth(runs), lengths, state.view.inner, proofs
        return self._cache.get("labels", inputs, partial(place, runs))

    def _plane(self, state: PlotState, mode: str, runs: Sequence[Run]) -> tuple[Plane, str, str]:
        """With its heading and caption."""
        problem, view, cache = state.problem, state.view, self._cache
        if problem.n <= 2:
            plane = cache.get("plane", problem, partial(plane_of, problem, view))
            names = ",\N{NO-BREAK SPACE}".join(problem.variables)
            return plane, f"trajectory ({names})" if problem.n == 2 else f"graph of f({names})", ""
        through, where = (state.optimum.x, "the optimum") if state.optimum else (problem.start, "the start")
        if mode == "pair":
            inputs = problem, chosen_pair(problem, view), state.optimum
            plane = cache.get("plane", inputs, partial(plane_of, problem, view, through))
            return plane, "slice", f"A slice: the other variables are held at {where}. Paths are projected onto it."
        # The plane is found anew only as often as a run doubles in length, so that the picture holds still.
        plane, share = cache.get(
            "principal",
            (problem, state.optimum, growth(runs)),
            lambda: principal_plane(problem, samples(problem, [run.record for run in runs]), through),
        )
        held = f", which holds {share:.0%} of the paths' spread" if runs else ""
        return plane, "slice: principal directions", f"A slice through {where}{held}. Paths are projected onto it."

    def _key_points(self, state: PlotState, plane: Plane) -> Array:
        """While the optimum of an edited problem is sought, the view stays where it was rather than jump twice."""
        waiting = state.optimum_pending and plane.problem.n <= 2
        if not self._last_key_points or (self._last_key_points[0] != (plane, state.optimum) and not waiting):
            self._last_key_points = (plane, state.optimum), key_points(plane, state.optimum)
        return self._last_key_points[1]

    def _run_curve(self, state: PlotState, run: Run, plane: Plane, box: Box, faded: bool) -> RunCurve:
        record, view, cursor = run.record, state.view, state.cursor
        coordinates = plane if plane.problem.n != 2 else None  # with two variables, edits don't change the coordinates
        inputs = record, len(record.trace), coordinates, box, view, row_at(record, view, cursor), faded, run.style
        arguments, opacity = (record, plane, view, box, cursor), 0.35 if faded else 1.0
        growing = self._cache.get(("growing", run), None, GrowingCurve)

        def make() -> RunCurve:
            if cursor is not None or record.outcome:
                return RunCurve(path(*arguments), path_head(*arguments), run.style, opacity=opacity)
            sources = [series(record, quantity, view) for quantity in plane.coordinates]
            curve = growing.get(sources, box, partial(path, *arguments), partial(path_points, sources, box))
            head = curve.line[-1:] if record.trace.stride == 1 else path_head(*arguments)
            return RunCurve(curve, head, run.style, opacity=opacity)

        return self._cache.get(("curve", run), (inputs, record.outcome), make)


def centres_of(state: PlotState, cache: PartCache) -> Array:
    """Points of the central path, which are none until it has been found."""
    problem = state.problem
    find = partial(central_path, problem)
    centres = cache.get_deferred("centres", problem, None, find, slow=not quickly_found(problem))
    return centres if centres is not None and centres.shape[1] == problem.n else np.zeros((0, problem.n))


def growth(runs: Sequence[Run]) -> object:
    """Changes when a run doubles in length, or ends."""
    return [(run.record, len(run.record.trace).bit_length(), run.record.outcome is None) for run in runs]


def _stretch_remark(stretch: float) -> str:
    times = max(stretch, 1 / stretch)
    if times < 1.5:
        return ""
    return (
        f"The {'horizontal' if stretch > 1 else 'vertical'} axis is stretched {written(float(f'{times:.2g}'))} times."
    )


def _central_line(centres: Array, box: Box) -> Lines:
    centres = smoothed(centres)
    cells = np.round((centres - box[::2]) / (np.array(box[1::2]) - box[::2]) * 200)
    moved = np.append(np.diff(cells, axis=0).any(axis=1), True)
    return Lines(clamped(centres[moved], box), "muted", 1.2, dashed=True)


def _previous_path_shapes(previous_paths: Sequence[PreviousPath], plane: Plane, box: Box) -> dict[str, Shape]:
    shapes: dict[str, Shape] = {}
    for style in sorted({previous.style for previous in previous_paths}):
        points = joined(
            np.column_stack([x, plane.heights(x[:, 0])]) if isinstance(plane, Graph) else x
            for x in (previous.iterates for previous in previous_paths if previous.style == style)
            if x.shape[1] == plane.problem.n
        )
        shapes[f"traces {style}"] = Lines(clamped(points, box), style, opacity=0.3)
    return shapes


def _points(state: PlotState, plane: Plane, box: Box) -> dict[str, Shape]:
    """The start and the optimum, named while there are no paths to cover the names."""
    start = clamped(plane.project(plane.problem.start)[None], box)
    optimum = clamped(plane.project(state.optimum.x)[None], box) if state.optimum else np.zeros((0, 2))
    apart = not (len(optimum) and np.allclose(start, optimum))
    named = [] if state.runs else [("start", start), ("optimum", optimum)][: 1 + apart]
    return {
        "start": Dots(start, "flag", 17, "text"),
        "optimum": Dots(optimum, "crosshair", 11, None, "text"),
        "names": Labels([Label(name, (u, v), (0, 18)) for name, at in named for u, v in at.tolist()], "muted", 12),
    }

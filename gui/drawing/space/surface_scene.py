"""The scene of two variables: on the objective's surface, or on that of the function that a step was minimizing."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gui.background.problem_size import is_slow_to_draw
from gui.drawing.boxes import fitted
from gui.drawing.cache import PartCache
from gui.drawing.picture import Dots, Fill, KeyEntry, Lines
from gui.drawing.plane.constraint_geometry import excess_of
from gui.drawing.plane.landmarks import start_and_optimum
from gui.drawing.plane.problem_shapes import DrawnConstraints, constraint_shapes
from gui.drawing.plane.projection import Plane, plane_of
from gui.drawing.plane.ranges import NOTICEABLE_STRETCH, auto_range, equal_axes, key_points
from gui.drawing.plot_state import PlotState
from gui.drawing.polylines import clipped
from gui.drawing.series import row_at
from gui.drawing.space.camera import Cuboid, SpaceShape
from gui.drawing.space.height_surface import HeightSurface, height_surface
from gui.drawing.space.rays import worst
from gui.drawing.space.scene import Placement, Scene
from gui.drawing.space.trails import cut_off, in_view, lines_to_floor, on_floor
from gui.drawing.text import listed
from gui.state.run import Run
from gui.state.view_options import Box, View
from solvers.analysis.step import Inside, inside
from solvers.numerics.arrays import Array, Vector
from solvers.problems.checks import count

_NODES, _FEW_NODES = 61, 37  # along each side; a point of a step's function costs a call of the method's own code
_OBLONG = 1.6  # the floor's longer side over its shorter, at most
_MOST_TINTING = 200  # inequalities, each of which is evaluated at every node to tint the feasible part
_FLOOR_SIZE = (400, 400)  # pixels that the floor is taken to have, for the hatching of its constraints
_ALMOST_FLAT = 0.95  # the length of a surface's mean normal, from which on it could be seen from its edge


class SurfaceScenes:
    def __init__(self, cache: PartCache) -> None:
        self._cache = cache

    def scene(self, state: PlotState, mode: str) -> Scene:
        cache, problem, optimum, runs = self._cache, state.problem, state.optimum, state.comparable_runs
        plane = cache.get("plane", problem, partial(plane_of, problem, state.view))
        points = cache.last("floor points") if state.optimum_pending or state.dragging else None
        if points is None:
            points = cache.get("floor points", (plane, optimum), partial(key_points, plane, optimum))
        box, sides = _floor(plane, auto_range(plane, points, [run.record for run in runs], state.view), state.view)
        constraints = cache.get(
            "floor", (plane, box, optimum), partial(constraint_shapes, plane, box, _FLOOR_SIZE, optimum)
        )
        scene, remark = None, ""
        if mode == "step-surface":
            scene, remark = self._step_scene(state, runs, plane, box, sides, constraints)
        if scene is None:
            shown = np.array(start_and_optimum(problem, optimum))
            make = partial(_objective_scene, plane, box, sides, shown, constraints)
            scene = cache.get("surface", (constraints, *sides), make)
        scene = replace(scene, under=dict(scene.under), key=list(scene.key), remarks=[remark, *scene.remarks])
        if state.view.central_path:
            scene.add_central_path(problem, cache)
        return scene

    def _step_scene(
        self,
        state: PlotState,
        runs: Sequence[Run],
        plane: Plane,
        box: Box,
        sides: Vector,
        constraints: DrawnConstraints,
    ) -> tuple[Scene | None, str]:
        """Or else the reason why the objective is shown instead."""
        run, cache = state.focus(runs), self._cache
        if run is None:
            return None, "This is the objective. Run a method to see what its steps minimize."
        record, row = run.record, row_at(run.record, state.view, state.cursor)
        if record.method.merit is None:
            return None, f"This is the objective: {run.name} minimizes no function of its own."
        step = None if row is None else cache.get("step", (record, row), partial(inside, record, row))
        if step is None or step.merit is None:
            return None, "This is the objective. Move the cursor to a later step."
        inputs = step, constraints, run.style, run.name, *sides
        make = partial(_merit_scene, step, run.name, run.style, plane, box, sides, constraints)
        return cache.get_deferred("step surface", record, inputs, make, slow=True, in_turn=True), ""


def _floor(plane: Plane, box: Box, view: View) -> tuple[Box, Vector]:
    """The part of the plane in view, and the lengths that its sides are drawn with."""
    if not equal_axes(plane.problem, replace(view, box=None), box, 1.0):
        return box, np.ones(2)
    aspect = float(np.clip((box[1] - box[0]) / (box[3] - box[2]), 1 / _OBLONG, _OBLONG))
    return fitted(box, aspect), np.array([aspect, 1.0])


def _objective_scene(plane: Plane, box: Box, sides: Vector, shown: Array, constraints: DrawnConstraints) -> Scene:
    problem, section = plane.problem, plane.section
    nodes = _FEW_NODES if is_slow_to_draw(problem) else _NODES
    surface = height_surface(section.objective, problem.sign, box, sides, shown, nodes, "muted", _corners(constraints))
    placement = Placement(plane.coordinates, plane.project, surface.place, surface.join)
    scene = _scene(f"surface of f({listed(problem.variables)})", "f", plane, surface, placement, constraints)
    if surface.sheet and (drawn := surface.sheet.normals[surface.sheet.margin > 0]).size:
        scene.normal = drawn.mean(axis=0) if np.linalg.norm(drawn.mean(axis=0)) > _ALMOST_FLAT else None
    rows = section.halfplanes[section.halfplanes[:, :2].any(axis=1)]
    if constraints.polygons and 0 < len(rows) + len(section.curves) <= _MOST_TINTING:
        distances = [excess_of(row / np.hypot(row[0], row[1])) for row in rows]
        scene.surfaces.append(surface.region(worst([*distances, *section.curves]), "feasible", 0.3).shapes)
    for name in ("outline", "equalities"):
        if isinstance(flat := constraints.shapes[name], Lines):
            half = 1.0001 * surface.cuboid.half
            scene.under[f"{name} on the surface"] = replace(
                flat, points=clipped(surface.join(flat.points), -half, half)
            )
    return scene


def _merit_scene(
    step: Inside, name: str, style: int, plane: Plane, box: Box, sides: Vector, constraints: DrawnConstraints
) -> Scene:
    """The step is on the surface. The paths are on the floor, since their other steps minimized other functions."""
    assert step.merit
    ends = np.array([step.origin, step.end])
    surface = height_surface(
        step.merit.on_plane(np.zeros(2), *np.eye(2)), 1.0, box, sides, ends, _FEW_NODES, style, _corners(constraints)
    )
    cuboid, half = surface.cuboid, surface.cuboid.half
    placement = Placement(plane.coordinates, plane.project, partial(_flat, cuboid), partial(_flat, cuboid))
    scene = _scene("surface of the step's function", step.merit.name, plane, surface, placement, constraints)
    scene.remarks.insert(0, f"What this step of {name} was minimizing. The paths are on the floor.")
    raised = in_view(surface.place(ends), half)
    scene.over["step drops"] = Lines(lines_to_floor(raised, half), "muted", opacity=0.7, dashed=True)
    scene.over["step"] = Lines(cut_off(surface.join(ends), half), "text", 2.0)
    scene.over["step origin"] = Dots(raised[:1], "o", 6, "text")
    scene.over["step end"] = Dots(raised[1:], "o", 10, style, "text")
    scene.key.insert(0, KeyEntry("━", "text", "the step"))
    if len(step.rejected):
        trials = in_view(surface.place(step.rejected), half)
        trials = np.where(np.isnan(trials), in_view(_flat(cuboid, step.rejected), half), trials)
        scene.over["rejected"] = Dots(trials, "x", 10, "error")
        scene.key.insert(1, KeyEntry("✕", "error", count(len(step.rejected), "rejected trial")))
    return scene


def _corners(constraints: DrawnConstraints) -> Array:
    return np.vstack([np.zeros((0, 2)), *(polygon for polygon in constraints.polygons if len(polygon) < _FEW_NODES)])


def _flat(cuboid: Cuboid, points: Array) -> Array:
    """Points of the plane, on the floor."""
    return on_floor(cuboid.to_scene(np.column_stack([points, points[:, 0]])), cuboid.half)


def _scene(
    heading: str, height: str, plane: Plane, surface: HeightSurface, placement: Placement, constraints: DrawnConstraints
) -> Scene:
    """The floor holds the plane's own picture."""
    cuboid, half = surface.cuboid, 1.0001 * surface.cuboid.half
    scene = Scene(heading, cuboid, (*plane.problem.variables, height), placement, surfaces=[surface.shapes])
    floor: dict[str, SpaceShape] = {"contours": Lines(on_floor(surface.contours, cuboid.half), "contour", opacity=0.7)}
    for name, shape in constraints.shapes.items():
        if isinstance(shape, Lines):
            floor[name] = replace(shape, points=clipped(_flat(cuboid, shape.points), -half, half))
        elif isinstance(shape, Fill):
            floor[name] = replace(shape, points=np.clip(_flat(cuboid, shape.points), -half, half))
    scene.floor, scene.key, scene.remarks = floor, list(constraints.key), list(constraints.remarks)
    if cuboid.units[:2].max() > NOTICEABLE_STRETCH * cuboid.units[:2].min():
        scene.remarks.append("The two variables' axes have different scales.")
    return scene

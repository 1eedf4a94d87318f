"""The scene of three variables, or of a three-dimensional slice of more."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from gui.background.problem_size import is_slow_to_draw
from gui.drawing.cache import PartCache
from gui.drawing.picture import KeyEntry, Lines
from gui.drawing.plane.principal_components import principal_directions, samples
from gui.drawing.plane.ranges import NOTICEABLE_STRETCH
from gui.drawing.plane.slices import principal_slice_words, slice_point, variables_slice_words
from gui.drawing.plot_state import PlotState, growth
from gui.drawing.quantities import iterate_at
from gui.drawing.series import row_at
from gui.drawing.space.body_shapes import BodyShapes, shadow
from gui.drawing.space.camera import Cuboid
from gui.drawing.space.feasible_body import Body, feasible_body
from gui.drawing.space.level_surface import LevelSurface, Objective, contours_on
from gui.drawing.space.ranges import auto_cuboid, key_points, landmarks
from gui.drawing.space.rays import FINE
from gui.drawing.space.scene import Placement, Scene
from gui.drawing.space.subspace import Subspace, chosen_triple, subspace_of
from gui.drawing.text import listed, written
from gui.state.run import Run
from solvers.numerics.arrays import Array

_QUICK_ROWS = 40  # inequalities whose polyhedron is found without waiting
_EMPTY = "No point in view is strictly inside the inequalities."
_TOO_THIN = "The feasible set is too small or too thin to draw here."


class SolidScenes:
    def __init__(self, cache: PartCache) -> None:
        self._cache = cache

    def scene(self, state: PlotState, mode: str) -> Scene:
        cache, problem, optimum, runs = self._cache, state.problem, state.optimum, state.comparable_runs
        whole, heading, caption = self._subspace(state, mode)
        wanted = auto_cuboid(whole, self._key_points(state, whole), [run.record for run in runs], state.view)
        names, large = tuple(each.label for each in whole.coordinates), is_slow_to_draw(problem)
        costly_rays = whole.curved > 0 or not problem.program.conic
        fans = FINE // 2 if large and costly_rays else FINE
        # While a curved body is found anew, after an edit or for a larger box, the last one stays with its own box.
        subject = (problem.name, names) if problem.n == 3 else whole
        slow = large or whole.curved > 0 or len(whole.halfspaces.rows) > _QUICK_ROWS
        find_body = partial(_body_within, whole, wanted, fans)
        found = cache.get_deferred("body", subject, (whole, wanted), find_body, slow=slow, in_turn=True)
        cuboid, body = found or (wanted, None)
        space, placement = cache.get("scene", (whole, cuboid), partial(_in_scene, whole, cuboid))
        scene, half = Scene(heading, cuboid, names, placement, remarks=[caption]), cuboid.half
        if len(equalities := space.equalities.rows):
            scene.normal = equalities[0, :3]
        if body:
            at = space.project(optimum.x) if optimum else None
            scene.body = cache.get("body shapes", (body, optimum), partial(BodyShapes, body, at))
            scene.floor = cache.get("body's shadow", body, partial(shadow, body, half))
            scene.key += scene.body.key
            scene.remarks += body.remarks
            if body.empty:
                scene.remarks.append(_TOO_THIN if optimum else _EMPTY)
        if body and len(equalities) == len(body.planes) == 1:
            find = partial(contours_on, space, equalities[0], body.planes[0], half)
            if (lines := cache.get_deferred("plane contours", space, body, find, slow=large)) is not None:
                scene.under["contours"] = Lines(lines, "muted", opacity=0.4)
        elif body and state.view.level and (level := self._level(state, runs, space, cuboid, fans)):
            scene.surfaces.append(level.shapes)
            followed = _followed(state, runs)
            words = f"level at the iterate of {followed.name}" if followed else f"level f = {written(level.value, 4)}"
            scene.key.append(KeyEntry("◍", "muted", words))
        if state.view.central_path and problem.n == 3:
            scene.add_central_path(problem, cache)
        if cuboid.units.max() > NOTICEABLE_STRETCH * cuboid.units.min():
            scene.remarks.append("The axes have different scales.")
        return scene

    def _subspace(self, state: PlotState, mode: str) -> tuple[Subspace, str, str]:
        """With its heading and caption."""
        problem, view, cache = state.problem, state.view, self._cache
        if problem.n == 3:
            space = cache.get("subspace", problem, partial(subspace_of, problem, (0, 1, 2), problem.start))
            return space, f"trajectory ({listed(problem.variables)})", ""
        through, runs = slice_point(state), state.comparable_runs
        if mode == "space":
            triple = chosen_triple(problem, view)
            inputs = problem, triple, state.optimum
            space = cache.get("subspace", inputs, partial(subspace_of, problem, triple, through))
            return space, *variables_slice_words(state, "into")

        def principal() -> tuple[Subspace, float]:
            points = samples(problem, [run.record for run in runs])
            directions, coordinates, share = principal_directions(points, through, 3)
            return Subspace(problem, through, directions, coordinates), share

        space, share = cache.get("principal subspace", (problem, state.optimum, growth(runs)), principal)
        return space, *principal_slice_words(state, share, "into")

    def _key_points(self, state: PlotState, space: Subspace) -> Array:
        """The box stays as it was while a slider moves, and while the optimum of an edited problem is sought."""
        problem, optimum = space.problem, state.optimum
        waiting = (state.optimum_pending or state.dragging) and problem.n == 3
        points = self._cache.last("key points") if waiting else None
        if points is None:
            find = partial(key_points, space, optimum)
            slow = problem.n == 3 and problem.constraint_counts[0] > _QUICK_ROWS
            points = self._cache.get_deferred("key points", space, optimum, find, slow=slow)
        return landmarks(space, optimum) if points is None else points

    def _level(
        self, state: PlotState, runs: Sequence[Run], space: Subspace, cuboid: Cuboid, fans: int
    ) -> LevelSurface | None:
        """Through the iterate under the cursor; with no cursor, as a rule through the optimum."""
        cache, problem, optimum, large = self._cache, state.problem, state.optimum, is_slow_to_draw(state.problem)
        objective = cache.get_deferred("objective", space, None, partial(Objective, space, cuboid.half), slow=large)
        if objective is None or (state.optimum_pending and not state.dragging):
            return None
        run = _followed(state, runs)
        row = row_at(run.record, state.view, state.cursor) if run else None
        x = iterate_at(run.record, row) if run and row is not None else None

        def find() -> LevelSurface | None:
            with np.errstate(all="ignore"):
                if x is not None:
                    return objective.surface(problem.objective(x), fans)
                halfway = problem.objective((problem.start + optimum.x) / 2 if optimum else problem.start)
                return objective.surface(objective.usual_level(optimum.objective if optimum else None, halfway), fans)

        inputs = objective, optimum, run and run.record, row
        return cache.get_deferred("level", cuboid, inputs, find, slow=not objective.linear, in_turn=True)


def _followed(state: PlotState, runs: Sequence[Run]) -> Run | None:
    """The run whose iterate the level surface goes through."""
    return state.focus(runs) if state.held else None


def _body_within(space: Subspace, cuboid: Cuboid, fans: int) -> tuple[Cuboid, Body]:
    return cuboid, feasible_body(space.in_scene(cuboid), cuboid.half, fans)


def _in_scene(space: Subspace, cuboid: Cuboid) -> tuple[Subspace, Placement]:
    return space.in_scene(cuboid), Placement(space.coordinates, space.project, cuboid.to_scene, cuboid.to_scene)

"""A scene and the runs' paths in it, as pictures from the view's angles."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from gui.drawing.axis_scales import Scale
from gui.drawing.cache import PartCache
from gui.drawing.curves import run_curve_name
from gui.drawing.label_space import LabelSpace
from gui.drawing.picture import Dots, Fill, Labels, Lines, Picture, RunCurve, Shape
from gui.drawing.plane.landmarks import LANDMARK_RADIUS, START_KEY, landmark_shapes, marks_key
from gui.drawing.plot_state import PlotState
from gui.drawing.polylines import joined
from gui.drawing.series import row_at
from gui.drawing.space.body_shapes import BodyShapes
from gui.drawing.space.camera import Camera, first_angles, turned
from gui.drawing.space.scene import Scene
from gui.drawing.space.solid_scene import SolidScenes
from gui.drawing.space.surface_scene import SurfaceScenes
from gui.drawing.space.trails import Trail, lines_to_floor, on_floor, trail_of
from gui.drawing.space.viewport import SpaceViewport
from gui.drawing.space.walls import Walls
from gui.state.run import Run
from solvers.numerics.arrays import Array


class SpacePictures:
    def __init__(self, cache: PartCache) -> None:
        self.viewport: SpaceViewport | None = None
        self._cache = cache
        self._solids, self._surfaces = SolidScenes(cache), SurfaceScenes(cache)

    def pictures(
        self, state: PlotState, mode: str, groups: Sequence[Sequence[Run]], size: tuple[float, float]
    ) -> list[Picture]:
        cache, view = self._cache, state.view
        runs = state.comparable_runs
        scene = (self._surfaces if state.problem.n == 2 else self._solids).scene(state, mode)
        self.viewport = viewport = self._viewport(state, scene, size)
        camera, box = viewport.camera, viewport.box
        walls = cache.get("walls", (scene.cuboid, scene.names), partial(Walls, scene.cuboid, scene.names))
        back = dict(cache.get("wall shapes", (walls, camera, box, size), partial(walls.shapes, camera, viewport.pixel)))
        back |= {name: camera.projected(shape) for name, shape in scene.floor.items()}
        middle: dict[str, Shape] = {}
        for at, surface in enumerate(scene.surfaces):
            middle |= cache.get(("seen surface", at), (surface, camera), partial(surface, camera))
        body = scene.body
        behind, front = cache.get("seen body", (body, camera), partial(body.shapes, camera)) if body else ({}, {})
        # The near side's edges go under the paths, or they would hide the simplex method's.
        near_shade = {name: shape for name, shape in front.items() if isinstance(shape, Fill)}
        middle |= behind | {name: shape for name, shape in front.items() if name not in near_shade}
        middle |= {name: camera.projected(shape) for name, shape in scene.under.items()}
        middle |= _landmark_shapes(viewport, named=not state.runs)
        over = {name: camera.projected(shape) for name, shape in scene.over.items()}
        key, caption = [START_KEY, *scene.key, *marks_key(runs, view)], " ".join(filter(None, scene.remarks))
        pictures: list[Picture] = []
        for group in groups:
            shadows: dict[str, Shape] = {}
            curves: dict[str, RunCurve] = {}
            for run in sorted((run for run in group if run in runs), key=lambda run: run is state.selected):
                name = run_curve_name(run)
                shadows[f"shadow of {name}"], curves[name] = self._run_shapes(state, run, viewport)
            labels = {}
            if body and body.labelled and view.labels:
                inputs = body, camera, box, size, curves
                place = partial(_face_labels, body, viewport, curves.values())
                labels["constraint names"] = cache.get(("face labels", len(pictures)), inputs, place)
            shapes = {**back, **shadows, **middle, **curves, **near_shade, **labels, **over}
            across, up = Scale(*box[:2]), Scale(*box[2:])
            pictures.append(Picture(scene.heading, across, up, "", "", shapes, key, caption, framed=False))
        return pictures

    def _viewport(self, state: PlotState, scene: Scene, size: tuple[float, float]) -> SpaceViewport:
        camera, half = Camera(state.view.angles or first_angles(scene.normal)), scene.cuboid.half
        optimum = scene.seen(state.optimum.x) if state.optimum else np.full((1, 3), np.nan)
        landmarks = np.vstack([scene.seen(state.problem.start), optimum])
        viewport = SpaceViewport(scene, camera, camera.page_box(half, size, state.view.zoom), size, landmarks)
        if not state.turn:
            return viewport
        camera = Camera(turned(camera.angles, state.turn, 0))
        box = viewport.zoom_from(camera.angles) if state.view.zoom else viewport.box
        return SpaceViewport(scene, camera, box, size, landmarks)

    def _run_shapes(self, state: PlotState, run: Run, viewport: SpaceViewport) -> tuple[Lines, RunCurve]:
        """Its shadow, from which a line rises to its marker, and its path."""
        record, view, cursor, camera = run.record, state.view, state.cursor, viewport.camera
        placement, half, opacity = viewport.scene.placement, viewport.scene.cuboid.half, state.opacity(run)

        def in_scene() -> tuple[Trail, Array]:
            trail = trail_of(record, placement.coordinates, view, cursor, half, placement.place, placement.join)
            return trail, viewport.head(record, view, cursor)

        def on_page() -> tuple[Lines, RunCurve]:
            shadow = camera.project(np.vstack([trail.shadow, lines_to_floor(head, half)]))
            curve = RunCurve(trail.projected(camera), camera.project(head), run.style, opacity=opacity)
            return Lines(shadow, run.style, opacity=0.3), curve

        inputs = record, len(record.trace), placement, view.axis, view.inner, row_at(record, view, cursor)
        trail, head = self._cache.get(("trail", run), inputs, in_scene)
        viewport.trails[run] = trail
        return self._cache.get(("seen trail", run), (trail, camera, opacity, run.style), on_page)


def _face_labels(body: BodyShapes, viewport: SpaceViewport, paths: Iterable[RunCurve]) -> Labels:
    space = LabelSpace(viewport.box, viewport.size)
    space.take_line(joined(each.curve.line for each in paths))
    space.take_around(viewport.camera.project(viewport.landmarks), LANDMARK_RADIUS)
    return body.labels(viewport.camera, space)


def _landmark_shapes(viewport: SpaceViewport, named: bool) -> dict[str, Shape]:
    camera, points, half = viewport.camera, viewport.landmarks, viewport.scene.cuboid.half
    start, optimum = (page[np.isfinite(page).all(axis=1)] for page in camera.project(points)[:, None])
    return {
        "drops": Lines(camera.project(lines_to_floor(points, half)), "muted", opacity=0.7, dashed=True),
        "feet": Dots(camera.project(on_floor(points, half)), "o", 4, "muted"),
        **landmark_shapes(start, optimum, named=named, together=named and np.allclose(*points)),
    }

"""A scene and the runs' paths in it, as pictures from the view's angles."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from gui.drawing.axis_scales import Scale
from gui.drawing.cache import PartCache
from gui.drawing.curves import run_curve_name
from gui.drawing.label_space import LabelSpace
from gui.drawing.picture import Dots, Fill, KeyEntry, Label, Labels, Lines, Picture, RunCurve, Shape
from gui.drawing.plane.pictures import MARK_GLYPHS, START_KEY
from gui.drawing.plot_state import PlotState
from gui.drawing.polylines import joined
from gui.drawing.series import MARKS, row_at, steps
from gui.drawing.space.body_shapes import BodyShapes
from gui.drawing.space.camera import Camera, first_angles, turned
from gui.drawing.space.scene import Scene
from gui.drawing.space.solid_scene import SolidScenes
from gui.drawing.space.surface_scene import SurfaceScenes
from gui.drawing.space.trails import Trail, in_view, on_floor, trail_of
from gui.drawing.space.walls import Walls
from gui.state.run import Run
from gui.state.view_options import Angles, Box, View
from solvers.numerics.arrays import Array, Vector
from solvers.runs.record import Record


@dataclass(frozen=True, eq=False)
class SpaceViewport:
    """The last pictures' scene and camera, and the part of the page that they show in ``size`` pixels.

    ``landmarks`` has the start and the optimum in scene coordinates, or NaN for one that is not in view.
    """

    scene: Scene
    camera: Camera
    box: Box
    size: tuple[float, float]
    landmarks: Array
    trails: dict[Run, Trail] = field(default_factory=dict)

    @property
    def pixel(self) -> float:
        return (self.box[1] - self.box[0]) / self.size[0]

    def head(self, record: Record, view: View, cursor: float | None) -> Array:
        """The iterate under the cursor in scene coordinates, as no row or one."""
        if (row := row_at(record, view, cursor)) is None:
            return np.zeros((0, 3))
        return _seen(self.scene, record.trace.step(row).point.x[: record.problem.n])

    def zoom_from(self, angles: Angles) -> Box:
        """The zoomed box for other angles. It turns about the optimum if that is in it, or else about its middle."""
        low, high = np.array(self.box[::2]), np.array(self.box[1::2])
        pivot, page = self.landmarks[1], self.camera.project(self.landmarks[1])
        if not ((low < page) & (page < high)).all() or (high - low).min() > 1.5:
            pivot = (low + high) / 2 @ self.camera.axes[:2] * ((high - low).min() <= 1.5)
        right, up = (Camera(angles).project(pivot) - self.camera.project(pivot)).tolist()
        return self.box[0] + right, self.box[1] + right, self.box[2] + up, self.box[3] + up


class SpacePictures:
    def __init__(self, cache: PartCache) -> None:
        self.viewport: SpaceViewport | None = None
        self._cache = cache
        self._solids, self._surfaces = SolidScenes(cache), SurfaceScenes(cache)

    def pictures(
        self, state: PlotState, mode: str, groups: Sequence[Sequence[Run]], size: tuple[float, float]
    ) -> list[Picture]:
        cache, view = self._cache, state.view
        runs = [run for run in state.runs if run.record.problem.n == state.problem.n]
        scene = (self._surfaces if state.problem.n == 2 else self._solids).scene(state, mode, runs)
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
        veil = {name: shape for name, shape in front.items() if isinstance(shape, Fill)}
        middle |= behind | {name: shape for name, shape in front.items() if name not in veil}
        middle |= {name: camera.projected(shape) for name, shape in scene.under.items()}
        middle |= _landmark_shapes(viewport, named=not state.runs)
        over = {name: camera.projected(shape) for name, shape in scene.over.items()}
        shown = [steps(run.record, view) for run in runs]
        marks = [KeyEntry(MARK_GLYPHS[m], "muted", MARKS[m]) for m in MARKS if any(len(s.marked(m)) for s in shown)]
        key, caption = [START_KEY, *scene.key, *marks], " ".join(filter(None, scene.remarks))
        pictures: list[Picture] = []
        for group in groups:
            shadows: dict[str, Shape] = {}
            curves: dict[str, RunCurve] = {}
            for run in sorted((run for run in group if run in runs), key=lambda run: run is state.selected):
                name = run_curve_name(run)
                shadows[f"shadow of {name}"], curves[name] = self._run_shapes(state, run, viewport)
            labels = {}
            if body and body.labelled and view.labels:
                inputs, place = (
                    (body, camera, box, size, curves),
                    partial(_face_labels, body, viewport, curves.values()),
                )
                labels["constraint names"] = cache.get(("face labels", len(pictures)), inputs, place)
            shapes = {**back, **shadows, **middle, **curves, **veil, **labels, **over}
            across, up = Scale(*box[:2]), Scale(*box[2:])
            pictures.append(Picture(scene.heading, across, up, "", "", shapes, key, caption, framed=False))
        return pictures

    def _viewport(self, state: PlotState, scene: Scene, size: tuple[float, float]) -> SpaceViewport:
        camera, half = Camera(state.view.angles or first_angles(scene.normal)), scene.cuboid.half
        optimum = _seen(scene, state.optimum.x) if state.optimum else np.full((1, 3), np.nan)
        landmarks = np.vstack([_seen(scene, state.problem.start), optimum])
        viewport = SpaceViewport(scene, camera, camera.page_box(half, size, state.view.zoom), size, landmarks)
        if not state.turn:
            return viewport
        camera = Camera(turned(camera.angles, state.turn, 0))
        box = viewport.zoom_from(camera.angles) if state.view.zoom else viewport.box
        return SpaceViewport(scene, camera, box, size, landmarks)

    def _run_shapes(self, state: PlotState, run: Run, viewport: SpaceViewport) -> tuple[Lines, RunCurve]:
        """Its shadow, from which a line rises to its marker, and its path."""
        record, view, cursor, camera = run.record, state.view, state.cursor, viewport.camera
        placement, half, faded = viewport.scene.placement, viewport.scene.cuboid.half, state.faded(run)

        def in_scene() -> tuple[Trail, Array]:
            trail = trail_of(record, placement.coordinates, view, cursor, half, placement.place, placement.join)
            return trail, viewport.head(record, view, cursor)

        def on_page() -> tuple[Lines, RunCurve]:
            shadow = Lines(camera.project(np.vstack([trail.shadow, _drops(head, half)])), run.style, opacity=0.3)
            curve = RunCurve(trail.projected(camera), camera.project(head), run.style, opacity=0.35 if faded else 1.0)
            return shadow, curve

        inputs = record, len(record.trace), placement, view.axis, view.inner, row_at(record, view, cursor)
        trail, head = self._cache.get(("trail", run), inputs, in_scene)
        viewport.trails[run] = trail
        return self._cache.get(("seen trail", run), (trail, camera, faded, run.style), on_page)


def _face_labels(body: BodyShapes, viewport: SpaceViewport, paths: Iterable[RunCurve]) -> Labels:
    space = LabelSpace(viewport.box, viewport.size)
    space.take_line(joined(each.curve.line for each in paths))
    space.take_around(viewport.camera.project(viewport.landmarks), 12)
    return body.labels(viewport.camera, space)


def _seen(scene: Scene, x: Vector) -> Array:
    return in_view(scene.placement.point(x), scene.cuboid.half)


def _drops(points: Array, half: Vector) -> Array:
    """Upright lines from points to the floor, which say where over it they are."""
    return np.stack([points, on_floor(points, half), np.full_like(points, np.nan)], axis=1).reshape(-1, 3)


def _landmark_shapes(viewport: SpaceViewport, named: bool) -> dict[str, Shape]:
    """The start and the optimum, ``named`` while there are no paths to cover the names."""
    camera, points, half = viewport.camera, viewport.landmarks, viewport.scene.cuboid.half
    start, optimum = (page[np.isfinite(page).all(axis=1)] for page in camera.project(points)[:, None])
    names = [("start", start), ("optimum", optimum)][: named * (1 + (not np.allclose(*points)))]
    return {
        "drops": Lines(camera.project(_drops(points, half)), "muted", opacity=0.7, dashed=True),
        "feet": Dots(camera.project(on_floor(points, half)), "o", 4, "muted"),
        "start": Dots(start, "flag", 17, "text"),
        "optimum": Dots(optimum, "crosshair", 11, None, "text"),
        "names": Labels([Label(name, (u, v), (0, 18)) for name, at in names for u, v in at.tolist()], "muted", 12),
    }

"""How the feasible set looks from the camera."""

import numpy as np

from gui.drawing.label_space import LabelSpace, half_width
from gui.drawing.picture import Fill, KeyEntry, Label, Labels, Lines, Shape
from gui.drawing.plane.constraint_labels import MOST_LABELS
from gui.drawing.plane.problem_shapes import EQUALITY_KEY
from gui.drawing.polylines import chained, convex_outline, outlines
from gui.drawing.space.camera import Camera, SpaceShape
from gui.drawing.space.feasible_body import Body
from gui.drawing.space.sheet import closed_surface
from gui.drawing.space.trails import on_floor
from gui.drawing.text import constraint_text
from solvers.numerics.arrays import Array, Vector

_BANDS = 14  # of shade, each of which is one shape however many faces it has
_LABEL_CORNERS = 24  # of a face with a curved edge, at which it is measured for its label
_TIGHT = 1e-5  # the optimum's distance from a face that is drawn as active


def shadow(body: Body, half: Vector) -> dict[str, SpaceShape]:
    """On the floor, of a set that lies wholly in the box."""
    points = body.points()
    if len(points) < 3 or (np.abs(points) > 0.999 * half).any():
        return {}
    outline = convex_outline(points[:, :2])
    if len(outline) < 3:
        return {}
    return {"shadow": Fill(outlines([on_floor(outline, half)], 3), "muted", 0.08)}


class BodyShapes:
    """``optimum`` is in scene coordinates. With equalities, the set that the inequalities allow is drawn faintly."""

    def __init__(self, body: Body, optimum: Vector | None) -> None:
        self.body = body
        self._strength = 1.0 if body.cut is None else 0.45
        self._faces = faces = [face for face in body.faces if face.name is not None]
        self._rows = np.reshape([face.row for face in faces], (-1, 4))
        self._outlines = outlines((face.corners for face in faces), 3)
        self._owners = np.repeat(np.arange(len(faces)), [len(face.corners) + 2 for face in faces])
        self._open = [face for face in body.faces if face.name is None]
        self._active: Array = np.zeros(len(faces), bool)
        if optimum is not None and body.cut is None:
            self._active = np.abs(self._rows[:, :3] @ optimum - self._rows[:, 3]) <= _TIGHT

    @property
    def key(self) -> list[KeyEntry]:
        key = []
        if self._active.any():
            key.append(KeyEntry("◆", "accent", "active at the optimum"))
        if self.body.planes:
            key.append(EQUALITY_KEY)
        return key

    def shapes(self, camera: Camera) -> tuple[dict[str, Shape], dict[str, Shape]]:
        """Those behind the set's inside, and those in front."""
        body, strength = self.body, self._strength
        behind, in_front = self._face_shapes(camera)
        if body.sheet and body.rings and body.creases:
            far, near = closed_surface("curved", body.sheet, body.rings, camera, "feasible", strength)
            behind, in_front = behind | far, in_front | near
            seen, hidden = body.creases.seen(camera)
            behind["hidden creases"] = Lines(hidden, "feasible", opacity=0.4 * strength)
            in_front["creases"] = Lines(seen, "feasible", 1.3, strength)
        if body.edges:
            ends, normals, real = body.edges
            page, seen = camera.project(ends), camera.facing(ends[:, :1], normals).max(axis=1) > 0
            behind["cut off"] = Lines(chained(page[~real]), "feasible", opacity=0.4)
            behind["hidden edges"] = Lines(chained(page[real & ~seen]), "feasible", opacity=0.38 * strength)
            in_front["edges"] = Lines(chained(page[real & seen]), "feasible", 1.4, strength)
        for kind, polygons in (("contradicting", body.contradicting), ("equality", body.planes)):
            for at, polygon in enumerate(polygons):
                behind[f"{kind} {at}"] = Fill(camera.project(outlines([polygon], 3)), "feasible", 0.08)
            if polygons:
                page = camera.project(outlines(polygons, 3))
                behind[f"{kind} outlines"] = Lines(page, "feasible", 1.2, dashed=kind == "equality")
        if body.cut is not None and len(body.cut):
            page = camera.project(outlines([body.cut], 3))
            behind["feasible set"] = Fill(page, "feasible", 0.26)
            behind["outline"] = Lines(page, "feasible", 1.8 if len(body.cut) > 2 else 3.6)
        return behind, in_front

    def _near(self, camera: Camera) -> Array:
        return camera.facing(self._rows[:, :3] * self._rows[:, 3:], self._rows[:, :3]) > 0

    def _face_shapes(self, camera: Camera) -> tuple[dict[str, Shape], dict[str, Shape]]:
        if not self.body.faces:
            return {}, {}
        page, near, strength = camera.project(self._outlines), self._near(camera), self._strength
        bands = np.minimum(_BANDS * camera.shade(self._rows[:, :3]), _BANDS - 1).astype(int)

        def fill(chosen: Array, colour: str, opacity: float) -> Fill:
            return Fill(page[chosen[self._owners]], colour, opacity * strength)

        # Where the body goes on beyond the box, that side of the box is tinted and has no edges.
        facing = (face.corners for face in self._open if camera.facing(face.corners[0], face.row[:3]) > 0)
        behind: dict[str, Shape] = {
            "far faces": fill(~near, "feasible", 0.13 if self._open else 0.07),
            "far active faces": fill(~near & self._active, "accent", 0.07),
        }
        in_front: dict[str, Shape] = {
            f"near faces {band}": fill(near & (bands == band), "feasible", 0.03 + 0.3 * band / _BANDS)
            for band in range(_BANDS)
        }
        in_front["active faces"] = fill(near & self._active, "accent", 0.1)
        in_front["open sides"] = Fill(camera.project(outlines(facing, 3)), "feasible", 0.05 * strength)
        return behind, in_front

    def name_at(self, camera: Camera, at: Vector) -> str:
        """That of the nearest face under a point of the page, if there is one."""
        for index in np.argsort(~self._near(camera), kind="stable"):
            face = self._faces[index]
            if _holds(camera.project(face.corners), at[None])[0]:
                return face.name or ""
        return ""

    @property
    def labelled(self) -> bool:
        return 0 < len(self._faces) <= MOST_LABELS

    def labels(self, camera: Camera, space: LabelSpace) -> Labels:
        """On each near face that has room for its constraint. An open set's far faces are in plain sight too."""
        labels = []
        for face, near in zip(self._faces, self._near(camera), strict=True):
            if face.name is None or not (near or self._open):
                continue
            corners = face.corners[:: len(face.corners) // _LABEL_CORNERS + 1]
            text, polygon = constraint_text(face.name), space.to_pixels(camera.project(corners))
            middle, reach = polygon.mean(axis=0), np.array([half_width(text) - 3, 0])
            places = np.vstack([middle, *(middle + share * (polygon - middle) for share in (0.25, 0.5))])
            fits = _holds(polygon, places - reach) & _holds(polygon, places + reach)
            if fits.any() and (free := fits & space.free(places, np.tile(reach, (len(places), 1)), text)).any():
                space.take_label(places[free.argmax()], reach, text)
                labels.append(Label(text, space.point_at(places[free.argmax()])))
        return Labels(labels, "feasible_text", 10)


def _holds(polygon: Array, points: Array) -> Array:
    """Whether each point is in a convex polygon, whichever way round that runs."""
    sides, offsets = np.roll(polygon, -1, axis=0) - polygon, points[:, None] - polygon
    turns = sides[:, 0] * offsets[..., 1] - sides[:, 1] * offsets[..., 0]
    return (turns.min(axis=1) >= -1e-12) ^ (turns.max(axis=1) <= 1e-12)

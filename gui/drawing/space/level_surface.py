"""The objective in three dimensions: one of its level surfaces, or its contours on an equality's plane."""

from dataclasses import dataclass, replace

import numpy as np

from gui.drawing.picture import Fill, Lines, Shape
from gui.drawing.plane.contour_geometry import contours
from gui.drawing.polylines import clipped, joined, outlines
from gui.drawing.space.camera import Camera
from gui.drawing.space.polyhedron import box_rows, plane_frame, plane_polygon
from gui.drawing.space.rays import boundary, sampled
from gui.drawing.space.sheet import Markings, Sheet, closed_surface, rings
from gui.drawing.space.subspace import Subspace
from solvers.numerics.arrays import Array, Vector
from solvers.problems.base import Field, Section
from solvers.problems.tidy import tidy

_HOLLOW = 0.25  # the share of a surface that the box must cut off for one to look into it
_FALLBACK_SHARE = 0.15  # of the box, that a level encloses when neither the start nor the optimum gives one


@dataclass(frozen=True, eq=False)
class LevelSurface:
    """It is flat, or else has a ``sheet`` with its ``rings``. ``border`` is where the box cuts it off."""

    value: float
    border: Array
    sheet: Sheet | None = None
    rings: Markings | None = None

    def shapes(self, camera: Camera) -> dict[str, Shape]:
        border = camera.project(self.border)
        shapes: dict[str, Shape] = {"level": Fill(border, "muted", 0.11)}
        if self.sheet and self.rings:
            hollow = bool((self.sheet.margin < 0).mean() > _HOLLOW)
            behind, in_front = closed_surface("level", self.sheet, self.rings, camera, "muted", 0.65, hollow=hollow)
            shapes = behind | in_front
        return shapes | {"level border": Lines(border, "muted", opacity=0.5)}


class Objective:
    """The objective within a box. ``space`` is in scene coordinates."""

    def __init__(self, space: Subspace, half: Vector) -> None:
        self._space, self._half, self._sign = space, half, space.problem.sign
        points, values = sampled(space, lambda section: section.objective, -half, half)
        finite = np.abs(values) < 1e150
        self._values, self._plane = values[finite], None
        if finite.all() and np.ptp(values) > 1e-12 * np.abs(values).max():
            terms = np.column_stack([points, np.ones(len(points))])
            fit = np.linalg.lstsq(terms, values, rcond=None)[0]
            if np.abs(terms @ fit - values).max() <= 1e-8 * np.ptp(values):
                self._plane = fit

    @property
    def linear(self) -> bool:
        return self._plane is not None

    def usual_level(self, optimum: float | None, halfway: float) -> float:
        """The optimal value, whose surface touches the feasible set. If that surface is a mere point, ``halfway``."""
        if optimum is not None:
            better = self._sign * (self._values - optimum) < -1e-6 * abs(optimum) - 1e-12
            if self.linear or better.sum() > 1:
                return optimum
        if not np.isfinite(halfway) or halfway == optimum:
            if not len(self._values):
                return 0.0
            halfway = float(self._sign * np.quantile(self._sign * self._values, _FALLBACK_SHARE))
        return tidy(halfway, abs(halfway - (optimum or 0.0)) / 20)

    def surface(self, value: float, fans: int) -> LevelSurface | None:
        """None if it does not pass through the box."""
        rows = box_rows(self._half)
        if not np.isfinite(value) or not len(self._values) or not np.ptp(self._values):
            return None
        if self._plane is not None:
            row = np.append(self._plane[:3], value - self._plane[3]) / np.linalg.norm(self._plane[:3])
            polygon = plane_polygon(row, rows) if abs(row[3]) < 1 else np.zeros((0, 3))
            return LevelSurface(value, outlines([polygon], 3)) if len(polygon) > 2 else None

        def better(section: Section) -> list[Field]:
            return [lambda u, v: self._sign * (section.objective(u, v) - value)]

        found = boundary(self._space, better, rows, np.array([-self._half, self._half]), fans)
        if not found:
            return None
        # A ray may end at the edge of the objective's domain instead, which is no part of the level surface.
        margin = found.sheet.margin
        spread = np.quantile(np.abs(self._values - value), 0.25)
        reached = np.clip(np.nan_to_num(0.02 + found.values[..., 0] / (spread + 1e-100), nan=-1.0), -1, 1)
        sheet = replace(found.sheet, margin=np.where(margin > 0, np.minimum(margin, 5 * reached), margin))
        return LevelSurface(value, sheet.border(), sheet, rings(sheet, 5)) if (sheet.margin > 0).any() else None


def contours_on(space: Subspace, row: Vector, polygon: Array, half: Vector) -> Array:
    """The objective's contours on a plane, of which the ``polygon`` is in the box."""
    point, *directions = plane_frame(row)
    flat = (polygon - point) @ np.transpose(directions)
    (left, bottom), (right, top) = flat.min(axis=0), flat.max(axis=0)
    levels = contours(space.section(point, *directions).objective, (left, right, bottom, top), space.problem.sign)
    lines = joined(line for _, parts in levels for line in parts)
    return clipped(point + lines @ np.array(directions), -half, half)

"""The far walls of the box, with their grid, and the axes' ticks and names along its near edges."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from gui.drawing.axis_scales import Scale
from gui.drawing.label_space import half_width, upright_angle
from gui.drawing.picture import Fill, Label, Labels, Lines, Shape
from gui.drawing.polylines import chained
from gui.drawing.space.camera import Camera, Cuboid
from gui.drawing.text import constraint_text
from solvers.numerics.arrays import Array, Vector

_TICKS = 5
_SHORTEST = 36  # pixels of an edge that is still labelled
_AROUND = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])


class Walls:
    def __init__(self, cuboid: Cuboid, names: Sequence[str]) -> None:
        self._half, self._names = cuboid.half, [constraint_text(name) for name in names]
        self._places, self._texts = [], []
        for axis in range(3):
            scale = Scale(cuboid.low[axis], cuboid.high[axis])
            ticks = scale.ticks(_TICKS)
            if len(ticks) <= 2:
                ticks = scale.ticks(_TICKS + 2)
            self._places.append((np.array([place for place, _ in ticks]) - cuboid.centre[axis]) / cuboid.units[axis])
            self._texts.append([text for _, text in ticks])
        self._normals = np.vstack([np.eye(3), -np.eye(3)])
        self._outlines = np.array([self._outline(normal) for normal in self._normals])
        self._grids = [self._grid(normal) for normal in self._normals]
        self._edges = [self._parallel_edges(axis) for axis in range(3)]

    def shapes(self, camera: Camera, pixel: float) -> dict[str, Shape]:
        """``pixel`` is the size of one on the page."""
        (far,) = (camera.facing(self._normals * self._half, self._normals) <= 0).nonzero()
        outlines = camera.project(self._outlines)
        ticks: list[Label] = []
        names: list[Label] = []
        for axis in range(3):
            self._label(axis, camera, pixel, ticks, names)
        return {
            "floor": Fill(outlines[-1], "grid", 0.45),
            "grid": Lines(chained(camera.project(np.concatenate([self._grids[side] for side in far]))), "grid"),
            "walls": Lines(outlines[far].reshape(-1, 2), "border"),
            "ticks": Labels(ticks, "muted", 10),
            "axis names": Labels(names, "text", 11),
        }

    def _outline(self, normal: Vector) -> Array:
        corners = np.tile(normal, (len(_AROUND) + 1, 1))
        corners[:-1, normal == 0], corners[-1] = _AROUND, np.nan
        return corners * self._half

    def _grid(self, normal: Vector) -> Array:
        first, second = np.flatnonzero(normal == 0)
        parts = []
        for ticked, along in ((first, second), (second, first)):
            ends = np.tile(normal * self._half, (len(self._places[ticked]), 2, 1))
            ends[..., ticked], ends[..., along] = self._places[ticked][:, None], self._half[along] * np.array([-1, 1])
            parts.append(ends)
        return np.concatenate(parts)

    def _parallel_edges(self, axis: int) -> Array:
        signs = [[np.insert(others, axis, end) for end in (-1, 1)] for others in product((-1, 1), repeat=2)]
        return np.array(signs) * self._half

    def _label(self, axis: int, camera: Camera, pixel: float, ticks: list[Label], names: list[Label]) -> None:
        """Along the edge that is outermost: to the left for the upright axis, and below for the other two."""
        page = camera.project(self._edges[axis]) / pixel
        along = (page[:, 1] - page[:, 0]).mean(axis=0)
        length = float(np.hypot(*along))
        if length < _SHORTEST:
            return
        outward = np.array([along[1], -along[0]]) / length
        outward *= np.sign(outward @ ((-1, 0) if axis == 2 else (-1e-3, -1))) or 1
        edge = int((page.mean(axis=1) @ outward).argmax())
        points = np.tile(self._edges[axis][edge, 0], (len(self._places[axis]), 1))
        points[:, axis] = self._places[axis]
        widest = max(map(half_width, self._texts[axis]), default=0.0) - 2
        depth = abs(outward[0]) * widest + abs(outward[1]) * 6  # half of what a tick's text takes up, outwards
        needed = 2 * (abs(outward[1]) * widest + abs(outward[0]) * 6)
        spacing = length * np.ptp(self._places[axis][:2]) / (2 * self._half[axis]) if len(points) > 1 else length
        right, up = outward.tolist()
        stride = int(needed // spacing) + 1
        for (u, v), text in zip(camera.project(points)[::stride].tolist(), self._texts[axis][::stride], strict=True):
            ticks.append(Label(text, (u, v), (right * (depth + 4), -up * (depth + 4))))
        u, v = (pixel * page[edge].mean(axis=0)).tolist()
        name, away = self._names[axis], 2 * depth + 14
        angle = upright_angle(along) if len(name) > 2 else 0.0  # a letter or two read better level
        names.append(Label(name, (u, v), (right * away, -up * away), angle))

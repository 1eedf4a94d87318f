"""A function of two variables as a surface over their plane."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gui.drawing.picture import ColourKey, Fill, Lines, Shape
from gui.drawing.plane.contour_geometry import sample
from gui.drawing.polylines import clipped, clipped_segments, points_along
from gui.drawing.space.camera import Camera, Cuboid, cuboid_of
from gui.drawing.space.rays import distances
from gui.drawing.space.sheet import Sheet, shaded_side, sheet_of, silhouette
from gui.state.view_options import Box
from solvers.numerics.arrays import Array, Vector
from solvers.problems.base import Field

_SHOWN = 0.7  # the share of the plane over which a steep surface is drawn, before it is cut off
_FLOOR_GAP = 0.3  # between the floor and the surface, over the surface's height
_STEEP = 1.6  # it counts as steep if the rest would make it more than this many times as high
_RINGS = 9
_SPACING = 0.025  # of the points of a line that is laid on the surface
_MOST_POINTS = 4000  # of such a line, each of which costs a value of the function


@dataclass(frozen=True, eq=False)
class HeightSurface:
    """``sign`` is −1 for a function that is maximized, which is cut off below rather than above."""

    function: Field
    sign: float
    cuboid: Cuboid
    sheet: Sheet | None
    colour: ColourKey

    def place(self, points: Array) -> Array:
        """Points of the plane, on the surface. Outside the function's domain the height is NaN."""
        with np.errstate(all="ignore"):
            heights = self.function(points[:, 0], points[:, 1]) + 0 * points[:, 0] if len(points) else points[:, 0]
        return self.cuboid.to_scene(np.column_stack([points, heights]))

    def join(self, line: Array) -> Array:
        """A line of the plane, laid on the surface."""
        cuboid = self.cuboid
        flat = cuboid.to_scene(np.column_stack([line, line[:, 0]]))[:, :2]
        segments = clipped_segments(flat, -cuboid.half[:2], cuboid.half[:2])
        length = float(np.abs(segments[:, 1] - segments[:, 0]).sum())
        points, owners = points_along(segments, max(_SPACING, length / _MOST_POINTS))
        (gaps,) = (segments[:-1, 1] != segments[1:, 0]).any(axis=1).nonzero()
        placed = self.place(cuboid.centre[:2] + points * cuboid.units[:2])
        return np.insert(placed, owners.searchsorted(gaps + 1), np.nan, axis=0)

    @cached_property
    def contours(self) -> Array:
        """Closer together towards the optimal end, where the surface is flat."""
        if not self.sheet:
            return np.zeros((0, 3))
        heights = self.sign * self.sheet.points[..., 2]
        low, high = heights.min(), min(heights.max(), self.cuboid.half[2])
        levels = low + (high - low) * np.linspace(0, 1, _RINGS + 2)[1:-1] ** 1.7
        return self.sheet.at(self.sheet.lines(heights, levels))

    @cached_property
    def _border(self) -> Array:
        assert self.sheet
        points, half = self.sheet.points, 1.0001 * self.cuboid.half
        closed = np.allclose(points[:, 0], points[:, -1])
        rim = points[-1] if closed else np.vstack([points[0], points[:, -1], points[-1, ::-1], points[::-1, 0]])
        return np.vstack([self.sheet.border(), clipped(rim, -half, half)])

    def shapes(self, camera: Camera) -> dict[str, Shape]:
        if not self.sheet:
            return {}
        shapes: dict[str, Shape] = {}
        for side in (1, -1):
            fills = shaded_side(self.sheet, camera, side, self.colour, 0.05, 0.27)
            shapes |= {f"surface {side}, shade {band}": fill for band, fill in enumerate(fills)}
        outline = np.vstack([silhouette(self.sheet, camera), camera.project(self._border)])
        shapes["surface contours"] = Lines(camera.project(self.contours), self.colour, opacity=0.4)
        return shapes | {"surface outline": Lines(outline, self.colour, 1.2, 0.85)}

    def region(self, excess: Field, colour: ColourKey, opacity: float) -> "Region":
        """The part over the points where a function of the plane is at most 0."""
        if not self.sheet:
            return Region(None, colour, opacity)
        u, v, _ = np.moveaxis(self.cuboid.from_scene(self.sheet.points), -1, 0)
        inside = np.clip(-excess(u, v) / self.cuboid.units[:2].max(), -1, 1)
        return Region(replace(self.sheet, margin=np.minimum(self.sheet.margin, inside)), colour, opacity)


@dataclass(frozen=True, eq=False)
class Region:
    """A part of a surface that is tinted."""

    sheet: Sheet | None
    colour: ColourKey
    opacity: float

    def shapes(self, camera: Camera) -> dict[str, Shape]:
        if not self.sheet:
            return {}
        fills: list[Fill] = [shaded_side(self.sheet, camera, side, self.colour, self.opacity, 0)[0] for side in (1, -1)]
        return {f"feasible surface {at}": fill for at, fill in enumerate(fills)}


def height_surface(
    function: Field, sign: float, box: Box, sides: Vector, shown: Array, nodes: int, colour: ColourKey, corners: Array
) -> HeightSurface:
    """Over a box, which is drawn with these two ``sides``. It is high enough for the points ``shown`` of the plane.

    ``corners`` are points at which the edge of its domain may have one.
    """
    u, v, heights = _grid(function, box, shown, nodes, corners)
    finite = heights[np.abs(heights) < 1e100]
    with np.errstate(all="ignore"):
        wanted = function(shown[:, 0], shown[:, 1]) + 0 * shown[:, 0]
    bottom, top = _height_range(sign * finite, sign * wanted[np.abs(wanted) < 1e100], sign)
    low, high = np.array([box[0], box[2], bottom]), np.array([box[1], box[3], top])
    cuboid = cuboid_of(low, high, np.append(sides, 0.8 * sides.max()))
    if not len(finite):
        return HeightSurface(function, sign, cuboid, None, colour)
    points = cuboid.to_scene(np.stack([u, v, heights], axis=-1))
    points[..., 2] = np.clip(np.nan_to_num(points[..., 2], nan=1e3 * sign), -1e3, 1e3)
    sheet = sheet_of(points, cuboid.half[2] - sign * points[..., 2], closed=bool(np.allclose(u[:, 0], u[:, -1])))
    return HeightSurface(function, sign, cuboid, sheet, colour)


def _height_range(values: Vector, wanted: Vector, sign: float) -> tuple[float, float]:
    """The floor and the top of the box. The values have been multiplied by the sign, so the least is the best."""
    best, worst, cut = 0.0, 1.0, 1.0
    if len(values):
        best, worst = min(values.min(), wanted.min(initial=np.inf)), values.max()
        cut = max(np.quantile(values, _SHOWN), wanted.max(initial=best))
    worst = max(worst, cut) if worst - best <= _STEEP * (cut - best) else cut
    height = worst - best
    if height <= 1e-12 * abs(best) + 1e-100:
        height = max(1.0, abs(best))
    bottom, top = sorted(sign * np.array([best, best + 1.02 * height]))
    if sign > 0 or worst > cut:  # only a dome that is cut off stands on the floor
        bottom -= _FLOOR_GAP * height
    if sign < 0:  # room above its summit
        top += 0.03 * height
    return bottom, top


@np.errstate(all="ignore")
def _grid(function: Field, box: Box, shown: Array, nodes: int, corners: Array) -> tuple[Array, Array, Array]:
    """Square; or where the domain ends within the box, of rays from its middle, so that its edge is smooth."""
    us, vs, heights = sample(function, box, 15)
    corner, sides = np.array(box[::2]), np.array(box[1::2]) - box[::2]
    inside = np.vstack([np.stack(np.meshgrid(us, vs), axis=-1)[np.isfinite(heights)], shown])
    inside = inside[((inside >= corner) & (inside <= corner + sides)).all(axis=1)]
    inside = inside[np.isfinite(function(inside[:, 0], inside[:, 1]) + 0 * inside[:, 0])]
    if np.isfinite(heights).all() or not len(inside):
        us, vs, heights = sample(function, box, nodes)
        u, v = np.meshgrid(us, vs)
        return u, v, heights
    centre = inside.mean(axis=0)
    angles, spread = np.linspace(0, 2 * np.pi, 2 * nodes + 1), np.ptp(inside, axis=0) + sides / 15
    for angle in np.angle((corners - centre) / spread @ [1, 1j]) % (2 * np.pi):  # the nearest ray goes through it
        angles[np.clip(round(angle / np.pi * nodes), 1, 2 * nodes - 1)] = angle
    rays = np.column_stack([np.cos(angles), np.sin(angles)]) * spread
    limits = (np.abs(np.where(rays > 0, corner + sides, corner) - centre) / (np.abs(rays) + 1e-100)).min(axis=1)

    def outside(u: Array, v: Array) -> Array:
        return np.where(np.isfinite(function(centre[0] + u, centre[1] + v)), 0.0, 1.0)

    lengths = distances(outside, rays[:, 0], rays[:, 1], limits, parts=2, passes=10)
    # A barrier rises only at the very edge, so the rings are closest there.
    # They stop 1% short of it, where the barrier would rise without end.
    shares = 0.99 * np.sin(np.linspace(0, np.pi / 2, nodes // 3))
    u, v = np.moveaxis(centre + shares[:, None, None] * lengths[:, None] * rays, -1, 0)
    return u, v, function(u, v) + 0 * u

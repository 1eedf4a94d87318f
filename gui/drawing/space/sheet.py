"""A curved surface as a grid of points, and its shading.

Every outline on it is a contour of some values on the grid. So a surface is a few smooth bands of shade, not
thousands of facets: quick to paint, and small in a vector drawing.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from gui.drawing.picture import ColourKey, Fill, Lines, Shape
from gui.drawing.polylines import joined
from gui.drawing.space.camera import Camera
from gui.drawing.tracer import tracer
from solvers.numerics.arrays import Array

_SHADE_STEP = 0.026  # in opacity, from one band to the next


@dataclass(frozen=True, eq=False)
class Sheet:
    """``points`` and ``normals`` have the shape (rows, columns, 3). It is drawn where ``margin`` is positive.

    A place on it is a pair (column, row), which need not be whole numbers.
    """

    points: Array
    normals: Array
    margin: Array

    def lines(self, values: Array, levels: Iterable[float] = (0.0,)) -> Array:
        """The places where values on the grid have one of the levels, and the sheet is drawn."""
        places = _contours(values, levels)
        return np.where(interpolated(self.margin[..., None], places) >= 0, places, np.nan)

    def regions(self, layers: Array) -> list[Array]:
        """For each layer of values on the grid, the polygons in which they are positive and the sheet is drawn.

        The layers are traced as one grid, with a negative row after each, since setting up a tracer takes time.
        """
        count, rows, columns = layers.shape
        stacked = np.full((count, rows + 1, columns), -1e9)
        np.minimum(layers, self.margin, out=stacked[:, :rows])
        (corners,), (starts,) = _tracer(stacked.reshape(-1, columns)).filled(0.0, np.inf)
        if corners is None:
            return [np.zeros((0, 3))] * count
        # Rings are found row by row, so each layer's follow one another. A row of NaN goes after each ring.
        rings = np.repeat(np.arange(len(starts) - 1), starts[1:] - starts[:-1])
        layer, at = (corners[:, 1] + 0.5) // (rows + 1), np.arange(len(corners)) + rings
        corners[:, 1] -= layer * (rows + 1)
        points = np.full((at[-1] + 2, 3), np.nan)
        points[at] = self.at(corners)
        ends = np.append(at, len(points))[layer.searchsorted(np.arange(count + 1))].tolist()
        return [points[first:end] for first, end in pairwise(ends)]

    def border(self) -> Array:
        """Where it is cut off."""
        return self.at(_contours(self.margin, (0.0,)))

    def at(self, places: Array) -> Array:
        return interpolated(self.points, places)


def sheet_of(points: Array, margin: Array, *, closed: bool) -> Sheet:
    """In a ``closed`` grid the last column repeats the first. A row may shrink to a point, as at a globe's poles."""
    if closed:
        across = np.gradient(np.concatenate([points[:, -2:-1], points, points[:, 1:2]], axis=1), axis=1)[:, 1:-1]
    else:
        across = np.gradient(points, axis=1)
    normals = np.cross(across, np.gradient(points, axis=0))
    for pole, beside in ((0, 1), (-1, -2)):
        if np.ptp(points[pole], axis=0).max() <= 1e-3 * np.ptp(points[beside], axis=0).max():
            normals[pole] = normals[beside].mean(axis=0)
    return Sheet(points, normals / (np.linalg.norm(normals, axis=-1, keepdims=True) + 1e-100), margin)


def _contours(values: Array, levels: Iterable[float]) -> Array:
    tracing = _tracer(values)
    return joined(line for level in levels if (line := tracing.lines(level)[0][0]) is not None)


def _tracer(values: Array) -> Any:
    return tracer(*_grid_places(*values.shape), values, combined=True)


@lru_cache(64)
def _grid_places(rows: int, columns: int) -> tuple[Array, Array]:
    down, across = np.indices((rows, columns), float)
    return across, down


def interpolated(grid: Array, places: Array) -> Array:
    """Bilinear, in a grid with a vector at each node. A row of NaN stays one."""
    rows, columns, depth = grid.shape
    cells = np.minimum(np.fmax(places, 0).astype(np.intp), (columns - 2, rows - 2))
    across, up = (places - cells).T
    corners = (cells[:, 1] * columns + cells[:, 0])[:, None] + (0, 1, columns, columns + 1)
    weights = np.array([(1 - across) * (1 - up), across * (1 - up), (1 - across) * up, across * up]).T
    return np.einsum("ij,ijk->ik", weights, grid.reshape(-1, depth).take(corners, axis=0))


def shaded_side(sheet: Sheet, camera: Camera, side: int, colour: ColourKey, light: float, dark: float) -> list[Fill]:
    """The part that shows the side of its normals (1) or the other (−1), with an opacity from light to dark."""
    seen = side * camera.facing(sheet.points, sheet.normals)
    bands, layers = 1 + max(round((dark - light) / _SHADE_STEP), 0), [seen]
    if bands > 1:
        shade = camera.shade(side * sheet.normals)
        darkest = shade[(seen > 0) & (sheet.margin > 0)].max(initial=0)
        layers += [np.minimum(seen, 2 * (shade - band / bands)) for band in range(1, bands) if band < bands * darkest]
    regions = [camera.project(region) for region in sheet.regions(np.array(layers))]
    # Each region has the next, darker one as a hole. Many faint layers would be rounded to another hue.
    fills = [
        Fill(np.vstack([region, *(hole[::-1] for hole in regions[band + 1 : band + 2])]), colour, opacity)
        for band, (region, opacity) in enumerate(zip(regions, np.linspace(light, dark, bands).tolist(), strict=False))
    ]
    return fills + [_no_fill(colour)] * (bands - len(fills))


@cache
def _no_fill(colour: ColourKey) -> Fill:
    """Holds an empty band's place, so that the window keeps its item from one frame to the next."""
    return Fill(np.zeros((0, 2)), colour)


def silhouette(sheet: Sheet, camera: Camera) -> Array:
    return camera.project(sheet.at(sheet.lines(camera.facing(sheet.points, sheet.normals))))


@dataclass(frozen=True, eq=False)
class Markings:
    """Lines on a sheet, with its normal at each of their points."""

    points: Array
    normals: Array

    def seen(self, camera: Camera) -> tuple[Array, Array]:
        """On the page: the parts that are on the near side, and those on the far side."""
        page, near = camera.project(self.points), camera.facing(self.points, self.normals) > 0
        near_or_next = near | np.roll(near, 1)
        return np.where(near_or_next[:, None], page, np.nan), np.where(near[:, None], np.nan, page)


def markings(sheet: Sheet, places: Array) -> Markings:
    return Markings(sheet.at(places), interpolated(sheet.normals, places))


def rings(sheet: Sheet, count: int = 7) -> Markings:
    """Horizontal lines, evenly spaced over what is drawn of the sheet."""
    heights = sheet.points[..., 2]
    drawn = heights[sheet.margin >= 0]
    levels = np.linspace(drawn.min(), drawn.max(), count + 2)[1:-1] if len(drawn) and np.ptp(drawn) > 1e-6 else ()
    return markings(sheet, sheet.lines(heights, levels))


def closed_surface(
    name: str,
    sheet: Sheet,
    lines: Markings,
    camera: Camera,
    colour: ColourKey,
    strength: float,
    *,
    hollow: bool = False,
) -> tuple[dict[str, Shape], dict[str, Shape]]:
    """The shapes of a convex body's surface that are behind its inside, and those in front.

    One can look into a ``hollow`` one, so its far side is shaded too.
    """
    near, far = lines.seen(camera)
    fills = shaded_side(sheet, camera, -1, colour, 0.07 * strength, 0.25 * strength if hollow else 0.0)
    behind: dict[str, Shape] = {f"{name}, far shade {band}": fill for band, fill in enumerate(fills)}
    behind[f"{name}, far rings"] = Lines(far, colour, opacity=(0.35 if hollow else 0.16) * strength)
    fills = shaded_side(sheet, camera, 1, colour, 0.02 * strength, 0.3 * strength)
    in_front: dict[str, Shape] = {f"{name}, shade {band}": fill for band, fill in enumerate(fills)}
    in_front[f"{name}, near rings"] = Lines(near, colour, opacity=0.45 * strength)
    in_front[f"{name}, outline"] = Lines(silhouette(sheet, camera), colour, 1.3, min(1.0, 1.2 * strength))
    return behind, in_front

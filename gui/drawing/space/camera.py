"""The box that is in view, and how it is seen from the chosen angles."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias, TypeVar

import numpy as np

from gui.drawing.boxes import fitted
from gui.drawing.picture import Dots, Fill, Lines
from gui.state.view_options import Angles, Box
from solvers.numerics.arrays import Array, Vector

Triple: TypeAlias = tuple[float, float, float]
SpaceShape: TypeAlias = Lines | Fill | Dots  # with three coordinates to a point
Projected = TypeVar("Projected", bound=SpaceShape)

_USUAL = (-55.0, 24.0)  # angles from which no two axes line up
_OBLIQUE_ENOUGH = 0.5  # the cosine between the eye and a plane's normal
_DISTANCE = 5.0  # of the eye from the centre
_LIGHT = np.array([-0.45, 0.6, 0.66])  # to the right, up, and towards the eye
_MARGINS = np.array([[37.0, 32.0], [10.0, 4.0]])  # pixels for the axes' labels: left and below, right and above
_MOST_ZOOM = 200


@dataclass(frozen=True)
class Cuboid:
    """The ranges in view, in the problem's units. It is drawn with sides in the ``proportions``."""

    low: Triple
    high: Triple
    proportions: Triple

    @cached_property
    def half(self) -> Vector:
        """Half of each side, in scene coordinates."""
        return np.array(self.proportions) / np.linalg.norm(self.proportions)

    @cached_property
    def centre(self) -> Vector:
        return (np.array(self.low) + self.high) / 2

    @cached_property
    def units(self) -> Vector:
        """What a length of 1 in the scene stands for, along each axis."""
        return (np.array(self.high) - self.low) / (2 * self.half)

    def to_scene(self, points: Array) -> Array:
        with np.errstate(all="ignore"):
            return (points - self.centre) / self.units

    def from_scene(self, points: Array) -> Array:
        return self.centre + points * self.units


def cuboid_of(low: Vector, high: Vector, proportions: Vector) -> Cuboid:
    return Cuboid(*(tuple(values.tolist()) for values in (low, high, proportions)))


@dataclass(frozen=True)
class Camera:
    """It looks at the origin in perspective, from ``angles`` around the third axis and above the first two."""

    angles: Angles

    @cached_property
    def axes(self) -> Array:
        """The directions to the right, up, and towards the eye, a row each."""
        around, above = np.radians(self.angles)
        back = np.array([np.cos(around) * np.cos(above), np.sin(around) * np.cos(above), np.sin(above)])
        right = np.array([-np.sin(around), np.cos(around), 0.0])
        return np.array([right, (-back[2] * right[1], back[2] * right[0], np.cos(above)), back])

    def project(self, points: Array) -> Array:
        seen = points @ self.axes.T
        return seen[..., :2] / (1 - seen[..., 2:] / _DISTANCE)

    def projected(self, shape: Projected) -> Projected:
        return replace(shape, points=self.project(shape.points))

    def facing(self, points: Array, normals: Array) -> Array:
        """Positive where the side that the normal points to is the one that is seen."""
        return np.einsum("...i,...i", normals, self.axes[2] - points / _DISTANCE)

    def shade(self, normals: Array) -> Array:
        """From 0 for a surface that faces the light, to 1 for one that is well turned away. The light turns with us."""
        return np.arccos(np.clip(normals @ (_LIGHT @ self.axes), -1, 1)) / (0.6 * np.pi)

    def page_box(self, half: Vector, size: tuple[float, float], zoom: Box | None = None) -> Box:
        """The part of the page to show. Unless it is zoomed, it holds the box however far that is turned around."""
        around = np.hypot(half[0], half[1]) * np.exp(1j * np.radians(self.angles[0] + np.arange(0, 360, 10)))
        rims = [np.column_stack([around.real, around.imag, np.full(len(around), z)]) for z in (-half[2], half[2])]
        page = self.project(np.vstack(rims))
        low, high = page.min(axis=0), page.max(axis=0)
        pixel = ((high - low) / np.maximum(size - _MARGINS.sum(axis=0), np.array(size) / 2)).max()
        low, high = low - pixel * _MARGINS[0], high + pixel * _MARGINS[1]
        if zoom:
            middle = np.clip((np.array(zoom[::2]) + zoom[1::2]) / 2, -3, 3)
            sides = np.clip(np.array(zoom[1::2]) - zoom[::2], 2 / _MOST_ZOOM, 20)
            low, high = middle - sides / 2, middle + sides / 2
        return fitted((float(low[0]), float(high[0]), float(low[1]), float(high[1])), size[0] / size[1])


def turned(angles: Angles, around: float, above: float) -> Angles:
    return (angles[0] + around + 180) % 360 - 180, min(max(angles[1] + above, -90.0), 90.0)


def first_angles(normal: Vector | None) -> Angles:
    """The usual angles, or the nearest from which a plane with this normal is not seen from its edge."""
    if normal is None:
        return _USUAL
    tried = [turned(_USUAL, around, above) for above in (0, 15) for around in (0, 25, 85, -70, 110, 180)]
    seen = [min(abs(Camera(angles).axes[2] @ normal), _OBLIQUE_ENOUGH) for angles in tried]
    return tried[int(np.argmax(seen))]

"""The part of a plane that is on the screen."""

from dataclasses import dataclass

import numpy as np

from gui.drawing.plane.problem_shapes import DrawnConstraints
from gui.drawing.plane.projection import Plane
from gui.state.view_options import Box
from solvers.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Viewport:
    """The plane, ranges and size of the last pictures, for turning a mouse position into a point of the problem."""

    plane: Plane
    box: Box
    size: tuple[float, float]
    constraints: DrawnConstraints

    @property
    def pixel(self) -> Array:
        """A pixel's width and height in the plane's units."""
        return (np.array(self.box[1::2]) - self.box[::2]) / self.size

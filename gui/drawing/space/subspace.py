"""Three directions through a problem's variables. All that is known of the problem there comes from its sections."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gui.drawing.quantities import Quantity, component
from gui.drawing.space.camera import Cuboid
from gui.state.view_options import View
from solvers.numerics.arrays import Array, Indices, Vector
from solvers.problems.base import Problem, Section


class Planes(NamedTuple):
    """A row (a, c) with ‖a‖ = 1 stands for a·p ≤ c or a·p = c. ``indices`` are their places among the constraints."""

    rows: Array
    indices: Indices


@dataclass(frozen=True, eq=False)
class Subspace:
    """x = origin + p·directions, for a point p with three coordinates. ``coordinates`` read those from a run."""

    problem: Problem
    origin: Vector
    directions: Array
    coordinates: tuple[Quantity, ...]

    def project(self, x: Vector) -> Vector:
        with np.errstate(all="ignore"):
            return self.directions @ (x - self.origin) / (self.directions**2).sum(axis=1)

    def section(self, point: Vector, first: Vector, second: Vector) -> Section:
        directions = self.directions
        return self.problem.section(self.origin + point @ directions, first @ directions, second @ directions)

    def in_scene(self, cuboid: Cuboid) -> "Subspace":
        """The same, in the cuboid's scene coordinates."""
        origin = self.origin + cuboid.centre @ self.directions
        return replace(self, origin=origin, directions=cuboid.units[:, None] * self.directions)

    @cached_property
    def _two_sections(self) -> tuple[Section, Section]:
        first, second, third = np.eye(3)
        return self.section(np.zeros(3), first, second), self.section(np.zeros(3), third, first)

    @property
    def curved(self) -> int:
        """How many inequalities are not halfspaces."""
        return len(self._two_sections[0].curves)

    @cached_property
    def halfspaces(self) -> Planes:
        level, upright = self._two_sections
        return self._planes(level.halfplanes, upright.halfplanes, np.array(level.halfplane_indices, np.intp))

    @cached_property
    def equalities(self) -> Planes:
        level, upright = self._two_sections
        return self._planes(level.lines, upright.lines, np.arange(len(level.lines)))

    def _planes(self, level: Array, upright: Array, indices: Indices) -> Planes:
        """On a slice, many rows are 0 ≤ 0 to within the accuracy of the point that it goes through. Those go."""
        rows = np.column_stack([level[:, :2], upright[:, 0], level[:, 2]])
        lengths = np.linalg.norm(rows[:, :3], axis=1)
        negligible = 1e-6 if self.problem.n > 3 else 0.0
        vanishing = (lengths <= negligible) & (np.abs(rows[:, 3]) <= 1e-6)
        kept = ~vanishing & np.isfinite(rows[:, 3])
        return Planes(rows[kept] / (lengths[kept, None] + 1e-100), indices[kept])


def chosen_triple(problem: Problem, view: View) -> tuple[int, int, int]:
    return view.triple if problem.n > 3 and max(view.triple) < problem.n else (0, 1, 2)


def subspace_of(problem: Problem, triple: tuple[int, int, int], through: Vector) -> Subspace:
    """That of three of the variables. The others are held at their values in ``through``."""
    origin, directions = np.array(through, float), np.zeros((3, problem.n))
    origin[list(triple)], directions[range(3), triple] = 0, 1
    return Subspace(problem, origin, directions, tuple(component(i, problem.variables[i]) for i in triple))

"""The plane that trajectories are drawn on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gui.background.reference_optimum import Optimum
from gui.drawing.quantities import Quantity, component, kept_iterates
from gui.state.view_options import View
from solvers.numerics.arrays import Indices, Vector
from solvers.problems.base import Problem, Section
from solvers.runs.record import Record


@dataclass(frozen=True, eq=False)
class Plane:
    """x = origin + u·first + v·second, with orthonormal directions. ``coordinates`` read u and v from a run."""

    problem: Problem
    origin: Vector
    first: Vector
    second: Vector
    coordinates: tuple[Quantity, Quantity]

    def project(self, x: Vector) -> Vector:
        with np.errstate(all="ignore"):
            return np.array([(x - self.origin) @ self.first, (x - self.origin) @ self.second])

    @cached_property
    def section(self) -> Section:
        return self.problem.section(self.origin, self.first, self.second)


class Graph(Plane):
    """For one variable: x across, and the objective up."""

    def project(self, x: Vector) -> Vector:
        return np.array([x[0], self.heights(x[:1])[0]])

    def heights(self, places: Vector) -> Vector:
        with np.errstate(all="ignore"):
            return self.section.objective(places, 0 * places) + 0 * places


def chosen_pair(problem: Problem, view: View) -> tuple[int, int]:
    """The first two, unless the view has two different ones of a problem with more."""
    first, second = view.pair
    if problem.n <= 2 or first == second:
        return 0, 1
    return view.pair if max(first, second) < problem.n else (0, 1)


def plane_of(problem: Problem, view: View, through: Vector | None = None) -> Plane:
    """The plane of the chosen pair. The other variables are held at their values in ``through``, or else at 0."""
    names = problem.variables
    origin, first, second = np.zeros((3, problem.n))
    if problem.n == 1:
        return Graph(problem, origin, first + 1, second, (component(0, names[0]), _HEIGHT))
    i, j = chosen_pair(problem, view)
    if through is not None:
        origin[:] = through
    origin[[i, j]], first[i], second[j] = 0, 1, 1
    return Plane(problem, origin, first, second, (component(i, names[i]), component(j, names[j])))


def _read_heights(record: Record, first: int, optimum: Optimum | None) -> tuple[Indices, Vector]:
    rows, block = kept_iterates(record, first)
    graph = plane_of(record.problem, View())
    assert isinstance(graph, Graph)
    # Outside the domain there is no height, but both coordinates must keep the same rows.
    return rows, np.nan_to_num(graph.heights(block.ravel()), nan=np.inf)


_HEIGHT = Quantity("f(x)", "objective f", _read_heights, "linear")

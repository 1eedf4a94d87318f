"""What every kind of problem offers, in the user's own variables and constraints."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from solvers.errors import InputError
from solvers.numerics.arrays import Array, Indices, Vector
from solvers.problems import checks
from solvers.problems.program import Program

Field: TypeAlias = Callable[[Array, Array], Array]


class Group(NamedTuple):
    """Variables or constraints that were stated as one. ``shape`` is () for a single one; a matrix goes row by row.

    A ``symmetric`` matrix has just its upper triangle among the ``entries``.
    """

    name: str
    shape: tuple[int, ...]
    entries: slice
    symmetric: bool = False

    @property
    def cells(self) -> list[tuple[int, ...]]:
        """Each entry's index in the array."""
        return [index for index in np.ndindex(self.shape) if not self.symmetric or index[0] <= index[1]]

    @property
    def places(self) -> Indices:
        """The way back: an array of the ``shape`` that has the entry for each index."""
        entries = np.arange(self.entries.start, self.entries.stop)
        if not self.symmetric:
            return entries.reshape(self.shape)
        places = np.zeros(self.shape, dtype=np.intp)
        places[np.triu_indices(self.shape[0])] = entries
        return np.maximum(places, places.T)


class MatrixBlock(NamedTuple):
    """A semidefinite cone of the Program. ``inequality`` is its place in the labels, if it was stated as such."""

    name: str
    inequality: int | None


def _singly(names: Sequence[str]) -> list[Group]:
    return [Group(name, (), slice(i, i + 1)) for i, name in enumerate(names)]


@dataclass(frozen=True, eq=False)
class Section:
    """A problem on the plane x = origin + u·first + v·second.

    A Field takes arrays u and v of one shape and returns that shape, with NaN outside its domain. A row (a, b, c)
    stands for a·u + b·v ≤ c in ``halfplanes``, and for a·u + b·v = c in ``lines``, which has a row per equality.
    The inequalities that are not halfplanes are ``curves``, feasible where they are ≤ 0. ``halfplane_indices`` and
    ``curve_indices`` give each one's place in the problem's ``inequality_labels``.
    """

    objective: Field
    halfplanes: Array = field(default_factory=lambda: np.zeros((0, 3)))
    halfplane_indices: Sequence[int] = ()
    curves: Sequence[Field] = ()
    curve_indices: Sequence[int] = ()
    lines: Array = field(default_factory=lambda: np.zeros((0, 3)))


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Problem(ABC):
    """A problem as its user states it. It is checked when it is made, and never changes afterwards.

    ``x0`` is the start. ``settings`` holds the method settings that came with it, as {method: {name: value}}.
    ``notes`` are remarks for the user, such as how an unusual input was understood.
    """

    kind: ClassVar[str]

    name: str = ""
    x0: Any = None
    settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    @abstractmethod
    def n(self) -> int:
        """The number of variables."""

    @property
    @abstractmethod
    def variables(self) -> Sequence[str]:
        """The variables' names."""

    @property
    def sign(self) -> float:
        """−1 for a maximization, whose Program minimizes the negated objective; else 1."""
        return 1.0

    @abstractmethod
    def objective(self, x: Vector) -> float:
        """The objective as stated, in the user's sense."""

    @abstractmethod
    def section(self, origin: Vector, first: Vector, second: Vector) -> Section:
        """The objective and constraints on a plane, for drawing."""

    @abstractmethod
    def _lower(self) -> Program: ...

    @cached_property
    def program(self) -> Program:
        return self._lower()

    @property
    def start(self) -> Vector:
        """x0, or a default inside the functions' domains."""
        return np.zeros(self.n) if self.x0 is None else self.x0

    def lift(self, x: Vector) -> Vector:
        """The Program's x for the user's x, with added variables strictly inside the constraints that define them."""
        return x

    @property
    def constraint_counts(self) -> tuple[int, int]:
        """How many inequalities (a bound or a cone is one) and equalities there are."""
        return len(self.inequality_labels), len(self.equality_labels)

    @property
    def inequality_labels(self) -> Sequence[str]:
        return ()

    @property
    def equality_labels(self) -> Sequence[str]:
        return ()

    @property
    def variable_groups(self) -> Sequence[Group]:
        """Slices of x. Variables that are only numbered are one vector."""
        numbered = self.n > 1 and list(self.variables) == checks.numbered("x", self.n)
        return [Group("x", (self.n,), slice(0, self.n))] if numbered else _singly(self.variables)

    @property
    def inequality_groups(self) -> Sequence[Group]:
        """Slices of the inequalities' labels, slacks and multipliers."""
        return _singly(self.inequality_labels)

    @property
    def equality_groups(self) -> Sequence[Group]:
        return _singly(self.equality_labels)

    @property
    def matrix_blocks(self) -> Sequence[MatrixBlock]:
        """A matrix inequality counts as one. Its slack is the least eigenvalue, and its λ the multiplier's trace."""
        return ()

    def slacks(self, x: Vector) -> tuple[Vector, Vector]:
        """Right side minus left side of each inequality (negative when it is violated) and of each equality."""
        return np.zeros(0), np.zeros(0)

    def multipliers(self, lam: Vector, nu: Vector) -> tuple[Vector, Vector]:
        """λ for each inequality and ν for each equality as stated, from the Program's multipliers."""
        return np.zeros(0), np.zeros(0)

    def multiplier_matrices(self, lam: Vector) -> dict[int, Array]:
        """The whole multiplier of each matrix inequality, by its place, from the Program's multipliers."""
        if not self.matrix_blocks:
            return {}
        pairs = zip(self.matrix_blocks, self.program.cone.matrices(lam), strict=True)
        return {block.inequality: matrix for block, matrix in pairs if block.inequality is not None}

    def describe(self) -> str:
        """For example "quadratic program, 2 variables, 3 constraints"."""
        constraints = checks.count(sum(self.constraint_counts), "constraint")
        return f"{self._kind_name()}, {checks.count(self.n, 'variable')}, {constraints}"

    def legend(self) -> list[str]:
        """What each name of a typed problem was taken for, so that a stray variable is seen."""
        return []

    def __repr__(self) -> str:
        return f"<{self.describe()}>"

    def _kind_name(self) -> str:
        return self.kind

    def _set(self, **values: object) -> None:
        """Store checked values while the problem is being made."""
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def _check_start(self) -> None:
        if self.x0 is None:
            return
        x0 = checks.vector("x0", self.x0)
        if len(x0) != self.n:
            raise InputError(
                f"x0 has {checks.count(len(x0), 'entry')}, but the problem has {checks.count(self.n, 'variable')}",
                array="x0",
            )
        self._set(x0=x0)

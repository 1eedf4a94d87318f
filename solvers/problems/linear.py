"""The linear constraints and bounds that quadratic and cone programs share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.numerics.arrays import Array, Indices, Matrix, Vector, entries, stack, unit_rows, zeros
from solvers.problems import checks
from solvers.problems.base import Field, Group, Problem, Section
from solvers.problems.groups import groups_in


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class LinearlyConstrained(Problem):
    """Gx ≤ h, Ax = b and lb ≤ x ≤ ub, any of which may be left out; once checked, they are all arrays.

    The inequalities are counted in the order: rows of G, finite lower bounds, finite upper bounds. In the Program,
    rows that always hold are dropped and a variable with lb = ub becomes an equality, so that an interior can exist.
    """

    r: float = 0.0
    G: Any = None
    h: Any = None
    A: Any = None
    b: Any = None
    lb: Any = None
    ub: Any = None
    maximize: bool = False
    variable_names: Sequence[str] | None = None
    inequality_names: Sequence[str] | None = None
    equality_names: Sequence[str] | None = None

    def _check_constraints(self, cost_name: str, cost: Vector) -> None:
        n = len(cost)
        if n == 0:
            raise InputError("the problem has no variables", array=cost_name)
        for left, right, unbounded in (("G", "h", np.inf), ("A", "b", None)):
            M, v = getattr(self, left), getattr(self, right)
            v = checks.vector(right, () if v is None else v, unbounded)
            M = zeros(0, n) if M is None else checks.matrix(left, M)
            if 0 in M.shape and not len(v):
                M = zeros(0, n)
            if M.shape[1] != n:
                raise checks.mismatch(left, M, cost_name, cost, f"{left} needs a column for each variable")
            if M.shape[0] != len(v):
                raise checks.mismatch(right, v, left, M, f"{right} needs an entry for each row of {left}")
            self._set(**{left: M, right: v})
        for name, unbounded in (("lb", -np.inf), ("ub", np.inf)):
            given = getattr(self, name)
            bound = checks.vector(name, () if given is None else given, unbounded)
            if len(bound) == 0:
                bound = checks.vector(name, np.full(n, unbounded), unbounded)
            elif np.isscalar(given):
                bound = checks.vector(name, np.full(n, bound[0]), unbounded)
            if len(bound) != n:
                raise checks.mismatch(name, bound, cost_name, cost, f"{name} needs an entry for each variable")
            self._set(**{name: bound})
        self._set(
            r=checks.scalar("r", self.r),
            variable_names=checks.names("variable_names", self.variable_names, n),
            inequality_names=checks.names("inequality_names", self.inequality_names, len(self.h)),
            equality_names=checks.names("equality_names", self.equality_names, len(self.b)),
        )
        self._check_start()

    @property
    def sign(self) -> float:
        return -1.0 if self.maximize else 1.0

    @cached_property
    def variables(self) -> Sequence[str]:
        return self.variable_names or checks.numbered("x", self.n)

    @cached_property
    def _bounded(self) -> tuple[Indices, Indices]:
        return np.flatnonzero(np.isfinite(self.lb)), np.flatnonzero(np.isfinite(self.ub))

    @cached_property
    def _all_rows(self) -> tuple[Matrix, Vector]:
        """Every linear inequality, bounds included, as Gx ≤ h."""
        below, above = self._bounded
        G = stack([self.G, -unit_rows(below, self.n), unit_rows(above, self.n)])
        return G, np.concatenate([self.h, -self.lb[below], self.ub[above]])

    @cached_property
    def _fixed(self) -> Indices:
        return np.flatnonzero(self.lb == self.ub)

    @cached_property
    def _lowered(self) -> Array:
        """Which of the linear inequalities are rows of the Program's g."""
        below, above = self._bounded
        free = self.lb != self.ub
        empty = np.bincount(entries(self.G)[0], minlength=len(self.h)) == 0
        return np.concatenate([np.isfinite(self.h) & ~(empty & (self.h >= 0)), free[below], free[above]])

    def _lower_linear(self) -> tuple[Matrix, Vector, Matrix, Vector]:
        """The Program's A, b and the orthant rows of its G, h."""
        G, h = self._all_rows
        if not self._lowered.all():
            G, h = G[np.flatnonzero(self._lowered)], h[self._lowered]
        A = stack([self.A, unit_rows(self._fixed, self.n)])
        return A, np.concatenate([self.b, self.lb[self._fixed]]), G, h

    @property
    def constraint_counts(self) -> tuple[int, int]:
        return len(self._lowered), len(self.b)

    @cached_property
    def inequality_labels(self) -> Sequence[str]:
        return self._linear_labels()

    def _linear_labels(self) -> list[str]:
        below, above = self._bounded
        return [
            *(self.inequality_names or checks.numbered("inequality ", len(self.h))),
            *(f"{self.variables[j]} ≥ {self.lb[j]:g}" for j in below),
            *(f"{self.variables[j]} ≤ {self.ub[j]:g}" for j in above),
        ]

    @cached_property
    def equality_labels(self) -> Sequence[str]:
        return self.equality_names or checks.numbered("equality ", len(self.b))

    @cached_property
    def names_entries(self) -> bool:
        """Whether some of its names may be those of an array's entries, as x[1] is."""
        given = (self.variable_names, self.inequality_names, self.equality_names)
        return any(name.endswith("1]") for names in given for name in names or ())

    @cached_property
    def variable_groups(self) -> Sequence[Group]:
        return groups_in(self.variable_names) if self.names_entries and self.variable_names else super().variable_groups

    @cached_property
    def inequality_groups(self) -> Sequence[Group]:
        return groups_in(self.inequality_labels) if self.names_entries else super().inequality_groups

    @cached_property
    def equality_groups(self) -> Sequence[Group]:
        return groups_in(self.equality_labels) if self.names_entries else super().equality_groups

    def slacks(self, x: Vector) -> tuple[Vector, Vector]:
        G, h = self._all_rows
        return h - G @ x, self.b - self.A @ x

    def multipliers(self, lam: Vector, nu: Vector) -> tuple[Vector, Vector]:
        below, above = self._bounded
        pinning = np.zeros(self.n)
        pinning[self._fixed] = nu[len(self.b) :]
        stated = np.maximum(np.concatenate([np.zeros(len(self.h)), -pinning[below], pinning[above]]), 0.0)
        stated[self._lowered] = lam[: np.count_nonzero(self._lowered)]
        return stated, nu[: len(self.b)]

    def _section(self, objective: Field, frame: Array, curves: Sequence[Field] = ()) -> Section:
        """``frame`` has the columns first, second and origin."""
        G, h = self._all_rows
        halfplanes, lines = G @ frame, self.A @ frame
        halfplanes[:, 2] = h - halfplanes[:, 2]
        lines[:, 2] = self.b - lines[:, 2]
        finite = np.flatnonzero(np.isfinite(h))
        curve_indices = range(len(h), len(h) + len(curves))
        return Section(objective, halfplanes[finite], finite.tolist(), curves, curve_indices, lines)

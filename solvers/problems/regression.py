"""Norm regression."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from solvers.errors import InputError
from solvers.numerics.arrays import Vector, compact, diagonal, zeros
from solvers.problems import checks, fields
from solvers.problems.base import Problem, Section
from solvers.problems.epigraph import Epigraphs
from solvers.problems.program import Program, Quadratic, Regression


@dataclass(frozen=True, eq=False, repr=False)
class NormRegression(Problem):
    """minimize μ‖x‖_p + ‖Ax − b‖_q, with p and q each 1 or 2. The norms are not squared."""

    kind: ClassVar[str] = "norm regression"

    A: Any
    b: Any
    mu: float = 1.0
    p: int = 1
    q: int = 1
    variable_names: Sequence[str] | None = None

    def __post_init__(self) -> None:
        A, b, mu = checks.matrix("A", self.A), checks.vector("b", self.b), checks.scalar("mu", self.mu)
        if 0 in A.shape:
            raise InputError("A is empty", array="A")
        if len(b) != A.shape[0]:
            raise checks.mismatch("b", b, "A", A, "b needs an entry for each row of A")
        if mu < 0:
            raise InputError(f"mu is {mu:g}, but a negative weight makes the problem not convex", array="mu")
        for name in ("p", "q"):
            order = checks.scalar(name, getattr(self, name))
            if order not in (1, 2):
                raise InputError(f"{name} is {order:g}, but the norm must be 1 or 2", array=name)
            self._set(**{name: int(order)})
        self._set(A=A, b=b, mu=mu, variable_names=checks.names("variable_names", self.variable_names, A.shape[1]))
        self._check_start()

    @property
    def n(self) -> int:
        return int(self.A.shape[1])

    @cached_property
    def variables(self) -> Sequence[str]:
        return self.variable_names or checks.numbered("x", self.n)

    def objective(self, x: Vector) -> float:
        return float(self.mu * np.linalg.norm(x, self.p) + np.linalg.norm(self.A @ x - self.b, self.q))

    def describe(self) -> str:
        return f"{self.kind}, {checks.count(self.n, 'variable')}, {checks.count(len(self.b), 'observation')}"

    def section(self, origin: Vector, first: Vector, second: Vector) -> Section:
        frame = np.column_stack([first, second, origin])
        rows = self.A @ frame
        rows[:, 2] -= self.b
        size, misfit = fields.norm_of(frame, self.p), fields.norm_of(rows, self.q)
        return Section(lambda u, v: self.mu * size(u, v) + misfit(u, v))

    @cached_property
    def _data(self) -> Regression:
        return Regression(compact(self.A), self.b, self.mu, self.p, self.q)

    def lift(self, x: Vector) -> Vector:
        return np.concatenate([x, Epigraphs(self._data).bounds(x, self.A @ x - self.b) + 1])

    def _lower(self) -> Program:
        epigraphs = Epigraphs(self._data)
        G, h = epigraphs.rows(diagonal(np.ones(self.n)))
        n = G.shape[1]
        f = Quadratic(zeros(n, n), np.concatenate([np.zeros(self.n), epigraphs.costs]))
        return Program(f, zeros(0, n), np.zeros(0), G, h, epigraphs.cone, regression=self._data)

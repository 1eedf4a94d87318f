"""A problem's functions as the user stated them, without the variables and cones that lowering brings."""

from typing import Any

import numpy as np

from solvers.formula import Formula
from solvers.formula.calculus.forms import Form, joined
from solvers.formula.calculus.smooth import SmoothForm
from solvers.numerics.arrays import Indices, Matrix, Vector, dense, norm, rescaled, stack, zeros
from solvers.numerics.cones.second_order import SecondOrderCones
from solvers.numerics.deferred import sparse
from solvers.problems.base import Problem
from solvers.problems.epigraph import Epigraphs
from solvers.problems.program import Quadratic, Regression, Smooth


class Stated:
    """minimize f(x) subject to g(x) ≤ 0 and Ax = b, with ``m`` rows in g. At a kink a gradient is a subgradient.

    This class serves where the Program has the user's variables and a row for each row of g. ``linear`` says whether
    g is affine. ``owners`` has, for each of the Program's cones, the row of g that it stands for, or else −1.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.program = problem, problem.program
        self.f: Smooth = self.program.f
        self.m, self.linear = self.program.cone.count, self.program.cone.polyhedral and not self.program.curved
        self.owners: Indices = np.arange(self.m)

    @property
    def quadratic(self) -> Quadratic | None:
        """The Program's f, if it is quadratic and in the user's variables alone."""
        f, n = self.program.f, self.problem.n
        if not isinstance(f, Quadratic) or f.q[n:].any() or f.diagonal[n:].any():
            return None
        return f

    @property
    def data(self) -> dict[str, Any]:
        if isinstance(self.problem, Formula):
            return {datum.name: datum.value for datum in self.problem.named.values()}
        return dict(vars(self.program.regression)) if self.program.regression else {}

    def g(self, x: Vector) -> Vector:
        return self.program.g(x)

    def jacobian(self, x: Vector) -> Matrix:
        return self.program.G

    def hessian(self, x: Vector, lam: Vector) -> Matrix:
        """Σ λᵢ∇²gᵢ."""
        return zeros(len(x), len(x))

    def lifted(self, x: Vector) -> Vector:
        """The Program's x, with each added variable equal to what it bounds."""
        return x

    def multipliers(self, lam: Vector) -> Vector:
        """λ for each row of g, from the Program's."""
        return lam


class _Cones(Stated):
    """A second-order cone is the row ‖s₁‖ − s₀ of g."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._flat, self._cones = self.program.cone.orthant, SecondOrderCones(self.program.cone.second_order_sizes)
        self._G = self.program.G[self._flat :]

    def g(self, x: Vector) -> Vector:
        return -self.program.cone.margins(-self.program.g(x))

    def jacobian(self, x: Vector) -> Matrix:
        return stack([self.program.G[: self._flat], self._summed(self._cones.unit - self._unit_tails(x)[0])])

    def hessian(self, x: Vector, lam: Vector) -> Matrix:
        tails, inverse_lengths = self._unit_tails(x)
        weights, ones = lam[self._flat :] * inverse_lengths, np.ones(len(x))
        along = self._summed(tails)
        whole = self._G.T @ rescaled(self._G, self._cones.spread(weights) * self._cones.in_tail, ones)
        return whole - along.T @ rescaled(along, weights, ones)

    def multipliers(self, lam: Vector) -> Vector:
        return np.concatenate([lam[: self._flat], lam[self._flat + self._cones.heads]])

    def _unit_tails(self, x: Vector) -> tuple[Vector, Vector]:
        cones, s = self._cones, -self.program.g(x)[self._flat :]
        lengths = cones.tail_norm(s)
        inverse = np.divide(1.0, lengths, out=np.zeros(cones.count), where=lengths > 0)
        return s * cones.in_tail * cones.spread(inverse), inverse

    def _summed(self, weights: Vector) -> Matrix:
        """Each cone's rows of G, weighted and added up."""
        return sparse.csr_array((weights, (self._cones.owner, np.arange(self._cones.size)))) @ self._G


class _Norms:
    """μ‖x‖_p + ‖Ax − b‖_q."""

    def __init__(self, regression: Regression) -> None:
        self._A, self._b, self._mu = regression.A, regression.b, regression.mu
        self._p, self._q = regression.p, regression.q

    def value(self, x: Vector) -> float:
        return float(self._mu * np.linalg.norm(x, self._p) + np.linalg.norm(self._A @ x - self._b, self._q))

    def gradient(self, x: Vector) -> Vector:
        return self._mu * self._slope(x, self._p) + self._A.T @ self._slope(self._A @ x - self._b, self._q)

    def hessian(self, x: Vector) -> Matrix:
        H = np.zeros((len(x), len(x)))
        terms = (self._mu, np.eye(len(x)), x, self._p), (1.0, self._A, self._A @ x - self._b, self._q)
        for weight, M, v, order in terms:
            if order == 2 and v.any():
                along = M.T @ self._slope(v, 2)
                H += weight / norm(v) * (dense(M.T @ M) - np.outer(along, along))
        return H

    @staticmethod
    def _slope(v: Vector, order: int) -> Vector:
        return np.sign(v) if order == 1 else v / (norm(v) or 1.0)


class _Regression(Stated):
    def __init__(self, problem: Problem, regression: Regression) -> None:
        super().__init__(problem)
        self._regression, self._epigraphs = regression, Epigraphs(regression)
        self.owners = np.full(self.program.cone.count, -1)
        self.f, self.m, self.linear = _Norms(regression), 0, True
        if isinstance(problem, Formula):  # which may have a constant too
            self.f = SmoothForm(problem.meaning.objective, problem.n, problem.meaning.columns)

    def g(self, x: Vector) -> Vector:
        return np.zeros(0)

    def jacobian(self, x: Vector) -> Matrix:
        return np.zeros((0, len(x)))

    def lifted(self, x: Vector) -> Vector:
        return np.concatenate([x, self._epigraphs.bounds(x, self._regression.A @ x - self._regression.b)])


class _Typed(Stated):
    """A formula's constraints, each as its left side minus its right, in the order in which they were typed."""

    problem: Formula

    def __init__(self, problem: Formula) -> None:
        super().__init__(problem)
        meaning = problem.meaning
        self._rows = joined(meaning.inequalities) if meaning.inequalities else Form()
        self._g = self._function(self._rows)
        self.m, self.linear, self.owners = problem.constraint_counts[0], self._rows.affine, problem.lowering.owners
        if self.program.n > problem.n:
            self.f = self._function(meaning.objective)

    def _function(self, form: Form) -> SmoothForm:
        return SmoothForm(form, self.problem.n, self.problem.meaning.columns)

    def g(self, x: Vector) -> Vector:
        return np.atleast_1d(self._g.entries(x)) if self.m else np.zeros(0)

    def jacobian(self, x: Vector) -> Matrix:
        return self._g.jacobian(x) if self.m else np.zeros((0, len(x)))

    def hessian(self, x: Vector, lam: Vector) -> Matrix:
        return super().hessian(x, lam) if self.linear else self._function((self._rows * lam).summed()).hessian(x)

    def lifted(self, x: Vector) -> Vector:
        return self.problem.lowering.tight_lift(x)

    def multipliers(self, lam: Vector) -> Vector:
        return self.problem.lowering.multipliers(lam)


def stated(problem: Problem) -> Stated:
    program = problem.program
    if program.regression:
        return _Regression(problem, program.regression)
    if program.n == problem.n and program.cone.polyhedral and not program.curved:
        return Stated(problem)
    return _Typed(problem) if isinstance(problem, Formula) else _Cones(problem)

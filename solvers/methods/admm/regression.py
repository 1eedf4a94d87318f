"""ADMM on μ‖z‖_p + ‖y‖_q with z = x and y = Ax − b. Boyd, Parikh, Chu, Peleato and Eckstein (2011).

This is their scaled form, (3.5) to (3.7), for the stacked matrix [I; A].
The two halves are kept in one vector: w = (z, y), with the scaled multipliers u = (u_z, u_y).
"""

from collections.abc import Callable, Iterator

import numpy as np

from solvers.methods.admm.rho import RhoRule
from solvers.methods.admm.settings import AdmmSettings
from solvers.numerics.arrays import Matrix, Vector, norm, transposed, zeros
from solvers.numerics.kkt import EqualityKKT
from solvers.problems.epigraph import Epigraphs
from solvers.problems.program import Regression
from solvers.runs.point import Point, classical_if


def regression_admm(problem: Regression, start: Point, settings: AdmmSettings) -> Iterator[Point]:
    A, At, b, n = problem.A, transposed(problem.A), problem.b, problem.A.shape[1]
    solve, rule = _ridge_solver(A), RhoRule(settings, start, epoch_growth=0.1)
    points, halpern = _Points(problem), _Halpern(settings)
    x, w, u = points.first_iterate(start, rule.rho)
    yield points.at(x, w, rule.rho * u, {"rho": rule.rho})
    while True:
        rho, target, w_old = rule.rho, w - u, w
        # 1. x ← (I + AᵀA)⁻¹(z − u_z + Aᵀ(y + b − u_y))
        x = solve(target[:n] + At @ (target[n:] + b))
        w_of_x = np.concatenate([x, A @ x - b])  # what w = (z, y) should equal
        u = halpern.accelerated(w, u, w_of_x)  # a safeguard, which leaves u as it is for 200 iterations
        # 2. z ← prox of μ‖·‖_p/ρ at x + u_z, and y ← prox of ‖·‖_q/ρ at Ax − b + u_y
        v = w_of_x + u
        w = np.concatenate([prox(v[:n], problem.mu / rho, problem.p), prox(v[n:], 1 / rho, problem.q)])
        # 3. u_z ← u_z + γ(x − z), and u_y ← u_y + γ(Ax − b − y)
        u = u + settings.gamma * (w_of_x - w)
        # The two residuals. The classical rule here tests only the primal one, c, which alone proves nothing.
        c, moved = norm(w_of_x - w), w - w_old
        info = {"rho": rho, "c": c, "dual": rho * norm(moved[:n] + At @ moved[n:])}
        subgradient = rho * (v - w)  # of the norms at w; it is ρu if γ = 1
        yield points.at(x, w, subgradient, info, classical_if(c <= settings.epsilon))
        factor = rule.update(c, w, u)  # by which ρ changes
        u = u / factor
        halpern.restart_if_due(rule, w, u)


def prox(v: Vector, tau: float, order: int) -> Vector:
    """argmin τ‖u‖ + ½‖u − v‖²: soft thresholding, of each entry for the 1-norm and of the length for the 2-norm."""
    if order == 1:
        return v - np.minimum(np.maximum(v, -tau), tau)
    length = norm(v)
    return (length - tau) / length * v if length > tau else np.zeros(len(v))


class _Points:
    """Between ADMM's x, w and u, and the points of the cone program that the problem lowers to."""

    def __init__(self, problem: Regression) -> None:
        self._problem, self._lowered, self._n = problem, Epigraphs(problem), problem.A.shape[1]

    def first_iterate(self, start: Point, rho: float) -> tuple[Vector, Vector, Vector]:
        problem, lowered, x = self._problem, self._lowered, start.x[: self._n]
        if start.warm:
            return x, np.concatenate(lowered.split(start.s, x)), np.concatenate(lowered.subgradients(start.lam)) / rho
        return x, np.concatenate([x, problem.A @ x - problem.b]), np.zeros(self._n + len(problem.b))

    def at(self, x: Vector, w: Vector, subgradient: Vector, info: dict[str, float], marks: int = 0) -> Point:
        lowered, n = self._lowered, self._n
        z, y, lam = w[:n], w[n:], lowered.multipliers(subgradient[:n], subgradient[n:])
        return Point(np.concatenate([x, lowered.bounds(z, y)]), lowered.slacks(z, y), lam, info=info, marks=marks)


_PLAIN_ITERATIONS = 200  # for this long, no acceleration


class _Halpern:
    """Doubles each step, and averages it with the epoch's first point, which gets the share 1/(k + 1). Halpern (1967).

    With two 1-norms the plain iterates circle slowly in on the solution; the average lies nearer to the middle.
    """

    def __init__(self, settings: AdmmSettings) -> None:
        self._wanted = settings.accelerated and settings.gamma == 1
        self._anchor: Vector | None = None
        self._count = 0

    def restart_if_due(self, rule: RhoRule, w: Vector, u: Vector) -> None:
        if self._wanted and rule.epoch_ended and rule.count >= _PLAIN_ITERATIONS:
            self._anchor, self._count = w + u, 0

    def accelerated(self, w: Vector, u: Vector, w_of_x: Vector) -> Vector:
        """The u that puts w_of_x + u, the argument of the prox, at the averaged point."""
        if self._anchor is None:
            return u
        self._count += 1
        return (self._count * (2 * (w_of_x + u) - (w + u)) + self._anchor) / (self._count + 1) - w_of_x


def _ridge_solver(A: Matrix) -> Callable[[Vector], Vector]:
    """v → (I + AᵀA)⁻¹v, factored once: on the smaller side of a dense A, and in its best order for a sparse one."""
    m, n = A.shape
    if not isinstance(A, np.ndarray):
        kkt, nothing = EqualityKKT(zeros(n, n), A, dual_regularization=1.0, shift=1.0), np.zeros(m)
        return lambda v: kkt.solve(v, nothing, np.inf)[0]
    # The eigenvectors of the smaller Gram matrix. Unlike its inverse, they stay accurate when A is huge.
    _, sigma, Vt = np.linalg.svd(A, full_matrices=False)
    if n <= m:
        return lambda v: Vt.T @ (Vt @ v / (1 + sigma**2))
    return lambda v: v - Vt.T @ (Vt @ v * (sigma**2 / (1 + sigma**2)))

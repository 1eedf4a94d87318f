"""ADMM on μ‖z‖_p + ‖y‖_q with z = x and y = Ax − b. Boyd, Parikh, Chu, Peleato and Eckstein (2011), section 6.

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
from solvers.runs.point import Mark, Point

_PLAIN_ITERATIONS = 200  # for this long, no acceleration


def prox(v: Vector, tau: float, order: int) -> Vector:
    """argmin τ‖u‖ + ½‖u − v‖²: soft thresholding, of each entry for the 1-norm and of the length for the 2-norm."""
    if order == 1:
        return v - np.minimum(np.maximum(v, -tau), tau)
    length = norm(v)
    return (length - tau) / length * v if length > tau else np.zeros(len(v))


def regression_admm(problem: Regression, start: Point, settings: AdmmSettings) -> Iterator[Point]:
    A, At, b, n = problem.A, transposed(problem.A), problem.b, problem.A.shape[1]
    lowered, solve, rule = Epigraphs(problem), _ridge_solver(A), RhoRule(settings, start, stretch=0.1)
    x = start.x[:n]
    w, u = np.concatenate([x, A @ x - b]), np.zeros(n + len(b))
    if start.warm:
        w, u = np.concatenate(lowered.split(start.s, x)), np.concatenate(lowered.subgradients(start.lam)) / rule.rho

    def point(subgradient: Vector, info: dict[str, float], marks: int = 0) -> Point:
        z, y = w[:n], w[n:]
        lam = lowered.multipliers(subgradient[:n], subgradient[n:])
        return Point(np.concatenate([x, lowered.bounds(z, y)]), lowered.slacks(z, y), lam, info=info, marks=marks)

    yield point(rule.rho * u, {"rho": rule.rho})
    halpern = None
    while True:
        rho, target = rule.rho, w - u
        x = solve(target[:n] + At @ (target[n:] + b))
        image = np.concatenate([x, A @ x - b])
        if halpern:
            u = halpern.mix(w + u, image + u) - image
        v, old_w = image + u, w
        w = np.concatenate([prox(v[:n], problem.mu / rho, problem.p), prox(v[n:], 1 / rho, problem.q)])
        u = u + settings.gamma * (image - w)

        c, moved = norm(image - w), w - old_w
        info = {"rho": rho, "c": c, "dual": rho * norm(moved[:n] + At @ moved[n:])}
        yield point(rho * (v - w), info, Mark.CLASSICAL if c <= settings.epsilon else 0)

        u = u / rule.update(c, w, u)
        if rule.epoch_ended and settings.accelerated and settings.gamma == 1 and rule.count >= _PLAIN_ITERATIONS:
            halpern = _Halpern(w + u)


class _Halpern:
    """Doubles each step, and pulls it towards the epoch's first point by 1/(k + 1). Halpern (1967).

    With two 1-norms the plain iterates circle slowly in on the solution; the pull takes them to the middle.
    """

    def __init__(self, anchor: Vector) -> None:
        self._anchor, self._count = anchor, 0

    def mix(self, old: Vector, new: Vector) -> Vector:
        self._count += 1
        return (self._count * (2 * new - old) + self._anchor) / (self._count + 1)


def _ridge_solver(A: Matrix) -> Callable[[Vector], Vector]:
    """v → (I + AᵀA)⁻¹v, factored once: on the smaller side of a dense A, and in its best order for a sparse one."""
    m, n = A.shape
    if not isinstance(A, np.ndarray):
        kkt, nothing = EqualityKKT(zeros(n, n), A, softness=1.0, shift=1.0), np.zeros(m)
        return lambda v: kkt.solve(v, nothing, np.inf)[0]
    # The eigenvectors of the smaller Gram matrix. Unlike its inverse, they stay accurate when A is huge.
    _, sigma, Vt = np.linalg.svd(A, full_matrices=False)
    if n <= m:
        return lambda v: Vt.T @ (Vt @ v / (1 + sigma**2))
    return lambda v: v - Vt.T @ (Vt @ v * (sigma**2 / (1 + sigma**2)))

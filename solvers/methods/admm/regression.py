"""ADMM on μ‖z‖_p + ‖y‖_q with z = x and y = Ax − b. Boyd, Parikh, Chu, Peleato and Eckstein (2011), section 6."""

from collections.abc import Callable, Iterator

import numpy as np

from solvers.methods.admm.settings import AdmmSettings, RhoRule, limited
from solvers.numerics.arrays import Matrix, Vector, norm, transposed, zeros
from solvers.numerics.cones import ProductCone
from solvers.numerics.kkt import KKT
from solvers.numerics.weights import uniform
from solvers.problems.epigraph import Epigraphs
from solvers.problems.program import Regression
from solvers.runs.point import Mark, Point


def prox(v: Vector, tau: float, order: int) -> Vector:
    """argmin τ‖u‖ + ½‖u − v‖²: soft thresholding, of each entry for the 1-norm and of the length for the 2-norm."""
    if order == 1:
        return v - np.minimum(np.maximum(v, -tau), tau)
    length = norm(v)
    return (length - tau) / length * v if length > tau else np.zeros(len(v))


def regression_admm(problem: Regression, start: Point, settings: AdmmSettings) -> Iterator[Point]:
    A, At, b, mu, gamma = problem.A, transposed(problem.A), problem.b, problem.mu, settings.gamma
    lowered, solve, rule = Epigraphs(problem), _ridge_solver(A), RhoRule(settings)
    rho = start.info.get("rho", settings.rho)
    x = start.x[: A.shape[1]]
    z, y, u_z, u_y = x, A @ x - b, np.zeros(len(x)), np.zeros(len(b))
    if start.warm:
        (z, y), (u_z, u_y) = lowered.split(start.s, x), (w / rho for w in lowered.subgradients(start.lam))
    yield Point(np.concatenate([x, lowered.bounds(z, y)]), lowered.slacks(z, y), lowered.multipliers(rho * u_z, rho * u_y), info={"rho": rho})
    while True:
        x = solve(z - u_z + At @ (y + b - u_y))
        misfit = A @ x - b
        v_z, v_y, old_z, old_y = x + u_z, misfit + u_y, z, y
        y = prox(v_y, 1 / rho, problem.q)
        z = prox(v_z, mu / rho, problem.p)
        r_z, r_y = x - z, misfit - y
        u_z, u_y = u_z + gamma * r_z, u_y + gamma * r_y

        c = (r_z.dot(r_z) + r_y.dot(r_y)) ** 0.5
        dual = rho * norm(z - old_z + At @ (y - old_y))
        lam = lowered.multipliers(rho * (v_z - z), rho * (v_y - y))
        info = {"rho": rho, "c": c, "dual": dual}
        yield Point(np.concatenate([x, lowered.bounds(z, y)]), lowered.slacks(z, y), lam, info=info, marks=Mark.CLASSICAL * (c <= settings.epsilon))

        factor = rule.growing(c)
        if rule.due():
            factor = rule.balancing(c / (1e-16 + max(norm(z), norm(y), norm(b))), dual / (1e-16 + rho * np.hypot(norm(u_z), norm(u_y))))
        if (factor := limited(rho, factor)) != 1:
            rho, u_z, u_y = rho * factor, u_z / factor, u_y / factor


def _ridge_solver(A: Matrix) -> Callable[[Vector], Vector]:
    """v → (I + AᵀA)⁻¹v, factored once: on the smaller side of a dense A, and in its best order for a sparse one."""
    m, n = A.shape
    if isinstance(A, np.ndarray):
        if n <= m:
            return np.linalg.inv(np.eye(n) + A.T @ A).dot
        gain = np.linalg.solve(np.eye(m) + A @ A.T, A).T
        return lambda v: v - gain @ (A @ v)
    nothing = ProductCone(0)
    kkt = KKT(zeros(n, n), A, nothing)
    kkt.factor(uniform(nothing, 1.0), equalities=1.0, shift=1.0)
    return lambda v: kkt.solve(v, np.zeros(m), np.inf)[0]

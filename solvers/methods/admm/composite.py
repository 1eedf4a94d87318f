"""ADMM on f(x) + h(z) with x = z. Boyd, Parikh, Chu, Peleato and Eckstein (2011), sections 6.3 and 6.4.

On the lasso, f = ½‖Ax − b‖² and h = μ‖z‖₁: step 1 is a ridge regression, and step 2 is soft thresholding.
"""

from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from solvers.methods.admm.newton_steps import ProximalAt, fade, minimize
from solvers.methods.admm.rho import RhoRule
from solvers.methods.admm.ridge import Ridge
from solvers.methods.admm.settings import AdmmSettings
from solvers.methods.parts.domain import DomainBarrier
from solvers.numerics.arrays import Vector, largest, norm
from solvers.problems.composite import Composite
from solvers.problems.program import Program
from solvers.runs.point import Point, classical_if


def composite_admm(program: Program, start: Point, settings: AdmmSettings) -> Iterator[Point]:
    problem, rule = Composite(program, start.x), RhoRule(settings, start, epoch_growth=0.1)
    x, smooth_half = start.x[: problem.n], _SmoothHalf(problem, start, settings)
    split = problem.recovered(start.x, start.s, start.y) if start.warm else problem.nearest(x)
    yield (point := Point(*problem.lowered(x, split), {"rho": rule.rho}))
    z, y = split.z, split.subgradient
    while True:
        rho = rule.rho * smooth_half.weights  # the weights are 1, unless the problem is badly scaled
        u, z_old = y / rho, z
        # 1. x ← argmin f(x) + (ρ/2)‖x − z + u‖², which for the lasso is (AᵀA + ρI)⁻¹(Aᵀb + ρ(z − u)).
        x = yield from smooth_half.argmin(x, z - u, rho, point)
        # 2. z ← prox of h/ρ at x + u.
        split = problem.prox(x + u, 1 / rho)
        z = split.z
        # 3. u ← u + γ(x − z). It is kept as y = ρu, which stays right when ρ changes.
        y = rho * (u + settings.gamma * (x - z))
        # The primal and dual residuals, and the classical stopping rule.
        c, dual = norm(x - z), norm(rho * (z - z_old))
        if smooth_half.domain.weight:
            fade(smooth_half.domain, rho.dot((x - z) ** 2 + (z - z_old) ** 2))
        info = {"rho": rule.rho, "c": c, "dual": dual, **smooth_half.domain.info}
        point = Point(*problem.lowered(x, split), info, classical_if(max(c, dual) <= settings.epsilon))
        yield point
        smooth_half.update_rho(rule, c, x, z, y)


_ALIKE, _MODERATE = 1e3, 1e4  # curvatures within these factors of each other, and of 1, keep the paper's one ρ


def variable_weights(problem: Composite, x: Vector, settings: AdmmSettings) -> Vector | None:
    """f's curvature along each variable, if ρ is to be multiplied by it: one ρ can't suit very different curvatures."""
    if settings.scaling == "off":
        return None
    if squares := problem.squares:
        A = squares.A
        curvatures = squares.diagonal + (np.einsum("ij,ij->j", A, A) if isinstance(A, np.ndarray) else (A * A).sum(0))
    else:
        curvatures = np.array(problem.f.hessian(x).diagonal())
    curved = curvatures[curvatures > 0]
    if not curved.size:
        return None
    alike, moderate = curved.max() <= _ALIKE * curved.min(), 1 / _MODERATE <= curved.min() <= curved.max() <= _MODERATE
    if settings.scaling == "auto" and alike and moderate:
        return None
    return problem.max_per_cone(np.where(curvatures > 0, curvatures, np.median(curved)))


_CHANGED = 100.0  # the least change in a curvature that the weights follow


class _SmoothHalf:
    """Minimizing over x: by a cached factorization if f is quadratic, and otherwise by Newton steps from the last x."""

    def __init__(self, problem: Composite, start: Point, settings: AdmmSettings) -> None:
        weights = variable_weights(problem, start.x[: problem.n], settings)
        self.weights = np.ones(problem.n) if weights is None else weights
        self._problem, self._settings = problem, settings
        self.domain = DomainBarrier(problem.smooth_program(), start)
        self._ridge = Ridge(problem) if problem.quadratic else None

    def argmin(self, x: Vector, centre: Vector, rho: Vector, last: Point) -> Generator[Point, None, Vector]:
        if self._ridge:
            return self._ridge.solve(centre, rho)
        return (yield from minimize(partial(ProximalAt, centre=centre, rho=rho), x, self.domain, last))

    def update_rho(self, rule: RhoRule, c: float, x: Vector, z: Vector, y: Vector) -> None:
        """Let the rule move ρ. Between its epochs, the weights follow a curvature that has changed much."""
        root, before = np.sqrt(self.weights), rule.rho
        factor = rule.update(c, root * z, y / (root * rule.rho))
        if rule.epoch_ended and self._ridge and 1 / 2 < factor < 2:  # not worth a factorization
            rule.rho = before
        if rule.epoch_ended and not self._ridge:
            weights = variable_weights(self._problem, x, self._settings)
            weights = np.ones(len(x)) if weights is None else weights
            if largest(np.log(weights / self.weights)) > np.log(_CHANGED):
                self.weights = weights
                rule.begin_again()

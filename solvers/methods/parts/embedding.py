"""Newton directions for the homogeneous embedding of a conic Program. Andersen and Ye (1999).

With y = (ν, λ), C = (A; G) and d = (b, h), the embedding asks for s in K, λ in K* and τ, κ ≥ 0 with

    Px + Cᵀy + qτ = 0,     Cx + s − dτ = 0,     κ + qᵀx + dᵀy + xᵀPx/τ = 0.

It is linearized at τ = 1, for the unknowns (ex, ey) = (dx, dy) − dτ·(x, y). That leaves only residuals in the
system, and no q or d, so the directions stay accurate to the end. With ds = c − W²dλ and η the reduction:

    P ex + Cᵀey   + r_dual·dτ       = −η r_dual
    C ex − W²ey   + (r_pri − 2s)·dτ = −η r_pri − c
    −r_dualᵀex + r_priᵀey + gap·dτ  = η·gap + λᵀc + (the change asked of τκ),      gap = sᵀλ + κ
"""

from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import TINY, Vector, norm
from solvers.numerics.kkt import RUINED
from solvers.numerics.line_search import backtrack
from solvers.numerics.refinement import refine
from solvers.numerics.schur import System
from solvers.problems.program import Program

_TOLERABLE = 1e-3  # a direction's error, beside the residuals that it is to reduce: less than a step leaves anyway


class Target(NamedTuple):
    """To first order, a full step takes the share ``reduction`` off the residuals, and gives s ∘ λ and τκ these values.

    A ``product`` of None is 0.
    """

    reduction: float
    product: Vector | None
    kappa_product: float


class Direction(NamedTuple):
    """``x`` is ex: the share dτ·x drops out again when the new point is divided by its τ.

    ``longest`` are the steps to the boundary, for (x, s) and for y. ``system`` is c, the right side and ey.
    """

    x: Vector
    y: Vector
    s: Vector
    tau: float
    kappa: float
    longest: tuple[float, float]
    target: Target
    system: tuple[Vector, tuple[Vector, Vector, float], Vector]


class NewtonSystem:
    """One factorization, then one solve for each direction.

    Only in a linear program do the primal and the dual residual each depend on its own variables, so that the two can
    take steps of different lengths.
    """

    def __init__(self, program: Program, kkt: System) -> None:
        self._program, self._kkt, self._p = program, kkt, program.p
        self._separate_steps = program.quadratic.linear and program.cone.polyhedral
        self._trusting = program.cone.polyhedral  # in the factors, until a direction has needed refining

    def linearize(self, x: Vector, y: Vector, s: Vector, kappa: float) -> None:
        program = self._program
        self._x, self._y, self._lam, self._s, self._kappa = x, y, y[program.p :], s, kappa
        self.W = program.cone.scaling(s, self._lam)
        self.gap = float(s.dot(self._lam)) + kappa
        self._r_pri, self._r_dual = program.residuals(x, s, y)
        self._error = _TOLERABLE * max(min(norm(self._r_dual), norm(self._r_pri)), _TOLERABLE * self.gap / (1 + len(s)))
        self._weight = max(1 / (1 + norm(x) + norm(y)), TINY)  # puts the last equation's residual beside the others
        self._tau_column = self._r_pri.copy()
        self._tau_column[self._p :] -= 2 * s
        self._kkt.fit_regularization_to(x, y)
        self._kkt.factor(self.W.squared)
        self._solve_for_tau()

    def _solve_for_tau(self) -> None:
        error = np.inf if self._trusting else RUINED * norm(self._tau_column)
        self._tau_x, self._tau_y = self._kkt.solve(-self._r_dual, -self._tau_column, error)
        self._pivot = self.gap + self._last_row(self._tau_x, self._tau_y)

    def direction(self, target: Target) -> Direction:
        """As the factors give it, which is good enough to judge it by. One to step along must be ``refined``."""
        reduction, product, kappa_product = target
        c = -self._s if product is None else self.W.slack_for(product) - self._s
        ry = -reduction * self._r_pri
        ry[self._p :] -= c
        rhs = -reduction * self._r_dual, ry, reduction * self.gap + self._lam.dot(c) + kappa_product - self._kappa
        return self._completed(target, c, rhs, *self._solve(*rhs))

    def _completed(
        self, target: Target, c: Vector, rhs: tuple[Vector, Vector, float], ex: Vector, ey: Vector, dtau: float
    ) -> Direction:
        p, cone = self._p, self._program.cone
        dy, dkappa = ey + dtau * self._y, target.kappa_product - self._kappa * (1 + dtau)
        ds = self.W.slack_step(
            c, dy[p:], lambda: dtau * self._s - (self._program.C @ ex + (target.reduction + dtau) * self._r_pri)[p:]
        )
        scalars = 1 / max(-dtau, -dkappa / self._kappa, TINY)
        primal = min(scalars, cone.longest_step(self._s, ds))
        dual = min(scalars, cone.dual.longest_step(self._lam, dy[p:]))
        longest = (primal, dual) if self._separate_steps else (min(primal, dual),) * 2
        return Direction(ex, dy, ds, dtau, dkappa, longest, target, (c, rhs, ey))

    def pair_after(self, d: Direction, primal: float, dual: float) -> tuple[Vector, Vector, float]:
        """s, λ and τκ after steps of these lengths."""
        kappa_product = (1 + primal * d.tau) * (self._kappa + dual * d.kappa)
        return self._s + primal * d.s, self._lam + dual * d.y[self._p :], kappa_product

    def gap_share_after(self, predictor: Direction) -> float:
        """The share of the gap that is left after the longest steps, of at most 1, along a pure Newton direction."""
        primal, dual = min(1.0, predictor.longest[0]), min(1.0, predictor.longest[1])
        if primal == dual and self._program.quadratic.linear:  # curvature would add a term in the step's square
            return 1 - primal
        s, lam, kappa_product = self.pair_after(predictor, primal, dual)
        return min(1.0, abs(s.dot(lam) + kappa_product) / self.gap)

    def steps_inside(self, d: Direction, fraction: float) -> tuple[float, float]:
        """That share of the longest steps, at most 1; less if round-off would put a cone's point on its boundary."""
        cone, primal, dual = self._program.cone, min(1.0, fraction * d.longest[0]), min(1.0, fraction * d.longest[1])
        if cone.polyhedral:
            return primal, dual

        def inside(step: float) -> bool:
            further = step * (1 + (1 - fraction) / 2)
            s, lam, _ = self.pair_after(d, further, further)
            return cone.contains(s) and cone.dual.contains(lam)

        return (backtrack(inside, 0.8, primal).step,) * 2

    def moved(self, d: Direction, primal: float, dual: float) -> tuple[Vector, Vector, Vector, float]:
        """The next x, y, s and κ, divided by τ. Unequal steps give each side its own τ. Xu, Hung and Ye (1996)."""
        primal_tau, dual_tau = 1 + primal * d.tau, 1 + dual * d.tau
        x, s = self._x + primal / primal_tau * d.x, (self._s + primal * d.s) / primal_tau
        step, tau = (dual, dual_tau) if primal_tau < dual_tau else (primal, primal_tau)
        return x, (self._y + dual * d.y) / dual_tau, s, (self._kappa + step * d.kappa) / tau

    def _last_row(self, ex: Vector, ey: Vector) -> float:
        return float(self._r_pri.dot(ey)) - float(self._r_dual.dot(ex))

    def _solve(self, rx: Vector, ry: Vector, r_tau: float) -> tuple[Vector, Vector, float]:
        ex, ey = self._kkt.solve(rx, ry, np.inf)
        dtau = (r_tau - self._last_row(ex, ey)) / self._pivot
        ex += dtau * self._tau_x
        ey += dtau * self._tau_y
        return ex, ey, dtau

    def _times(self, ex: Vector, ey: Vector, dtau: float) -> tuple[Vector, Vector, float]:
        program, f = self._program, self._program.quadratic
        top, middle = program.times_Ct(ey) + dtau * self._r_dual, program.times_C(ex) + dtau * self._tau_column
        middle[self._p :] -= self.W.squared_times(ey[self._p :])
        return top if f.linear else top + f.times(ex), middle, self._last_row(ex, ey) + self.gap * dtau

    def refined(self, d: Direction) -> Direction:
        """All three equations are refined together: on an infeasible problem the first two alone are singular."""
        n, (c, rhs, ey) = self._program.n, d.system
        top, middle, last = self._times(d.x, ey, d.tau)
        residual = self._weighed(_joined((rhs[0] - top, rhs[1] - middle, rhs[2] - last)), 1)
        if not (size := norm(residual)) > self._error:
            return d
        trusted, self._trusting = self._trusting, False
        if trusted and size > RUINED * norm(self._tau_column):
            self._solve_for_tau()
            return self.refined(self.direction(d.target))

        def times(e: Vector) -> Vector:
            return self._weighed(_joined(self._times(e[:n], e[n:-1], e[-1])), 1)

        def solve(r: Vector) -> Vector:
            r = self._weighed(r.copy(), -1)
            return _joined(self._solve(r[:n], r[n:-1], r[-1]))

        e = refine(times, solve, _joined((d.x, ey, d.tau)), residual, self._error, patience=6)
        return self._completed(d.target, c, rhs, e[:n], e[n:-1], e[-1])

    def _weighed(self, residual: Vector, power: int) -> Vector:
        """The residual in units where ``_error`` is tolerable in every row; with power −1, the way back.

        An error in a cone's rows ends up in s ∘ λ, where it counts as W⁻¹ times itself, beside √μ.
        """
        residual[-1] *= self._weight**power
        cone = self._program.cone
        if rows := cone.size - cone.curved_rows.start:
            scale = self._error / (_TOLERABLE * (self.gap / cone.degree) ** 0.5)
            residual[-1 - rows : -1] = scale**power * self.W.times(residual[-1 - cone.size : -1], -power)[-rows:]
        return residual


def _joined(parts: tuple[Vector, Vector, float]) -> Vector:
    return np.concatenate([parts[0], parts[1], [parts[2]]])

"""ADMM on a conic Program, splitting the linear algebra from the cone.

Stellato, Banjac, Goulart, Bemporad and Boyd (2020), algorithm 1, and Garstka, Cannon and Goulart (2021). The
constraints are Cx + s = d with s = 0 on the equalities and s in K on the rest, and u = y/ρ are the scaled multipliers.
On an infeasible or unbounded problem the steps tend to a certificate, which the driver looks out for.
"""

from collections.abc import Iterator

import numpy as np

from solvers.methods.admm.rho import EQUALITY_FACTOR, NO_MOVE, PLAIN_ITERATIONS, RhoRule, balanced_by_size, reweighted
from solvers.methods.admm.settings import AdmmSettings
from solvers.methods.parts.starts import first_point
from solvers.numerics.anderson import Anderson
from solvers.numerics.arrays import Vector, norm
from solvers.numerics.kkt import KKT
from solvers.problems.program import Program
from solvers.runs.point import Point, classical_if


def conic_admm(program: Program, start: Point, settings: AdmmSettings) -> Iterator[Point]:
    p, alpha, penalty = program.p, settings.relaxation, _penalty(program, start, settings)
    yield (first := first_point(program, start, {"rho": penalty.rule.rho}))
    x, s, u = first.x, np.concatenate([np.zeros(p), first.s]), first.y / penalty.rho
    while True:
        # 1. Minimize f(x̃) + (σ/2)‖x̃ − x‖² + (ρ/2)‖Cx̃ + s − d + u‖² over x̃. The residual is Cx̃ + s − d there.
        x_new, residual = penalty.minimize_over_x(x, s, u)
        # 2. Over-relax: x ← αx̃ + (1 − α)x, and v = u + α(Cx̃ − d) − (1 − α)s. With the paper's z = d − s,
        #    d + v is the argument of its projection, αz̃ + (1 − α)z + y/ρ.
        x, v = x + alpha * (x_new - x), u - s + alpha * residual
        x, v = penalty.accelerated(x, v)  # the same, except with semidefinite, exponential or power cones
        # 3. s ← Π_K(−v), and 4. u ← v + s. By Moreau's decomposition, that u is the projection of v onto K*.
        u_new = np.concatenate([v[:p], program.cone.dual.project(v[p:])])
        s_new = u_new - v
        # The classical stopping rule, on the primal and the dual residual.
        primal, dual = norm(u_new - u), norm(program.times_Ct(penalty.rho * (s_new - s)))
        done = max(primal, dual) <= settings.epsilon and _x_settled(program, x, x_new, settings)
        s, u, y = s_new, u_new, penalty.rho * u_new
        yield Point(x, s[p:], y[p:], y[:p], {"rho": penalty.rule.rho, "c": primal, "dual": dual}, classical_if(done))
        rho_changed = penalty.update(primal, s[p:], y[p:], v[p:])
        if rho_changed:
            u = y / penalty.rho


def _x_settled(program: Program, x: Vector, x_new: Vector, settings: AdmmSettings) -> bool:
    """Over-relaxation leaves a dual residual of its own, which is the only one where no constraint moves with x."""
    return norm(program.quadratic.P @ (x - x_new)) <= settings.epsilon


_SIGMA = 1e-7  # the weight of a proximal term ½‖x − xᵏ‖², for a singular P
_LARGEST_EQUALITY_FACTOR = 1e5  # beyond this, solves that are not refined lose too many digits
_HUGE_RHO = 1e3  # from which they can make ADMM diverge


class _Penalty:
    """``rho`` for each row, and the factorization that goes with it. ``rule`` moves the ρ that all rows share."""

    def __init__(self, program: Program, start: Point, settings: AdmmSettings) -> None:
        self._program, self._accelerated = program, settings.accelerated
        self.rule = RhoRule(settings, start, epoch_growth=0.03)
        self._kkt = KKT(program.quadratic.P, program.C, program.cone)
        self._equality_factor = EQUALITY_FACTOR
        self._cone_factors, self._states = np.ones(program.cone.count), np.zeros(program.cone.count)
        self._factored, self._early_c, self._unstable = False, 0.0, False
        self._set_rho()

    def minimize_over_x(self, x: Vector, s: Vector, u: Vector) -> tuple[Vector, Vector]:
        """One quasi-definite system, whose second half gives the residual."""
        program, p = self._program, self._program.p
        if not self._factored:
            self._kkt.factor(program.cone.diagonal_weights(1 / self.rho[p:]), 1 / self.rho[:p], _SIGMA)
            self._factored = True
        error = None if self._unstable else np.inf  # ∞ trusts the factors
        x_new, y_new = self._kkt.solve(_SIGMA * x - program.quadratic.q, program.d - s - u, error)
        return x_new, y_new / self.rho - u

    def accelerated(self, x: Vector, v: Vector) -> tuple[Vector, Vector]:
        return x, v

    def update(self, c: float, s: Vector, lam: Vector, v: Vector) -> bool:
        """Whether ρ was set anew, so that u must be rescaled."""
        if self.rule.count < PLAIN_ITERATIONS:
            self._early_c = max(self._early_c, c)
        elif c > 10 * self._early_c and self.rule.rho > _HUGE_RHO:
            self._unstable = True
        if self.rule.update(c, s, lam / self.rule.rho) == 1 and not self.rule.epoch_ended:
            return False
        if self._accelerated:
            before, self._states = self._states, self._program.cone.activity(v)
            if self.rule.count >= PLAIN_ITERATIONS:
                self._equality_factor = min(3 * self._equality_factor, _LARGEST_EQUALITY_FACTOR)
                self._cone_factors = reweighted(self._cone_factors, before, self._states)
        self._set_rho()
        return True

    def _set_rho(self) -> None:
        factors = np.full(self._program.p, self._equality_factor), self._program.cone.spread(self._cone_factors)
        self.rho, self._factored = self.rule.rho * np.concatenate(factors), False


class _ExtrapolatingPenalty(_Penalty):
    """For cones whose projection is so costly that a long run gains by extrapolating from its last steps.

    That needs ρ to stay for longer, so the epochs grow faster. It also moves the iterates in leaps, so ρ goes by the
    sizes of s and λ, and not by how far they have moved.
    """

    def __init__(self, program: Program, start: Point, settings: AdmmSettings) -> None:
        super().__init__(program, start, settings)
        self.rule = RhoRule(settings, start, epoch_growth=0.2)
        self._anderson: Anderson | None = None

    def accelerated(self, x: Vector, v: Vector) -> tuple[Vector, Vector]:
        if not self._anderson:
            return x, v
        z = self._anderson.next_point(np.concatenate([x, v]), extrapolate=not self.rule.epoch_ends_next)
        return z[: len(x)], z[len(x) :]

    def update(self, c: float, s: Vector, lam: Vector, v: Vector) -> bool:
        cone, u, by_size = self._program.cone, lam / self.rule.rho, None
        if self.rule.epoch_ends_next:
            roots = np.sqrt(cone.spread(self._cone_factors))
            by_size = (norm(u / roots) + NO_MOVE) / (norm(s * roots) + NO_MOVE)
        self.rule.update(c, s, u, by_size)
        if not self.rule.epoch_ended:
            return False
        if long := self.rule.count >= PLAIN_ITERATIONS:
            sizes = (np.sqrt(np.bincount(cone.owner, each**2)) for each in (s, lam / self.rule.rho))
            self._cone_factors = balanced_by_size(self._cone_factors, *sizes)
        self._set_rho()
        metric = np.sqrt(np.concatenate([np.full(self._program.n, _SIGMA), self.rho]))
        self._anderson = Anderson(metric) if long else None
        return True


def _penalty(program: Program, start: Point, settings: AdmmSettings) -> _Penalty:
    extrapolating = settings.accelerated and not program.cone.closed_form
    return (_ExtrapolatingPenalty if extrapolating else _Penalty)(program, start, settings)

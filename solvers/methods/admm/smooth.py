"""ADMM on a smooth convex f under any constraints. Boyd, Parikh, Chu, Peleato and Eckstein (2011), section 5.

The constraints are c(x) + s = 0, with s = 0 on the equalities and s in K on the rest, and u = y/ρ are the scaled
multipliers. With its slack held, a curved constraint's penalty would not be convex; so that slack is minimized
together with x, as in the method of multipliers.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from solvers.methods.admm.newton_steps import PenalizedAt, fade, minimize
from solvers.methods.admm.rho import EQUALITY_FACTOR, PLAIN_ITERATIONS, RhoRule, reweighted
from solvers.methods.admm.settings import AdmmSettings
from solvers.methods.parts.domain import DomainBarrier
from solvers.methods.parts.starts import first_point
from solvers.numerics.arrays import EPSILON, Vector, largest, norm
from solvers.problems.program import Program
from solvers.runs.point import Point, classical_if


def smooth_admm(program: Program, start: Point, settings: AdmmSettings) -> Iterator[Point]:
    p, penalty = program.p, _Penalty(program, start, settings)
    domain = DomainBarrier(program, start)
    held = np.ones(p + program.m)  # 1 where the slack is held during step 1
    held[p : p + len(program.curved)] = 0.0
    alpha = 1 + (settings.relaxation - 1) * held
    yield (point := first_point(program, start, {"rho": penalty.rule.rho}))
    x, s = point.x, np.concatenate([np.zeros(p), point.s])
    while True:
        rho = penalty.rho_at(point)
        u = point.y / rho
        # 1. Minimize f(x) + (ρ/2)‖c(x) + s + u‖² over x, by Newton steps from the last x.
        x = yield from minimize(partial(PenalizedAt, offset=held * s + u, rho=rho), x, domain, point)
        # 2. Over-relax.
        v = u - s + alpha * (program.constraints(x) + s)
        # 3. Minimize over s, and 4. update u: u and −s are the parts of v inside K* and inside −K.
        u_new = np.concatenate([v[:p], program.cone.dual.project(v[p:])])
        s_new = u_new - v
        # The primal and dual residuals, and the classical stopping rule.
        c, dual = norm(u_new - u), norm(program.adjoint(x, held * rho * (s_new - s)))
        fade(domain, rho.dot((u_new - u) ** 2 + (held * (s_new - s)) ** 2))  # if x has jammed at a domain's edge
        s, y, done = s_new, rho * u_new, max(c, dual) <= settings.epsilon
        info = {"rho": penalty.rule.rho, "c": c, "dual": dual, **domain.info}
        point = Point(x, s[p:], y[p:], y[:p], info, classical_if(done))
        yield point
        penalty.update(c, point, v[p:])


_NOISE = 1e-3  # of tol: what one multiplier's round-off may be, since that of all adds up in r_dual
_LARGEST_EQUALITY_FACTOR = 1e8  # ρ times it still leaves Newton's step a few digits


class _Penalty:
    """A ρ for each row. ``rule`` moves the ρ that all rows share."""

    def __init__(self, program: Program, start: Point, settings: AdmmSettings) -> None:
        self._program, self._settings = program, settings
        self.rule = RhoRule(settings, start, epoch_growth=0.03)
        self._equality_factor, self._violation = EQUALITY_FACTOR, np.inf
        self._factors, self._states = np.ones(program.cone.count), np.zeros(program.cone.count)

    def rho_at(self, point: Point) -> Vector:
        """A constraint's round-off comes back ρ times larger in its multiplier, which limits the balanced rule."""
        program, settings = self._program, self._settings
        factors = np.full(program.p, self._equality_factor), program.cone.spread(self._factors)
        rho = self.rule.rho * np.concatenate(factors)
        if settings.rho_rule != "balanced" or not point.y.any():
            return rho
        round_off = EPSILON * (abs(program.jacobian(point.x)) @ np.abs(point.x))
        round_off[program.p :] = program.cone.max_per_cone(round_off[program.p :])
        return np.minimum(rho, np.maximum(settings.rho, _NOISE * settings.tol * largest(point.y) / round_off))

    def update(self, c: float, point: Point, v: Vector) -> None:
        """The rule sees only the inequalities. The equalities' ρ grows unless an epoch cuts their violation tenfold."""
        self.rule.update(c, point.s, point.lam / self.rule.rho)
        if self._settings.accelerated and self.rule.epoch_ended:
            before, self._states = self._states, self._program.cone.activity(v)
            earlier, self._violation = self._violation, norm(self._program.A @ point.x - self._program.b)
            if self.rule.count >= PLAIN_ITERATIONS:
                if self._violation > earlier / 10:
                    self._equality_factor = min(10 * self._equality_factor, _LARGEST_EQUALITY_FACTOR)
                self._factors = reweighted(self._factors, before, self._states)

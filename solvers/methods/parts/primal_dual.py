"""Newton steps on the perturbed optimality conditions for the primal-dual method, and the safeguards around them."""

from dataclasses import replace

import numpy as np

from solvers.methods.parts.domain import DomainBarrier
from solvers.methods.parts.starts import interior_start
from solvers.numerics.arrays import ROUNDING, Vector, norm
from solvers.numerics.line_search import Search
from solvers.problems.program import Program
from solvers.runs.method import NoProgress
from solvers.runs.point import Point

_SHORT = 0.15  # a step: one that was halved three times, where the textbook's examples halve once or twice
_FAR_AHEAD = 1e-6  # a residual beside the mean product sᵢλᵢ. Multipliers of its inverse still leave r_dual ten digits
_SLIGHT = 1e-2  # a share of a promised change, as the textbook's τ is
_DAMPING = 1e-6  # times ‖r_dual‖/‖x‖ on the diagonal, which limits a step to a million times the size of x
_NEARLY = 1e-6  # a residual, or a rise in the merit function, that shows no trouble in a problem of unit size
_LARGEST_SHIFT = 1e4  # of a restart, which allows nine of them


class PrimalDualSystem:
    """r_t = (r_dual, r_cent, r_pri) = 0, linearized at the point of the last ``search_direction``.

    Rounding would swamp a tiny −g(x), so the slacks of affine rows follow their own step. Those of curved rows are
    tied to s = −g(x) if they were at the start.
    """

    def __init__(self, program: Program, start: Point) -> None:
        self._program, self._kkt = program, program.kkt(start.x, np.ones(program.m))
        self._stated, self._domain = program, DomainBarrier(program, start)
        self._last_direction = np.zeros(program.n)
        self.first_point = first = interior_start(program, start, self._kkt)
        self._exact_slacks = len(program.curved) if np.array_equal(first.s, -program.g(first.x)) else 0
        self._last_step, self._restart_shift = first.info.get("step", 1.0), 1.0
        self._use_merit_function = self._last_step < _SHORT and not program.conic  # ‖r_t‖ has proved a poor guide

    def eased(self, gamma: float) -> float:
        """γ, lowered after a short step in a curved cone: a still smaller gap would jam the point at its boundary."""
        if not self._program.cone.polyhedral and self._last_step < 0.5:
            return min(gamma, max(0.1, 5 * self._last_step))
        return gamma

    def gap_to_reduce(self, eta: float, point: Point, r_pri: Vector, r_dual: Vector) -> float:
        """η itself, unless smooth functions hold the residuals back: a gap that ran far ahead of them would jam x.

        Free slacks hide part of the gap on curved rows. The dual residual is worth about its product with a step.
        """
        if self._stated.conic:
            return eta
        count, p = len(self._program.curved), self._program.p
        hidden = point.lam[:count].dot(np.abs(r_pri[p : p + count]))
        worth = abs(r_dual.dot(self._last_direction))
        if self._last_step >= _SHORT / 2:  # x is still moving, so only a gap that is far ahead is held back
            worth = _SLIGHT * self._last_step * worth
        return float(max(eta + hidden, worth))

    def search_direction(self, point: Point, t: float, r_pri: Vector, r_dual: Vector) -> Point:
        """(Δx, Δs, Δλ, Δν), with r_cent = s ∘ λ − e/t."""
        if self._domain.weight:
            if self._stated.m:
                self._domain.set_weight(min(1 / t, self._domain.first_weight), lagging=True)
            self._program = self._domain.program
            r_pri, r_dual = self._program.residuals(point.x, point.s, point.y)
        program, p, x = self._program, self._program.p, point.x
        self._point, self._t, self._left_domain = point, t, False
        self._W = W = program.cone.scaling(point.s, point.lam)
        r_cent, r_pri = self._r_cent(point), self._to_remove(r_pri, point)
        ds = W.slack_for(-r_cent)
        self._kkt = program.kkt(x, point.lam, self._kkt)
        # A smooth function's Hessian may vanish at a point, as that of x⁴ does.
        self._kkt.factor(W.squared, shift=0.0 if program.conic else _DAMPING * norm(r_dual) / (1 + norm(x)))
        dx, dy = self._kkt.solve(-r_dual, -r_pri - np.concatenate([np.zeros(p), ds]))
        ds = W.slack_step(ds, dy[p:], lambda: (-r_pri - program.jacobian(x) @ dx)[p:])
        self._direction = Point(dx, ds, dy[p:], dy[:p])
        self._residual = norm(np.concatenate([r_pri, r_dual, r_cent]))
        self._round_off = ROUNDING * (norm(x) + norm(point.y) + norm(point.s))
        return self._direction

    def _to_remove(self, r_pri: Vector, point: Point) -> Vector:
        """r_pri, unless the slacks' part of it is far ahead of the gap on a smooth problem, whose steps are shorter.

        If two constraints leave no room between them, their slacks shrink with it, and their multipliers grow.
        """
        program, p = self._stated, self._stated.p
        if program.conic or not norm(r_pri[p:]) < _FAR_AHEAD * point.s.dot(point.lam) / (program.m or 1):
            return r_pri
        return np.concatenate([r_pri[:p], np.zeros(program.m)])

    def residual_falls(self, step: float, factor: float) -> bool:
        """Whether the step keeps s inside the cone, and brings ‖r_t‖ down to that factor of what it is."""
        program, trial = self._program, self._moved(step)
        if not program.defined_at(trial.x):
            self._left_domain = True
            return False
        if not program.cone.contains(trial.s):
            return False
        if self._use_merit_function and (verdict := self._merit_falls(trial, step)) is not None:
            return verdict
        residual = norm(np.concatenate([*program.residuals(trial.x, trial.s, trial.y), self._r_cent(trial)]))
        return residual <= factor * self._residual + self._round_off

    def _merit_falls(self, trial: Point, step: float) -> bool | None:
        """Armijo's rule on f + φ/t + Σ wᵢ|r_priᵢ|, which unlike ‖r_t‖ does not depend on the units of the rows.

        None if it neither falls nor clearly rises, as happens for good steps near the optimum.
        """
        program, point, d, p = self._program, self._point, self._direction, self._program.p
        weights = 2 * np.maximum(np.abs(point.y), np.abs(point.y + d.y))
        weights[p:] = program.cone.max_per_cone(weights[p:])

        def violation(point: Point) -> float:
            return weights.dot(np.abs(program.constraints(point.x) + np.concatenate([np.zeros(p), point.s])))

        def merit(point: Point) -> float:
            return program.f.value(point.x) + program.cone.barrier(point.s) / self._t + violation(point)

        slope = (
            program.f.gradient(point.x).dot(d.x)
            - program.cone.barrier_dual(point.s).dot(d.s) / self._t
            - violation(point)
        )
        here, there = merit(point), merit(trial)
        if there - here <= _SLIGHT * step * slope and slope < 0:
            return True
        if there - here > _SLIGHT * step * abs(slope) + _NEARLY * (1 + abs(here)):
            return False
        return None

    def accept(self, search: Search) -> Point:
        """The point that the line search reached."""
        if not (self._domain.weight and self._stated.m):
            self._domain.follow(self._point.x, self._direction.x, search.step)
        point = self._moved(search.step)
        point.info = {**search._asdict(), "t": self._t, **self._domain.info}
        jammed = not search.step or max(search.step, self._last_step) < _SHORT
        self._last_step, self._last_direction = search.step, self._direction.x
        if search.step < _SHORT and not self._program.conic and not self._use_merit_function:
            self._use_merit_function = True
        elif jammed and not self._left_domain and (restarted := self._off_the_boundary(point)):
            return restarted
        elif not search.step:
            raise NoProgress("The line search found no step that lowers the residual.")
        return point

    def _off_the_boundary(self, point: Point) -> Point | None:
        """A point that has met a curved boundary long before the optimum can only creep along it.

        That shows as residuals far above the gap. Then s and λ move back inside, further each time, and the slacks are
        freed so that x can cut across the boundary.
        """
        program, cone = self._program, self._program.cone
        r_pri, r_dual = map(norm, program.residuals(point.x, point.s, point.y))
        if (cone.polyhedral and not program.curved) or self._restart_shift > _LARGEST_SHIFT:
            return None
        if max(r_pri, r_dual) < max(point.s.dot(point.lam) / cone.degree, _NEARLY):
            return None
        s, lam = (
            v + self._restart_shift * max(1.0, size) * cone.unit for v, size in ((point.s, r_pri), (point.lam, r_dual))
        )
        self._exact_slacks, self._restart_shift, self._last_step = 0, 3 * self._restart_shift, 1.0
        return replace(point, s=s, lam=lam)

    def _r_cent(self, point: Point) -> Vector:
        return self._W.product(point.s, point.lam) - self._program.cone.unit / self._t

    def _moved(self, step: float) -> Point:
        point, d = self._point, self._direction
        x, s = point.x + step * d.x, point.s + step * d.s
        for i in range(self._exact_slacks):
            s[i] = -self._program.curved[i].value(x)
        return Point(x, s, point.lam + step * d.lam, point.nu + step * d.nu)

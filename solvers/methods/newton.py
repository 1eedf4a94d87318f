"""Newton's method, from a feasible or an infeasible start. Boyd and Vandenberghe (2004), sections 9.5, 10.2, 10.3."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.methods.parts import refusals
from solvers.methods.parts.descent import SEARCH_REPORTS
from solvers.methods.parts.domain import DomainBarrier
from solvers.numerics.arrays import Vector, largest, norm
from solvers.numerics.line_search import Search, armijo, change_along
from solvers.problems.convexity import extreme_eigenvalues
from solvers.problems.program import Program
from solvers.runs.method import Method, NoProgress
from solvers.runs.point import Point, classical_if
from solvers.runs.settings import ScaledSettings, armijo_share, setting, shrink_factor


def newton(stated: Program, start: Point, settings: NewtonSettings) -> Iterator[Point]:
    x, nu, kkt = start.x, start.nu if start.warm else np.zeros(stated.p), None
    barrier = DomainBarrier(stated, start)
    searches = _LineSearches(settings, barrier)
    yield Point(x, nu=nu)
    while True:
        program = barrier.program  # the stated one, unless x has jammed at the edge of f's domain
        # 1. The Newton step and decrement.
        r_pri, r_dual = program.residuals(x, start.s, nu)
        kkt = program.kkt(x, start.lam, kkt)
        kkt.factor(program.cone.diagonal_weights(1.0), shift=_shift(program, x))
        dx, dnu = kkt.solve(-r_dual, -r_pri)
        squared_decrement = abs(dx.dot(program.f.hessian(x) @ dx))
        # 2. The line search.
        feasible = largest(r_pri) <= _FEASIBLE * (100 + largest(program.b) + largest(x))
        if feasible or searches.residual_misleads:  # the objective must fall, and ν is whatever the system says
            nu = nu + dnu
            search = searches.on_objective(x, dx, nu, feasible)
        else:  # the residual must fall
            search = searches.on_residual(x, dx, nu, dnu)
            nu = nu + (search.step or 1.0) * dnu
        # 3. The update.
        barrier.follow(x, dx, search.step)
        x = x + search.step * dx
        info = {**search._asdict(), "decrement": squared_decrement**0.5, **barrier.info}
        yield Point(x, nu=nu, info=info, marks=classical_if(feasible and squared_decrement / 2 <= settings.epsilon))
        if not search.step:
            raise NoProgress("No step along the Newton direction makes progress.")


@dataclass(frozen=True, kw_only=True)
class NewtonSettings(ScaledSettings):
    alpha: float = armijo_share(0.1)
    beta: float = shrink_factor(0.5)
    epsilon: float = setting(
        1e-8, "ε", "The classical rule stops when half the squared decrement is below this.", advanced=True
    )


_FEASIBLE = 1e-12  # a violation, beside the problem's numbers, that a full step may leave by round-off
_SHORT, _MOST_SHORT = 0.25, 12  # a step, and how many such the textbook's rule is given to find a feasible point


class _LineSearches:
    def __init__(self, settings: NewtonSettings, barrier: DomainBarrier) -> None:
        self._armijo, self._barrier = partial(armijo, alpha=settings.alpha, beta=settings.beta), barrier
        self._short_steps = 0

    @property
    def residual_misleads(self) -> bool:
        """Its norm depends on the units, and near an edge it rises along the very steps that are needed."""
        return self._short_steps > _MOST_SHORT or self._barrier.weight > 0

    def on_objective(self, x: Vector, dx: Vector, nu: Vector, feasible: bool) -> Search:
        """On the constraints, the term νᵀ(Ax − b) is 0, and takes out their round-off.

        Off them, the term is the penalty 2|ν|ᵀ|Ax − b|, which falls in proportion to the step.
        """
        program = self._barrier.program
        f, terms = program.f, program.value_terms(x)
        if feasible:
            forces = program.times_Ct(nu)
            change = change_along(
                lambda z: f.value(z) + forces.dot(z - x), x, dx, lambda z: f.gradient(z) + forces, terms
            )
            return self._armijo(change, (f.gradient(x) + forces).dot(dx))
        penalty = 2 * np.abs(nu).dot(np.abs(program.constraints(x)))
        change = change_along(f.value, x, dx, f.gradient, terms)
        return self._armijo(lambda step: change(step) - step * penalty, f.gradient(x).dot(dx) - penalty)

    def on_residual(self, x: Vector, dx: Vector, nu: Vector, dnu: Vector) -> Search:
        z, dz = np.concatenate([x, nu]), np.concatenate([dx, dnu])
        search = self._armijo(change_along(self._residual_norm, z, dz), -self._residual_norm(z))
        if search.step < _SHORT:
            self._short_steps += 1
        return search

    def _residual_norm(self, z: Vector) -> float:
        program = self._barrier.program
        x, nu = z[: program.n], z[program.n :]
        return norm(np.concatenate(program.residuals(x, np.zeros(0), nu))) if program.defined_at(x) else np.inf


def _shift(program: Program, x: Vector) -> float:
    """What to add to an indefinite Hessian's diagonal for the step to go downhill."""
    return 0.0 if program.convex else max(0.0, -2 * extreme_eigenvalues(program.f.hessian(x))[0])


METHOD = Method(
    "newton",
    "Newton's method",
    newton,
    NewtonSettings,
    refusal=refusals.unless_equalities_only,
    reports={**SEARCH_REPORTS, "decrement": "Newton decrement"},
    rule=lambda program, settings: (
        r"\nabla^2 f\,\Delta x + A^T w = -\nabla f,\quad A\,\Delta x = b - Ax"
        if program.p
        else r"\Delta x = -(\nabla^2 f)^{-1}\nabla f",
        r"x \leftarrow x + <step>\,\Delta x",
    ),
)

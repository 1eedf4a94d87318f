"""Newton's method, from a feasible or an infeasible start. Boyd and Vandenberghe (2004), sections 9.5, 10.2, 10.3."""

from __future__ import annotations

from collections.abc import Callable, Iterator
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


def newton(program: Program, start: Point, settings: NewtonSettings) -> Iterator[Point]:
    x, nu, kkt = start.x, start.nu if start.warm else np.zeros(program.p), None
    domain, short_steps = DomainBarrier(program, start), 0
    yield Point(x, nu=nu)
    while True:
        program = domain.program  # as it was stated, unless x has jammed at the edge of f's domain
        r_pri, r_dual = program.residuals(x, start.s, nu)
        kkt = program.kkt(x, start.lam, kkt)
        kkt.factor(program.cone.diagonal_weights(1.0), shift=_shift(program, x))
        dx, dnu = kkt.solve(-r_dual, -r_pri)
        squared_decrement = abs(dx.dot(program.f.hessian(x) @ dx))
        slope = (r_dual + program.Ct @ dnu).dot(dx)
        feasible = largest(r_pri) <= 1e-12 * (100 + largest(program.b) + largest(x))
        if feasible:  # the objective must fall, and ν is whatever the system says
            search = armijo(_objective_change(program, x, nu + dnu, dx), slope, settings.alpha, settings.beta)
            nu = nu + dnu
        elif domain.weight or short_steps > 12:  # near an edge the residual is a poor guide
            search = _search_by_penalty(program, x, nu + dnu, dx, settings)
            nu = nu + dnu
        else:  # the residual must fall
            size, z, dz = partial(_residual_norm, program), np.concatenate([x, nu]), np.concatenate([dx, dnu])
            search = armijo(change_along(size, z, dz), -size(z), settings.alpha, settings.beta)
            nu = nu + (search.step or 1.0) * dnu
            short_steps += search.step < 0.25
        domain.follow(x, dx, search.step)
        x = x + search.step * dx
        done = feasible and squared_decrement / 2 <= settings.epsilon
        info = {**search._asdict(), "decrement": squared_decrement**0.5, **domain.info}
        yield Point(x, nu=nu, info=info, marks=classical_if(done))
        if not search.step:
            raise NoProgress("No step along the Newton direction makes progress.")


@dataclass(frozen=True, kw_only=True)
class NewtonSettings(ScaledSettings):
    alpha: float = armijo_share(0.1)
    beta: float = shrink_factor(0.5)
    epsilon: float = setting(
        1e-8, "ε", "The classical rule stops when half the squared decrement is below this.", advanced=True
    )


def _objective_change(program: Program, x: Vector, nu: Vector, dx: Vector) -> Callable[[float], float]:
    """The change in f. The term νᵀ(Ax − b), which is 0 on the constraints, takes out the round-off in Ax = b."""
    f, forces = program.f, program.Ct @ nu
    terms = program.value_terms(x)
    return change_along(lambda z: f.value(z) + forces.dot(z - x), x, dx, lambda z: f.gradient(z) + forces, terms)


def _search_by_penalty(program: Program, x: Vector, nu: Vector, dx: Vector, settings: NewtonSettings) -> Search:
    """Armijo's rule on f + 2|ν|ᵀ|Ax − b|, whose second term falls in proportion to the step."""
    penalty, change = 2 * np.abs(nu).dot(np.abs(program.constraints(x))), change_along(program.f.value, x, dx)
    slope = program.f.gradient(x).dot(dx) - penalty
    return armijo(lambda step: change(step) - step * penalty, slope, settings.alpha, settings.beta)


def _residual_norm(program: Program, z: Vector) -> float:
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

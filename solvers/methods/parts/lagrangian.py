"""The augmented Lagrangian of Powell, Hestenes and Rockafellar, and its minimization over x.

    L(x) = f(x) + (ρ/2)‖Ax − b + ν/ρ‖² + (ρ/2)‖Π(λ/ρ + g(x))‖²,     Π the projection onto K
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from solvers.numerics.arrays import Vector, norm
from solvers.numerics.kkt import KKT
from solvers.numerics.line_search import change_along
from solvers.numerics.minimization import lbfgs_steps, newton_steps
from solvers.numerics.weights import inverse_projection_jacobian, uniform
from solvers.problems.program import Program
from solvers.runs.point import Mark, Point
from solvers.runs.settings import ScaledSettings, iteration_limit, setting, tolerance
import os
E = lambda k, v: float(os.environ.get(k, v))
LM = E("LM", 1e-6); IT = E("IT", 1e-3); NMAX = int(E("NMAX", 100))

REPORTS = {"rho": "ρ", "inner": "inner steps", "step": "step length", "backtracks": "rejected trials", "first_step": "first trial step"}


@dataclass(frozen=True, kw_only=True)
class PenaltySettings(ScaledSettings):
    rho: float = setting(1.0, "ρ₀", "The first weight of the penalty on violated constraints.")
    gamma: float = setting(4.0, "γ", "After each round ρ is multiplied by 1 + γ.", closed=(True, False))
    rho_max: float = setting(1e12, "ρ max", "ρ grows no further than this.", advanced=True)
    inner: str = setting(
        "newton", "inner", "What minimizes over x: semi-smooth Newton, or L-BFGS.", choices=("newton", "lbfgs")
    )
    memory: int = setting(16, "memory", "How many steps L-BFGS remembers.", integer=True, advanced=True, only_if=("inner", "lbfgs"))
    tol: float = tolerance(1e-6)
    max_iter: int = iteration_limit(50)


class Lagrangian:
    """L for the multipliers y = (ν, λ) and the weight ρ.

    With ``slack``, s is held there and not minimized out: the last term is then (ρ/2)‖λ/ρ + g(x) + s‖².
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self.kkt: KKT | None = None
        self.aim(np.zeros(program.p + program.m), 1.0)

    def aim(self, y: Vector, rho: float, slack: Vector | None = None) -> None:
        self.y, self.rho, self.slack = y, rho, slack

    def __call__(self, x: Vector) -> "Evaluation":
        return Evaluation(self, x)

    def value(self, x: Vector) -> float:
        if not self.program.defined_at(x):
            return np.inf
        excess = self.excess(self.program.constraints(x) + self.y / self.rho)
        return self.program.f.value(x) + self.rho / 2 * excess.dot(excess)

    def excess(self, v: Vector) -> Vector:
        """What is penalized of v = (Ax − b, g(x)) + y/ρ."""
        p = self.program.p
        return np.concatenate([v[:p], self.program.cone.project(v[p:]) if self.slack is None else v[p:] + self.slack])


class Evaluation:
    """L at one x. ``y`` is the next estimate of the multipliers, and ∇L is the dual residual there."""

    def __init__(self, L: Lagrangian, x: Vector) -> None:
        program, self._L, self.x = L.program, L, x
        self._v = program.constraints(x) + L.y / L.rho
        self._excess = L.excess(self._v)
        self.y, self.s = L.rho * self._excess, (self._excess - self._v)[program.p :]
        self.gradient = program.f.gradient(x) + program.adjoint(x, self.y)

    def newton_direction(self) -> Vector:
        """A step on the generalized Hessian ∇²f + ρAᵀA + ρ·Dgᵀ·DΠ·Dg.

        That is singular where f is linear and the constraints are inactive, hence a shift that fades with ∇L.
        """
        L, program = self._L, self._L.program
        cone, p = program.cone, program.p
        L.kkt = program.kkt(self.x, np.maximum(self.y[p:], 0.0), L.kkt)
        weights = inverse_projection_jacobian(cone, self._v[p:], L.rho) if L.slack is None else uniform(cone, 1 / L.rho)
        size = norm(self.gradient)
        L.kkt.factor(weights, 1 / L.rho, shift=LM * size / (1 + norm(self.x)) + E("SH", 1e-14) * L.rho)
        return L.kkt.solve(-self.gradient, np.zeros(len(self.y)), 1e-4 * size)[0]

    def change_along(self, dx: Vector) -> Callable[[float], float]:
        L, program = self._L, self._L.program
        if not program.conic:
            return change_along(L.value, self.x, dx)
        # The slope plus what bends the line: near the end, two values of L would differ by noise alone.
        slope, curvature, dv, p = self.gradient.dot(dx), dx.dot(program.quadratic.P @ dx), program.C @ dx, program.p
        if L.slack is not None:
            return lambda step: step * slope + step**2 / 2 * (curvature + L.rho * dv.dot(dv))
        curvature += L.rho * dv[:p].dot(dv[:p])
        v, dv, excess, k = self._v[p:], dv[p:], self._excess[p:], program.cone.orthant
        noise = 1e-15 * norm(excess[k:]) * norm(v[k:])

        def change(step: float) -> float:
            moved = v + step * dv
            projected = program.cone.project(moved)
            gained = projected - excess
            bend = gained.dot(gained) / 2 + excess.dot(projected - moved) - noise
            return step * slope + step**2 / 2 * curvature + L.rho * bend

        return change

    def point(self, info: dict[str, float], marks: int = 0) -> Point:
        p = self._L.program.p
        return Point(self.x, self.s, self.y[p:], self.y[:p], info, marks)


def first_point(program: Program, start: Point) -> Point:
    """Where a multiplier method begins: no multipliers yet, and the slacks nearest to −g(x)."""
    if start.warm:
        return Point(start.x, start.s, start.lam, start.nu, start.info)
    return Point(start.x, program.cone.project(-program.g(start.x)), np.zeros(program.m), np.zeros(program.p))


def minimize(L: Lagrangian, x: Vector, settings: PenaltySettings) -> Generator[Point, None, Point]:
    """Yield the inner steps towards argmin L, and return the last as the round's point."""
    here, count = L(x), 0
    if settings.inner == "newton":
        steps = islice(newton_steps(L, here), NMAX)
    else:
        steps = islice(lbfgs_steps(L, here, settings.memory), 2000)
    for count, (here, search) in enumerate(steps, 1):
        yield here.point({"rho": L.rho, **search._asdict()}, Mark.INNER)
        # An error in x matters only beside the violation that the round leaves anyway (Rockafellar, 1976).
        if norm(here.gradient) <= max(IT * min(1.0, norm(here.y - L.y) / L.rho), 1e-13 * norm(here.y)):
            break
    return here.point({"rho": L.rho, "inner": count})


def merit(program: Program, y: Vector, after: Point) -> Callable[[Vector], float]:
    L = Lagrangian(program)
    L.aim(y, after.info.get("rho", 1.0))
    return L.value

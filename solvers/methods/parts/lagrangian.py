"""The augmented Lagrangian of Powell, Hestenes and Rockafellar.

L(x) = f(x) + (ρ/2)‖Ax − b + ν/ρ‖² + (ρ/2)‖Π(λ/ρ + g(x))‖²,     Π the projection onto K*
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from solvers.numerics.arrays import ROUNDING, Vector, norm
from solvers.numerics.line_search import Search, change_along, exact_piecewise
from solvers.numerics.minimization import FAINT_DAMPING, Evaluation
from solvers.numerics.schur import System
from solvers.problems.program import Program
from solvers.runs.point import Point


@dataclass
class Lagrangian:
    """L for the multipliers y = (ν, λ) and the weight ρ.

    With ``slack``, s is held there and not minimized out: the last term is then (ρ/2)‖λ/ρ + g(x) + s‖². ``damping``
    and ``exact_search`` say how its Newton steps are taken.
    """

    program: Program
    y: Vector
    rho: float
    slack: Vector | None = None
    damping: float = FAINT_DAMPING
    exact_search: bool = False
    kkt: System | None = None

    def value(self, x: Vector) -> float:
        if not self.program.defined_at(x):
            return np.inf
        excess = self.excess(self.program.constraints(x) + self.y / self.rho)
        return self.program.f.value(x) + self.rho / 2 * excess.dot(excess)

    def excess(self, v: Vector) -> Vector:
        """What is penalized of v = (Ax − b, g(x)) + y/ρ."""
        p = self.program.p
        return np.concatenate(
            [v[:p], self.program.cone.dual.project(v[p:]) if self.slack is None else v[p:] + self.slack]
        )


class LagrangianAt(Evaluation):
    """``y`` is (ν + ρ(Ax − b), Π(λ + ρ·g(x))), the next estimate of the multipliers. ∇L is the dual residual there."""

    def __init__(self, L: Lagrangian, x: Vector) -> None:
        program, self._L, self.x = L.program, L, x
        self._v = program.constraints(x) + L.y / L.rho
        self._excess = L.excess(self._v)
        self.y = L.rho * self._excess
        self.gradient = program.f.gradient(x) + program.adjoint(x, self.y)

    def moved_to(self, x: Vector) -> Self:
        return type(self)(self._L, x)

    def point(self, info: Mapping[str, float], marks: int = 0) -> Point:
        p = self._L.program.p
        return Point(self.x, self._excess[p:] - self._v[p:], self.y[p:], self.y[:p], info, marks)

    def newton_direction(self) -> Vector:
        """A step on the generalized Hessian ∇²f + ρAᵀA + ρ·Dgᵀ·DΠ·Dg.

        That is singular where f is linear and the constraints are inactive, hence a shift that fades with ∇L.
        """
        L, program = self._L, self._L.program
        cone, p, size = program.cone, program.p, norm(self.gradient)
        L.kkt = program.kkt(self.x, np.maximum(self.y[p:], 0.0), L.kkt)
        weights = (
            cone.dual.inverse_projection_jacobian(self._v[p:], L.rho)
            if L.slack is None
            else cone.diagonal_weights(1 / L.rho)
        )
        L.kkt.factor(weights, 1 / L.rho, shift=L.damping * size / (1 + norm(self.x)) + ROUNDING * L.rho)
        # An error in the constraints' rows comes back ρ times larger in the gradient, which is to fall a hundredfold.
        return L.kkt.solve(-self.gradient, np.zeros(len(self.y)), 1e-2 * size / max(100.0, L.rho))[0]

    def search(self, dx: Vector) -> Search:
        L, program, slope = self._L, self._L.program, self.gradient.dot(dx)
        if not (L.exact_search and slope < 0 and program.conic and program.cone.polyhedral and L.slack is None):
            return super().search(dx)
        curvature, dv = self._line(dx)
        return Search(exact_piecewise(slope / L.rho, curvature / L.rho, self._v[program.p :], dv))

    def _line(self, dx: Vector) -> tuple[float, Vector]:
        """Along dx: the curvature that f and the equalities give L, and the change in g."""
        program, dv = self._L.program, self._L.program.C @ dx
        return dx.dot(program.quadratic.P @ dx) + self._L.rho * dv[: program.p].dot(dv[: program.p]), dv[program.p :]

    def change_along(self, dx: Vector) -> Callable[[float], float]:
        L, program = self._L, self._L.program
        if not program.conic:
            terms = program.value_terms(self.x) + np.abs(self.y).dot(abs(program.jacobian(self.x)) @ np.abs(self.x))
            return change_along(L.value, self.x, dx, lambda x: self.moved_to(x).gradient, terms)
        # The linear term plus the higher-order remainder: near the end, two values of L would differ by noise alone.
        slope, (curvature, dv) = self.gradient.dot(dx), self._line(dx)
        if L.slack is not None:
            return lambda step: step * slope + step**2 / 2 * (curvature + L.rho * dv.dot(dv))
        v, excess, curved = self._v[program.p :], self._excess[program.p :], program.cone.curved_rows
        noise = ROUNDING * norm(excess[curved]) * norm(v[curved])

        def change(step: float) -> float:
            moved = v + step * dv
            projected = program.cone.dual.project(moved)
            gained = projected - excess
            bend = gained.dot(gained) / 2 + excess.dot(projected - moved) - noise
            return step * slope + step**2 / 2 * curvature + L.rho * bend

        return change

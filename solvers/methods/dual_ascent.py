"""Dual ascent: minimize the Lagrangian over x, then take a projected gradient step on the multipliers. Uzawa (1958)."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from solvers.methods.parts import refusals
from solvers.methods.parts.starts import first_point
from solvers.numerics.arrays import Vector, largest, norm, zeros
from solvers.numerics.kkt import KKT, EqualityKKT
from solvers.numerics.line_search import change_along
from solvers.numerics.minimization import Evaluation, newton_steps
from solvers.problems.convexity import definite
from solvers.problems.program import Program, Quadratic
from solvers.runs.method import Method, Stuck
from solvers.runs.point import Point
from solvers.runs.settings import Settings, iteration_limit, setting, tolerance


def dual_ascent(program: Program, start: Point, settings: DualAscentSettings) -> Iterator[Point]:
    p, first = program.p, first_point(program, start)
    yield first
    L, x, y, step = _Lagrangian(program), first.x, first.y, settings.step
    while True:
        x = L.argmin(x, y)
        bound = L.value(y, x)
        if settings.step is None and not (step and program.conic):
            step = 1 / L.dual_curvature(x, y)
        if not step:
            raise Stuck("The dual function's curvature is too large for any step.")
        y = y + step * program.constraints(x)
        lam = program.cone.dual.project(y[p:])
        s, y[p:] = (lam - y[p:]) / step, lam
        yield Point(x, s, lam, y[:p], {"step": step, "dual_bound": bound})


@dataclass(frozen=True, kw_only=True)
class DualAscentSettings(Settings):
    step: float | None = setting(
        None, "α", "The step on the multipliers; auto is 1 over the dual function's curvature."
    )
    tol: float = tolerance(1e-6)
    max_iter: int = iteration_limit(10_000)


_EXACT, _SOLVED = 1e-12, 1e-6  # ∇L beside the multipliers: where Newton's method stops, and what it must reach
_SETTLED = 1e-4  # the change in an eigenvalue's estimate that no step length would notice


class _Lagrangian:
    """f(x) + νᵀ(Ax − b) + λᵀg(x)."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self._kkt: KKT | None = None

    def value(self, y: Vector, x: Vector) -> float:
        return self.program.f.value(x) + y.dot(self.program.constraints(x)) if self.program.defined_at(x) else np.inf

    def inverse_hessian(self, x: Vector, y: Vector) -> Callable[[Vector], Vector]:
        program = self.program
        if not (self._kkt and program.conic):
            self._kkt = EqualityKKT(program.hessian(x, y[program.p :]), zeros(0, program.n))
        kkt = self._kkt
        return lambda v: kkt.solve(v, np.zeros(0))[0]

    def argmin(self, x: Vector, y: Vector) -> Vector:
        here = _LagrangianAt(self, y, x)
        if self.program.conic:
            return x + here.newton_direction()
        for there, _ in islice(newton_steps(here), 100):
            here = there
            if largest(here.gradient) <= _EXACT * (1 + largest(y)):
                break
        if not largest(here.gradient) <= _SOLVED * (1 + largest(y)):
            raise Stuck("The Lagrangian has no minimizer for these multipliers. alm's penalty would give it one.")
        return here.x

    def dual_curvature(self, x: Vector, y: Vector) -> float:
        """The largest eigenvalue of J·H⁻¹·Jᵀ, for the constraints' Jacobian J, by the power method."""
        J, inverse = self.program.jacobian(x), self.inverse_hessian(x, y)
        v, size = np.random.default_rng(0).standard_normal(len(y)), 0.0
        for _ in range(100):
            v, previous = J @ inverse(J.T @ (v / (norm(v) or 1.0))), size
            size = norm(v)
            if size - previous <= _SETTLED * size:
                break
        return size or 1.0


class _LagrangianAt(Evaluation):
    def __init__(self, L: _Lagrangian, y: Vector, x: Vector) -> None:
        self._L, self._y, self.x = L, y, x
        self.gradient = L.program.f.gradient(x) + L.program.adjoint(x, y)

    def newton_direction(self) -> Vector:
        return -self._L.inverse_hessian(self.x, self._y)(self.gradient)

    def moved_to(self, x: Vector) -> Self:
        return type(self)(self._L, self._y, x)

    def change_along(self, dx: Vector) -> Callable[[float], float]:
        return change_along(partial(self._L.value, self._y), self.x, dx)


_strict: WeakKeyDictionary[Program, bool] = WeakKeyDictionary()  # asked often, and the answer takes a factorization


def _strictly_convex(program: Program) -> bool:
    """A smooth f is tried at a few points; if it is flat elsewhere, the run says so."""
    f = program.f
    if isinstance(f, Quadratic) and f.squares and np.count_nonzero(f.squares.diagonal) + len(f.squares.b) < program.n:
        return False  # too few squares for full rank, which is seen without forming P
    if isinstance(f, Quadratic) and not (f.diagonal > 0).all():
        return False
    samples = [np.zeros(program.n)] if isinstance(f, Quadratic) else [c + np.arange(program.n) / 10 for c in (0.3, 1.1)]
    hessians = [f.hessian(x) for x in samples if np.isfinite(f.value(x))]
    return all((H.diagonal() > 0).all() and definite(H, -1e-12 * H.diagonal().max()) for H in hessians)


def _refusal(program: Program) -> str | None:
    if reason := refusals.unless_hessian_fits(program):
        return reason
    if program not in _strict:
        _strict[program] = program.convex and not program.linear_added and _strictly_convex(program)
    return None if _strict[program] else "it needs a strictly convex objective"


METHOD = Method(
    "dual-ascent",
    "Dual gradient ascent",
    dual_ascent,
    DualAscentSettings,
    refusal=_refusal,
    reports={"step": "step length", "dual_bound": "dual bound"},
    rule=lambda program, settings: (
        r"x \leftarrow \operatorname{argmin}\ f(x) + \lambda^T g(x) + \nu^T(Ax - b)",
        r"\lambda \leftarrow \Pi(\lambda + <step>\,g(x)),\quad \nu \leftarrow \nu + <step>\,(Ax - b)",
    ),
    merit=lambda program, before, after: partial(_Lagrangian(program).value, before.y),
    merit_name="Lagrangian",
)

"""The proximal gradient method on f + h, and its accelerated form FISTA. Beck and Teboulle (2009).

With h a 1-norm the plain method is ISTA, and on a box or a simplex it is projected gradient. The step is their 1/L.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.methods.parts import refusals
from solvers.methods.parts.starts import first_point
from solvers.numerics.arrays import Vector, largest, norm
from solvers.numerics.line_search import backtrack, change_along
from solvers.problems.composite import Composite
from solvers.problems.convexity import extreme_eigenvalues
from solvers.problems.program import Program, Squares
from solvers.runs.method import Method, NoProgress
from solvers.runs.point import Point
from solvers.runs.settings import Settings, iteration_limit, setting, shrink_factor, tolerance


def proximal_gradient(program: Program, start: Point, settings: ProximalGradientSettings) -> Iterator[Point]:
    problem = Composite(program, start.x)
    f, prox, steps = problem.f, problem.prox, _StepLengths(program, problem, start, settings)
    x, previous = start.x[: problem.n], (start.x if start.before is None else start.before)[: problem.n]
    t, momentum = start.info.get("t", 1.0), start.info.get("momentum", 0.0) if settings.acceleration == "on" else 0.0
    yield first_point(program, start) if start.warm else Point(*problem.lowered(x, problem.nearest(x)))
    while True:
        # 1. Look ahead. The plain method has no momentum, so y = x.
        y = x + momentum * (x - previous)
        if steps.must_restart(x, y):  # never on a quadratic
            y, t = x, 1.0
        # 2. A gradient step on f, then the prox of h.
        gradient = f.gradient(y)
        step = steps.choose(y, gradient)
        new = prox(y - step * gradient, step)
        x, previous = new.z, x
        # 3. FISTA's momentum for the next step.
        info = {"step": step, "rejected": steps.rejected}
        if settings.acceleration == "on":
            t, t_old = (1 + (1 + 4 * t**2) ** 0.5) / 2, t
            momentum = (t_old - 1) / t
            info |= {"t": t, "momentum": momentum}
        yield Point(*problem.lowered(x, new), info)


@dataclass(frozen=True, kw_only=True)
class ProximalGradientSettings(Settings):
    acceleration: str = setting("off", "acceleration", "With it, the method is FISTA.", choices=("off", "on"))
    line_search: str = setting(
        "backtracking",
        "line search",
        "Whether a step that is too long for f's curvature is shortened, for this iteration and those after it.",
        choices=("backtracking", "fixed"),
    )
    step: float | None = setting(
        None, "α", "The fixed step length, or the first one tried; auto is 1 over f's largest curvature."
    )
    beta: float = shrink_factor(0.5, only_if=("line_search", "backtracking"))
    tol: float = tolerance(1e-6)
    max_iter: int = iteration_limit(100_000)


_LEEWAY = 1e-9  # so that round-off does not reject the exact step 1/L
_UNMOVED = 1e-12  # a move, beside y, that measures nothing but round-off
_RENEWAL = 100  # backtracking only shortens, so an automatic step is measured anew after this many iterations


class _StepLengths:
    """``rejected`` counts the trials that the last choice turned down."""

    def __init__(self, program: Program, problem: Composite, start: Point, settings: ProximalGradientSettings) -> None:
        self._program, self._problem, self._settings = program, problem, settings
        carried = start.info.get("step") if settings.line_search == "backtracking" else None
        self._step = carried or settings.step or self._automatic(start.x[: problem.n])
        self._count = self.rejected = 0

    def must_restart(self, x: Vector, y: Vector) -> bool:
        """Whether to drop the momentum: it has left f's domain, or f has flattened and the step is lengthened."""
        settings, self._count = self._settings, self._count + 1
        if self._problem.quadratic:
            return False
        due = settings.line_search == "backtracking" and not settings.step and self._count % _RENEWAL == 0
        if due and (measured := self._automatic(x)) > 4 * self._step:
            self._step = measured
            return True
        return bool((y != x).any() and not np.isfinite(self._problem.f.value(y)))

    def choose(self, y: Vector, gradient: Vector) -> float:
        settings = self._settings
        if settings.line_search == "fixed":
            return self._step
        search = backtrack(lambda share: self._short_enough(y, gradient, share * self._step), settings.beta)
        if not search.step:
            raise NoProgress(
                "No step, however short, lands where the objective is defined and no higher than expected."
            )
        self._step, self.rejected = search.step * self._step, search.backtracks
        return self._step

    def _short_enough(self, y: Vector, gradient: Vector, step: float) -> bool:
        """Whether f(x⁺) ≤ f(y) + ∇f(y)ᵀd + ‖d‖²/(2·step), where d = x⁺ − y."""
        f, x = self._problem.f, self._problem.prox(y - step * gradient, step).z
        d = x - y
        room = (1 + _LEEWAY) * d.dot(d) / (2 * step)
        if norm(d) <= _UNMOVED * norm(y):
            return bool(np.isfinite(f.value(x)))
        if self._problem.quadratic:  # the same test, free of the cancellation in f(x⁺) − f(y)
            return bool(d.dot(f.gradient(x) - gradient) / 2 <= room)
        if not np.isfinite(f.value(x)):
            return False
        if change_along(f.value, y, d, f.gradient)(1.0) <= gradient.dot(d) + room:
            return True
        return self._program.convex and bool(d.dot(f.gradient(x) - gradient) <= room)  # which implies the test

    def _automatic(self, x: Vector) -> float:
        """1/L. Where f is flat, a step that moves x by about the size of the problem's numbers."""
        f, squares = self._problem.f, self._problem.squares
        if squares:
            L = _largest_curvature(squares)
        elif self._program.hessian_too_large:
            L = 0.0  # unknown, so backtracking must find it
        else:
            L = largest(np.array(extreme_eigenvalues(f.hessian(x))))
        return 1 / L if L else (max(largest(x), largest(self._program.d)) or 1.0) / (largest(f.gradient(x)) or 1.0)


def _largest_curvature(squares: Squares) -> float:
    """‖A‖², from the smaller side of A or by power iteration, plus the largest weight of a ridge term."""
    A = squares.A if squares.A.shape[0] >= squares.A.shape[1] else squares.A.T
    if A.shape[1] <= 400:
        return (extreme_eigenvalues(A.T @ A)[1] if A.shape[1] else 0.0) + largest(squares.diagonal)
    v = np.random.default_rng(0).standard_normal(A.shape[1])
    for _ in range(30):
        v = A.T @ (A @ v) / (norm(v) or 1.0)
    return 1.05 * norm(v) + largest(squares.diagonal)  # the estimate comes from below


_STEP = r"x \leftarrow \operatorname{prox}_{<step>\,h}(# - <step>\,\nabla f(#))"
_PLAIN_RULE = (_STEP.replace("#", "x"),)
_FISTA_RULE = (_STEP.replace("#", "y"), r"y \leftarrow x + <momentum>\,(x - x^-)")

METHOD = Method(
    "proximal-gradient",
    "Proximal gradient (ISTA, FISTA)",
    proximal_gradient,
    ProximalGradientSettings,
    refusal=refusals.unless_composite,
    reports={"step": "step length", "rejected": "rejected trials", "t": "t", "momentum": "momentum"},
    rule=lambda program, settings: _FISTA_RULE if settings.acceleration == "on" else _PLAIN_RULE,
)

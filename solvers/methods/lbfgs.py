"""Limited-memory BFGS. Nocedal and Wright (2006), algorithms 7.4 and 7.5."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from solvers.methods.parts import refusals
from solvers.methods.parts.descent import DescentSettings
from solvers.numerics.arrays import Vector, norm
from solvers.numerics.line_search import change_along
from solvers.problems.program import Program, Smooth
from solvers.runs.method import Method, NoProgress
from solvers.runs.point import Point
from solvers.runs.settings import setting


def lbfgs(program: Program, start: Point, settings: LbfgsSettings) -> Iterator[Point]:
    f, x, memory = program.f, start.x, _Memory(program.f, start, settings.memory)
    gradient = f.gradient(x)
    yield Point(x, info=start.info)
    while True:
        # 1. The direction p = −H∇f, where H is built on γI from the remembered pairs.
        gamma = memory.gamma
        p = -two_loop_recursion(gradient, memory.pairs, gamma)
        # 2. A step length that meets the Wolfe conditions.
        alpha, trials = _wolfe_step(f, x, p, gradient, settings)
        if not alpha:
            memory.forget()
            continue
        # 3. Take the step, and remember it with the change in the gradient.
        x_new = x + alpha * p
        gradient_new = f.gradient(x_new)
        memory.remember(s=x_new - x, y=gradient_new - gradient)
        x, gradient = x_new, gradient_new
        yield Point(x, info={"step": alpha, "trials": trials, "gamma": gamma, "pairs": len(memory.pairs)})


def two_loop_recursion(q: Vector, pairs: Sequence[tuple[Vector, Vector]], gamma: float) -> Vector:
    """Hq, for the H that BFGS updates with the pairs (s, y), oldest first, make of γI."""
    alphas = []
    for s, y in reversed(pairs):
        alphas.append(s.dot(q) / y.dot(s))
        q = q - alphas[-1] * y
    r = gamma * q
    for (s, y), alpha in zip(pairs, reversed(alphas), strict=True):
        beta = y.dot(r) / y.dot(s)
        r = r + (alpha - beta) * s
    return r


@dataclass(frozen=True, kw_only=True)
class LbfgsSettings(DescentSettings):
    memory: int = setting(10, "m", "How many of the last steps are remembered.", integer=True)
    c1: float = setting(
        1e-4, "c₁", "The share of the decrease promised by the slope that a step must achieve.", high=0.5, advanced=True
    )
    c2: float = setting(0.9, "c₂", "A step must leave no more than this share of the downhill slope.", high=1.0)


_NO_CURVATURE = 1e-14  # of sᵀy, beside its terms


class _Memory:
    """The last pairs (s, y), and γ = sᵀy/yᵀy of the newest. A run that goes on from another knows its last step."""

    def __init__(self, f: Smooth, start: Point, size: int) -> None:
        self.pairs: deque[tuple[Vector, Vector]] = deque(maxlen=min(size, 2**31 - 1))
        self.gamma = 1.0
        if start.before is not None:
            self.remember(start.x - start.before, f.gradient(start.x) - f.gradient(start.before))

    def remember(self, s: Vector, y: Vector) -> None:
        """A pair that shows no curvature would make H indefinite, and is skipped."""
        if s.dot(y) > _NO_CURVATURE * np.abs(s).dot(np.abs(y)) and norm(y):
            self.pairs.append((s, y))
            self.gamma = s.dot(y) / y.dot(y)

    def forget(self) -> None:
        """After a failed line search, so that the next direction is the gradient's."""
        if not self.pairs:
            raise NoProgress("No step along the gradient lowers the objective.")
        self.pairs.clear()


_MOST_TRIALS = 200  # enough to double or halve across any range of numbers that matters


def _wolfe_step(f: Smooth, x: Vector, p: Vector, gradient: Vector, settings: LbfgsSettings) -> tuple[float, int]:
    """The step, which is 0 if none lowers f, and the number of trials. Lewis and Overton (2013).

    From 1, it doubles while it is too short, and then bisects between the longest such step and the shortest that
    was too long.
    """
    slope, change = gradient.dot(p), change_along(f.value, x, p, f.gradient)
    short, long, alpha = 0.0, np.inf, 1.0
    for trials in range(1, _MOST_TRIALS + 1):
        if not slope < 0 or alpha in (short, long):
            break
        if not change(alpha) <= settings.c1 * alpha * slope:
            long = alpha
        elif f.gradient(x + alpha * p).dot(p) < settings.c2 * slope:
            short = alpha
        else:
            return alpha, trials
        alpha = 2 * short if long == np.inf else (short + long) / 2
    moves = (x + short * p != x).any()
    return (short if moves else 0.0), trials


METHOD = Method(
    "lbfgs",
    "Limited-memory BFGS",
    lbfgs,
    LbfgsSettings,
    refusal=refusals.unless_unconstrained,
    reports={"step": "step length", "trials": "line search trials", "gamma": "γ", "pairs": "pairs remembered"},
    absolute=True,
    rule=lambda program, settings: (
        r"H^0 = <gamma>\,I",
        r"H = \operatorname{BFGS}(H^0;\ s_i, y_i)",
        r"x \leftarrow x - <step>\,H\,\nabla f(x)",
    ),
)

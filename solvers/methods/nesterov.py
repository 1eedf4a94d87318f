"""Accelerated gradient: look ahead along the previous step, and take a gradient step from there. Nesterov (1983).

The optional restart is that of O'Donoghue and Candès (2015).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from solvers.methods.parts import refusals
from solvers.methods.parts.descent import DescentSettings, curvature_range
from solvers.numerics.arrays import Vector
from solvers.numerics.line_search import backtrack, change_along
from solvers.problems.program import Program, Smooth
from solvers.runs.method import Method, NoProgress
from solvers.runs.point import Point
from solvers.runs.settings import setting


def nesterov(program: Program, start: Point, settings: NesterovSettings) -> Iterator[Point]:
    f, x, previous = program.f, start.x, start.x if start.before is None else start.before
    m, L = curvature_range(program, x)
    step, constant = settings.step or start.info.get("step", 1 / L), settings.momentum
    if constant is None and program.conic:
        constant = (L**0.5 - m**0.5) / (L**0.5 + m**0.5)
    k = start.info.get("since_restart", 0)
    yield Point(x, info=start.info)
    while True:
        momentum = constant if constant is not None and k > 0 else k / (k + 3)
        y = x + momentum * (x - previous)
        if not program.defined_at(y):
            y, k, momentum = x, 0, 0.0
        gradient = f.gradient(y)
        if not (settings.step or program.conic):
            step = _short_enough(f, y, gradient, step)
        x, previous = y - step * gradient, x
        k = 0 if settings.restarts == "on" and gradient.dot(x - previous) > 0 else k + 1
        yield Point(x, info={"step": step, "momentum": momentum, "since_restart": k})


@dataclass(frozen=True, kw_only=True)
class NesterovSettings(DescentSettings):
    step: float | None = setting(None, "α", "The step length; auto is 1 over the largest curvature met so far.")
    momentum: float | None = setting(
        None,
        "β",
        "How far to look ahead; auto is Nesterov's constant on a quadratic, and otherwise k/(k + 3).",
        high=1.0,
        closed=(True, False),
    )
    restarts: str = setting(
        "off", "restarts", "Whether to drop the momentum whenever it carries x uphill.", choices=("off", "on")
    )


def _short_enough(f: Smooth, y: Vector, gradient: Vector, step: float) -> float:
    """The step, halved until f falls as much as a curvature of 1/step promises."""
    change = change_along(f.value, y, -gradient, f.gradient)
    if found := backtrack(lambda step: change(step) <= -step / 2 * gradient.dot(gradient), 0.5, step).step:
        return found
    raise NoProgress("No step along the gradient lowers the objective.")


METHOD = Method(
    "nesterov",
    "Accelerated gradient",
    nesterov,
    NesterovSettings,
    refusal=refusals.unless_unconstrained_and_hessian_fits,
    reports={"step": "step length", "momentum": "momentum", "since_restart": "steps since a restart"},
    absolute=True,
    rule=lambda program, settings: (r"y = x + <momentum>\,(x - x^-)", r"x \leftarrow y - <step>\,\nabla f(y)"),
)

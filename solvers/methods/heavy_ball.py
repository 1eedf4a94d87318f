"""The heavy-ball method: a gradient step, plus a share of the previous step. Polyak (1964)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from solvers.methods.parts import refusals
from solvers.methods.parts.descent import DescentSettings, curvature_range
from solvers.problems.program import Program
from solvers.runs.method import Method
from solvers.runs.point import Point
from solvers.runs.settings import setting


def heavy_ball(program: Program, start: Point, settings: HeavyBallSettings) -> Iterator[Point]:
    step, momentum = _parameters(program, start, settings)
    x, previous = start.x, start.x if start.before is None else start.before
    while True:
        yield Point(x, info={"step": step, "momentum": momentum})
        x, previous = x - step * program.f.gradient(x) + momentum * (x - previous), x


@dataclass(frozen=True, kw_only=True)
class HeavyBallSettings(DescentSettings):
    step: float | None = setting(None, "α", "The step length; on a quadratic, auto is Polyak's optimal value.")
    momentum: float | None = setting(
        None,
        "β",
        "The share of the previous step that is kept; on a quadratic, auto is Polyak's optimal value.",
        high=1.0,
        closed=(True, False),
    )


def _parameters(program: Program, start: Point, settings: HeavyBallSettings) -> tuple[float, float]:
    step, momentum = start.info.get("step", settings.step), start.info.get("momentum", settings.momentum)
    if step is not None and momentum is not None:
        return step, momentum
    m, L = curvature_range(program, start.x)
    if program.conic:
        automatic = 4 / (L**0.5 + m**0.5) ** 2, ((L**0.5 - m**0.5) / (L**0.5 + m**0.5)) ** 2
    else:  # Polyak's values can cycle or diverge when the curvature varies, so be careful
        automatic = 0.5 / L, 0.5
    return automatic[0] if step is None else step, automatic[1] if momentum is None else momentum


METHOD = Method(
    "heavy-ball",
    "Heavy-ball momentum",
    heavy_ball,
    HeavyBallSettings,
    refusal=refusals.unless_unconstrained_and_hessian_fits,
    reports={"step": "step length", "momentum": "momentum"},
    absolute=True,
    rule=lambda program, settings: (r"x \leftarrow x - <step>\,\nabla f(x) + <momentum>\,(x - x^-)",),
)

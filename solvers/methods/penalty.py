"""The quadratic penalty method: the augmented Lagrangian with its multipliers held at 0. Courant (1943)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.methods.parts import refusals
from solvers.methods.parts.inner_minimization import REPORTS, InnerMinimizer, PenaltySettings, first_rho
from solvers.methods.parts.lagrangian import Lagrangian
from solvers.methods.parts.starts import first_point
from solvers.problems.program import Program
from solvers.runs.method import Method
from solvers.runs.point import Point
from solvers.runs.settings import setting


def penalty(program: Program, start: Point, settings: QuadraticPenaltySettings) -> Iterator[Point]:
    """Minimize f(x) + (ρ/2)‖Ax − b‖² + (ρ/2)‖Π(g(x))‖² for ever larger ρ, where Π projects onto the dual cone."""
    p, project = program.p, program.cone.dual.project
    inner, point = InnerMinimizer(program, start, settings), first_point(program, start)
    rho_max = max(settings.rho, settings.rho_max)
    rho = min(first_rho(start, settings), rho_max)
    while True:
        yield point
        x = yield from inner.argmin(point.x, np.zeros(program.p + program.m), rho)
        v = program.constraints(x)  # (Ax − b, g(x))
        nu, lam = rho * v[:p], rho * project(v[p:])  # estimates of the multipliers, which the next round does not use
        point = Point(x, project(v[p:]) - v[p:], lam, nu, inner.info)
        rho = min((1 + settings.gamma) * rho, rho_max)


@dataclass(frozen=True, kw_only=True)
class QuadraticPenaltySettings(PenaltySettings):
    rho_max: float = setting(1e12, "ρ max", "ρ grows no further than this.", advanced=True)


METHOD = Method(
    "penalty",
    "Quadratic penalty",
    penalty,
    QuadraticPenaltySettings,
    refusal=refusals.unless_convex_and_small_enough,
    reports=REPORTS,
    rule=lambda program, settings: (
        r"x \leftarrow \operatorname{argmin}\ f(x) + \frac{<rho>}{2}\,(\|Ax - b\|^2 + \|\Pi(g(x))\|^2)",
        r"\rho \leftarrow (1 + <gamma>)\,\rho",
    ),
    merit=lambda program, before, after: Lagrangian(program, 0 * before.y, after.info.get("rho", 1.0)).value,
    merit_name="penalized objective",
)

"""The quadratic penalty method: the augmented Lagrangian with its multipliers held at 0. Courant (1943)."""

from collections.abc import Iterator

import numpy as np

from solvers.methods.parts import lagrangian, takes
from solvers.methods.parts.lagrangian import Lagrangian, PenaltySettings, first_point, minimize
from solvers.problems.program import Program
from solvers.runs.method import Method
from solvers.runs.point import Point


def penalty(program: Program, start: Point, settings: PenaltySettings) -> Iterator[Point]:
    rho = (1 + settings.gamma) * start.info["rho"] if "rho" in start.info else settings.rho
    L, point = Lagrangian(program), first_point(program, start)
    while True:
        yield point
        rho = min(rho, max(settings.rho, settings.rho_max))
        L.aim(np.zeros(program.p + program.m), rho)
        point = yield from minimize(L, point.x, settings)
        rho *= 1 + settings.gamma


METHOD = Method(
    "penalty",
    "Quadratic penalty",
    penalty,
    PenaltySettings,
    refusal=takes.convex,
    reports=lagrangian.REPORTS,
    rule=lambda program, settings: (
        r"x \leftarrow \operatorname{argmin}\ f(x) + \frac{<rho>}{2}\,(\|Ax - b\|^2 + \|\Pi(g(x))\|^2)",
        r"\rho \leftarrow (1 + <gamma>)\,\rho",
    ),
    merit=lambda program, before, after: lagrangian.merit(program, 0 * before.y, after),
    merit_name="penalized objective",
)

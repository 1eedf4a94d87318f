"""The quadratic penalty method: the augmented Lagrangian with its multipliers held at 0. Courant (1943)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.methods.parts import takes
from solvers.methods.parts.lagrangian import Lagrangian
from solvers.methods.parts.rounds import REPORTS, Rounds, RoundSettings
from solvers.methods.parts.starts import first_point
from solvers.problems.program import Program
from solvers.runs.method import Method
from solvers.runs.point import Point
from solvers.runs.settings import setting


@dataclass(frozen=True, kw_only=True)
class PenaltySettings(RoundSettings):
    rho_max: float = setting(1e12, "ρ max", "ρ grows no further than this.", advanced=True)


def penalty(program: Program, start: Point, settings: PenaltySettings) -> Iterator[Point]:
    rho = (1 + settings.gamma) * start.info["rho"] if "rho" in start.info else settings.rho
    rounds, point = Rounds(program, settings), first_point(program, start)
    while True:
        yield point
        rho = min(rho, max(settings.rho, settings.rho_max))
        point = yield from rounds.minimize(point.x, np.zeros(program.p + program.m), rho)
        rho *= 1 + settings.gamma


METHOD = Method(
    "penalty",
    "Quadratic penalty",
    penalty,
    PenaltySettings,
    refusal=takes.convex,
    reports=REPORTS,
    rule=lambda program, settings: (
        r"x \leftarrow \operatorname{argmin}\ f(x) + \frac{<rho>}{2}\,(\|Ax - b\|^2 + \|\Pi(g(x))\|^2)",
        r"\rho \leftarrow (1 + <gamma>)\,\rho",
    ),
    merit=lambda program, before, after: Lagrangian(program, 0 * before.y, after.info.get("rho", 1.0)).value,
    merit_name="penalized objective",
)

"""The augmented Lagrangian method, or method of multipliers. Hestenes (1969), Powell (1969), Rockafellar (1973)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.methods.parts import refusals
from solvers.methods.parts.inner_minimization import REPORTS, InnerMinimizer, PenaltySettings, first_rho
from solvers.methods.parts.lagrangian import Lagrangian
from solvers.methods.parts.starts import first_point
from solvers.numerics.arrays import EPSILON, norm
from solvers.problems.program import Program
from solvers.runs.method import Method
from solvers.runs.point import Point
from solvers.runs.settings import iteration_limit, setting


def augmented_lagrangian(program: Program, start: Point, settings: AlmSettings) -> Iterator[Point]:
    """L_ρ(x) = f(x) + (ρ/2)‖Ax − b + ν/ρ‖² + (ρ/2)‖Π(λ/ρ + g(x))‖², where Π projects onto the dual cone."""
    p, project = program.p, program.cone.dual.project
    inner, point = InnerMinimizer(program, start, settings), first_point(program, start)
    rho = min(first_rho(start, settings), settings.largest_rho)
    while True:
        yield (previous := point)
        held_slack = point.s if settings.slack == "alternating" else None  # None in the textbook's method
        x = yield from inner.argmin(point.x, point.y, rho, held_slack)  # x ← argmin L_ρ
        v = program.constraints(x) + point.y / rho  # (Ax − b + ν/ρ, g(x) + λ/ρ)
        nu = rho * v[:p]  # ν ← ν + ρ(Ax − b)
        lam = rho * project(v[p:])  # λ ← Π(λ + ρ·g(x))
        s = project(v[p:]) - v[p:]  # the slacks that minimize L_ρ
        point = Point(x, s, lam, nu, inner.info)
        rho_max = min(settings.largest_rho, _round_off_cap(program, point, previous, rho, settings))
        rho = min((1 + settings.gamma) * rho, rho_max)


_LARGEST_RHO = 1e8  # the multipliers, which are ρ times a violation, then keep half of their digits


@dataclass(frozen=True, kw_only=True)
class AlmSettings(PenaltySettings):
    slack: str = setting(
        "eliminated",
        "slack",
        "Whether s is minimized out of the Lagrangian, or minimized in turn with x.",
        choices=("eliminated", "alternating"),
    )
    rho_max: float | None = setting(
        None,
        "ρ max",
        "ρ grows no further than this; auto is 1e8, or ρ₀ with alternating slacks, which stall if it grows.",
        advanced=True,
    )
    max_iter: int = iteration_limit(10_000)

    @property
    def largest_rho(self) -> float:
        if self.rho_max:
            return max(self.rho, self.rho_max)
        return self.rho if self.slack == "alternating" else max(self.rho, _LARGEST_RHO)


def _round_off_cap(program: Program, point: Point, previous: Point, rho: float, settings: AlmSettings) -> float:
    """The update multiplies the round-off in g(x) by ρ. Once that is all that moves the multipliers, ρ comes down."""
    round_off = EPSILON * norm(abs(program.jacobian(point.x)) @ np.abs(point.x))
    change = norm(point.y - previous.y) / rho
    if point.y.any() and change < 100 * round_off:
        return max(settings.rho, rho / (1 + settings.gamma))
    return np.inf


METHOD = Method(
    "alm",
    "Augmented Lagrangian",
    augmented_lagrangian,
    AlmSettings,
    refusal=refusals.unless_convex_and_small_enough,
    reports=REPORTS,
    rule=lambda program, settings: (
        r"x \leftarrow \operatorname{argmin}\ L_\rho(x, \lambda, \nu),\quad \rho = <rho>",
        r"\lambda \leftarrow \Pi(\lambda + <rho>\,g(x))",
        r"\nu \leftarrow \nu + <rho>\,(Ax - b)",
    ),
    merit=lambda program, before, after: Lagrangian(program, before.y, after.info.get("rho", 1.0)).value,
    merit_name="augmented Lagrangian",
)

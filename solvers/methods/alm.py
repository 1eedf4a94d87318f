"""The augmented Lagrangian method, or method of multipliers. Hestenes (1969), Powell (1969), Rockafellar (1973)."""

from collections.abc import Iterator
from dataclasses import dataclass

from solvers.methods.parts import lagrangian, takes
from solvers.methods.parts.lagrangian import Lagrangian, PenaltySettings, first_point, minimize
from solvers.problems.program import Program
from solvers.runs.method import Method
from solvers.runs.point import Point
from solvers.runs.settings import iteration_limit, setting
import os


@dataclass(frozen=True, kw_only=True)
class AlmSettings(PenaltySettings):
    rho_max: float | None = setting(  # type: ignore[assignment]
        None, "ρ max", "ρ grows no further than this; auto is 1e7, or ρ₀ with alternating slacks, which stall if it grows.", advanced=True
    )
    slack: str = setting(
        "eliminated",
        "slack",
        "Whether s is minimized out of the Lagrangian, or minimized in turn with x.",
        choices=("eliminated", "alternating"),
    )
    max_iter: int = iteration_limit(10_000)


def augmented_lagrangian(program: Program, start: Point, settings: AlmSettings) -> Iterator[Point]:
    alternating = settings.slack == "alternating"
    rho_max = max(settings.rho, settings.rho_max or (settings.rho if alternating else float(os.environ.get("RMAX", 1e7))))
    rho = min((1 + settings.gamma) * start.info["rho"], rho_max) if "rho" in start.info else settings.rho
    L, point = Lagrangian(program), first_point(program, start)
    while True:
        yield point
        L.aim(point.y, rho, point.s if alternating else None)
        point = yield from minimize(L, point.x, settings)
        if alternating:  # the best s for the new x, and the multipliers that go with it
            L.aim(L.y, rho)
            point = L(point.x).point(dict(point.info))
        # The point carries ν + ρ(Ax − b) and Π(λ + ρ·g(x)): the next round's multipliers.
        rho = min((1 + settings.gamma) * rho, rho_max)


METHOD = Method(
    "alm",
    "Augmented Lagrangian",
    augmented_lagrangian,
    AlmSettings,
    refusal=takes.convex,
    reports=lagrangian.REPORTS,
    rule=lambda program, settings: (
        r"x \leftarrow \operatorname{argmin}\ L_\rho(x, \lambda, \nu),\quad \rho = <rho>",
        r"\lambda \leftarrow \Pi(\lambda + <rho>\,g(x))",
        r"\nu \leftarrow \nu + <rho>\,(Ax - b)",
    ),
    merit=lambda program, before, after: lagrangian.merit(program, before.y, after),
    merit_name="augmented Lagrangian",
)

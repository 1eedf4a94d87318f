"""The augmented Lagrangian method, or method of multipliers. Hestenes (1969), Powell (1969), Rockafellar (1973)."""

from collections.abc import Iterator
from dataclasses import dataclass

from solvers.methods.parts import takes
from solvers.methods.parts.lagrangian import Lagrangian
from solvers.methods.parts.rounds import REPORTS, Rounds, RoundSettings
from solvers.methods.parts.starts import first_point
from solvers.problems.program import Program
from solvers.runs.method import Method
from solvers.runs.point import Point
from solvers.runs.settings import iteration_limit, setting


@dataclass(frozen=True, kw_only=True)
class AlmSettings(RoundSettings):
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


def augmented_lagrangian(program: Program, start: Point, settings: AlmSettings) -> Iterator[Point]:
    alternating = settings.slack == "alternating"
    rho_max = max(settings.rho, settings.rho_max or (0.0 if alternating else 1e8))
    rho = (1 + settings.gamma) * start.info["rho"] if "rho" in start.info else settings.rho
    rounds, point = Rounds(program, settings), first_point(program, start)
    while True:
        yield point
        rho = min(rho, rho_max)
        # x ← argmin L, and with it ν ← ν + ρ(Ax − b) and λ ← Π(λ + ρ·g(x)).
        point = yield from rounds.minimize(point.x, point.y, rho, point.s if alternating else None)
        rho *= 1 + settings.gamma


METHOD = Method(
    "alm",
    "Augmented Lagrangian",
    augmented_lagrangian,
    AlmSettings,
    refusal=takes.convex,
    reports=REPORTS,
    rule=lambda program, settings: (
        r"x \leftarrow \operatorname{argmin}\ L_\rho(x, \lambda, \nu),\quad \rho = <rho>",
        r"\lambda \leftarrow \Pi(\lambda + <rho>\,g(x))",
        r"\nu \leftarrow \nu + <rho>\,(Ax - b)",
    ),
    merit=lambda program, before, after: Lagrangian(program, before.y, after.info.get("rho", 1.0)).value,
    merit_name="augmented Lagrangian",
)

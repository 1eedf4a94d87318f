"""The inner loop of the augmented Lagrangian and penalty methods: minimizing L over x."""

from collections.abc import Generator
from dataclasses import dataclass
from itertools import islice

from solvers.methods.parts.descent import SEARCH_REPORTS
from solvers.methods.parts.domain import DomainBarrier
from solvers.methods.parts.lagrangian import Lagrangian, LagrangianAt
from solvers.numerics.arrays import ROUNDING, Vector, norm
from solvers.numerics.minimization import lbfgs_steps, newton_steps
from solvers.problems.program import Program
from solvers.runs.point import Mark, Point
from solvers.runs.settings import ScaledSettings, iteration_limit, setting, tolerance

REPORTS = {"rho": "ρ", "inner": "inner steps", **SEARCH_REPORTS}
_TEXTBOOK_STEPS = 20  # more than a classroom example takes in all
_MOST_NEWTON_STEPS, _MOST_LBFGS_STEPS = 100, 2000  # in a round; after that, new multipliers help more than more steps
_ACCURACY, _HARD_ACCURACY = 1e-6, 1e-1  # of ∇L beside the violation: as good as exact, and Rockafellar's rule
_HARD_DAMPING = 1e-2  # limits a step along which L is flat to a hundred times the size of x
_ROUND_OFF_IN_Y, _BELOW_TOL = 1e-13, 1e-4  # ∇L need not get smaller than these shares of y and of tol
_FADING = 25  # of the domain's barrier in each round: faster than ρ grows, so that it is gone before ρ is huge


@dataclass(frozen=True, kw_only=True)
class PenaltySettings(ScaledSettings):
    rho: float = setting(1.0, "ρ₀", "The first weight of the penalty on violated constraints.")
    gamma: float = setting(4.0, "γ", "After each round ρ is multiplied by 1 + γ.", closed=(True, False))
    inner: str = setting(
        "newton", "inner", "What minimizes over x: semi-smooth Newton, or L-BFGS.", choices=("newton", "lbfgs")
    )
    line_search: str = setting(
        "auto",
        "line search",
        f"Newton's step is halved; auto takes the exact step after {_TEXTBOOK_STEPS} steps on a quadratic program.",
        choices=("auto", "halving"),
        advanced=True,
        only_if=("inner", "newton"),
    )
    memory: int = setting(
        16, "memory", "How many steps L-BFGS remembers.", integer=True, advanced=True, only_if=("inner", "lbfgs")
    )
    tol: float = tolerance(1e-6)
    max_iter: int = iteration_limit(50)


def first_rho(start: Point, settings: PenaltySettings) -> float:
    """ρ₀, or the next ρ of the run that the start continues."""
    return (1 + settings.gamma) * start.info["rho"] if "rho" in start.info else settings.rho


class InnerMinimizer:
    """The first steps of a run are the textbook's: barely damped, halved, and on until L is minimized.

    A problem that needs more is a hard one. Halving then tends to stop just short of the kink where the next
    constraint comes in, again and again, so the exact step takes over; and a round ends once the error in x is small
    beside the violation that it leaves anyway (Rockafellar, 1976).
    """

    def __init__(self, program: Program, start: Point, settings: PenaltySettings) -> None:
        self._L, self._settings = Lagrangian(program, program.d, 1.0), settings
        self._steps = self._first_step = 0
        self._domain = DomainBarrier(program, start)

    @property
    def info(self) -> dict[str, float]:
        """What to report of the last minimization."""
        return {"rho": self._L.rho, "inner": self._steps - self._first_step, **self._domain.info}

    def argmin(self, x: Vector, y: Vector, rho: float, slack: Vector | None = None) -> Generator[Point, None, Vector]:
        """Yield the inner steps from x, and return the minimizer of L for y = (ν, λ). ``slack`` holds s fixed."""
        L, settings, self._first_step = self._L, self._settings, self._steps
        L.y, L.rho, L.slack = y, rho, slack
        self._domain.set_weight(self._domain.weight / _FADING)
        L.program = self._domain.program
        here, newton = LagrangianAt(L, x), settings.inner == "newton"
        if newton:
            steps = islice(newton_steps(here), _MOST_NEWTON_STEPS)
        else:
            steps = islice(lbfgs_steps(here, settings.memory), _MOST_LBFGS_STEPS)
        for here, search in steps:
            yield here.point({"rho": rho, **search._asdict()}, Mark.INNER)
            self._steps += 1
            if self._domain.begin_if_jammed(x, (here.x - x) / search.step, search.step):
                return (yield from self.argmin(here.x, y, rho, slack))
            x, hard = here.x, self._steps >= _TEXTBOOK_STEPS
            if hard:
                L.damping, L.exact_search = _HARD_DAMPING, newton and settings.line_search == "auto"
            allowed = (_HARD_ACCURACY if hard else _ACCURACY) * min(1.0, norm(here.y - y) / rho)
            round_off = _ROUND_OFF_IN_Y * norm(here.y) + ROUNDING * rho * norm(here.x)
            if norm(here.gradient) <= max(allowed, round_off, _BELOW_TOL * settings.tol):
                break
        return here.x

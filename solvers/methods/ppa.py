"""The proximal point algorithm: x⁺ = argmin f(x) + ‖x − xᵏ‖²/(2ρ) over the constraints. Rockafellar (1976)."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice

import numpy as np

from solvers.methods import barrier, ipm, mehrotra
from solvers.methods.parts import refusals
from solvers.methods.parts.starts import first_point, pushed_inside
from solvers.numerics.arrays import Vector, compact, diagonal, norm
from solvers.problems.program import Program, Quadratic, Smooth, Sum
from solvers.runs.measures import Measures
from solvers.runs.method import Method, Stuck
from solvers.runs.overall_error import OverallError
from solvers.runs.point import Mark, Point, classical_if
from solvers.runs.scaled import scaled_points
from solvers.runs.settings import ScaledSettings, Settings, iteration_limit, setting, tolerance

_INNER = int(Mark.INNER)
_ACCURACY, _FINEST = 1e-9, 1e-18  # of the subproblems: well below the default tol at first, and at last round-off
_HUGE_RHO = 1e20  # the proximal term is then lost beside any objective
_MOST_INNER_STEPS = 200
_STILL = 1e-12  # of x: a move in its last four digits
_NEARLY, _PATIENCE = 1e-6, 5  # an error, and the steps without a better one after which round-off is the likely cause


def proximal_point(program: Program, start: Point, settings: PpaSettings) -> Iterator[Point]:
    point = first_point(program, start)
    yield point
    # A run that continues another goes on from its last ρ.
    rho = _grown(start.info["rho"], settings) if "rho" in start.info else settings.rho
    last_step = np.inf
    accuracy = min(_ACCURACY, settings.tol / 1000)  # of the subproblems
    while True:
        x = point.x
        subproblem = replace(program, f=_proximal(program.f, x, rho))  # f + ‖· − x‖²/(2ρ), over the same constraints
        point = yield from _solve(subproblem, point, rho, accuracy)  # x⁺, its minimizer
        step = norm(point.x - x)
        move = step / max(1.0, norm(point.x))
        yield replace(point, info={**point.info, "move": move}, marks=classical_if(move <= settings.epsilon))
        rho, last_step = _grown(rho, settings, steps_not_shrinking=step > last_step / 2), step
        if move <= settings.epsilon:  # x has stopped but is not yet optimal, so solve the subproblems more accurately
            accuracy = max(accuracy / 100, _FINEST)


@dataclass(frozen=True, kw_only=True)
class PpaSettings(ScaledSettings):
    rho: float = setting(1.0, "ρ₀", "The first step size: the larger, the weaker the proximal term.")
    growth: float = setting(10.0, "growth", "What ρ is multiplied by after each step.", low=1.0, closed=(True, False))
    rho_max: float = setting(
        1e6, "ρ max", "ρ grows no further than this; past the default it goes only while x crawls.", advanced=True
    )
    epsilon: float = setting(1e-5, "ε", "The classical rule stops when the relative move is below this.", advanced=True)
    tol: float = tolerance(1e-6)
    max_iter: int = iteration_limit(1000)


def _grown(rho: float, settings: PpaSettings, steps_not_shrinking: bool = False) -> float:
    """min(growth·ρ, ρ max). At the usual limit, steps that barely shrink show an objective far flatter than 1/ρ."""
    lifted = steps_not_shrinking and rho >= settings.rho_max == PpaSettings.rho_max
    return max(rho, min(settings.growth * rho, _HUGE_RHO if lifted else settings.rho_max))


def _inner_method(program: Program) -> Method:
    if program.conic:
        return mehrotra.METHOD
    return ipm.METHOD if program.cone.symmetric else barrier.METHOD


def _solve(subproblem: Program, last: Point, rho: float, tol: float) -> Generator[Point, None, Point]:
    """Yield an interior-point method's steps as inner ones, and return the best."""
    method, start = _inner_method(subproblem), Point(last.x)
    if last.lam.any() and not subproblem.conic:  # the last point is on the boundary, where ipm could not move
        start = Point(last.x, *pushed_inside(subproblem.cone, last.s, last.lam), last.nu, before=last.x)
    points = scaled_points(method, subproblem, start, _inner_settings(method, subproblem.conic))
    progress, best = _Progress(subproblem, tol), None
    with suppress(Stuck):  # the best point so far will do
        for steps, (scaling, scaled) in enumerate(islice(points, _MOST_INNER_STEPS), 1):
            point = scaling.to_user(scaled)
            yield Point(point.x, point.s, point.lam, point.nu, {"rho": rho}, _INNER)
            if progress.improves(point):
                best = Point(point.x, point.s, point.lam, point.nu, {"rho": rho, "inner": steps})
            if progress.finished:
                break
    if best is None:
        raise Stuck(f"{method.name} could not solve the subproblem.")
    return best


@cache
def _inner_settings(method: Method, conic: bool) -> Settings:
    """A conic subproblem is in the units of this run already. Those of smooth functions change on the way."""
    return method.settings().changed({"scaling": "off" if conic else "auto"})


class _Progress:
    """A subproblem is ``finished`` once it passes the stopping test, or has stopped improving and is nearly solved.

    An x that stands still counts as nearly solved, since round-off is then all that is left.
    """

    def __init__(self, subproblem: Program, tol: float) -> None:
        self._subproblem, self._tol = subproblem, tol
        self._error = OverallError(subproblem, tol, rough=subproblem.conic)
        self._nearly = _NEARLY if subproblem.conic else 1e3 * tol
        self._least, self._steps_since, self.finished = np.inf, 0, False
        self._best_x = np.zeros(subproblem.n)

    def improves(self, point: Point) -> bool:
        measures = Measures(self._subproblem, point)
        if self._subproblem.conic:  # its units are fixed and near 1, and the test can wait until the gap is small
            error = measures.gap + measures.r_pri + measures.r_dual
            near = measures.gap <= 10 * max(self._tol, _ACCURACY) * (1 + abs(measures.value))
            passed = near and self._error.at(measures) <= self._tol
        else:
            error = self._error.at(measures)
            passed = error <= self._tol
        improved, self._steps_since = passed or error < self._least, self._steps_since + 1
        if improved:
            self._least, self._steps_since, self._best_x = error, 0, point.x
        self.finished = passed
        if self._steps_since > _PATIENCE:
            self.finished = self._least < self._nearly or norm(point.x - self._best_x) <= _STILL * norm(point.x)
        return improved


def _proximal(f: Smooth, centre: Vector, rho: float) -> Smooth:
    """f + ‖x − centre‖²/(2ρ): for a quadratic, P + I/ρ and q − centre/ρ."""

    def as_written(x: Vector) -> tuple[float, Vector]:
        return (x - centre).dot(x - centre) / (2 * rho), (x - centre) / rho

    term = Quadratic(diagonal(np.full(len(centre), 1 / rho)), -centre / rho, centre.dot(centre) / (2 * rho), as_written)
    total = Sum(f, term)
    if isinstance(f, Quadratic):
        return Quadratic(
            compact(f.P + term.P),
            f.q + term.q,
            f.r + term.r,
            f.as_typed and (lambda x: (total.value(x), total.gradient(x))),
        )
    return total


def _merit(program: Program, before: Point, after: Point) -> Callable[[Vector], float]:
    return _proximal(program.f, before.x, after.info.get("rho", np.inf)).value


METHOD = Method(
    "ppa",
    "Proximal point",
    proximal_point,
    PpaSettings,
    refusal=refusals.unless_convex_and_small_enough,
    reports={"rho": "ρ", "move": "relative move", "inner": "inner steps"},
    detail=lambda program, settings: (
        f"The subproblems went to {_inner_method(program).name}; its iterations are the inner steps."
    ),
    rule=lambda program, settings: (
        r"x \leftarrow \underset{z \text{ feasible}}{\operatorname{argmin}}\ f(z) + \frac{\|z - x\|^2}{2 \cdot <rho>}",
        r"\rho \leftarrow \min(<growth>\,\rho,\ <rho_max>)",
    ),
    merit=_merit,
    merit_name="f + ‖x − xᵏ‖²/2ρ",
)

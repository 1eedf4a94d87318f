"""The two-phase revised simplex method. Bertsimas and Tsitsiklis (1997), sections 3.3 to 3.5.

It works on the standard form: minimize cᵀx subject to Ax = b and x ≥ 0, where x includes the slacks. Phase I
minimizes the sum of the violations, which are the book's artificial variables.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.methods.parts import refusals
from solvers.methods.parts.basic_solution import BasicSolution
from solvers.methods.parts.standard_form import column_rows
from solvers.numerics.arrays import Indices, Vector, largest
from solvers.problems.base import Problem
from solvers.problems.program import Program
from solvers.runs.method import Method, Stuck
from solvers.runs.point import Mark, Point
from solvers.runs.settings import Settings, iteration_limit, setting


def simplex(program: Program, start: Point, settings: SimplexSettings) -> Iterator[Point]:
    corner, info = BasicSolution(program, start), start.info
    form, basis, ties = corner.form, corner.basis, _TieBreaker(corner)
    while True:
        # 1. The simplex multipliers pᵀ = c_BᵀB⁻¹, and the reduced costs c̄ = c − Aᵀp.
        c = corner.costs()  # phase I's, while a constraint is violated
        p = basis.solve_transposed(c[basis.columns])
        reduced = c - form.At @ p
        yield corner.point(reduced, info)
        # 2. The entering variable j: by Dantzig's rule the one with the steepest reduced cost, by Bland's the first.
        improving = corner.improving(reduced, p)
        if not improving.size:  # the driver has ended the run by now, unless round-off hides something
            corner.adjust_tolerances()
            continue
        if settings.rule == "dantzig":
            improving = improving[np.argsort(-np.abs(reduced[improving]) / form.unit[improving], kind="stable")]
        for j in _candidates(improving):  # the first, unless its pivot is tiny
            # 3. As x_j moves by θ, the basic variables fall by θu. Only a variable with no bound may move down.
            sign = -np.sign(reduced[j])
            u = sign * basis.solve(form.column(j))
            # 4. The ratio test: θ is as large as it can be until a basic variable reaches its bound.
            theta, blocking = corner.ratio_test(u)
            if not _tiny_pivot(u, blocking):
                break
        if not blocking.size:
            yield from _along_ray(corner, j, sign, u, reduced)
        # 5. That variable leaves the basis, and j takes its place.
        place = ties.choose(blocking, u, theta)
        info = corner.pivot(j, place, sign, u) | {"reduced_cost": float(reduced[j] / form.unit[j] / corner.cost_unit)}


@dataclass(frozen=True, kw_only=True)
class SimplexSettings(Settings):
    rule: str = setting(
        "dantzig",
        "rule",
        "Which variable enters the basis: the one with the steepest reduced cost, or the first that improves at all.",
        choices=("dantzig", "bland"),
    )
    max_iter: int = iteration_limit(100_000)


_MOST_CANDIDATES = 20  # each costs a solve
_TINY_PIVOT, _ROUND_OFF = 1e-6, 1e-13  # beside the largest entry of u


def _candidates(improving: Indices) -> list[int]:
    """The first few in turn, and if all of their pivots are tiny, the first after all."""
    return [*improving[:_MOST_CANDIDATES].tolist(), int(improving[0])]


def _tiny_pivot(u: Vector, blocking: Indices) -> bool:
    """It would leave B nearly singular, and the next corners inexact."""
    return 0 < largest(u[blocking]) < _TINY_PIVOT * largest(u)


def _along_ray(corner: BasicSolution, j: int, sign: float, u: Vector, reduced: Vector) -> Iterator[Point]:
    """Nothing blocks this edge. Points further and further along it show the driver the ray, which it checks."""
    edge = np.zeros(len(corner.x))
    edge[corner.basis.columns], edge[j] = np.where(np.abs(u) > _ROUND_OFF * largest(u), -u, 0.0), sign
    n = corner.form.n
    stride = (largest(corner.x[:n]) or corner.form.typical_size) / (largest(edge[:n]) or 1.0)
    for _ in range(5):
        corner.x, stride = corner.x + stride * edge, 10 * stride
        point = corner.point(reduced, {"entering": j + 1})
        point.marks |= Mark.CLASSICAL
        yield point
    raise Stuck("Nothing seems to block the last edge, but round-off keeps it from being a proof of unboundedness.")


_STALL = 50  # pivots in a row that do not move
_SMALL_PIVOT = 1e-3  # beside the largest among the tied ones


class _TieBreaker:
    """Which of the variables that reach their bounds together leaves: the first, unless its pivot is small.

    At a degenerate corner the method may cycle, or stall for long. Ties are then broken as if each basic variable
    were larger by its own infinitesimal amount, under which every pivot makes progress (Charnes, 1952).
    """

    def __init__(self, corner: BasicSolution) -> None:
        self._corner, self._random = corner, np.random.default_rng(0)
        self._stalled, self._amounts = 0, np.zeros(0)

    def choose(self, blocking: Indices, u: Vector, theta: float) -> int:
        """A place in the basis."""
        columns, sizes = self._corner.basis.columns, np.abs(u[blocking])
        blocking = blocking[sizes >= _SMALL_PIVOT * sizes.max()]
        self._stalled = 0 if theta else self._stalled + 1
        if self._stalled < _STALL:
            return int(blocking[columns[blocking].argmin()])
        if self._stalled == _STALL or not (self._amounts[blocking] > 0).all():
            self._amounts = self._random.uniform(1, 2, len(u))
        artificial = self._corner.form.artificial[columns[blocking]]  # those leave first
        ratios = np.where(artificial, 0.0, self._amounts[blocking] / np.abs(u[blocking]))
        place = int(blocking[ratios.argmin()])
        self._amounts -= ratios.min() * u
        self._amounts[place] = ratios.min() or 1.0
        return place


def _pivot_in_words(problem: Problem, point: Point) -> str:
    """Which constraint the step let go of, and which one it ran into, by the user's names."""
    program, lines = problem.program, []
    rows = column_rows(program)
    for key, change, verb in (("entering", "Released", "enters"), ("leaving", "Now active", "leaves")):
        if key not in point.info:
            continue
        j = int(point.info[key]) - 1
        variable = _variable_name(problem, j)
        if rows[j] < 0:
            lines.append(f"No bound holds {variable}, which {verb} the basis.")
            continue
        y = np.zeros(program.p + program.m)
        y[rows[j]] = 1.0
        shares = np.abs(np.concatenate(problem.multipliers(y[program.p :], y[: program.p])))
        labels = [*problem.inequality_labels, *problem.equality_labels]
        label = labels[shares.argmax()] if shares.any() else "one side of an absolute value or maximum"
        lines.append(f"{change}: {label} ({'its violation' if rows[j] < program.p else variable} {verb} the basis)")
    return "\n".join(lines)


def _variable_name(problem: Problem, j: int) -> str:
    if j < problem.n:
        return problem.variables[j]
    return "an added variable" if j < problem.program.n else "its slack"


METHOD = Method(
    "simplex",
    "Simplex method",
    simplex,
    SimplexSettings,
    refusal=refusals.unless_linear,
    reports={
        "theta": "step θ",
        "reduced_cost": "reduced cost",
        "entering": "entering variable's number",
        "leaving": "leaving variable's number",
    },
    rule=lambda program, settings: (
        r"\bar c_j = c_j - c_B^T B^{-1} A_j = <reduced_cost>",
        r"u = B^{-1} A_j",
        r"\theta = \min_{u_i > 0}\ x_{B(i)} / u_i = <theta>",
        r"x_B \leftarrow x_B - <theta>\,u",
    ),
    step_in_words=_pivot_in_words,
)

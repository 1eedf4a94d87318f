"""Small problems with a planted optimum, stated in units and around an origin that are drawn at random.

A problem is made in plain units, where x*, the multipliers and the data are all near 1, by choosing the objective's
linear term so that the optimality conditions hold at x*. Answers are judged in those units.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from benchmarks.judging import Truth, Verdict, graded
from solvers import Cone, ConeProgram, Formula, QuadraticProgram, Result
from solvers.numerics.arrays import Array, Vector
from solvers.problems.base import Problem

KINDS = ("linear", "quadratic", "cone", "smooth")


class _Shape(NamedTuple):
    """A convex function of one number, with its text and derivative. A ``positive`` one needs u > 0."""

    text: str
    value: Callable[[Vector], Vector]
    slope: Callable[[Vector], Vector]
    positive: bool = False


_SQUARE = _Shape("({})^2", np.square, lambda u: 2 * u)
_QUARTIC = _Shape("({})^4", lambda u: u**4, lambda u: 4 * u**3)
_EXP = _Shape("exp({})", np.exp, np.exp)
_LOG = _Shape("(-log({}))", lambda u: -np.log(u), lambda u: -1 / u, True)
_INVERSE = _Shape("1/({})", lambda u: 1 / u, lambda u: -1 / u**2, True)
_ENTROPY = _Shape("({0})*log({0})", lambda u: u * np.log(u), lambda u: np.log(u) + 1, True)


class _Units(NamedTuple):
    """The user's variables are origin + lengths·x, and their objective is cost·f."""

    cost: float
    lengths: Vector
    origin: Vector

    def affine(self, M: Array, v: Array | float) -> tuple[Array, Array]:
        """Mx + v in the user's variables."""
        return M / self.lengths, v - M @ (self.origin / self.lengths)

    def text(self, row: Vector, constant: float) -> str:
        terms = zip((row / self.lengths).tolist(), self.origin.tolist(), strict=True)
        parts = [f"({w!r})*(x{j} - ({at!r}))" for j, (w, at) in enumerate(terms, 1) if w]
        return " + ".join([*parts, f"({float(constant)!r})"])


@dataclass
class _Function:
    """Σ shape(Mx + v) + aᵀx + c, or with no shape, ‖Mx + v‖ + aᵀx + c."""

    shape: _Shape | None
    M: Array
    v: Vector
    a: Vector
    c: float = 0.0

    def value(self, x: Vector) -> float:
        u = self.M @ x + self.v
        return float((self.shape.value(u).sum() if self.shape else np.linalg.norm(u)) + self.a @ x + self.c)

    def gradient(self, x: Vector) -> Vector:
        u = self.M @ x + self.v
        return self.M.T @ (self.shape.slope(u) if self.shape else u / np.linalg.norm(u)) + self.a

    def inside_domain(self, x: Vector) -> bool:
        return not (self.shape and self.shape.positive) or bool((self.M @ x + self.v > 0.01).all())

    def text(self, units: _Units, factor: float) -> str:
        assert self.shape
        terms = [self.shape.text.format(units.text(row, at)) for row, at in zip(self.M, self.v, strict=True)]
        return f"({factor!r})*({' + '.join([*terms, units.text(self.a, self.c)])})"


@dataclass(frozen=True, eq=False)
class Planted:
    """``changes`` names what was done to the plain problem; it is empty for a well-scaled one."""

    problem: Problem
    kind: str
    changes: tuple[str, ...]
    _units: _Units
    _solution: Vector
    _objective: _Function
    _inequalities: list[_Function]
    _equalities: list[_Function]

    @np.errstate(all="ignore")
    def error(self, result: Result) -> float:
        """The larger of the objective's relative error and the worst violation, in plain units."""
        x, best = (result.x - self._units.origin) / self._units.lengths, self._objective.value(self._solution)
        violations = [g.value(x) for g in self._inequalities] + [abs(h.value(x)) for h in self._equalities]
        return float(np.max([abs(self._objective.value(x) - best) / (1 + abs(best)), *violations]))

    def verdict(self, result: Result) -> Verdict:
        """Right within 10⁻⁵, or 10⁻³ for a method whose tol is above 10⁻⁸."""
        allowed = 1e-5 if float(result.settings["tol"] or 0) <= 1e-8 else 1e-3
        return graded(result.status, Truth("optimal"), lambda: self.error(result), allowed)


def planted(seed: int) -> Planted:
    """The kinds take turns, and every fifth problem is left well scaled."""
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    n = int(rng.choice([2, 2, 2, 3, 4, 6]))
    solution = rng.uniform(-3, 3, n).round(2)
    objective, inequalities, equalities = _functions(rng, kind, solution)
    changes = tuple(name for name in ("objective", "rows", "variables", "origin") if rng.random() < 0.6 and seed % 5)
    lengths = 10 ** (rng.uniform(-6, 6, n) * ("variables" in changes))
    shift = rng.choice([-1, 1], n) * 10 ** rng.uniform(2, 6) * rng.uniform(0, 1, n) * ("origin" in changes)
    units = _Units(
        10.0 ** (int(rng.choice([-9, -9, -6, -3, 3, 6, 9, 9])) * ("objective" in changes)), lengths, lengths * shift
    )
    factors = 10 ** (rng.uniform(-9, 9, len(inequalities) + len(equalities)) * ("rows" in changes))
    functions = [objective, *inequalities]
    start = units.origin + lengths * _start(rng, solution, functions)
    if all(f.shape in (None, _SQUARE, _QUARTIC) for f in functions) and rng.random() < 0.5:
        start = np.zeros(n)  # the default, however far away that is
    typed = kind == "smooth" or any(g.shape and len(g.M) for g in inequalities)
    state = _typed if typed or (kind != "cone" and rng.random() < 0.3) else _from_matrices
    problem = state(units, factors.tolist(), objective, inequalities, equalities, start)
    return Planted(problem, kind, changes, units, solution, objective, inequalities, equalities)


def _functions(rng: np.random.Generator, kind: str, x: Vector) -> tuple[_Function, list[_Function], list[_Function]]:
    """The objective, inequalities and equalities of a problem whose optimum is x."""
    n = len(x)

    def curved(shape: _Shape | None, rows: int) -> _Function:
        M = np.eye(n)[:rows] if rng.random() < 0.4 else rng.standard_normal((rows, n)) / n**0.5
        u = rng.uniform(0.5, 2, len(M)) if shape and shape.positive else rng.uniform(-1.5, 1.5, len(M))
        return _Function(shape, M, u - M @ x, rng.standard_normal(n) * (rng.random() < 0.3) / 2)

    def flat() -> _Function:
        a = rng.standard_normal(n) if rng.random() < 0.7 else rng.choice([-1, 1]) * np.eye(n)[rng.integers(n)]
        return _Function(_SQUARE, np.zeros((0, n)), np.zeros(0), a)

    def pick(*shapes: _Shape | None) -> _Shape | None:
        return shapes[rng.integers(len(shapes))]

    objective, curved_rows = flat(), []
    if kind == "quadratic":
        objective = curved(_SQUARE, int(rng.choice([n, n, n - 1])))
    elif kind == "cone":
        shape = pick(None, _SQUARE)
        curved_rows = [
            curved(shape, int(rng.choice([n, n, n - 1 if shape else n + 1]))) for _ in range(rng.integers(1, 3))
        ]
        objective = curved(_SQUARE, n) if shape and rng.random() < 0.5 else objective
    elif kind == "smooth":
        count = int(rng.choice([0, 1, 1, 2]))
        curved_rows = [curved(pick(_QUARTIC, _QUARTIC, _EXP, _LOG, _INVERSE), n) for _ in range(count)]
        if not count or rng.random() < 0.6:
            objective = curved(pick(_QUARTIC, _EXP, _LOG, _INVERSE, _ENTROPY, *[_SQUARE] * count), n)
    # As many constraints are active as make the optimum unique, or more; their gradients are independent.
    curvature = max(len(f.M) - (f.shape is None) for f in (objective, *curved_rows[:1]))
    fewest = max(n - curvature, min(1, len(curved_rows)), 0)
    count = int(rng.integers(fewest, n + 1))
    active = (curved_rows + [flat() for _ in range(count)])[:count]
    gradients = [g.gradient(x) for g in active]
    holding = np.vstack([*gradients, objective.M, *(g.M for g in active)])
    if _nearly_dependent(gradients) or np.linalg.matrix_rank(holding) < n:
        return _functions(rng, kind, x)
    inactive = curved_rows[count:] + [flat() for _ in range(rng.choice([0, 1, 2, 2 * n]))]
    for g, slack in [*((g, 0.0) for g in active), *((g, rng.uniform(0.3, 3)) for g in inactive)]:
        g.c -= g.value(x) + slack
    objective.a = objective.a - objective.gradient(x) - sum(rng.uniform(0.3, 3) * g.gradient(x) for g in active)
    equalities = [active.pop()] if len(active) > max(1, len(curved_rows)) and rng.random() < 0.4 else []
    return objective, active + inactive, equalities


def _nearly_dependent(gradients: list[Vector]) -> bool:
    return bool(gradients) and np.linalg.svd(gradients, compute_uv=False)[-1] < 0.2


def _start(rng: np.random.Generator, solution: Vector, functions: list[_Function]) -> Vector:
    """Inside the functions' domains, and outside the feasible set if a few tries find such a point."""
    start = solution + 0.01
    for _ in range(50):
        x = solution + rng.standard_normal(len(solution)) * 10 ** rng.uniform(0, 1)
        if all(f.inside_domain(x) for f in functions):
            start = x
            if any(g.value(x) > 0 for g in functions[1:]):
                break
    return start


def _typed(
    units: _Units,
    factors: list[float],
    objective: _Function,
    inequalities: list[_Function],
    equalities: list[_Function],
    start: Vector,
) -> Problem:
    signs = ["<="] * len(inequalities) + ["="] * len(equalities)
    rows = zip(inequalities + equalities, factors, signs, strict=True)
    lines = [f"{g.text(units, factor)} {sign} 0" for g, factor, sign in rows]
    if lines:
        lines.insert(0, "subject to")
    text = "\n".join([f"minimize {objective.text(units, units.cost)}", *lines])
    return Formula(text + "\nstart " + ", ".join(f"x{j} = {at!r}" for j, at in enumerate(start.tolist(), 1)))


def _from_matrices(
    units: _Units,
    factors: list[float],
    objective: _Function,
    inequalities: list[_Function],
    equalities: list[_Function],
    start: Vector,
) -> Problem:
    cones: list[Cone] = []
    G: list[Array] = []
    h, A, b = G.copy(), G.copy(), G.copy()
    for index, (g, factor) in enumerate(zip(inequalities + equalities, factors, strict=True)):
        a, c = units.affine(factor * g.a, factor * g.c)
        if not g.shape:
            cones.append(Cone(*units.affine(factor * g.M, factor * g.v), -a, -float(c)))
        else:
            left, right = (G, h) if index < len(inequalities) else (A, b)
            left.append(a)
            right.append(-c)
    shared: dict[str, Any] = {
        "G": np.reshape(G, (-1, len(start))),
        "h": h,
        "A": np.reshape(A, (-1, len(start))),
        "b": b,
        "x0": start,
    }
    (M, v), (a, c) = units.affine(objective.M, objective.v), units.affine(objective.a, objective.c)
    if cones:
        return ConeProgram(units.cost * a, cones, r=units.cost * float(c), **shared)
    return QuadraticProgram(
        2 * units.cost * M.T @ M, units.cost * (2 * M.T @ v + a), r=units.cost * (v @ v + c), **shared
    )

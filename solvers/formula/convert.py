"""From a formula to matrices, and back."""

import dataclasses
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.formula.calculus.forms import Form, whole
from solvers.formula.functions.extrema import MaxAtom
from solvers.formula.limits import LARGEST, MOST_BYTES, too_long
from solvers.formula.lowering.lowered import Lowering
from solvers.formula.problem import Formula
from solvers.formula.readings import portable_text
from solvers.formula.semantics import names
from solvers.formula.semantics.data import file_key
from solvers.formula.writing import exponents_are_clear, literal, number, start_line, weighted_sum, with_start
from solvers.numerics.arrays import Matrix, Vector, dense, entries, nonzeros, rescaled
from solvers.numerics.cones.svec import svec_order, triangle
from solvers.problems import checks
from solvers.problems.base import Problem
from solvers.problems.cone import ConeKind, ConeProgram, StackedCones
from solvers.problems.linear import LinearlyConstrained
from solvers.problems.program import Program
from solvers.problems.quadratic import QuadraticProgram
from solvers.problems.regression import NormRegression

_TOO_LARGE = "the problem is too large to write as a formula, which holds at most 1 MB"
_SHORTEST_TERM, _SHORTEST_ENTRY = 3, 2  # characters, for refusing a text before it is written


def to_matrices(formula: Formula) -> Problem:
    """The same problem as a quadratic program, norm regression or cone program.

    Absolute values, maxima and norms bring added variables, after the formula's own; so does a quadratic objective
    beside cones. The optimal value is the same.
    """
    shared: dict[str, Any] = {"name": formula.name, "settings": formula.settings}
    if (fit := formula.regression) and formula.sign > 0 and not formula.meaning.objective.constant:
        return NormRegression(fit.A, fit.b, fit.mu, fit.p, fit.q, fit.variable_names, x0=formula.x0, **shared)
    program, sign = formula.program, formula.sign
    if not program.convex:
        raise InputError("matrices hold only convex problems, and this one is not shown convex")
    if not program.conic:
        raise InputError("matrices hold only quadratics, absolute values, maxima and norms; this has other functions")
    f, rows = program.quadratic, program.cone.orthant
    x0 = None if formula.x0 is None else formula.lift(formula.x0)
    if rows < program.m and not f.linear:
        program, x0 = _with_linear_objective(formula)
        f, rows = program.quadratic, program.cone.orthant
    shared |= {
        "r": sign * f.r + 0.0,
        "G": program.G[:rows],
        "h": program.h[:rows],
        "A": program.A,
        "b": program.b,
        "maximize": sign < 0,
        "x0": x0,
        "variable_names": [*formula.variables, *_added_names(formula.variables, program.n - formula.n)],
    }
    if rows == program.m:
        return QuadraticProgram(sign * f.P, sign * f.q + 0.0, **shared)
    return ConeProgram(sign * f.q + 0.0, StackedCones.of(program), **shared)


def _with_linear_objective(formula: Formula) -> tuple[Program, Vector | None]:
    """The Program and start with the objective's squares and kinks bounded by one more added variable."""
    meaning, objective = formula.meaning, formula.meaning.objective
    bound = MaxAtom((Form(dict(objective.atoms.items())),), 1 + max(atom.order for atom in meaning.atoms), None)
    linear = objective.without(objective.atoms) + whole(bound)
    atoms, kinked = [*meaning.atoms, bound], [*meaning.kinked, bound]
    # The first reading leaves every cone in the textbook's form, which is the one to show as matrices.
    lowering = Lowering(dataclasses.replace(meaning, objective=linear, atoms=atoms, kinked=kinked), reading=1)
    return lowering.program, None if formula.x0 is None else lowering.lift(formula.x0)


def _added_names(taken: Sequence[str], count: int) -> list[str]:
    prefix = "t"
    while any(name.startswith(prefix) for name in taken):
        prefix += "_t"
    return checks.numbered(prefix, count)


def to_text(problem: Problem) -> str:
    """Formula text for any problem that fits in one, with every digit of its numbers.

    A name that a formula can't hold is replaced, and a comment gives the old one. A formula orders its variables by
    name, which may not be the problem's order.
    """
    if isinstance(problem, Formula):
        if problem.x0 is None or problem.meaning.start is not None:
            return text_with_data(problem)
        return with_start(text_with_data(problem), dict(zip(problem.variables, problem.x0, strict=True)))
    if not isinstance(problem, QuadraticProgram | ConeProgram | NormRegression):
        raise InputError(f"a {problem.kind} can't be written as a formula")
    kinds = problem.cones.other_kinds if isinstance(problem, ConeProgram) else []
    if others := [kind for kind in kinds if kind != ConeKind.SEMIDEFINITE]:
        raise InputError(f"{others[0].words} cones can't be written as a formula; use .cbf, .json, .npz or .mat")
    program = problem.program
    terms = problem.n + nonzeros(program.C) // 2 + nonzeros(program.quadratic.P) // 2
    if _SHORTEST_TERM * terms > MOST_BYTES:
        raise InputError(_TOO_LARGE)
    text = "".join(line + "\n" for line in _Writer(problem).lines())
    if too_long(text):
        raise InputError(_TOO_LARGE)
    return text


def text_with_data(formula: Formula, write: Callable[[str, Any], str] | None = None) -> str:
    """The text with its given and loaded data written into it: in full, or as ``write`` gives each name's array."""
    if not formula.data and not formula.files:
        return portable_text(formula)
    exponents = exponents_are_clear(token.text for token in formula.syntax.vocabulary.tokens)
    given = {name: datum.value for name, datum in formula.named.items() if datum.origin == "given"}
    cells = sum(math.prod(np.shape(array)) for array in (*given.values(), *formula.files.values()))
    if not write and _SHORTEST_ENTRY * cells > MOST_BYTES:
        raise InputError(_TOO_LARGE)

    def written(name: str, value: Any) -> str:
        if not np.ndim(value):
            return literal(value, exponents)
        return write(name, value) if write else literal(dense(value), exponents)

    edits = [(0, 0, "".join(f"{name} = {written(name, value)}\n" for name, value in given.items()))]
    for call in formula.load_calls:
        name = file_key(*(child.text for child in call.children))
        edits.append((call.start, call.end, written(name, formula.files[name])))
    text = formula.syntax.source.edited(edits)
    if too_long(text):
        raise InputError(_TOO_LARGE)
    return text


class _Writer:
    def __init__(self, problem: QuadraticProgram | ConeProgram | NormRegression) -> None:
        self._problem, numbered = problem, checks.numbered("x", problem.n)
        kept = [old if names.usable([old]) else new for old, new in zip(problem.variables, numbered, strict=True)]
        self._names = kept if names.usable(kept) else numbered
        self._exponents = exponents_are_clear(self._names)
        self._unmentioned = set(range(problem.n))

    def lines(self) -> Iterator[str]:
        problem = self._problem
        for new, old in zip(self._names, problem.variables, strict=True):
            if new != old:
                yield f"# {new} is {' '.join(old.split())}"
        if doubtful := names.doubtful(self._names, isinstance(problem, ConeProgram) and len(problem.cones) > 0):
            yield f"{', '.join(doubtful)} in R"
        if isinstance(problem, NormRegression):
            yield "minimize " + self._regression(problem)
        else:
            constraints = list(self._constraints(problem))
            yield ("maximize " if problem.maximize else "minimize ") + self._objective(problem)
            if constraints:
                yield "subject to"
                yield from ("  " + line for line in constraints)
        if problem.x0 is not None:
            yield start_line(dict(zip(self._names, problem.x0, strict=True)))

    def _sum(self, terms: list[tuple[float, str]]) -> str:
        if any(abs(weight) > LARGEST for weight, _ in terms):
            raise InputError(f"the problem has a number above {LARGEST:g}, which a formula can't hold")
        return weighted_sum([term for term in terms if term[1] or term[0]], self._exponents, keep_zeros=True)

    def _affine(self, M: Matrix, v: Vector | None = None) -> list[str]:
        """Each row of Mx + v. One with no variables gets a term with weight 0."""
        terms: list[list[tuple[float, str]]] = [[] for _ in range(M.shape[0])]
        for i, j, weight in zip(*entries(M), strict=True):
            terms[i].append((weight, self._names[j]))
            self._unmentioned.discard(j)
        if v is None:
            return [self._sum(row or [(0.0, self._names[0])]) for row in terms]
        return [self._sum([*row, (constant, "")]) for row, constant in zip(terms, v, strict=True)]

    def _objective(self, problem: QuadraticProgram | ConeProgram) -> str:
        terms = []
        if isinstance(problem, QuadraticProgram):
            for i, j, weight in zip(*entries(problem.P), strict=True):
                if i <= j:
                    u, v = self._names[i], self._names[j]
                    terms.append((weight / 2, f"{u}^2") if i == j else (weight, f"{u}*{v}"))
                    self._unmentioned -= {i, j}
        q = problem.q if isinstance(problem, QuadraticProgram) else problem.f
        terms += [(weight, self._names[j]) for j, weight in enumerate(q) if weight or j in self._unmentioned]
        return self._sum([*terms, (problem.r, "")])

    def _constraints(self, problem: LinearlyConstrained) -> Iterator[str]:
        finite = np.flatnonzero(np.isfinite(problem.h))
        for M, v, relation in ((problem.G[finite], problem.h[finite], "<="), (problem.A, problem.b, "=")):
            for left, right in zip(self._affine(M), v, strict=True):
                yield f"{left} {relation} {self._number(right)}"
        for j in np.flatnonzero(np.isfinite(problem.lb) | np.isfinite(problem.ub)):
            self._unmentioned.discard(j)
            yield self._bounds(self._names[j], problem.lb[j], problem.ub[j])
        if isinstance(problem, ConeProgram):
            yield from self._cones(problem.cones)

    def _number(self, value: float) -> str:
        return self._sum([(value, "")])

    def _bounds(self, name: str, low: float, high: float) -> str:
        if low == high:
            return f"{name} = {self._number(low)}"
        if np.isinf(low):
            return f"{name} <= {self._number(high)}"
        if np.isinf(high):
            return f"{name} >= {self._number(low)}"
        return f"{self._number(low)} <= {name} <= {self._number(high)}"

    def _cones(self, cones: StackedCones) -> Iterator[str]:
        layout, factors = list(zip(cones.heads, cones.sizes, cones.kinds, strict=True)), np.ones(len(cones.v))
        for head, size, kind in layout:
            if kind == ConeKind.SEMIDEFINITE:
                factors[head : head + size] = 1 / triangle(int(svec_order(size))).factors
        written = self._affine(rescaled(cones.M, factors, np.ones(self._problem.n)), factors * cones.v)
        for head, size, kind in layout:
            constant = "" if nonzeros(cones.M[head : head + size]) else f" + 0*{self._names[0]}"
            first, *rest = written[head] + constant, *written[head + 1 : head + size]
            if kind == ConeKind.SEMIDEFINITE:
                places, cells = triangle(int(svec_order(size))).places.tolist(), [first, *rest]
                yield "[" + ";\n   ".join(", ".join(cells[at] for at in row) for row in places) + "] >> 0"
            else:
                yield f"norm({', '.join(rest) or '0'}) <= {first}"

    def _regression(self, problem: NormRegression) -> str:
        size, misfit = ("norm1" if order == 1 else "norm" for order in (problem.p, problem.q))
        weight = "" if problem.mu == 1 else number(problem.mu, self._exponents) + " "
        return f"{weight}{size}({', '.join(self._names)}) + {misfit}({', '.join(self._affine(problem.A, -problem.b))})"

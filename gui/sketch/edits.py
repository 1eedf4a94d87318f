"""A problem of one or two variables with one part changed, in the form that it was stated in.

Each edit raises InputError if its result is no valid problem. A row (a, b, c) stands for a·x₁ + b·x₂ ≤ c, or = c.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.formula import Formula, rewriting
from solvers.formula.calculus.quadratics import expand
from solvers.formula.writing import exponents_are_clear, weighted_sum, with_start
from solvers.numerics.arrays import Array, Vector, dense
from solvers.problems.base import Problem
from solvers.problems.cone import ConeProgram
from solvers.problems.linear import LinearlyConstrained
from solvers.problems.program import Quadratic
from solvers.problems.quadratic import QuadraticProgram
from solvers.problems.tidy import tidy

Editable = Formula | LinearlyConstrained


def _changed(problem: Problem, **values: Any) -> Any:
    """``replace``, for fields that only some kinds of problem have."""
    return replace(problem, **values)


def _reworded(formula: Formula, write: Callable[[bool], str]) -> Formula:
    """``write`` is asked again, to keep terms of weight 0, if a variable would else vanish from the text."""
    with suppress(InputError):  # a text that has lost a variable may be no problem at all
        if (new := replace(formula, text=write(False))).variables == formula.variables:
            return new
    if (new := replace(formula, text=write(True))).variables != formula.variables:
        raise InputError("this would leave out a variable")
    return new


def with_start_at(problem: Problem, x: Sequence[float]) -> Problem:
    if isinstance(problem, Formula):
        return replace(problem, text=with_start(problem.text, dict(zip(problem.variables, x, strict=True))), x0=None)
    return replace(problem, x0=np.array(x))


def _bound(problem: LinearlyConstrained, index: int) -> tuple[str, int] | None:
    """The array and the entry, if an inequality is a bound."""
    bounds = [(name, int(j)) for name in ("lb", "ub") for j in np.flatnonzero(np.isfinite(getattr(problem, name)))]
    return bounds[index - len(problem.h)] if 0 <= index - len(problem.h) < len(bounds) else None


def loosened(problem: Editable, index: int, amount: float, tolerance: float, equality: bool = False) -> Editable:
    """With the constraint g(x) ≤ 0 made g(x) ≤ amount, give or take the tolerance; likewise an equality."""
    if isinstance(problem, Formula):
        problem = rewriting.written_out(problem, [index], equality)
        comparison = rewriting.comparison_of(problem, index, equality)
        return replace(problem, text=rewriting.loosened(problem, comparison, amount, tolerance))
    if equality or index < len(problem.h):
        name, at = "b" if equality else "h", index
    elif bound := _bound(problem, index):
        name, at = bound
    else:
        assert isinstance(problem, ConeProgram)
        cones, at = problem.cones, index - problem.constraint_counts[0]
        v, axis = cones.v.copy(), cones.axis(at)
        for row in np.flatnonzero(axis):
            v[row] = tidy(v[row] + amount * axis[row], tolerance)
        return replace(problem, cones=replace(cones, v=v))
    entries = np.array(dense(getattr(problem, name)))
    entries[at] = tidy(entries[at] - amount if name == "lb" else entries[at] + amount, tolerance)
    return _changed(problem, **{name: entries})


def with_rows(problem: Editable, rows: Mapping[int, Vector], equality: bool = False) -> Problem:
    """With these linear constraints replaced. A bound that no longer lies along an axis becomes a row of G."""
    if not isinstance(problem, Formula):
        return _with_matrix_rows(problem, rows, equality)
    problem = rewriting.written_out(problem, rows, equality)
    lists = {index: row.tolist() for index, row in rows.items()}
    return _reworded(problem, partial(rewriting.with_rows, problem, lists, equality))


def _with_matrix_rows(problem: LinearlyConstrained, rows: Mapping[int, Vector], equality: bool) -> Problem:
    left, right = ("A", "b") if equality else ("G", "h")
    table = np.column_stack([dense(getattr(problem, left)), getattr(problem, right)])
    bounds, names = {"lb": problem.lb.copy(), "ub": problem.ub.copy()}, problem.inequality_names
    for index, row in rows.items():
        if equality or not (bound := _bound(problem, index)):
            table[index] = row
            continue
        name, j = bound
        outwards = -1 if name == "lb" else 1
        if not row[1 - j] and outwards * row[j] > 0:
            bounds[name][j] = row[2] / row[j]
            continue
        bounds[name][j] = outwards * np.inf
        table = np.vstack([table, row])
        if names:
            names = [*names, f"inequality {len(table)}"]
    return _changed(problem, **{left: table[:, :2], right: table[:, 2]}, **bounds, inequality_names=names)


def with_polygon(problem: Editable, rows: Array) -> Problem:
    """With these rows in the place of all constraints."""
    if isinstance(problem, Formula):
        lines = [rewriting.linear_constraint(row, problem.variables) for row in rows.tolist()]
        return replace(problem, text=rewriting.with_constraints(problem, lines))
    none: dict[str, Any] = dict.fromkeys(("A", "b", "lb", "ub", "inequality_names", "equality_names"))
    if isinstance(problem, ConeProgram):
        none["cones"] = ()
    return _changed(problem, G=rows[:, :2], h=rows[:, 2], **none)


def quadratic_objective(problem: Problem) -> Quadratic | None:
    """The objective as stated, if it is linear or quadratic; with a dense P."""
    if isinstance(problem, QuadraticProgram):
        return Quadratic(dense(problem.P), problem.q, problem.r)
    if isinstance(problem, ConeProgram):
        return Quadratic(np.zeros((problem.n, problem.n)), problem.f, problem.r)
    if not isinstance(problem, Formula) or not all(atom.quadratic for atom in problem.meaning.objective.atoms):
        return None
    form = problem.meaning.objective * problem.sign
    f = expand(form, form.atoms, problem.n, problem.meaning.columns)
    return Quadratic(dense(f.P), f.q, f.r)


def with_costs(problem: Problem, q: Sequence[float], constant: float) -> Problem:
    """With another linear objective."""
    if isinstance(problem, ConeProgram):
        return replace(problem, f=np.array(q))
    if not isinstance(problem, Formula):
        return _changed(problem, q=np.array(q))
    terms, exponents = [*zip(q, problem.variables, strict=True), (constant, "")], exponents_are_clear(problem.variables)
    return _reworded(problem, lambda zeros: rewriting.with_objective(problem, weighted_sum(terms, exponents, zeros)))


def with_quadratic(problem: Problem, P: Array, centre: Sequence[float], constant: float) -> Problem:
    """With the objective ½(x − centre)ᵀP(x − centre) + floor, spelled as it was if only the centre has moved."""
    wanted = np.array([*P.ravel(), *(-P @ centre), constant + P @ centre @ centre / 2])
    if not isinstance(problem, Formula):
        *q, r = (_plain(value) for value in wanted[4:])
        return _changed(problem, P=P, q=np.array(q), r=r)
    with suppress(InputError):  # where the text can't be recentred, the objective is written anew below
        moved = replace(problem, text=rewriting.recentred(problem, dict(zip(problem.variables, centre, strict=True))))
        f = quadratic_objective(moved) if moved.n == 2 else None
        if f and np.allclose([*dense(f.P).ravel(), *f.q], wanted[:-1], rtol=1e-9, atol=0):
            return moved
    exponents = exponents_are_clear(problem.variables)
    u, v = (rewriting.displacement(name, at, exponents) for name, at in zip(problem.variables, centre, strict=True))
    terms = [(P[0, 0] / 2, f"{u}^2"), (P[0, 1], f"{u}*{v}"), (P[1, 1] / 2, f"{v}^2"), (constant, "")]
    objective = weighted_sum([(_plain(weight), term) for weight, term in terms], exponents)
    return replace(problem, text=rewriting.with_objective(problem, objective))


def _plain(value: float) -> float:
    """Without the round-off of the arithmetic that led to it."""
    return tidy(value, 1e-12 * abs(value))

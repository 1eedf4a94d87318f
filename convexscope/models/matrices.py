"""A model as a quadratic or cone program: CVXPY's standard form, under the model's own names."""

from collections.abc import Iterator
from typing import Any

import cvxpy as cp
import numpy as np

from convexscope.models.names import Names, unused
from convexscope.models.standard_form import StandardForm, Target, rows_of
from convexscope.models.wording import Wording, kind
from solvers.errors import InputError
from solvers.numerics.arrays import Indices, nonzeros, zeros
from solvers.problems import checks
from solvers.problems.base import Problem
from solvers.problems.cone import ConeProgram
from solvers.problems.groups import ADDED, entry_names
from solvers.problems.program import Program, Quadratic
from solvers.problems.quadratic import QuadraticProgram
from solvers.problems.stacked_cones import StackedCones

_Part = tuple[list[str], Indices]  # a user's variable or constraint: its entries' names, and their columns or rows


class _Compiler(Target):
    def solve_via_data(self, *arguments: Any, **options: Any) -> None:
        raise TypeError("this target only compiles")


def as_matrices(model: cp.Problem, names: Names, title: str) -> Problem:
    """The user's variables come first, and a matrix's entries row by row, where CVXPY has them column by column."""
    data, chain, inverse_data = _compiled(model, quadratic=True)
    form = StandardForm.of(data)
    if len(form.v) and form.P is not None and nonzeros(form.P):  # a ConeProgram's objective is linear
        data, chain, inverse_data = _compiled(model, quadratic=False)
        form = StandardForm.of(data)
    variables = list(_variables(model, names, data["param_prob"], chain))
    added = len(form.q) - len(_places(variables))
    columns, variable_names = _in_order(variables, np.arange(len(form.q)))
    sign = -1.0 if kind(model.objective) == "Maximize" else 1.0
    shared: dict[str, Any] = {
        "name": title,
        "variable_names": variable_names,
        "r": sign * inverse_data[-1]["offset"],
        "maximize": sign < 0,
        **_equalities(model, names, form, columns),
        **_inequalities(model, names, form, columns, own_variables=columns[: len(columns) - added]),
    }
    if added:
        shared["notes"] = (f"CVXPY added {checks.count(added, 'variable')} to bring the model into standard form.",)
    q = sign * form.q[columns]
    if not len(form.v):
        return QuadraticProgram(None if form.P is None else sign * form.P[columns][:, columns], q, **shared)
    return ConeProgram(q, _stacked(form, columns), **shared)


def _equalities(model: cp.Problem, names: Names, form: StandardForm, columns: Indices) -> dict[str, Any]:
    rows, labels = _in_order(list(_constraints(model, names, form, "Zero")), np.arange(len(form.b)))
    return {"A": form.A[rows][:, columns], "b": form.b[rows], "equality_names": labels}


def _inequalities(
    model: cp.Problem, names: Names, form: StandardForm, columns: Indices, own_variables: Indices
) -> dict[str, Any]:
    """The rows that CVXPY has added to bound the user's variables, as for nonneg=True, become bounds again."""
    constraints = list(_constraints(model, names, form, "NonNeg"))
    is_bound = np.isin(form.bounded_variable, own_variables)
    is_bound[_places(constraints)] = False
    lower, upper = form.bounds(np.flatnonzero(is_bound))
    rows, labels = _in_order(constraints, np.flatnonzero(~is_bound))
    return {
        "G": form.G[rows][:, columns],
        "h": form.h[rows],
        "inequality_names": labels,
        "lb": lower.value[columns] + 0.0,  # so that no label says −0
        "ub": upper.value[columns] + 0.0,
    }


@np.errstate(all="ignore")  # if the user's variables have values, CVXPY works out those of the ones that it adds
def _compiled(model: cp.Problem, quadratic: bool) -> Any:
    copy = cp.Problem(model.objective, model.constraints)  # the user's keeps what it has compiled
    try:
        return copy.get_problem_data(_Compiler(), ignore_dpp=True, solver_opts={"use_quad_obj": quadratic})
    except (cp.SolverError, ValueError, NotImplementedError) as error:
        raise InputError(f"CVXPY can't bring the model into standard form: {error}") from error


def _stacked(form: StandardForm, columns: Indices) -> StackedCones:
    n = len(columns)
    f = Quadratic(zeros(n, n), np.zeros(n))
    return StackedCones.of(Program(f, zeros(0, n), np.zeros(0), -form.M[:, columns], form.v, form.cone))


def _places(parts: list[_Part]) -> Indices:
    return np.concatenate([np.zeros(0, np.intp), *(places for _, places in parts)])


def _in_order(parts: list[_Part], every: Indices) -> tuple[Indices, list[str]]:
    """The places and names of these parts, and then of the rest of ``every``."""
    own, names = _places(parts), [name for part, _ in parts for name in part]
    rest = np.setdiff1d(every, own)
    stem = unused(ADDED, {name.partition("[")[0] for name in names})
    return np.concatenate([own, rest]), names + entry_names(stem, rest.shape)


def _row_by_row(first: int, shape: tuple[int, ...]) -> Indices:
    return first + np.arange(np.prod(shape, dtype=int)).reshape(shape, order="F").ravel()


def _variables(model: cp.Problem, names: Names, compiled: Any, chain: Any) -> Iterator[_Part]:
    """CVXPY replaces a variable that has attributes: by its triangle, its nonzeros, or its real and imaginary parts."""
    replaced = chain.compose_var_id_map() if hasattr(chain, "compose_var_id_map") else {}
    for variable in model.variables():
        ids = [each for each in replaced.get(variable.id, [variable.id]) if each in compiled.var_id_to_col]
        for each, part in zip(ids, _parts_of(variable), strict=False):
            name, first, size = names.of(variable) + part, compiled.var_id_to_col[each], compiled.id_to_var[each].size
            if size == variable.size:
                yield entry_names(name, variable.shape), _row_by_row(first, variable.shape)
            else:
                yield _kept_entries(variable, name, size), first + np.arange(size)


def _parts_of(variable: cp.Variable) -> list[str]:
    """What to add to its name, for each real variable that stands for it."""
    if variable.is_real():
        return [""]
    return [".imag"] if variable.is_imag() else [".real", ".imag"]


def _kept_entries(variable: cp.Variable, name: str, count: int) -> list[str]:
    """The names of a symmetric matrix's triangle, or else of a vector of the nonzeros."""
    if variable.ndim == 2 and not variable.attributes["sparsity"]:
        triangle = entry_names(name, variable.shape, symmetric=True)
        if len(triangle) == count:
            return triangle
    return entry_names(name, (count,))


def _constraints(model: cp.Problem, names: Names, form: StandardForm, cone: str) -> Iterator[_Part]:
    """The user's constraints among the rows of this cone. A constraint keeps its id on the way to standard form."""
    lowered = [each for each in form.constraints if kind(each) == cone]
    words, taken = Wording(names), set[str]()
    found = {each.id: (each.shape, rows) for each, rows in zip(lowered, rows_of(lowered), strict=True)}
    for constraint in model.constraints:
        if constraint.id in found:
            (shape, rows), label = found.pop(constraint.id), unused(words.label(constraint), taken)
            taken.add(label)
            if shape and not label.isidentifier():
                label += " "  # as in "x >= 0 [1]"
            yield entry_names(label, shape), _row_by_row(rows.start, shape)

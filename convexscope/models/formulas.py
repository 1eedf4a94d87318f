"""A model as a formula, which counts only once it has given CVXPY's own values."""

import logging
from collections.abc import Iterator, Mapping
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from convexscope.models.names import Names
from convexscope.models.wording import Wording, kind
from solvers.errors import InputError
from solvers.formula import Formula
from solvers.formula.writing import number
from solvers.numerics.arrays import Array
from solvers.runs.by_name import values_by_name

_log = logging.getLogger(__name__)

_MOST_LINES, _MOST_ARRAYS = 300, 40  # a model that is built in a long loop reads better as matrices
_MOST_CURVED = 200  # smooth constraints, and variables beside them: their derivatives are dense, unlike cones'
_STATED = {"nonneg", "nonpos", "pos", "neg", "bounds", "symmetric", "PSD", "NSD"}


def as_formula(model: cp.Problem, names: Names, title: str) -> Formula | None:
    """None if the language can't state the model, or if matrices serve it better."""
    variables, parameters = model.variables(), model.parameters()
    if len(variables) + len(model.constraints) > _MOST_LINES:
        return None
    if not all(names.of(leaf).isidentifier() and leaf.is_real() for leaf in (*variables, *parameters)):
        return None
    if any(set(_attributes(variable)) - _STATED for variable in variables):
        return None
    constraints = [*model.constraints, *(each for variable in variables for each in _implied(variable))]
    words = Wording(names)
    lines = [
        *(f"{names.of(each)} = {number(each.value)}" for each in parameters if not each.shape),
        f"{model.objective.NAME} {words.text(model.objective.expr)}",
        "subject to",
        *(f"  {_label(each)}{words.constraint(each)}" for each in constraints),
        *(f"  {names.of(each)} in {_space(each)}" for each in variables),
    ]
    data = names.arrays | {names.of(each): each.value for each in parameters if each.shape}
    if not words.exact or len(data) > _MOST_ARRAYS:
        return None
    try:
        formula = Formula("\n".join(lines), data, folder=None, name=title)
    except InputError as error:
        _log.info("The model's formula is refused, so it becomes matrices: %s", error)
        return None
    curved = len(formula.program.curved)
    too_curved = curved > 0 and max(curved, formula.n) > _MOST_CURVED
    if too_curved or not formula.program.convex:
        return None
    try:
        if _agrees(formula, model, constraints, names):
            return formula
        _log.info("The model's formula does not give CVXPY's values, so it becomes matrices")
    except ValueError as error:  # some of CVXPY's functions refuse a point outside their domain
        _log.info("The model's formula can't be compared with it, so it becomes matrices: %s", error)
    return None


def _attributes(variable: cp.Variable) -> list[str]:
    return [name for name, value in variable.attributes.items() if value is not None and value is not False]


def _implied(variable: cp.Variable) -> Iterator[cp.Constraint]:
    """The constraints that its attributes stand for."""
    for attribute in _attributes(variable):
        if attribute in ("nonneg", "pos"):
            yield variable >= 0
        elif attribute in ("nonpos", "neg"):
            yield variable <= 0
        elif attribute in ("PSD", "NSD"):
            yield cp.constraints.PSD(variable if attribute == "PSD" else -variable)
        elif attribute == "bounds":
            lower, upper = map(_bound, variable.bounds)
            if lower is not None:
                yield variable >= lower
            if upper is not None:
                yield variable <= upper


def _bound(bound: Any) -> Any:
    """One number if it is the same for all entries, and None if that is infinite."""
    if isinstance(bound, cp.Expression) or sparse.issparse(bound) or len(values := np.unique(bound)) != 1:
        return bound
    return values[0] if np.isfinite(values[0]) else None


def _label(constraint: cp.Constraint) -> str:
    return f"{label}: " if (label := getattr(constraint, "label", None)) else ""


def _space(variable: cp.Variable) -> str:
    if variable.ndim == 2 and {"symmetric", "PSD", "NSD"} & set(_attributes(variable)):
        return f"S^{variable.shape[0]}"
    if variable.ndim > 1:
        return f"R^({'x'.join(map(str, variable.shape))})"
    return f"R^{variable.size}" if variable.ndim else "R"


@np.errstate(all="ignore")
def _agrees(formula: Formula, model: cp.Problem, constraints: list[cp.Constraint], names: Names) -> bool:
    """Whether it has the same variables, and the same objective and slacks near its start and further off.

    The two languages differ in small things, such as what a name like x1 or a matrix with one column is.
    """
    variables, random = model.variables(), np.random.default_rng(0)
    shapes = {name: np.shape(value) for name, value in values_by_name(formula, formula.start).items()}
    if shapes != {names.of(each): each.shape for each in variables}:
        return False
    ordered = sorted(constraints, key=lambda each: kind(each) in ("Equality", "Zero"))
    for distance in (1e-3, 1.0):
        x = formula.start + distance * random.uniform(0.1, 1, formula.n)
        by_name = values_by_name(formula, x)
        values = {each.id: by_name[names.of(each)] for each in variables}
        ours = np.concatenate([[formula.objective(x)], *formula.slacks(x)])
        theirs = np.concatenate([np.ravel(_value(model.objective.expr, values)), *(_slack(c, values) for c in ordered)])
        if ours.shape != theirs.shape:
            return False
        defined = np.isfinite(ours)
        if not np.allclose(ours[defined], theirs[defined], rtol=1e-8, atol=1e-10):
            return False
    return True


def _value(expression: cp.Expression, values: Mapping[int, Any]) -> Any:
    """As ``expression.value`` would be, without giving the user's variables these values."""
    if isinstance(expression, cp.Variable):
        return np.asarray(values[expression.id])
    if expression.is_constant():
        return expression.value
    value = expression.numeric([_value(each, values) for each in expression.args])
    return np.reshape(_dense(value), expression.shape)


def _dense(value: Any) -> Array:
    return value.toarray() if sparse.issparse(value) else np.asarray(value)


def _slack(constraint: cp.Constraint, values: Mapping[int, Any]) -> Array:
    first, *others = (_dense(_value(side, values)) for side in constraint.args)
    match kind(constraint):
        case "SOC":
            return np.ravel(first - np.linalg.norm(others[0]))
        case "PSD":
            return np.linalg.eigvalsh((first + first.T) / 2)[:1]
        case "NonNeg":
            return first.ravel()
    return np.ravel((others[0] if others else 0) - first)

"""Why a model can't be taken, in the user's own names."""

from collections.abc import Iterable
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from convexscope.models.names import Names
from convexscope.models.wording import Wording, kind
from solvers.errors import InputError

_LONGEST = 80  # characters of an expression that is quoted


def check(model: cp.Problem, names: Names) -> None:
    if not any(variable.size for variable in model.variables()):
        raise InputError("the model has no variables")
    for parameter in model.parameters():
        if parameter.value is None:
            raise InputError(f"the parameter {names.of(parameter)} has no value")
    words = Wording(names)
    for variable in model.variables():
        if reason := integer_variable(variable, names.of(variable)):
            raise InputError(reason)
    for at, part in enumerate([model.objective, *model.constraints]):
        if any(_has_nan(leaf.value) for leaf in (*part.constants(), *part.parameters())):
            raise InputError(f"{_place(words, part, at)} has data that is not a number (NaN)")
        if kind(part) == "FiniteSet":
            cause = "allows only separate values, as an integer variable does; Convexscope's variables are continuous"
            raise InputError(f"{_place(words, part, at)} {cause}")
        if not part.is_dcp():
            cause = f"{_place(words, part, at)} is not convex by CVXPY's rules: {_fault(words, part)}"
            if model.is_dgp():
                cause += ". As a geometric program, solve(gp=True, solver=cvxpy_solver()) takes it"
            raise InputError(cause)


def integer_variable(variable: cp.Variable, name: str) -> str | None:
    """The reason to refuse it, if it is one."""
    if variable.attributes["boolean"]:
        what, remedy = "a boolean (0 or 1)", "leave out boolean=True and add its bounds 0 and 1"
    elif variable.attributes["integer"]:
        what, remedy = "an integer", "leave out integer=True"
    else:
        return None
    return (
        f"{name} is {what} variable, but Convexscope takes no integer variables, only continuous ones. "
        f"To see the relaxation, {remedy}"
    )


def _has_nan(value: Any) -> bool:
    return bool(np.isnan(value.tocoo().data if sparse.issparse(value) else value).any())


def _place(words: Wording, part: cp.Constraint, at: int) -> str:
    return f"constraint {at}, {words.label(part)}," if at else "the objective"


def _fault(words: Wording, part: cp.Constraint) -> str:
    def quoted(expression: cp.Expression) -> str:
        text = words.text(expression)
        return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…"

    if (unknown := _innermost_unknown(part.args)) is not None:
        return f"{quoted(unknown)} can't be shown convex or concave"
    first = part.args[0]
    match kind(part):
        case "Minimize":
            return f"{quoted(first)} is concave, so it can only be maximized"
        case "Maximize":
            return f"{quoted(first)} is convex, so it can only be minimized"
        case "Inequality" if not first.is_convex():
            return f"the smaller side must be convex, but {quoted(first)} is concave"
        case "Inequality":
            return f"the larger side must be concave, but {quoted(part.args[1])} is convex"
    curved = next((side for side in part.args if not side.is_affine()), first)
    return f"{quoted(curved)} would have to be linear"


def _innermost_unknown(expressions: Iterable[cp.Expression]) -> cp.Expression | None:
    for expression in expressions:
        if not expression.is_dcp():
            inner = _innermost_unknown(expression.args)
            return expression if inner is None else inner
    return None

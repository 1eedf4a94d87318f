"""CVXPY's models as our problems. Only this package imports CVXPY.

A model becomes a formula if the language has all its parts: that keeps its own variables and constraints, and its
parameters get sliders. Any other becomes the matrices of CVXPY's standard form, with the variables that CVXPY adds.
"""

from collections.abc import Mapping

import cvxpy as cp

from convexscope.models.formulas import as_formula
from convexscope.models.matrices import as_matrices
from convexscope.models.names import Names, with_list_items
from convexscope.models.refusals import check
from solvers.problems.base import Problem


def convert(model: cp.Problem, namespace: Mapping[str, object] | None = None, title: str = "") -> Problem:
    """``namespace`` holds the user's Python names, for what the model itself leaves unnamed."""
    namespace, title = with_list_items(namespace or {}), title or "CVXPY model"
    check(model, Names(model, namespace))
    formula = as_formula(model, Names(model, namespace), title)
    if namespace and not formula:
        # A Python name may mean something else in a formula, as x0 does beside a vector x.
        leaves = {name: value for name, value in namespace.items() if isinstance(value, cp.Variable | cp.Parameter)}
        formula = as_formula(model, Names(model, leaves), title)
    return formula or as_matrices(model, Names(model, namespace), title)

"""The bounds that the constraints put on single variables, which tell what branch of 1/x or x³ is meant."""

from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.formula.calculus import weights
from solvers.formula.calculus.algebra import Bounds
from solvers.formula.calculus.forms import Form, Term
from solvers.formula.functions.catalog import CATALOG
from solvers.formula.parsing.syntax import Comparison, Row, Syntax
from solvers.formula.semantics.scope import Unsized
from solvers.formula.tree import Node, walk

_LONGEST_BOUND = 100  # characters on a side; a longer constraint is not worth reading twice


def stated_bounds(syntax: Syntax, form_of: Callable[[Row, Comparison], Form]) -> Bounds:
    """From each inequality that compares a multiple of one variable, or of its entries, with a constant."""
    bounds: dict[Term, tuple[Any, Any]] = {}
    for row in syntax.rows:
        for comparison in filter(_states_bound, row.comparisons):
            try:
                form = form_of(row, comparison)
            except Unsized:  # asked while the sizes are being found, when this bound can't be read yet
                continue
            if form.affine:
                _tighten(bounds, form)
    return bounds


def _tighten(bounds: dict[Term, tuple[Any, Any]], form: Form) -> None:
    for term, weight in form.terms.items():
        rows, columns, factors = weights.triplets(weight, form.size, term.size)
        alone = (np.bincount(rows, factors != 0)[rows] == 1) & (factors != 0)
        ends = -weights.full(form.constant, form.size)[rows] / factors
        low, high = bounds.get(term, (np.full(term.size, -np.inf), np.full(term.size, np.inf)))
        below, above = alone & (factors < 0), alone & (factors > 0)
        np.maximum.at(low, columns[below], ends[below])
        np.minimum.at(high, columns[above], ends[above])
        bounds[term] = low, high


def _states_bound(comparison: Comparison) -> bool:
    left, right = comparison.left, comparison.right
    if comparison.relation == "=" or max(left.end - left.start, right.end - right.start) > _LONGEST_BOUND:
        return False
    nodes = [*walk(left), *walk(right)]
    variables = [node for node in nodes if node.kind == "name"]
    return len(variables) == 1 and all(map(_is_linear, nodes))


def _is_linear(node: Node) -> bool:
    if node.kind == "power" or (node.kind == "call" and not CATALOG.called(node).makes_data):
        return False
    divisors = (part for sign, part in zip(node.signs, node.children, strict=False) if "/" in sign)
    return all(part.kind in ("number", "data") for part in divisors)

"""Matrix inequalities and the functions of a symmetric matrix: what they need of their matrices, and what they become.

A ⪯ B is the one inequality λ_max(A − B) ≤ 0, so its slack is the least eigenvalue of B − A.
"""

from collections.abc import Sequence

import numpy as np

from solvers.formula import limits
from solvers.formula.calculus import spectral, weights
from solvers.formula.calculus.algebra import Algebra
from solvers.formula.calculus.forms import Form, pruned
from solvers.formula.calculus.values import Value, described, transposed
from solvers.formula.faults import Edit, Fault, excerpt
from solvers.formula.parsing.syntax import Comparison, Syntax
from solvers.formula.parsing.tokens import MATRIX_FUNCTIONS, SEMIDEFINITE
from solvers.formula.tree import Node, bare, unsigned
from solvers.numerics.cones.semidefinite import LARGEST_ORDER

FUNCTIONS = (*MATRIX_FUNCTIONS, "det")

_ROUND_OFF = 1e-10  # of a variable's largest coefficient in the matrix


class NotSymmetric(Fault):
    pass


def is_matrix(value: Value) -> bool:
    return len(value.shape) == 2 and min(value.shape) > 1


def inverted(node: Node) -> Node | None:
    """The X of X^-1."""
    node = bare(node)
    if node.kind != "power" or node.signs:
        return None
    exponent = bare(node.children[1])
    minus_one = exponent.signs == ["-"] and exponent.kind == "signed" and exponent.children[0].value == 1
    return node.children[0] if minus_one or exponent.value == -1 else None


def differing_entry(value: Value) -> tuple[int, int] | None:
    """The first entry of a square matrix that is not the same as its mirror image, counted from 1."""
    form, order = value.form, value.shape[0]
    difference = form - transposed(value).form
    found = [np.flatnonzero(np.abs(difference.constant) > _ROUND_OFF * np.max(np.abs(form.constant)))]
    for term, weight in difference.terms.items():
        _, columns, coefficients = weights.triplets(form.terms[term], form.size, term.size)
        np.maximum.at(largest := np.zeros(term.size), columns, np.abs(coefficients))
        entries, columns, gaps = weights.triplets(weight, form.size, term.size)
        found.append(entries[np.abs(gaps) > _ROUND_OFF * largest[columns]])
    if not len(wrong := np.concatenate(found)):
        return None
    row, column = divmod(int(wrong.min()) % order**2, order)
    return row + 1, column + 1


def _symmetric(value: Value, user: str) -> Form:
    """The Form of a matrix that suits the ``user``, which is a function or a relation."""
    if not is_matrix(value) or value.shape[0] != value.shape[1]:
        raise Fault(f"{user} needs a square matrix, but this {described(value.shape)}")
    if (order := value.shape[0]) > LARGEST_ORDER:
        raise Fault(f"{user} takes matrices of up to {LARGEST_ORDER:,} rows, and this has {order:,}")
    if not (form := pruned(value.form)).affine:
        raise Fault(f"{user} needs a matrix whose entries are linear in the variables")
    if entry := differing_entry(Value(form, value.shape, value.count)):
        i, j = entry
        raise NotSymmetric(f"{user} needs a symmetric matrix, but its entry [{i},{j}] differs from [{j},{i}]")
    return form


def call(algebra: Algebra, function: str, value: Value) -> Value:
    members = max(value.count, 1)
    if function == "det":
        if not value.constant or value.count or (value.size > 1 and value.shape != (value.shape[0],) * 2):
            raise Fault("det takes a square matrix of data; of variables, logdet(X) is the concave function")
        return Value(Form(None, np.linalg.det(np.reshape(value.form.constant, value.shape or (1, 1)))))
    if value.size == 1:
        return Value(algebra.log(value.form) if function == "logdet" else value.form, (), value.count)
    form = _symmetric(value, function)
    if function != "logdet":
        sign = 1.0 if function == "lambda_max" else -1.0
        return Value(algebra.atom("lambda_max", form * sign, size=members) * sign, (), value.count)
    if form.size * sum(term.size for term in form.terms) > limits.ENTRIES:
        raise Fault("logdet's Hessian would need more than the limit of 50 million stored numbers")
    if (
        not form.terms
        and not (spectral.eigenvalues(weights.full(form.constant, form.size).reshape(members, -1)) > 0).all()
    ):
        raise Fault("logdet needs a positive definite matrix, and this one is not")
    return Value(algebra.atom("logdet", form, size=members), (), value.count)


def inequality(algebra: Algebra, syntax: Syntax, comparison: Comparison, sides: Sequence[Value], excess: Value) -> Form:
    """``excess`` is the smaller side minus the greater."""
    sign, order = comparison.sign.text, excess.shape[0]
    for node, value in zip((comparison.left, comparison.right), sides, strict=True):
        if value.size == 1 and (value.form.terms or value.form.shifted) and excess.shape == (order, order):
            written = excerpt(syntax.text, node)
            opening, closing = ("(", ")") if unsigned(node).kind == "sum" else ("", "")
            fixes = {
                f"Write {opening}{written}{closing}*{made}": [
                    Edit(node.start, node.start, opening),
                    Edit(node.end, node.end, f"{closing}*{made}"),
                ]
                for made in (f"eye({order})", f"ones({order}, {order})")
            }
            cause = f"beside a matrix and {sign}, {written} can stand for the diagonal or for every entry"
            raise Fault(f"{cause}: write {' or '.join(words[6:] for words in fixes)}", node, fixes)
    return algebra.atom("lambda_max", _symmetric(excess, sign), size=max(excess.count, 1))


def is_semidefinite(comparison: Comparison) -> bool:
    """Whether it is a matrix inequality if its sides are matrices. Vectors are compared entry by entry."""
    return comparison.sign.text in SEMIDEFINITE

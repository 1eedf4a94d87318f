"""Matrix inequalities.

A ⪯ B is the one inequality λ_max(A − B) ≤ 0, so its slack is the least eigenvalue of B − A.
"""

from collections.abc import Sequence

from solvers.formula.calculus.algebra import Algebra
from solvers.formula.calculus.forms import Form
from solvers.formula.calculus.values import Value
from solvers.formula.faults import Edit, Fault, excerpt
from solvers.formula.functions.eigenvalues import LambdaMaxAtom
from solvers.formula.functions.symmetric_matrices import symmetric_form
from solvers.formula.parsing.syntax import Comparison, Syntax
from solvers.formula.parsing.tokens import SEMIDEFINITE
from solvers.formula.tree import unsigned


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
            raise Fault(f"{cause}: write {' or '.join(words.removeprefix('Write ') for words in fixes)}", node, fixes)
    return algebra.atom(LambdaMaxAtom, symmetric_form(excess, sign), size=max(excess.count, 1))


def is_semidefinite(comparison: Comparison) -> bool:
    """Whether it is a matrix inequality if its sides are matrices. Vectors are compared entry by entry."""
    return comparison.sign.text in SEMIDEFINITE

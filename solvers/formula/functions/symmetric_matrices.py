"""What a matrix inequality, or a function of a symmetric matrix, needs of its matrix."""

import numpy as np

from solvers.formula.calculus import weights
from solvers.formula.calculus.forms import Form
from solvers.formula.calculus.nesting import pruned
from solvers.formula.calculus.values import Value, described, transposed
from solvers.formula.faults import Fault
from solvers.numerics.cones.semidefinite import LARGEST_ORDER

_ROUND_OFF = 1e-10  # of a variable's largest coefficient in the matrix


class NotSymmetric(Fault):
    pass


def symmetric_form(value: Value, user: str) -> Form:
    """The Form of a matrix that suits the ``user``, which is a function or a relation."""
    if not value.is_matrix or value.shape[0] != value.shape[1]:
        raise Fault(f"{user} needs a square matrix, but this {described(value.shape)}")
    if (order := value.shape[0]) > LARGEST_ORDER:
        raise Fault(f"{user} takes matrices of up to {LARGEST_ORDER:,} rows, and this has {order:,}")
    if not (form := pruned(value.form)).affine:
        raise Fault(f"{user} needs a matrix whose entries are linear in the variables")
    if entry := _differing_entry(Value(form, value.shape, value.count)):
        i, j = entry
        raise NotSymmetric(f"{user} needs a symmetric matrix, but its entry [{i},{j}] differs from [{j},{i}]")
    return form


def _differing_entry(value: Value) -> tuple[int, int] | None:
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

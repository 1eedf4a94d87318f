"""Constraints in the form lower ≤ Mx ≤ upper, as solver formats and OSQP state them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers.numerics.arrays import Matrix, Vector, rescaled
from solvers.numerics.deferred import sparse
from solvers.problems.checks import NO_BOUND


def split_rows(M: Matrix, lower: Vector, upper: Vector, names: Sequence[str]) -> dict[str, Any]:
    """G, h, A, b and their names, in the rows' order. A row with two sides gives two rows of G; one with none, none."""
    equal = (lower == upper) & np.isfinite(upper)
    above, below = (upper < NO_BOUND) & ~equal, (lower > -NO_BOUND) & ~equal
    rows, side = np.nonzero(np.column_stack([below, above]))
    sign, equalities = np.where(side, 1.0, -1.0), np.flatnonzero(equal)
    endings = np.where((above & below)[rows], np.where(side, " (upper)", " (lower)"), "").tolist()
    return {
        "G": rescaled(M[rows], sign, np.ones(M.shape[1])) if len(rows) else None,
        "h": np.where(side, upper[rows], 0.0 - lower[rows]),
        "A": M[equalities],
        "b": upper[equalities],
        "inequality_names": [names[i] + ending for i, ending in zip(rows.tolist(), endings, strict=True)],
        "equality_names": [names[i] for i in equalities.tolist()],
    }


def split_bounds(M: Matrix, lower: Vector, upper: Vector, names: Sequence[str]) -> dict[str, Any]:
    """As ``split_rows``, but a variable's first row of the form l ≤ x ≤ u becomes its lb and ub."""
    stored = sparse.csr_array(M)
    rows = np.flatnonzero((np.diff(stored.indptr) == 1) & (lower != upper))
    rows = rows[stored.data[stored.indptr[rows]] == 1]
    columns, first = np.unique(stored.indices[stored.indptr[rows]], return_index=True)
    rows = rows[first]
    lb, ub = np.full(M.shape[1], -np.inf), np.full(M.shape[1], np.inf)
    lb[columns], ub[columns] = lower[rows], upper[rows]
    lower, upper = lower.copy(), upper.copy()
    lower[rows], upper[rows] = -np.inf, np.inf
    return split_rows(M, lower, upper, names) | {"lb": lb, "ub": ub}

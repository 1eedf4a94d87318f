"""Thinning a proof of infeasibility until every constraint in it is needed.

An interior-point method's proof uses every constraint that any proof could. The weights that cancel the variables
form a cone, and walking to one of its edges drops a constraint at each step (Carathéodory's theorem).
"""

import numpy as np

from solvers.numerics.arrays import TINY, Matrix, Vector, dense, largest
from solvers.problems.program import Program

_MOST = 300  # beyond this many constraints, the dense linear algebra would cost more than the run
_MOST_CELLS = 1_000_000  # of a Jacobian whose columns are looked at one by one
_ROUND_OFF = 1e-12  # of the largest weight


def without_relaxable(program: Program, x: Vector, y: Vector) -> Vector:
    """y without the constraints that one variable can loosen at no cost to any other, as t does in ‖x‖² ≤ t."""
    p, cone = program.p, program.cone
    if len(y) * program.n > _MOST_CELLS:
        return y
    J, kept, dropped = dense(program.jacobian(x)), np.ones(len(y), dtype=bool), True
    while dropped:
        dropped = False
        for column in J.T:
            change = np.where(kept, column, 0.0)
            if change[:p].any() or not change.any():
                continue
            room = _ROUND_OFF * np.abs(change[p:])
            if cone.nearly_contains(change[p:], room) or cone.nearly_contains(-change[p:], room):
                kept[p:] &= cone.max_per_cone(np.abs(change[p:])) == 0
                dropped = True
    return np.where(kept, y, 0.0)


def irreducible(program: Program, C: Matrix, d: Vector, y: Vector) -> Vector:
    """A y with the same Cᵀy and dᵀy that uses fewer constraints. A cone's rows are kept or dropped together."""
    p, cone = program.p, program.cone
    owner = np.concatenate([np.arange(p), p + cone.owner])
    used = np.flatnonzero(np.bincount(owner, np.abs(y)) > _ROUND_OFF * largest(y))
    rows = np.flatnonzero(np.isin(owner, used))
    if len(used) > _MOST or len(rows) * program.n > 10 * _MOST_CELLS:
        return y
    sums = np.where(owner[rows] == used[:, None], y[rows], 0.0)
    terms = np.column_stack([dense(sums @ C[rows]), sums @ d[rows]])
    sizes = np.maximum(np.linalg.norm(terms, axis=1), TINY)
    U, singular, _ = np.linalg.svd(terms / sizes[:, None], full_matrices=len(used) > terms.shape[1])
    free, amounts = U[:, np.count_nonzero(singular > 100 * _ROUND_OFF) :], sizes.copy()
    while free.shape[1]:
        way, free = free[:, 0], free[:, 1:]
        ratios = np.where(np.abs(way) > 1000 * _ROUND_OFF * largest(way), amounts / way, np.inf)
        gone = int(np.abs(ratios).argmin())
        amounts = np.maximum(amounts - ratios[gone] * way, 0.0)
        free = free - np.outer(way, free[gone] / way[gone])
        amounts[gone] = free[gone] = 0.0
    shares = np.zeros(p + cone.count)
    shares[used] = np.where(amounts > _ROUND_OFF * largest(amounts), amounts / sizes, 0.0)
    return y * shares[owner]

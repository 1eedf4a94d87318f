"""A linear Program as the simplex method takes it: minimize cᵀx subject to Ax = b and x ≥ low.

The Program's variables come first, each with one of its lower bounds if it has any. Every other constraint is a row
of A with a slack of its own. The slack of an equality is artificial: it must end at 0.
"""

import math

import numpy as np

from solvers.numerics.arrays import Indices, Matrix, Vector, entries
from solvers.numerics.cones import ProductCone
from solvers.numerics.deferred import sparse
from solvers.numerics.equilibration import Factors, Magnitudes, geometric_factors
from solvers.problems.program import Program


def column_rows(program: Program) -> Indices:
    """For each variable of the standard form, the Program's constraint that it is the slack of, or −1 if it is free.

    Of several lower bounds, the variable takes the one nearest to 0.
    """
    rows, columns, values = entries(program.G)
    lower = (np.bincount(rows[values != 0], minlength=program.m)[rows] == 1) & (values < 0)
    order = np.argsort(np.abs(program.h[rows[lower]] / values[lower]), kind="stable")
    variables, first = np.unique(columns[lower][order], return_index=True)
    bounds = np.full(program.n, -1)
    bounds[variables] = program.p + rows[lower][order][first]
    return np.concatenate([bounds, np.setdiff1d(np.arange(len(program.d)), bounds)])


class StandardForm:
    """It is scaled by powers of 2. That changes no digit, and gives round-off one size throughout.

    A variable times its ``unit`` is the slack of its constraint as the user stated it, or for a free variable its
    value; so the rules choose as they would without scaling. The objective is ``cost_unit`` times the user's.
    """

    def __init__(self, program: Program) -> None:
        self.n = n = program.n
        self.rows = column_rows(program)
        kept, bounded = self.rows[n:], np.flatnonzero(self.rows[:n] >= 0)
        C, q = sparse.csr_array(program.C), program.quadratic.q
        self.x_unit, row_factors, self.cost_unit = _powers_of_two(C[kept], q)
        scaled = sparse.diags_array(row_factors) @ C[kept] @ sparse.diags_array(self.x_unit) if len(kept) else C[kept]
        self.A = sparse.hstack([scaled, sparse.eye_array(len(kept))], "csc")
        self.At = self.A.T
        self.b = row_factors * program.d[kept]
        self.c = np.concatenate([self.cost_unit * self.x_unit * q, np.zeros(len(kept))])
        self.unit = np.concatenate([self.x_unit, 1 / row_factors])
        self.unit[bounded] *= -C[self.rows[bounded]].sum(axis=1)
        self.low = np.concatenate([np.full(n, -np.inf), np.zeros(len(kept))])
        self.low[bounded] = 0.0 - program.d[self.rows[bounded]] / self.unit[bounded]
        self.artificial = (self.rows >= 0) & (self.rows < program.p)
        sizes = np.abs(np.concatenate([self.b, self.low[bounded]]))
        self.typical_size = float(np.median(sizes[sizes > 0])) if sizes.any() else 1.0

    def column(self, j: int) -> Vector:
        part, column = slice(*self.A.indptr[j : j + 2]), np.zeros(len(self.b))
        column[self.A.indices[part]] = self.A.data[part]
        return column


def _powers_of_two(C: Matrix, q: Vector) -> Factors:
    """The factors that bring the entries of the rows and of the objective near 1."""
    rows, n = C.shape
    cone = ProductCone(rows)
    columns, row_factors, cost = geometric_factors(Magnitudes.of(C, cone), np.zeros(rows), cone, q, np.zeros(n))
    return Factors(2.0 ** np.log2(columns).round(), 2.0 ** np.log2(row_factors).round(), 2.0 ** round(math.log2(cost)))

"""A public problem as it might come out of another program: its rows in another order, and round-off in its zeros."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy import sparse

from solvers import QuadraticProgram
from solvers.numerics.arrays import Matrix

_MOST_ADDED = 200  # entries at random places fill a factor in, and the disturbed problem should cost no more


def disturbed(problem: QuadraticProgram, seed: int) -> QuadraticProgram:
    """It has the same variables, and within round-off the same optimum."""
    rng = np.random.default_rng(seed)
    inequalities, equalities = rng.permutation(len(problem.h)), rng.permutation(len(problem.b))
    G, A = (_with_negligible_entries(rng, M) for M in (problem.G[inequalities], problem.A[equalities]))
    sides = {"h": problem.h[inequalities], "b": problem.b[equalities]}
    return replace(problem, G=G, A=A, inequality_names=None, equality_names=None, **sides)


def _with_negligible_entries(rng: Generator, M: Matrix) -> Matrix:
    """Each is 10⁻¹⁷ to 10⁻²⁰⁰ of the largest in its row or in its column, whichever is less."""
    M = sparse.csr_array(M)
    if not M.nnz:
        return M
    count = min(M.nnz // 5 + 1, _MOST_ADDED)
    rows, columns = rng.integers(M.shape[0], size=count), rng.integers(M.shape[1], size=count)
    sizes = np.minimum(abs(M).max(axis=1).toarray()[rows], abs(M).max(axis=0).toarray()[columns])
    values = sizes * rng.choice([-1, 1], count) * 10.0 ** -rng.choice([17, 17, 20, 30, 200], count)
    return M + sparse.csr_array((values, (rows, columns)), shape=M.shape)

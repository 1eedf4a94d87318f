"""For sparse matrices whose factor ends in a large full block, which LAPACK factors many times faster."""

from typing import Any, Self

import numpy as np

from solvers.numerics.arrays import Indices, Vector
from solvers.numerics.deferred import lapack, sparse


class DenseTail:
    """Eliminates the lowest levels of the elimination tree with sparse products, and factors the rest as dense.

    The pivots of one level don't touch each other, so a level goes in one product.
    """

    def __init__(self, order: Indices, level_sizes: Indices) -> None:
        self._order, self._level_sizes = order, level_sizes

    @classmethod
    def if_faster(cls, L: Any, order: Indices, sparse_cost: float) -> Self | None:
        """From the strictly lower factor L of a sparse factorization in the given order, and the cost to beat."""
        counts = np.diff(L.indptr).astype(float)
        if counts.dot(counts) < max(1e7, 100 * counts.sum()):  # a few milliseconds, or columns too short to gain
            return None
        heights = [0] * len(counts)
        inner = np.flatnonzero(counts)
        for child, parent in zip(inner.tolist(), L.indices[L.indptr[inner]].tolist(), strict=True):
            heights[parent] = max(heights[parent], heights[child] + 1)
        # The cost of stopping after each level, in units of one multiplication by QDLDL. The factors were measured.
        sizes, stored = np.bincount(heights), np.bincount(heights, counts).cumsum()
        rest, levels = (len(counts) - sizes.cumsum()).astype(float), np.arange(1, len(sizes) + 1)
        products = np.minimum(6 * np.bincount(heights, counts**2).cumsum(), sizes.cumsum() * rest**2 / 8)
        costs = levels * (1e6 + 15 * stored) + products + rest**3 / 35 + 30 * rest**2
        best = int(costs[:-1].argmin())
        if costs[best] > 0.7 * sparse_cost:
            return None
        return cls(order[np.argsort(heights, kind="stable")], sizes[: best + 1])

    def factor(self, upper: Any) -> None:
        K = sparse.csr_array(upper + sparse.triu(upper, 1).T)[self._order][:, self._order]
        low = int(self._level_sizes.sum())
        tail, panel = K[low:, low:].toarray(), K[:low]
        self._levels, into_tail = [], []
        for size in self._level_sizes:
            low -= size
            pivots, coupling = panel.diagonal()[:size], panel[:size, size:]
            multipliers = sparse.diags_array(1 / pivots) @ coupling
            panel = panel[size:, size:] - coupling[:, :low].T.tocsr() @ multipliers
            self._levels.append((pivots, multipliers, multipliers.T))
            into_tail.append(coupling[:, low:])
        U, pivots = sparse.vstack(into_tail, format="csr"), np.concatenate([level[0] for level in self._levels])
        long = np.diff(U.indptr) > len(tail) / 7  # rows so full that a dense product is faster
        block, short = U[long].toarray(), U[~long]
        tail -= (short.T.tocsr() @ (sparse.diags_array(1 / pivots[~long]) @ short)).toarray()
        if len(block):
            tail -= (block.T / pivots[long]) @ block
        self._lu, self._pivots, zero_pivot = lapack.dgetrf(tail.T, overwrite_a=True)
        if zero_pivot or not pivots.all():
            raise np.linalg.LinAlgError("a pivot cancelled to zero")

    def solve(self, rhs: Vector) -> Vector:
        v, at = rhs[self._order], 0
        for pivots, _, transposed in self._levels:
            end = at + len(pivots)
            v[end:] -= transposed @ v[at:end]
            at = end
        v[at:] = lapack.dgetrs(self._lu, self._pivots, v[at:])[0]
        for pivots, multipliers, _ in reversed(self._levels):
            end, at = at, at - len(pivots)
            v[at:end] = v[at:end] / pivots - multipliers @ v[end:]
        solution = np.empty(len(v))
        solution[self._order] = v
        return solution

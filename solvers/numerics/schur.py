"""The KKT system with semidefinite cones, whose blocks of W are too large to form: order k would take k⁴/4 numbers.

Their rows are eliminated, which leaves a Schur complement in one of two places.

- A matrix inequality in a few variables has the rows G·dx − W·dy = r. Then dy = W⁻¹(G·dx − r), and H gains GᵀW⁻¹G.
- A matrix variable has the rows D·dx − W·dy = r with a diagonal D, and the curvature h·D². Then its entries of dx go as
  well, and B(h + W⁻¹)⁻¹Bᵀ is added to the W of the other rows, where BD are their columns for those entries.
"""

from typing import TypeAlias

import numpy as np

from solvers.numerics.arrays import Array, Matrix, Vector, diagonal, entries, norm, zeros
from solvers.numerics.cones import ProductCone, Weights
from solvers.numerics.cones.interface import MatrixWeights
from solvers.numerics.deferred import sparse
from solvers.numerics.gram import Gram
from solvers.numerics.kkt import KKT
from solvers.numerics.refinement import NEARLY_EXACT, refine

LARGEST_NEWTON_ORDER = 500
LARGEST_COMPLEMENT = 4000  # rows of the dense block that one cone leaves
_LEAST_VARIABLE = 8  # the order from which eliminating a matrix variable pays
_UNEVEN = 10.0  # its curvature may differ from h·D² by this factor, which refinement makes up for
_LEAST_CURVATURE = 1e-16


def kkt_system(H: Matrix, C: Matrix, cone: ProductCone) -> "System":
    """A system that takes any weights on the cone."""
    return SchurKKT(H, C, cone) if cone.semidefinite.count else KKT(H, C, cone)


def complement_size(H: Matrix | None, C: Matrix, cone: ProductCone) -> int:
    """The rows of the largest dense block that a cone leaves. H is None if it may be full."""
    return int(_Elimination(H, C, cone).sizes.max()) if cone.semidefinite.count else 0


def too_large(H: Matrix | None, C: Matrix, cone: ProductCone) -> bool:
    if cone.semidefinite_orders.max(initial=0) > LARGEST_NEWTON_ORDER:
        return True
    return C.shape[1] > LARGEST_COMPLEMENT and complement_size(H, C, cone) > LARGEST_COMPLEMENT


class _Elimination:
    """Which cones are ``matrix_variables``. Their ``rows`` have the entries ``D``, in the ``columns``."""

    def __init__(self, H: Matrix | None, C: Matrix, cone: ProductCone) -> None:
        cones, n = cone.semidefinite, C.shape[1]
        first = C.shape[0] - cones.size
        C = sparse.csr_array(C, copy=True)
        C.eliminate_zeros()
        self.G, self.others = C[first:], C[:first]
        i, j, values = entries(self.G)
        owner = cones.owner[i]
        touched = sparse.csr_array((np.ones(len(i)), (owner, j)), shape=(cones.count, n))
        self.sizes = np.diff(touched.indptr)
        able = (self.sizes == cones.sizes) & (cones.orders >= _LEAST_VARIABLE) & (H is not None)
        if H is not None and able.any():
            shared, (h_rows, h_columns, _) = np.bincount(j, minlength=n) > 1, entries(H)
            shared[h_rows[h_rows != h_columns]] = True
            able[owner[shared[j]]] = able[cones.owner[np.diff(self.G.indptr) != 1]] = False
            curvatures = np.zeros(cones.size)
            curvatures[i] = H.diagonal()[j] / values**2
            most, least = (reduce.reduceat(curvatures, cones.firsts) for reduce in (np.maximum, np.minimum))
            other_rows = np.diff(sparse.csr_array(touched @ abs(self.others).T).indptr)
            able &= (other_rows < self.sizes) & ((most <= _UNEVEN * least) | (self.sizes > LARGEST_COMPLEMENT))
            self.sizes = np.where(able, other_rows, self.sizes)
        self.matrix_variables, own = able, able[owner]
        self.rows, self.columns, self.D = i[own], j[own], values[own]


class SchurKKT:
    """It is used as a ``KKT`` is. On a matrix variable the shift is spread as D² is, with the same mean."""

    def __init__(self, H: Matrix, C: Matrix, cone: ProductCone) -> None:
        self._H, self._C, self._Ct, self._cones = H, C, C.T, cone.semidefinite
        self._plan = plan = _Elimination(H, C, cone)
        self._first, self._p = plan.others.shape[0], C.shape[0] - cone.size
        self._kept = kept = np.setdiff1d(np.arange(C.shape[1]), plan.columns)
        # T ties the cones' rows to what is left: to the kept variables, or for a matrix variable to the other rows.
        undone = sparse.csr_array((1 / plan.D, (plan.rows, plan.columns)), shape=plan.G.shape)
        self._T = sparse.hstack([plan.G[:, kept], undone @ plan.others.T], format="csr")
        self._Tt, self._gram = self._T.T.tocsr(), Gram(self._T, self._cones)
        self._signs = np.where(self._gram.rows < len(kept), 1.0, -1.0)
        H = sparse.csr_array(H)[kept][:, kept]
        i, j, values = entries(H)
        self._h_above, size = values[i < j], self._T.shape[1]
        cells = np.concatenate([self._gram.rows * size + self._gram.columns, (i * size + j)[i < j]])
        pattern, self._cell = np.unique(cells, return_inverse=True)
        h_diagonal = diagonal(H.diagonal()) if len(kept) else zeros(0, 0)
        self._kkt = KKT(h_diagonal, plan.others[:, kept], cone.without_semidefinite(), np.divmod(pattern, size))
        self._refined = np.arange(C.shape[1] + self._first) < C.shape[1] + self._p + cone.orthant
        curvatures = self._H.diagonal()[plan.columns] / plan.D**2
        self._curvature = self._means(curvatures)
        self._exact = np.allclose(curvatures, self._curvature[self._cones.owner[plan.rows]], rtol=1e-9, atol=0.0)

    def factor(self, weights: Weights, equalities: float | Vector = 0.0, shift: float | Vector = 0.0) -> None:
        plan, cones, others = self._plan, self._cones, self._first - self._p
        self._shift = np.zeros(self._C.shape[1]) + shift
        added = self._means(self._shift[plan.columns] / plan.D**2)
        self._shift[plan.columns] = added[cones.owner[plan.rows]] * plan.D**2
        h = np.maximum(self._curvature + added, _LEAST_CURVATURE)
        self._h = h[cones.owner[plan.rows]]
        matrices = weights.matrices or cones.as_matrix_weights(weights.diagonal[others:])
        self._N = [
            MatrixWeights(
                Q, np.where(plan.matrix_variables[each, None, None], 1 / (h[each, None, None] + 1 / W), 1 / W)
            )
            for each, (Q, W) in zip(cones.members, matrices, strict=True)
        ]
        values = np.concatenate([self._signs * self._gram.values(self._N), self._h_above])
        self._kkt.set_fill(np.bincount(self._cell, values))
        self._softness = np.concatenate([np.broadcast_to(equalities, self._p), weights.diagonal[:others]])
        if self._T.shape[1]:
            self._kkt.factor(
                Weights(weights.diagonal[:others], weights.up, weights.down), equalities, self._shift[self._kept]
            )

    def raise_regularization(self) -> bool:
        return self._kkt.raise_regularization()

    def fit_regularization_to(self, x: Vector, y: Vector) -> None:
        self._kkt.fit_regularization_to(x, y)

    def solve(self, rx: Vector, ry: Vector, error: float | None = None) -> tuple[Vector, Vector]:
        """The eliminated rows hold by construction. Other curved cones' rows are refined only by the inner system.

        Their W, multiplied out, would bring in more round-off than it takes out.
        """
        n, trusted = len(rx), error == np.inf
        if error is None or (trusted and not self._exact):
            error = NEARLY_EXACT * (norm(rx) + norm(ry))
        rhs = np.concatenate([rx, ry[: self._first]])
        solution = self._eliminated(rhs, ry[self._first :], np.inf if trusted else error)
        if error < np.inf:
            none = np.zeros(self._cones.size)
            residual = self._refined * rhs - self._times(solution)
            solution = refine(self._times, lambda r: self._eliminated(r, none), solution, residual, error, patience=2)
        return solution[:n], solution[n:]

    def _eliminated(self, rhs: Vector, r_cones: Vector, error: float = np.inf) -> Vector:
        plan, n, kept = self._plan, self._C.shape[1], len(self._kept)
        forces, t = rhs[plan.columns] / plan.D, r_cones.copy()
        t[plan.rows] = forces - self._h * r_cones[plan.rows]
        moved = self._cones.weighted(self._N, t) if t.any() else t.copy()
        moved[plan.rows] = -moved[plan.rows] - r_cones[plan.rows]
        reduced = np.concatenate([rhs[self._kept], rhs[n:]]) + self._Tt @ moved
        z = np.concatenate(self._kkt.solve(reduced[:kept], reduced[kept:], error) if len(reduced) else [reduced])
        coupling = self._T @ z
        dx, dy = np.empty(n), self._cones.weighted(self._N, coupling - t)
        scaled = r_cones[plan.rows] - dy[plan.rows]  # D·dx
        dx[self._kept], dx[plan.columns] = z[:kept], scaled / plan.D
        dy[plan.rows] = forces - self._h * scaled - coupling[plan.rows]
        return np.concatenate([dx, z[kept:], dy])

    def _times(self, v: Vector) -> Vector:
        n = self._C.shape[1]
        dx, dy = v[:n], v[n:]
        rows = self._plan.others @ dx - self._softness * dy[: self._first]
        return self._refined * np.concatenate([self._H @ dx + self._shift * dx + self._Ct @ dy, rows])

    def _means(self, per_entry: Array) -> Vector:
        """For each cone, from a number for each entry of the matrix variables."""
        return np.bincount(self._cones.owner[self._plan.rows], per_entry, self._cones.count) / self._cones.sizes


System: TypeAlias = KKT | SchurKKT

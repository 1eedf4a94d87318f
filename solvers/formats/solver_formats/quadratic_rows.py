"""Convex quadratic constraints, restated as second-order cones."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from solvers.errors import InputError
from solvers.formats.common.limits import check_bytes
from solvers.numerics.arrays import Array, Indices, Matrix, Vector, dense
from solvers.numerics.deferred import qdldl, sparse
from solvers.problems.cone import StackedCones
from solvers.problems.convexity import check_convex

_ROUND_OFF = 1e-12  # of the terms of a sum; a smaller result is taken for 0
_CANCELLED = 1e-14  # the same for the constant, which has only two terms
_SHIFT = 1e-10  # of the diagonal; it keeps the pivots of a singular Q positive
_EIGENVALUES_UP_TO = 300  # variables in a group; the dense root of a larger one would fill the cone's rows
_DENSE_UP_TO = 100  # variables in a row; below this, making a sparse matrix costs more than it saves


class LocalCone(NamedTuple):
    """Mx[columns] + v is (t, z) with ‖z‖ ≤ t."""

    columns: Indices
    M: Matrix
    v: Vector


class NotConvex(Exception):
    """The constraint is neither a convex quadratic nor a cone."""


def as_cone(products: tuple[Array, Array, Array], linear: tuple[Array, Array], side: float, lb: Vector) -> LocalCone:
    """The cone for xᵀQx + aᵀx ≤ side, given Q's rows, columns and values, and a's columns and values."""
    i, j, values = products
    columns, places = np.unique(np.concatenate([i, j, linear[0]]), return_inverse=True)
    n, (i, j, k) = len(columns), np.split(places, [len(i), 2 * len(i)])
    if n <= _DENSE_UP_TO:
        half = np.zeros((n, n))
        np.add.at(half, (i, j), values / 2)
    else:
        half = sparse.csr_array((values / 2, (i, j)), shape=(n, n))
    Q, a = half + half.T, np.bincount(k, linear[1], n).astype(float)
    if _is_convex(Q):
        return LocalCone(columns, *_convex_cone(Q, a, side))
    if not a.any() and side <= 0:
        return LocalCone(columns, *_stated_cone(Q, side, lb[columns] >= 0))
    raise NotConvex


def stacked(cones: list[LocalCone], n: int) -> StackedCones:
    sizes, parts = np.array([len(cone.v) for cone in cones]), []
    for cone, first in zip(cones, np.cumsum(sizes) - sizes, strict=True):
        if isinstance(cone.M, np.ndarray):
            i, j = np.nonzero(cone.M)
            parts.append((cone.M[i, j], first + i, cone.columns[j]))
        else:
            M = sparse.coo_array(cone.M)
            parts.append((M.data, first + M.row, cone.columns[M.col]))
    values, i, j = map(np.concatenate, zip(*parts, strict=True))
    M = sparse.csr_array((values, (i, j)), shape=(sizes.sum(), n))
    return StackedCones(M, np.concatenate([cone.v for cone in cones]), sizes)


def _is_convex(Q: Matrix) -> bool:
    try:
        check_convex(Q)
    except InputError:
        return False
    return True


def _convex_cone(Q: Matrix, a: Vector, side: float) -> tuple[Matrix, Vector]:
    """Completing the square gives ‖Fx + g‖² ≤ s, where s = c − restᵀx.

    If s is a constant, that is ‖Fx + g‖ ≤ √s. Otherwise it is ‖(Fx + g, (s/k − k)/2)‖ ≤ (s/k + k)/2 for any k > 0, and
    k near √s keeps the two sides from nearly cancelling.
    """
    F, g = _square_root(Q, a)
    rest, c = a - 2 * (F.T @ g), side + g @ g
    rest[np.abs(rest) <= _ROUND_OFF * (np.abs(a) + 2 * (abs(F).T @ np.abs(g)))] = 0.0
    if abs(c) <= _CANCELLED * abs(side):
        c = 0.0
    if not rest.any():
        return _above([rest], F), np.concatenate([[np.sign(c) * np.sqrt(abs(c))], g])
    k = np.sqrt(max(abs(c), 1.0))
    return _above([-rest / (2 * k)] * 2, F), np.concatenate([[(c / k + k) / 2, (c / k - k) / 2], g])


def _stated_cone(Q: Matrix, side: float, nonnegative: Array) -> tuple[Matrix, Vector]:
    """A cone that is written out: a convex quadratic plus a constant is at most t², or y·z, with t, y, z ≥ 0."""
    n, diagonal = Q.shape[0], Q.diagonal()
    heads = np.flatnonzero((diagonal <= 0) & (abs(Q) @ np.ones(n) > 0))
    if len(heads) not in (1, 2) or not nonnegative[heads].all():
        raise NotConvex
    rows, keep = dense(Q[heads]), np.ones(n)
    keep[heads] = 0.0
    weight, others = -rows[0, heads[-1]], Q * keep * keep[:, None]
    others = others if isinstance(others, np.ndarray) else sparse.csr_array(others)
    if np.count_nonzero(rows) != len(heads) or weight <= 0 or not _is_convex(others):
        raise NotConvex
    top = np.zeros((len(heads), n))
    # 2w·yz = w/2·((y + z)² − (y − z)²)
    top[:, heads] = np.sqrt(weight) if len(heads) == 1 else np.sqrt(weight / 2) * np.array([[1, 1], [1, -1]])
    F, g = _square_root(others, np.zeros(n))
    constant = [np.sqrt(-side)] if side else []
    return _above([*top, *np.zeros((len(constant), n))], F), np.concatenate([np.zeros(len(top)), constant, g])


def _above(rows: list[Vector], F: Matrix) -> Matrix:
    return np.vstack([*rows, F]) if isinstance(F, np.ndarray) else sparse.vstack([sparse.csr_array(np.array(rows)), F])


def _square_root(Q: Matrix, a: Vector) -> tuple[Matrix, Vector]:
    """F with FᵀF = Q, and g such that 2Fᵀg is the part of a that goes inside the square."""
    diagonal = Q.diagonal()
    if isinstance(Q, np.ndarray):
        curved = np.flatnonzero(diagonal > 0)
        block, g = _dense_root(Q[np.ix_(curved, curved)], a[curved])
        F = np.zeros((len(g), len(a)))
        F[:, curved] = block
        return F, g
    alone = np.flatnonzero((diagonal > 0) & (abs(Q) @ np.ones(len(a)) == diagonal))
    groups, roots = [alone], np.sqrt(diagonal[alone])
    blocks, shifts = [sparse.diags_array(roots, shape=(len(alone),) * 2)], [a[alone] / (2 * roots)]
    for group in _coupled(Q):
        block, g = _group_root(Q[group][:, group], a[group])
        groups.append(group)
        blocks.append(sparse.coo_array(block))
        shifts.append(g)
    F = sparse.block_diag(blocks, format="coo")
    F = sparse.csr_array((F.data, (F.row, np.concatenate(groups)[F.col])), shape=(F.shape[0], len(a)))
    return F, np.concatenate(shifts)


def _coupled(Q: Matrix) -> list[Indices]:
    """The groups of two or more variables that products tie together. Each can be factored by itself."""
    from scipy.sparse.csgraph import connected_components

    labels = connected_components(Q != 0, directed=False)[1]
    tied = np.flatnonzero((np.bincount(labels)[labels] > 1) & (Q.diagonal() > 0))
    tied = tied[np.argsort(labels[tied], kind="stable")]
    return np.split(tied, np.flatnonzero(np.diff(labels[tied])) + 1) if len(tied) else []


def _group_root(Q: Matrix, a: Vector) -> tuple[Matrix, Vector]:
    """A large group gets a sparse factor LDLᵀ, of Q plus a shift at the level of round-off, since Q may be singular."""
    n = len(a)
    if n > _EIGENVALUES_UP_TO:
        shifted = sparse.csc_matrix(Q + sparse.diags_array(_SHIFT * Q.diagonal()))
        with suppress(RuntimeError, ValueError):  # a pivot is 0
            L, pivots, order = qdldl.Solver(shifted).factors()
            if (pivots > 0).all():
                F = sparse.csc_array(sparse.diags_array(np.sqrt(pivots)) @ (L + sparse.eye_array(n)).T)
                return F[:, np.argsort(order)], np.zeros(n)
    check_bytes(8 * n**2)
    return _dense_root(dense(Q), a)


def _dense_root(Q: Array, a: Vector) -> tuple[Array, Vector]:
    scale = np.sqrt(Q.diagonal())  # a unit diagonal, so that small eigenvalues keep their digits
    values, vectors = np.linalg.eigh(Q / np.outer(scale, scale))
    kept = values > _ROUND_OFF * len(values)
    roots, vectors = np.sqrt(values[kept]), vectors[:, kept]
    return roots[:, None] * vectors.T * scale, vectors.T @ (a / scale) / (2 * roots)

"""Functions of a symmetric matrix's eigenvalues. The last axis of U holds the matrix, row by row."""

import math
from typing import Any

import numpy as np

from solvers.formula.calculus.forms import Atom, Form
from solvers.formula.calculus.matrices import form_of, local_columns, rows
from solvers.numerics.arrays import Array, Vector, dense


def order_of(atom: Atom) -> int:
    return math.isqrt(atom.width)


def _square(U: Array) -> tuple[Array, Array]:
    """The matrices, with zeros in the place of any that LAPACK would refuse; and which those are."""
    order, broken = math.isqrt(U.shape[-1]), np.asarray(~np.isfinite(U).all(axis=-1))
    return np.where(broken[..., None], 0.0, U).reshape(*U.shape[:-1], order, order), broken


def eigenvalues(U: Array) -> Array:
    """In rising order."""
    matrices, broken = _square(U)
    return np.where(broken[..., None], np.nan, np.linalg.eigvalsh(matrices))


def log_determinant(U: Array) -> Any:
    """NaN unless the matrix is positive definite."""
    values = eigenvalues(U)
    return np.log(np.where(values > 0, values, np.nan)).sum(axis=-1)


def inverse(U: Array) -> Array:
    """The gradient of log det."""
    values, vectors = np.linalg.eigh(_square(U)[0])
    return np.asarray((vectors / values[..., None, :]) @ vectors.swapaxes(-1, -2)).reshape(U.shape)


def top_projector(U: Array) -> Array:
    """vvᵀ for an eigenvector v of the largest eigenvalue, which is a subgradient of that eigenvalue."""
    v = np.linalg.eigh(_square(U)[0])[1][..., -1]
    return (v[..., :, None] * v[..., None, :]).reshape(U.shape)


def congruent(V: Array, change: Form) -> tuple[Array, Any]:
    """VᵀDV for each variable's coefficient matrix D in each member of a form; and those variables' columns.

    The axes are the member, the variable, and those of the matrix.
    """
    columns, width = local_columns([change])
    members, order = V.shape[:2]
    D = dense(rows([change], width, columns)[0]).reshape(members, order, order, width).transpose(0, 3, 1, 2)
    return V.swapaxes(1, 2)[:, None] @ np.ascontiguousarray(D) @ V[:, None], columns


def log_determinant_term(inverses: Vector, outer: Any, change: Form, members: int) -> tuple[Vector, Form, Form]:
    """The second-order term −½ tr(D·U⁻¹DU⁻¹) of log det(U + D), times ``outer``, as (w, u, v) with Σ w·u·v."""
    order = math.isqrt(change.size // members)
    i, j = np.triu_indices(order)
    sandwiched, columns = congruent(inverses.reshape(members, order, order), change)
    triangles = sandwiched[:, :, i, j].swapaxes(1, 2).reshape(members * len(i), -1)
    places = (order**2 * np.arange(members)[:, None] + order * i + j).ravel()
    w = np.outer(outer, np.where(i == j, -0.5, -1.0)).ravel()
    return w, change.take(places), form_of(triangles, 0.0, columns)

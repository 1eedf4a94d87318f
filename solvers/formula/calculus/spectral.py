"""What the functions of a symmetric matrix share. The last axis of U holds the matrix, row by row."""

import math
from typing import Any

import numpy as np

from solvers.formula.calculus.forms import Atom, Form
from solvers.formula.calculus.matrices import local_columns, rows
from solvers.numerics.arrays import Array, dense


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


def eigensystem(U: Array) -> tuple[Array, Array]:
    """The eigenvalues in rising order, and the eigenvectors as columns."""
    return np.linalg.eigh(_square(U)[0])


def congruent(V: Array, change: Form) -> tuple[Array, Any]:
    """VᵀDV for each variable's coefficient matrix D in each member of a form; and those variables' columns.

    The axes are the member, the variable, and those of the matrix.
    """
    columns, width = local_columns([change])
    members, order = V.shape[:2]
    D = dense(rows([change], width, columns)[0]).reshape(members, order, order, width).transpose(0, 3, 1, 2)
    return V.swapaxes(1, 2)[:, None] @ np.ascontiguousarray(D) @ V[:, None], columns

"""Products of arrays: entry by entry, and of matrices and vectors."""

import math

import numpy as np

from solvers.formula.calculus import weights
from solvers.formula.calculus.algebra import Algebra
from solvers.formula.calculus.forms import Form
from solvers.formula.calculus.values import Mismatch, Shape, Value, aligned, constant, family_shape
from solvers.formula.functions.products import product_of
from solvers.formula.limits import check_entries
from solvers.numerics.arrays import Matrix, compact, dense, diagonal
from solvers.numerics.deferred import sparse


def entrywise_product(algebra: Algebra, left: Value, right: Value) -> Value:
    if left.matrix is not None and right.matrix is not None and (left.shape, left.count) == (right.shape, right.count):
        return constant(left.matrix * right.matrix, left.count)
    (u, v), model = aligned([left, right])
    return model.like(product_of(algebra, u, v))


def matrix_product(algebra: Algebra, left: Value, right: Value) -> Value:
    """A vector is a row on the left and a column on the right, unless a column meets a transposed vector."""
    shape: Shape
    if len(left.shape) == len(right.shape) == 1 and right.row and not left.row:
        (r, k), (k2, c), shape = (left.size, 1), (1, right.size), left.shape + right.shape
    else:
        r, k = (1, *left.shape)[-2:]
        k2, c = (*right.shape, 1)[:2]
        shape = left.shape[:-1] + right.shape[1:]
    if k != k2:
        needed = "as many entries as each other" if not shape else "as many columns on the left as rows on the right"
        raise Mismatch(0, 1, f"a product needs {needed}")
    if not shape and right.constant and not (left.constant and left.count):
        left, right = right, left
    count = max(left.count, right.count)
    if left.constant and not right.count:
        L = _as_matrix(left, max(count, 1) * r, k)
        if right.constant:
            result = weights.multiplied(L, _as_matrix(right, k, c))
            if result.shape == family_shape(count, shape):
                return constant(compact(result), count).marked(len(left.shape) == 1)
            form = Form(None, dense(result).ravel(), math.prod(result.shape))
        else:
            form = right.form.mapped(L if c == 1 else _kronecker(L, diagonal(np.ones(c))))
    elif right.constant and not right.count:
        R, copies = _as_matrix(right, k, c).T, max(count, 1) * r
        R = R if isinstance(R, np.ndarray) else R.tocsr()
        form = left.form.mapped(R if copies == 1 else _kronecker(diagonal(np.ones(copies)), R))
    else:
        check_entries(max(count, 1) * r * c * k)
        member, i, j, inner = np.indices((max(count, 1), r, c, k)).reshape(4, -1)
        left_start = member * r * k if left.count else 0
        right_start = member * k * c if right.count else 0
        u = left.form.take(left_start + i * k + inner)
        v = right.form.take(right_start + inner * c + j)
        form = product_of(algebra, u, v).summed(max(count, 1) * r * c)
    return Value(form, shape, count).marked(len(left.shape) == 1)


def _as_matrix(value: Value, rows: int, columns: int) -> Matrix:
    array = value.array
    return array if array.shape == (rows, columns) else dense(array).reshape(rows, columns)


def _kronecker(left: Matrix, right: Matrix) -> Matrix:
    left, right = sparse.csr_array(left), sparse.csr_array(right)
    check_entries(float(left.nnz) * right.nnz)
    return compact(sparse.csr_array(sparse.kron(left, right, format="csr")))

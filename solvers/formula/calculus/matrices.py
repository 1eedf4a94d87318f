"""Forms as matrices over the columns of a Program."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from solvers.errors import InputError
from solvers.formula.calculus import weights
from solvers.formula.calculus.forms import Form, Term
from solvers.formula.limits import ENTRIES, TOO_MANY_NONZEROS, check_entries
from solvers.numerics.arrays import (
    CELLS_PER_NONZERO,
    SMALL_CELLS,
    Indices,
    Matrix,
    Vector,
    compact,
    dense,
    entries,
    zeros,
)

Columns: TypeAlias = Mapping[Any, int]  # each term's first column


def rows(forms: Sequence[Form], width: int, columns: Columns) -> tuple[Matrix, Vector]:
    """M and v with Mx + v = the forms, end to end."""
    if not forms:
        return np.zeros((0, width)), np.zeros(0)
    height = sum([form.size for form in forms])
    v, first = np.empty(height), 0
    at, across, numbers = list[int](), list[int](), list[float]()  # the weights between two single numbers
    blocks = []  # the others, each with its first row, its height, its first column and its width
    for form in forms:
        m = form.size
        v[first if m == 1 else slice(first, first + m)] = form.constant
        for term, weight in form.terms.items():
            if m == 1 == term.size:
                at.append(first)
                across.append(columns[term])
                numbers.append(weight)
            else:
                blocks.append((weight, first, m, columns[term], term.size))
        first += m
    if len(blocks) == 1 and not numbers:
        weight, _, m, _, k = blocks[0]
        if (m, k) == (height, width):
            return compact(weights.as_matrix(weight, m, k)), v
    count = len(numbers) + sum(weights.count(weight, m) for weight, _, m, _, _ in blocks)
    check_entries(count)
    if _built_dense(height * width, count):
        M = np.zeros((height, width))
        if numbers:
            M[at, across] = numbers
        for weight, top, m, left, k in blocks:
            M[top : top + m, left : left + k] = dense(weights.as_matrix(weight, m, k))
        return compact(M), v
    pieces: list[Any] = [(at, across, numbers)]
    for weight, top, m, left, k in blocks:
        i, j, values = weights.triplets(weight, m, k)
        pieces.append((i + top, j + left, values))
    return weights.assembled(pieces, (height, width)), v


def _built_dense(cells: int, stored: int) -> bool:
    return cells <= SMALL_CELLS or cells < CELLS_PER_NONZERO * stored


def local_columns(forms: Iterable[Form]) -> tuple[dict[Term, int], int]:
    """Columns for just the terms that appear, and how many they are."""
    columns: dict[Term, int] = {}
    width = 0
    for form in forms:
        for term in form.terms:
            if term not in columns:
                columns[term] = width
                width += term.size
    return columns, width


def form_of(M: Matrix, v: Any, columns: Mapping[Term, int]) -> Form:
    """The way back from ``rows``."""
    found = ((term, weights.simplest(M[:, first : first + term.size])) for term, first in columns.items())
    return Form({term: weight for term, weight in found if weight is not None}, v, M.shape[0])


class Factor(NamedTuple):
    """M @ x[columns] + v. A large dense matrix is neither copied nor padded with the columns that it doesn't use."""

    M: Matrix
    v: Vector
    columns: Indices

    def at(self, x: Vector) -> Vector:
        return np.asarray(self.M @ x[self.columns] + self.v)


class Product(NamedTuple):
    """Σ wᵢ·leftᵢ·rightᵢ. In a sum of squares, left is right."""

    w: Vector
    left: Factor
    right: Factor

    @property
    def size(self) -> float:
        """At most how many nonzeros it has when it is multiplied out."""
        L, R = self.left.M, self.right.M
        cells = float(L.shape[1]) * R.shape[1]
        if cells <= SMALL_CELLS:
            return cells
        return min(cells, float(row_counts(L).astype(float) @ row_counts(R)))


def row_counts(M: Matrix) -> Indices:
    return np.asarray(np.count_nonzero(M, axis=1) if isinstance(M, np.ndarray) else np.diff(M.indptr))


def _factor(forms: Sequence[Form], width: int, columns: Columns) -> Factor:
    if len(forms) > 1 or forms[0].size * width <= SMALL_CELLS:
        return Factor(*rows(forms, width, columns), np.arange(width))
    local, count = local_columns(forms)
    used = [np.arange(columns[term], columns[term] + term.size) for term in local]
    return Factor(*rows(forms, count, local), np.concatenate([np.zeros(0, dtype=np.intp), *used]))


def products(parts: Iterable[tuple[Any, Form, Form]], width: int, columns: Columns) -> list[Product]:
    """For each (w, left, right). Those of single numbers are gathered into one."""
    groups: list[list[tuple[Any, Form, Form]]] = [[]]
    for part in parts:
        if part[1].size == 1:
            groups[0].append(part)
        else:
            groups.append([part])
    found = []
    for group in filter(None, groups):
        ws, lefts, rights = zip(*group, strict=True)
        left = _factor(lefts, width, columns)
        right = left if all(u is v for _, u, v in group) else _factor(rights, width, columns)
        w = np.array(ws, dtype=float).ravel() if lefts[0].size == 1 else weights.full(ws[0], lefts[0].size)
        found.append(Product(w, left, right))
    return found


def _inner(product: Product) -> Matrix:
    """LᵀWR."""
    w, L, R = product.w, product.left.M, product.right.M
    if L is R and isinstance(L, np.ndarray) and L.size > SMALL_CELLS and (w >= 0).all():
        root = L if np.ptp(w) == 0 else np.sqrt(w)[:, None] * L  # BLAS halves the work for a matrix times its transpose
        inner = root.T @ root
        return np.multiply(inner, w[0], out=inner) if root is L else inner
    if isinstance(L, np.ndarray) and isinstance(R, np.ndarray) and L.shape[1] * R.shape[1] <= SMALL_CELLS:
        return L.T @ (w[:, None] * R)
    return weights.multiplied(L.T, weights.scaled(w, R))


def too_many_entries(found: Sequence[Product], width: int) -> bool:
    """Whether the Hessian of the sum of the products is past the limit."""
    return width**2 > ENTRIES and sum(product.size for product in found) > ENTRIES


def second_derivative(found: Sequence[Product], width: int) -> Matrix:
    """The Hessian of the sum of the products."""
    if not found:
        return zeros(width, width)
    if too_many_entries(found, width):
        raise InputError(TOO_MANY_NONZEROS)
    blocks = [(_inner(product), product.left.columns, product.right.columns) for product in found]
    if len(blocks) == 1 and len(blocks[0][1]) == len(blocks[0][2]) == width and _in_order(*blocks[0][1:]):
        half = blocks[0][0]
    elif _built_dense(width**2, sum(weights.stored(M).size for M, _, _ in blocks)):
        half = np.zeros((width, width))
        for M, i, j in blocks:
            half[(slice(len(i)), slice(len(j))) if _in_order(i, j) else np.ix_(i, j)] += dense(M)
    else:
        pieces = []
        for M, i, j in blocks:
            at, across, values = entries(M if isinstance(M, np.ndarray) else M.tocsr())
            pieces.append((i[at], j[across], values))
        half = weights.assembled(pieces, (width, width))
    return compact(half + half.T)


def _in_order(*columns: Indices) -> bool:
    return all(each.tobytes() == np.arange(len(each)).tobytes() for each in columns)

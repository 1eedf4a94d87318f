"""The quadratic part of a Form: its matrices, its curvature, and the same as a sum of squares."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from solvers.errors import InputError
from solvers.formula import limits
from solvers.formula.calculus import weights
from solvers.formula.calculus.forms import Atom, Form, Term
from solvers.formula.calculus.matrices import (
    Columns,
    Product,
    form_of,
    local_columns,
    products,
    row_counts,
    rows,
    second_derivative,
    too_many_entries,
)
from solvers.formula.calculus.nesting import row_of
from solvers.formula.calculus.weights import Weight
from solvers.formula.faults import Fault
from solvers.numerics.arrays import Matrix, Vector, dense, nonzeros, stack, unit_rows, zeros
from solvers.problems.convexity import check_convex
from solvers.problems.program import Quadratic, Squares

Weighted: TypeAlias = Mapping[Atom, Weight]

_MOST_FACTORED = 2000  # variables, for a dense eigendecomposition
_MOST_COMPLETED = 50  # squares, or entries of a variable; more are kept as written, since factoring fills them in
_MOST_FORMED = 250_000  # nonzeros of P for a sum of squares of arrays, before a method asks for it
_ROUND_OFF = 1e-12  # of an eigendecomposition, for each row
_CANCELLED = 1e-5  # a difference that is less than this share of its terms has lost too many digits
_CENTRE_ERROR = 1e-11  # the share of the constant that stays in doubt, since the centre is itself rounded
_NEGLIGIBLE = 1e-14  # a remainder below this share of its terms is round-off


@dataclass(frozen=True, eq=False)
class Products:
    """The sum of ``parts``, plus linearᵀx + constant."""

    parts: Sequence[Product]
    linear: Vector
    constant: float

    def __call__(self, x: Vector) -> tuple[float, Vector]:
        """The value and the gradient."""
        value, gradient = self.constant + self.linear @ x, self.linear.copy()
        for w, left, right in self.parts:
            u = left.at(x)
            v = u if right is left else right.at(x)
            value += w @ (u * v)
            slope = left.M.T @ (w * v)
            gradient[left.columns] += slope
            gradient[right.columns] += slope if right is left else right.M.T @ (w * u)
        return float(value), gradient

    def size(self, x: Vector) -> float:
        """The sum of the terms' magnitudes, which the value's round-off goes by."""
        terms = sum(np.abs(w * left.at(x) * right.at(x)).sum() for w, left, right in self.parts)
        return float(abs(self.constant) + np.abs(self.linear) @ np.abs(x) + terms)

    def hessian(self) -> Matrix:
        return second_derivative(self.parts, len(self.linear))

    def squares(self, n: int) -> Squares | None:
        """A sum of squares as least squares, with those of single variables apart; None if it goes past n columns."""
        diagonal, q = np.zeros(n), self.linear[:n].copy()
        blocks, targets = [zeros(0, n)], [np.zeros(0)]
        for w, (M, v, columns), _ in self.parts:
            if (beyond := columns >= n).any():
                if nonzeros(M[:, beyond]):
                    return None
                M, columns = M[:, ~beyond], columns[~beyond]
            if row_counts(M).max() <= 1:
                diagonal[columns] += 2 * w @ M**2
                q[columns] += 2 * (w * v) @ M
                continue
            root = np.sqrt(2 * w)
            M = M if (root == 1).all() else weights.scaled(root, M)
            in_place = len(columns) == n and (columns == np.arange(n)).all()
            blocks.append(M if in_place else weights.multiplied(M, unit_rows(columns, n)))
            targets.append(-root * v)
        return Squares(stack(blocks), np.concatenate(targets), diagonal, q)


class SumOfSquares(Quadratic):
    """A Quadratic that works from its factors, and forms P only if it is asked for. AᵀA can be far larger than A."""

    as_typed: Products

    def __init__(self, typed: Products, squares: Squares | None) -> None:
        r, q = typed(np.zeros(len(typed.linear)))
        self.__dict__.update(q=q, r=r, as_typed=typed, squares=squares, linear=False)

    @cached_property
    def P(self) -> Matrix:
        return self.as_typed.hessian()

    def hessian_too_large(self) -> bool:
        return too_many_entries(self.as_typed.parts, len(self.q))

    def magnitudes(self, sizes: Vector) -> Vector:
        """A bound that needs no P."""
        roots = np.sqrt(np.abs(self.diagonal))
        return roots * roots.dot(sizes) + np.abs(self.q)

    @cached_property
    def diagonal(self) -> Vector:
        diagonal = np.zeros(len(self.q))
        for w, (M, _, columns), _ in self.as_typed.parts:
            diagonal[columns] += 2 * (np.einsum("i,ij,ij->j", w, M, M) if isinstance(M, np.ndarray) else w @ M**2)
        return diagonal

    def times(self, v: Vector) -> Vector:
        product = np.zeros(len(v))
        for w, (M, _, columns), _ in self.as_typed.parts:
            product[columns] += M.T @ (2 * w * (M @ v[columns]))
        return product

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        return self.as_typed(x)

    def gradient(self, x: Vector) -> Vector:
        return self.as_typed(x)[1]

    def __repr__(self) -> str:
        return f"<sum of squares in {len(self.q)} variables>"


def as_products(form: Form, found: Weighted, width: int, columns: Columns) -> Products:
    """``found`` are the squares and products in a form that is one number; every other term has a column."""
    parts = [
        (w if atom.size == 1 else weights.as_row(w), atom.arguments[0], atom.arguments[-1]) for atom, w in found.items()
    ]
    linear, constant = rows([form.without(found)], width, columns)
    return Products(products(parts, width, columns), dense(linear)[0], float(constant[0]))


def expand(form: Form, found: Weighted, width: int, columns: Columns, stated: int = 0) -> Quadratic:
    """The form multiplied out. Squares of arrays in the first ``stated`` columns also keep their factors."""
    typed = as_products(form, found, width, columns)
    size = min(float(width) ** 2, sum(part.size for part in typed.parts))
    least_squares = any(atom.size > 1 for atom in found) and plain_squares(found)
    squares = typed.squares(stated) if least_squares and stated else None
    if least_squares and size > _MOST_FORMED:
        return SumOfSquares(typed, squares)
    if size > limits.ENTRIES:
        raise Fault(limits.TOO_MANY_NONZEROS, next(iter(found)).place)
    at_zero, q = typed(np.zeros(width))
    return Quadratic(typed.hessian(), q, at_zero, typed if found else None, squares)


def _local(form: Form, found: Weighted) -> tuple[Quadratic, dict[Term, int]]:
    """The same over just the terms that appear."""
    columns, width = local_columns([*(u for atom in found for u in atom.arguments), form.without(found)])
    return expand(form, found, width, columns), columns


def plain_squares(found: Weighted, sign: int = 1) -> bool:
    return all(atom.square and weights.signs(weight) == {sign} for atom, weight in found.items())


def quadratic_atoms(form: Form) -> dict[Atom, Weight]:
    return {atom: weight for atom, weight in form.atoms.items() if atom.quadratic}


def hessians(form: Form) -> list[Matrix]:
    """Of the quadratic part of each entry that has one."""
    limits.check_single_rows(form.size)
    quadratic = Form(dict(quadratic_atoms(form).items()), 0.0, form.size)
    return [_local(Form(), row.atoms)[0].P for i in range(form.size) if (row := row_of(quadratic, i)).atoms]


def convex_notes(form: Form, sign: int) -> tuple[str, ...] | None:
    """None unless sign times the quadratic part is convex; else any remark on how nearly it failed."""
    if plain_squares(quadratic_atoms(form), sign):
        return ()
    try:
        return tuple(note for P in hessians(form) for note in check_convex(P, sign))
    except InputError:  # which is how check_convex says no
        return None


def roots(form: Form, squares: Weighted) -> list[Form] | None:
    """Forms whose squares add up to these weighted squares, with an equal run of entries for each of the form's."""
    found = []
    for atom, weight in squares.items():
        if form.size == 1 == atom.size:
            found.append(atom.arguments[0] * weight**0.5)
        elif listed := weights.by_rows(weight, form.size, atom.size):
            found.append(atom.arguments[0].take(listed[0]) * listed[1] ** 0.5)
        else:
            return None
    return found


def as_squares(form: Form, found: Weighted) -> tuple[list[Form], Form]:
    """z and a with form = ‖z‖² + a for a convex number, with as much as possible of the linear part inside z."""
    rest = form.without(found)
    if plain_squares(found):
        count = sum(atom.size for atom in found)
        wide = any(
            term.size > _MOST_COMPLETED for u in (rest, *(atom.arguments[0] for atom in found)) for term in u.terms
        )
        if not rest.terms or count > _MOST_COMPLETED or wide:
            return roots(form, found) or [], rest
    f, columns = _local(form, found)
    curved = np.flatnonzero(f.P.diagonal() > 0)
    if len(curved) > _MOST_FACTORED:
        cause = f"a quadratic in more than {_MOST_FACTORED:,} variables must be written here as a sum of squares"
        raise Fault(cause, next(iter(found)).place)
    P = dense(f.P[curved][:, curved])
    scale = np.sqrt(P.diagonal())  # a unit diagonal, so that small eigenvalues keep their digits
    values, vectors = np.linalg.eigh(P / np.outer(scale, scale))
    kept = values > _ROUND_OFF * len(values)
    sizes, vectors = np.sqrt(values[kept] / 2), vectors[:, kept]
    F, g = sizes[:, None] * vectors.T * scale, vectors.T @ (f.q[curved] / scale) / (2 * sizes)
    q = f.q.copy()
    q[curved] -= 2 * g @ F
    significant = np.abs(q[curved]) > _ROUND_OFF * (np.abs(f.q[curved]) + 2 * np.abs(g) @ np.abs(F))
    q[curved[~significant]] *= 0.0
    r, size = f.r - float(g @ g), abs(f.r)
    if abs(r) < _CANCELLED * size and isinstance(f.as_typed, Products):  # so evaluate it where z = 0
        centre = np.zeros(len(q))
        centre[curved] = -(vectors @ (g / sizes)) / scale
        r, size = f.as_typed(centre)[0] - float(q @ centre), f.as_typed.size(centre) + _CENTRE_ERROR * size
    limits.check_entries(len(F) * len(q))
    Z = np.zeros((len(F), len(q)))
    Z[:, curved] = F
    z = [form_of(Z, g, columns)] if len(g) else []
    return z, form_of(q[None], r if abs(r) > _NEGLIGIBLE * size else 0.0, columns)

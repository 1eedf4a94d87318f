"""The conic constraints of a cone program: one at a time as users state them, and all in one matrix."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np

from solvers.errors import InputError
from solvers.numerics.arrays import Indices, Matrix, Vector, compact, dense, entries, largest, stack, zeros
from solvers.numerics.cones import ProductCone
from solvers.numerics.cones.semidefinite import LARGEST_ORDER
from solvers.numerics.cones.svec import ROOT_TWO, smat, svec_order, svec_place, svec_size
from solvers.numerics.deferred import sparse
from solvers.problems import checks
from solvers.problems.program import Program

_ASYMMETRY = 1e-10  # of the largest entry; so much is put down to round-off


class Cone(NamedTuple):
    """‖Ax + b‖₂ ≤ cᵀx + d."""

    A: Any
    b: Any
    c: Any
    d: float = 0.0


class SemidefiniteCone(NamedTuple):
    """F0 + x₁F[0] + … + xₙF[n − 1] is positive semidefinite. The matrices are symmetric, and None stands for 0."""

    F0: Any
    F: Any


class ExponentialCone(NamedTuple):
    """v·exp(u/v) ≤ w and v ≥ 0, for (u, v, w) = Ax + b."""

    A: Any
    b: Any = None


class PowerCone(NamedTuple):
    """u^α·v^(1 − α) ≥ |w| and u, v ≥ 0, for (u, v, w) = Ax + b and 0 < α < 1."""

    A: Any
    b: Any
    alpha: float


AnyCone: TypeAlias = Cone | SemidefiniteCone | ExponentialCone | PowerCone


class ConeKind(IntEnum):
    """In the order of a Program's rows. Files store these numbers."""

    SECOND_ORDER = 0
    EXPONENTIAL = 1
    POWER = 2
    SEMIDEFINITE = 3

    @property
    def words(self) -> str:
        return self.name.lower().replace("_", "-")


@dataclass(frozen=True, eq=False)
class StackedCones:
    """Many cones in one matrix: each takes ``sizes[i]`` rows of Mx + v.

    A second-order cone has cᵀx + d and then Ax + b, and a semidefinite one the ``svec`` of its matrix. Without
    ``kinds`` all are second-order. ``exponents`` has α for a power cone, and 0 for the others.
    """

    M: Matrix
    v: Vector
    sizes: Indices
    kinds: Any = None
    exponents: Any = None

    def __post_init__(self) -> None:
        for name, dtype in (("kinds", np.intp), ("exponents", float)):
            if getattr(self, name) is None:
                object.__setattr__(self, name, np.zeros(len(self.sizes), dtype=dtype))

    @classmethod
    def of(cls, program: Program) -> Self:
        """The cones of a conic Program, without its orthant."""
        cone, rows = program.cone, program.cone.curved_rows
        counts = [len(cone.second_order_sizes), cone.exponential, len(cone.power_exponents), cone.semidefinite.count]
        kinds, exponents = np.repeat(np.arange(len(ConeKind)), counts), np.zeros(sum(counts))
        exponents[kinds == ConeKind.POWER] = cone.power_exponents
        return cls(-program.G[rows], program.h[rows], np.bincount(cone.owner[rows] - cone.orthant), kinds, exponents)

    @cached_property
    def heads(self) -> Indices:
        """Each cone's first row."""
        return np.cumsum(self.sizes) - self.sizes

    @property
    def other_kinds(self) -> list[ConeKind]:
        """Those that occur, apart from second-order cones."""
        return [ConeKind(kind) for kind in np.unique(self.kinds[self.kinds > 0]).tolist()]

    def product(self, orthant: int = 0) -> ProductCone:
        """K, whose cones are sorted by kind."""
        second_order, exponential, power, semidefinite = (self.kinds == kind for kind in ConeKind)
        orders = svec_order(self.sizes[semidefinite])
        return ProductCone(orthant, self.sizes[second_order], int(exponential.sum()), self.exponents[power], orders)

    @cached_property
    def sorted_rows(self) -> Indices | slice:
        """The rows in the order that K has them."""
        if (np.diff(self.kinds) >= 0).all():
            return slice(None)
        return np.argsort(np.repeat(self.kinds, self.sizes), kind="stable")

    def as_stated(self, per_sorted_cone: Vector) -> Vector:
        values = np.empty(len(self))
        values[np.argsort(self.kinds, kind="stable")] = per_sorted_cone
        return values

    def margins(self, x: Vector) -> Vector:
        return self.as_stated(self._product.margins((self.M @ x + self.v)[self.sorted_rows]))

    def axis(self, i: int) -> Vector:
        """What to add to v to widen the margin of cone i by 1."""
        axis = np.empty(len(self.v))
        axis[self.sorted_rows] = self._product.unit
        axis[: self.heads[i]] = axis[self.heads[i] + self.sizes[i] :] = 0.0  # the other cones' rows
        return axis

    @cached_property
    def _product(self) -> ProductCone:
        return self.product()

    def __len__(self) -> int:
        return len(self.sizes)

    def __getitem__(self, i: int) -> Any:
        """The cone as a user would state it."""
        rows = slice(self.heads[i], self.heads[i] + self.sizes[i])
        M, v = self.M[rows], self.v[rows]
        if self.kinds[i] == ConeKind.SEMIDEFINITE:
            return SemidefiniteCone(smat(v), smat(dense(M).T))
        if self.kinds[i] == ConeKind.EXPONENTIAL:
            return ExponentialCone(M, v)
        if self.kinds[i] == ConeKind.POWER:
            return PowerCone(M, v, float(self.exponents[i]))
        return Cone(M[1:], v[1:], dense(M[:1])[0], float(v[0]))

    def __iter__(self) -> Iterator[Any]:
        return (self[i] for i in range(len(self)))


def check_order(order: int, line: int | None = None, array: str | None = None) -> None:
    if order > LARGEST_ORDER:
        cause = f"a semidefinite block of order {order:,} is past the limit of {LARGEST_ORDER:,}"
        raise InputError(cause, line=line, array=array)


def checked(cones: StackedCones, f: Vector) -> StackedCones:
    M, v = checks.matrix("cones", cones.M), checks.vector("cones", cones.v)
    sizes = np.array(cones.sizes, dtype=np.intp)
    if (sizes < 1).any() or M.shape != (sizes.sum(), len(f)) or len(v) != M.shape[0]:
        raise InputError("the sizes of the cones do not fit their matrix", array="cones")
    kinds, exponents = checks.vector("cone_kinds", cones.kinds), checks.vector("cone_exponents", cones.exponents)
    if not len(kinds) == len(exponents) == len(sizes) or not np.isin(kinds, list(ConeKind)).all():
        raise InputError("each cone needs an exponent, and a kind from 0 to 3", array="cones")
    power, semidefinite = kinds == ConeKind.POWER, kinds == ConeKind.SEMIDEFINITE
    for wrong, cause in (
        ((power | (kinds == ConeKind.EXPONENTIAL)) & (sizes != 3), "must have 3 rows"),
        (semidefinite & (svec_size(svec_order(sizes)) != sizes), "must have k(k + 1)/2 rows, for its order k"),
        (power & ((exponents <= 0) | (exponents >= 1)), "must have an exponent strictly between 0 and 1"),
    ):
        if wrong.any():
            i = int(wrong.argmax())
            raise InputError(f"the {ConeKind(int(kinds[i])).words} cone {i + 1} {cause}", array="cones")
    check_order(int(svec_order(sizes[semidefinite]).max(initial=0)), array="cones")
    return replace(cones, M=M, v=v, sizes=sizes, kinds=kinds.astype(np.intp), exponents=np.where(power, exponents, 0.0))


def stacked(cones: Iterable[AnyCone], f: Vector) -> StackedCones:
    if isinstance(cones, AnyCone):
        raise InputError("cones must be a list of cones, even if there is only one", array="cones")
    blocks, offsets, kinds, exponents = [zeros(0, len(f))], [np.zeros(0)], [], []
    for i, cone in enumerate(cones, 1):
        kind, (M, v) = _kind_and_rows(cone, i, f)
        blocks += M
        offsets.append(v)
        kinds.append(kind)
        exponents.append(checks.scalar(f"alpha{i}", cone.alpha) if isinstance(cone, PowerCone) else 0.0)
    sizes = np.array([len(v) for v in offsets[1:]], dtype=np.intp)
    return checked(StackedCones(stack(blocks), np.concatenate(offsets), sizes, kinds, exponents), f)


def _kind_and_rows(cone: AnyCone, i: int, f: Vector) -> tuple[ConeKind, tuple[list[Matrix], Vector]]:
    if isinstance(cone, SemidefiniteCone):
        return ConeKind.SEMIDEFINITE, _semidefinite_rows(cone, i, f)
    if isinstance(cone, ExponentialCone):
        return ConeKind.EXPONENTIAL, _rows(cone, i, f)
    if isinstance(cone, PowerCone):
        return ConeKind.POWER, _rows(cone, i, f)
    return ConeKind.SECOND_ORDER, _second_order_rows(Cone(*cone), i, f)


def _rows(cone: Cone | ExponentialCone | PowerCone, i: int, f: Vector) -> tuple[list[Matrix], Vector]:
    A = checks.matrix(f"A{i}", cone.A)
    b = checks.vector(f"b{i}", np.zeros(A.shape[0]) if cone.b is None else cone.b)
    if A.shape[1] != len(f):
        raise checks.mismatch(f"A{i}", A, "f", f, f"cone {i} needs a column for each variable")
    if len(b) != A.shape[0]:
        raise checks.mismatch(f"b{i}", b, f"A{i}", A, f"b{i} needs an entry for each row of A{i}")
    return [A], b


def _second_order_rows(cone: Cone, i: int, f: Vector) -> tuple[list[Matrix], Vector]:
    A, b = _rows(cone, i, f)
    c = checks.vector(f"c{i}", np.zeros(len(f)) if cone.c is None else cone.c)
    if len(c) != len(f):
        raise checks.mismatch(f"c{i}", c, "f", f, f"c{i} needs an entry for each variable")
    return [c[None], *A], np.concatenate([[checks.scalar(f"d{i}", cone.d)], b])


def _semidefinite_rows(cone: SemidefiniteCone, number: int, f: Vector) -> tuple[list[Matrix], Vector]:
    given = [cone.F0, *cone.F] if isinstance(cone.F, Iterable) else []
    if len(given) != len(f) + 1:
        cause = f"cone {number} needs a list F with a matrix for each of the {checks.count(len(f), 'variable')}"
        raise InputError(cause, array="cones")
    order, parts = 0, []
    for k, F in enumerate(given):
        if F is None:
            continue
        name = f"F[{k - 1}] of cone {number}" if k else f"F0 of cone {number}"
        F = checks.matrix(name, F)
        order = order or F.shape[0]
        check_order(order, array="cones")
        if F.shape != (order, order):
            raise InputError(f"{checks.size_of(name, F)}, but must be {order} × {order}", array="cones")
        i, j, values = entries(F)
        if largest(entries(F - F.T)[2]) > _ASYMMETRY * largest(values):
            raise InputError(f"{name} is not symmetric", array="cones")
        parts.append((values / np.where(i == j, 1.0, ROOT_TWO), svec_place(i, j), np.full(len(i), k)))
    if not order:
        raise InputError(f"cone {number} has no matrix that shows its order", array="cones")
    values, rows, columns = map(np.concatenate, zip(*parts, strict=True))
    table = sparse.csr_array((values, (rows, columns)), shape=(svec_size(order), len(given)))
    return [compact(table[:, 1:])], dense(table[:, :1])[:, 0]

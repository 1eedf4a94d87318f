"""Cone programs: a linear objective, under second-order, semidefinite, exponential and power cones."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from solvers.numerics.arrays import Array, Vector, stack, zeros
from solvers.numerics.cones.exponential import ExponentialCones
from solvers.numerics.cones.power import PowerCones
from solvers.numerics.cones.svec import smat
from solvers.problems import checks, fields
from solvers.problems.base import Field, MatrixBlock, Section
from solvers.problems.linear import LinearlyConstrained
from solvers.problems.program import Program, Quadratic
from solvers.problems.stacked_cones import Cone, ConeKind, StackedCones, checked, stacked

__all__ = ["Cone", "ConeKind", "ConeProgram", "StackedCones"]


@dataclass(frozen=True, eq=False, repr=False)
class ConeProgram(LinearlyConstrained):
    """minimize fᵀx + r subject to each of the ``cones``, Gx ≤ h, Ax = b, lb ≤ x ≤ ub.

    A cone is a Cone, SemidefiniteCone, ExponentialCone or PowerCone. They are counted after the linear inequalities.
    Errors call the arrays of cone i "Ai", "bi", "ci" and "di".
    """

    kind: ClassVar[str] = "second-order cone program"

    f: Any
    cones: Any = ()

    def __post_init__(self) -> None:
        f = checks.vector("f", self.f)
        self._set(f=f)
        self._check_constraints("f", f)
        self._set(cones=checked(self.cones, f) if isinstance(self.cones, StackedCones) else stacked(self.cones, f))

    @property
    def n(self) -> int:
        return len(self.f)

    def objective(self, x: Vector) -> float:
        return float(self.f @ x + self.r)

    @property
    def constraint_counts(self) -> tuple[int, int]:
        return len(self._lowered) + len(self.cones), len(self.b)

    @cached_property
    def inequality_labels(self) -> Sequence[str]:
        return self._linear_labels() + checks.numbered("cone ", len(self.cones))

    @cached_property
    def matrix_blocks(self) -> Sequence[MatrixBlock]:
        places = np.flatnonzero(self.cones.kinds == ConeKind.SEMIDEFINITE).tolist()
        return [MatrixBlock(f"cone {at + 1}", len(self._lowered) + at) for at in places]

    def slacks(self, x: Vector) -> tuple[Vector, Vector]:
        linear, equalities = super().slacks(x)
        return np.concatenate([linear, self.cones.margins(x)]), equalities

    def multipliers(self, lam: Vector, nu: Vector) -> tuple[Vector, Vector]:
        linear, equalities = super().multipliers(lam, nu)
        cone = self.program.cone
        return np.concatenate([linear, self.cones.as_stated(cone.unit_parts(lam)[cone.orthant :])]), equalities

    def section(self, origin: Vector, first: Vector, second: Vector) -> Section:
        frame = np.column_stack([first, second, origin])
        rows = self.cones.M @ frame
        rows[:, 2] += self.cones.v
        layout = zip(self.cones.heads, self.cones.sizes, self.cones.kinds, self.cones.exponents, strict=True)
        curves = [_excess(rows[at : at + size], kind, exponent) for at, size, kind, exponent in layout]
        return self._section(fields.affine(self.f @ frame + [0, 0, self.r]), frame, curves)

    def _lower(self) -> Program:
        A, b, G, h = self._lower_linear()
        f = Quadratic(zeros(self.n, self.n), self.sign * self.f, self.sign * self.r)
        cones, rows = self.cones, self.cones.sorted_rows
        return Program(f, A, b, stack([G, -cones.M[rows]]), np.concatenate([h, cones.v[rows]]), cones.product(len(h)))

    def _kind_name(self) -> str:
        match self.cones.other_kinds:
            case []:
                return self.kind
            case [ConeKind.SEMIDEFINITE]:
                return "semidefinite program"
            case [only]:
                return f"{only.words} cone program"
        return "cone program"


def _excess(rows: Array, kind: int, exponent: float) -> Field:
    """How far rows·(u, v, 1) is outside a cone."""
    if kind == ConeKind.SECOND_ORDER:
        return lambda u, v: fields.norm_of(rows[1:], 2)(u, v) - fields.affine(rows[0])(u, v)
    if kind == ConeKind.SEMIDEFINITE:
        return fields.negated_least_eigenvalue(smat(rows.T))

    def excess(u: Array, v: Array) -> Array:
        points = np.stack([fields.affine(row)(u, v) for row in rows], axis=-1)
        count = points.size // 3
        cones = PowerCones(np.full(count, exponent)) if kind == ConeKind.POWER else ExponentialCones(count)
        return -cones.margins(points.ravel()).reshape(points.shape[:-1])

    return excess

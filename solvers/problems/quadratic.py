"""Quadratic and linear programs."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from solvers.errors import InputError
from solvers.numerics.arrays import Vector, compact, nonzeros, zeros
from solvers.numerics.cones import ProductCone
from solvers.problems import checks, fields
from solvers.problems.base import Section
from solvers.problems.convexity import check_convex, distance_to_semidefinite, nearest_semidefinite, symmetric
from solvers.problems.linear import LinearlyConstrained
from solvers.problems.program import Program, Quadratic

_NEAR = 0.3  # of P's norm; rounding small covariances to four decimals can move them almost this far


@dataclass(frozen=True, eq=False, repr=False)
class QuadraticProgram(LinearlyConstrained):
    """minimize ½xᵀPx + qᵀx + r subject to Gx ≤ h, Ax = b, lb ≤ x ≤ ub.

    Matrices may be dense or sparse, and any array may be left out. P must be positive semidefinite, or negative
    semidefinite with ``maximize``.
    """

    kind: ClassVar[str] = "quadratic program"

    P: Any = None
    q: Any = None

    def __post_init__(self) -> None:
        P = zeros(0, 0) if self.P is None else checks.matrix("P", self.P)
        q = checks.vector("q", () if self.q is None else self.q)
        if 0 not in P.shape and P.shape[0] != P.shape[1]:
            raise InputError(f"{checks.size_of('P', P)}, but it must be square", array="P")
        if not len(q):
            q = checks.vector("q", np.zeros(P.shape[1] or self._width_of_constraints()))
        if 0 in P.shape:
            P = zeros(len(q), len(q))
        if P.shape[0] != len(q):
            raise checks.mismatch("q", q, "P", P, "q needs an entry for each row of P")
        self._set(P=symmetric(P), q=q)
        self._check_constraints("q", q)
        try:
            self._set(notes=tuple(dict.fromkeys((*self.notes, *check_convex(self.P, self.sign)))))
        except InputError as error:
            raise Indefinite.of(self, error) from None

    def _width_of_constraints(self) -> int:
        widths = [checks.matrix(name, M).shape[1] for name, M in (("G", self.G), ("A", self.A)) if M is not None]
        return max([*widths, *(np.size(bound) for bound in (self.lb, self.ub) if bound is not None)], default=0)

    @property
    def n(self) -> int:
        return len(self.q)

    def objective(self, x: Vector) -> float:
        return float(x @ (self.P @ x) / 2 + self.q @ x + self.r)

    def section(self, origin: Vector, first: Vector, second: Vector) -> Section:
        frame = np.column_stack([first, second, origin])
        linear = np.zeros((3, 3))
        linear[2] = self.q @ frame + [0, 0, self.r]
        return self._section(fields.quadratic_form((frame.T @ (self.P @ frame) + linear + linear.T) / 2), frame)

    def _kind_name(self) -> str:
        return self.kind if nonzeros(self.P) else "linear program"

    def _lower(self) -> Program:
        A, b, G, h = self._lower_linear()
        f = Quadratic(compact(self.sign * self.P), self.sign * self.q, self.sign * self.r)
        return Program(f, A, b, compact(G), h, ProductCone(len(h)))


class Indefinite(InputError):
    """Refuses a P that is not semidefinite. If rounding could be the cause, it has the code "indefinite"."""

    _refused: QuadraticProgram
    _distance: str

    @classmethod
    def of(cls, refused: QuadraticProgram, error: InputError) -> "Indefinite":
        made = cls(error.cause, array=error.array, index=error.index)
        distance, share = distance_to_semidefinite(refused.P, refused.sign) or (np.inf, np.inf)
        made._refused = refused
        made._distance = f"{distance:.3g} away in the Frobenius norm, {100 * share:.3g}% of P"
        if share <= _NEAR and error.index is None:  # rounding never changes the sign of a diagonal entry
            made.cause += f". If P was rounded: the nearest semidefinite matrix is {made._distance}"
            made.code = "indefinite"
        return made

    def nearest(self) -> QuadraticProgram:
        """The problem with the nearest semidefinite matrix for P, and a note that says so."""
        refused, note = self._refused, f"P was replaced by the nearest semidefinite matrix, {self._distance}."
        return replace(refused, P=nearest_semidefinite(refused.P, refused.sign), notes=(*refused.notes, note))

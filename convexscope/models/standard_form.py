"""CVXPY's standard form, with its cones' rows in the order and scaling that our Programs have."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from scipy import sparse

from convexscope.models.wording import kind
from solvers.numerics.arrays import Indices, Matrix, Vector, entries
from solvers.numerics.cones import ProductCone
from solvers.numerics.cones.svec import svec_map
from solvers.problems.simple_rows import Bounds, tightest_bounds


class Target(ConicSolver):
    """Tells CVXPY which form to compile to."""

    SUPPORTED_CONSTRAINTS = (*ConicSolver.SUPPORTED_CONSTRAINTS, cp.SOC, cp.ExpCone, cp.PowCone3D, cp.PSD)
    EXP_CONE_ORDER = (0, 1, 2)
    # So a variable's bounds come as rows. For a solver that takes them as bounds, CVXPY 1.9 also infers bounds for the
    # variables that it adds, and gets them wrong where the data has a zero. Older versions lose a cone program's.
    BOUNDED_VARIABLES = False

    def name(self) -> str:
        return "CONVEXSCOPE"

    def import_solver(self) -> None:
        """It is loaded already."""

    def supports_quad_obj(self) -> bool:
        return True

    def cite(self, data: Any) -> str:
        return "@misc{convexscope, title = {Convexscope}}"


@dataclass(frozen=True, eq=False)
class StandardForm:
    """minimize ½xᵀPx + qᵀx subject to Gx ≤ h, Ax = b, and Mx + v in ``cone``.

    ``constraints`` are CVXPY's, in the order of its rows. ``selection`` takes those rows to the rows of M.
    """

    P: Matrix | None
    q: Vector
    G: Matrix
    h: Vector
    A: Matrix
    b: Vector
    M: Matrix
    v: Vector
    cone: ProductCone
    constraints: list[cp.Constraint]
    selection: Matrix

    @classmethod
    def of(cls, data: dict[str, Any]) -> "StandardForm":
        """CVXPY has Ax + s = b, where s is first 0, then nonnegative, and then in the cones."""
        A, b, dims, constraints = sparse.csr_array(data["A"]), data["b"], data["dims"], data["param_prob"].constraints
        equalities, inequalities = slice(dims.zero), slice(dims.zero, dims.zero + dims.nonneg)
        selection, P = _selection(constraints, len(b)), data.get("P")
        return cls(
            P=None if P is None else sparse.csr_array(P + P.T) / 2,
            q=data["c"],
            G=A[inequalities],
            h=b[inequalities],
            A=A[equalities],
            b=b[equalities],
            M=-(selection @ A),
            v=selection @ b,
            cone=ProductCone(0, dims.soc, exponential=dims.exp, power_exponents=dims.p3d, semidefinite_orders=dims.psd),
            constraints=constraints,
            selection=selection,
        )

    @cached_property
    def bounded_variable(self) -> Indices:
        """For each row of G that is ±xⱼ ≤ h, its j; and −1 for the other rows."""
        rows, columns, values = entries(self.G)
        alone = np.bincount(rows[values != 0], minlength=len(self.h)) == 1
        is_unit = alone[rows] & (np.abs(values) == 1)
        variable = np.full(len(self.h), -1)
        variable[rows[is_unit]] = columns[is_unit]
        return variable

    def bounds(self, rows: Indices) -> tuple[Bounds, Bounds]:
        """The lower and the upper bounds that these rows of G state, each of which must bound a variable."""
        n = len(self.q)
        signs = self.G @ np.ones(n)
        lower = tightest_bounds(rows[signs[rows] < 0], self.bounded_variable, signs, self.h, n, -1.0)
        upper = tightest_bounds(rows[signs[rows] > 0], self.bounded_variable, signs, self.h, n, 1.0)
        return lower, upper


def rows_of(constraints: list[cp.Constraint]) -> list[slice]:
    ends = np.cumsum([0, *(sum(side.size for side in each.args) for each in constraints)]).tolist()
    return list(map(slice, ends, ends[1:]))


def _selection(constraints: list[cp.Constraint], count: int) -> Matrix:
    """CVXPY has a row for every entry of a semidefinite matrix, column by column. We have its triangle, and last."""
    identity, rows = sparse.eye_array(count, format="csr"), np.arange(count)
    others, matrices = [rows[:0]], []
    for constraint, own in zip(constraints, rows_of(constraints), strict=True):
        if kind(constraint) == "PSD":
            shape = constraint.args[0].shape or (1, 1)
            places = rows[own].reshape(shape, order="F").reshape(-1, shape[-1] ** 2)
            matrices += [sparse.csr_array(svec_map(shape[-1])) @ identity[each] for each in places]
        elif kind(constraint) not in ("Zero", "NonNeg"):
            others.append(rows[own])
    return sparse.vstack([identity[np.concatenate(others)], *matrices], format="csr")

"""A Program in better units for a method to work in, and the way back to the user's."""

from dataclasses import replace

import numpy as np

from solvers.numerics.arrays import Vector, entries, largest, rescaled
from solvers.numerics.equilibration import equilibrate
from solvers.problems.program import Program, Quadratic
from solvers.runs.method import Method
from solvers.runs.point import Point
from solvers.runs.settings import ScaledSettings, Settings

_WELL_SCALED = 1e3
_FAR = 100.0


def wants_scaling(method: Method, settings: Settings, program: Program) -> bool:
    if not (isinstance(settings, ScaledSettings) and program.conic and method.scalable(program)):
        return False
    return settings.scaling == "on" or (settings.scaling == "auto" and not well_scaled(program))


def well_scaled(program: Program) -> bool:
    """Whether the data is of classroom size: nothing above a thousand, and no row or column below a thousandth."""
    f = program.quadratic
    rows, columns, values = entries(program.C)
    if max(map(largest, (values, f.P.diagonal(), f.q, program.d))) > _WELL_SCALED:
        return False
    values = np.abs(values)
    sums = [np.bincount(rows, values), np.bincount(columns, values, program.n) + f.P.diagonal()]
    sizes = np.concatenate([*sums, [largest(f.q) + largest(f.P.diagonal())]])
    return bool(((sizes == 0) | (sizes >= 1 / _WELL_SCALED)).all())


def _typical(v: Vector) -> float:
    """The geometric mean of the magnitudes that are not zero."""
    sizes = np.abs(v)
    sizes = sizes[sizes > 1e-9 * min(1.0, largest(v))]
    return float(np.exp(np.log(sizes).mean())) if sizes.size else 0.0


class Scaled:
    """A conic Program with x = columns·x̃, each constraint times its entry of rows, and the objective times cost."""

    def __init__(self, program: Program) -> None:
        f, p = program.quadratic, program.p
        columns, rows = equilibrate(f.P, program.C, program.cone)
        size = _typical(rows * program.d) or 1.0
        columns, rows = columns * size, rows / size
        # A bound far beyond the others would dominate every norm; shrunk, it is just an inactive row.
        rows[p : p + program.cone.orthant] /= np.maximum(1.0, rows[p:] * program.h / _FAR)[: program.cone.orthant]
        P = rescaled(f.P, columns, columns)
        cost = 1 / (max(_typical(columns * f.q), _typical(P.diagonal())) or 1.0)
        self.program = Program(
            Quadratic(cost * P, cost * columns * f.q, cost * f.r),
            rescaled(program.A, rows[:p], columns),
            rows[:p] * program.b,
            rescaled(program.G, rows[p:], columns),
            rows[p:] * program.h,
            program.cone,
        )
        self.cost = cost
        self._factors = columns, 1 / rows[p:], rows[p:] / cost, rows[:p] / cost

    def to_user(self, point: Point) -> Point:
        x, s, lam, nu = self._factors
        return Point(point.x * x, point.s * s, point.lam * lam, point.nu * nu, point.info, point.marks)

    def from_user(self, start: Point) -> Point:
        x, s, lam, nu = self._factors
        if start.before is None:
            return Point(start.x / x)
        return replace(
            start, x=start.x / x, s=start.s / s, lam=start.lam / lam, nu=start.nu / nu, before=start.before / x
        )

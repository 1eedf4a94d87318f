"""A Program in better units for a method to work in, and the way back to the user's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from solvers.numerics.arrays import TINY, Matrix, Vector, entries, largest, rescaled
from solvers.problems.program import Program, Quadratic, Smooth
from solvers.runs.empty_rows import EmptyRows
from solvers.runs.method import Method
from solvers.runs.natural_units import FAR, Units, local_lengths, natural_units
from solvers.runs.point import Mark, Point
from solvers.runs.settings import ScaledSettings, Settings

COST = "objective_scale"  # reported by a scaled run on smooth functions, whose units change on the way
DOMAIN_WEIGHT = "domain_weight"  # reported by a run that adds a barrier to f, in the units of f
_WELL_SCALED = 1e3  # the numbers of a textbook's examples lie within this factor of 1
_CHANGED = 30.0  # the least change in a factor that is worth new units
_SHORTEST, _LONGEST = 1e-9, 10.0  # a length beside x: x must resolve it, and it holds only near x
_LARGEST_FACTOR = 1e30  # so that a product of several is a number


class Unscaled:
    """The Program as it is, but for rows that say 0 ≤ 0. The same ``program`` in other units is ``Scaled``."""

    units: Units | None = None

    def __init__(self, program: Program) -> None:
        self._empty = EmptyRows(program)
        self.program = self._empty.program

    def to_user(self, point: Point) -> Point:
        return self._empty.to_user(point)

    def from_user(self, start: Point) -> Point:
        return _with_weights_for(self._empty.from_user(start), 1.0)

    def direction_from_user(self, dx: Vector) -> Vector:
        return dx


class Scaled(Unscaled):
    units: Units

    def __init__(self, program: Program, units: Units) -> None:
        super().__init__(program)
        program = self.program
        self.units = origin, lengths, rows, cost = units
        p, affine = program.p, program.p + len(program.curved)
        f: Smooth = _Rescaled(program.f, lengths, cost)
        if program.conic:
            value, gradient = program.quadratic.value_and_gradient(origin)
            f = Quadratic(
                cost * rescaled(program.quadratic.P, lengths, lengths), cost * lengths * gradient, cost * value
            )
        self.program = Program(
            f,
            rescaled(program.A, rows[:p], lengths),
            rows[:p] * (program.b - program.A @ origin),
            rescaled(program.G, rows[affine:], lengths),
            rows[affine:] * (program.h - program.G @ origin),
            program.cone,
            tuple(_Rescaled(g, lengths, factor) for g, factor in zip(program.curved, rows[p:affine], strict=True)),
            convex=program.convex,
            domain_barrier=program.domain_barrier and _Rescaled(program.domain_barrier, lengths, 1.0),
        )
        self._s, self._lam, self._nu = 1 / rows[p:], rows[p:] / cost, rows[:p] / cost

    def to_user(self, point: Point) -> Point:
        origin, lengths, _, cost = self.units
        info = point.info if self.program.conic else {**point.info, COST: cost}
        x = origin + point.x * lengths
        return super().to_user(
            Point(x, point.s * self._s, point.lam * self._lam, point.nu * self._nu, info, point.marks)
        )

    def from_user(self, start: Point) -> Point:
        origin, lengths, _, cost = self.units
        x = (start.x - origin) / lengths
        if start.before is None:
            return Point(x)
        start = self._empty.from_user(start)
        s, lam, nu, before = start.s / self._s, start.lam / self._lam, start.nu / self._nu, start.before - origin
        point = replace(start, x=x, s=s, lam=lam, nu=nu, before=before / lengths)
        return point if self.program.conic else _with_weights_for(point, cost)

    def direction_from_user(self, dx: Vector) -> Vector:
        return dx / self.units.lengths


def _with_weights_for(start: Point, cost: float) -> Point:
    """A start from a run in other units keeps its t·f. Its ρ stays the same number, and its phase I begins again."""
    old = start.info.get(COST, 1.0)
    if old == cost:
        return start
    if "sigma" in start.info:
        return replace(start, info={})
    factors = {"t": old / cost, DOMAIN_WEIGHT: cost / old}
    return replace(start, info={name: value * factors.get(name, 1.0) for name, value in start.info.items()})


@dataclass(frozen=True, eq=False)
class _Rescaled:
    """factor·function(lengths·x)."""

    function: Smooth
    lengths: Vector
    factor: float

    def value(self, x: Vector) -> float:
        return self.factor * self.function.value(self.lengths * x)

    def gradient(self, x: Vector) -> Vector:
        return self.factor * self.lengths * self.function.gradient(self.lengths * x)

    def hessian(self, x: Vector) -> Matrix:
        return rescaled(self.function.hessian(self.lengths * x), self.factor * self.lengths, self.lengths)


def scaling_mode(method: Method, settings: Settings, program: Program) -> str:
    return settings.scaling if isinstance(settings, ScaledSettings) and method.scalable(program) else "off"


def first_scaling(mode: str, program: Program, start: Point) -> Unscaled:
    """The units that a run begins in."""
    if mode == "off" or (mode == "auto" and well_scaled(program, start)):
        return Unscaled(program)
    return Scaled(program, natural_units(program) if program.conic else units_at(program, start))


def well_scaled(program: Program, point: Point) -> bool:
    """Whether the numbers are of classroom size: none above a thousand, and no row or column below a thousandth.

    For smooth functions the numbers are their values and derivatives at the point.
    """
    if program.conic:
        C, sides, slopes, curvatures = program.C, program.d, program.quadratic.q, program.quadratic.diagonal
    else:
        C, sides, slopes = program.jacobian(point.x), program.constraints(point.x), program.f.gradient(point.x)
        curvatures = np.abs(_curvatures(program, point))
    rows, columns, values = entries(C)
    if max(map(largest, (values, curvatures, slopes, sides))) > _WELL_SCALED:
        return False
    values = np.abs(values)
    row_sums, objective = np.bincount(rows, values, len(sides)), largest(slopes) + largest(curvatures)
    column_sums = np.bincount(columns, values, program.n) + curvatures
    if program.conic:
        others = [objective, largest(sides)]
    else:  # a curved constraint is flat at its middle, and an active one has the value 0
        row_sums, others = row_sums + np.abs(sides), [objective]
    sizes = np.concatenate([row_sums, np.where(column_sums > 0, column_sums, np.abs(slopes)), others])
    return bool(((sizes == 0) | (sizes >= 1 / _WELL_SCALED)).all())


def _curvatures(program: Program, point: Point) -> Vector:
    lam = np.maximum(point.lam, 0.0) if len(point.lam) else np.zeros(program.m)
    return np.array(program.hessian(point.x, lam).diagonal())


def units_at(program: Program, point: Point, old: Units | None = None) -> Units:
    """Units for smooth functions, which hold near the point only. The origin stays.

    A function can be almost flat at one point and steep nearby, so no length is taken to be far longer than x itself.
    A variable that f ignores gets no longer than in the ``old`` units, or a barrier would push it ever further.
    """
    x, p = point.x, program.p
    curvatures = _curvatures(program, point)
    shortest, longest = _SHORTEST * np.abs(x) + 1 / _LARGEST_FACTOR, _LONGEST * (1 + np.abs(x))
    lengths = np.clip(local_lengths(program, x, curvatures), shortest, longest)
    slopes, own_curvatures = np.abs(program.f.gradient(x)), np.abs(program.f.hessian(x).diagonal())
    if len(point.lam):
        lengths = np.where(slopes + own_curvatures > 0, lengths, np.minimum(lengths, old.lengths if old else _LONGEST))
    J = program.jacobian(x)
    values, affine = program.constraints(x), p + len(program.curved)
    values[affine:] = np.minimum(values[affine:], 0.0)  # shrinking a violated row would let x run further from it
    rows = np.maximum(np.sqrt((J * J) @ lengths**2), np.abs(values) / FAR)
    rows[p:] = program.cone.max_per_cone(rows[p:])
    size = largest(slopes * lengths + own_curvatures * lengths**2)
    rows = 1 / np.maximum(np.where(rows > 0, rows, 1.0), 1 / _LARGEST_FACTOR)
    return Units(np.zeros(program.n), lengths, rows, 1 / max(size or 1.0, 1 / _LARGEST_FACTOR))


def scaled_points(
    method: Method, program: Program, start: Point, settings: Settings
) -> Iterator[tuple[Unscaled, Point]]:
    """A method's points, each in the units of the scaling beside it.

    The sizes of smooth functions change as x moves. When the units have stopped fitting, the method goes on from the
    same point in new ones. Each change waits an iteration longer than the last, since new units change what ρ means,
    and a first-order method converges only if that settles.
    """
    mode = scaling_mode(method, settings, program)
    scaling = first_scaling(mode, program, start)
    points = method.iterate(scaling.program, scaling.from_user(start), settings)
    if program.conic or mode == "off":
        yield from ((scaling, point) for point in points)
        return
    checked, before = _slope_sizes(program, start.x), start.x
    changes = wait = 0
    while point := next(points, None):
        yield scaling, point
        if point.marks & Mark.INNER:
            continue
        here = replace(scaling.to_user(point), marks=0, before=before)
        before, wait = here.x, wait - 1
        if wait > 0 or not _differ(sizes := _slope_sizes(program, here.x), checked):
            continue
        checked = sizes
        if not scaling.units and well_scaled(program, here):
            continue
        units = units_at(program, here, scaling.units)
        if _should_rescale(units, scaling):
            scaling, changes = Scaled(program, units), changes + 1
            wait = changes
            points = method.iterate(scaling.program, scaling.from_user(here), settings)
            next(points)  # the point that it goes on from


def _slope_sizes(program: Program, x: Vector) -> Vector:
    """A cheap sign of whether anything has changed."""
    slopes = [largest(function.gradient(x)) for function in (program.f, *program.curved)]
    return np.array([*slopes, 1 + largest(x)]) + TINY


def _differ(new: Vector, old: Vector | float) -> bool:
    return largest(np.log(new / old)) > np.log(_CHANGED)


def _should_rescale(new: Units, scaling: Unscaled) -> bool:
    def factors(units: Units) -> Vector:
        return np.concatenate([units.lengths, units.rows, [units.cost]])

    return _differ(factors(new), factors(scaling.units) if scaling.units else 1.0)

"""The units and the origin in which a problem's numbers are near 1, whatever it was stated in.

The scaling hands a method its problem in these units, and the stopping test takes its sense of size from them.
"""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solvers.numerics.arrays import TINY, Matrix, Vector, dense, largest, rescaled
from solvers.numerics.cones import ProductCone
from solvers.numerics.equilibration import Magnitudes, equilibrate, geometric_factors
from solvers.numerics.least_squares import DENSE_CELLS, least_squares
from solvers.problems.program import Program

FAR = 100.0  # of a problem's own lengths: two digits lost, which no method minds
_CANCELLED = 1e-14  # a sum this small beside its terms is round-off
_NEGLIGIBLE = 1e-9  # of the largest of its kind, or of 1: a number that has no say in what is typical
_STEEPEST = 1e200  # a curvature at the very edge of a domain, such that its products are still numbers
_WEAK = 1e-5  # the weight of a wish that must give way to the constraints


class Units(NamedTuple):
    """x = origin + lengths·x̃, each constraint is multiplied by its entry of ``rows``, and the objective by ``cost``."""

    origin: Vector
    lengths: Vector
    rows: Vector
    cost: float


_known: WeakKeyDictionary[Program, Units] = WeakKeyDictionary()


def natural_units(program: Program) -> Units:
    """For a conic Program. The origin moves only if the problem is small beside its distance from it."""
    if program not in _known:
        f, C = program.quadratic, Magnitudes.of(program.C, program.cone)
        units = _units_about(np.zeros(program.n), C, program.d, program.cone, f.q, f.diagonal)
        _known[program] = _about_the_centre(program, C, units) or units
    return _known[program]


def _about_the_centre(program: Program, C: Magnitudes, units: Units) -> Units | None:
    """The units about the point that is nearest to all the constraints, if that is the better origin."""
    if _mostly_bounded_at_zero(C, program.d):
        return None
    f = program.quadratic
    centre, sides = _centre(program.C, program.d, units)
    if not f.linear:
        centre = _lower_on_the_constraints(program, centre, units)
    by_objective = not (f.linear or sides.any())  # the constraints all meet, so only the objective can give a length
    if not (centre.any() and (by_objective or _may_be_far(program, centre, sides, units))):
        return None
    value, gradient = f.value_and_gradient(centre)
    # Nearly dependent columns can put the centre far off where nothing draws the solution.
    pushed_out = largest(centre / units.lengths) <= math.sqrt(FAR) * largest(
        units.rows * program.violations(0 * centre)
    )
    if not (pushed_out or value <= f.r):
        return None
    slopes = _without_round_off(gradient, f.magnitudes(np.abs(centre)))
    moved = _units_about(centre, C, sides, program.cone, slopes, f.diagonal)
    if by_objective and slopes.any():
        return moved
    shorter = np.log(moved.lengths / units.lengths).mean() < math.log(2)
    distances = np.log(np.maximum(1.0, np.abs(centre) / moved.lengths))
    far = distances.max() > math.log(FAR) and distances.mean() > math.log(FAR) / 2
    return moved if shorter and far else None


def _mostly_bounded_at_zero(C: Magnitudes, d: Vector) -> bool:
    """As in x ≥ 0. Such a problem has its origin among its constraints."""
    at_zero = (np.bincount(C.rows, minlength=len(d)) == 1) & (d == 0)
    return bool(np.count_nonzero(np.bincount(C.columns[at_zero[C.rows]])) > 0.75 * C.shape[1])


def _may_be_far(program: Program, centre: Vector, sides: Vector, units: Units) -> bool:
    """A generous guess that spares finding the units about the centre, whose lengths would shrink as the sides do."""
    if not sides.any() or (np.abs(centre) > FAR * units.lengths).any():
        return True
    if not (np.abs(sides) < np.abs(program.d) / FAR).any():
        return False
    lengths = _typical(units.rows * sides) * units.lengths
    return bool(np.log(np.maximum(1.0, np.abs(centre) / lengths)).mean() > math.log(FAR) / 4)


def local_lengths(program: Program, x: Vector, curvatures: Vector) -> Vector:
    """For any Program, from its tangents and the Lagrangian's ``curvatures`` at x.

    They are the distances between the constraints. If those all meet, the objective gives the lengths, though they
    reach at least from x to the constraints.
    """
    J, values, slopes = program.jacobian(x), program.constraints(x), np.abs(program.f.gradient(x))
    C, curvatures = Magnitudes.of(J, program.cone), np.minimum(np.nan_to_num(np.abs(curvatures)), _STEEPEST)
    # A curvature that would take so long to undo its slope is the round-off of terms that cancel.
    curvatures = np.where(curvatures * (1 + np.abs(x)) > FAR * _CANCELLED * slopes, curvatures, 0.0)
    units = _units_about(x, C, 0 * values, program.cone, slopes, curvatures)
    if program.m:  # equalities alone all meet
        long_sums = max(1.0, program.n / FAR)  # their round-off grows with their length
        sides = _without_round_off(_centre(J, -values, units)[1], long_sums * (abs(J) @ np.abs(x)))
        if sides.any():
            return _units_about(x, C, sides, program.cone, slopes, curvatures).lengths
    lengths = _lengths_of_equal_change(x, units.lengths, slopes, curvatures)
    sizes = abs(J) @ lengths
    return lengths * max(1.0, largest(values[sizes > 0] / sizes[sizes > 0]))


def _lengths_of_equal_change(x: Vector, lengths: Vector, slopes: Vector, curvatures: Vector) -> Vector:
    """Those over which each variable changes the objective by as much as any one of them could lower it."""
    curved, sloping = curvatures > 0, (curvatures == 0) & (slopes > 0)
    to_minimum = np.minimum(slopes[curved] / curvatures[curved], 1 + np.abs(x[curved]))
    fall = largest(slopes[curved] * to_minimum)
    equal = lengths.copy()
    equal[sloping] = np.maximum(lengths[sloping], fall / slopes[sloping])
    fall = max(fall, largest(slopes[sloping] * equal[sloping]))
    equal[curved] = np.sqrt(fall / curvatures[curved])
    return equal if fall else lengths


def _units_about(
    origin: Vector, C: Magnitudes, d: Vector, cone: ProductCone, slopes: Vector, curvatures: Vector
) -> Units:
    """The units for constraints Cx ≤ d and an objective that are stated about the given origin."""
    # Data that has been through other programs has 1e-17 where it means 0.
    distances = np.abs(d) / (C.row_sizes + TINY)
    d = np.where(distances > FAR * _CANCELLED * min(1.0, largest(distances)), d, 0.0)
    slopes = _without_round_off(slopes, largest(slopes))
    lengths, rows = equilibrate(C, curvatures, cone, geometric_factors(C, d, cone, slopes, curvatures))
    p, distances = len(d) - cone.size, rows * d
    size = _typical(distances) or _distance_to_minimum(lengths, slopes, curvatures) or 1.0
    # No feasible point is nearer than a constraint that the origin violates, however many others are near.
    size = max(size, max(largest(distances[:p]), -cone.margin(distances[p:])) / (10 * FAR))
    lengths, rows = lengths * size, rows / size
    # A bound far beyond the others would dominate every norm; shrunk, it is just an inactive row.
    linear = slice(p, p + cone.orthant)
    rows[linear] /= np.maximum(1.0, distances[linear] / (size * FAR))
    variation = max(_typical(lengths * slopes), _typical(lengths**2 * curvatures))
    return Units(origin, lengths, rows, 1 / (variation or 1.0))


def _distance_to_minimum(lengths: Vector, slopes: Vector, curvatures: Vector) -> float:
    """About how many of these lengths it is to the objective's minimum; 0 if it has no curvature."""
    return largest(lengths * slopes) / largest(lengths**2 * curvatures) if curvatures.any() else 0.0


def _centre(C: Matrix, d: Vector, units: Units) -> tuple[Vector, Vector]:
    """The x nearest to the boundaries of all the constraints, and d − Cx, which is the same for any origin."""
    x = least_squares(rescaled(C, units.rows, units.lengths), units.rows * d)
    terms = (largest(units.rows * d) + largest(x)) / units.rows
    return units.lengths * x, _without_round_off(d - C @ (units.lengths * x), terms)


def _lower_on_the_constraints(program: Program, x: Vector, units: Units) -> Vector:
    """x moved towards the objective's minimum, in the directions that change no constraint; if that is cheap."""
    f, lengths = program.quadratic, units.lengths
    if (program.n + len(program.d)) * program.n > DENSE_CELLS:
        return x
    P, C = dense(rescaled(f.P, lengths, lengths)), dense(rescaled(program.C, units.rows, lengths))
    weight = _WEAK / largest(P)
    for _ in range(2):  # the second pass removes the first one's round-off
        wanted = np.concatenate([np.zeros(len(C)), -weight * lengths * f.value_and_gradient(x)[1]])
        step = least_squares(np.vstack([C, weight * P]), wanted)
        x = x + lengths * step
        if largest(step) < _WEAK:
            break
    return x


def _without_round_off(v: Vector, terms: Vector | float) -> Vector:
    return np.where(np.abs(v) > _CANCELLED * terms, v, 0.0)


def _typical(v: Vector) -> float:
    """The geometric mean of the magnitudes that are not negligible."""
    sizes = np.abs(v)
    sizes = sizes[sizes > _NEGLIGIBLE * min(1.0, largest(v))]
    return math.exp(np.log(sizes).sum() / sizes.size) if sizes.size else 0.0

"""The units and the origin in which a problem's numbers are near 1, whatever it was stated in.

The scaling hands a method its problem in these units, and the stopping test takes its sense of size from them.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solvers.numerics.arrays import Matrix, Vector, dense, entries, largest, rescaled
from solvers.numerics.cones import ProductCone
from solvers.numerics.equilibration import Magnitudes, equilibrate, geometric_factors
from solvers.numerics.least_squares import least_squares
from solvers.problems.program import Program

FAR = 100.0  # in a problem's own lengths
_SMALL = 100  # variables, up to which the objective has a say in the centre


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
        f, C, d = program.quadratic, program.C, program.d
        units = _units_about(np.zeros(program.n), C, d, program.cone, f.q, f.diagonal)
        centre, sides = _centre(C, d, units)
        if not f.linear and program.n <= _SMALL:
            centre = _lower_on_the_constraints(program, centre, units)
        far = (np.abs(centre) > FAR * units.lengths).any()
        suspect = far or not sides.any() or (np.abs(sides) < np.abs(d) / FAR).any()
        if suspect and centre.any() and (program.n <= _SMALL or _may_be_far(centre, sides, units)):
            slopes = _without_round_off(f.value_and_gradient(centre)[1], f.magnitudes(np.abs(centre)))
            moved = _units_about(centre, C, sides, program.cone, slopes, f.diagonal)
            no_longer = np.log(moved.lengths / units.lengths).mean() < 0.5
            sized_by_objective = not sides.any() and slopes.any() and not f.linear
            distances = np.log(np.maximum(1.0, np.abs(centre) / moved.lengths))
            if sized_by_objective or (no_longer and distances.max() > np.log(FAR) and distances.mean() > np.log(10)):
                units = moved
        _known[program] = units
    return _known[program]


def _may_be_far(centre: Vector, sides: Vector, units: Units) -> bool:
    """A generous guess that spares finding the units about the centre, whose lengths would shrink as the sides do."""
    shrink = _typical(units.rows * sides)
    return not shrink or bool(np.log(np.maximum(1.0, np.abs(centre) / (shrink * units.lengths))).mean() > np.log(4))


def local_lengths(program: Program, x: Vector, curvatures: Vector) -> Vector:
    """For any Program, from its tangents and the Lagrangian's ``curvatures`` at x. There are two sets of lengths.

    The first are the distances between the constraints, or if they all meet, the distance from x to where they do. The
    second are no longer than the way in which a variable's curvature undoes the objective's slopes.
    """
    J, values, slopes = program.jacobian(x), program.constraints(x), np.abs(program.f.gradient(x))
    curvatures = np.minimum(np.nan_to_num(np.abs(curvatures)), 1e200)
    units = _units_about(x, J, 0 * values, program.cone, slopes, curvatures)
    sides = _without_round_off(_centre(J, -values, units)[1], abs(J) @ np.abs(x))
    lengths = _units_about(x, J, sides, program.cone, slopes, curvatures).lengths if sides.any() else units.lengths
    curved = curvatures > 0
    to_minimum = np.where(curved, np.minimum(slopes / np.where(curved, curvatures, 1.0), 1 + np.abs(x)), np.inf)
    if sides.any():
        fall = largest(slopes * np.minimum(lengths, to_minimum))
    else:  # then a variable with curvature has no other length
        fall = largest((slopes * to_minimum)[curved])
        lengths = np.where(curved, np.inf, np.maximum(lengths, fall / np.where(slopes > 0, slopes, np.inf)))
        fall = max(fall, largest((slopes * lengths)[~curved]))
    short = np.minimum(lengths, np.where(curved, np.sqrt(fall / np.where(curved, curvatures, 1.0)), np.inf))
    if sides.any():
        return lengths
    short = short if fall else units.lengths
    sizes = abs(J) @ short
    return short * max(1.0, largest(values[sizes > 0] / sizes[sizes > 0]))


def _units_about(origin: Vector, C: Matrix, d: Vector, cone: ProductCone, slopes: Vector, curvatures: Vector) -> Units:
    """The units for constraints Cx ≤ d and an objective that are stated about the given origin."""
    i, _, values = entries(C)
    distances = np.abs(d) / np.maximum(np.bincount(i, np.abs(values), len(d)), 1e-300)
    # Data that has been through other programs has 1e-17 where it means 0.
    d = d * (distances > 1e-12 * min(1.0, largest(distances)))
    slopes = _without_round_off(slopes, np.full(len(slopes), largest(slopes)))
    M = Magnitudes(C, cone)
    lengths, rows = equilibrate(M, curvatures, cone, geometric_factors(M, d, cone, slopes, curvatures))
    size = _typical(rows * d) or _distance_to_minimum(lengths, slopes, curvatures) or 1.0
    # No feasible point is nearer than a constraint that the origin violates, however many others are near.
    p, distances = len(d) - cone.size, rows * d
    size = max(size, 1e-3 * largest(distances[:p]), -1e-3 * cone.margin(distances[p:]))
    lengths, rows = lengths * size, rows / size
    # A bound far beyond the others would dominate every norm; shrunk, it is just an inactive row.
    linear = slice(len(d) - cone.size, len(d) - cone.size + cone.orthant)
    rows[linear] /= np.maximum(1.0, rows[linear] * d[linear] / FAR)
    return Units(origin, lengths, rows, 1 / (max(_typical(lengths * slopes), _typical(lengths**2 * curvatures)) or 1.0))


def _distance_to_minimum(lengths: Vector, slopes: Vector, curvatures: Vector) -> float | None:
    """About how many of these lengths it is to the objective's minimum; None if it has no curvature."""
    return largest(lengths * slopes) / largest(lengths**2 * curvatures) if curvatures.any() else None


def _centre(C: Matrix, d: Vector, units: Units) -> tuple[Vector, Vector]:
    """The x nearest to the boundaries of all the constraints, and d − Cx, which is the same for any origin."""
    x = units.lengths * least_squares(rescaled(C, units.rows, units.lengths), units.rows * d)
    return x, _without_round_off(d - C @ x, (largest(units.rows * d) + largest(x / units.lengths)) / units.rows)


def _lower_on_the_constraints(program: Program, x: Vector, units: Units) -> Vector:
    """x moved towards the objective's minimum, in the directions that change no constraint."""
    f, lengths = program.quadratic, units.lengths
    if (program.n + len(program.d)) * program.n > _SMALL**2:
        return x
    P, C = dense(rescaled(f.P, lengths, lengths)), dense(rescaled(program.C, units.rows, lengths))
    weight = 1e-5 / largest(P)
    for _ in range(2):  # the second pass removes the first one's round-off
        wanted = np.concatenate([np.zeros(len(C)), -weight * lengths * f.value_and_gradient(x)[1]])
        step = least_squares(np.vstack([C, weight * P]), wanted)
        x = x + lengths * step
        if largest(step) < 1e-6:
            break
    return x


def _without_round_off(v: Vector, terms: Vector) -> Vector:
    return np.where(np.abs(v) > 1e-14 * terms, v, 0.0)


def _typical(v: Vector) -> float:
    """The geometric mean of the magnitudes that are not negligible."""
    sizes = np.abs(v)
    sizes = sizes[sizes > 1e-9 * min(1.0, largest(v))]
    return float(np.exp(np.log(sizes).mean())) if sizes.size else 0.0

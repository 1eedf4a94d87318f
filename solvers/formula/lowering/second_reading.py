"""How the second reading scaled a formula to balance its cones, with every entry counting alike however tiny.

The slacks and multipliers that were stored with such a formula depend on it, so it must not change.
"""

import numpy as np

from solvers.numerics.arrays import Vector, entries, largest
from solvers.numerics.two_way_fit import two_way_fit
from solvers.problems.program import Program

_OUTLIER = 2.0  # in the second pass, a number that stays further than this from 1, in its logarithm, counts for less
_LEAVE_ALONE = 1e-2**2  # the weight of the wish to leave a column as it is
_FLAT = 1e-2  # a curvature that is this small beside its slope gives way to it
_LARGEST_LOGARITHM = 300


def unweighted_row_factors(program: Program) -> Vector:
    n, p, cone, f = program.n, program.p, program.cone, program.quadratic
    owner, objective_row = np.concatenate([np.arange(p), p + cone.owner]), p + cone.count
    i, j, values = entries(program.C)
    i, j, values = i[values != 0], j[values != 0], values[values != 0]
    costed, objective = np.flatnonzero(np.abs(f.q) + f.diagonal), slice(len(values), None)
    slopes, curvatures = np.abs(f.q[costed]), f.diagonal[costed]
    i, j = np.concatenate([owner[i], np.full(len(costed), objective_row)]), np.concatenate([j, costed])
    sizes, times = np.log(np.concatenate([np.abs(values), np.ones(len(costed))])), np.ones(len(j))
    lone_weights = np.concatenate([np.full(n, _LEAVE_ALONE), np.zeros(objective_row + 1)])

    def count_as_curved(curved: Vector) -> None:
        times[objective], sizes[objective] = np.where(curved, 2.0, 1.0), np.log(np.where(curved, curvatures, slopes))

    count_as_curved(curvatures > 0)
    logs = -two_way_fit(i, j, n, times, np.ones(len(j)), sizes, lone_weights, np.zeros(len(lone_weights)))
    count_as_curved(curvatures * np.exp(logs[costed]) >= _FLAT * slopes)
    misfit = sizes + times * logs[j] + logs[n:][i]
    outlying, lone_outlying = (misfit / _OUTLIER) ** 2, lone_weights * (logs / _OUTLIER) ** 2
    if max(largest(outlying), largest(lone_outlying)) >= 1:
        logs = logs - two_way_fit(i, j, n, times, 1 / (1 + outlying), misfit, lone_weights / (1 + lone_outlying), logs)
    return np.exp(np.clip(logs, -_LARGEST_LOGARITHM, _LARGEST_LOGARITHM))[n:][owner]

"""Random CVXPY models: many atoms, zeros in the data, and variables that are bounded in every way."""

import cvxpy as cp
import numpy as np
from scipy import sparse

LOSSES = [
    lambda r, y: cp.sum(cp.pos(1 - cp.multiply(y, r))),
    lambda r, y: cp.norm1(r - y),
    lambda r, y: cp.norm_inf(r - y),
    lambda r, y: cp.norm(r - y),
    lambda r, y: cp.pnorm(r - y, 3),
    lambda r, y: cp.sum_squares(r - y),
    lambda r, y: cp.sum(cp.huber(r - y, 0.5)),
    lambda r, y: cp.sum(cp.logistic(-cp.multiply(y, r))),
    lambda r, y: cp.log_sum_exp(cp.multiply(y, r)),
    lambda r, y: cp.max(cp.multiply(y, r)),
    lambda r, y: -cp.min(cp.multiply(y, r) + 1),
    lambda r, y: cp.sum_largest(cp.abs(r - y), 2),
    lambda r, y: cp.sum(cp.maximum(r - y, 0.3 * (y - r))),
    lambda r, y: cp.sum(cp.neg(cp.multiply(y, r) - 2)),
    lambda r, y: cp.sum(cp.square(cp.pos(1 - cp.multiply(y, r)))),
    lambda r, y: cp.sum(cp.abs(cp.multiply(y, r) - 1)),
    lambda r, y: cp.sum(cp.exp(cp.multiply(y, r) / 4)),
    lambda r, y: cp.tv(r - y),
    lambda r, y: -cp.sum(cp.log(cp.minimum(5 + cp.multiply(y, r), 6))),
    lambda r, y: -cp.sum(cp.sqrt(5 + cp.multiply(y, r))),
    lambda r, y: cp.sum(cp.inv_pos(5 - cp.multiply(y, r))),
    lambda r, y: -cp.sum(cp.entr(5 + r)) / 9,
    lambda r, y: cp.quad_over_lin(r - y, 5 + r[0]),
    lambda r, y: -cp.geo_mean(5 + r[:3]),
]
PENALTIES = [cp.norm1, cp.norm, cp.sum_squares, cp.norm_inf]


def _with_infinities(random, shape):
    lower, upper = -random.uniform(0, 0.4, shape), random.uniform(0, 0.4, shape)
    lower[random.random(shape) < 0.3], upper[random.random(shape) < 0.3] = -np.inf, np.inf
    return cp.Variable(shape, bounds=[lower, upper])


def _with_a_fixed_entry(random, n):
    lower, upper = np.full(n, -1.0), np.full(n, 1.0)
    lower[0] = upper[0] = random.uniform(-0.3, 0.3)
    return cp.Variable(n, bounds=[lower, upper])


def _sparse(random):
    places = ([0, 1, 1], [1, 0, 2])
    bounds = [sparse.coo_array((sign * random.uniform(0.05, 0.3, 3), places), shape=(2, 3)) for sign in (-1, 1)]
    return cp.Variable((2, 3), sparsity=places, bounds=bounds)


VARIABLES = {
    "free": lambda random: cp.Variable(4),
    "nonneg": lambda random: cp.Variable(4, nonneg=True),
    "nonpos": lambda random: cp.Variable(3, nonpos=True),
    "box": lambda random: cp.Variable(4, bounds=[-0.2, 0.1]),
    "one side": lambda random: cp.Variable(4, bounds=[0.1, None]),
    "infinities": lambda random: _with_infinities(random, 5),
    "fixed entry": lambda random: _with_a_fixed_entry(random, 4),
    "matrix": lambda random: _with_infinities(random, (2, 3)),
    "semidefinite": lambda random: cp.Variable((2, 2), PSD=True),
    "diagonal": lambda random: cp.Variable((3, 3), diag=True),
}
# Older versions of CVXPY refuse these.
NEWER_VARIABLES = {
    "parameters": lambda random: cp.Variable(3, bounds=[cp.Parameter(value=-0.1), cp.Parameter(3, value=[0, 0.1, 1])]),
    "sparse": _sparse,
    "symmetric box": lambda random: cp.Variable((2, 2), symmetric=True, bounds=[-0.1, 0.2]),
}


def model(seed, variable_kind):
    """A fit with an intercept and up to two constraints, which may make it infeasible."""
    random = np.random.default_rng(seed)
    variable = (VARIABLES | NEWER_VARIABLES)[variable_kind](random)
    w = cp.vec(variable, order="F") if variable.ndim > 1 else variable
    intercept = cp.Variable(bounds=[-2, 2]) if random.random() < 0.5 else cp.Variable()

    def term():
        X = random.normal(size=(8, w.size)) * (random.random((8, w.size)) < 0.7)
        return LOSSES[random.integers(len(LOSSES))](X @ w - intercept, random.choice([-1.0, 1.0], 8))

    penalty = PENALTIES[random.integers(len(PENALTIES))](w)
    objective = term() + 0.3 * penalty + cp.square(intercept)
    choices = [term() <= random.uniform(2, 12), w[0] >= random.uniform(0, 2), cp.sum(w) == 0.2, cp.norm(w) <= 0.5]
    constraints = [choices[at] for at in random.choice(len(choices), random.integers(3), replace=False)]
    return cp.Problem(cp.Minimize(objective) if seed % 3 else cp.Maximize(-objective), constraints)

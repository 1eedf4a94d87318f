"""The central path of a small problem, as points to draw."""

import numpy as np

from solvers.methods import find_method
from solvers.numerics.arrays import Array, dense
from solvers.problems.base import Problem
from solvers.problems.program import Program
from solvers.runs.driver import complete
from solvers.runs.point import Mark
from solvers.runs.record import Record

_LARGEST = 40  # variables and constraints that are solved for all t at once
_WEIGHTS = np.geomspace(1e2, 1e-7, 46)  # 1/t, against the objective's range
_MOST_STEPS = 30  # Newton steps; a point that has not settled by then is left out
_CENTRING = 0.1  # each step aims at this share of the present gap, until it reaches its own 1/t
_FRACTION = 0.95  # of the way to the boundary
_SETTLED = 1e-2  # the relative change in s and λ that no longer shows in a picture


def quickly_found(problem: Problem) -> bool:
    """Whether ``central_path`` takes only milliseconds."""
    program = problem.program
    polyhedral = program.conic and program.cone.polyhedral
    return not problem.constraint_counts[0] or (polyhedral and program.n + program.m + program.p <= _LARGEST)


def central_path(problem: Problem) -> Array:
    """The minimizers of t·f + φ for rising t, a row each. There are none without inequalities or an interior."""
    if not problem.constraint_counts[0] or not problem.program.convex:
        return np.zeros((0, problem.n))
    path = _all_at_once(problem.program) if quickly_found(problem) else _followed(problem)
    return path[:, : problem.n]


def _followed(problem: Problem) -> Array:
    method = find_method("barrier")
    settings = method.settings().changed({"t0": 1e-3, "mu": 1.8, "tol": 1e-6, "max_iter": 400})
    trace = complete(Record(problem, method, settings)).trace
    if not len(trace):
        return np.zeros((0, problem.n))
    return trace.vectors()[1][trace.marked(Mark.CENTRE) & ~trace.marked(Mark.PHASE_ONE)]


@np.errstate(all="ignore")
def _all_at_once(program: Program) -> Array:
    """Newton's method on the conditions Px + q + Gᵀλ + Aᵀν = 0, Gx + s = h, Ax = b and λs = 1/t, a row for each t."""
    P, G, A = dense(program.quadratic.P), dense(program.G), dense(program.A)
    q, b, n, count = program.quadratic.q, program.b, program.n, len(_WEIGHTS)
    lengths = np.linalg.norm(G, axis=1)
    G, h = G[lengths > 0] / lengths[lengths > 0, None], program.h[lengths > 0] / lengths[lengths > 0]
    size = 1 + np.abs(h).max(initial=0)
    span = (np.abs(q).max() + np.abs(P).max() * size) * size or 1.0
    mu = span * _WEIGHTS[:, None]
    x, nu, s = np.zeros((count, n)), np.zeros((count, len(b))), np.full((count, len(h)), size)
    lam = np.maximum(mu, span) / s
    K = np.tile(np.block([[P, A.T], [A, -1e-12 * np.eye(len(b))]]), (count, 1, 1))
    settled = np.zeros(count, bool)
    for _ in range(_MOST_STEPS):
        aim = np.maximum(mu, _CENTRING * (lam * s).sum(axis=1, keepdims=True) / max(len(h), 1))
        r_pri = x @ G.T + s - h
        force = (aim + lam * r_pri) / s
        H = P + (G.T * (lam / s)[:, None]) @ G
        K[:, :n, :n] = H + 1e-14 * np.trace(H, axis1=1, axis2=2)[:, None, None] * np.eye(n)
        try:
            d = np.linalg.solve(K, np.hstack([-(x @ P + q + force @ G + nu @ A), b - x @ A.T])[..., None])[..., 0]
        except np.linalg.LinAlgError:  # the points that have settled are kept
            break
        ds = -r_pri - d[:, :n] @ G.T
        dlam = (aim - lam * ds) / s - lam
        change = np.hstack([ds / s, dlam / lam])
        step = _FRACTION / np.maximum(-change.min(axis=1, keepdims=True, initial=0), _FRACTION)
        x, nu, s, lam = x + step * d[:, :n], nu + step * d[:, n:], s + step * ds, lam + step * dlam
        settled = np.abs(change).max(axis=1, initial=0) < _SETTLED
        if settled.all():
            break
    return x[settled]

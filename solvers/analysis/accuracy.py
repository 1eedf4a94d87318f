"""What a run's measures amount to: where round-off begins, where the tolerance lies, and when the gap says nothing."""

from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import EPSILON, Array, Vector, norm
from solvers.runs.measures import Measures
from solvers.runs.outcome import Step
from solvers.runs.record import Record
from solvers.runs.stopping import ERROR, Terms

ROUND_OFF = 100 * EPSILON  # of the size of a sum's terms
_GROWN = 1e4  # more than the measures of a sound run rise on its way


class Sizes(NamedTuple):
    """For each measure, the size of the terms that it is a sum of."""

    gap: float
    r_pri: float
    r_dual: float


@np.errstate(all="ignore")
def _terms(record: Record, step: Step) -> Terms:
    """The stopping test's, but without the problem's own lengths, which take long to find on a large one."""
    program = record.problem.program
    return Terms(program, Measures(program, step.point), step.objective, own_lengths=False)


def term_sizes(record: Record, step: Step) -> Sizes:
    primal, dual = map(norm, _terms(record, step).round_off_terms())
    return Sizes(*np.nan_to_num([abs(step.objective), primal, dual], posinf=0).tolist())


def allowed(record: Record, step: Step) -> Sizes:
    """Near this step, about how large each measure may be in a run that ends optimal, as a multiple of tol."""
    if record.method.bound_to(record.problem).absolute:
        return Sizes(1.0, 1.0, 1.0)
    tol = record.settings.tol
    with np.errstate(all="ignore"):
        limits = _terms(record, step).limits(tol)
        sizes = limits.gap, norm(limits.primal), norm(limits.dual)
    return Sizes(*(size / tol if 1e-200 < size < np.inf else 1.0 for size in sizes))


def overall_error(record: Record, first: int = 0) -> Vector:
    """From a row on. A run that was stored without it gets an estimate, from the sizes at its last step."""
    trace = record.trace
    if ERROR in trace.names or not trace.last:
        return trace.column(ERROR)[first:]
    limits = allowed(record, trace.last)._asdict()
    return np.max([trace.column(name)[first:] / limit for name, limit in limits.items()], axis=0)


def gap_undefined(record: Record, first: int = 0) -> Array:
    """A mask of the rows from ``first`` on whose gap is 0 only because λ is, at a point that is not optimal."""
    trace = record.trace
    mask = trace.column("gap")[first:] == 0
    if not (record.problem.program.m and mask.any()):
        return np.zeros(len(mask), bool)
    kept, multipliers = trace.vectors("lam", first=first - first % trace.stride)
    if len(kept):
        mask &= (np.count_nonzero(multipliers, axis=1) == 0)[(first - kept[0] + np.arange(len(mask))) // trace.stride]
    return mask & ~(overall_error(record, first) <= record.settings.tol)


def diverging(record: Record) -> bool:
    """Whether a run that has reached no verdict has measures far larger than those that it began with."""
    trace, outcome = record.trace, record.outcome
    if not (last := trace.last) or (outcome and outcome.status.conclusive):
        return False
    now = max(last.gap, last.r_pri, last.r_dual)
    # The gap may be undefined at the start, so the objective stands in for it.
    return now > _GROWN * max(abs(trace.column(name)[0]) for name in ("objective", *Sizes._fields))

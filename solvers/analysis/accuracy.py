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
_MOST_ENTRIES = 250_000  # of a Hessian and a Jacobian, counted as dense, that take only milliseconds to go through
_NO_SIZE = 1e-200  # a limit this small is only the guard against dividing by 0


class Sizes(NamedTuple):
    """A size for each measure."""

    gap: float
    r_pri: float
    r_dual: float


class Accuracy(NamedTuple):
    """Near one step: the size of each measure's ``terms``, and how much of it is ``allowed``, as a multiple of tol."""

    terms: Sizes
    allowed: Sizes


@np.errstate(all="ignore")
def accuracy_at(record: Record, step: Step) -> Accuracy:
    """By the stopping test's sizes. A large problem gets its rough ones, since the window waits for them."""
    program, tol = record.problem.program, record.settings.tol
    large = program.n * (program.n + program.p + program.m) > _MOST_ENTRIES
    terms = Terms(program, Measures(program, step.point), rough=large)
    primal, dual = map(norm, terms.round_off_terms())
    sizes = Sizes(*np.nan_to_num([abs(step.objective), primal, dual], posinf=0).tolist())
    if record.method.bound_to(record.problem).absolute:
        return Accuracy(sizes, Sizes(1.0, 1.0, 1.0))
    limits = terms.limits(tol)
    largest = limits.gap, norm(limits.primal), norm(limits.dual)
    return Accuracy(sizes, Sizes(*(size / tol if _NO_SIZE < size < np.inf else 1.0 for size in largest)))


def overall_error(record: Record, first: int = 0) -> Vector:
    """From a row on. A run that was stored without it gets an estimate, from the sizes at its last step."""
    trace = record.trace
    if ERROR in trace.names or not trace.last:
        return trace.column(ERROR)[first:]
    limits = accuracy_at(record, trace.last).allowed._asdict()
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

"""The quantities that can be plotted, and how each is read from a trace."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from gui.background.reference_optimum import Optimum
from solvers.analysis.accuracy import gap_undefined, overall_error
from solvers.numerics.arrays import Array, Indices, Vector
from solvers.problems.base import Problem
from solvers.runs.record import Record

UNDEFINED = -np.inf  # stands for a gap that is 0 only because there are no multipliers yet

Reader: TypeAlias = Callable[[Record, int, Optimum | None], tuple[Indices, Vector]]


@dataclass(frozen=True)
class Quantity:
    """``read`` gives the rows from a given one on, and the values there. ``key`` must identify it.

    ``scale`` is "log", "linear", or "auto" to let the values decide.
    """

    key: str
    label: str = field(compare=False)
    read: Reader = field(compare=False)
    scale: str = "log"
    needs_optimum: bool = False


def column(name: str, label: str, scale: str = "log") -> Quantity:
    def read(record: Record, first: int, optimum: Optimum | None) -> tuple[Indices, Vector]:
        values = record.trace.column(name)[first:] if name in record.trace.names else np.zeros(0)
        return np.arange(first, first + len(values)), values

    return Quantity(name, label, read, scale)


def kept_iterates(record: Record, first: int) -> tuple[Indices, Array]:
    """The rows from ``first`` on whose vectors were kept, and a view of the user's variables there."""
    return record.trace.vectors("x", slice(0, record.problem.n), first)


def iterate_at(record: Record, row: int) -> Vector:
    """The user's variables at a row of the trace."""
    return record.trace.step(row).point.x[: record.problem.n]


def component(index: int, label: str = "") -> Quantity:
    def read(record: Record, first: int, optimum: Optimum | None) -> tuple[Indices, Vector]:
        rows, block = kept_iterates(record, first)
        return (rows, block[:, index]) if index < block.shape[1] else (rows[:0], np.zeros(0))

    return Quantity(f"x[{index}]", label, read, "linear")


def _gap(record: Record, first: int, optimum: Optimum | None) -> tuple[Indices, Vector]:
    values = np.where(gap_undefined(record, first), UNDEFINED, record.trace.column("gap")[first:])
    return first + np.arange(len(values)), values


def _error(record: Record, first: int, optimum: Optimum | None) -> tuple[Indices, Vector]:
    values = overall_error(record, first)
    return first + np.arange(len(values)), values


def _suboptimality(record: Record, first: int, optimum: Optimum | None) -> tuple[Indices, Vector]:
    assert optimum
    rows, values = OBJECTIVE.read(record, first, None)
    return rows, np.abs(values - optimum.objective)


def _distance(record: Record, first: int, optimum: Optimum | None) -> tuple[Indices, Vector]:
    assert optimum
    rows, block = kept_iterates(record, first)
    if not len(rows):
        return rows, np.zeros(0)
    return rows, np.linalg.norm(block - optimum.x, axis=1)


OBJECTIVE = column("objective", "objective f", "linear")
SHARED = {
    quantity.key: quantity
    for quantity in (
        Quantity("gap", "surrogate gap", _gap),
        column("r_pri", "primal residual ‖r_pri‖"),
        column("r_dual", "dual residual ‖r_dual‖"),
        Quantity("error", "overall error", _error),
        OBJECTIVE,
        Quantity("suboptimality", "|f − f*|", _suboptimality, needs_optimum=True),
        Quantity("distance", "‖x − x*‖", _distance, needs_optimum=True),
        column("step", "step length", "auto"),
    )
}


def available(records: Iterable[Record]) -> dict[str, Quantity]:
    """The shared quantities, then those that these runs' methods report."""
    found = dict(SHARED)
    for record in records:
        for name, label in record.method.reports.items():
            if name not in found:
                found[name] = column(name, label, "auto")
    return found


def plotted(keys: Sequence[str], problem: Problem, records: Iterable[Record]) -> list[Quantity]:
    """The quantities for a View's keys. What "auto" stands for leaves out the measures that must be zero."""
    program = problem.program
    usual = ("gap" if program.m else "suboptimality", "r_pri" if program.m + program.p else "step", "r_dual")
    known = available(records)
    chosen = (default if key == "auto" else key for key, default in zip(keys, usual, strict=True))
    return [known.get(key) or column(key, key, "auto") for key in chosen]

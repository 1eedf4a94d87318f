"""Reading a run's past: which step came before which, and in what units the method saw them."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from solvers.numerics.arrays import Vector
from solvers.problems.program import Program
from solvers.runs.outcome import Step
from solvers.runs.point import Mark, Point
from solvers.runs.record import Record
from solvers.runs.scaled import Scaled, wants_scaling
from solvers.runs.trace import Trace


def is_inner(trace: Trace, row: int) -> bool:
    return bool(int(trace.column("marks")[row]) & Mark.INNER)


def iteration_before(trace: Trace, row: int) -> Step | None:
    """The last whole iteration before a row; None at the start, and where its vectors were not kept."""
    row -= 1
    while row >= 0 and is_inner(trace, row):
        row -= 1
    return _if_kept(trace, row)


def step_before(trace: Trace, row: int) -> Step | None:
    """Where the step to a row set out from: the row before an inner step, the iteration before an iteration."""
    return _if_kept(trace, row - 1) if is_inner(trace, row) else iteration_before(trace, row)


def _if_kept(trace: Trace, row: int) -> Step | None:
    return trace.step(row) if row >= 0 and trace.kept_row(row) == row else None


def errors(trace: Trace, most: int, *, early: bool = False) -> tuple[Vector, Vector]:
    """Up to ``most`` iterations, and at each the largest of the gap and the two residuals.

    They are evenly spaced, or with ``early``, denser at the start so that they also suit a logarithmic axis.
    """
    rows = np.flatnonzero(~trace.marked(Mark.INNER))
    if len(rows) > most:
        rows = rows[np.unique((np.linspace(0, 1, most) ** (1 + early) * (len(rows) - 1)).round().astype(np.intp))]
    return trace.column("iteration")[rows], np.max([trace.column(m)[rows] for m in ("gap", "r_pri", "r_dual")], axis=0)


@dataclass(frozen=True, eq=False)
class Units:
    """The Program that a run's method was handed, which is the one that its ρ and t refer to."""

    program: Program
    scaled: Scaled | None

    def point(self, point: Point) -> Point:
        return self.scaled.from_user(replace(point, before=point.x)) if self.scaled else point

    def x(self, x: Vector) -> Vector:
        return self.scaled.from_user(Point(x)).x if self.scaled else x


_units: WeakKeyDictionary[Record, Units] = WeakKeyDictionary()


def units_of(record: Record) -> Units:
    if record not in _units:
        program = record.problem.program
        scaled = Scaled(program) if wants_scaling(record.method, record.settings, program) else None
        _units[record] = Units(scaled.program if scaled else program, scaled)
    return _units[record]

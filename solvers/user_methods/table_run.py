"""A table of iterates as a run, measured like any other."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from solvers.errors import InputError
from solvers.numerics.arrays import Array, Indices
from solvers.problems.base import Problem
from solvers.problems.program import Program
from solvers.runs.driver import complete
from solvers.runs.method import Ended, Stuck
from solvers.runs.outcome import Status
from solvers.runs.point import Mark, Point
from solvers.runs.record import Record
from solvers.runs.settings import Settings
from solvers.user_methods.method import RecordedMethod, free_name, is_constrained, recorded_method, unless_measurable
from solvers.user_methods.multipliers import Points
from solvers.user_methods.running import estimated
from solvers.user_methods.stated import stated

EXACT = -400  # the place of the last digit of a number that was not rounded
MEASURED = ("objective", "gap", "r_pri", "r_dual")


@dataclass(frozen=True, eq=False)
class Iterates:
    """A row of ``values`` for each of the ``iterations``, which rise from 0 and may have gaps.

    A row is x, or else the first ``measured`` of MEASURED. ``places`` has the power of ten of each entry's last
    digit. ``notes`` say how the file was understood.
    """

    file: str
    values: Array
    places: Array
    iterations: Indices
    notes: tuple[str, ...] = ()
    measured: int = 0

    @property
    def rounded(self) -> bool:
        return bool((self.places > EXACT).any())


def table_run(problem: Problem, table: Iterates) -> Record:
    """The finished run. Its verdict is that of the last row. Raises InputError."""
    if table.measured:
        raise InputError("a history holds no x, so it can't be drawn; export the iterates instead", source=table.file)
    if reason := unless_measurable(problem.program):
        raise InputError(reason, source=table.file)
    method = recorded_method(free_name(table.file.partition(".")[0] or "iterates"), table.file, {}, table.places)

    def replay(program: Program, start: Point, settings: Settings) -> Iterator[Point]:
        points = Points(stated(problem))
        for iteration, x in zip(table.iterations.tolist(), table.values, strict=True):
            if not np.isfinite(x).all():
                raise Stuck(f"At iteration {iteration:,} the table has no finite x.")
            if not (point := points.at(x)):
                raise Stuck(f"At iteration {iteration:,}, x is outside the domain of the objective or of a constraint.")
            yield point
        raise Ended(f"The table ends at iteration {table.iterations[-1]:,}.")

    constrained = is_constrained(problem)
    replaying = replace(method, iterate=replay, absolute=not constrained, judged_at_end=True)
    record = complete(Record(problem, replaying, method.settings().changed({"max_iter": len(table.values)})))
    assert record.outcome
    if not (last := record.trace.last):
        raise InputError(record.outcome.message, source=table.file)
    for name in ("iteration", "work"):
        record.trace.column(name)[:] = table.iterations[: len(record.trace)]
    iteration = int(table.iterations[last.iteration])
    record.trace.last = last._replace(iteration=iteration, work=iteration)
    details = list(table.notes)
    if constrained:
        details.append(estimated("The table has"))
    details.append("Its times are those of measuring it.")
    if table.rounded and not record.outcome.status.conclusive:
        details.append("Its numbers are rounded, which keeps the residuals from falling further.")
    return replace(record, method=method, outcome=replace(record.outcome, details=tuple(details)))


def iterates_of(record: Record) -> Iterates:
    """A run's x at each iteration whose vectors were kept: to the file's digits if it is a table's."""
    trace, method = record.trace, record.method
    rows, x = trace.vectors("x", slice(record.problem.n))
    if trace.last and len(rows) and rows[-1] < len(trace) - 1:
        rows, x = np.append(rows, len(trace) - 1), np.vstack([x, trace.last.point.x[: x.shape[1]]])
    outer = ~trace.marked(Mark.INNER)[rows]
    rows, x = rows[outer], x[outer]
    if not len(rows):
        raise InputError("This run has no iterations to check yet.")
    known = method.places if isinstance(method, RecordedMethod) else None
    places = np.full(x.shape, EXACT) if known is None else known[rows]
    iterations = trace.column("iteration")[rows].astype(np.intp)
    failure = (record.outcome.message,) if record.outcome and record.outcome.status is Status.FAILED else ()
    return Iterates(record.name or method.name, x, places, iterations - iterations[0], failure)

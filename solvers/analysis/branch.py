"""Going on from any iteration of a run with other settings."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace

from solvers.analysis.history import is_inner, iteration_before
from solvers.errors import InputError
from solvers.problems.tidy import rounded
from solvers.runs.point import Mark
from solvers.runs.record import Record
from solvers.runs.settings import Settings, Value
from solvers.runs.trace import Trace

# Settings that give only the first value of a reported quantity.
_ADAPTED = {"rho": "rho", "t0": "t", "weight": "weight"}


def fork_row(trace: Trace, row: int) -> int:
    """The last row up to this one that a run can go on from: a whole iteration whose vectors were kept."""
    row = trace.kept_row(row)
    while row and is_inner(trace, row):
        row = trace.kept_row(row - 1)
    return row


def present_values(record: Record, row: int | None) -> dict[str, Value]:
    """The run's settings, with those that only give a first value replaced by the value at a row, to four digits."""
    values = record.settings.values()
    if row is None or int(record.trace.column("marks")[row]) & Mark.PHASE_ONE:
        return values
    for name, quantity in _ADAPTED.items():
        if name in values and quantity in record.trace.names:
            now = float(record.trace.column(quantity)[row])
            if math.isfinite(now) and now != values[name]:
                values[name] = rounded(now, 4)
    return values


def adapted(record: Record) -> set[str]:
    """The settings whose quantity the method had moved from its first value by the run's last step."""
    present = present_values(record, len(record.trace) - 1 if len(record.trace) else None)
    return {name for name, value in record.settings.values().items() if present[name] != value}


def described(settings: Settings, names: Collection[str]) -> list[str]:
    """Some of the settings in words, such as "ρ = 10" or "fixed"."""
    return [
        ("" if declared.choices else f"{declared.symbol} = ") + declared.format(getattr(settings, name))
        for name, declared in settings.declared().items()
        if name in names
    ]


def branch(parent: Record, row: int, values: Mapping[str, object]) -> Record:
    """A run that is ready to go on from a row of its parent, with the given settings changed.

    Quantities that the method adapts carry on from where they were, unless their own setting is among the values.
    With nothing changed it retraces its parent, except for state that a Point does not record. ADMM's balanced rule
    begins its epochs and its weights for each constraint afresh, and the growing rule misses one test. lbfgs remembers
    only the last step, simplex may choose another basis at a degenerate corner, pdhg begins a new average, and alm
    counts its textbook steps afresh. The barrier's phase I takes another path unless the objective is quadratic.
    """
    trace = parent.trace
    if not len(trace):
        raise InputError("This run has no iteration to go on from yet.")
    settings, row = parent.settings.changed(values), fork_row(trace, row)
    step, before = trace.step(row), iteration_before(trace, row)
    start = parent.start
    if row:
        start = replace(step.point, marks=0, before=(before or step).point.x)
    if start:
        rescaled = "scaling" in values  # which changes the units of ρ and t
        dropped = set(start.info) if rescaled else {_ADAPTED.get(name, name) for name in values}
        start = replace(start, info={name: v for name, v in start.info.items() if name not in dropped})
    changes = ", ".join(described(settings, values)) or "again"
    name = f"{parent.name or parent.method.name} → {changes} from {step.iteration:,}"
    child = Record(parent.problem, parent.method, settings, name, start=start)
    child.first_iteration, child.first_work, child.first_seconds = step.iteration, step.work, step.seconds
    return child

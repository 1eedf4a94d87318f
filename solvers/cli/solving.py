"""The solve command."""

from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from solvers.cli.console import SHOWN_VARIABLES, interruption, print_error, print_lines, prints_aside
from solvers.cli.inputs import check_outputs, method_names, methods_named, problem_from, settings_for
from solvers.formats.common.decompression import errors_naming
from solvers.formats.results.run_data import runs_json, save_history, solution
from solvers.formats.results.runs_table import runs_table
from solvers.methods import default_method
from solvers.numerics.arrays import Array
from solvers.runs.by_name import has_arrays
from solvers.runs.driver import complete
from solvers.runs.outcome import Status
from solvers.runs.record import Record
from solvers.runs.trace import Trace
from solvers.user_methods.loading import file_and_function
from solvers.user_methods.method import UserMethod

Plot: TypeAlias = Callable[[Sequence[Record], str], None]


def solve(options: Namespace, plotter: Callable[[], Plot]) -> int:
    with prints_aside(options.json):
        records = _prepare(options)
    plot = plotter() if options.plot else None  # before solving, since it refuses if it can't draw
    with interruption() as interrupted, prints_aside(options.json):
        for record in records:
            complete(record, interrupted.is_set)
    if options.trace:
        save_history(records, options.trace)
    if plot:
        plot(records, options.plot)
    if options.json:
        for note in records[0].problem.notes:
            print_error(f"note: {note}")
        print(runs_json([solution(record) for record in records]), end="")
    else:
        print_lines(_report(records))
    return 0 if all(record.outcome and record.outcome.status.conclusive for record in records) else 1


def _prepare(options: Namespace) -> list[Record]:
    """Everything that can be refused is refused here, before any solving."""
    names = method_names(options.method)
    files = {named[0]: "your method" for named in filter(None, map(file_and_function, names))}
    check_outputs(options.plot, options.trace, {Path(options.file): "the problem itself", **files})
    problem = problem_from(options)
    methods = methods_named(names)
    with errors_naming(options.file):
        methods = methods or [default_method(problem)]
        for method in methods:
            method.check(problem)
        values = settings_for(methods, options.set)
        records = [Record(problem, method, method.configure(problem, values[method.name])) for method in methods]
    if not options.plot:
        for record in records:
            record.trace = Trace(budget=0)
    return records


def _report(records: Sequence[Record]) -> Iterator[str]:
    problem = records[0].problem
    yield f"{problem.name}: {problem.describe()}" if problem.name else problem.describe()
    yield from (*problem.legend(), *problem.notes, "", *runs_table(records, "text").splitlines(), "")
    for record in records:
        result = record.result()
        if isinstance(record.method, UserMethod):
            yield from (f"{result.method}: {detail}" for detail in result.details)
        if result.status != Status.OPTIMAL:
            yield f"{result.method}: {result.message}"
        elif has_arrays(problem):
            yield f"{result.method}: {_first_values(result.values.items())}"
        else:
            yield f"{result.method}: {_first_values(zip(result.variables, result.x, strict=True))}"


def _first_values(named: Iterable[tuple[str, Any]]) -> str:
    """Such as "b = 2, w = [1 0 3]"."""
    parts, left_out = [], 0
    for at, (name, value) in enumerate(named):
        shown = min(np.size(value), SHOWN_VARIABLES) if at < SHOWN_VARIABLES else 0
        left_out += np.size(value) - shown
        if shown:
            parts.append(f"{name} = {_first_entries(np.asarray(value))}")
    if left_out:
        parts.append(f"and {left_out:,} more (--json has them all)")
    return ", ".join(parts)


def _first_entries(value: Array) -> str:
    """With a semicolon after each row of a matrix."""
    entries = [f"{entry:.7g}" for entry in value.ravel()[:SHOWN_VARIABLES].tolist()]
    if not value.ndim:
        return entries[0]
    width = value.shape[1] if value.ndim == 2 else value.size
    text = "; ".join(" ".join(entries[at : at + width]) for at in range(0, len(entries), width))
    return f"[{text} …]" if len(entries) < value.size else f"[{text}]"

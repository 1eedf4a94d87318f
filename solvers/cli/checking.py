"""The check command."""

import json
from argparse import Namespace
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from solvers.analysis.check import report
from solvers.analysis.check.choice import settings_like
from solvers.analysis.check.verdict import Check, check
from solvers.analysis.rule import rule_lines, rule_text
from solvers.cli.console import SHOWN_VARIABLES, interruption, print_lines, prints_aside
from solvers.cli.inputs import check_outputs, methods_named, problem_from, settings_for
from solvers.cli.solving import Plot
from solvers.errors import InputError
from solvers.formats.arrays.json_file import plain
from solvers.formats.common.decompression import errors_naming
from solvers.formats.load_iterates import read_iterates
from solvers.methods import find_method
from solvers.problems.base import Problem
from solvers.runs.driver import complete
from solvers.runs.method import Method
from solvers.runs.record import Record
from solvers.runs.settings import Settings
from solvers.user_methods.loading import file_and_function
from solvers.user_methods.method import unless_measurable
from solvers.user_methods.table_run import iterates_of, table_run


def check_iterates(options: Namespace, plotter: Callable[[], Plot]) -> int:
    if file_and_function(options.method) or "," in options.method:
        raise InputError("--method takes the one of our methods to check against; convexscope methods lists them")
    method = find_method(options.method)
    check_outputs(
        options.plot, None, {Path(options.file): "the problem itself", Path(options.iterates): "your iterates"}
    )
    problem = problem_from(options)
    with errors_naming(options.file):
        method.check(problem)
    plot = plotter() if options.plot else None
    if file_and_function(options.iterates):
        yours, settings = _run_of_method(options, problem, method)
        table = iterates_of(yours)
    else:
        yours, settings = None, method.configure(problem, settings_for([method], options.set)[method.name])
        table = read_iterates(options.iterates, problem, method.name)
    found = check(problem, table, method, settings)
    if plot:
        runs = [_our_run(found, settings)]
        if yours:
            runs.append(yours)
        elif not (table.measured or unless_measurable(problem.program)):
            runs.append(table_run(problem, table))
        plot(runs, options.plot)
    if options.json:
        print(json.dumps(plain(_document(found, settings)), allow_nan=False))
    else:
        print_lines(_lines(found))
    return 0 if found.first_difference is None else 1


def _run_of_method(options: Namespace, problem: Problem, method: Method) -> tuple[Record, Settings]:
    """The user's run, and the settings for ours, which has the values of theirs where the names are the same."""
    with prints_aside(options.json):
        (own,) = methods_named([options.iterates])
        own.check(problem)
        values = settings_for([own, method], options.set)
        yours = Record(problem, own, own.configure(problem, values[own.name]))
        settings = method.configure(problem, {**settings_like(yours.settings, method), **values[method.name]})
        with interruption() as interrupted:
            complete(yours, interrupted.is_set)
    if yours.outcome and not len(yours.trace):
        raise InputError(yours.outcome.message)
    return yours, settings


def _our_run(found: Check, settings: Settings) -> Record:
    """About as far as the table goes, and at least to the step that differs."""
    reached = found.match.next or found.match.last
    most = max(int(found.table.iterations[-1]), reached.iteration if reached else 0)
    return complete(replace(found.record(), settings=settings.changed({"max_iter": most})))


def _rule(found: Check) -> list[str]:
    row = found.match.next
    return [rule_text(line) for line in rule_lines(found.record(), row.point)] if row and row.iteration else []


def _document(found: Check, settings: Settings) -> dict[str, Any]:
    return {
        "first_difference": found.first_difference,
        "method": found.method.name,
        "settings": settings.values(),
        "rows": len(found.table.values),
        "layout": found.match.layout.value,
        "variables": list(found.names),
        "from": found.before,
        "yours": found.yours,
        "ours": found.ours,
        "rule": _rule(found),
        "quantities": report.reported(found) | report.derivatives(found),
        "explanation": found.explanation and dict(found.explanation),
        "message": " ".join([report.headline(found), *found.remarks]),
        "notes": list(found.table.notes),
    }


def _lines(found: Check) -> Iterator[str]:
    yield from (report.headline(found), *found.table.notes)
    if found.first_difference is not None:
        rows = report.step_table(found, SHOWN_VARIABLES)
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        yield ""
        yield from ("  " + "   ".join(map(str.rjust, row, widths)) for row in rows)
        if len(found.names) > SHOWN_VARIABLES:
            yield f"  These differ most, of {len(found.names):,} (--json has them all)."
        if rule := _rule(found):
            yield from ("", f"The step of {found.method.name}:", *(f"  {line}" for line in rule))
        if numbers := report.reported(found):
            yield "  " + ", ".join(f"{label} = {value:.6g}" for label, value in numbers.items())
        if derivatives := report.derivatives(found):
            yield "At the point that both steps set out from:"
            yield from (f"  {label} = {report.array_text(value)}" for label, value in derivatives.items())
        yield ""
    yield from found.remarks

"""A Python script that makes given runs again, through the public interface alone."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from solvers.formats.arrays.naming_conventions import CONE_ROLES
from solvers.formats.arrays.problem_arrays import named_values
from solvers.formats.results.run_data import label
from solvers.formula import Formula
from solvers.formula.readings import reads_the_same_today
from solvers.numerics.arrays import entries
from solvers.numerics.deferred import is_sparse, sparse
from solvers.problems.base import Problem
from solvers.problems.cone import ConeProgram
from solvers.runs.outcome import Status
from solvers.runs.record import Record
from solvers.user_methods.method import RecordedMethod, UserMethod

_LONGEST = 100_000  # numbers written into a script; a larger problem is read from a file
_CONES = """\
ends = np.cumsum(cone_sizes)
cones = [
    Cone(cone_matrix[i + 1 : j], cone_offset[i + 1 : j], cone_matrix[i : i + 1], cone_offset[i])
    for i, j in zip(ends - cone_sizes, ends)
]"""


def python_script(records: Sequence[Record]) -> str:
    """Running it leaves the Results in the list ``results``, and prints a line for each."""
    body, imports, problem = ["results = []"], {"solve"}, None
    for record in records:
        if record.problem is not problem:
            problem = record.problem
            body += ["", *_problem(problem, imports), ""]
        body += _run(record)
    text = "\n".join(body)
    head = [
        line for use, line in (("np.", "import numpy as np"), ("sparse.", "from scipy import sparse")) if use in text
    ]
    return "\n".join(
        [
            *head,
            f"from solvers import {', '.join(sorted(imports))}",
            "",
            text,
            "",
            "for result in results:",
            "    print(result.method, result.status, result.objective, result.iterations)",
            "",
        ]
    )


def _run(record: Record) -> Iterator[str]:
    method, last = record.method, record.trace.last
    if isinstance(method, RecordedMethod):
        yield f"# {label(record)!r} is left out, since there is no code for it here."
        return
    defaults, called = method.configure().values(), repr(method.name)
    if isinstance(method, UserMethod):
        yield "from runpy import run_path"
        called = f"run_path({method.code.path!r})[{method.function_name!r}]"
    settings = {name: value for name, value in record.settings.values().items() if value != defaults[name]}
    if label(record) != method.name:
        yield f"# {label(record)!r}"
    if last and (not record.outcome or record.outcome.status in (Status.STOPPED, Status.TIME_LIMIT)):
        yield f"# This run was cut short at iteration {last.iteration}; max_iter ends it there."
        settings = {name: value for name, value in settings.items() if name != "time_limit"}
        settings["max_iter"] = last.iteration
    arguments = "".join(f", {name}={_literal(value)}" for name, value in settings.items())
    call = f"results.append(solve(problem, {called}{arguments}))"
    if record.start is not None:
        yield f"# This run branches from another at iteration {record.first_iteration}, which solve() can't do."
        yield "# With the same settings from the problem's own start, it would be:"
        call = f"# {call}"
    yield call


def _problem(problem: Problem, imports: set[str]) -> Iterator[str]:
    kind = type(problem).__name__
    values = _arguments(problem)
    one_by_one = problem.cones if isinstance(problem, ConeProgram) and problem.cones.other_kinds else ()
    in_cones = 2 * len(values["cone_offset"]) * problem.n if one_by_one else 0
    if _numbers_in(values) + in_cones > _LONGEST:
        suffix = ".cvxs" if isinstance(problem, Formula) else ".npz"
        imports.add("load")
        yield "# The problem is too large to write out here: export it under this name first."
        yield f"problem = load({(problem.name or 'problem') + suffix!r})"
        return
    imports.add(kind)
    arguments = [f"{name}={_literal(value)}" for name, value in values.items() if not name.startswith("cone_")]
    if one_by_one:
        imports.update(type(cone).__name__ for cone in one_by_one)
        yield from ("cones = [", *(textwrap.indent(_cone(cone), "    ") for cone in one_by_one), "]")
        arguments.append("cones=cones")
    elif isinstance(problem, ConeProgram):
        imports.add("Cone")
        yield from (f"{name} = {_literal(values[name])}" for name in CONE_ROLES)
        yield _CONES
        arguments.append("cones=cones")
    yield f"problem = {kind}("
    yield from (textwrap.indent(argument, "    ") + "," for argument in arguments)
    yield ")"


def _arguments(problem: Problem) -> dict[str, Any]:
    if not isinstance(problem, Formula):
        return {name: value for name, value in named_values(problem).items() if name != "settings"}
    values: dict[str, Any] = {"text": problem.text}
    if problem.x0 is not None:
        values["x0"] = problem.x0
    values |= {name: dict(arrays) for name in ("data", "files") if (arrays := getattr(problem, name))}
    if not reads_the_same_today(problem):
        values["reading"] = problem.reading
    return values


def _numbers_in(value: Any) -> int:
    return sum(map(_numbers_in, value.values())) if isinstance(value, dict) else getattr(value, "size", 0)


def _cone(cone: Any) -> str:
    parts = (f"{name}={_literal(value)},\n" for name, value in cone._asdict().items())
    return f"{type(cone).__name__}(\n{textwrap.indent(''.join(parts), '    ')}),"


def _literal(value: Any) -> str:
    """Text is written by repr alone, so that no name can become code."""
    if is_sparse(value):
        rows, columns, data = (_wrapped(part.tolist()) for part in entries(sparse.csr_array(value)))
        return f"sparse.csr_array(({data}, ({rows}, {columns})), shape={tuple(map(int, value.shape))})"
    if isinstance(value, np.ndarray) and value.ndim == 3:
        return "[\n" + "".join(textwrap.indent(_literal(matrix) + ",\n", "    ") for matrix in value) + "]"
    if isinstance(value, np.ndarray) and value.ndim == 2 and len(value):
        return "np.array([\n" + "".join(f"    {_wrapped(row)},\n" for row in value.tolist()) + "])"
    if isinstance(value, np.ndarray):
        return f"np.array({_wrapped(value.tolist())})" if value.size else f"np.zeros({value.shape}, dtype=int)"
    if isinstance(value, dict):
        lines = (textwrap.indent(f"{name!r}: {_literal(each)},\n", "    ") for name, each in value.items())
        return "{\n" + "".join(lines) + "}"
    if isinstance(value, str) and "\n" in value:
        return "(\n" + "".join(f"    {line!r}\n" for line in value.splitlines(keepends=True)) + ")"
    if isinstance(value, float) and math.isinf(value):
        return "np.inf" if value > 0 else "-np.inf"
    return repr(value)


def _wrapped(numbers: list[float]) -> str:
    lines = (", ".join(map(_literal, numbers[at : at + 8])) for at in range(0, len(numbers), 8))
    return "[" + ",\n     ".join(lines) + "]"

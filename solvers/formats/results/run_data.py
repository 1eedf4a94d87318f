"""Histories, solutions and iterates of runs, at full precision."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from solvers.formats.arrays.json_file import plain
from solvers.formats.arrays.matlab_v5 import write_mat
from solvers.formats.arrays.numpy_file import write_npz
from solvers.formats.common.atomic_write import PathLike, atomic, check_suffix, write_text
from solvers.formats.results.csv_writer import save_rows
from solvers.numerics.arrays import Array
from solvers.problems.base import Problem
from solvers.runs.by_name import has_arrays, multipliers_by_name, values_by_name
from solvers.runs.point import Mark
from solvers.runs.record import Record
from solvers.user_methods.table_run import MEASURED

SUFFIXES = (".csv", ".json", ".npz", ".mat")
_RESULT = (
    *("method", "status", "message", "objective", "x", "variables", "iterations", "seconds", "gap", "r_pri", "r_dual"),
    *("inner_steps", "lam", "inequalities", "nu", "equalities", "certificate", "settings", "details"),
    *("values", "multipliers"),
)
_NAMED_BY = {"x": "variables", "lam": "inequalities", "nu": "equalities"}
_BY_NAME = {"values": "value_names", "multipliers": "multiplier_names"}
_MATLAB_NAME = re.compile(r"[A-Za-z]\w{0,39}", re.ASCII)


def label(record: Record) -> str:
    return record.name or record.method.name


def solution(record: Record) -> dict[str, Any]:
    result = record.result()
    return {name: getattr(result, name) for name in _RESULT}


def runs_json(runs: Sequence[dict[str, Any]]) -> str:
    """Strict JSON in ASCII, with null for what is not finite."""
    return json.dumps({"runs": plain(runs)}, allow_nan=False) + "\n"


def save_history(records: Sequence[Record], path: PathLike) -> None:
    """A row for each run and iteration: the measures, the time, and what the methods report."""
    histories = [record.history() for record in records]
    reported = dict.fromkeys(name for history in histories for name in history)
    further = [name for name in reported if name not in ("iteration", "work", *MEASURED)]

    def rows() -> Iterator[Sequence[object]]:
        yield ("method", "iteration", *MEASURED, "run", "inner_steps", *further)
        for record, history in zip(records, histories, strict=True):
            missing = np.full(len(history["iteration"]), np.nan)
            table = np.column_stack([history.get(name, missing) for name in ("iteration", "work", *MEASURED, *further)])
            for iteration, work, *values in map(np.ndarray.tolist, table):
                yield (record.method.name, int(iteration), *values[:4], label(record), int(work), *values[4:])

    save_rows(rows(), path, marked=not all(label(record).isascii() for record in records))


def save_solutions(records: Sequence[Record], path: PathLike) -> None:
    """Each run's last point. As CSV it is a row for each variable and each constraint.

    Where a formula has arrays, three more columns give the array that an entry is in, and its row and column. The
    upper triangle of a matrix inequality's multiplier follows, as the quantity "multiplier".
    """
    runs: list[dict[str, Any]] = [{"name": label(record)} | solution(record) for record in records]
    if check_suffix(path, SUFFIXES) != ".csv":
        _save_arrays(runs, records, path)
        return
    titles = ("run", "method", "status", "quantity", "name", "value", "group", "row", "column")
    width = len(titles) if any(_by_name(record.problem) for record in records) else titles.index("group")
    rows = (
        (run["name"], run["method"], run["status"], *entry)[:width]
        for run, record in zip(runs, records, strict=True)
        for entry in _entries(run, record)
    )
    save_rows([titles[:width], *rows], path, _needs_mark(runs))


def _by_name(problem: Problem) -> bool:
    return has_arrays(problem) or bool(problem.matrix_blocks)


def _entries(run: dict[str, Any], record: Record) -> Iterator[tuple[object, ...]]:
    for (part, names), places in zip(_NAMED_BY.items(), _places(record.problem), strict=True):
        for name, value, place in zip(run[names], run[part].tolist(), places, strict=True):
            yield part, name, value, *place
    if not (last := record.trace.last):
        return
    for at, matrix in record.problem.multiplier_matrices(last.point.lam).items():
        name = run["inequalities"][at]
        for i, j in np.transpose(np.triu_indices(len(matrix))).tolist():
            yield "multiplier", f"{name} [{i + 1},{j + 1}]", float(matrix[i, j]), name, i + 1, j + 1


def _places(problem: Problem) -> list[list[tuple[object, ...]]]:
    """The group, row and column of each entry of x, of λ and of ν, counted from 1. Further axes join the column."""
    return [
        [
            (group.name, index[0] + 1 if index else "", ",".join(str(i + 1) for i in index[1:]))
            for group in groups
            for index in group.cells
        ]
        for groups in (problem.variable_groups, problem.inequality_groups, problem.equality_groups)
    ]


def save_iterates(records: Sequence[Record], path: PathLike) -> None:
    """x, λ and ν, a row for each iteration whose vectors were kept."""
    suffix, runs = check_suffix(path, SUFFIXES), [_iterates(record) for record in records]
    if suffix == ".csv":
        save_rows(_iterate_rows(runs), path, _needs_mark(runs))
    else:
        _save_arrays(runs, records, path)


def _iterates(record: Record) -> dict[str, Any]:
    problem, trace = record.problem, record.trace
    kept = np.union1d(trace.vectors()[0], np.arange(len(trace))[-1:])
    kept = kept[~trace.marked(Mark.INNER)[kept]]
    sizes = zip(_NAMED_BY, (problem.n, *problem.constraint_counts), strict=True)
    arrays = {part: np.empty((len(kept), size)) for part, size in sizes}
    matrices = defaultdict[int, list[Array]](list)
    for at, row in enumerate(kept.tolist()):
        point = trace.step(row).point
        arrays["x"][at] = point.x[: problem.n]
        arrays["lam"][at], arrays["nu"][at] = problem.multipliers(point.lam, point.nu)
        for place, matrix in problem.multiplier_matrices(point.lam).items():
            matrices[place].append(matrix)
    iterations = trace.column("iteration")[kept].astype(np.int64)
    run = {"name": label(record), "method": record.method.name, "iteration": iterations} | arrays | _names(problem)
    if has_arrays(problem) or matrices:
        stacked = {place: np.array(each) for place, each in matrices.items()}
        run["values"] = values_by_name(problem, arrays["x"])
        run["multipliers"] = multipliers_by_name(problem, arrays["lam"], arrays["nu"], stacked)
    return run


def _names(problem: Problem) -> dict[str, list[str]]:
    names = problem.variables, problem.inequality_labels, problem.equality_labels
    return dict(zip(_NAMED_BY.values(), map(list, names), strict=True))


def _iterate_rows(runs: list[dict[str, Any]]) -> Iterator[Sequence[object]]:
    """Runs share a column where their variables or constraints share a name."""
    columns: dict[tuple[str, int], int] = {}
    places = []
    for run in runs:
        seen = Counter[str]()
        own: list[int] = []
        for title in (f"{part}[{name}]" for part, names in _NAMED_BY.items() for name in run[names]):
            seen[title] += 1
            own.append(columns.setdefault((title, seen[title]), len(columns)))
        places.append(own)
    yield ("run", "method", "iteration", *(title for title, _ in columns))
    for run, own in zip(runs, places, strict=True):
        row = np.full(len(columns), np.nan)
        for at, iteration in enumerate(run["iteration"].tolist()):
            row[own] = np.concatenate([run[part][at] for part in _NAMED_BY])
            yield (run["name"], run["method"], iteration, *row.tolist())


def _needs_mark(runs: list[dict[str, Any]]) -> bool:
    return not all("".join([run["name"], *run[names]]).isascii() for run in runs for names in _NAMED_BY.values())


def _flat(run: dict[str, Any], problem: Problem) -> dict[str, Any]:
    """Where a formula has arrays, values_w holds w. A name that MATLAB can't have gives way to its number."""
    flat = {key: value for key, value in run.items() if key not in _BY_NAME}
    if "settings" in run:
        flat["settings"] = plain(run["settings"])
    if not _by_name(problem):
        return flat
    for key, listed in _BY_NAME.items():
        named = run.get(key, {})
        if not has_arrays(problem):  # x, lam and nu hold all else already
            named = {name: value for name, value in named.items() if np.ndim(value) > np.ndim(run["x"])}
        flat[listed] = list(named)
        for at, (name, value) in enumerate(named.items(), 1):
            flat[f"{key}_{name if _MATLAB_NAME.fullmatch(name) else at}"] = value
    return flat


def _save_arrays(runs: list[dict[str, Any]], records: Sequence[Record], path: PathLike) -> None:
    """In .npz and .mat one run's arrays are x, lam, …; several runs' are run1_x, run2_x, …."""
    suffix = check_suffix(path, SUFFIXES)
    if suffix == ".json":
        write_text(path, runs_json(runs))
        return
    values = {}
    for at, (run, record) in enumerate(zip(runs, records, strict=True), 1):
        prefix = f"run{at}_" if len(runs) > 1 else ""
        for key, value in _flat(run, record.problem).items():
            if value is not None:
                values[prefix + key] = list(value) if isinstance(value, tuple) else value
    write = write_npz if suffix == ".npz" else write_mat
    with atomic(path) as file:
        write(values, file)

"""A table of iterates from any program: finding x among its columns, and how many digits it has."""

import re
from collections.abc import Sequence
from itertools import compress
from pathlib import Path

import numpy as np

from solvers.errors import InputError
from solvers.formats.arrays.naming_conventions import ROLE_NAMES, NamedArrays, short_name
from solvers.formats.arrays.numpy_file import NPY_MAGIC
from solvers.formats.common.atomic_write import PathLike
from solvers.formats.common.decompression import errors_naming, read_bytes, without_gz
from solvers.formats.common.limits import Budget, LimitExceeded
from solvers.formats.common.text import decode, readable
from solvers.formats.detect_text import text_format
from solvers.formats.load_problem import read_contents
from solvers.formats.results.exported_runs import ExportedRun, is_export, runs_in_arrays, runs_in_text
from solvers.formats.tables.find_numbers import MAY_BE_HEADINGS, TWO_OR_ONE, Table
from solvers.formats.tables.printed_rows import has_matlab_layout, last_places, numbers_in, printed_rows
from solvers.numerics.arrays import Array, Indices, dense
from solvers.problems.base import Problem
from solvers.problems.checks import count
from solvers.user_methods.table_run import EXACT, MEASURED, Iterates

_BINARY = (".npy", ".npz", ".mat", ".xlsx")
_USUAL_NAMES = ("x", "xs", "xk", "iterates", "history", "xhist", "xhistory", "path")
_COUNTERS = ("k", "i", "it", "iter", "iteration")
_OBJECTIVE = re.compile(r"(?i)m(in|ax)imi[sz]e|subject to|s\.t\.|\\m(in|ax)|(^|\n)\s*m(in|ax)\b(?![ _]*it)")
_QUICKLY_READ = 2**21  # bytes
_MOST_ITERATIONS = 10**7
_LAST_START = 20  # x is looked for from each column before this one
_OBJECTIVE_MISFIT = 0.02  # of the objective's range; enough for a column that was printed with few digits
_LARGEST_PLACE = 300  # ten to its power is still a finite number


def read_iterates(path: PathLike, problem: Problem, method: str = "") -> Iterates:
    """Of several runs that we exported together, the first of this ``method``. Raises InputError."""
    file = readable(Path(path).name)
    with errors_naming(path), np.errstate(all="ignore"):
        text = _text(Path(path))
        runs = runs_in_text(text)
        if not runs:
            content, words = _content(Path(path), text, problem.n)
            runs = runs_in_arrays(content) if isinstance(content, NamedArrays) else []
        if runs:
            table = _from_run(file, runs, problem, method)
        else:
            table = _from_table(file, _chosen(content, problem.n), words, problem)
        if not np.isfinite(table.values[0]).all():
            raise InputError("its first row must be the start, but has an entry that is no finite number")
        if table.iterations[-1] > _MOST_ITERATIONS:
            raise InputError(f"it counts more than {_MOST_ITERATIONS:,} iterations")
    return table


def holds_iterates(path: Path, problem: Problem) -> bool:
    """Whether a file that is quickly read has iterates of this problem, and is no problem itself."""
    try:
        small = path.is_file() and path.stat().st_size <= _QUICKLY_READ
        return small and not _may_be_problem(path) and len(read_iterates(path, problem).values) > 1
    except (InputError, OSError):  # the caller opens it as a problem instead, and reports what is wrong then
        return False


def _may_be_problem(path: Path) -> bool:
    text = _text(path)
    if is_export(text):
        return False
    if text and not text.lstrip().startswith("{"):
        return bool(_OBJECTIVE.search(text)) or text_format(text, path.suffix.lower()) not in ("matrix", "formula")
    found = read_contents(path)
    names = found.arrays if isinstance(found, NamedArrays) else ()
    return any(short_name(name).lower() in ROLE_NAMES - {"x0"} for name in names)


def _text(path: Path) -> str:
    """Empty for a binary format."""
    data = read_bytes(path, Budget())
    if without_gz(path).suffix.lower() in _BINARY or data.startswith((NPY_MAGIC, b"PK")):
        return ""
    return decode(data)


def _content(path: Path, text: str, n: int) -> tuple[Table | NamedArrays, list[str]]:
    """A matrix in one of our formats, or else what a program has printed. With it, the numbers as they are written."""
    if has_matlab_layout(text):
        return printed_rows(text, n)
    try:
        content = read_contents(path)
    except InputError as error:
        if isinstance(error, LimitExceeded) or not _is_printed(text):
            raise
        return printed_rows(text, n)
    if isinstance(content, Table) and content.values.shape[1] == 1 < n and "\n\n" in text.strip():
        return printed_rows(text, n)
    return content, numbers_in(text)


def _is_printed(text: str) -> bool:
    """Whether most lines with numbers have words or brackets too. In a plain table, a word is a slip to be named."""
    if text.lstrip().startswith("{"):
        return False
    numeric = [line for line in text[:20_000].split("\n") if re.search(r"\d", line)]
    worded = sum(bool(re.search(r"[=:(\[]|\b[^\W\d]", line)) for line in numeric)
    return 2 * worded > len(numeric) or text.count("=") > 2 or "nan(" in text


def _from_run(file: str, runs: Sequence[ExportedRun], problem: Problem, method: str) -> Iterates:
    run = next((run for run in runs if run.method == method), runs[0])
    notes = (f"Of its {len(runs)} runs, {run.name} is taken.",) if len(runs) > 1 else ()
    if not (len(run.iterations) and _counts(run.iterations) and run.values.size % len(run.iterations) == 0):
        raise InputError("its iterations do not count up")
    values = run.values.reshape(len(run.iterations), -1)
    if values.shape[1] != (len(MEASURED) if run.measured else problem.n):
        raise InputError(f"it has {count(values.shape[1], 'variable')}, but the problem has {problem.n:,}")
    if run.measured and run.method != method:  # its gap and residuals rest on other multipliers
        values = values[:, :1]
    measured = values.shape[1] if run.measured else 0
    return Iterates(file, values, _places(values, ()), _from_zero(run.iterations), notes, measured)


def _chosen(content: Table | NamedArrays, n: int) -> Table:
    """Of named arrays, the one that can hold iterates."""
    if isinstance(content, Table):
        return content
    arrays = {name: M.squeeze() if M.ndim > 2 else M for name, M in content.arrays.items()}
    shortest = min(n, 2)  # with several variables, a single row or column is just one vector
    fitting = [name for name, M in arrays.items() if n in M.shape and M.ndim == 2 and min(M.shape) >= shortest]
    fitting = [name for name in fitting if _plain(name) in _USUAL_NAMES] or fitting or list(arrays)
    if len(fitting) != 1:
        raise InputError(f"expected one matrix, or one named x, but the file holds {', '.join(arrays) or 'none'}")
    if (M := arrays[fitting[0]]).ndim > 2:
        raise InputError(f"the array has {M.ndim} dimensions")
    if M.ndim < 2:
        M = M.reshape(-1, 1) if n == 1 else M.reshape(1, -1)
    return Table(M, *content.labels.get(fitting[0], ()))


def _from_table(file: str, table: Table, words: Sequence[str], problem: Problem) -> Iterates:
    values, n = np.array(dense(table.values), dtype=float), problem.n
    notes = [note for note in table.notes if note not in (MAY_BE_HEADINGS, TWO_OR_ONE)]
    if not values.size:
        raise InputError("there are no numbers in it")
    labels = table.column_labels if len(table.column_labels) == values.shape[1] else ()
    filled = ~np.isnan(values).all(axis=0)
    values, labels = values[:, filled], tuple(compress(labels, filled))
    height, width = values.shape
    headed_as_counter = labels and _plain(labels[0]) in _COUNTERS and labels[0] not in problem.variables
    if headed_as_counter and width <= n:
        raise InputError(
            f"beside {labels[0]} it has {count(width - 1, 'column')}, but the problem has {count(n, 'variable')}"
        )
    counted = width > n and values[0, 0] in (0, 1) and _counts(values[:, 0]) and height > 1
    first = 1 if counted else 0  # the first column after the counter
    if columns := _named_columns(labels, problem) or _likely_columns(values, first, problem):
        counted = counted and 0 not in columns
        iterations = _from_zero(values[:, 0]) if counted else np.arange(height)
        if width - first > n:
            notes.append(f"x is taken from {'columns' if n > 1 else 'column'} {_listed(columns)}.")
        if counted and values[0, 0] == 1:
            notes.append("Its rows are numbered from 1. The first is the start, which is iteration 0 here.")
        values = values[:, columns]
    elif height == n and not counted:
        values, iterations = values.T, np.arange(width)
        notes.append("Each column is read as an iteration.")
    else:
        raise InputError(
            f"it has {count(width, 'column')}, but the problem has {count(n, 'variable')}: give a row for each "
            f"iteration and a column for each variable, or head the columns with names ({problem.variables[0]}, …)"
        )
    return Iterates(file, values, _places(values, words), iterations, tuple(notes))


def _plain(name: str) -> str:
    """x_1, x(1), x[1] and X1 are one name."""
    return re.sub(r"[\W_]", "", name.lower())


def _named_columns(labels: Sequence[str], problem: Problem) -> list[int] | None:
    titles, n = list(map(_plain, labels)), problem.n
    numbered = ([f"x{i + first}" for i in range(n)] for first in (1, 0))
    for names in (list(map(_plain, problem.variables)), *numbered):
        if len(set(names)) == n and all(titles.count(name) == 1 for name in names):
            return [titles.index(name) for name in names]
    vector = [at for at, title in enumerate(titles) if title in ("x", "xk")]
    return vector if len(vector) == n else None


def _likely_columns(values: Array, first: int, problem: Problem) -> list[int] | None:
    """Among further columns, x is known by its objective beside it, or in a numbered table by the problem's start."""
    n, width = problem.n, values.shape[1]
    if width - first == n:
        return list(range(first, width))
    windows = [list(range(at, at + n)) for at in range(first, min(width - n + 1, _LAST_START))]
    rows = values[np.isfinite(values).all(axis=1)][:5]
    for window in windows:
        if len(rows) > 1 and _has_objective_beside(rows, window, problem):
            return window
    starts = [window for window in windows if np.allclose(values[0, window], problem.start, rtol=1e-3, atol=1e-4)]
    return starts[0] if first and len(starts) == 1 else None


def _has_objective_beside(rows: Array, window: list[int], problem: Problem) -> bool:
    objective = np.array([problem.objective(x) for x in rows[:, window]])
    allowed = _OBJECTIVE_MISFIT * np.ptp(objective)
    return any(np.abs(other - objective).max() < allowed for other in np.delete(rows, window, axis=1).T)


def _counts(column: Array) -> bool:
    return bool(np.isfinite(column).all() and (column == column.round()).all() and (np.diff(column) > 0).all())


def _from_zero(column: Array) -> Indices:
    return np.minimum(column - column[0], _MOST_ITERATIONS + 1).astype(np.intp)


def _listed(columns: Sequence[int]) -> str:
    if len(columns) > 2 and list(columns) == list(range(columns[0], columns[-1] + 1)):
        return f"{columns[0] + 1} to {columns[-1] + 1}"
    return ", ".join(str(at + 1) for at in columns)


def _places(values: Array, words: Sequence[str]) -> Array:
    places = last_places(values, words)
    return (np.full(values.shape, EXACT) if places is None else np.clip(places, EXACT, _LARGEST_PLACE)).astype(np.int16)

"""Named arrays from a table each: the sheets of a workbook, or the files of a folder."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from solvers.errors import InputError
from solvers.formats.arrays.naming_conventions import NamedArrays, guess_assignment
from solvers.formats.arrays.problem_arrays import collect
from solvers.formats.common.decompression import errors_naming, without_gz
from solvers.formats.common.limits import LimitExceeded
from solvers.formats.common.text import readable
from solvers.formats.tables.find_numbers import TWO_OR_ONE, Table
from solvers.numerics.arrays import Vector

_ARRAY_SUFFIXES = ("", ".csv", ".tsv", ".txt", ".dat", ".mtx", ".npy", ".npz", ".mat", ".json", ".xlsx")
_MATRICES = ("P", "H", "G", "A", "Aeq", "A_ub", "A_eq", "cone_matrix")
_OF_ANY_SIZE = ("bounds", "At", "K.q", "K.r", "K.s")
_LOWER, _UPPER = re.compile(r"(?i)lo|lb|min|^l$"), re.compile(r"(?i)up|ub|max|hi|^u$")
_SCALARS = ("r", "z0", "mu", "p", "K.f", "K.l")
_ROWS_OF = {"h": "G", "l": "A", "u": "A", "b": "A", "beq": "Aeq", "b_ub": "A_ub", "b_eq": "A_eq"}
_ROWS_OF |= {"lbA": "A", "ubA": "A"}


def read_folder(folder: Path, read_table: Callable[[Path, bool], Table]) -> NamedArrays:
    """``read_table`` takes a file, and whether lines such as "1,5" are decimals."""
    paths: dict[str, Path] = {}
    tables: dict[str, Table | InputError] = {}

    def table_at(path: Path, decimal_comma: bool) -> Table | InputError:
        try:
            with errors_naming(path):
                return read_table(path, decimal_comma)
        except LimitExceeded:
            raise
        except InputError as error:
            return error

    for path in sorted(folder.iterdir()):
        plain = without_gz(path)
        name = readable(plain.stem.strip())
        if not path.is_file() or name.startswith((".", "~")) or name.lower().startswith(("readme", "licen")):
            continue
        if name in paths:
            tables[name] = InputError(f"both {paths[name].name} and {path.name} give {name}; keep one", array=name)
        elif plain.suffix.lower() in _ARRAY_SUFFIXES:
            paths[name], tables[name] = path, table_at(path, False)
        else:
            tables.setdefault(name, InputError(f"{path.name} is not in a format that is read", array=name))
    found = _found(tables)
    roles = guess_assignment(found).roles
    for role, name in roles.items():  # the other arrays' sizes may settle whether "1,5" is one number or two
        table, size = tables[name], _expected_size(found, roles, role)
        doubtful = TWO_OR_ONE in table.notes if isinstance(table, Table) else table.array is None
        if isinstance(table, Table) and (size is not None or roles.keys() & set("qcfg")):
            tables[name] = replace(table, notes=tuple(note for note in table.notes if note != TWO_OR_ONE))
        if doubtful and size is not None and not _has_size(table, size):
            other = table_at(paths[name], True)
            if _has_size(other, size):
                tables[name] = other
    return from_tables(tables, open_ended=False)


def _upper_first(headings: tuple[str, ...]) -> bool:
    return len(headings) == 2 and bool(_UPPER.search(headings[0]) and _LOWER.search(headings[1]))


def _has_size(table: Table | InputError, size: int) -> bool:
    return isinstance(table, Table) and sorted(table.values.shape) == [1, size]


def from_tables(tables: dict[str, Table | InputError], open_ended: bool) -> NamedArrays:
    """Empty cells among bounds mean none. In a sheet, which is ``open_ended``, the last ones leave no trace."""
    found, notes = _found(tables), []
    assignment = guess_assignment(found)
    bounds = ("lb", "ub", "lo", "hi", "l", "u", "lbA", "ubA", "b_ub", "b" if assignment.convention == "matlab" else "h")
    for role, name in assignment.roles.items():
        table, size = tables[name], _expected_size(found, assignment.roles, role)
        if not isinstance(table, Table):
            continue
        notes += [f"{name}: {note}" for note in table.notes]
        if role == "bounds" and _upper_first(table.column_labels):
            found.arrays[name] = found.arrays[name][:, ::-1]
            notes.append(f"{name}: going by the headings, the upper bounds come first.")
        if role == "bounds" and table.with_blanks is not None and _expected_size(found, assignment.roles, "lb") != 1:
            # Empty rows and columns leave no trace, so one row can't be told from a pair for all the variables.
            del found.arrays[name]
            cause = f"{name} needs two cells for each variable; write -inf and inf for no bound"
            found.texts[name] = InputError(cause, array=name)
        if role in bounds and size and (whole := _with_empty_cells(table, size, open_ended)) is not None:
            found.arrays[name] = whole
            notes.append(f"{name}: its empty cells are read as no bound.")
    return replace(found, notes=tuple(notes))


def _with_empty_cells(table: Table, size: int, open_ended: bool) -> Vector | None:
    """The vector, if it is too short without its empty cells and they make up the size."""
    if table.with_blanks is None or table.values.size >= size:
        return None
    missing = size - len(table.with_blanks)
    may_go_on = open_ended and not table.row_labels
    if missing == 0 or (missing > 0 and may_go_on):
        return np.concatenate([table.with_blanks, np.full(missing, np.nan)])
    return None


def _found(tables: dict[str, Table | InputError]) -> NamedArrays:
    read = {name: table for name, table in tables.items() if isinstance(table, Table)}
    found = collect(tables | {name: table.values for name, table in read.items()})
    return replace(found, labels={name: (table.row_labels, table.column_labels) for name, table in read.items()})


def _expected_size(found: NamedArrays, roles: Mapping[str, str], role: str) -> int | None:
    """A vector's length, going by the other arrays."""
    if role in _SCALARS:
        return 1
    shapes = {key: found.arrays[name].shape for key, name in roles.items() if name in found.arrays and key != role}
    if role in _MATRICES or role in _OF_ANY_SIZE:
        return None
    if role in _ROWS_OF:
        return shapes[_ROWS_OF[role]][0] if len(shapes.get(_ROWS_OF[role], ())) == 2 else None
    widths = [shapes[key][-1] for key in _MATRICES if shapes.get(key)]
    return next(iter(widths + [max(shapes[key]) for key in "qcfg" if shapes.get(key)]), None)

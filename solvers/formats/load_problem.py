"""From a path to what it holds: telling the format, and handing the content to its reader."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from solvers.errors import InputError
from solvers.formats.arrays.json_file import read_json
from solvers.formats.arrays.matlab_hdf5 import HDF5_MAGIC, read_hdf5
from solvers.formats.arrays.matlab_v4 import is_mat4, read_mat4
from solvers.formats.arrays.matlab_v5 import is_mat, read_mat
from solvers.formats.arrays.matrix_market import is_matrix_market, read_matrix_market
from solvers.formats.arrays.naming_conventions import NamedArrays, guess_assignment
from solvers.formats.arrays.numpy_file import NPY_MAGIC, read_npy, read_npz
from solvers.formats.arrays.octave_text import OCTAVE_BINARY_MAGIC, is_octave_text, read_octave
from solvers.formats.arrays.problem_arrays import build, collect, continuous
from solvers.formats.arrays.unused_arrays import check_unambiguous, without
from solvers.formats.common.decompression import errors_naming, read_bytes, unzip, without_gz
from solvers.formats.common.limits import Budget, LimitExceeded
from solvers.formats.common.progress import Progress, reporting_to
from solvers.formats.common.text import decode, readable
from solvers.formats.detect_text import BY_SUFFIX, text_format
from solvers.formats.projects.project_file import MANIFEST, Project, read_project
from solvers.formats.solver_formats.cbf_reader import read_cbf
from solvers.formats.solver_formats.keyword_reader import read_keywords
from solvers.formats.solver_formats.lp.dialects import read_lp
from solvers.formats.solver_formats.lp.lindo import read_lindo
from solvers.formats.solver_formats.lp.lp_solve import read_lp_solve
from solvers.formats.solver_formats.mps_reader import read_mps
from solvers.formats.solver_formats.sdpa_reader import read_sdpa
from solvers.formats.tables.find_numbers import Table
from solvers.formats.tables.matrix_text import parse_table
from solvers.formats.tables.named_tables import from_tables, read_folder
from solvers.formats.tables.xlsx_reader import WORKBOOK, read_workbook
from solvers.formula import Formula
from solvers.problems.base import Problem
from solvers.problems.quadratic import Indefinite

_BINARY = {
    ".cvxs": "a project",
    ".mat": "a MATLAB file",
    ".npz": "an .npz",
    ".xlsx": "a workbook",
}
SUFFIXES = (*_BINARY, ".txt", *BY_SUFFIX, ".gz")
_OCTAVE_HEAD = 8000  # bytes, which are 2,000 characters in any encoding
_ONLY_LP_SOLVE = re.compile(r"(?im)/[*/]|^\s*(int|bin|free|sec|sos)\b")  # its comments and declarations
_ONE_MATRIX = (
    "this is one matrix, not a problem: import it into the editor, or open a folder with a file for each array "
    "(P.csv, q.csv, …). If it is meant as keyword text, it lacks KEY_END"
)


def load(
    path: str | os.PathLike[str],
    *,
    nonnegative: bool = False,
    triangular: Literal["half", "whole"] | None = None,
    relax: bool = False,
    ignore: str | Iterable[str] = (),
    nearest_semidefinite: bool = False,
    progress: Progress | None = None,
) -> Problem:
    """The problem in a file or folder of any format that Convexscope reads.

    For named arrays, ``nonnegative`` adds x ≥ 0, and ``triangular`` says whether a triangular P is half of a symmetric
    matrix or the whole matrix; ``ignore`` names arrays to leave out. ``relax`` lets integer variables take any value.
    ``nearest_semidefinite`` replaces a P that is not semidefinite by the nearest matrix that is. ``progress`` is called
    with the share done, and cancels by returning False.
    """
    if triangular not in (None, "half", "whole"):
        raise InputError(f'triangular must be "half" or "whole", not {triangular!r}')
    ignored = [ignore] if isinstance(ignore, str) else list(ignore)
    with errors_naming(path):
        try:
            content = read(path, relax, progress)
            if isinstance(content, NamedArrays):
                content = without(content, ignored)
                assignment = replace(guess_assignment(content), nonnegative=nonnegative, triangular=triangular)
                check_unambiguous(content, assignment)
                return build(content, assignment)
        except Indefinite as error:
            if nearest_semidefinite:
                return nearest_problem(error, path)
            if error.code:
                error.cause += ". To use it: --nearest-semidefinite (from Python, nearest_semidefinite=True)"
            raise
        if nonnegative:
            raise InputError("nonnegative applies only to named arrays; this file states its own bounds")
        if ignored:
            raise InputError("there are no named arrays in this file to ignore")
    return content.problem if isinstance(content, Project) else content


def nearest_problem(error: Indefinite, path: str | os.PathLike[str]) -> Problem:
    """The problem that was refused in this file, with the nearest semidefinite matrix for its P."""
    problem = error.nearest()
    _name_after(problem, Path(path))
    return problem


def _name_after(content: Problem | NamedArrays, path: Path) -> None:
    if not content.name:  # set in place: a copy would check a large problem all over again
        object.__setattr__(content, "name", readable(without_gz(path).stem))


def read(
    path: str | os.PathLike[str], relax: bool = False, progress: Progress | None = None
) -> Problem | NamedArrays | Project:
    """As ``load``, but named arrays come as they were found, and a project comes whole."""
    path, budget = Path(path), Budget()
    with errors_naming(path), reporting_to(progress), np.errstate(all="ignore"):
        if path.is_dir():
            found = read_folder(path, lambda file, decimal_comma: _table(file, budget, decimal_comma))
            return continuous(replace(found, name=readable(path.resolve().name)), relax)
        data, suffix = read_bytes(path, budget), without_gz(path).suffix.lower()
        if data.startswith(NPY_MAGIC):
            raise InputError(_ONE_MATRIX)
        content: Problem | NamedArrays | Project | None = _by_signature(data, budget)
        if content is None:
            if suffix in _BINARY and data:
                raise InputError(f"the file is damaged, or it is not {_BINARY[suffix]}")
            content = _text(decode(data), suffix, relax, path.parent)
        if isinstance(content, NamedArrays):
            content = continuous(content, relax)
    if isinstance(content, Project):
        content.look_for_files_beside(path)
    else:
        _name_after(content, path)
    return content


def read_matrix(path: str | os.PathLike[str], decimal_comma: bool = False, member: str | None = None) -> Table:
    """The one matrix in a text, Matrix Market or .npy file; of named arrays, ``member`` or the only one."""
    with errors_naming(path), np.errstate(all="ignore"):
        table = _table(Path(path), Budget(), decimal_comma, member)
        if 0 in table.values.shape:
            raise InputError("there are no numbers in it")
        if table.values.ndim > 2:
            raise InputError(f"the array has {table.values.ndim} dimensions")
        return table if table.values.ndim == 2 else replace(table, values=table.values.reshape(-1, 1))


def read_matrices(path: str | os.PathLike[str], decimal_comma: bool = False) -> dict[str, Table]:
    """Every number, vector and matrix in a file, by its name there. That of a file with no names is ""."""
    with errors_naming(path), np.errstate(all="ignore"):
        content, reasons = _contents(Path(path), Budget(), decimal_comma, ""), []
        if isinstance(content, Table):
            tables = {"": content}
        else:
            tables = {name: Table(array, *content.labels.get(name, ())) for name, array in content.arrays.items()}
            reasons = [text for text in content.texts.values() if isinstance(text, InputError)]
        tables = {name: each for name, each in tables.items() if each.values.ndim <= 2 and 0 not in each.values.shape}
        if not tables:
            raise reasons[0] if reasons else InputError("there is no vector or matrix in it")
        return tables


def read_contents(path: Path) -> Table | NamedArrays:
    """A file's one table, or its arrays with their names. That of an .npy file is ""."""
    return _contents(path, Budget(), False, "")


def _by_signature(data: bytes, budget: Budget) -> NamedArrays | Project | None:
    """The content, if the first bytes tell its format: that is any binary one, and Octave's text."""
    if HDF5_MAGIC in (data[:8], data[512:520]):
        return collect(read_hdf5(data))
    if is_mat(data):
        return collect(read_mat(data, budget))
    if is_mat4(data):
        return collect(read_mat4(data))
    if data.startswith(OCTAVE_BINARY_MAGIC):
        raise InputError("Octave's own binary format is not read; save with -v7, or with no option")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or encrypted Excel file; save it as a plain .xlsx")
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        return _archive(unzip(data, budget), budget)
    if _is_octave(data):
        return collect(read_octave(decode(data), budget))
    return None


def _archive(members: dict[str, bytes], budget: Budget) -> NamedArrays | Project:
    if MANIFEST in members:
        return read_project(members)
    if WORKBOOK in members:
        return from_tables(read_workbook(members, budget), open_ended=True)
    if not any(name.endswith(".npy") for name in members):
        raise InputError("this archive is not a project, an .npz or an .xlsx; unpack it, and open what is in it")
    return collect(read_npz(members))


def _is_octave(data: bytes) -> bool:
    try:
        return is_octave_text(decode(data[:_OCTAVE_HEAD]))
    except InputError:  # it is not text
        return False


def _text(text: str, suffix: str, relax: bool, folder: Path) -> Problem | NamedArrays:
    if not text or text.isspace():
        raise InputError("the file is empty")
    match text_format(text, suffix):
        case "json":
            return collect(read_json(text))
        case "mps":
            return read_mps(text, relax)
        case "lp":
            return read_lp(text, relax)
        case "lindo":
            return read_lindo(text, relax)
        case "lp_solve":
            return _lp_solve_or_formula(text, relax)
        case "cbf":
            return read_cbf(text, relax)
        case "sdpa":
            return read_sdpa(text, relax)
        case "keywords":
            return read_keywords(text)
        case "matrix":
            raise InputError(_ONE_MATRIX)
    return Formula(text, folder=folder.absolute())


def _lp_solve_or_formula(text: str, relax: bool) -> Problem:
    """A formula may look like lp_solve's dialect, as min: x^2; x >= 1; does."""
    try:
        return read_lp_solve(text, relax)
    except InputError as error:
        if error.code or isinstance(error, LimitExceeded) or _ONLY_LP_SOLVE.search(text):
            raise
    return Formula(text)


def _contents(path: Path, budget: Budget, decimal_comma: bool, name: str) -> Table | NamedArrays:
    """``name`` is what to call the array of an .npy file."""
    data = read_bytes(path, budget)
    if data.startswith(NPY_MAGIC):
        return collect({name: read_npy(name, data)})
    content = _by_signature(data, budget)
    if isinstance(content, Project):
        raise InputError("this is a project, not a matrix")
    if content is not None:
        return content
    text = decode(data)
    if is_matrix_market(text) or without_gz(path).suffix.lower() == ".mtx":
        return Table(read_matrix_market(text))
    if text.lstrip().startswith("{"):
        return collect(read_json(text))
    if not text.strip():
        return Table(np.zeros((0, 0)), notes=("The file is empty, and is left out.",))
    return parse_table(text, decimal_comma)


def _table(path: Path, budget: Budget, decimal_comma: bool, member: str | None = None) -> Table:
    name = member or readable(without_gz(path).stem.strip())
    content = _contents(path, budget, decimal_comma, name)
    if isinstance(content, Table):
        if member:
            raise InputError(f"the file holds one matrix and no names, so leave out {member}")
        return content
    reasons = {key: value for key, value in content.texts.items() if isinstance(value, InputError)}
    names = [*content.arrays, *reasons]
    if member and member not in names:
        raise InputError(f"there is no array {member}; the file holds {', '.join(names) or 'none'}")
    if name not in names and len(names) != 1:
        raise InputError(f"expected one array, or one named {name}, but the file holds {', '.join(names) or 'none'}")
    name = name if name in names else names[0]
    if name in reasons:
        raise reasons[name]
    return Table(content.arrays[name], *content.labels.get(name, ()))

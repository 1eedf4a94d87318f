"""Writing a problem in the format that the file's name asks for."""

import gzip
from contextlib import suppress
from pathlib import Path
from typing import Any

from solvers.errors import InputError
from solvers.formats.arrays.json_file import json_bytes
from solvers.formats.arrays.matlab_v5 import write_mat
from solvers.formats.arrays.numpy_file import write_npz
from solvers.formats.arrays.problem_arrays import named_values
from solvers.formats.common.atomic_write import PathLike, atomic, check_suffix, check_writable, write_bytes
from solvers.formats.common.decompression import errors_naming
from solvers.formats.common.text import readable
from solvers.formats.projects.project_file import Project, save_project
from solvers.formats.solver_formats.cbf_writer import cbf_lines
from solvers.formats.solver_formats.mps_writer import mps_lines
from solvers.formula import Formula
from solvers.formula.convert import text_with_data, to_matrices, to_text
from solvers.numerics.arrays import nonzeros
from solvers.problems import checks
from solvers.problems.base import Problem
from solvers.problems.cone import ConeKind, ConeProgram, StackedCones
from solvers.problems.quadratic import QuadraticProgram
from solvers.problems.regression import NormRegression

FORMATS = {
    ".txt": "Formula text",
    ".json": "JSON",
    ".npz": "NumPy arrays",
    ".mat": "MATLAB",
    ".mps": "MPS",
    ".qps": "QPS",
    ".cbf": "Conic Benchmark Format",
    ".cvxs": "Convexscope project",
}
_GZIPPED = tuple(f"{suffix}.gz" for suffix in (".txt", ".json", ".mps", ".qps", ".cbf"))
_MATRIX_KINDS = (QuadraticProgram, ConeProgram, NormRegression)


def check_target(path: PathLike) -> str:
    """The suffix that gives the format, if the problem may be written there."""
    packed = str(path).lower().endswith(_GZIPPED)
    suffix = check_suffix(Path(path).stem if packed else path, tuple(FORMATS))
    check_writable(path)
    return suffix


def save(problem: Problem, path: PathLike) -> tuple[str, ...]:
    """Write the problem, or refuse if the format can't hold it. Returns notes on what the file adds or leaves out."""
    suffix, notes = check_target(path), list[str]()
    with errors_naming(path):
        if suffix == ".cvxs":
            save_project(Project(problem), path)
        elif suffix in (".npz", ".mat"):
            write = write_npz if suffix == ".npz" else write_mat
            with atomic(path) as file:
                write(named_values(_as_matrices(problem, notes)), file)
        else:
            data = _text(problem, suffix, notes, Path(path))
            write_bytes(path, gzip.compress(data, 6, mtime=0) if str(path).lower().endswith(".gz") else data)
    return tuple(notes)


def _text(problem: Problem, suffix: str, notes: list[str], path: Path) -> bytes:
    if suffix == ".json":
        return json_bytes(named_values(_as_matrices(problem, notes)))
    lost = []
    if problem.settings:
        lost.append("the settings")
    if suffix != ".txt" and problem.x0 is not None:
        lost.append("the start")
    if lost:
        notes.append(f"{FORMATS[suffix]} has no place for {' or '.join(lost)}.")
    if suffix == ".txt":
        text = _formula_text(problem, path, notes) if isinstance(problem, Formula) else to_text(problem)
        return (text.rstrip("\n") + "\n").encode()
    stated = _as_matrices(problem, notes)
    conic = stated if isinstance(stated, QuadraticProgram | ConeProgram) else _lowered(stated, notes)
    if suffix == ".cbf":
        if isinstance(conic, QuadraticProgram) and nonzeros(conic.P):
            raise InputError("CBF can't hold a quadratic objective; use .qps, .json, .npz or .mat")
        return readable("\n".join([*cbf_lines(conic), ""])).encode()
    if isinstance(conic, ConeProgram) and len(conic.cones):
        kind = ConeKind(conic.cones.kinds.max())
        raise InputError(f"MPS can't hold {kind.words} cones; use .cbf, .json, .npz or .mat")
    return readable("\n".join([*mps_lines(conic), ""])).encode()


def _formula_text(formula: Formula, path: Path, notes: list[str]) -> str:
    """With its data written into it, or if that is too long, into a file beside it."""
    with suppress(InputError):  # the data is too long
        return text_with_data(formula)
    beside, arrays = path.with_name(f"{path.name.partition('.')[0]}.data.npz"), dict[str, Any]()

    def load(name: str, value: Any) -> str:
        member = name
        if name in formula.files and not name.isalnum():  # a path, which need not suit an archive
            member = f"file{list(formula.files).index(name) + 1}_"
        arrays[member] = value
        return f'load("{beside.name}", "{member}")'

    text = text_with_data(formula, load)
    with atomic(beside) as file:
        write_npz(arrays, file)
    notes.append(f"The data is too long for the text, which loads it from {beside.name}.")
    return text


def _as_matrices(problem: Problem, notes: list[str]) -> Problem:
    if isinstance(problem, _MATRIX_KINDS):
        return problem
    assert isinstance(problem, Formula)
    if not problem.program.conic:
        raise InputError("arrays can't hold a formula with general smooth functions; use .txt or .cvxs")
    try:
        stated = to_matrices(problem)
    except InputError:  # it is of none of the kinds that matrices state directly
        return _lowered(problem, notes)
    _note_added(stated.n - problem.n, notes)
    return stated


def _note_added(count: int, notes: list[str]) -> None:
    if count:
        notes.append(
            f"The file has {checks.count(count, 'added variable')} after the problem's own, to bound its terms."
        )


def _lowered(problem: Problem, notes: list[str]) -> QuadraticProgram | ConeProgram:
    """The Program as a problem of its own, with the same optimum."""
    program, sign = problem.program, problem.sign
    f, linear = program.quadratic, program.cone.orthant
    _note_added(program.n - problem.n, notes)
    shared: dict[str, Any] = {
        "r": sign * f.r,
        "G": program.G[:linear],
        "h": program.h[:linear],
        "A": program.A,
        "b": program.b,
        "maximize": sign < 0,
        "name": problem.name,
        "variable_names": [*problem.variables, *checks.numbered("added", program.n - problem.n)],
    }
    if linear == program.m:
        return QuadraticProgram(sign * f.P, sign * f.q, **shared)
    if not f.linear:
        raise InputError("these formats can't hold a quadratic objective together with cones; use .txt or .cvxs")
    return ConeProgram(sign * f.q, StackedCones.of(program), **shared)

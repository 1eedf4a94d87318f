"""The files that a formula's load(…) names."""

from functools import lru_cache
from pathlib import Path
from typing import Any

from solvers.errors import InputError
from solvers.formats.load_problem import read_matrix
from solvers.formula.semantics.data import checked


def read_array(path: Path, member: str | None) -> Any:
    """A file is read once while it stays the same, so a formula can be checked at every keystroke."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        raise InputError(f"there is no file {path}") from None
    found = _read(path.resolve(), member, status.st_mtime_ns, status.st_size)
    if isinstance(found, str):
        raise InputError(found)
    return found


@lru_cache(maxsize=4)
def _read(path: Path, member: str | None, changed: int, size: int) -> Any:
    """The array, or why there is none."""
    try:
        return checked(member or path.stem, read_matrix(path, member=member).values)
    except InputError as error:
        error.source = path.name
        return str(error)

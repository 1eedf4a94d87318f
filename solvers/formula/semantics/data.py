"""A formula's named data: checking what is given, and holding what was loaded."""

import math
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, ClassVar, NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from solvers.errors import InputError
from solvers.formula import limits
from solvers.formula.calculus.weights import stored
from solvers.formula.faults import Fault
from solvers.formula.parsing.spelling import key
from solvers.formula.parsing.tokens import is_name
from solvers.numerics.arrays import dense
from solvers.numerics.deferred import is_sparse
from solvers.problems import checks

# Arrays that were checked, for as long as some formula holds them. The next keystroke needs them again.
_CHECKED: WeakValueDictionary[int, Any] = WeakValueDictionary()


class Datum(NamedTuple):
    """``origin`` is "typed", "computed", "generated", "loaded" or "given". ``source`` is a loaded file's name."""

    name: str
    value: Any
    origin: str
    source: str = ""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(int, np.shape(self.value)))


def checked(name: str, value: Any) -> Any:
    """A float, or a private vector or matrix. One row or one column is a vector."""
    if _CHECKED.get(id(value)) is value and value is not None:
        return value
    try:
        if isinstance(value, np.ndarray) or is_sparse(value):
            limits.check_dimension(max(value.shape, default=0), f"rows or columns of {name}")
            limits.check_entries(value.size)
    except Fault as fault:
        raise InputError(fault.cause, array=name) from None
    array = checks.matrix(name, value)
    if 0 in array.shape:
        raise InputError(f"{name} is empty", array=name)
    if not is_within_limits(array):
        raise InputError(f"in {name}, {limits.TOO_LARGE}", array=name)
    if 1 in array.shape:
        array = dense(array).ravel()
        if array.size == 1:
            return float(array[0])
        array.flags.writeable = False
    _CHECKED[id(array)] = array
    return array


def is_within_limits(numbers: Any) -> bool:
    if isinstance(numbers, float):
        return abs(numbers) <= limits.LARGEST
    values = stored(numbers)
    return not values.size or bool(values.min() >= -limits.LARGEST and values.max() <= limits.LARGEST)


def checked_data(data: Any) -> dict[str, Any]:
    if isinstance(data, dict) and not data:
        return {}
    if not isinstance(data, Mapping):
        raise InputError(f'data maps names to arrays, as in {{"A": A}}; this is a {type(data).__name__}')
    for name in data:
        if not isinstance(name, str) or not is_name(name):
            raise InputError(f"{str(name)[: limits.LONGEST_NAME]!r} can't be a name in a formula")
    if len({key(name) for name in data}) < len(data):
        raise InputError("two of the data's names are spellings of one, as x1 and x_1 are")
    return {name: checked(name, value) for name, value in data.items()}


def file_key(path: str, member: str | None = None) -> str:
    """What the array of load(path, member) is held under."""
    return path if member is None else f"{path}::{member}"


class Files:
    """What load(…) gives. ``held`` are arrays that were read before, and ``used`` those that this formula asked for.

    With no ``folder``, no file is read. The formats build on the problems, so they put their reader in ``read``.
    """

    read: ClassVar[Callable[[Path, str | None], Any] | None] = None

    def __init__(self, held: Mapping[str, Any], folder: str | os.PathLike[str] | None) -> None:
        self._held, self._folder = held, folder
        self.used: dict[str, Any] = {}

    def load(self, path: str, member: str | None) -> Any:
        name = file_key(path, member)
        if name not in self.used:
            try:
                self.used[name] = checked(
                    Path(path).name, self._held[name] if name in self._held else self._read(path, member)
                )
            except InputError as error:
                raise Fault(str(error)) from None
        return self.used[name]

    def _read(self, path: str, member: str | None) -> Any:
        if self._folder is None or Files.read is None:
            raise InputError(f"the project does not hold {path}; edit the formula to read it")
        return Files.read(Path(self._folder, path), member)


def entries_in(value: Any) -> int:
    return int(value.nnz) if is_sparse(value) else math.prod(np.shape(value))

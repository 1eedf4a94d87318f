"""Turning what the user gave into checked, private arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.numerics.arrays import Array, Matrix, Vector, entries
from solvers.numerics.deferred import is_sparse, sparse

NO_BOUND = 0.999999e20  # from 1e20 a bound is no bound; files also hold 1e20 less a constant that was moved across


def count(number: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{number:,} {noun if number == 1 else plural}"


def shortened(label: str, longest: int) -> str:
    return label if len(label) <= longest else f"{label[: longest - 1]}…"


def _numbers(name: str, value: Any) -> Array:
    try:
        if np.iscomplexobj(value):
            raise InputError(f"{name} has complex entries", array=name)
        return np.array(value.toarray() if is_sparse(value) else value, dtype=float, order="C")
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold numbers, in rows of equal length", array=name) from None


def _refuse_entry(name: str, index: tuple[int, ...], value: float) -> InputError:
    place = ", ".join(str(i + 1) for i in index)
    what = "empty or not a number" if np.isnan(value) else "infinite"
    return InputError(f"{name}[{place}] is {what}", array=name, index=index)


def scalar(name: str, value: Any) -> float:
    array = _numbers(name, value)
    if array.size != 1 or not np.isfinite(array).all():
        raise InputError(f"{name} must be one finite number", array=name)
    return float(array.item())


def vector(name: str, value: Any, unbounded: float | None = None) -> Vector:
    """A row or column as a vector. In a bound, NaN and huge entries of its sign become ``unbounded``: ∞ or −∞."""
    if not is_sparse(value):  # a sparse one is made dense only once its shape has passed
        value = _numbers(name, value)
    if sum(size > 1 for size in value.shape) > 1 and 0 not in value.shape:
        raise InputError(f"{name} must be a vector, but it is {' × '.join(map(str, value.shape))}", array=name)
    v = _numbers(name, value).ravel()
    bad = ~np.isfinite(v)
    if unbounded is not None:
        absent = np.isnan(v) | (v * np.sign(unbounded) >= NO_BOUND)
        v[absent] = unbounded
        bad &= ~absent
    if bad.any():
        first = int(bad.argmax())
        raise _refuse_entry(name, (first,), v[first])
    v.flags.writeable = False
    return v


def matrix(name: str, value: Any) -> Matrix:
    """A dense or CSR matrix; a flat list is one row."""
    if is_sparse(value) and value.ndim == 2 and not np.iscomplexobj(value):
        M = sparse.csr_array(value, dtype=float, copy=True)
        M.sum_duplicates()
        M.eliminate_zeros()
        stored = M.data
    else:
        M = stored = np.atleast_2d(_numbers(name, value))
        if M.ndim > 2:
            raise InputError(f"{name} must be a matrix, but it has {M.ndim} dimensions", array=name)
        M.flags.writeable = False
    if not np.isfinite(stored).all():
        rows, columns, values = entries(M)
        first = int((~np.isfinite(values)).argmax())
        raise _refuse_entry(name, (int(rows[first]), int(columns[first])), values[first])
    return M


def size_of(name: str, array: Matrix) -> str:
    if array.ndim == 1:
        return f"{name} has {count(len(array), 'entry')}"
    return f"{name} is {array.shape[0]} × {array.shape[1]}"


def mismatch(name: str, array: Matrix, other_name: str, other: Matrix, rule: str) -> InputError:
    return InputError(f"{size_of(name, array)}, but {size_of(other_name, other)}: {rule}", array=name)


def names(field: str, given: Sequence[str] | None, size: int) -> tuple[str, ...] | None:
    if given is None:
        return None
    if len(given) != size:
        raise InputError(f"{field} has {count(len(given), 'name')}, but {size:,} are needed", array=field)
    return tuple(map(str, given))


def numbered(prefix: str, size: int) -> list[str]:
    return [f"{prefix}{i}" for i in range(1, size + 1)]

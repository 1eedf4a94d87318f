"""Named arrays in JSON."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.formats.arrays.naming_conventions import NAME_LISTS, ROLE_NAMES
from solvers.formats.arrays.sparse_storage import SPARSE_PARTS, sparse_parts
from solvers.formats.common.cell_numbers import parse_number
from solvers.formats.common.json_syntax import parse_json
from solvers.formats.common.limits import LimitExceeded, check_nesting, check_shape
from solvers.formats.common.text import quoted
from solvers.numerics.arrays import Array, Matrix
from solvers.numerics.deferred import is_sparse, sparse

_TEXTS = ("name", "settings", *NAME_LISTS, "sense", "modelsense")


def read_json(text: str) -> dict[str, Any]:
    document = parse_json(text, arrays=True)
    if not isinstance(document, dict):
        raise InputError('a problem in JSON is an object of named arrays, such as {"P": [[1]], "q": [2]}')
    return _values(document, "")


def _values(document: dict[str, Any], prefix: str) -> dict[str, Any]:
    check_nesting(prefix.count("."))
    values = {}
    for key, value in document.items():
        name = prefix + key.strip()
        if key.strip().lower() in _TEXTS:
            values[name.lower()] = value
        elif isinstance(value, dict) and not {"data", "shape"} & {part.lower() for part in value}:
            values |= _values(value, name + ".")
            if _is_matrix(key):
                values[name] = _not_sparse(name)
        elif value is not None:
            values[name] = _entry(name, key, value)
    return values


def _entry(name: str, key: str, value: Any) -> Any:
    """An array; or else text under a key that is no role; or else the reason why it is neither."""
    try:
        return _sparse(name, value) if isinstance(value, dict) else _dense(name, value)
    except LimitExceeded:
        raise
    except InputError as error:
        return value if _is_text(value) and key.strip().lower() not in ROLE_NAMES else error


def _is_matrix(key: str) -> bool:
    """An object called "bounds" may group lb and ub."""
    return key.lower() in ROLE_NAMES - {"bounds"}


def _is_text(value: Any) -> bool:
    return isinstance(value, str) or (isinstance(value, list) and all(isinstance(item, str) for item in value))


def _not_sparse(name: str) -> InputError:
    return InputError(f"{name} must be a list of rows, or a sparse matrix with {', '.join(SPARSE_PARTS)}", array=name)


def _dense(name: str, value: Any) -> Array:
    depth, inner = 0, value
    while isinstance(inner, list | np.ndarray) and len(inner):
        depth, inner = depth + 1, inner[0]
    check_nesting(depth)
    try:
        array = np.array(value)
    except ValueError:
        raise InputError(f"{name} must hold numbers, in rows of equal length", array=name) from None
    if array.dtype.kind in "biuf":
        return array
    cells = np.array(value, dtype=object)
    return np.array([_cell(name, cell) for cell in cells.ravel()]).reshape(cells.shape)


def _cell(name: str, cell: Any) -> float:
    if cell is None:
        return math.nan
    try:
        return parse_number(cell) if isinstance(cell, str) else float(cell)
    except InputError as error:
        raise InputError(f"{name}: {error.cause}", array=name) from None
    except (TypeError, OverflowError):
        raise InputError(f"{name} holds {quoted(str(cell))}, which is not a usable number", array=name) from None


def _sparse(name: str, given: dict[str, Any]) -> Matrix:
    given = {key.lower(): value for key, value in given.items()}
    if not given.keys() >= set(SPARSE_PARTS):
        raise _not_sparse(name)
    shape, rows, columns, data = (_dense(name, given[key]) for key in SPARSE_PARTS)
    if shape.shape != (2,) or not all(np.isfinite(v).all() and (v == v // 1).all() for v in (shape, rows, columns)):
        raise InputError(
            f"the shape of {name} must be two whole numbers, and its row and col whole numbers", array=name
        )
    size = tuple(map(int, shape))
    check_shape(name, size, data.size)
    try:
        return sparse.csr_array((data.astype(float), (rows.astype(int), columns.astype(int))), shape=size)
    except (ValueError, TypeError):
        raise InputError(f"the row, col and data of {name} do not fit each other or its shape", array=name) from None


def plain(value: Any, spell_infinity: bool = False) -> Any:
    """The value in types that strict JSON has. What is not finite is null, or "inf" and "-inf" if asked for."""
    if is_sparse(value):
        value = sparse_parts(value)
    if isinstance(value, np.ndarray | np.generic):
        if np.isfinite(value).all():
            return value.tolist()
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item, spell_infinity) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, spell_infinity) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value) if spell_infinity and math.isinf(value) else None
    return value


def json_bytes(values: Mapping[str, Any]) -> bytes:
    """An entry a line."""
    body = (f"  {json.dumps(key)}: {json.dumps(plain(value, True), allow_nan=False)}" for key, value in values.items())
    return ("{\n" + ",\n".join(body) + "\n}\n").encode()

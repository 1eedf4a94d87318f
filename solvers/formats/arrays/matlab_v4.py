"""MATLAB's format 4, which ``save -v4`` writes: for each matrix, five integers, its name, and its columns."""

import struct
from typing import Any, NamedTuple

import numpy as np

from solvers.formats.arrays.matlab_values import characters, text_of_rows, unreadable
from solvers.formats.arrays.sparse_storage import from_entries
from solvers.formats.common.decompression import refusing_damage
from solvers.formats.common.limits import check_shape
from solvers.formats.common.progress import report
from solvers.numerics.arrays import Array

_NUMBER_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_TEXT, _SPARSE = 1, 2
_HEADER_BYTES = 20


class _Header(NamedTuple):
    name: str
    kind: int
    dtype: np.dtype[Any]
    shape: tuple[int, int]
    imaginary: bool
    end: int


def _header(data: bytes, at: int) -> _Header | None:
    """The first integer's decimal digits give the byte order, 0, the type of number and the kind of matrix."""
    if len(data) < at + _HEADER_BYTES:
        return None
    for thousands, order in enumerate("<>"):
        code, rows, columns, imaginary, length = struct.unpack_from(order + "5I", data, at)
        number_type, kind = divmod(code - 1000 * thousands, 10)
        end = at + _HEADER_BYTES + length
        if 0 <= number_type < len(_NUMBER_TYPES) and kind <= _SPARSE and imaginary <= 1 and 1 < length <= 256:
            name, ended, _ = data[at + _HEADER_BYTES : end].partition(b"\0")
            if name and ended:
                dtype = np.dtype(order + _NUMBER_TYPES[number_type])
                return _Header(name.decode("latin-1"), kind, dtype, (rows, columns), bool(imaginary), end)
    return None


def is_mat4(data: bytes) -> bool:
    """The format has no signature, but no text begins with a valid header."""
    return _header(data, 0) is not None


def read_mat4(data: bytes) -> dict[str, Any]:
    values, at = dict[str, Any](), 0
    with refusing_damage("MATLAB 4 file"):
        while at < len(data):
            report(at / len(data))
            if (header := _header(data, at)) is None:
                raise ValueError("a variable has no valid header")
            name, count = header.name, header.shape[0] * header.shape[1]
            if header.kind != _SPARSE:
                check_shape(name, header.shape)
            stored = 2 * count if header.imaginary else count
            at = header.end + stored * header.dtype.itemsize
            if at > len(data):
                raise EOFError(f"{name} ends early")
            array = np.frombuffer(data, header.dtype, count, header.end).reshape(header.shape, order="F")
            values |= unreadable(name, "complex") if header.imaginary else _variable(name, header.kind, array)
    return values


def _variable(name: str, kind: int, array: Array) -> dict[str, Any]:
    if kind == _TEXT:
        return {name: text_of_rows([_text(row) for row in array]) if array.size else ""}
    if kind != _SPARSE:
        return {name: array}
    if array.shape[1] != 3:  # a fourth column holds imaginary parts
        return unreadable(name, "complex")
    rows, columns, values = array.astype(float).T  # an entry a row; the last row has the matrix's size
    shape = int(rows[-1]), int(columns[-1])
    check_shape(name, shape, len(values) - 1)
    return {name: from_entries(name, shape, rows[:-1] - 1, columns[:-1] - 1, values[:-1])}


def _text(codes: Array) -> str:
    """Octave stores the bytes of UTF-8, with a sign, and MATLAB the characters' own codes."""
    try:
        return bytes(int(code) + 256 if code < 0 else int(code) for code in codes.tolist()).decode()
    except ValueError:
        return characters(codes)

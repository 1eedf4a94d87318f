"""MATLAB's format 5, which ``save -v6`` and ``-v7`` write.

It is read here because SciPy's compiled reader can crash on a damaged file, and unpacks without a limit.
"""

import json
import math
import struct
from collections.abc import Iterator, Mapping
from typing import IO, Any

import numpy as np

from solvers.formats.arrays.matlab_values import characters, text_of_rows, unreadable
from solvers.formats.arrays.sparse_storage import from_columns
from solvers.formats.common.decompression import inflate, refusing_damage
from solvers.formats.common.limits import Budget, check_nesting, check_shape
from solvers.formats.common.progress import report
from solvers.formats.common.text import readable
from solvers.numerics.arrays import Array, Matrix

_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_TYPES |= {16: "u1", 17: "u2", 18: "u4"}
_BYTE, _MATRIX, _COMPRESSED, _UTF8 = 2, 14, 15, 16
_CELL, _STRUCT, _CHAR, _SPARSE, _NUMERIC = 1, 2, 4, 5, range(6, 16)
_COMPLEX, _LOGICAL = 0x800, 0x200

_Element = tuple[int, memoryview]  # its type, and its bytes


def is_mat(data: bytes) -> bool:
    """The header ends with the version and the letters MI, both in the file's byte order."""
    return data[124:128] in (b"\0\1IM", b"\1\0MI")


def read_mat(data: bytes, budget: Budget) -> dict[str, Any]:
    with refusing_damage("MATLAB file"):
        reader, values = _Reader("<" if data[126:128] == b"IM" else ">"), dict[str, Any]()
        for kind, body in reader.elements(memoryview(data)[128:]):
            report(0.5)
            if kind == _COMPRESSED:
                kind, body = next(reader.elements(memoryview(inflate(body, budget))))
            if kind != _MATRIX:
                raise ValueError(f"a part of type {kind} stands where a variable should")
            values |= reader.variable(body, None, 0)
        values.pop("", None)  # MATLAB's own store for objects
        return values


class _Reader:
    def __init__(self, order: str) -> None:
        self._order = order

    def elements(self, data: memoryview) -> Iterator[_Element]:
        at = 0
        while at < len(data):
            kind, size = struct.unpack_from(self._order + "II", data, at)
            if kind >> 16:  # up to four bytes share a word with their type
                yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
                at += 8
                continue
            if at + 8 + size > len(data):
                raise EOFError("a variable ends early")
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _numbers(self, element: _Element) -> Array:
        return np.frombuffer(element[1], self._order + _TYPES[element[0]])

    def variable(self, body: memoryview, name: str | None, depth: int) -> dict[str, Any]:
        """The value under its name; for a struct, its fields under theirs."""
        check_nesting(depth)
        if not len(body):
            return {name or "": np.zeros((0, 0))}
        parts = self.elements(body)
        flags = int(self._numbers(next(parts))[0])
        kind, second = flags & 0xFF, next(parts)
        if kind > _NUMERIC[-1]:  # an object, which has no dimensions
            return unreadable(name or bytes(second[1]).decode("latin-1"), "a MATLAB object")
        shape, own_name = tuple(self._numbers(second).tolist()), bytes(next(parts)[1]).decode("latin-1")
        name = own_name if name is None else name
        if flags & _COMPLEX:
            return unreadable(name, "complex")
        if kind == _SPARSE:
            return {name: self._sparse(parts, name, shape, logical=bool(flags & _LOGICAL))}
        if not name:
            return {}
        check_shape(name, shape)
        if kind in _NUMERIC:
            return {name: self._numbers(next(parts)).reshape(shape, order="F")}
        if kind == _CHAR:
            return {name: self._text(next(parts), height=max(shape[0], 1))}
        if kind == _CELL:
            cells = [self.variable(part, name, depth + 1).get(name) for _, part in parts]
            return {name: cells} if all(isinstance(cell, str) for cell in cells) else unreadable(name, "a cell array")
        if kind != _STRUCT or math.prod(shape) != 1:
            return unreadable(name, "an object or an array of structs")
        return self._fields(parts, name, depth)

    def _sparse(self, parts: Iterator[_Element], name: str, shape: tuple[int, ...], logical: bool) -> Matrix:
        rows, starts, (kind, data) = self._numbers(next(parts)), self._numbers(next(parts)), next(parts)
        check_shape(name, shape, int(starts[-1]))
        if logical and len(data) == len(rows):  # a byte an entry, whatever type it claims
            kind = _BYTE
        return from_columns(self._numbers((kind, data)), rows, starts, shape)

    def _text(self, element: _Element, height: int) -> str | list[str]:
        text = str(element[1], "utf-8", "replace") if element[0] == _UTF8 else characters(self._numbers(element))
        return text_of_rows([text[row::height] for row in range(height)])

    def _fields(self, parts: Iterator[_Element], name: str, depth: int) -> dict[str, Any]:
        width, fields, values = int(self._numbers(next(parts))[0]), bytes(next(parts)[1]), dict[str, Any]()
        for at in range(0, len(fields), width or 1):
            field = fields[at : at + width].partition(b"\0")[0].decode("latin-1")
            values |= self.variable(next(parts)[1], f"{name}.{field}", depth + 1)
        return values


def write_mat(values: Mapping[str, Any], file: IO[bytes]) -> None:
    """Vectors become columns, lists of names cell arrays, and mappings JSON text."""
    from scipy.io import savemat

    def converted(value: Any) -> Any:
        if isinstance(value, list):
            return np.array([converted(item) for item in value], dtype=object)
        if isinstance(value, str):
            return readable(value)
        if isinstance(value, Mapping):
            return json.dumps(value)
        return float(value) if isinstance(value, int) else value

    converted_values = {name: converted(value) for name, value in values.items()}
    savemat(file, converted_values, do_compression=True, oned_as="column", long_field_names=True)

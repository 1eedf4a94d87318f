"""Octave's text format, which its ``save`` writes by default, whatever the file is called.

A variable is the lines "# name: A" and "# type: matrix", then its sizes in lines of the same form, then its numbers.
"""

import math
import re
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.formats.arrays.matlab_values import text_of_rows, unreadable
from solvers.formats.arrays.sparse_storage import from_entries
from solvers.formats.common.early_counts import count_nonzeros
from solvers.formats.common.limits import Budget, check_nesting, check_shape
from solvers.formats.common.progress import report
from solvers.formats.common.text import line_at, number, quoted, whole_number
from solvers.numerics.arrays import Array, Matrix, Vector

OCTAVE_BINARY_MAGIC = b"Octave-1-"
_HEADER = re.compile(r"(?m)^[ \t]*[#%] *name:.*\s+[#%] *type:")
_KEYWORD = re.compile(r"\s*[#%] *(\w+): *(.*)")
_COMMENTS = re.compile(r"(\s*+[#%](?! *name:).*)*+\s*")
_NEXT_COMMENT = re.compile(r"[#%]|\Z")
_NEXT_PART = re.compile(r"(?m)^[ \t]*[#%] *(name|length):|\Z")
_BLANK = re.compile(r"\s*")
_SPACE = re.compile(r"\s|\Z")
_NUMBER_TYPE = re.compile(r"^(global )?(float |u?int\d+ |null_|double_)?")
_SLICE = 2**18  # characters that are turned into numbers at a time


def is_octave_text(text: str) -> bool:
    header = _HEADER.search(text, 0, 2000)
    return bool(header and all(line.lstrip()[:1] in "#%" for line in text[: header.start()].split("\n")))


def read_octave(text: str, budget: Budget) -> dict[str, Any]:
    if "sparse" not in text:  # whose indices are no entries
        count_nonzeros(text)
    reader, values = _Reader(text, budget), dict[str, Any]()
    while reader.skip_comments():
        values |= reader.variable(None, 0)
    return values


class _Reader:
    def __init__(self, text: str, budget: Budget) -> None:
        self._text, self._budget, self._at = text, budget, 0

    def skip_comments(self) -> bool:
        """Returns whether anything follows them."""
        self._at = self._end_of(_COMMENTS)
        return self._at < len(self._text)

    def variable(self, name: str | None, depth: int, prefix: str = "") -> dict[str, Any]:
        """The value under its own name, or under ``name``; for a struct, its fields under theirs."""
        check_nesting(depth)
        report(self._at / len(self._text))
        self.skip_comments()
        own_name = self._required("name")
        name = name or prefix + own_name
        kind = _NUMBER_TYPE.sub("", self._required("type"))
        if kind in ("scalar struct", "struct"):
            return self._struct(name, kind, depth)
        if kind == "cell":
            cells = [cell.get(name) for cell in self._cells(name, depth)]
            return {name: cells} if all(isinstance(cell, str) for cell in cells) else unreadable(name, "a cell array")
        if kind in ("string", "sq_string"):
            return self._string(name)
        try:
            array = self._array(name, kind)
        except InputError as error:
            error.line = error.line or self._line()
            raise
        return self._other(name, kind, depth) if array is None else {name: array}

    def _array(self, name: str, kind: str) -> Matrix | None:
        match kind:
            case "scalar" | "bool":
                return self._numbers(name, 1).reshape(1, 1)
            case "matrix" | "bool matrix":
                shape, by_columns = self._shape(name)
                return self._numbers(name, math.prod(shape)).reshape(shape, order="F" if by_columns else "C")
            case "diagonal matrix":
                shape = self._size("rows"), self._size("columns")
                check_shape(name, shape, min(shape))
                places = np.arange(min(shape))
                return from_entries(name, shape, places, places, self._numbers(name, min(shape)))
            case "permutation matrix":
                size, by_columns = self._size("size"), self._required("orient") == "c"
                check_shape(name, (size, size), size)
                P = from_entries(name, (size, size), self._numbers(name, size) - 1, np.arange(size), np.ones(size))
                return P if by_columns else P.T.tocsr()
            case "sparse matrix" | "sparse bool matrix":
                count, shape = self._size("nnz"), (self._size("rows"), self._size("columns"))
                check_shape(name, shape, count)
                rows, columns, values = self._numbers(name, 3 * count).reshape(count, 3).T
                return from_entries(name, shape, rows - 1, columns - 1, values)
            case "range":
                self.skip_comments()
                return self._range(name, *self._numbers(name, 3).tolist())
        return None

    def _range(self, name: str, first: float, limit: float, step: float) -> Array:
        steps = (limit - first) / step if step else math.nan
        if not math.isfinite(steps):
            raise InputError(f"the range {name} has no end")
        count = max(math.floor(steps + 1e-15 * (1 + abs(steps))) + 1, 0)  # 0:0.1:0.3 includes 0.3
        check_shape(name, (count,))
        self._budget.spend(8 * count)
        return np.clip(first + step * np.arange(count), min(first, limit), max(first, limit))[None]

    def _struct(self, name: str, kind: str, depth: int) -> dict[str, Any]:
        """In an array of structs, each field is a cell array with an entry for each struct."""
        single = math.prod(self._dimensions() or ()) == 1
        fields: dict[str, Any] = {}
        for _ in range(self._size("length")):
            if kind == "scalar struct":
                fields |= self.variable(None, depth + 1, f"{name}.")
            else:
                field, _type = self._required("name"), self._required("type")
                for cell in self._cells(f"{name}.{field}", depth):
                    fields |= cell
        return fields if single else unreadable(name, "an array of structs")

    def _cells(self, name: str, depth: int) -> list[dict[str, Any]]:
        return [self.variable(name, depth + 1) for _ in range(math.prod(self._shape(name)[0]))]

    def _string(self, name: str) -> dict[str, Any]:
        if shape := self._dimensions():
            self._characters(math.prod(shape))
            return unreadable(name, "text in several dimensions") if math.prod(shape) else {name: ""}
        rows = [self._characters(self._size("length")) for _ in range(self._size("elements"))]
        return {name: text_of_rows(rows)}

    def _characters(self, size: int) -> str:
        """The next lines, as far as they fit in ``size`` bytes of UTF-8. An editor may have changed the length."""
        lines: list[str] = []
        while self._at < len(self._text):
            end = self._text.find("\n", self._at + 1)
            line = self._text[self._at + 1 : end if end >= 0 else None]
            size -= len(line.encode())
            if lines and size < 0:
                break
            size -= 1  # its line feed
            lines.append(line)
            self._at += len(line) + 1
        return "\n".join(lines)

    def _other(self, name: str, kind: str, depth: int) -> dict[str, Any]:
        """Passes over a value that is not real numbers, and the variables that a function or an object keeps in it."""
        if not self._text[self._at : self._at + 100].strip():
            raise self._error(f"the file ends at {name}, of type {quoted(kind)}, which Octave could not save")
        self._at = self._start_of(_NEXT_PART)
        for _ in range(whole_number(self._optional("length") or "0")):
            self.variable(name, depth + 1)
        return unreadable(name, "complex" if "complex" in kind else f"of type {quoted(kind)}")

    def _shape(self, name: str) -> tuple[tuple[int, ...], bool]:
        """With whether the entries go column by column, as they do after "ndims"."""
        listed = self._dimensions()
        shape = listed or (self._size("rows"), self._size("columns"))
        check_shape(name, shape)
        return shape, listed is not None

    def _dimensions(self) -> tuple[int, ...] | None:
        if (count := self._optional("ndims")) is None:
            return None
        self._at = self._end_of(_BLANK) - 1
        sizes = self._characters(0).split()
        if not (str(len(sizes)) == count and len(sizes) <= 32 and all(map(str.isdecimal, sizes))):
            raise self._error(f"expected {count} sizes")
        return tuple(map(whole_number, sizes))

    def _numbers(self, name: str, count: int) -> Vector:
        """All up to the next comment."""
        first, end, blocks = self._at, self._start_of(_NEXT_COMMENT), [np.zeros(0)]
        while self._at < end:
            report(self._at / len(self._text))
            stop = min(self._start_of(_SPACE, _SLICE), end)
            blocks.append(self._block(self._text[self._at : stop].replace("NA", "nan")))
            self._at = stop
        numbers = np.concatenate(blocks)
        if len(numbers) != count:
            self._at = first
            raise self._error(f"{name} should have {count:,} numbers, but has {len(numbers):,}")
        return numbers

    def _block(self, text: str) -> Vector:
        try:
            return np.array(text.split(), dtype=float)
        except ValueError:  # word by word, to name the place
            words = ((at, word) for at, line in enumerate(text.split("\n"), self._line()) for word in line.split())
            return np.array([math.nan if word.lower() == "nan" else number(word, at) for at, word in words])

    def _optional(self, keyword: str) -> str | None:
        found = _KEYWORD.match(self._text, self._at)
        if not (found and found[1] == keyword):
            return None
        self._at = found.end()
        return found[2].strip()

    def _required(self, keyword: str) -> str:
        if (value := self._optional(keyword)) is None:
            self._at = self._end_of(_BLANK)
            ended = self._at >= len(self._text)
            raise self._error(f"{'the file is incomplete: it ends before' if ended else 'expected'} '# {keyword}:'")
        return value

    def _size(self, keyword: str) -> int:
        word = self._required(keyword)
        return whole_number(word, None if word.isdecimal() else self._line())

    def _start_of(self, pattern: re.Pattern[str], after: int = 0) -> int:
        found = pattern.search(self._text, self._at + after)
        return found.start() if found else len(self._text)

    def _end_of(self, pattern: re.Pattern[str]) -> int:
        found = pattern.match(self._text, self._at)
        return found.end() if found else self._at

    def _line(self) -> int:
        return line_at(self._text, self._at)

    def _error(self, cause: str) -> InputError:
        return InputError(cause, line=self._line())

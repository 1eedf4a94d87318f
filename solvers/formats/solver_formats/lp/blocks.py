"""Reading a long LP file a block at a time, which is several times faster than a token at a time.

Nearly all of a long file is plain terms (+ 2 x) and rows (c1: 2 x - y <= 4) with spaces between their words. Each word
of a block gets a letter for its kind, and one regular expression checks the letters. A block with anything else in it
is left to the parser, which also words the errors.
"""

import re
from itertools import count

import numpy as np

from solvers.formats.common.limits import check_dimension
from solvers.formats.common.word_bytes import BYTE_MASKS, MIXER, eight_byte_windows, padded_bytes, word_edges
from solvers.formats.solver_formats.lp.parser import INFINITY, Parser, Sum
from solvers.numerics.arrays import Array, Indices, Vector

BLOCK = 2**16  # characters
_LONG_SUM = 300  # terms; a shorter sum is not worth a block
HUGE = 1e30  # lp_solve takes such a number for infinite
_NEXT_TERM = re.compile(r"(?<=[\w)\]])\s+[-+]")
_LOWER = {"<": False, "<=": False, ">": True, ">=": True, "=": True}  # whether a relation gives a lower side
_UPPER = {"<": True, "<=": True, ">": False, ">=": False, "=": True}

# The kinds: L label, s sign, n number, N signed number, v variable, V signed variable, r relation, and ; itself.
_KIND = np.full(256, ord("v"), np.uint8)
for _characters, _kind in ((b"+-", "s"), (b"0123456789.", "n"), (b"<>=", "r"), (b";", ";")):
    _KIND[list(_characters)] = ord(_kind)
_TERM = "(?:sn?v|Nv|V)"


class _NotPlain(Exception):
    """The block has something that only the parser reads."""


class _Words:
    """The words of a block, with their kinds. Its methods raise _NotPlain if a word is not what it seems to be."""

    def __init__(self, block: str) -> None:
        words = block.split()
        self.words = np.fromiter(words, object, len(words))
        data = padded_bytes(block)
        self._starts, ends = word_edges(data)
        if len(ends) != len(self.words):
            raise _NotPlain("unusual spaces")
        self._data, self._ends, first = data, ends, data[self._starts]
        self.negative, self.kinds = first == ord("-"), _KIND.take(first)
        signed = np.flatnonzero((self.kinds == ord("s")) & (ends - self._starts > 1))
        self.kinds[signed] = np.where(_KIND[data[self._starts[signed] + 1]] == ord("n"), ord("N"), ord("V"))
        self.kinds[data[ends - 1] == ord(":")] = ord("L")

    def check(self, grammar: str) -> None:
        if not re.fullmatch(grammar.encode(), self.kinds.tobytes()):
            raise _NotPlain("not plain")

    def places(self, kinds: str) -> Indices:
        return np.flatnonzero(np.logical_or.reduce([self.kinds == ord(kind) for kind in kinds]))

    def end_lines(self, places: Indices) -> bool:
        line_ends, starts = np.flatnonzero(self._data == ord("\n")), np.append(self._starts, len(self._data))
        return bool((line_ends[np.searchsorted(line_ends, starts[places])] < starts[places + 1]).all())

    def numbers(self, places: Indices) -> Vector:
        words = self.words[places].tolist()
        try:
            values = np.fromiter(map(float, words), float, len(words))
        except ValueError:
            raise _NotPlain("not numbers") from None
        if "_" in "".join(words) or not (np.abs(values) < HUGE).all():
            raise _NotPlain("not plain numbers")
        return values

    def terms(self) -> tuple[Indices, Vector]:
        """The place and coefficient of each variable."""
        places = self.places("vV")
        padded = np.concatenate([np.zeros(2, np.uint8), self.kinds])
        previous, second_previous = padded[places + 1], padded[places]
        glued = self.kinds[places] == ord("V")
        counted = ~glued & ((previous == ord("n")) | (previous == ord("N"))) & (second_previous != ord("r"))
        values = np.ones(len(places))
        values[counted] = self.numbers(places[counted] - 1)
        signed = np.where(counted, second_previous, previous) == ord("s")
        values[(glued & self.negative[places]) | (signed & self.negative[places - np.where(counted, 2, 1)])] *= -1
        return places, values

    def names(self, places: Indices) -> list[str]:
        names, glued = self.words[places], self.kinds[places] == ord("V")
        names[glued] = [name[1:] for name in names[glued]]
        return list(names.tolist())

    def keys(self, places: Indices) -> tuple[Array, Array]:
        """The first 16 bytes of each name, as two integers. The first is 0 if the name is longer."""
        starts = self._starts[places] + np.where(self.kinds[places] == ord("V"), 1, 0)  # after any sign
        lengths, windows = self._ends[places] - starts, eight_byte_windows(self._data)
        first = windows[starts] & BYTE_MASKS[np.where(lengths > 16, 0, np.minimum(lengths, 8))]
        return first, windows[starts + 8] & BYTE_MASKS[np.clip(lengths - 8, 0, 8)]


class Blocks:
    """``label`` and ``name`` are the dialect's patterns. Its rows end with ";", or with a line before a ``heading``."""

    def __init__(self, parser: Parser, label: str, name: str, heading: str | None) -> None:
        self._parser = parser
        self._labels = re.compile(rf"(?:(?:{label}):\n)*+")
        self._names = re.compile(rf"(?:(?!(?:{INFINITY})\n)(?:{name})\n)*+")
        self._heading = re.compile(rf"\n{heading}") if heading else None
        self._next_row = re.compile(r"[<>=]\s*+[-+\d.eE]++" if heading else ";")
        first = f"(?:n?v|{_TERM})"
        # With semicolons, one term with no label is a bound.
        self._rows = (
            f"(?:L?{first}{_TERM}*+r[nN])++" if heading else f"(?:(?:L{first}|{first}{_TERM}){_TERM}*+r[nN];)++"
        )
        self._cache_bits = min(max(len(parser.text).bit_length() - 4, 4), 20)
        self._cache = np.zeros((2**self._cache_bits, 3), np.uint64)  # in each slot a name's keys, and its column
        self._resume = 0  # the end of the last block that was left to the parser

    def terms(self, total: Sum) -> bool:
        """Add a block of terms to a long sum, if the parser is at the sign of the first. Returns whether it did."""
        if self._parser.kind != "sign" or len(total.terms) < _LONG_SUM or self._parser.start < self._resume:
            return False
        try:
            words = self._next_block(_NEXT_TERM)
            words.check(f"{_TERM}++")
            places, values = words.terms()
            columns = self._columns(words, places)
        except _NotPlain:
            return False
        check_dimension(len(self._parser.model.columns), "variables")
        for column, value in zip(columns.tolist(), values.tolist(), strict=True):
            total.terms[column] = total.terms.get(column, 0.0) + value
        self._parser.move_to(self._resume)
        return True

    def rows(self) -> bool:
        """Add a block of rows to the model, if the parser is at the first. Returns whether it did."""
        if self._parser.start < self._resume:
            return False
        try:
            words = self._next_block(self._next_row)
            words.check(self._rows)
            relations, labelled = words.places("r"), words.places("L")
            sides, signs, labels = words.numbers(relations + 1), words.words[relations], words.words[labelled].tolist()
            if self._heading and not words.end_lines(relations + 1):
                raise _NotPlain("a row goes on after its right side")
            if not (_LOWER.keys() >= set(signs) and self._labels.fullmatch("\n".join([*labels, ""]))):
                raise _NotPlain("an unusual relation or label")
            places, values = words.terms()
            columns = self._columns(words, places)
        except _NotPlain:
            return False
        model, first = self._parser.model, len(self._parser.model.row_names)
        check_dimension(len(model.columns), "variables")
        given = dict(zip(np.searchsorted(relations, labelled).tolist(), labels, strict=True))
        model.add_rows(
            [given[row][:-1] if row in given else f"row {first + row + 1}" for row in range(len(sides))],
            np.where([_LOWER[sign] for sign in signs], sides, -np.inf),
            np.where([_UPPER[sign] for sign in signs], sides, np.inf),
        )
        model.entries.extend(first + np.cumsum(words.kinds == ord("r"))[places], columns, values)
        self._parser.move_to(self._resume)
        return True

    def _next_block(self, boundary: re.Pattern[str]) -> _Words:
        """The block at the parser's position, which ends at ``_resume``."""
        text, start = self._parser.text, self._parser.start
        end = min(start + 8 * BLOCK, len(text))
        if following := boundary.search(text, start + BLOCK, end + 1000):
            end = following.start() if boundary is _NEXT_TERM else following.end()
        heading = self._heading.search(text, start, end + 100) if self._heading else None
        if heading and heading.start() <= end:
            end = heading.start()
        elif end < len(text) and not (following and self._ends_line(end, boundary)):
            self._resume = start + BLOCK
            raise _NotPlain("no place to end the block")
        self._resume = end
        return _Words(text[start:end] if self._heading else text[start:end].replace(";", " ; "))

    def _ends_line(self, end: int, boundary: re.Pattern[str]) -> bool:
        """Whether a block that has to end with a line does."""
        rest = self._parser.text[end : end + 200]
        return boundary is _NEXT_TERM or not self._heading or rest.lstrip(" \t").startswith("\n")

    def _columns(self, words: _Words, places: Indices) -> Array:
        """The variables' columns. A cache answers for most, since a large dictionary is the slowest step of all."""
        first, second = words.keys(places)
        slots = ((first ^ second * MIXER) * MIXER >> np.uint64(64 - self._cache_bits)).astype(np.intp)
        cached = self._cache.take(slots, axis=0)
        missed = np.flatnonzero((cached[:, 0] != first) | (cached[:, 1] != second) | (first == 0))
        columns = cached[:, 2]
        columns[missed] = self._look_up(words.names(places[missed]))
        self._cache[slots[missed]] = np.column_stack([first[missed], second[missed], columns[missed]])
        return columns

    def _look_up(self, names: list[str]) -> Array:
        columns = self._parser.model.columns
        try:
            return np.fromiter(map(columns.get, names), np.intc, len(names))
        except TypeError:  # some are new
            new = [name for name in dict.fromkeys(names) if name not in columns]
        if not self._names.fullmatch("\n".join([*new, ""])):
            raise _NotPlain("not plain names")
        columns.update(zip(new, count(len(columns))))
        return self._look_up(names)

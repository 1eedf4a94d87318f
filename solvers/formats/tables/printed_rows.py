"""Rows of numbers as a program prints them, among words; and how many digits those numbers have."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from solvers.errors import InputError
from solvers.formats.common.limits import check_shape
from solvers.formats.common.text import lines
from solvers.formats.tables.find_numbers import Table
from solvers.numerics.arrays import Array
from solvers.problems.checks import count

_NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|(?:nan|inf)\b)"
_WORD = r"[^\W\d]\w*(?:\(\d+\)|\[\d+\])?"
_PIECE = re.compile(rf"({_NUMBER})|np\.float\d+|array|\(ind\)|({_WORD})", re.I)
_FACTOR = re.compile(r"(?m)^ *1\.0(e[-+]\d+) \* *$")  # as MATLAB prints above small or large numbers
_COLUMNS = re.compile(r"(?m)^ *Columns? (\d+)(?: (?:through|and) \d+)?:? *$")
_FULL_DIGITS = 14  # a number with so many was not rounded for printing
_SINGLE_DIGITS = 5  # those that are left of single precision after some arithmetic
_WRITTEN_SINGLE = 9  # the most digits that a single-precision number is written with


class _Line(NamedTuple):
    """``labels`` has the word before each number. ``exponent`` is that of a common factor above the line."""

    number: int
    words: list[str]
    labels: list[str]
    exponent: str = ""


def has_matlab_layout(text: str) -> bool:
    return bool(_FACTOR.search(text) or _COLUMNS.search(text))


def numbers_in(text: str) -> list[str]:
    return re.findall(_NUMBER, text, re.I)


def printed_rows(text: str, n: int) -> tuple[Table, list[str]]:
    """The lines that have the most usual count of numbers, and those numbers as written. A column of n is one row."""
    if re.search(r"\d ?[-+] ?[\d.]+(e[-+]?\d+)?[ij]\b", text):
        raise InputError("it has complex numbers, as come from the log or root of a negative number")
    found = _joined_columns(_lines_of(_without_column_blocks(text.replace("−", "-"))), n)
    if not found:
        raise InputError("there are no numbers in it")
    if not any(line.exponent for line in found[1:]):  # one factor for a whole matrix
        found = [line._replace(exponent=found[0].exponent) for line in found]
    widths = Counter(len(line.words) for line in found)
    width = max(widths, key=lambda width: (width >= n, widths[width]))
    kept = [line for line in found if len(line.words) == width]
    for line in found:
        if len(line.words) != width and _is_row(line, kept[0]):
            cause = f"this row has {count(len(line.words), 'number')}, but the one on line {kept[0].number} has {width}"
            raise InputError(cause, line=line.number)
    check_shape("the table", (len(kept), width))
    words = [_with_exponent(word, line.exponent) for line in kept for word in line.words]
    left_out = len(found) - len(kept)
    notes = (f"Left out: {count(left_out, 'line')} with another count of numbers.",) if left_out else ()
    return Table(np.array(list(map(float, words))).reshape(-1, width), (), tuple(kept[0].labels), notes), words


def _is_row(line: _Line, first_row: _Line) -> bool:
    """Whether it is meant as a row of the table: it has no words, or begins with the same word as the rows."""
    if not any(line.labels):
        return True
    return line.labels[0] != "" and line.labels[0] == first_row.labels[0]


def _with_exponent(word: str, exponent: str) -> str:
    """The number as Python reads it, with the common factor's exponent if it can take one."""
    takes_one = word[-1].isdigit() and "e" not in word
    word = re.sub("[dD]", "e", word)
    return word + exponent if takes_one else word


def _without_column_blocks(text: str) -> str:
    """MATLAB prints a wide matrix as blocks of columns, one under another."""
    head, *rest = _COLUMNS.split(text)
    rows: list[str] = []
    top = 0
    for first, block in zip(rest[::2], rest[1::2], strict=True):
        pieces = [line for line in block.split("\n") if re.search(r"\d", line)]
        if first == "1":
            top = len(rows)
            rows += pieces
        else:
            rows[top:] = [" ".join(pair) for pair in zip(rows[top:], pieces, strict=False)] + pieces[len(rows) - top :]
    return "\n".join([head, *rows])


def _lines_of(text: str) -> list[_Line]:
    found, exponent = [], ""
    for at, line in lines(text):
        if factor := _FACTOR.match(line):
            exponent = factor[1]
        elif not line.lstrip().startswith(("#", "%", "//")):
            words, labels, label = [], [], ""
            for number, word in _PIECE.findall(line):
                label = word or label
                if number:
                    words.append(number)
                    labels.append(label)
            if words:
                found.append(_Line(at, words, labels, exponent))
                exponent = ""
    return found


def _joined_columns(found: list[_Line], n: int) -> list[_Line]:
    """Runs of n neighbouring lines with one bare number each, as MATLAB and Eigen print a vector."""
    runs: list[list[_Line]] = []
    for line in found:
        if runs and _continues(runs[-1][-1], line):
            runs[-1].append(line)
        else:
            runs.append([line])
    if n == 1 or sum(len(run) == n for run in runs) < 2:
        return found
    return [run[0]._replace(words=[line.words[0] for line in run], labels=[""] * len(run)) for run in runs]


def _continues(before: _Line, line: _Line) -> bool:
    return before.labels == line.labels == [""] and before.number + 1 == line.number


def _digits(word: str) -> tuple[int, int, int, bool]:
    """The decimals, the significant digits, the exponent, and whether one is written."""
    mantissa, written, exponent = word.lower().replace("d", "e").lstrip("+-").partition("e")
    return (
        len(mantissa.partition(".")[2]),
        len(mantissa.replace(".", "").lstrip("0")),
        int(exponent or 0),
        bool(written),
    )


def last_places(values: Array, words: Iterable[str]) -> Array | None:
    """The power of ten of each entry's last digit, or None if the numbers have all the digits of a double.

    ``words`` are the numbers as a text has them. %g and Python drop zeros at the end, so an entry is taken to have as
    many decimals, or as many significant digits, as any other. Those with an exponent are a format of their own.
    """
    sizes = np.where(np.isfinite(values), np.abs(values), 0.0)
    sample = sizes.ravel()[:: 1 + sizes.size // 1000].tolist()
    longest = max(_digits(repr(size))[1] for size in sample)
    with np.errstate(all="ignore"):
        leading = np.floor(np.log10(np.where(sizes > 0, sizes, sizes.max() or 1.0))).astype(int)
        if longest > _WRITTEN_SINGLE and _is_single_precision(sizes):
            return np.maximum(leading, leading.max() - 1) - _SINGLE_DIGITS + 1
    if longest >= _FULL_DIGITS:
        return None
    written = {abs(float(word.lower().replace("d", "e"))): word for word in sorted(set(words), key=len, reverse=True)}
    found = np.array([_digits(written.get(size) or repr(size)) for size in sizes.ravel().tolist()])
    decimals, significant, exponents, scientific = found.T.reshape(4, *sizes.shape)
    plain = scientific == 0
    places = np.maximum(
        -decimals[plain].max(initial=0), np.where(sizes > 0, leading + 1 - significant[plain].max(initial=1), -99)
    )
    own = (np.ptp(decimals, axis=0) == 0) & (decimals[0] > 1) & (len(sizes) > 2)  # a column with its own format
    places = np.where(own, -decimals, places)
    return np.where(plain, places, exponents - decimals[~plain].max(initial=0))


def _is_single_precision(sizes: Array) -> bool:
    """Whether nearly all numbers fit it, and most use its last bits, as exact halves and quarters would not."""
    if (sizes.astype(np.float32) == sizes).mean() <= 0.9:
        return False
    bits = sizes[sizes > 0].astype(np.float32).view(np.uint32)
    return bool(((bits & 0xF) != 0).mean() > 0.5)

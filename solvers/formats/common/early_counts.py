"""Refusing long text that is past a limit, without reading it.

LP, MPS, tables and JSON declare no sizes, and reading up to a limit can take minutes. The counts here run through the
bytes many times faster. They err on the low side, so the readers still count for themselves.
"""

import re
from collections.abc import Iterator

import numpy as np

from solvers.formats.common import limits
from solvers.formats.common.progress import report
from solvers.formats.common.word_bytes import BYTE_MASKS, MIXER, eight_byte_windows, padded_bytes, word_edges
from solvers.numerics.arrays import Array, Indices

_BLOCK = 2**18  # characters
_TITLE_LINES = 99  # lines at the top of a table, among which its titles and headings are looked for
_HASHED_BYTES = 64  # of a name; names that differ only later count as one
_BETWEEN_WORDS = re.compile(r"[\s,;]|\Z")
_LP_KEYWORDS = (
    "min max minimize maximize minimise maximise minimum maximum subject to such that st st. s.t. s.t lazy constraints "
    "bound bounds free inf infinity gen general generals int integer integers bin binary binaries semi semis sos end "
    "gin slb sub title"
)
_AFTER_LP_ROWS = re.compile(r"(?i)\n[ \t]*(?:bounds?|gen(?:erals?)?|integers?|bin(?:ary|aries)?|end)\b:?[ \t]*(?=\n)")
_MPS_HEADING = re.compile(r"(?im)^(?:[ \t]*(\w+)[ \t]*$|(?:NAME|OBJ\w+|Q[A-Z]+|CSECTION)[ \t].*)")
_MPS_REMARK = re.compile(r"(?m)^[*#].*|\s\$.*|^.*MARKER.*")


def count_lp(text: str, semicolons: bool = False) -> None:
    """For text with no comments left. With ``semicolons``, an unlabelled relation may be a bound."""
    if _short(text):
        return
    terms = 0
    rows = -1 if semicolons else 0  # there the rows are counted by their labels, and the objective has one
    for block in _blocks(text):
        data = padded_bytes(block)
        ending = None
        if not semicolons and _has_heading(data):
            ending = _AFTER_LP_ROWS.search(f"\n{block}\n")
        if ending:
            block = block[: ending.start()]
            data = padded_bytes(block)
        letters, gaps, labels = _letters(data), data <= ord(" "), _count(data == ord(":"))
        before = gaps[1:-1] | (data[1:-1] == ord("+")) | ((data[1:-1] == ord("-")) & gaps[:-2])
        terms += _count(before & letters[2:]) + int(letters[1]) - labels
        if semicolons:
            terms -= _count(data == ord(";"))
            rows += labels - len(re.findall(r":\s*[<>=]", block))
        else:
            rows += _lines_with(data, (data - ord("<")) < 3)  # <, = and >
        limits.check_least(rows, "constraints", terms - len(_LP_KEYWORDS.split()))
        if ending:
            break
    if terms > limits.DIMENSION:
        names = _Names(_LP_KEYWORDS)
        for block in _blocks(text):
            names.add(*_lp_names(block))
        names.check()


def _lp_names(block: str) -> tuple[Array, Indices, Indices]:
    """The bytes, and the starts and ends of the words that can only be keywords or variables."""
    for sign in ("+", "*", "^", "<", ">", "=", ";", " -", ", "):
        block = block.replace(sign, " ")
    data = padded_bytes(block.replace(" :", ":").replace(":", ": ").lower())
    starts, ends = word_edges(data)
    kept = _letters(data[starts]) & (data[ends - 1] != ord(":"))
    if "-" in block and len(starts):
        kept &= ~np.logical_or.reduceat(data == ord("-"), starts)
    return data, starts[kept], ends[kept]


def count_mps(text: str) -> None:
    if _short(text):
        return
    rows = entries = lines = 0
    for section, data in _mps_parts(text):
        filled = data > ord(" ")
        starts = filled[1:] & ~filled[:-1]
        if section == "ROWS":
            first = np.flatnonzero(starts)[::2] + 1
            rows += _count(np.isin(data[first], list(b"ELGelg")) & ~filled[first + 1])
        elif section == "COLUMNS":
            count = _count(data == ord("\n"))
            lines, entries = lines + count, entries + (_count(starts) - count + 2) // 2
        limits.check_least(rows, "constraints", entries)
    if lines > limits.DIMENSION:
        _count_mps_columns(text)


def _count_mps_columns(text: str) -> None:
    names = _Names()
    for section, data in _mps_parts(text):
        if section == "COLUMNS":
            starts_at, ends = word_edges(data)
            first = np.searchsorted(starts_at, np.flatnonzero(data == ord("\n")))
            names.add(data, starts_at[first[first < len(ends)]], ends[first[first < len(ends)]])
    names.check()


def count_table(text: str) -> None:
    """For one matrix, in rows or in brackets."""
    if _short(text):
        return
    head = text[:_BLOCK]
    bracketed = bool(re.match(r"(?:[^\n\[]{0,50}[=(])?\s*\[\s*[-+.\d\[]", head))
    separators = " ,;[" if bracketed else _separator(head)
    worded = [line for line in head.split("\n", _TITLE_LINES)[:_TITLE_LINES] if re.search(r"[^\W\deE]", line)]
    rows = -sum(bool(_number_starts(padded_bytes(line), separators).any()) for line in worded)  # they may be titles
    cells = nonzeros = width = 0
    lists = -1  # the outer bracket is no row
    semicolons = 0 if re.search(r";\s*\]", text[-100:]) else 1  # the last row needs none
    for block in _blocks(text):
        if "#" in block or "%" in block or "//" in block:
            block = re.sub(r"(?:[#%]|//).*", "", block)
        data = padded_bytes(block)
        numbers = _number_starts(data, separators)
        cells, nonzeros = cells + _count(numbers), nonzeros + _nonzeros(block, separators)
        if bracketed:
            lists, semicolons = lists + block.count("["), semicolons + block.count(";")
        if "\n" in block:
            rows, width = rows + _lines_with(data, numbers), 0
        elif not bracketed or (lists, semicolons) == (0, 1):  # inside one long row
            width += _count(numbers)
        index = max(rows, 0)  # a column that numbers the rows is no part of the matrix
        limits.check_least(max(rows, width, lists, semicolons), "rows or columns", nonzeros - index)
        limits.check_bytes(8 * (cells - index))


def count_json(text: str) -> None:
    """Looks at each long value between one key and the next."""
    if _short(text):
        return
    nonzeros, start = 0, 0
    while (colon := text.find(":", start)) >= 0:
        start = text.find(":", colon + 1)
        start = len(text) if start < 0 else start
        key = text[max(colon - 20, 0) : colon].strip().lower()
        if start - colon < limits.DIMENSION or key.endswith(('"row"', '"col"')):
            continue
        lists, commas = -1, -1
        for block in _blocks(text, colon, start):
            data = padded_bytes(block)
            lists, commas = lists + _count(data == ord("[")), commas + _count(data == ord(","))
            nonzeros += _nonzeros(block, " ,[")
            limits.check_least(lists, "rows or columns", nonzeros)
        if not (lists or key.endswith('"data"')):
            limits.check_least(commas + 1, "rows or columns", nonzeros)


def count_nonzeros(text: str) -> None:
    """For text in which every number is an entry, with spaces between them."""
    if len(text) < 2 * limits.NONZEROS:
        return
    nonzeros = 0
    for block in _blocks(text):
        nonzeros += _nonzeros(re.sub("#.*", "", block) if "#" in block else block, " ")
        limits.check_least(0, "", nonzeros)


class _Names:
    """Counts different names by their hashes, leaving out the ``keywords``."""

    def __init__(self, keywords: str = "") -> None:
        data = padded_bytes(keywords)
        self._keywords = _hashes(data, *word_edges(data))
        self._seen = [self._keywords]
        self._count, self._next_check = 0, limits.DIMENSION

    def add(self, data: Array, starts: Indices, ends: Indices) -> None:
        self._seen.append(_distinct(_hashes(data, starts, ends)))
        self._count += len(self._seen[-1])
        if self._count > self._next_check:
            self.check()

    def check(self) -> None:
        self._seen = [_distinct(np.concatenate(self._seen))]
        self._count = len(self._seen[0]) - len(self._keywords)
        self._next_check = self._count + limits.DIMENSION
        limits.check_least(self._count, "variables", 0)


def _hashes(data: Array, starts: Indices, ends: Indices) -> Array:
    windows, lengths = eight_byte_windows(data), ends - starts
    hashes = windows[starts] & BYTE_MASKS[np.minimum(lengths, 8)]
    for offset in range(8, min(int(lengths.max(initial=0)), _HASHED_BYTES), 8):
        longer = np.flatnonzero(lengths > offset)
        more = windows[starts[longer] + offset] & BYTE_MASKS[np.minimum(lengths[longer] - offset, 8)]
        hashes[longer] = hashes[longer] * MIXER ^ more
    return hashes


def _distinct(values: Array) -> Array:
    values = np.sort(values)
    return np.concatenate([values[:1], values[1:][values[1:] != values[:-1]]])


def _short(text: str) -> bool:
    """Whether it can't be past a limit, since anything that is counted takes two characters."""
    return len(text) < 2 * limits.DIMENSION


def _blocks(text: str, start: int = 0, stop: int | None = None) -> Iterator[str]:
    """Pieces that end with a line, or inside a very long line with a word."""
    stop = len(text) if stop is None else stop
    while start < stop:
        report(0.0)
        end = text.find("\n", start + _BLOCK, start + 2 * _BLOCK)
        if end < 0:
            gap = _BETWEEN_WORDS.search(text, min(start + _BLOCK, stop))
            end = gap.start() if gap else stop
        yield text[start : min(end, stop)]
        start = end + 1 if text.startswith("\n", end) else end


def _mps_parts(text: str) -> Iterator[tuple[str, Array]]:
    """The lines up to the end of COLUMNS as bytes, a block at a time, with their section."""
    section = ""
    for block in _blocks(text):
        if block.startswith("*") or any(mark in block for mark in ("\n*", "\n#", " $", "MARKER")):
            block = _MPS_REMARK.sub("", block)
        data = padded_bytes(block)
        if section == "COLUMNS" and not _count((data[:-1] == ord("\n")) & (data[1:] > ord(" "))):
            yield section, data
            continue
        start = 0
        for heading in _MPS_HEADING.finditer(block):
            yield section, padded_bytes(block[start : heading.start()])
            if section == "COLUMNS":
                return
            section, start = (heading[1] or "").upper(), heading.end()
        yield section, padded_bytes(block[start:])


def _has_heading(data: Array) -> bool:
    """Whether some line ends with a letter that the headings after an LP file's constraints end with."""
    last = data[np.flatnonzero(data[1:] == ord("\n"))]
    return bool(np.isin(last, list(b"dlnrsyDLNRSY: \t")).any())


def _separator(head: str) -> str:
    """Where there are other separators, a comma or a space may be inside a number."""
    for separator in "\t;|":
        if separator in head:
            return separator
    if "," not in head or re.search(r"\d +[-+\d]", head[len(head) // 2 :]):
        return " "
    return ","


def _count(mask: Array) -> int:
    return int(np.count_nonzero(mask))


def _letters(data: Array) -> Array:
    return ((data | 32) - ord("a")) < 26


def _lines_with(data: Array, marked: Array) -> int:
    return _count(np.logical_or.reduceat(marked, np.flatnonzero(data == ord("\n"))))


def _number_starts(data: Array, separators: str) -> Array:
    after = np.logical_or.reduce([data[:-1] == ord(separator) for separator in "\n" + separators])
    starts = np.zeros(len(data), bool)
    starts[1:] = after & (((data[1:] - ord("0")) < 10) | (data[1:] == ord("-")) | (data[1:] == ord(".")))
    return starts


def _nonzeros(block: str, separators: str) -> int:
    """Without its zeros, point, signs and e, a number that is not 0 still starts with a digit."""
    deleted = b"0.+-eE" + bytes(ord(mark) for mark in " ," if mark not in separators)
    digits = np.frombuffer(padded_bytes(block).tobytes().translate(None, deleted), np.uint8)
    return _count(_number_starts(digits, separators))

"""Long lists of indices and values, a line each, as CBF and Matrix Market have them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import TypeAlias

import numpy as np

from solvers.errors import InputError
from solvers.formats.common.limits import NONZEROS, check_nonzeros
from solvers.formats.common.text import lines, number, quoted
from solvers.numerics.arrays import Array

Rows: TypeAlias = Iterator[tuple[int, list[str]]]

_BLOCK = 256  # few enough that the lines are freed before the garbage collector looks at them


def rows_of(text: str, comment: str) -> Rows:
    """The words of each line that has any, with its number."""
    return ((at, words) for at, line in lines(text) if (words := line.partition(comment)[0].split()))


def next_row(rows: Rows, size: int, what: str) -> tuple[int, list[str]]:
    line, words = next(rows, (0, []))
    if not line:
        raise InputError(f"the file is incomplete: it ends before {what}")
    if len(words) != size:
        raise InputError(f"expected {what}, not {quoted(' '.join(words))}", line=line)
    return line, words


def read_entries(
    rows: Rows, count: int | None, sizes: Sequence[int], base: int | Sequence[int] = 0, valued: bool = True
) -> list[Array]:
    """An array of indices from 0 for each of ``sizes``, and then one of values. With no count, to the end."""
    check_nonzeros(count or 0)
    width = len(sizes) + 1 if valued else len(sizes)
    most = NONZEROS + 1 if count is None else count
    blocks = []
    for done in range(0, most, _BLOCK):
        block = list(islice(rows, min(_BLOCK, most - done)))
        check_nonzeros(done + len(block))
        if count is None and not block:
            break
        table = _table(block, width)
        if count is not None and len(block) < min(_BLOCK, count - done):
            raise InputError(f"the file is incomplete: it ends after {done + len(block):,} of {count:,} entries")
        indices = table[:, : len(sizes)]
        indices -= base
        wrong = (indices < 0) | (indices >= sizes) | (indices != np.floor(indices))
        if wrong.any():
            row, column = np.argwhere(wrong)[0]
            (line, words), first = block[row], np.broadcast_to(base, len(sizes))[column]
            raise InputError(
                f"the index {words[column]} is not among {first} to {sizes[column] + first - 1}", line=line
            )
        blocks.append(table)
    table = np.concatenate([np.zeros((0, width)), *blocks])
    return [column.astype(np.int32) if at < len(sizes) else column.copy() for at, column in enumerate(table.T)]


def _table(block: list[tuple[int, list[str]]], width: int) -> Array:
    with suppress(ValueError):  # then it is read again word by word, which names the place
        table = np.array([words for _, words in block], dtype=float)
        if table.shape == (len(block), width) and not np.isnan(table).any():
            return table
    for line, words in block:
        if len(words) != width:
            raise InputError(f"expected {width} numbers on the line, not {quoted(' '.join(words))}", line=line)
    return np.array([[number(word, line) for word in words] for line, words in block]).reshape(-1, width)

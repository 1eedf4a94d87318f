"""Reading SDPA's sparse format: minimize cᵀx subject to x₁F₁ + … + xₙFₙ − F₀ ⪰ 0, for block-diagonal matrices."""

import re
from itertools import chain

import numpy as np

from solvers.errors import InputError
from solvers.formats.common.coordinate_lists import Rows, read_entries
from solvers.formats.common.integers import relaxation
from solvers.formats.common.limits import check_dimension
from solvers.formats.common.symmetric_blocks import SymmetricBlocks
from solvers.formats.common.text import lines, number, quoted, whole_number
from solvers.numerics.arrays import Array, Indices, Matrix, Vector, dense
from solvers.problems.base import Problem
from solvers.problems.cone import ConeKind, ConeProgram, StackedCones
from solvers.problems.quadratic import QuadraticProgram

_REMARK = re.compile(r"[\"*=#%].*")
_PUNCTUATION = str.maketrans(",(){};", "      ")
_INTEGERS = re.compile(r"^\*INTEGER\s*((?:\*\d+\s*)+)", re.MULTILINE)  # an extension, which looks like a comment
_START = re.compile(r"\s*(?:[\"*].*\n\s*)*\d+(?:[^\S\n]*[=a-zA-Z].*)?\s*\n\s*\d+(?:[^\S\n]*[=a-zA-Z].*)?\s*\n")
_ENTRY = re.compile(r"^(?:[^\S\n]*\d+[^\S\n]){4}[^\S\n]*[-+.\d]\S*[^\S\n]*$", re.MULTILINE)


def is_sdpa(text: str) -> bool:
    """Two lines with a count each, and later one with four indices and a value."""
    return bool(_START.match(text[:20_000]) and _ENTRY.search(text[-2000:]))


def read_sdpa(text: str, relax: bool = False) -> Problem:
    """A block of negative size is diagonal. It is read as linear inequalities, and so is a block of size 1."""
    rows = ((at, words) for at, line in lines(text) if (words := _REMARK.sub("", line).translate(_PUNCTUATION).split()))
    n, count = _count(rows, "variables"), _count(rows, "blocks")
    line, words = _words(rows, count, "block sizes")
    sizes = [whole_number(word.removeprefix("-").removeprefix("+"), line) for word in words]
    if 0 in sizes:
        raise InputError("a block can't have size 0", line=line)
    check_dimension(sum(sizes), "rows of blocks", line)
    orders = np.array(sizes)
    flat = np.array([word.startswith("-") for word in words]) | (orders == 1)
    blocks = SymmetricBlocks(np.where(flat, 0, orders), line)
    line, words = _words(rows, n, "costs")
    c = np.array([number(word, line) for word in words])
    matrix, block, i, j, values = _entries(rows, (n + 1, count, max(sizes), max(sizes)))
    if (wrong := flat[block] & ((i != j) | (i >= orders[block]))).any():
        at = wrong.argmax()
        place = f"entry ({i[at] + 1}, {j[at] + 1}) of block {block[at] + 1}"
        raise InputError(f"{place} is not on its diagonal, which has size {orders[block[at]]}")
    matrices, diagonal = ~flat[block], flat[block]
    scalars = SymmetricBlocks(np.ones(orders[flat].sum(), dtype=np.intp))  # a diagonal is many blocks of order 1
    places = (np.cumsum(np.where(flat, orders, 0)) - orders)[block] + i
    on_diagonals = _chosen(diagonal, matrix, places, np.zeros_like(i), np.zeros_like(j), values)
    G, h = _affine(scalars.table("with each diagonal entry as a block", on_diagonals, n + 1, 1))
    M, v = _affine(blocks.as_svec(blocks.table("a matrix", _chosen(matrices, matrix, block, i, j, values), n + 1, 1)))
    found = _INTEGERS.search(text)
    notes = relaxation([f"x{index}" for index in re.findall(r"\d+", found[1])] if found else [], relax, None)
    if not blocks.size:
        return QuadraticProgram(None, c, G=-G, h=h, notes=tuple(notes))
    cones = StackedCones(M, v, blocks.sizes[~flat], np.full((~flat).sum(), ConeKind.SEMIDEFINITE))
    return ConeProgram(c, cones, G=-G, h=h, notes=tuple(notes))


def _count(rows: Rows, what: str) -> int:
    line, (word,) = _words(rows, 1, f"number of {what}")
    if not (count := whole_number(word, line)):
        raise InputError(f"the number of {what} can't be 0", line=line)
    check_dimension(count, what, line)
    return count


def _words(rows: Rows, count: int, what: str) -> tuple[int, list[str]]:
    """They may take several lines, and a remark may follow the last."""
    found: list[str] = []
    for line, words in rows:
        found += words
        if len(found) > count and found[count][0] in "+-.0123456789":
            raise InputError(f"{quoted(found[count])} is one too many for the {what}", line=line)
        if len(found) >= count:
            return line, found[:count]
    raise InputError(f"the file is incomplete: it ends before the {what}")


def _entries(rows: Rows, sizes: tuple[int, ...]) -> list[Array]:
    """The matrices are counted from 0, and all else from 1."""
    if (first := next(rows, None)) is None:
        raise InputError("the file is incomplete: it ends before the entries of the matrices")
    return read_entries(chain([first], rows), None, sizes, base=(0, 1, 1, 1))


def _chosen(wanted: Indices, *lists: Array) -> list[Array]:
    return [each[wanted] for each in lists]


def _affine(table: Matrix) -> tuple[Matrix, Vector]:
    """The columns for F₁ to Fₙ, and −F₀."""
    return table[:, 1:], 0.0 - dense(table[:, :1])[:, 0]

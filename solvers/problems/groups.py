"""Vectors and matrices that a problem in matrices keeps in its names alone, as in x[1], x[2] or X[1,1], X[1,2], ….

So they survive every file format that holds names.
"""

import math
import re
from collections.abc import Sequence

import numpy as np

from solvers.problems.base import Group

ADDED = "added"  # the array of the variables that only serve to bring a model into standard form
_ENTRY = re.compile(r"(.+)\[([0-9]{1,9}(?:,[0-9]{1,9}){0,31})\]")


def entry_names(name: str, shape: tuple[int, ...], symmetric: bool = False) -> list[str]:
    """Counted from 1, row by row. A symmetric matrix has its upper triangle."""
    cells = (cell for cell in np.ndindex(shape) if not symmetric or cell[0] <= cell[1])
    return [f"{name}[{','.join(str(i + 1) for i in cell)}]" for cell in cells] if shape else [name]


def groups_in(names: Sequence[str]) -> list[Group]:
    """A run of names is an array if it has all the entries in order. Any other name stands alone."""
    groups, first = [], 0
    while first < len(names):
        end = first + 1
        if entry := _ENTRY.fullmatch(names[first]):
            while end < len(names) and names[end].startswith(f"{entry[1]}["):
                end += 1
        array = entry and _array(entry[1], list(names[first:end]), slice(first, end))
        if array:
            groups.append(array)
        else:
            groups += [Group(names[at], (), slice(at, at + 1)) for at in range(first, end)]
        first = end
    return groups


def _array(name: str, names: list[str], entries: slice) -> Group | None:
    if not (last := _ENTRY.fullmatch(names[-1])):
        return None
    shape = tuple(map(int, last[2].split(",")))
    symmetric = len(shape) == 2 and shape[0] == shape[1] > 1 and len(names) == math.comb(shape[0] + 1, 2)
    if (symmetric or len(names) == math.prod(shape)) and names == entry_names(name, shape, symmetric):
        return Group(name.rstrip(), shape, entries, symmetric)
    return None

"""A solution's entries under their vectors, and its multipliers under their constraints."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from solvers.formula import Formula
from solvers.numerics.arrays import Array, Indices
from solvers.problems.base import Group, Problem
from solvers.problems.linear import LinearlyConstrained


def has_arrays(problem: Problem) -> bool:
    """Whether it names a vector or a matrix among its variables or constraints."""
    if not (isinstance(problem, Formula) or (isinstance(problem, LinearlyConstrained) and problem.names_entries)):
        return False
    groups = (*problem.variable_groups, *problem.inequality_groups, *problem.equality_groups)
    return bool(problem.matrix_blocks) or any(each.shape for each in groups)


def values_by_name(problem: Problem, x: Array) -> dict[str, Any]:
    """A float or an array for each variable. With a row of x for each iteration, each array has that axis first."""
    return _named((group.name, _part(group, x)) for group in problem.variable_groups)


def multipliers_by_name(problem: Problem, lam: Array, nu: Array, matrices: Mapping[int, Array]) -> dict[str, Any]:
    """The same for each inequality and then each equality. A name that comes again gets " (2)".

    ``matrices`` has the whole multipliers of the matrix inequalities, by their places.
    """

    def of_inequality(group: Group) -> Array:
        if group.entries.start not in matrices:
            return _part(group, lam)
        members = [matrices[at] for at in range(group.entries.start, group.entries.stop)]
        return np.stack(members, axis=-3) if group.shape else members[0]

    pairs = [(group.name, of_inequality(group)) for group in problem.inequality_groups]
    return _named(pairs + [(group.name, _part(group, nu)) for group in problem.equality_groups])


def _part(group: Group, numbers: Array) -> Array:
    if group.symmetric:
        return numbers[..., group.places]
    return numbers[..., group.entries].reshape(numbers.shape[:-1] + group.shape)


def _named(pairs: Iterable[tuple[str, Array]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    repeats = Counter[str]()
    for stated, part in pairs:
        name = stated
        while name in found:
            repeats[stated] += 1
            name = f"{stated} ({repeats[stated] + 1})"
        found[name] = part if part.ndim else float(part)
    return found


def sections(groups: Sequence[Group]) -> list[tuple[Group | None, Indices]]:
    """For a table with headings: the places of all the single entries, under None, and then those of each array."""
    singles = np.array([group.entries.start for group in groups if not group.shape], dtype=np.intp)
    arrays = [(group, np.arange(group.entries.start, group.entries.stop)) for group in groups if group.shape]
    return [(None, singles), *arrays] if len(singles) else [*arrays]

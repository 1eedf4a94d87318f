"""x, λ, ν and the slacks of one step by name, with their change since the step before."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from gui.widgets import number
from solvers.numerics.arrays import Vector
from solvers.problems.base import Group, Problem
from solvers.runs.by_name import has_arrays, sections
from solvers.runs.outcome import Status, Step
from solvers.runs.record import Record

_MOST_MATRICES = 50
_LONGEST_UNFOLDED = 20  # entries of an array, unless it comes first; more would push the others out of view


class ValueGroup(NamedTuple):
    title: str
    symbol: str
    names: Sequence[str]
    values: Vector
    changes: Vector | None = None
    prefix: str = ""  # what the names begin with, which the heading says already
    number: int = 0  # tells apart two arrays with one title
    folded: bool = False  # at first

    @property
    def key(self) -> tuple[str, str, int]:
        return self.title, self.symbol, self.number


def change_text(change: float) -> str:
    """In few characters: two digits where those need no exponent, and else one."""
    text = number(change, 2) if 1e-3 <= abs(change) < 99 else number(change, 0, "e")
    return f"+{text}" if change > 0 else text


def _parts(problem: Problem, step: Step) -> tuple[Vector, ...]:
    x = step.point.x[: problem.n]
    return x, *problem.multipliers(step.point.lam, step.point.nu), problem.slacks(x)[0]


def _split(whole: ValueGroup, parts: Sequence[Group]) -> list[ValueGroup]:
    """Single entries stay under the usual heading, and each vector or matrix gets its own."""
    found = []
    for at, (group, places) in enumerate(sections(parts)):
        names = whole.names[group.entries] if group else [whole.names[place] for place in places.tolist()]
        changes = None if whole.changes is None else whole.changes[places]
        part = whole._replace(names=names, values=whole.values[places], changes=changes)
        comes_first = at == 0 and whole.symbol == "x"
        if group and len(places) > _LONGEST_UNFOLDED and not comes_first:
            part = part._replace(folded=True)
        if group and whole.symbol == "x":
            part = part._replace(
                title=f"{group.name} ({' × '.join(f'{size:,}' for size in group.shape)})", symbol="value"
            )
        elif group:
            symbol = "slack" if whole.symbol == "s" else whole.symbol
            part = part._replace(title=group.name, symbol=symbol, prefix=group.name, number=at)
        found.append(part)
    return found


@lru_cache(maxsize=16)
def _triangle_names(order: int) -> list[str]:
    return [f"[{i + 1},{j + 1}]" for i, j in np.transpose(np.triu_indices(order)).tolist()]


def _multiplier_matrices(problem: Problem, step: Step, before: Step | None) -> list[ValueGroup]:
    """The upper triangle of each matrix inequality's multiplier."""
    earlier = problem.multiplier_matrices(before.point.lam) if before else {}
    found = []
    for at, matrix in islice(problem.multiplier_matrices(step.point.lam).items(), _MOST_MATRICES):
        upper, names = np.triu_indices(len(matrix)), _triangle_names(len(matrix))
        changes = (matrix - earlier[at])[upper] if earlier else None
        title, folded = problem.inequality_labels[at], len(names) > _LONGEST_UNFOLDED
        found.append(ValueGroup(title, "multiplier", names, matrix[upper], changes, number=at, folded=folded))
    return found


def groups(record: Record, step: Step, before: Step | None) -> list[ValueGroup]:
    problem, outcome = record.problem, record.outcome
    headings = (
        ("Variables", "x", problem.variables),
        ("Inequalities", "λ", problem.inequality_labels),
        ("Equalities", "ν", problem.equality_labels),
        ("Slacks", "s", problem.inequality_labels),
    )
    with np.errstate(all="ignore"):
        now = _parts(problem, step)
        then = _parts(problem, before) if before else None
        found = [
            ValueGroup(*heading, now[at], now[at] - then[at] if then else None) for at, heading in enumerate(headings)
        ]
    if has_arrays(problem):
        parts = problem.variable_groups, problem.inequality_groups, problem.equality_groups, problem.inequality_groups
        found = [part for whole, own in zip(found, parts, strict=True) for part in _split(whole, own)]
    found += _multiplier_matrices(problem, step, before)
    if outcome and outcome.certificate is not None:
        if outcome.status is Status.UNBOUNDED:
            found.insert(0, ValueGroup("Improves for ever", "direction", problem.variables, outcome.certificate))
        else:
            labels = [*problem.inequality_labels, *problem.equality_labels]
            found.insert(0, ValueGroup("In conflict", "weight", labels, outcome.certificate))
    return [group for group in found if len(group.values)]

"""What a formula and its variables, constraints and data are called in results and in the preview."""

import re
from collections.abc import Mapping, Sequence
from itertools import groupby, islice

import numpy as np

from solvers.formula.calculus.forms import Atom
from solvers.formula.parsing.syntax import Syntax
from solvers.formula.semantics.data import Datum
from solvers.formula.semantics.meaning import Constraint, Meaning
from solvers.formula.tree import Node
from solvers.problems import checks
from solvers.problems.base import Group, MatrixBlock
from solvers.problems.program import Program, Quadratic

_LONGEST_LABEL = 200
_MOST_LISTED, _MOST_ALIKE = 30, 4
_COMMENT = re.compile(r"#.*")


def kind_name(program: Program, meaning: Meaning) -> str:
    if not program.convex:
        return "smooth problem not shown convex"
    if not program.conic:
        return "convex program" if meaning.kinked else "smooth convex program"
    if program.cone.semidefinite.count:
        return "semidefinite program"
    if program.m > program.cone.orthant:
        return "second-order cone program"
    return "linear program" if isinstance(program.f, Quadratic) and program.f.linear else "quadratic program"


def variable_groups(meaning: Meaning) -> list[Group]:
    return [
        Group(each.name, each.shape, slice(first, first + each.size), each.symmetric)
        for each, first in zip(meaning.unknowns, meaning.columns.values(), strict=True)
    ]


def as_typed(syntax: Syntax, node: Node) -> str:
    """A bound that a set implies, as R^n_+ does, has no text of its own."""
    return (
        node.text
        if node.kind == "number" and not node.value and node.text == "0"
        else syntax.text[node.start : node.end]
    )


def _name(syntax: Syntax, constraint: Constraint) -> str:
    row, comparison = constraint.row, constraint.comparison
    if row.label and len(row.comparisons) == 1:
        return row.label
    left, right = (
        _COMMENT.sub("", as_typed(syntax, side)[:_LONGEST_LABEL]) + "…" * (side.end - side.start > _LONGEST_LABEL)
        for side in (comparison.left, comparison.right)
    )
    return f"{row.label}: " * bool(row.label) + " ".join(f"{left} {comparison.sign.text} {right}".split())


def _of_kind(meaning: Meaning, equalities: bool) -> list[Constraint]:
    return [each for each in meaning.constraints if (each.comparison.relation == "=") == equalities]


def constraint_groups(syntax: Syntax, meaning: Meaning, equalities: bool) -> list[Group]:
    groups, first = [], 0
    for each in _of_kind(meaning, equalities):
        shape = (each.scope.members,) * bool(each.scope.members) + each.shape
        groups.append(Group(_name(syntax, each), shape, slice(first, first + each.form.size)))
        first += each.form.size
    return groups


def entry_labels(syntax: Syntax, meaning: Meaning, equalities: bool) -> list[str]:
    """Such as "budget", "supply[2]", "x >= 0 [3]" and "x_i >= 0 [i=3]"."""
    labels = []
    for each in _of_kind(meaning, equalities):
        name = _name(syntax, each)
        if not each.scope.members and each.form.size == 1:
            labels.append(name)
            continue
        labelled = name == each.row.label
        counters = [
            [f"{counter.name}=" * (not labelled) + str(number) for number in numbers.tolist()]
            for counter, numbers in each.scope.counters.items()
        ]
        members = list(zip(*counters, strict=True)) or [()]
        entries = [tuple(str(i + 1) for i in index) for index in np.ndindex(each.shape)]
        labels += [
            f"{name}{' ' * (not labelled)}[{','.join(member + entry)}]" for member in members for entry in entries
        ]
    return labels


def matrix_blocks(syntax: Syntax, meaning: Meaning, cones: Sequence[tuple[Atom, int | None]]) -> list[MatrixBlock]:
    """``cones`` has each one's atom and inequality. One that bounds an eigenvalue is named for that function."""
    names = entry_labels(syntax, meaning, equalities=False) if cones else []
    typed = [bool(each.order) for each in _of_kind(meaning, False) for _ in range(each.form.size if cones else 0)]
    return [
        MatrixBlock(names[owner], owner if typed[owner] else None)
        if owner is not None
        else MatrixBlock(f"the bound on {syntax.written(atom.place)}", None)
        for atom, owner in cones
    ]


def _size(shape: tuple[int, ...]) -> str:
    return " × ".join(f"{size:,}" for size in shape)


def legend(named: Mapping[str, Datum], meaning: Meaning) -> list[str]:
    lines = []
    for datum in list(named.values())[:_MOST_LISTED]:
        if not datum.shape:
            lines.append(f"{datum.name} = {datum.value:.6g}")
        else:
            size = _size(datum.shape) if len(datum.shape) == 2 else checks.count(datum.shape[0], "entry")
            lines.append(f"{datum.name}: {size}" + f", from {datum.source}" * bool(datum.source))
    arrays = (each for each in meaning.unknowns if each.shape)
    for (shape, symmetric), alike in islice(groupby(arrays, lambda each: (each.shape, each.symmetric)), _MOST_LISTED):
        names = [each.name for each in alike]
        size = f"{_size(shape)} variable{'s' * (shape != (1,))}"
        if len(names) > _MOST_ALIKE:
            names, size = [f"{names[0]}, …, {names[-1]}"], f"{size} each"
        lines += [f"{name}: {size}" + ", symmetric" * symmetric for name in names]
    if names := [each.name for each in meaning.unknowns if not each.shape]:
        shown = names if len(names) <= _MOST_LISTED else [*names[: _MOST_LISTED - 2], "…", names[-1]]
        lines.append(f"variable{'s' * (len(names) > 1)}: {', '.join(shown)}")
    return lines

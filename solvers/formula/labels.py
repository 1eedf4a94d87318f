"""What a formula and its variables, constraints and data are called in results and in the preview."""

import re
from collections.abc import Mapping, Sequence
from itertools import groupby, islice

import numpy as np

from solvers.formula.calculus.forms import Atom
from solvers.formula.calculus.values import family_shape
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
    if node.kind == "number" and node.text == "0":
        return "0"
    return syntax.text[node.start : node.end]


def _name(syntax: Syntax, constraint: Constraint) -> str:
    row, comparison = constraint.row, constraint.comparison
    if row.label and len(row.comparisons) == 1:
        return row.label
    left, right = _side(syntax, comparison.left), _side(syntax, comparison.right)
    written = " ".join(f"{left} {comparison.sign.text} {right}".split())
    return f"{row.label}: {written}" if row.label else written


def _side(syntax: Syntax, node: Node) -> str:
    text = _COMMENT.sub("", as_typed(syntax, node)[:_LONGEST_LABEL])
    return f"{text}…" if node.end - node.start > _LONGEST_LABEL else text


def _of_kind(meaning: Meaning, equalities: bool) -> list[Constraint]:
    return [each for each in meaning.constraints if (each.comparison.relation == "=") == equalities]


def constraint_groups(syntax: Syntax, meaning: Meaning, equalities: bool) -> list[Group]:
    groups, first = [], 0
    for each in _of_kind(meaning, equalities):
        shape = family_shape(each.scope.members, each.shape)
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
        counters = []
        for counter, numbers in each.scope.counters.items():
            prefix = "" if labelled else f"{counter.name}="
            counters.append([f"{prefix}{number}" for number in numbers.tolist()])
        members = list(zip(*counters, strict=True)) or [()]
        entries = [tuple(str(i + 1) for i in index) for index in np.ndindex(each.shape)]
        stem = name if labelled else f"{name} "
        labels += [f"{stem}[{','.join(member + entry)}]" for member in members for entry in entries]
    return labels


def matrix_blocks(syntax: Syntax, meaning: Meaning, cones: Sequence[tuple[Atom, int | None]]) -> list[MatrixBlock]:
    """``cones`` has each one's atom and inequality. One that bounds an eigenvalue is named for that function."""
    if not cones:
        return []
    names = entry_labels(syntax, meaning, equalities=False)
    typed = [bool(each.order) for each in _of_kind(meaning, False) for _ in range(each.form.size)]
    blocks = []
    for atom, owner in cones:
        if owner is None:
            blocks.append(MatrixBlock(f"the bound on {syntax.written(atom.place)}", None))
        else:
            blocks.append(MatrixBlock(names[owner], owner if typed[owner] else None))
    return blocks


def _size(shape: tuple[int, ...]) -> str:
    return " × ".join(f"{size:,}" for size in shape)


def legend(named: Mapping[str, Datum], meaning: Meaning) -> list[str]:
    lines = []
    for datum in list(named.values())[:_MOST_LISTED]:
        if not datum.shape:
            lines.append(f"{datum.name} = {datum.value:.6g}")
        else:
            size = _size(datum.shape) if len(datum.shape) == 2 else checks.count(datum.shape[0], "entry")
            source = f", from {datum.source}" if datum.source else ""
            lines.append(f"{datum.name}: {size}{source}")
    arrays = (each for each in meaning.unknowns if each.shape)
    for (shape, symmetric), alike in islice(groupby(arrays, lambda each: (each.shape, each.symmetric)), _MOST_LISTED):
        names = [each.name for each in alike]
        size = "1 variable" if shape == (1,) else f"{_size(shape)} variables"
        if len(names) > _MOST_ALIKE:
            names, size = [f"{names[0]}, …, {names[-1]}"], f"{size} each"
        if symmetric:
            size += ", symmetric"
        lines += [f"{name}: {size}" for name in names]
    if names := [each.name for each in meaning.unknowns if not each.shape]:
        shown = names if len(names) <= _MOST_LISTED else [*names[: _MOST_LISTED - 2], "…", names[-1]]
        noun = "variables" if len(names) > 1 else "variable"
        lines.append(f"{noun}: {', '.join(shown)}")
    return lines

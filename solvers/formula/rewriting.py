"""Changing one part of a formula's text, and leaving the rest as it was typed."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from solvers.errors import InputError
from solvers.formula.calculus.matrices import rows as matrix_rows
from solvers.formula.labels import as_typed
from solvers.formula.parsing.spelling import identity
from solvers.formula.parsing.syntax import Comparison
from solvers.formula.parsing.tokens import scan
from solvers.formula.problem import Formula
from solvers.formula.semantics.meaning import Constraint
from solvers.formula.tree import Node, first_variable, walk
from solvers.formula.writing import exponents_are_clear, line_ending, number, weighted_sum
from solvers.numerics.arrays import dense
from solvers.problems.tidy import tidy

_MIRRORED = str.maketrans("<>≤≥⩽⩾≦≧", "><≥≤⩾⩽≧≦")
_IN_AN_ARRAY = "this constraint is one of an array; change it in the text"


def _constraint_of(formula: Formula, index: int, equality: bool) -> Constraint:
    for each in formula.meaning.constraints:
        if (each.comparison.relation == "=") == equality:
            index -= each.form.size
            if index < 0:
                return each
    raise IndexError(index)


def comparison_of(formula: Formula, index: int, equality: bool) -> Comparison:
    return _constraint_of(formula, index, equality).comparison


def written_out(formula: Formula, indices: Iterable[int], equality: bool) -> Formula:
    """The same problem, in which each of these constraints stands by itself and is no entry of an array or a family."""
    changes = []
    for row in {_constraint_of(formula, index, equality).row for index in indices}:
        constraints = [each for each in formula.meaning.constraints if each.row is row]
        if not row.member and not any(each.shape or each.scope.members for each in constraints):
            continue
        if not all(each.form.affine for each in constraints):
            raise InputError(_IN_AN_ARRAY)
        lines = []
        for each in constraints:
            M, v = matrix_rows([each.form], formula.n, formula.meaning.columns)
            sign = "=" if each.comparison.relation == "=" else "<="
            lines += [
                linear_constraint([*a, -b], formula.variables, sign, not any(a))
                for a, b in zip(dense(M).tolist(), v, strict=True)
            ]
        end = _end_of_line(formula, row.end) if row.member or row.ranges else row.end
        changes.append((row.start, end, "; ".join(lines)))
    if not changes:
        return formula
    new = replace(formula, text=formula.syntax.source.edited(changes))
    same_variables = [*map(identity, new.variables)] == [*map(identity, formula.variables)]
    if not same_variables or new.constraint_counts != formula.constraint_counts:
        raise InputError(_IN_AN_ARRAY)
    return new


def _end_of_line(formula: Formula, at: int) -> int:
    """Where the statement that goes on at this place ends, with any remark but without a comment."""
    end = at
    for token in scan(formula.syntax.text[at:], formula.syntax.reading):
        if token.type in ("NEWLINE", "COMMENT", "SEPARATOR", "COMMA", "SUBJECT", "START", "WHERE"):
            break
        end = at + token.end
    return end


def linear_constraint(row: Sequence[float], variables: Sequence[str], sign: str = "<=", zeros: bool = False) -> str:
    """row[:-1]·x ``sign`` row[-1], turned round if that makes the first weight positive."""
    exponents = exponents_are_clear(variables)
    if next((weight for weight in row[:-1] if weight), 0) < 0:
        row, sign = [-value for value in row], sign.translate(_MIRRORED)
    left = weighted_sum(zip(row[:-1], variables, strict=True), exponents, zeros)
    return f"{left} {sign} {number(row[-1], exponents)}"


def with_rows(formula: Formula, rows: Mapping[int, Sequence[float]], equality: bool, zeros: bool = False) -> str:
    """The text with row[:-1]·x ≤ row[-1] in the place of each of these inequalities, or with = for equalities."""
    new = {}
    for index, row in rows.items():
        old = comparison_of(formula, index, equality)
        sign = old.sign.text.translate(_MIRRORED) if old.relation == ">=" else old.sign.text
        new[old] = linear_constraint(row, formula.variables, sign, zeros)
    return _with_comparisons(formula, new)


def _with_comparisons(formula: Formula, new: Mapping[Comparison, str]) -> str:
    """Constraints that were written as one, such as x, y >= 0, are written apart."""
    changes = []
    for row in formula.syntax.rows:
        if any(each in new for each in row.comparisons):
            parts = (
                new.get(each)
                or f"{as_typed(formula.syntax, each.left)} {each.sign.text} {as_typed(formula.syntax, each.right)}"
                for each in row.comparisons
            )
            changes.append((row.start, row.end, "; ".join(parts)))
    return formula.syntax.source.edited(changes)


def _constant(formula: Formula, node: Node) -> float | None:
    if node.kind == "number":
        return node.value
    if any(each.kind in ("name", "data") for each in walk(node)):
        return None
    return float(formula.evaluate(as_typed(formula.syntax, node), formula.start))


def loosened(formula: Formula, comparison: Comparison, amount: float, tolerance: float) -> str:
    """The text with about ``amount`` added to a constraint's greater side (an equality's right), in its constant.

    A matrix inequality gets that multiple of the identity.
    """
    exponents = exponents_are_clear(formula.variables)
    order = next(each.order for each in formula.meaning.constraints if each.comparison is comparison)
    if order:
        on_left = bool(first_variable(comparison.right)) and not first_variable(comparison.left)
    else:
        on_left = _constant(formula, comparison.right) is None and _constant(formula, comparison.left) is not None
    side = comparison.left if on_left else comparison.right
    if comparison.relation == ">=":
        amount = -amount
    if on_left:
        amount = -amount
    if order:
        unit = f"eye({order})"
        rest, shift = _without_identity(formula, side, unit)
        kept = [(1.0, rest)] if rest else []
        new = weighted_sum([*kept, (tidy(shift + amount, tolerance), unit)], exponents)
    elif (value := _constant(formula, side)) is not None:
        new = number(tidy(value + amount, tolerance), exponents)
    else:
        rest, value = _without_constant(formula, side)
        new = weighted_sum([(1, rest), (tidy(value + amount, tolerance), "")], exponents)
    if len([each for each in formula.syntax.constraints if side in (each.left, each.right)]) == 1:
        return formula.syntax.source.edited([(side.start, side.end, new)])
    sides = comparison.left, comparison.right
    left, right = (new if each is side else as_typed(formula.syntax, each) for each in sides)
    return _with_comparisons(formula, {comparison: f"{left} {comparison.sign.text} {right}"})


def _without_constant(formula: Formula, node: Node) -> tuple[str, float]:
    """An expression's text up to the number that it ends by adding, and that number."""
    if node.kind == "sum" and len(node.children) > 1 and (last := node.children[-1]).kind == "number":
        return _before_last(formula, node, last.value)
    return as_typed(formula.syntax, node), 0.0


def _without_identity(formula: Formula, node: Node, identity_text: str) -> tuple[str, float]:
    """The same for the multiple of eye(k) that a matrix ends by adding."""
    text = as_typed(formula.syntax, node)
    if text == "0":
        return "", 0.0
    last = node.children[-1] if node.kind == "sum" else node
    found = re.fullmatch(
        rf"(-?)\s*([0-9.]+(?:e-?[0-9]+)?)?[\s*]*{re.escape(identity_text)}", as_typed(formula.syntax, last)
    )
    if not found:
        return text, 0.0
    value = float(found[1] + (found[2] or "1"))
    if last is node:
        return "", value
    return _before_last(formula, node, value)


def _before_last(formula: Formula, total: Node, value: float) -> tuple[str, float]:
    """A sum's text without its last term, and that term's value with its sign."""
    text = formula.syntax.text[total.start : total.children[-2].end]
    return text, -value if total.signs[-1] == "-" else value


def with_objective(formula: Formula, objective: str) -> str:
    node = formula.syntax.objective
    space = "" if formula.syntax.text[node.start - 1].isspace() else " "
    return formula.syntax.source.edited([(node.start, node.end, space + objective)])


def displacement(name: str, centre: float, exponents: bool) -> str:
    """For example "(x - 2)", or "x" for a centre of 0."""
    return f"({weighted_sum([(1, name), (-centre, '')], exponents)})" if centre else name


def recentred(formula: Formula, centre: Mapping[str, float]) -> str:
    """The text with each x or (x - a) in the objective made (x - centre). Whether that moves it is not checked."""
    exponents, changes = exponents_are_clear(formula.variables), {}
    centres = {identity(name): value for name, value in centre.items()}
    for node in walk(formula.syntax.objective):  # a group comes after the name inside it, and takes its place
        inner = node.children[0] if node.kind == "group" and len(node.children) == 1 else node
        shifted = inner is not node and inner.kind == "sum" and [c.kind for c in inner.children] == ["name", "number"]
        name = inner.children[0] if shifted else node
        if name.kind == "name" and identity(name.text) in centres:
            new = displacement(name.text, centres[identity(name.text)], exponents)
            changes[name] = (node.start, node.end, new)
    return formula.syntax.source.edited(changes.values())


def with_constraints(formula: Formula, constraints: Sequence[str]) -> str:
    """The text with these constraints, a line each, in the place of all that it had."""
    text, end = formula.syntax.text, formula.syntax.objective.end
    rows = [row for row in formula.syntax.rows if row.start >= end]
    if len(rows) < len(formula.syntax.rows):
        raise InputError("a constraint stands before the objective; change it in the text")
    ending = line_ending(text)
    block = "".join(f"{ending}  {line}" for line in constraints)
    if formula.syntax.source.latex:
        block = " " + "; ".join(constraints)
    if not rows:
        rest = text[end:].splitlines()[0] if text[end:] else ""
        if rest.lstrip().startswith("#"):
            end += len(rest)
        return formula.syntax.source.edited([(end, end, f"{ending}subject to{block}")])
    # The first constraint's number or label goes with it.
    before = [token for token in scan(text[: rows[0].start], formula.syntax.reading) if token.start >= end]
    keywords = (token.end for token in before if token.type in ("SUBJECT", "WHERE", "NEWLINE", "SEPARATOR", "COMMA"))
    first = len(text[: max(keywords, default=rows[0].start)].rstrip())
    return formula.syntax.source.edited([(first, _end_of_line(formula, rows[-1].end), block)])

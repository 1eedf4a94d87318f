"""What stands before a constraint and is no part of it: a list's number or bullet, or a label."""

import re
from collections.abc import Collection
from typing import NamedTuple

from solvers.formula.faults import Edit, Fault, Stretch, excerpt, first_few
from solvers.formula.limits import LONGEST_NAME
from solvers.formula.parsing.clauses import Clause, Label
from solvers.formula.parsing.spelling import PI, key

_ITEM = r"[0-9]{1,4}|[A-Za-z][0-9]{0,3}|[ivx]{2,4}|[IVX]{2,4}"
# These have no other reading.
_CERTAIN = re.compile(
    rf"[•◦▪‣●①-⑳]|\(?(?:{_ITEM}|[0-9]+\.[0-9]+)(?:\)[.:]|\.\)|:(?!=))|(?:{_ITEM})\)|(?:[a-z]|[ivx]{{2,4}})\.(?=\s)"
)
# These could be a factor.
_DOUBTFUL = re.compile(rf"([0-9]{{1,4}})\.(?![0-9.*/^eE])|\(({_ITEM}|[A-Za-z]{{3,}})\)|\[([0-9]{{1,4}})\]")
_ROMAN = [tens + ones for tens in ("", "x") for ones in ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")]
_BEGINNINGS = ("NUMBER", "NAME", "OPEN", "BAR", "SIGN", "FUNCTION", "ROOT")


class _Marker(NamedTuple):
    clause: Clause
    item: str
    start: int
    end: int

    @property
    def after(self) -> int:
        return next(i for i, token in enumerate(self.clause.tokens) if token.start >= self.end)


def strip_beginnings(
    text: str, clauses: list[Clause], given: Collection[str], labels: list[Label], notes: list[str]
) -> None:
    markers = []
    for clause in clauses:
        tokens = clause.tokens
        if not tokens or clause.section == "START":
            continue
        start = tokens[0].start
        if found := _CERTAIN.match(text, start):
            if found[0][-1] != ":" or not found[0][0].isalpha():
                clause.tokens = [token for token in tokens if token.start >= found.end()]
        elif (found := _DOUBTFUL.match(text, start)) and tokens[-1].start >= found.end():
            marker = _Marker(clause, found[found.lastindex or 0], start, found.end())
            if clause.constraint and tokens[marker.after].type in _BEGINNINGS:
                markers.append(marker)
        elif found and not clause.section and clause.ending and clause.ending.type == "SENSE":
            clause.tokens = []
    if markers:
        _drop_numbers(text, clauses, given, markers, notes)
    for clause in clauses:
        if len(clause.tokens) > 1 and (clause.section == "SUBJECT" or clause.constraint):
            _take_label(text, clause, labels)


def _counts(items: list[str]) -> bool:
    """Whether these are 1, 2, 3 or a, b, c or i, ii, iii; perhaps from the second, with the objective as the first."""
    items = [item.lower() for item in items]
    letters = [chr(ord("a") + i) for i in range(26)]
    numbers = [str(i) for i in range(1, len(items) + 2)]
    firsts = (0, 1) if len(items) > 2 else (0,)
    return any(items == order[first : first + len(items)] for order in (numbers, letters, _ROMAN) for first in firsts)


def _drop_numbers(
    text: str, clauses: list[Clause], given: Collection[str], markers: list[_Marker], notes: list[str]
) -> None:
    inside = {token for marker in markers for token in marker.clause.tokens[: marker.after]}
    others = [token for clause in clauses for token in clause.tokens if token not in inside]
    inner = (token for clause in clauses for token in clause.tokens[1:-1])
    if any(token.type == "NUMBER" and token.text[-1] == "." and token not in inside for token in inner):
        markers = [marker for marker in markers if text[marker.end - 1] != "."]  # as in 2. x + 3. y
    names = {key(token.text) for token in others if token.type == "NAME"} | {*given, *PI}
    spaced = [marker for marker in markers if text[marker.end].isspace()]
    if not (len(markers) > 1 and _counts([marker.item for marker in markers])):
        markers = [marker for marker in spaced if key(marker.item) not in names]
        for marker in markers:
            signed = marker.clause.tokens[marker.after].type == "SIGN"
            if marker.item.isdigit() and (marker.item != "1" or signed):
                raise _doubt(text, marker, markers)
    for marker in markers:
        marker.clause.tokens = marker.clause.tokens[marker.after :]
    if markers:
        written = first_few([excerpt(text, marker) for marker in markers], 3)
        notes.append(f"The constraints' numbering ({written}) is left out.")


def _doubt(text: str, marker: _Marker, markers: list[_Marker]) -> Fault:
    written = excerpt(text, marker)
    dropped, kept = [], []
    for each in markers:
        following = each.clause.tokens[each.after]
        dropped.append(Edit(each.start, following.start, ""))
        kept.append(Edit(each.start, following.start, each.item + (" " if following.type == "SIGN" else "*")))
    return Fault(
        f"{written} can be the constraint's place in a list, or the number {marker.item} in the constraint",
        Stretch(marker.start, marker.end),
        {"Remove the numbering": dropped, f"Keep {marker.item} as a number": kept},
    )


def _take_label(text: str, clause: Clause, labels: list[Label]) -> None:
    """Remove "budget:" or "machine hours:", or the "g(x) =" of g(x) = x + y <= 0."""
    tokens = clause.tokens
    words = next((i for i, token in enumerate(tokens) if token.type not in ("NAME", "NUMBER")), 0)
    if not words or tokens[0].type != "NAME":
        return
    if tokens[words].text == ":":
        if words + 1 < len(tokens):  # else it is a heading, such as "bounds:"
            labels.append(
                Label(excerpt(text, Stretch(tokens[0].start, tokens[words - 1].end), LONGEST_NAME), tokens[0].start)
            )
        clause.tokens = tokens[words + 1 :]
    elif words == 1 and tokens[1].text == "(":
        relations = [i for i, token in enumerate(tokens) if token.type == "RELATION"]
        head = tokens[2 : relations[0]] if len(relations) == 2 and tokens[relations[0]].text in ("=", ":=") else []
        if head and head[-1].text == ")" and all(token.type in ("NAME", "COMMA") for token in head[:-1]):
            labels.append(Label(tokens[0].text, tokens[0].start))
            clause.tokens = tokens[relations[0] + 1 :]

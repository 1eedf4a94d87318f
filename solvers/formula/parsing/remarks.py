"""What stands after a constraint and is no part of it: a remark or a unit. Also remarks such as "x2 free"."""

import re
from collections.abc import Collection
from typing import NamedTuple

from solvers.formula.faults import Edit, Fault, Stretch, excerpt
from solvers.formula.limits import LONGEST_NAME
from solvers.formula.parsing.clauses import Clause, Label
from solvers.formula.parsing.spelling import PI, key, numbered
from solvers.formula.parsing.tokens import RESERVED, Token
from solvers.formula.parsing.vocabulary import Vocabulary

_FREE = re.compile(
    r"(?:is |are )?(?:free|unrestricted|unconstrained|unbounded|urs|u \. r \. s \.|real)(?: in sign| variables?)?"
)
_SIGNED = {"nonnegative": ">=", "non - negative": ">=", "nonpositive": "<=", "non - positive": "<="}
_UNITS = frozenset("mghlLskKMWVNJOo")  # one letter each; O is a mistyped zero
_VALUE_ENDS = ("NUMBER", "NAME", "CLOSE", "BAR", "SUPERSCRIPT", "SUBSCRIPT")
_LEADER = re.compile(r"(?:[-–—_.]{2,}|[…⋯—→]+)>? *[(\[](?:[0-9.]{1,5}|[ivx]{1,4})[)\]]$")
_LONGEST_LEADER = 200  # characters; searching further back would be slow on a long line
_COMMENT = re.compile(r"(?<=\s)(?://|%|--|/\*|→|->)(?=\s*[^\W\d]{3})|^\s*(?://|%)", re.MULTILINE)


class _Tail(NamedTuple):
    """The tokens of a clause from ``first`` on. ``after_number`` is set if they follow a side that is just a number."""

    clause: Clause
    first: int
    after_number: bool

    @property
    def tokens(self) -> list[Token]:
        return self.clause.tokens[self.first :]

    @property
    def start(self) -> int:
        return self.clause.tokens[self.first].start

    @property
    def end(self) -> int:
        return self.clause.tokens[-1].end


def strip_endings(text: str, clauses: list[Clause], words: Vocabulary, labels: list[Label], notes: list[str]) -> None:
    tails, commented = [], any(sign in text for sign in ("//", "%", "--", "/*", "→", "->"))
    for clause in clauses:
        if len(clause.tokens) < 2 or clause.section not in ("SENSE", "SUBJECT"):
            continue
        _drop_punctuation(text, clause)
        if commented:
            _check_comment(text, clause)
        if not clause.related and (clause.section == "SUBJECT" or clause is not _objective(clauses)):
            _read_signs(text, clause, notes)
        if clause.tokens and not clause.counted and (tail := _bracketed_tail(clause) or _bare_tail(clause)):
            tails.append(tail)
    if not tails:
        return
    known = words.defined | words.declared | words.counters
    in_tails = {token for tail in tails for token in tail.tokens}
    elsewhere = (token for clause in clauses for token in clause.tokens if token not in in_tails)
    used = {key(token.text) for token in elsewhere if token.type == "NAME"} | {*known, *PI}
    for tail in tails:
        before = tail.clause.tokens[tail.first - 1]
        if words.function(before.text) or (key(before.text) in words.defined and tail.tokens[0].type == "NAME"):
            continue  # pos (u), or X beta
        found = [key(token.text) for token in tail.tokens if token.type == "NAME"]
        strays = [word for word in found if word not in used and not _from_data(word, known)]
        if tail.tokens[0].type == "OPEN":
            _read_remark(text, tail, found, strays, labels, notes)
        elif strays and strays[0] == found[0]:
            _check_unit(text, tail, found, strays, used)


def _objective(clauses: list[Clause]) -> Clause | None:
    return next((clause for clause in clauses if clause.section == "SENSE" and clause.tokens), None)


def _from_data(word: str, known: Collection[str]) -> bool:
    """Whether it is such as Ax, a_i or b2, with A, a or b defined."""
    return any(word.startswith(name) and len(word[len(name) :].strip("_0123456789")) <= 1 for name in known)


def _drop_punctuation(text: str, clause: Clause) -> None:
    """A full stop, or an equation's number after a line of dots or dashes."""
    tokens = clause.tokens
    if tokens[-1].text == ".":
        tokens.pop()
    elif tokens[-1].type == "CLOSE" and (
        found := _LEADER.search(text, max(tokens[-1].end - _LONGEST_LEADER, tokens[0].end), tokens[-1].end)
    ):
        clause.tokens = [token for token in tokens if token.start < found.start()]


def _check_comment(text: str, clause: Clause) -> None:
    for token in clause.tokens:
        if token.text in "/%-→" and (found := _COMMENT.match(text, token.start)):
            place = Stretch(token.start, found.end())
            if token.text != "-" or text[found.end()].isspace():
                raise Fault("a comment starts with #", place, {"Make it a comment": [Edit(*place, "#")]})


def _read_signs(text: str, clause: Clause, notes: list[str]) -> None:
    """Drop "x, y free" and "free x, y", and make "x, y nonnegative" a constraint."""
    tokens = clause.tokens
    if tokens[0].text.lower() == "free" and all(token.type in ("NAME", "COMMA") for token in tokens):
        tokens = [*tokens[1:], tokens[0]]
    at = 0
    while at + 2 < len(tokens) and tokens[at].type == "NAME" and tokens[at + 1].type == "COMMA":
        at += 2
    end = next((i for i in range(at, len(tokens)) if tokens[i].type == "COMMA"), len(tokens))
    words = " ".join(token.text.lower() for token in tokens[at + 1 : end])
    if tokens[at].type == "NAME" and _FREE.fullmatch(words):
        clause.tokens, clause.dropped = [], True
        listed = ", ".join(token.text for token in tokens[: at + 1 : 2])
        notes.append(f"Saying that {listed[:40]} may take any sign changes nothing: only written bounds hold.")
    elif tokens[at].type == "NAME" and (relation := _SIGNED.get(words.removeprefix("is ").removeprefix("are "))):
        place = tokens[at + 1].start, tokens[end - 1].end
        written = f"{excerpt(text, Stretch(tokens[0].start, tokens[at].end))} {relation} 0"
        raise Fault(f"write this as {written}", Stretch(*place), {f"Write {written}": [Edit(*place, f"{relation} 0")]})


def _after_number(tokens: list[Token], first: int) -> bool:
    before = [token.type for token in tokens[max(first - 5, 0) : first] if token.type != "SIGN"]
    return before[-2:] == ["RELATION", "NUMBER"] or before[-4:] == ["RELATION", "NUMBER", "DIVIDE", "NUMBER"]


def _bracketed_tail(clause: Clause) -> _Tail | None:
    """Brackets at the end that hold no arithmetic, apart from a hyphen or the stroke in kg/day."""
    tokens = clause.tokens
    if tokens[-1].type != "CLOSE":
        return None
    for first in range(len(tokens) - 2, 0, -1):
        token = tokens[first]
        if token.type == "OPEN":
            before = tokens[first - 1]
            after_number = _after_number(tokens, first)
            apart = before.end < token.start and before.text.lower() not in RESERVED
            if after_number or (apart and before.type in _VALUE_ENDS):
                return _Tail(clause, first, after_number)
            return None
        hyphen = token.text == "-" and tokens[first - 1].end == token.start == tokens[first + 1].start - 1
        if token.type in ("CLOSE", "RELATION", "TIMES", "BAR") or (token.type == "SIGN" and not hyphen):
            return None
    return None


def _bare_tail(clause: Clause) -> _Tail | None:
    """Words at the end, after a number that is a whole side or after another name."""
    tokens, first = clause.tokens, len(clause.tokens)
    while first and (
        tokens[first - 1].type in ("NAME", "DIVIDE", "SUPERSCRIPT") or tokens[first - 1].text in ("$", "€", ".")
    ):
        first -= 1
    if not first or first == len(tokens) or tokens[first].type != "NAME":
        return None
    if _after_number(tokens, first):
        dash = tokens[first - 1].type == "SIGN"
        if not dash or (tokens[first - 1].text != "+" and tokens[first - 3].text != "="):
            return _Tail(clause, first - 1 if dash else first, True)
    if first + 1 < len(tokens) and tokens[first + 1].type == "NAME":
        return _Tail(clause, first + 1, False)
    return None


def _is_word(name: str, letters: int) -> bool:
    return len(numbered(name)[0].partition("_")[0]) >= letters


def _read_remark(
    text: str,
    tail: _Tail,
    words: list[str],
    strays: list[str],
    labels: list[Label],
    notes: list[str],
) -> None:
    clause, inner = tail.clause, tail.tokens[1:-1]
    written, before = excerpt(text, tail), clause.tokens[tail.first - 1]
    apart = before.end < tail.start
    signs = bool(inner) and not words and all(token.type == "UNKNOWN" for token in inner)
    wordy = any(_is_word(word, 2 if apart else 3) for word in strays)
    if not any(token.type == "NAME" for token in clause.tokens[: tail.first]):
        return  # the brackets hold the clause's only variables
    after_side = apart and tail.after_number
    only_strays = bool(strays) and strays == words
    if signs or wordy or (after_side and only_strays):
        if clause.constraint and not signs:
            labels.append(
                Label(excerpt(text, Stretch(inner[0].start, inner[-1].end), LONGEST_NAME), tail.start, trailing=True)
            )
        notes.append(f"{written} is read as a remark, not as a factor.")
        clause.tokens = clause.tokens[: tail.first]
    elif after_side and len(inner) == 1 and (not words or _is_word(words[0], 3)):
        cause = "a sign is missing before" if not words else "there are two readings of"
        raise Fault(f"{cause} {written}: it can be a remark, or a factor of {before.text}", tail, _fixes(text, tail))


def _check_unit(text: str, tail: _Tail, words: list[str], strays: list[str], used: Collection[str]) -> None:
    word, before = words[0], tail.clause.tokens[tail.first - 1]
    if any(each.lower() in RESERVED or each == "∞" for each in words):
        return
    if tail.tokens[0].type == "SIGN":
        doubtful = _is_word(word, 3) and strays == words
    elif tail.after_number:
        doubtful = (_is_word(word, 2) and "_" not in word) or word in _UNITS
    else:
        doubtful = _is_word(word, 3) and key(before.text) in used
    if doubtful:
        cause = f"{word} can be a unit or a remark, or a variable that turns up nowhere else"
        raise Fault(cause, tail, _fixes(text, tail))


def _fixes(text: str, tail: _Tail) -> dict[str, list[Edit]]:
    before, ending = tail.clause.tokens[tail.first - 1], tail.clause.ending
    gap, written = Stretch(before.end, tail.start), excerpt(text, tail, 20)
    last = ending is None or ending.type == "NEWLINE"
    fixes = {"Make it a comment": [Edit(*gap, "  # ")]} if last else {"Remove it": [Edit(before.end, tail.end, "")]}
    if tail.tokens[0].type == "SIGN":
        return fixes | {f"Subtract {written[1:].strip()}": [Edit(tail.tokens[0].end, tail.tokens[1].start, " 1*")]}
    return fixes | {f"Multiply by {written}": [Edit(*gap, "*")]}

"""The tokens cut at every place where a constraint can begin, before anything is known about their meaning."""

from dataclasses import dataclass, field
from typing import NamedTuple

from solvers.formula.parsing.tokens import SECTIONS, Token

_SIGN_WORDS = ("free", "unrestricted", "unconstrained", "unbounded", "urs", "real", "sign")


@dataclass(slots=True, eq=False)
class Clause:
    """``section`` is the type of the keyword that it comes under, or "". ``ending`` is the token that ends it.

    It is ``related`` by a comparison, a ``member`` by "in", a subscript or "for", and ``counted`` by "for".
    """

    section: str
    tokens: list[Token] = field(default_factory=list)
    ending: Token | None = None
    related: bool = False
    dropped: bool = False
    member: bool = False
    counted: bool = False

    @property
    def constraint(self) -> bool:
        return self.related and self.section in ("SENSE", "SUBJECT")


class Label(NamedTuple):
    """A name for the constraint that begins after ``at`` in the text, or if ``trailing``, ends before it."""

    text: str
    at: int
    trailing: bool = False


def cut(tokens: list[Token]) -> list[Clause]:
    """Comments are dropped. The brackets need not pair."""
    clause, depth = Clause(""), 0
    clauses = [clause]
    for token in tokens:
        kind = token.type
        if kind in {"NAME", "NUMBER", "SIGN", "CARET"}:
            pass
        elif kind == "OPEN":
            depth += 1
        elif kind == "CLOSE":
            depth = max(depth - 1, 0)
        elif kind == "COMMENT":
            continue
        elif kind == "RELATION":
            if not depth:
                clause.related = True
        elif kind == "IN" and clause.tokens and clause.tokens[-1].text.lower() in _SIGN_WORDS:
            pass  # unrestricted in sign
        elif kind in ("IN", "UNDER", "FOR"):
            clause.member = True
            if kind == "IN" and not depth and not clause.counted:
                clause.related = True
            elif kind == "FOR" and not depth:
                clause.counted = True
        elif not depth and _ends(kind, clause):
            clause.ending = token
            clause = Clause(kind if kind in SECTIONS else clause.section)
            clauses.append(clause)
            continue
        clause.tokens.append(token)
    return clauses


def _ends(kind: str, clause: Clause) -> bool:
    if kind == "COMMA":
        return _complete(clause)
    return kind in SECTIONS or kind in ("NEWLINE", "SEPARATOR")


def _complete(clause: Clause) -> bool:
    """Whether a comma here ends a constraint, and doesn't go on with a list as in x, y >= 0."""
    last = clause.tokens[-2:]
    if clause.counted and last[0].type != "DOTS" and last[-1].type == "NAME" and last[0].type in ("FOR", "COMMA"):
        return False
    return clause.related or (len(last) == 2 and last[0].type == "NAME" and last[1].text.lower() in _SIGN_WORDS)


def uncut(clauses: list[Clause]) -> list[Token]:
    tokens: list[Token] = []
    for clause in clauses:
        tokens += clause.tokens
        if clause.ending and (clause.tokens or not clause.dropped or clause.ending.type != "COMMA"):
            tokens.append(clause.ending)
    return tokens

"""What follows "in": a size such as R^5 or R^(2x3), a sign as in R^n_+, or an interval such as [0, 1]."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from solvers.formula.faults import Fault, Stretch
from solvers.formula.parsing.parser import Parser
from solvers.formula.parsing.statements import closing
from solvers.formula.parsing.tokens import PLAIN_DIGITS, Token, scan
from solvers.formula.tree import Node, unsigned

_SIGNED = r"(?:_?\{?(\+\+?|>=0|≥0)\}?)?"
_SPACE = re.compile(rf"(RR?|[SZN]){_SIGNED}(?:\^(.+?))?{_SIGNED}")
_BY = re.compile(r"[×,]|(?<=[\w)])x(?=[\w(])")
_USAGE = "write the set as R, R^5, R^(2x3), R^n_+, S^3, S^3_+ or an interval such as [0, 1]"


@dataclass
class Set:
    """``sizes`` is None if the set doesn't say; ``low`` and ``high`` bound every entry, or eigenvalue."""

    sizes: Sequence[Node] | None = field(default_factory=list)
    symmetric: bool = False
    low: Node | None = None
    high: Node | None = None


def read_set(tokens: Sequence[Token], parser: Parser) -> Set:
    place = Stretch(tokens[0].start, tokens[-1].end)
    if tokens[0].text == "{":
        raise Fault("a set of single values makes a problem that is not convex; [0, 1] is the interval", place)
    if tokens[0].type == "OPEN":
        end = closing(list(tokens), 0)
        ends = parser.expression([tokens[0]._replace(text="("), *tokens[1 : end + 1]]).children
        power = _joined(tokens[end + 1 :])
        if len(ends) != 2 or power[:1] not in ("", "^"):
            raise Fault(_USAGE, place)
        low, high = (None if unsigned(node).text.lower() in ("inf", "∞", "infinity") else node for node in ends)
        return Set(_sizes(power[1:], place, parser) if power else None, False, low, high)
    if not (found := _SPACE.fullmatch(_joined(tokens))):
        raise Fault(_USAGE, place)
    letter, sizes, signed = found[1], _sizes(found[3], place, parser) if found[3] else [], found[2] or found[4]
    if letter in "ZN":
        raise Fault("integer variables make a problem that is not convex", place)
    if letter == "S" and len(sizes) != 1:
        raise Fault("write the symmetric matrices as S^3", place)
    zero = Node("number", *place, text="0") if signed else None
    return Set(sizes * 2 if letter == "S" else sizes, letter == "S", zero)


def _joined(tokens: Sequence[Token]) -> str:
    return "".join("^" + t.text.translate(PLAIN_DIGITS) if t.type == "SUPERSCRIPT" else t.text for t in tokens)


def _sizes(text: str, place: Stretch, parser: Parser) -> list[Node]:
    inner = text[1:-1] if re.fullmatch(r"\{.*\}|\((?:[^()]|\([^()]*\))*\)", text) else text
    parts = _BY.split(inner)
    if len(parts) > 2 or not all(parts):
        raise Fault(_USAGE, place)
    try:
        return [parser.expression([Token(*token[:2], *place) for token in scan(part)]) for part in parts]
    except Fault:
        raise Fault(_USAGE, place) from None

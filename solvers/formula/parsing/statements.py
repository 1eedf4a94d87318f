"""Cutting the tokens into statements, with their brackets and bars paired."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from solvers.formula.faults import Fault
from solvers.formula.limits import MOST_DEPTH, TOO_DEEP
from solvers.formula.parsing.clauses import Label, cut, uncut
from solvers.formula.parsing.numbering import strip_beginnings
from solvers.formula.parsing.ranges import check_dots, has_ranges, with_plain_ranges
from solvers.formula.parsing.remarks import strip_endings
from solvers.formula.parsing.tokens import SECTIONS, VALUE_ENDS, Token, nesting, scan
from solvers.formula.parsing.vocabulary import Vocabulary, vocabulary_of

_OPERATORS = {"SIGN", "TIMES", "DIVIDE", "CARET", "RELATION"}
_ORDINARY = {"NUMBER", "NAME", "SIGN", "TIMES", "DIVIDE", "CARET", "FUNCTION"}
_PARTNERS = {"(": ")", "[": "]", "{": "}"}
_SENSE = re.compile(r"(?i)(?:arg)?(min|max)(?:imi[sz]e)?(?::|_(\w+))?")
_HINTS = {
    "!": "≠ and factorials are not convex",
    "≠": "a constraint with ≠ is not convex",
    "%": "a comment starts with #, and 5% is written 0.05",
    '"': "a file's name is closed by another one on its line",
}


@dataclass
class Statement:
    """``keyword`` is the one that the statement comes under; it is None before the first."""

    keyword: Token | None
    tokens: list[Token] = field(default_factory=list)
    related: bool = False


@dataclass
class Statements:
    """``under`` has what stood under the min or max: the variables, or a set or constraint for them."""

    vocabulary: Vocabulary
    found: list[Statement] = field(default_factory=list)
    under: list[Token] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def statements(text: str, reading: int, given: Collection[str]) -> Statements:
    tokens = list(scan(text, reading))
    under = mark_sense(tokens)
    result = Statements(Vocabulary())
    if reading > 1:
        if has_ranges(text, tokens):
            tokens = with_plain_ranges(tokens)
            check_dots(tokens)
        clauses = cut(tokens)
        strip_beginnings(text, clauses, given, result.labels, result.notes)
        result.vocabulary = words = vocabulary_of(tokens, clauses + cut(under) if under else clauses, given)
        strip_endings(text, clauses, words, result.labels, result.notes)
        tokens, result.under = uncut(clauses), under and paired(text, under)
    for piece, on_new_line in _pieces(paired(text, tokens)):
        if result.found and on_new_line and _continues(result.found[-1], piece):
            result.found[-1].tokens += piece.tokens
            if piece.related:
                result.found[-1].related = True
        else:
            result.found.append(piece)
    for statement in result.found:
        if statement.tokens and statement.tokens[-1].type == "COMMA":
            statement.tokens.pop()
    return result


def mark_sense(tokens: list[Token]) -> list[Token]:
    """Make the first min or max that begins a statement the keyword. What stands under it is removed and returned."""
    depth, fresh = 0, True
    for at, token in enumerate(tokens):
        following = [each.type for each in tokens[at + 1 : at + 2]]
        if token.type == "SENSE":
            return []
        if fresh and not depth and following != ["RELATION"] and (sense := _SENSE.fullmatch(token.text)):
            tokens[at] = token._replace(type="SENSE", text=token.text[sense.start(1) :].partition("_")[0])
            if sense[2]:
                return [Token("NAME", sense[2], token.end - len(sense[2]), token.end)]
            end = closing(tokens, at + 2) if following == ["UNDER"] else 0
            under = tokens[at + 3 : end]
            del tokens[at + 1 : end + 1]
            return under
        depth = max(depth + nesting(token), 0)
        if token.type in ("NEWLINE", "SEPARATOR"):
            signed_set = "".join(each.text for each in tokens[max(at - 3, 0) : at]).endswith(("_+", "_++"))
            fresh = signed_set or not (at and tokens[at - 1].type in _OPERATORS)
        elif token.type in ("NAME", "RELATION"):
            fresh = False
    return []


def closing(tokens: list[Token], at: int) -> int:
    """Where the bracket that opens here is closed."""
    depth = 0
    for end in range(at, len(tokens)):
        depth += nesting(tokens[end])
        if not depth:
            return end
    raise Fault(f"this {tokens[at].text} is never closed", tokens[at])


def paired(text: str, scanned: list[Token]) -> list[Token]:
    """The tokens without comments or line ends inside brackets, and with each bar known to open or close."""
    tokens: list[Token] = []
    opened: list[Token] = []
    interval = None
    for at, token in enumerate(scanned):
        kind = token.type
        if kind in _ORDINARY:
            pass
        elif kind == "COMMENT" or (kind == "NEWLINE" and (not tokens or _in_bracket(opened))):
            continue
        elif kind == "UNKNOWN":
            shown = token.text if token.text.isprintable() else f"the character U+{ord(token.text):04X}"
            hint = f": {_HINTS[token.text]}" if token.text in _HINTS else ""
            raise Fault(f"{shown} has no meaning here{hint}", token)
        elif kind == "BAR":
            for _ in range(2 if token.text in "‖∥" else 1):
                tokens.append(_bar(token, tokens, opened, text))
            continue
        elif kind == "OPEN":
            if tokens and tokens[-1].type == "IN":
                interval = token
            _open(token, opened)
        elif kind == "CLOSE":
            if not opened:
                raise Fault(f"this {token.text} closes nothing", token)
            if opened[-1].type != "OPEN":
                break
            if _PARTNERS[opened[-1].text] != token.text and opened[-1] is not interval:
                raise Fault(f"this {opened[-1].text} meets {token.text} before it is closed", opened[-1])
            opened.pop()
        elif opened and kind in SECTIONS:
            if opened[-1].type == "OPEN" and closing(scanned, scanned.index(opened[-1])) > at:
                raise Fault(f"{token.text} is a keyword, so it can't stand inside brackets", token)
            break
        elif opened and opened[-1].type != "OPEN" and kind in ("RELATION", "NEWLINE", "SEPARATOR"):
            break
        elif kind == "COMMA" and not opened and _between_digits(text, token) and tokens[-1].type == "NUMBER":
            raise Fault("write decimals with a point, or put a space after a comma that separates", token)
        tokens.append(token)
    if opened:
        raise Fault(f"this {opened[-1].text} is never closed", opened[-1])
    return tokens


def _in_bracket(opened: list[Token]) -> bool:
    return bool(opened) and opened[-1].type == "OPEN"


def _between_digits(text: str, token: Token) -> bool:
    return text[token.start - 1 : token.start].isdigit() and text[token.end : token.end + 1].isdigit()


def _open(token: Token, opened: list[Token]) -> None:
    opened.append(token)
    if len(opened) > MOST_DEPTH:
        raise Fault(TOO_DEEP, token)


def _bar(token: Token, before: list[Token], opened: list[Token], text: str) -> Token:
    """A bar closes after a value, unless it stands between a coefficient and a name, as in |x + 2|y||."""
    if opened and opened[-1].type == "BAR_OPEN" and before[-1].type in VALUE_ENDS:
        coefficient = before[-1].type == "NUMBER" and text[token.end : token.end + 1].isalpha()
        if not coefficient:
            opened.pop()
            return token._replace(type="BAR_CLOSE")
    _open(token._replace(type="BAR_OPEN"), opened)
    return opened[-1]


def _pieces(tokens: list[Token]) -> list[tuple[Statement, bool]]:
    """The stretches between keywords, separators and line ends, and whether only a line end comes before each."""
    piece, depth = Statement(None), 0
    pieces = [(piece, False)]
    for token in tokens:
        kind = token.type
        if kind in _ORDINARY:
            piece.tokens.append(token)
        elif kind in SECTIONS:
            piece = Statement(token)
            pieces.append((piece, False))
        elif kind in ("NEWLINE", "SEPARATOR") and not depth:
            if piece.tokens:
                piece = Statement(piece.keyword)
                pieces.append((piece, kind == "NEWLINE"))
        else:
            piece.tokens.append(token)
            depth += nesting(token)
            relates = kind == "RELATION" or (kind == "IN" and piece.tokens[0].type != "FOR")
            if relates and not depth:
                piece.related = True
    last = {piece.keyword for piece, _ in pieces if piece.tokens}
    return [(piece, new) for piece, new in pieces if piece.tokens or (piece.keyword and piece.keyword not in last)]


def _continues(statement: Statement, line: Statement) -> bool:
    """A line goes on from the one before if an operator or "for" joins them, unless each could stand alone."""
    in_objective = statement.keyword is not None and statement.keyword.type == "SENSE"
    if line.related and (statement.related or in_objective):
        return False
    last, first = statement.tokens[-1].type, line.tokens[0].type
    if last in _OPERATORS or first in _OPERATORS or last == "COLON":
        return True
    return first == "FOR" and line.tokens[-1].type != "COLON"

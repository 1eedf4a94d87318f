"""The many spellings of "for i = 1..n", brought to that one before the tokens are cut into statements."""

import re
from itertools import pairwise

from solvers.formula.faults import Edit, Fault, Stretch
from solvers.formula.parsing.spelling import key, numbered
from solvers.formula.parsing.tokens import Token, nesting

_ENDS = ("NEWLINE", "SEPARATOR", "RELATION", "IN", "FOR", "SUBJECT", "START", "WHERE", "COMMENT", "COLON")
_LISTED = re.compile(r"\b[ijk] *= *1 *, *2\b")
_MOST_WRITTEN = 100  # terms that a fix offers to write out
_LONGEST = 24  # tokens in a range


def with_plain_ranges(tokens: list[Token]) -> list[Token]:
    """Each range gets its own "for", and loses the brackets and commas in and around it."""
    plain: list[Token] = []
    at = 0
    while at < len(tokens):
        token, before = tokens[at], [each.type for each in plain[-2:]]
        found = _range(tokens, at, "FOR" in before or _in_for(plain) or _lists_a_counter(tokens, at))
        if not found:
            plain.append(token)
            at += 1
            continue
        limits, end = found
        if before != ["UNDER", "OPEN"]:
            keyword = plain.pop() if before[-1:] == ["FOR"] else Token("FOR", "for", token.start, token.start)
            if plain and plain[-1].text == "(" and [each.text for each in tokens[end : end + 1]] == [")"]:
                keyword, end = keyword._replace(start=plain.pop().start), end + 1
            if plain and (plain[-1].type == "COMMA" or plain[-1].text.lower() == "and"):
                plain.pop()
            plain.append(keyword)
        plain += [token, tokens[at + 1]._replace(type="IN"), *limits]
        at = end
    return plain


def has_ranges(text: str, tokens: list[Token]) -> bool:
    kinds = {token.type for token in tokens}
    return "DOTS" in kinds or "FOR" in kinds or ("COMMA" in kinds and bool(_LISTED.search(text)))


def _lists_a_counter(tokens: list[Token], at: int) -> bool:
    return bool(_LISTED.fullmatch("".join(token.text for token in tokens[at : at + 5])))


def check_dots(tokens: list[Token]) -> None:
    """Refuse x1, ..., x5 and x1 + ... + xn, with a fix."""
    for at, dots in enumerate(tokens[2:-2], 2):
        sign, before, after = tokens[at - 1].text, tokens[at - 2], tokens[at + 2]
        between_signs = dots.type == "DOTS" and sign in ",+" and tokens[at + 1].text == sign
        if not between_signs or not before.type == after.type == "NAME":
            continue
        (stem, first), (last_stem, last) = numbered(key(before.text)), numbered(key(after.text))
        fixes = {}
        if first and last and stem == last_stem and 0 < int(last) - int(first) <= _MOST_WRITTEN:
            between = [f"{sign} {stem}{i}" for i in range(int(first) + 1, int(last))]
            new = f" {' '.join(between)} + " if sign == "+" else f"{''.join(between)}, "
            fixes["Write them out"] = [Edit(before.end, after.start, new)]
        raise Fault("dots can't stand for terms: write them out, or write a vector x or sum(x)", dots, fixes)


def _in_for(plain: list[Token]) -> bool:
    """Whether a comma has just ended another range."""
    if not plain or plain[-1].type != "COMMA":
        return False
    kinds = (token.type for token in reversed(plain[-_LONGEST:]))
    return next((kind for kind in kinds if kind in ("FOR", "NEWLINE", "RELATION", "SEPARATOR")), "") == "FOR"


def _range(tokens: list[Token], at: int, announced: bool) -> tuple[list[Token], int] | None:
    """If "i = 1, 2, ..., n" begins here: the tokens of 1..n, and where it ends."""
    if tokens[at].type != "NAME" or at + 2 >= len(tokens) or tokens[at + 1].text not in ("=", "∈", "∊", "in"):
        return None
    braced = tokens[at + 2].text in "{["
    parts: list[list[Token]] = [[]]
    dots, depth, end = None, 0, at + 3 if braced else at + 2
    while end < min(len(tokens), at + _LONGEST):
        token = tokens[end]
        depth += nesting(token)
        as_dots = token.type == "COLON" or token.text == "to"
        between = token.type == "DOTS" or (as_dots and announced and not dots)
        if depth < 0 or (token.type in _ENDS and not between):
            break
        if depth:
            parts[-1].append(token)
        elif between:
            dots = token._replace(type="DOTS")
            parts.append([])
        elif token.type != "COMMA":
            parts[-1].append(token)
        elif _begins_range(tokens, end + 1) or (dots and parts[-1]):
            break
        else:
            parts.append([])
        end += 1
    parts = [part for part in parts if part]
    fewest = 2 if dots else 1
    if not (dots or announced) or len(parts) < fewest:
        return None
    if braced and depth >= 0:
        return None
    if len(parts) > fewest and not _counts_up(parts[:-1] if dots else parts):
        place = Stretch(tokens[at].start, tokens[end - 1].end)
        raise Fault("a counter goes up in steps of 1, as in i = 1..n; for other steps write x[2i]", place)
    dots = dots or Token("DOTS", "..", parts[0][-1].end, parts[0][-1].end)
    return [*parts[0], dots, *parts[-1]], end + 1 if braced else end


def _begins_range(tokens: list[Token], at: int) -> bool:
    return at + 1 < len(tokens) and tokens[at + 1].text in ("=", "∈", "in")


def _counts_up(parts: list[list[Token]]) -> bool:
    if not all(len(part) == 1 and part[0].text.isdecimal() for part in parts):
        return False
    return all(int(after[0].text) == int(before[0].text) + 1 for before, after in pairwise(parts))

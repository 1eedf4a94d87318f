"""Names that are several tokens run together: Ax, x_1x_2, and the Tx of c^Tx."""

from solvers.formula.parsing.spelling import key
from solvers.formula.parsing.statements import closing
from solvers.formula.parsing.tokens import Token, nesting
from solvers.formula.parsing.vocabulary import Vocabulary


def taken_apart(tokens: list[Token], words: Vocabulary) -> list[Token]:
    """With the transposes in c^T x and c^Tx marked, and names such as Ax taken apart."""
    split: list[Token] = []
    for token in tokens:
        if token.type != "NAME" or (len(token.text) == 1 and token.text != "T"):
            if token.text == "}" and [each.text for each in split[-3:]] == ["^", "{", "T"]:
                split[-3:] = _transposed(split[:-3], split[-3], token) or [*split[-3:], token]
            else:
                split.append(token)
            continue
        text, start = token.text, token.start
        after_caret = bool(split) and split[-1].text == "^"
        if after_caret and text[0] == "T" and (text == "T" or text[1].isalpha()):
            whole = text != "T" and words.known(key(text))
            if not whole and (prime := _transposed(split[:-1], split[-1], token._replace(end=start + 1))):
                split[-1:], text, start = prime, text[1:], start + 1
        factors = words.factors(text) if text else []
        for factor in factors:
            end = token.end if factor is factors[-1] and text.endswith(factor) else start + len(factor)
            split.append(Token("NAME", factor, start, end))
            start += len(factor)
    return split


def _transposed(before: list[Token], caret: Token, letter: Token) -> list[Token] | None:
    """A prime for ^T, unless it is a power of e or of a number other than 1."""
    if not before or before[-1].text == "e" or (before[-1].type == "NUMBER" and before[-1].text not in ("1", "𝟏")):
        return None
    if before[-1].text == "}":
        opening = max((at for at, token in enumerate(before) if token.type == "UNDER"), default=0)
        inside = before[opening:]
        if any(token.text == "=" for token in inside) and closing(before, opening + 1) == len(before) - 1:
            return None  # sum_{t=1}^T
    if before[-1].text == ")" and _ends_in_bracketed_number(before):
        return None
    return [Token("PRIME", "^T", caret.start, letter.end)]


def _ends_in_bracketed_number(tokens: list[Token]) -> bool:
    """As in (1 + 0.05), but not in ones(3)."""
    depth = 0
    for token in reversed(tokens):
        depth += nesting(token)
        if token.type in ("NAME", "COMMA") or token.text == "]":
            return False
        if not depth and [each.type for each in tokens[: tokens.index(token)][-1:]] != ["NAME"]:
            return True
    return False

"""Where the entries and rows of a list such as [1 -2; 3 4] begin, when spaces and line ends separate them."""

import re

from solvers.formula.faults import LINE_END
from solvers.formula.parsing.statements import closing
from solvers.formula.parsing.tokens import VALUE_ENDS, Token
from solvers.formula.parsing.vocabulary import Vocabulary

_BEGINNINGS = ("NUMBER", "NAME", "FUNCTION", "OPEN", "BAR_OPEN", "ROOT")
_LINE_END = re.compile(LINE_END)


def separators(text: str, tokens: list[Token], at: int, words: Vocabulary) -> dict[int, str]:
    """The tokens of the list that opens here before which a "," or a ";" is understood.

    Square brackets also group, as in [2 x + y]. So spaces separate only in a list of data, one with a semicolon, or one
    of bare operands such as [x y]; and never beside commas.
    """
    end, depth, outer = closing(tokens, at), 0, []
    for i in range(at + 1, end):
        if not depth:
            outer.append(i)
        if tokens[i].type in ("OPEN", "BAR_OPEN"):
            depth += 1
        elif tokens[i].type in ("CLOSE", "BAR_CLOSE"):
            depth -= 1
    kinds = [tokens[i].type for i in outer]
    data = all(words.constant(token.text) for token in tokens[at:end] if token.type == "NAME")
    operands = not {"SIGN", "TIMES", "DIVIDE"} & set(kinds) and "NUMBER" not in kinds[:-1]
    if not (data or operands or "SEPARATOR" in kinds):
        return {}
    found = {}
    for i in outer[1:]:
        before, token = tokens[i - 1], tokens[i]
        signed = token.type == "SIGN" and tokens[i + 1].start == token.end
        if before.end < token.start and before.type in VALUE_ENDS and (signed or token.type in _BEGINNINGS):
            found[i] = ";" if _LINE_END.search(text, before.end, token.start) else ","
    return {i: sign for i, sign in found.items() if sign == ";"} if "COMMA" in kinds else found

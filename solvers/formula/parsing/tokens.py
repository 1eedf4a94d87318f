"""The words and signs of the formula language."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from solvers.formula.faults import LINE_END
from solvers.formula.functions.catalog import CATALOG

READING = 3  # rises when an accepted text gets another meaning or another Program; a stored formula keeps its own
OLDER_READING = re.compile("# reading ([12]):")  # a text that begins so asks for that reading itself

# Words that would otherwise pass for a factor, as in "x >= 0 integer".
REFUSED = {
    **dict.fromkeys(
        ("inf", "infinity", "∞", "nan"), "is not a number that a formula holds: leave out an infinite bound"
    ),
    **dict.fromkeys(("int", "integer", "integers", "binary"), "variables make a problem that is not convex"),
    **dict.fromkeys(("free", "unrestricted"), "is not needed: a variable has no bounds unless they are written"),
    **dict.fromkeys(("sum", "all"), "has no meaning here: write sum(x), or x_i >= 0 for i = 1..n"),
    **dict.fromkeys(("for", "over", "with", "if", "or"), "has no meaning in a formula: use subject to"),
}
RESERVED = {*REFUSED, "in", "where"} - {"∞"}
SECTIONS = ("SENSE", "SUBJECT", "START", "WHERE")  # the types of the keywords that begin a part of the problem
VALUE_ENDS = {"NUMBER", "NAME", "CLOSE", "BAR_CLOSE", "SUPERSCRIPT", "SUBSCRIPT", "PRIME"}
RELATIONS = {
    **dict.fromkeys(("<=", "=<", "<", "≤", "⩽", "≦", "⪯", "≼", "<<", "≺"), "<="),
    **dict.fromkeys((">=", "=>", ">", "≥", "⩾", "≧", "⪰", "≽", ">>", "≻"), ">="),
    **dict.fromkeys(("==", "=", ":="), "="),
}
SEMIDEFINITE = ("⪯", "≼", "<<", "⪰", "≽", ">>", "≺", "≻")
FRACTIONS = {"½": 1 / 2, "⅓": 1 / 3, "⅔": 2 / 3, "¼": 1 / 4, "¾": 3 / 4}
PLAIN_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉⁰¹²³⁴⁵⁶⁷⁸⁹⁻𝟏", "01234567890123456789-1")

_BLANK = r"(?:[^\S\n\r\v\f\u2028\u2029]|[\ufeff\u200b\u2061\u2062])*+"


@cache
def _scanner(reading: int) -> re.Pattern[str]:
    """The first reading had no arrays: ᵀ was a letter in it, and the point in 2.*x belonged to the number."""
    letter = r"[^\W\d_₀-₉⁰¹²³⁴-⁹¼-¾⅐-⅞" + ("ᵀ]" if reading > 1 else "]")
    point, underscore = (r"\.(?![.*/^])", r"_(?![{(])") if reading > 1 else (r"\.", r"_(?!\{)")
    word_end, blank = r"(?!\w)", r"[^\S\r\n]+"
    wordy = rf"(?:{blank}the(?:{blank}following)?{blank}(?:constraints?|conditions?|restrictions?))?"
    if reading > 1:
        norms = "|".join(map(re.escape, sorted(filter(None, CATALOG.subscripts), key=len, reverse=True)))
        subscript = rf"[₀-₉]+|_(?:[0-9]+(?:\.[0-9]+)?|{norms}|[A-Za-z])"
    else:
        subscript = r"[₁₂]|_(?:[12∞]|inf)"
    patterns = {
        "NUMBER": rf"(?:[0-9]+(?:{point}[0-9]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?|[𝟏{''.join(FRACTIONS)}]",
        "SIGN": r"[-+−–]",
        "LETTER": r"[A-Za-z](?![\w.\[])",  # a NAME: most are, and trying the keywords first is slow
        "RELATION": "|".join(sorted(RELATIONS, key=len, reverse=True)),
        "NEWLINE": LINE_END,
        "SENSE": rf"(?i:m(?:in|ax)imi[sz]e){word_end}:?",
        "SUBJECT": rf"(?i:(?:subject{blank}to{wordy}|such{blank}that|st){word_end}|s\. ?t(?:\.|{word_end})):?",
        "START": rf"(?i:start){word_end}:?",
        "WHERE": rf"(?i:where){word_end}:?",
        "SEPARATOR": rf";|(?i:and){word_end}",
        "FOR": rf"∀|(?i:for(?:[ \t]*all|[ \t]+each|[ \t]+every)?){word_end}" if reading > 1 else "∀",
        "IN": rf"[∈∊]|(?i:in){word_end}",
        "FUNCTION": rf"(?i:{'|'.join(CATALOG.keywords)}){word_end}:?",
        "NAME": rf"{letter}(?:{letter}|[0-9]|{underscore})*(?:[₀-₉]+|_\{{[0-9]+\}}|\[[0-9]+\])?|[∑∞]",
        "CARET": r"\.?(?:\^|\*\*)",
        "TIMES": r"\.?\*|[·⋅×∗∙@⊙∘]",
        "DIVIDE": r"\.?/|[÷∕]",
        "OPEN": r"[(\[{]",
        "CLOSE": r"[)\]}]",
        "COMMA": ",",
        "BAR": r"[|∣‖∥]",
        "ROOT": "√",
        "SUPERSCRIPT": r"⁻?[⁰¹²³⁴-⁹]+",
        "SUBSCRIPT": subscript,
        "UNDER": r"_(?=[{(+])",
        "STRING": r"\"[^\"\n\r]*\"|“[^”\n\r]*”|(?:(?<=[(,])|(?<=[(,] ))'[^'\n\r]*'",
        "PRIME": r"\.?'|[′’ᵀ]|\.T(?!\w)",
        "DOTS": r"\.\.\.?|[…⋯]",
        "COLON": ":",
        "COMMENT": r"#[^\n\r\v\f\u2028\u2029]*",
        "END": r"\Z",
        "UNKNOWN": r"(?s:.)",
    }
    return re.compile(_BLANK + "(?:" + "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in patterns.items()) + ")")


class Token(NamedTuple):
    type: str
    text: str
    start: int
    end: int


def scan(text: str, reading: int = READING) -> Iterator[Token]:
    """Every token, comments and unknown characters included."""
    for match in _scanner(reading).finditer(text):
        kind = match.lastgroup or "END"
        if kind != "END":
            fields = "NAME" if kind == "LETTER" else kind, match[kind], match.start(kind), match.end()
            yield tuple.__new__(Token, fields)  # twice as fast as Token(…)


def nesting(token: Token) -> int:
    """What it adds to the depth of brackets."""
    if token.type == "OPEN":
        return 1
    return -1 if token.type == "CLOSE" else 0


def is_name(text: str) -> bool:
    return list(scan(text)) == [Token("NAME", text, 0, len(text))]

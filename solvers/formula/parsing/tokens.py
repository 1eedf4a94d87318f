"""The words and signs of the formula language, and faults located among them."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple, Protocol

from solvers.errors import Fix, InputError

READING = 2  # rises when a text that was accepted gets another meaning; a stored formula keeps its own
FIRST_READING = "# reading 1:"  # a text that begins so asks for that reading itself

FUNCTIONS = ("abs", "norm", "norm1", "norm2", "norminf", "max", "min", "exp", "log", "ln", "sqrt", "logsumexp")
# These are functions only before a bracket, and only if nothing else has their name.
ARRAY_FUNCTIONS = ("sum", "mean", "dot", "diff", "cumsum", "trace", "diag", "geomean", "pos", "huber", "log2", "log10")
MATRIX_FUNCTIONS = ("logdet", "lambda_max", "lambda_min")
DATA_FUNCTIONS = ("sin", "cos", "tan", "sign", "round", "floor", "ceil", "length")
DATA_MAKERS = ("eye", "ones", "zeros", "linspace", "rand", "randn", "load")
NAMED_FUNCTIONS = {name: name for name in (*ARRAY_FUNCTIONS, *MATRIX_FUNCTIONS, *DATA_FUNCTIONS, *DATA_MAKERS)}
NAMED_FUNCTIONS |= {"tr": "trace", "geo_mean": "geomean", "sum_squares": "sum_squares"}
NAMED_FUNCTIONS |= {"det": "det", "log_det": "logdet", "λ_max": "lambda_max", "λ_min": "lambda_min"}
RESERVED = {
    *("inf", "infinity", "nan", "int", "integer", "integers", "binary", "free", "unrestricted"),
    *("for", "all", "sum", "in", "over", "where", "with", "if", "or"),
}
RELATIONS = {
    **dict.fromkeys(("<=", "=<", "<", "≤", "⩽", "≦", "⪯", "≼", "<<", "≺"), "<="),
    **dict.fromkeys((">=", "=>", ">", "≥", "⩾", "≧", "⪰", "≽", ">>", "≻"), ">="),
    **dict.fromkeys(("==", "=", ":="), "="),
}
SEMIDEFINITE = ("⪯", "≼", "<<", "⪰", "≽", ">>", "≺", "≻")
FRACTIONS = {"½": 1 / 2, "⅓": 1 / 3, "⅔": 2 / 3, "¼": 1 / 4, "¾": 3 / 4}
LINE_END = r"\r\n|[\n\r\v\f\u2028\u2029]"
PLAIN_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉⁰¹²³⁴⁵⁶⁷⁸⁹⁻𝟏", "01234567890123456789-1")

_BLANK = r"(?:[^\S\n\r\v\f\u2028\u2029]|[\ufeff\u200b\u2061\u2062])*+"


@cache
def _scanner(reading: int) -> re.Pattern[str]:
    """The first reading had no arrays: ᵀ was a letter in it, and the point in 2.*x belonged to the number."""
    letter = r"[^\W\d_₀-₉⁰¹²³⁴-⁹¼-¾⅐-⅞" + ("ᵀ]" if reading > 1 else "]")
    point, underscore = (r"\.(?![.*/^])", r"_(?![{(])") if reading > 1 else (r"\.", r"_(?!\{)")
    word_end, blank = r"(?!\w)", r"[^\S\r\n]+"
    wordy = rf"(?:{blank}the(?:{blank}following)?{blank}(?:constraints?|conditions?|restrictions?))?"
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
        "FUNCTION": rf"(?i:{'|'.join(FUNCTIONS)}){word_end}:?",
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
        "SUBSCRIPT": r"[₀-₉]+|_(?:[0-9]+(?:\.[0-9]+)?|∞|inf|fro|[A-Za-z])" if reading > 1 else r"[₁₂]|_(?:[12∞]|inf)",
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


class Span(Protocol):
    """A stretch of the text, by offsets."""

    @property
    def start(self) -> int: ...

    @property
    def end(self) -> int: ...


class Stretch(NamedTuple):
    start: int
    end: int


class Edit(NamedTuple):
    start: int
    end: int
    new: str


class Source(NamedTuple):
    """What was typed, and the plain text that it stands for. Every offset is one in the plain text.

    Where the two differ, ``starts`` and ``ends`` give the typed stretch for each plain character.
    """

    typed: str
    plain: str
    starts: Sequence[int] = ()
    ends: Sequence[int] = ()
    latex: bool = False

    def as_typed(self, start: int, end: int) -> Stretch:
        if not self.starts:
            return Stretch(start, end)
        if start < end:
            return Stretch(min(self.starts[start:end]), max(self.ends[start:end]))
        opening = start < len(self.starts) and not self.plain[start - 1 : start].isalnum()
        at = 0 if not start else self.starts[start] if opening else self.ends[start - 1]
        return Stretch(at, at)

    def edited(self, edits: Iterable[tuple[int, int, str]]) -> str:
        """The typed text with these changes."""
        pieces, at = [], 0
        for (start, end), new in sorted({(self.as_typed(start, end), new) for start, end, new in edits}):
            pieces += [self.typed[at:start], new]
            at = end
        return "".join(pieces) + self.typed[at:]


class Fault(Exception):
    """Something wrong in the text. Code that doesn't know where leaves the place to its caller.

    ``fixes`` has the edits that would mend it, by the words that offer them. ``undefined`` is a name with no value.
    """

    def __init__(
        self,
        cause: str,
        place: Span | None = None,
        fixes: Mapping[str, Sequence[Edit]] | None = None,
        undefined: str | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause, self.place, self.fixes, self.undefined = cause, place, fixes or {}, undefined

    def at(self, place: Span) -> "Fault":
        """With this place, unless it has one."""
        self.place = self.place or place
        return self

    def located(self, source: Source) -> InputError:
        start, end = source.as_typed(self.place.start, self.place.end) if self.place else (0, 0)
        before = re.split(LINE_END, source.typed[:start])
        length = len(re.split(LINE_END, source.typed[start:end], maxsplit=1)[0])
        return InputError(
            self.cause,
            line=len(before),
            column=len(before[-1]) + 1,
            length=max(length, 1),
            array=self.undefined,
            code=self.undefined and "undefined",
            fixes=[Fix(label, source.edited(edits)) for label, edits in self.fixes.items()],
        )


def scan(text: str, reading: int = READING) -> Iterator[Token]:
    """Every token, comments and unknown characters included."""
    for match in _scanner(reading).finditer(text):
        kind = match.lastgroup or "END"
        if kind != "END":
            fields = "NAME" if kind == "LETTER" else kind, match[kind], match.start(kind), match.end()
            yield tuple.__new__(Token, fields)  # twice as fast as Token(…)


def excerpt(text: str, place: Span, most: int = 40) -> str:
    """The text of a place, cut short for a message."""
    words = " ".join(text[place.start : min(place.end, place.start + 4 * most)].split())
    return words if len(words) <= most else words[: most - 1] + "…"

"""What the LP dialects share: a stream of tokens, and the numbers, sums and relations that are made of them."""

import math
import re
from dataclasses import dataclass, field

from solvers.errors import InputError
from solvers.formats.common.progress import report
from solvers.formats.common.text import quoted
from solvers.formats.solver_formats.model_builder import Model

NUMBER = r"(?>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
INFINITY = r"(?i:inf(?:inity)?)|∞"
SUBSCRIPT = r"(?:\[[^\s\[\]]{1,255}+\]|\([^\s()<>=+*^]{1,255}+\))"  # as in x[Saint-Denis] or x(1,2)
MIRRORED = {"less": "more", "more": "less", "equal": "equal"}
SENSE = r"(?P<minimize>min(?:imi[sz]e|imum)?)|(?P<maximize>max(?:imi[sz]e|imum)?)"
SUBJECT_TO = r"subject\s+to|such\s+that|s\.\s?t\.|s\.t|st\.?"

_REPORT_EVERY = 2**16  # characters
_ADVICE = {
    "/": "write a fraction as a decimal",
    "^": "a power is not linear",
    "*": "a product of variables is not linear",
    "(": "an LP file has no round brackets",
    "–": "write a minus sign as -",
    ",": "give each variable a constraint or a bound of its own",
}


def name_pattern(excluded: str) -> str:
    """A name, which ends at a space, an operator or one of the ``excluded`` characters, unless that is in brackets."""
    ending = rf"\s+*<>=:\[\]≤≥−{excluded}"
    return rf"[^\d.,;/^\-{ending}][^({ending}]*+(?:(?:{SUBSCRIPT}|\()[^({ending}]*+)*+"


def token_pattern(first: str, name: str) -> re.Pattern[str]:
    """``first`` has the dialect's own tokens. Each token is a named group, and takes the space before it."""
    return re.compile(
        rf"{first}|\s*+(?:(?P<comma>\d++,\d)|(?P<number>{NUMBER})|(?P<name>{name})|(?P<less><=?|=<|≤)"
        r"|(?P<more>>=?|=>|≥)|(?P<equal>==?)|(?P<arrow>->)|(?P<sign>[-+−])|(?P<other>\S)|(?P<nothing>\Z))"
    )


@dataclass
class Sum:
    """Variables are given by their columns. A product (i, j, a) is a·xᵢ·xⱼ."""

    terms: dict[int, float] = field(default_factory=dict)
    constant: float = 0.0
    products: list[tuple[int, int, float]] = field(default_factory=list)

    def __bool__(self) -> bool:
        """Whether it has variables."""
        return bool(self.terms or self.products)


class Parser:
    """The present token has a ``kind``, a ``word``, and a ``start`` in the text, which has no comments left."""

    incomplete = "there is no End, so the file is incomplete"
    advice = _ADVICE

    def __init__(self, text: str, tokens: re.Pattern[str], model: Model) -> None:
        self.text, self.model = text, model
        self._match = tokens.match
        self._counted, self._line, self._reported = 0, 1, 0
        self._exponents: dict[str, tuple[str, int]] = {}
        self.move_to(0)

    def move_to(self, position: int) -> None:
        match = self._match(self.text, position)
        assert match
        assert match.lastgroup
        self.kind, self.word = match.lastgroup, match[match.lastgroup]
        self.before, self.start, self._end = position, match.start(self.kind), match.end()
        if position > self._reported:
            report(position / len(self.text))
            self._reported = position + _REPORT_EVERY
        if self.kind == "comma":
            raise self.error(f"write decimals with a point, not as in {quoted(self.word)}")

    @property
    def line(self) -> int:
        position = self.before if self.kind == "nothing" else self.start
        self._line += self.text.count("\n", self._counted, position)
        self._counted = position
        return self._line

    @property
    def starts_line(self) -> bool:
        return self.text.find("\n", self.before, self.start) >= 0

    def error(self, cause: str) -> InputError:
        return InputError(cause, line=self.line)

    def unexpected(self, what: str) -> InputError:
        if self.kind == "nothing":
            return self.error(self.incomplete)
        if self.kind == "arrow":
            return self.error("indicator constraints are not supported")
        advice = self.advice.get(self.word[0])
        return self.error(f"expected {what}, not {quoted(self.word)}" + (f"; {advice}" if advice else ""))

    def take(self, *kinds: str, what: str = "") -> str:
        if kinds and self.kind not in kinds:
            raise self.unexpected(what)
        word = self.word
        self.move_to(self._end)
        return word

    def skip(self, symbol: str) -> bool:
        """Take the symbol if it is next. Returns whether it was."""
        if self.kind != "other" or self.word != symbol:
            return False
        self.take()
        return True

    def sign(self) -> float:
        sign = 1.0
        while self.kind == "sign":
            sign *= 1 if self.take() == "+" else -1
        return sign

    def at_number(self) -> bool:
        return self.kind == "number" or (self.kind == "name" and self.word.lower() in ("inf", "infinity", "∞"))

    def value(self) -> float:
        sign = self.sign()
        if not self.at_number():
            raise self.unexpected("a number")
        return sign * float(self.take().replace("∞", "inf"))

    def variable(self) -> int:
        return self.model.columns[self.take("name", what="a variable")]

    def relation(self) -> str:
        kind = self.kind
        self.take(*MIRRORED, what="a sign, <=, >= or =")
        return kind

    def at_term(self) -> bool:
        return self.kind in ("sign", "number", "name")

    def sum(self) -> Sum:
        total = Sum()
        if self.at_term():
            self.term(total)
            while self.kind == "sign":
                self.term(total)
        return total

    def term(self, total: Sum, factor: float = 1.0) -> None:
        """Add a constant, a variable or a multiple of one to the sum."""
        factor *= self.sign()
        if self.at_number():
            word = self.word
            factor *= self.value()
            if not self.skip("*") and self.kind != "name":
                total.constant += factor
                if exponent := re.search(r"[eE]\d+", word):
                    self._exponents.setdefault(exponent[0], (word, self.text_line(self.before)))
                return
            if math.isinf(factor):
                raise self.error("a coefficient is infinite")
        column = self.variable()
        total.terms[column] = total.terms.get(column, 0.0) + factor

    def text_line(self, position: int) -> int:
        """The line of a position shortly before the present token."""
        return self.line - self.text.count("\n", position, self._counted)

    def check_exponents(self) -> None:
        """Refuse a constant such as 2e1 in a problem that has the variable e1."""
        for name, (word, line) in self._exponents.items():
            if name in self.model.columns:
                factor = word.removesuffix(name)
                cause = f"{word} may be a number or {factor} times {name}: write {float(word):g} or {factor} {name}"
                raise InputError(cause, line=line)

    def add_row(self, name: str, total: Sum, sides: dict[str, float], line: int) -> int:
        """``sides`` gives a number for each of the sum's relations."""
        lower, upper = limits(sides, total.constant)
        if not (lower < math.inf and upper > -math.inf):
            raise InputError("an infinite right side can't be met", line=line)
        row = self.model.add_row(name, lower, upper)
        for column, value in total.terms.items():
            self.model.entries.add(row, column, value)
        for product in total.products:
            self.model.quadratic_row(row, line).add(*product)
        return row


def limits(sides: dict[str, float], constant: float = 0.0) -> tuple[float, float]:
    """The lower and upper limit on a sum's variable part."""
    lower, upper = sides.get("more", -math.inf), sides.get("less", math.inf)
    return sides.get("equal", lower) - constant, sides.get("equal", upper) - constant

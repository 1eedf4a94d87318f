"""What the tokens alone tell about a formula's names. The parser needs it to read Ax, x[i] and pos(u)."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from solvers.formula.faults import Fault
from solvers.formula.functions.catalog import CATALOG
from solvers.formula.parsing.clauses import Clause
from solvers.formula.parsing.spelling import GREEK, PI, key
from solvers.formula.parsing.tokens import Token

COUNTERS = "ijk"  # these count without being declared

_LONGEST_FACTOR = 16  # letters of a name that is looked for at the front of another
_SUBSCRIPTED = r"[^\W\d_]_(?:[0-9]+|[ijk]{1,2}(?!_))"
_SUBSCRIPTED_PRODUCT = re.compile(rf"(?:{_SUBSCRIPTED}){{2,}}")
_SHORT_NAME = re.compile(r"[^\W\d_](?:[0-9₀-₉]*|_\w+|_\{[0-9]+\}|\[[0-9]+\])")


@dataclass
class Vocabulary:
    """``defined`` names have a value, ``declared`` ones are said to be variables, and ``counters`` have a range."""

    tokens: Sequence[Token] = ()
    defined: set[str] = field(default_factory=set)
    declared: set[str] = field(default_factory=set)
    counters: set[str] = field(default_factory=set)

    @cached_property
    def _without_brackets(self) -> set[str]:
        """Apart from the tr of tr X, in a text that has data or declarations."""
        prefixes = CATALOG.prefixes if self.defined or self.declared else ()
        names = set()
        for token, following in pairwise([*self.tokens, Token("END", "", 0, 0)]):
            if token.type == "NAME" and following.type != "OPEN":
                is_prefix = token.text in prefixes and following.type == "NAME" and following.text[0].isupper()
                if not is_prefix:
                    names.add(key(token.text))
        return names

    def known(self, name: str) -> bool:
        return name in self.defined or name in self.declared

    def function(self, text: str) -> str | None:
        """The function that a name before a bracket stands for."""
        name = key(text)
        function = CATALOG.names.get(name.lower())
        taken = function and function != "sum" and (self.known(name) or name in self._without_brackets)
        return None if taken else function

    def constant(self, text: str) -> bool:
        """Whether it is sure to be no variable."""
        name = key(text)
        if name in self.defined or name in PI or name == "∞":
            return True
        is_entry = name.partition("_")[0] in self.defined or name.rstrip("0123456789") in self.defined
        return is_entry or bool(self.function(text))

    def counts(self, text: str) -> bool:
        """Whether it may stand in an index."""
        return text in self.counters or text in (*COUNTERS, "end") or self.constant(text)

    def factors(self, text: str) -> list[str]:
        """["A", "x"] for Ax if A has a value, and ["x_1", "x_2"] for x_1x_2. Else the name alone."""
        if self.known(key(text)):
            return [text]
        if _SUBSCRIPTED_PRODUCT.fullmatch(text):
            return re.findall(_SUBSCRIPTED, text)
        if not self.defined or key(text).partition("_")[0].rstrip("0123456789") in GREEK or self.function(text):
            return [text]
        factors, rest = [], text
        while not self.known(key(rest)):
            sizes = (size for size in range(min(len(rest) - 1, _LONGEST_FACTOR), 0, -1) if rest[size].isalpha())
            if not (size := next((size for size in sizes if rest[:size] in self.defined), 0)):
                break
            factors.append(rest[:size])
            rest = rest[size:]
        counter = rest in self.counters or rest in COUNTERS
        last = self.known(key(rest)) or rest in GREEK or (_SHORT_NAME.fullmatch(rest) and not counter)
        return [*factors, rest] if last else [text]


def vocabulary_of(tokens: Sequence[Token], clauses: Sequence[Clause], given: Collection[str]) -> Vocabulary:
    """A definition such as f(x) = … is taken as one of f, and each f(x) loses its brackets."""
    found = Vocabulary(tokens, set(given))
    signatures = {}
    for clause in clauses:
        words = clause.tokens
        if clause.section in ("", "WHERE") and words:
            if words[0].text.lower() in ("let", "given") and [token.type for token in words[1:2]] == ["NAME"]:
                del words[0]
            if signature := _signature(words):
                signatures[words[0].text] = signature
                found.defined.add(key(words[0].text))
            for at in range(0, len(words) - 1, 2):
                if words[at].type != "NAME" or words[at + 1].text not in ("=", ":="):
                    break
                found.defined.add(key(words[at].text))
        if clause.member:
            _find_members(words, found)
    if signatures:
        for clause in clauses:
            clause.tokens = _without_arguments(clause.tokens, signatures)
    return found


def _find_members(words: list[Token], found: Vocabulary) -> None:
    for at, token in enumerate(words):
        before = [each.type for each in words[max(at - 2, 0) : at]]
        if token.type == "NAME" and (before[-1:] == ["FOR"] or before == ["UNDER", "OPEN"]):
            if before[-1] == "FOR" or [each.text for each in words[at + 1 : at + 2]] in (["="], ["∈"], ["in"]):
                found.counters.add(token.text)
        elif token.type == "IN" and at and "FOR" not in before and all(t.type in ("NAME", "COMMA") for t in words[:at]):
            names = (key(each.text) for each in words[:at] if each.type == "NAME")
            found.declared.update(name for name in names if not generic(name))


def generic(name: str) -> bool:
    """Whether it is such as x_i, which stands for every entry."""
    subscript = name.rpartition("_")[2]
    return "_" in name and 0 < len(subscript) < 3 and set(subscript) <= set(COUNTERS)


def _signature(words: list[Token]) -> list[str]:
    end = next((at for at, token in enumerate(words) if token.type not in ("NAME", "COMMA", "OPEN")), 0)
    texts = [token.text for token in words[1 : end + 2]]
    defines = end > 2 and words[0].type == "NAME" and texts[0] == "(" and texts[-2:] in ([")", "="], [")", ":="])
    return texts[:-1] if defines else []


def _without_arguments(words: list[Token], signatures: dict[str, list[str]]) -> list[Token]:
    kept: list[Token] = []
    at = 0
    while at < len(words):
        token, at = words[at], at + 1
        signature = signatures.get(token.text)
        if signature and at < len(words) and words[at].text == "(":
            if [each.text for each in words[at : at + len(signature)]] != signature:
                raise Fault(
                    f"{token.text} takes just the arguments that it is defined with: {''.join(signature)}", token
                )
            at += len(signature)
            token = token._replace(end=words[at - 1].end)
        kept.append(token)
    return kept

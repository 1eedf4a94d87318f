"""Writing formula text: numbers, sums, definitions and the start line."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from solvers.formula.parsing.clauses import cut
from solvers.formula.parsing.spelling import key
from solvers.formula.parsing.statements import mark_sense
from solvers.formula.parsing.tokens import SECTIONS, Token, scan

_LIKE_AN_EXPONENT = re.compile(r"[eE]_?[0-9]*")
_SHORT_NUMBER = 4  # characters


def exponents_are_clear(variables: Iterable[str]) -> bool:
    """False if 1e-5 could be read as holding one of these variables."""
    return not any(map(_LIKE_AN_EXPONENT.fullmatch, variables))


def number(value: float, exponents: bool = True) -> str:
    """The shortest text that reads back as the same number."""
    value = float(value) + 0.0
    if not exponents:
        return np.format_float_positional(value, trim="-")
    return repr(value).removesuffix(".0").replace("e-0", "e-")


def weighted_sum(terms: Iterable[tuple[float, str]], exponents: bool = True, keep_zeros: bool = False) -> str:
    """For example "2x - y + 3" for (2, "x"), (−1, "y") and (3, "")."""
    parts = []
    for weight, term in terms:
        if weight or (keep_zeros and term):
            size = "" if abs(weight) == 1 and term else number(abs(weight), exponents)
            parts += ["-" if weight < 0 else "+", _times(size, term)]
    return parts[0].strip("+") + " ".join(parts[1:]) if parts else "0"


def _times(size: str, term: str) -> str:
    """With a space after a long number, and where an e might be taken for an exponent."""
    if not size or not term:
        return size + term
    spaced = "e" in size or term[0] in "eE" or len(size) > _SHORT_NUMBER
    return f"{size} {term}" if spaced else size + term


def line_ending(text: str) -> str:
    return "\r\n" if "\r\n" in text else "\n"


def start_line(start: Mapping[str, float], variables: Sequence[str] = ()) -> str:
    exponents = exponents_are_clear([*start, *variables])
    return "start " + ", ".join(f"{name} = {number(value, exponents)}" for name, value in start.items())


def with_start(text: str, start: Mapping[str, float] | None) -> str:
    """The text with another start, or with none; everything else stays as it was typed. Any text will do."""
    tokens = list(scan(text))
    line = start_line(start, [token.text for token in tokens if token.type == "NAME"]) if start else ""
    stretches = _start_stretches(tokens)
    if not stretches:
        return _with_last_line(text, line) if line else text
    for i, (first, end) in reversed(list(enumerate(stretches))):
        before, after = text[:first], text[end:]
        text = before + line + after if line and not i else _closed_up(before, after)
    return text


def _with_last_line(text: str, line: str) -> str:
    if not text:
        return line
    if text.endswith(("\n", "\r")):
        return text + line + line_ending(text)
    return text + line_ending(text) + line


def _closed_up(before: str, after: str) -> str:
    """The two sides of something that was removed, without its line if that is now empty."""
    above, below = before.rstrip(" \t"), after.lstrip(" \t")
    if above[-1:] in "\r\n" and below[:1] in "\r\n":
        return above + below.removeprefix("\r").removeprefix("\n")
    return before + after


def _start_stretches(tokens: list[Token]) -> list[tuple[int, int]]:
    """The offsets of each line's share of the start statements, without its comment."""
    stretches: list[tuple[int, int]] = []
    inside = joined = False
    for token in tokens:
        if token.type in SECTIONS:
            inside = token.type == "START"
        if not inside or token.type in ("NEWLINE", "COMMENT"):
            joined = False
        else:
            stretches.append((stretches.pop()[0] if joined else token.start, token.end))
            joined = True
    return stretches


def literal(value: Any, exponents: bool = True) -> str:
    """A number, a vector or a dense matrix, with every digit."""
    if not np.ndim(value):
        return number(value, exponents)
    rows = (" ".join(number(entry, exponents) for entry in row) for row in np.atleast_2d(value).tolist())
    return "[" + ";\n  ".join(rows) + "]"


def with_definition(text: str, name: str, value: str | None) -> str:
    """The text with name = value in the place of the name's definition, or else first; with None, without it."""
    tokens = list(scan(text))
    mark_sense(tokens)
    for clause in cut(tokens):
        words = clause.tokens
        defines = len(words) > 2 and words[1].text in ("=", ":=") and key(words[0].text) == key(name)
        if not defines or clause.section not in ("", "WHERE"):
            continue
        if value is not None:
            return text[: words[2].start] + value + text[words[-1].end :]
        return _closed_up(text[: words[0].start], re.sub(r"^[ \t]*[;,]?[ \t]*", "", text[words[-1].end :]))
    return text if value is None else f"{name} = {value}\n{text}"

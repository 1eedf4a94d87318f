"""Writing formula text: numbers, sums, definitions and the start line."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from solvers.formula.parsing.clauses import cut
from solvers.formula.parsing.spelling import key
from solvers.formula.parsing.statements import mark_sense
from solvers.formula.parsing.tokens import Token, scan

_LIKE_AN_EXPONENT = re.compile(r"[eE]_?[0-9]*")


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
            spaced = size and term and ("e" in size or term[0] in "eE" or len(size) > 4)
            parts += ["-" if weight < 0 else "+", f"{size} {term}" if spaced else size + term]
    return parts[0].strip("+") + " ".join(parts[1:]) if parts else "0"


def start_line(start: Mapping[str, float], variables: Sequence[str] = ()) -> str:
    exponents = exponents_are_clear([*start, *variables])
    return "start " + ", ".join(f"{name} = {number(value, exponents)}" for name, value in start.items())


def with_start(text: str, start: Mapping[str, float] | None) -> str:
    """The text with another start, or with none; everything else stays as it was typed. Any text will do."""
    tokens = list(scan(text))
    line = start_line(start, [token.text for token in tokens if token.type == "NAME"]) if start else ""
    stretches = _start_stretches(tokens)
    if not stretches:
        ending = "\r\n" if "\r\n" in text else "\n"
        if not line or not text or text.endswith(("\n", "\r")):
            return text + line + ending * bool(line and text)
        return text + ending + line
    for i, (first, end) in reversed(list(enumerate(stretches))):
        before, after = text[:first], text[end:]
        if (i or not line) and before.rstrip(" \t")[-1:] in "\r\n" and after.lstrip(" \t")[:1] in "\r\n":
            text = before.rstrip(" \t") + after.lstrip(" \t").removeprefix("\r").removeprefix("\n")
        else:
            text = before + ("" if i else line) + after
    return text


def _start_stretches(tokens: list[Token]) -> list[tuple[int, int]]:
    """The offsets of each line's share of the start statements, without its comment."""
    stretches: list[tuple[int, int]] = []
    inside = joined = False
    for token in tokens:
        if token.type in ("SENSE", "SUBJECT", "START", "WHERE"):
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
        before, after = text[: words[0].start], re.sub(r"^[ \t]*[;,]?[ \t]*", "", text[words[-1].end :])
        if before.rstrip(" \t")[-1:] in "\r\n" and after[:1] in "\r\n":
            return before.rstrip(" \t") + after.removeprefix("\r").removeprefix("\n")
        return before + after
    return text if value is None else f"{name} = {value}\n{text}"

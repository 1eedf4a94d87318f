"""Telling the three dialects of LP apart. They share the ending .lp, and much of their look."""

import re

from solvers.formats.solver_formats.lp.cplex import read_cplex
from solvers.formats.solver_formats.lp.lindo import read_lindo
from solvers.formats.solver_formats.lp.lp_solve import read_lp_solve
from solvers.formats.solver_formats.lp.parser import SENSE, SUBJECT_TO
from solvers.problems.base import Problem

_SAMPLE = 50_000  # characters, from each end
_END = re.compile(r"(?im)^[^\S\n]*end[^\S\n]*(?:\\.*)?$")
_SUBJECT_TO = re.compile(rf"(?i)(?<![^\s;])(?:{SUBJECT_TO})(?![^\s:])")
_C_COMMENT = re.compile(r"//.*|/\*(?s:.*?)(?:\*/|\Z)")
_LINDO_STATEMENT = r"(?:free|gin|int|inte|integer|slb|sub|qcp|title|leave)\b"
_LINDO_END = re.compile(rf"(?im)^[^\S\n]*end[^\S\n]*$|\d\s+end\s*(?:\Z|{_LINDO_STATEMENT})")
_ONLY_CPLEX = re.compile(r"(?im)[\\:;]|^[^\S\n]*(?:bounds?|generals?|binary|binaries)[^\S\n]*$")
_ONLY_LINDO = re.compile(
    rf"(?im)^[^\S\n]*\w+[^\S\n]*\)|\A\s*title\s|\bend\s+{_LINDO_STATEMENT}"
    rf"|\w[^\S\n]+(?:(?:{SUBJECT_TO})(?:\s+\w|[^\S\n]*$)|end\s*\Z)"
)


def read_lp(text: str, relax: bool = False) -> Problem:
    """The text of a .lp file."""
    if is_lindo(text, ended=False):
        return read_lindo(text, relax)
    if is_lp_solve(text) or _resembles_lp_solve(_sample(text)):
        return read_lp_solve(text, relax)
    return read_cplex(text, relax)


def _resembles_lp_solve(sample: str) -> bool:
    """Whether it has that dialect's semicolons or comments, and none of CPLEX's headings."""
    bare = _C_COMMENT.sub(" ", sample)
    if _END.search(bare) or _SUBJECT_TO.search(bare):
        return False
    return ";" in re.sub(r"\\.*", "", bare) or sample.lstrip().startswith(("/*", "//"))


def is_cplex(text: str) -> bool:
    sample = _sample(text)
    return bool(re.search(r"(?im)^[^\S\n]*m(?:in|ax)", sample) and _END.search(sample))


def is_lindo(text: str, ended: bool = True) -> bool:
    """Whether the text has something that only LINDO has. Without that, CPLEX's dialect reads it the same way.

    With ``ended`` it must also have END, which tells it from a formula.
    """
    sample = _sample(text)
    bare = re.sub(r"!.*", "", sample)
    untitled = re.sub(r"(?im)^[^\S\n]*title\b.*", "", bare)
    if not re.match(rf"(?i)\s*(?:{SENSE})\b", untitled) or _ONLY_CPLEX.search(untitled):
        return False
    if ended and not _LINDO_END.search(re.sub(r"#\s.*", "", untitled)):
        return False
    commented = re.search(r"(?<!\S)!|!\s", sample)
    return bool(commented or _ONLY_LINDO.search(bare))


def is_lp_solve(text: str) -> bool:
    """Whether the text begins with max: or min:, ends with a semicolon, and has no "subject to"."""
    bare = _C_COMMENT.sub(" ", _sample(text)).strip()
    headings = re.search(rf"(?im)(?:^|;)[^\S\n]*(?:{SUBJECT_TO})(?:\s+[\w(]|\s*:\s*$)", bare)
    return bool(re.match(rf"(?i)(?:{SENSE})\s*:", bare)) and bare.endswith(";") and not headings


def _sample(text: str) -> str:
    """The text, or for a long one its two ends, the second from the start of a line."""
    if len(text) <= 2 * _SAMPLE:
        return text
    line_end = text.find("\n", -_SAMPLE, -1000)
    tail = text[line_end + 1 :] if line_end >= 0 else text[-_SAMPLE:]
    return f"{text[:_SAMPLE]}\n{tail}"

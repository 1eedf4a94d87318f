"""Telling which format a text has, by the file's ending or else by its content."""

import re

from solvers.formats.solver_formats.lp.dialects import is_cplex, is_lindo, is_lp_solve
from solvers.formats.solver_formats.sdpa_reader import is_sdpa

BY_SUFFIX = {
    ".json": "json",
    ".mps": "mps",
    ".qps": "mps",
    ".sif": "mps",
    ".lp": "lp",
    ".ltx": "lindo",
    ".cbf": "cbf",
    ".dat-s": "sdpa",
}
_HEAD, _TAIL = 100_000, 10_000  # characters that are looked at, from each end


def text_format(text: str, suffix: str) -> str:
    """One of the values of ``BY_SUFFIX``, or "lp_solve", "keywords", "matrix" or "formula"."""
    if suffix in BY_SUFFIX:
        return BY_SUFFIX[suffix]
    head = [line.strip() for line in text[:_HEAD].lower().split("\n")]
    head = [line for line in head if line and line[0] not in "#*\\%$"] or [""]
    if head[0].startswith("{"):
        return "json"
    if "rows" in head[:6]:
        return "mps"
    if head[0] == "ver":
        return "cbf"
    if is_sdpa(text):
        return "sdpa"
    if is_lindo(text) or is_cplex(text):
        return "lp"
    if is_lp_solve(text):
        return "lp_solve"
    if any(line.startswith(("min", "max")) for line in head):
        return "formula"
    if "key_end" in text[-_TAIL:].lower() or any("key_end" in line or line.startswith("epsilon") for line in head):
        return "keywords"
    return "matrix" if re.fullmatch(r"(\w+[,;\t])?[-+\d\s.,;e\[\]]+", head[-1]) else "formula"

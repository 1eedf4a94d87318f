"""Names that an LP file allows, but that were plainly meant as something else: x,y or (x or x/2.

Almost any characters make a name, so a slip gives a new variable instead of a syntax error. Each test here asks for
evidence, mostly that the parts of the name are variables too, so that names such as x(1,2) and km/h pass.
"""

import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import NamedTuple

import numpy as np

from solvers.errors import InputError
from solvers.formats.common.text import line_at, quoted
from solvers.formats.solver_formats.lp.parser import NUMBER, SUBSCRIPT
from solvers.formats.solver_formats.model_builder import MOST_TYPED, Model
from solvers.numerics.arrays import Array

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_ADVICE = {
    _SUPERSCRIPTS + "^√": "a power is not linear; in CPLEX's dialect a square is written [ x ^ 2 ]",
    "|": "an LP file has no absolute values; type the problem as a formula",
    "(){}": "an LP file has no brackets or functions; multiply out, or type the problem as a formula",
    ",，、": "give each variable a term or a bound of its own",
    "/÷∕½⅓⅔¼¾": "write the coefficient as a decimal before the variable, as in 0.5 x",
    "·⋅×∗∙": "write the coefficient and a space before the variable, as in 2 x",
    "-–—‐‑＋－": "write + or - with a space on each side",
    "⩽⩾≦≧≠＜＞＝": "write the relation as <=, >= or =",
    ';；.!?%$€£&"“”\u200b\u00ad': "leave out what is not part of the name",
}
_MARKS = re.compile(f"[{re.escape(''.join(_ADVICE))}]")
_PIECES = re.compile(rf"{NUMBER}|((?:(?!{_MARKS.pattern}).|\.++(?=\w))+)")
_UNUSUAL = re.compile(r"(?m)^(?![A-Za-z_~][A-Za-z0-9_#]*+(?:\(.*\)|\[.*\])?$).+")
_STEM = re.compile(r"(?m)^(\w++)\(")
_FUNCTIONS = {"abs", "sqrt", "exp", "log", "ln", "max", "min", "sum", "norm", "sin", "cos", "pow"}
_SYMBOL = re.compile(rf"[^\W\d_{_SUPERSCRIPTS}]_?[0-9]*")  # x, x1 or x_1
_LONGEST = 255  # characters of a name
_SAMPLE = 200_000  # characters
_MOST_COMPARED = 20_000  # variables whose spellings are compared; more would slow the reading


def check_names(model: Model, text: str, from_tool: bool = False) -> None:
    """Refuse the first slip. In a file that a tool wrote, it is more likely a real name, and only gets a note."""
    typed = not from_tool and len(model.columns) <= MOST_TYPED
    uses = _Uses.of(model)
    if slip := next(chain(_misspelled(model.columns), _strays(model, uses, typed)), None):
        name, reason = slip
        if not from_tool:
            raise _refusal(name, reason, text)
        model.note(f"{name} is read as a variable of its own. If that is a slip: {reason}.")
    if typed and len(text) <= _SAMPLE:
        _note_doubts(model, uses, text)
        if listed := re.search(r"(?m)^ *1\.\s.*[<>=≤≥].*\s+2\.\s", text):
            cause = "1. and 2. would be read as coefficients; to number the constraints, write c1: and c2:"
            raise InputError(cause, line=line_at(text, listed.start()))


@contextmanager
def slip_as_cause(model: Model, text: str) -> Iterator[None]:
    """A syntax error just after a slip, as in x, y >= 0, is reported as that slip."""
    try:
        yield
    except InputError as error:
        if error.line and len(text) <= _SAMPLE:
            for name, reason in _misspelled(model.columns):
                if (slip := _refusal(name, reason, text)).line in (error.line - 1, error.line):
                    raise slip from None
        raise


class _Uses(NamedTuple):
    """Where each column is used."""

    rows: Array  # the number of its terms in constraints
    alone: Array  # whether it is the only variable of some constraint
    costed: Array
    bounded: Array

    @classmethod
    def of(cls, model: Model) -> "_Uses":
        def counted(*lists: Iterable[int]) -> Array:
            return np.bincount(np.fromiter(chain(*lists), np.intp), minlength=n)

        n, rows, columns = len(model.columns), np.asarray(model.entries.rows), np.asarray(model.entries.columns)
        curved = counted(*(part for Q in model.quadratic_rows.values() for part in (Q.rows, Q.columns)))
        return cls(
            np.bincount(columns, minlength=n) + curved,
            np.bincount(columns[(np.bincount(rows) == 1)[rows]], minlength=n) > 0,
            counted(model.costs, model.quadratic.rows) > 0,
            counted(model.lb, model.ub) > 0,
        )


def _refusal(name: str, reason: str, text: str) -> InputError:
    return InputError(f"{quoted(name)} would be a variable of its own: {reason}", line=_line(name, text))


def _line(name: str, text: str) -> int | None:
    found = re.search(rf"{re.escape(name)}(?<![^\s\d.+\-*<>=:]{re.escape(name)})(?![^\s+\-*^<>=;])", text)
    return line_at(text, found.start()) if found else None


def _misspelled(names: dict[str, int]) -> Iterator[tuple[str, str]]:
    listing = "\n".join(names)
    suspects = _UNUSUAL.findall(listing)
    if stems := {stem for stem in set(_STEM.findall(listing)) if stem in names or stem.lower() in _FUNCTIONS}:
        suspects += [name for name in names if name.partition("(")[0] in stems]
    unclosed = any(name.rstrip("(").count("(") > name.count(")") for name in suspects)
    unopened = any(name.count("(") < name.count(")") for name in suspects)
    for name in suspects:
        if len(name) <= _LONGEST and _MARKS.search(name) and _is_slip(name, names, unclosed and unopened):
            yield name, next(advice for marks, advice in _ADVICE.items() if any(mark in name for mark in marks))


def _is_slip(name: str, names: Container[str], split_brackets: bool) -> bool:
    """``split_brackets`` says that some names open a bracket and others close one, as the words of 2(x + y) do."""
    if split_brackets and name.count("(") != name.count(")"):
        return True
    if indexed := re.fullmatch(r"(\w+)\((.*)\)", name):  # sqrt(x) and x(y), but not x(1,2)
        inside = any(piece in names for piece in _PIECES.findall(indexed[2]))
        if indexed[1].lower() in _FUNCTIONS:
            return inside and indexed[1] not in names
        return inside and indexed[1] in names
    if name.rstrip(",;.") in names and name[-1] in ",;.":
        return True
    # What has a subscript counts as one piece, so that x(1),x(2) has two.
    whole = re.findall(rf"\w+{SUBSCRIPT}", name)
    rest = re.sub(rf"\w+{SUBSCRIPT}", ",", name)
    pieces = whole + [piece for piece in _PIECES.findall(rest) if piece]
    if pieces == [name]:
        return False
    if re.fullmatch(r"[^,]+(,[0-9]+)+", name):  # x_1,2 has two subscripts
        return False
    known = [piece in names for piece in pieces]
    if "-" in name:
        return all(known)
    if all(piece in names or _SYMBOL.fullmatch(piece) for piece in pieces):
        return True
    return "," in rest and not whole and any(known)


def _plain(name: str) -> str:
    """What X1, x_1, x[1] and x₁ have in common."""
    return re.sub(r"[_()\[\]{}]", "", name.lower().translate(str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")))


def _strays(model: Model, uses: _Uses, typed: bool) -> Iterator[tuple[str, str]]:
    """Variables that turn up once, and are another spelling of a variable or stand for a family such as x1, x2."""
    columns, names = model.columns, list(model.columns)
    places = uses.rows + np.count_nonzero([uses.costed, uses.bounded], axis=0)
    once = np.flatnonzero((places == 1) & (typed | (uses.rows == 0)))
    if not len(once) or len(columns) > _MOST_COMPARED:
        return
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault(_plain(name), []).append(name)
    families = Counter(plain.rstrip("0123456789,") for plain in spellings if plain[-1:].isdigit())
    for column in once.tolist():
        name, plain = names[column], _plain(names[column])
        for twin in spellings[plain]:
            if twin != name and not (uses.costed[column] and uses.costed[columns[twin]]):
                yield name, f"it turns up once, and differs from {quoted(twin)} only in spelling"
        as_bound = uses.bounded[column] or uses.alone[column]
        if as_bound and max(families[plain], families[re.sub(r"[ijk,]+$", "", plain)]) > 1:
            yield name, "an LP file has no vectors, so give each numbered variable its own line"


def _note_doubts(model: Model, uses: _Uses, text: str) -> None:
    names = model.columns
    for name, column in names.items():
        if not (uses.rows[column] or uses.costed[column]):
            model.note(f"{name} is in neither the objective nor a constraint.", "unused")
    for name in names:
        for at in range(1, min(len(name), 20)):
            if name[:at] in names and name[at:] in names and text.count(name) == 1:
                model.note(f"{name} is read as a variable of its own, not as {name[:at]} times {name[at:]}.", "joined")


def dashed_name(text: str) -> str | None:
    """A word such as Saint-Denis that shows that this file has dashes in its names, if there is one.

    It comes more than once, its first part never stands alone, and the file has spaces before its other signs.
    """
    if not re.search(r"-(?<=\w-)(?<![\d.][eE]-)", text[:_SAMPLE]):
        return None
    sample = re.sub(rf"{SUBSCRIPT}|(?<![\w.]){NUMBER}", " ", text[:_SAMPLE])
    if not re.search(r"\w-", sample) or re.search(r"\w\+", sample) or not re.search(r"\s[-+]\s", sample):
        return None
    words = Counter(
        re.findall(r"[^\W\d][\w.]*+(?:-[\w.]++)*+(?!\s*:)", re.sub(rf"(?<![\w.-]){NUMBER}", " ", text[:_SAMPLE]))
    )
    for word, times in words.items():
        first, *rest = word.split("-")
        if not rest or times == 1 or first in words:
            continue
        algebra = all(_SYMBOL.fullmatch(part.lstrip("0123456789.")) for part in (first, *rest))
        if not algebra and re.search(rf"{re.escape(first)}-", sample):
            return word
    return None

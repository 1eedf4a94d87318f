"""Telling whether an array with no role could be part of the problem, so that leaving it out would change the answer.

Its name is asked first, and then its shape. Files often hold a solution or remarks beside the problem, and those pass.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from solvers.errors import InputError
from solvers.formats.arrays.naming_conventions import (
    CONVENTIONS,
    IN_RESULTS,
    ROLE_NAMES,
    SENSE_NAMES,
    Assignment,
    NamedArrays,
    is_field_of_k,
    offered,
    short_name,
    unused,
)
from solvers.formats.common.text import listed

_MOST_NAMED = 12  # arrays, in one message
_WORDS = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W\d_]")
# One such word in a name shows that the array is no part of the problem.
_RESULT = re.compile(
    r"sol|soln|solutions?|results?|answer|ans|star|opt|optimum|optimal|minimizer|argmin|primal|pri|duals?|multipliers?"
    r"|lagrange|lam|lambda|nu|λ|ν|slacks?|residuals?|certificate|shadow|reduced|marginals|history|iterates|trajectory"
    r"|guess|fval|fmin|(x|y|z|w|f|obj)(opt|star|sol|true|ref|hat|best|exact|init)"
    r"|names?|labels?|ids?|notes?|comments?|description|meta|metadata|stats"
)
# These show it only for a number or a text, or in a name with no other word: expected_x, but not expected_returns.
_REMARK = re.compile(
    r"expected|reference|ref|true|exact|best|hat|res|final|last|init|initial|start|active|path|units?|dates?|times?"
    r"|timestamps?|seed|version|iters?|iterations|tol|tolerance|eps|gap|num|count|rowname|colname|coord|zeros"
    r"|info|options|opts|settings"
)
_NEUTRAL = re.compile(r"[xyzw]|beta|theta|point|values?|set|problem|aux")
_RESULT_NAMES = re.compile(r"[xyzsXY]|xs|y_?eq|z_(box|lb|ub|l|u)")
_STATEMENT = re.compile(r"constraints?|bounds?|[cv]type|vartypes?|[co]?senses?|relations?|integers?|binary|binaries")
_PART = re.compile(
    r"[a-z]?(lb|ub|eq|ineq|min|max)|x[lu]|b[lu]|lower|upper|low|high|lo|hi|limits?|rhs|lhs|ranges?|(in)?equalit(y|ies)"
    r"|nonneg(ative)?|cones?|soc|psd|dims|hessian|quad(ratic)?|(max|min)imi[sz]e|direction|int|ints|[xys]complex"
)
_CONSTANT = re.compile(r"offset|const|constant|objcon|[cfq]_?0")
_WEIGHT = re.compile(r"(lam|lambda|lambd|lmbda|λ|gamma|alpha|tau|reg|weight|penalty)_?\d?")
_NOT_SIZED = ("bounds", "cone_sizes", "cone_kinds", "cone_exponents", "K.q", "K.r", "K.s")
_MATRIX_NAME = re.compile(r"[A-Z](_?\d+|_?[a-z]{1,2})?")


def doubtful(found: NamedArrays, assignment: Assignment) -> list[str]:
    """The entries that have no role, were not left out on purpose, and could be part of the problem."""
    spare = unused(found, assignment)
    texts = [name for name, value in found.texts.items() if isinstance(value, str | list)]
    names = [name for name in spare if _could_be_part(found, assignment, name)]
    names += [name for name in texts if _states_something(name, found.texts[name])]
    return [name for name in names if name not in assignment.ignored]


def check_unambiguous(found: NamedArrays, assignment: Assignment) -> None:
    """Refuse names that follow no convention, and any reading that would leave a part of the problem out."""
    convention = CONVENTIONS[assignment.convention]
    if not any(mark in assignment.roles for mark in convention.marks):
        names = offered(found)
        held = f"the arrays are {listed(names)}" if names else "there are no arrays"
        raise InputError(f"{held}, but a problem needs names such as P, q, G, h, A, b; or H, f; or A, l, u")
    if not (names := doubtful(found, assignment)):
        return
    mixed = any(short_name(name).lower() in ROLE_NAMES for name in names)
    fault = "the names mix conventions" if mixed else "a part of the problem may be left out"
    it = "it" if len(names) == 1 else "them"
    left_out = listed(names, _MOST_NAMED)
    if isinstance(reason := found.texts.get(names[0]), InputError):
        left_out += f" ({reason.cause})"
    raise InputError(
        f"{fault}: {', '.join(assignment.roles.values())} read as {convention.title} ({convention.meaning}), "
        f"which has no place for {left_out}. "
        f"Rename {it}, assign roles in the window, or go on without {it}: --ignore {_argument(names[:_MOST_NAMED])} "
        f"(from Python, ignore={names[:_MOST_NAMED]!r})",
        array=names[0],
        code="unused",
    )


def without(found: NamedArrays, names: Iterable[str]) -> NamedArrays:
    """Without the entries of these names. A struct's name stands for all its fields."""
    held, gone = [*found.arrays, *found.texts], list[str]()
    for name in names:
        if not (matches := [key for key in held if key == name or key.startswith(f"{name}.")]):
            raise InputError(f"there is no array {name} to ignore; the file holds {listed(held) or 'none'}")
        gone += matches
    if not gone:
        return found
    return replace(
        found,
        arrays={name: array for name, array in found.arrays.items() if name not in gone},
        texts={name: text for name, text in found.texts.items() if name not in gone},
        notes=(*found.notes, f"Left out, as asked: {listed(gone)}."),
    )


def _argument(names: list[str]) -> str:
    text = ",".join(names)
    return text if re.fullmatch(r"[\w.,]+", text) else f'"{text}"'


def _words(name: str) -> list[str]:
    return [word.lower() for word in _WORDS.findall(name)]


def _has(pattern: re.Pattern[str], name: str) -> bool:
    return any(map(pattern.fullmatch, _words(name)))


def _states_something(name: str, text: Any) -> bool:
    """Text such as glpk's ctype = "UUL", or "objective": "max"."""
    if short_name(name).lower() in SENSE_NAMES:  # building the problem says what to write instead
        return False
    if not text or IN_RESULTS.search(name) or _has(_REMARK, name) or _has(_RESULT, name):
        return False
    letters = "".join(map(str, text)).strip().lower()
    if letters.startswith("min") or (set(letters) == {"c"} and "type" in name.lower()):  # what is assumed anyway
        return False
    return _has(_STATEMENT, name) or letters in ("max", "maximize", "maximise")


def _could_be_part(found: NamedArrays, assignment: Assignment, name: str) -> bool:
    short, array = short_name(name), found.arrays.get(name)
    single = array is not None and math.prod(array.shape) == 1
    lacks_weight = assignment.convention == "regression" and "mu" not in assignment.roles
    if single and lacks_weight and "." not in name and _WEIGHT.fullmatch(short.lower()):
        return True
    if is_field_of_k(name):  # a kind of cone that SeDuMi's form here lacks
        return array is None or bool(abs(array).sum())
    if IN_RESULTS.search(name) or _has(_RESULT, name) or _RESULT_NAMES.fullmatch(short):
        return False
    others = [word for word in _words(short) if not (_REMARK.fullmatch(word) or _NEUTRAL.fullmatch(word))]
    if _has(_REMARK, name) and (single or not others):
        return False
    if _names_a_part(name):
        return not (single and re.match(r"n(_|eq|ineq)", short))  # a count of rows
    if array is None:
        return bool(_MATRIX_NAME.fullmatch(short))
    if single and (_has(_CONSTANT, short) or _CONSTANT.fullmatch(short)):
        return bool(array.sum())
    return _fits(array.shape, found, assignment)


def _names_a_part(name: str) -> bool:
    short = short_name(name)
    if short.lower() in ROLE_NAMES or _PART.fullmatch("".join(_words(short))):
        return True
    return _has(_STATEMENT, name) or _has(_PART, name)


def _fits(shape: tuple[int, ...], found: NamedArrays, assignment: Assignment) -> bool:
    """Whether one of its sizes is the number of variables or of constraints. A bare number never fits."""
    shapes = {role: found.arrays[name].shape for role, name in assignment.roles.items() if name in found.arrays}
    costs = [shapes[role] for role in ("P", "H", "c", "f", "g", "q") if role in shapes]
    one_variable = costs and math.prod(costs[0]) == 1 and assignment.convention != "regression"
    if one_variable and 1 in shape:
        return True
    sizes = {size for role, own in shapes.items() if role not in _NOT_SIZED for size in own}
    return any(size > 1 and size in sizes for size in shape)

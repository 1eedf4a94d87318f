"""The ways of naming a problem's arrays, and telling from the names which one a file follows."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from solvers.errors import InputError
from solvers.numerics.arrays import Matrix


@dataclass(frozen=True)
class Convention:
    """``roles`` are the arrays it may have. It is recognized when a file has one of its ``marks``."""

    title: str
    meaning: str
    roles: tuple[str, ...]
    marks: tuple[str, ...]


_LINEAR = ("r", "G", "h", "A", "b", "lb", "ub", "x0")
CONE_ROLES = ("cone_matrix", "cone_offset", "cone_sizes")
CONE_KIND_ROLES = ("cone_kinds", "cone_exponents")  # without them, all cones are second-order
_K_FIELDS = ("K.f", "K.l", "K.q", "K.r", "K.s")
CONVENTIONS = {
    "standard": Convention(
        "qpsolvers, CVXOPT",
        "min ½xᵀPx + qᵀx + r, Gx ≤ h, Ax = b, lb ≤ x ≤ ub",
        ("P", "q", *_LINEAR),
        ("P", "q", "G", "lb", "ub"),
    ),
    "osqp": Convention("OSQP", "min ½xᵀPx + qᵀx + r, l ≤ Ax ≤ u", ("P", "q", "r", "A", "l", "u", "x0"), ("l", "u")),
    "matlab": Convention(
        "MATLAB quadprog, linprog",
        "min ½xᵀHx + fᵀx, Ax ≤ b, Aeq·x = beq, lb ≤ x ≤ ub",
        ("H", "f", "r", "A", "b", "Aeq", "beq", "lb", "ub", "x0"),
        ("H", "f", "Aeq"),
    ),
    "suitesparse": Convention(
        "SuiteSparse LP", "min cᵀx + z0, Ax = b, lo ≤ x ≤ hi", ("A", "b", "c", "lo", "hi", "z0", "x0"), ("lo", "hi")
    ),
    "regression": Convention("Norm regression", "min μ‖x‖_p + ‖Ax − b‖_q", ("A", "b", "mu", "p", "q", "x0"), ("A",)),
    "cones": Convention(
        "Cone program",
        "min fᵀx + r, cone_matrix·x + cone_offset in the cones, Gx ≤ h, Ax = b, lb ≤ x ≤ ub",
        ("f", *CONE_ROLES, *CONE_KIND_ROLES, *_LINEAR),
        CONE_ROLES,
    ),
    "linprog": Convention(
        "SciPy linprog",
        "min cᵀx, A_ub·x ≤ b_ub, A_eq·x = b_eq, x within bounds, which are x ≥ 0 unless given",
        ("c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds", "x0"),
        ("A_ub", "A_eq", "bounds"),
    ),
    "qpoases": Convention(
        "qpOASES",
        "min ½xᵀHx + gᵀx, lbA ≤ Ax ≤ ubA, lb ≤ x ≤ ub",
        ("H", "g", "A", "lbA", "ubA", "lb", "ub", "x0"),
        ("g", "lbA", "ubA"),
    ),
    "sedumi": Convention(
        "SeDuMi", "min cᵀx, Ax = b, x in the cones that K lists", ("c", "A", "At", "b", *_K_FIELDS, "x0"), _K_FIELDS
    ),
}
_OTHER_NAMES = {"q": ("c",), "x0": ("x_0",), "mu": ("μ", "µ"), "A": ("aineq",), "b": ("bineq",)}
ROLE_NAMES = {role.lower() for each in CONVENTIONS.values() for role in each.roles}.union(*_OTHER_NAMES.values())
NAME_LISTS = ("variable_names", "inequality_names", "equality_names")
SENSE_NAMES = ("maximize", "sense", "modelsense")
_SIZES = ("n", "m")
IN_RESULTS = re.compile(r"(?i)(^|\.)(sol|solution|res|results?|lambda|duals?|output|info|meta(data)?)\.")


@dataclass(frozen=True, eq=False)
class NamedArrays:
    """What a file of named arrays holds. The field A of a struct S is called "S.A".

    ``texts`` has all that is not an array: names, settings, and why an entry could not be read (an InputError).
    ``labels`` has the row and column labels of the arrays that came from tables.
    """

    arrays: dict[str, Matrix] = field(default_factory=dict)
    texts: dict[str, Any] = field(default_factory=dict)
    labels: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = field(default_factory=dict)
    name: str = ""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Assignment:
    """How to make a problem of what was found: a key of CONVENTIONS, and the array's name for each role it fills.

    ``nonnegative`` adds x ≥ 0. A ``triangular`` P is "half" of a symmetric matrix, or the "whole" matrix of xᵀPx.
    ``ignored`` names the entries that the user has agreed to leave out.
    """

    convention: str
    roles: Mapping[str, str]
    nonnegative: bool = False
    triangular: Literal["half", "whole"] | None = None
    ignored: frozenset[str] = frozenset()


def short_name(name: str) -> str:
    return name.rpartition(".")[2].strip()


def roles_by_name(found: NamedArrays, convention: str) -> dict[str, str]:
    """Letter case counts only between arrays whose names differ in nothing else."""
    roles, candidates = {}, _candidates(found)
    for role in CONVENTIONS[convention].roles:
        spellings = _spellings(role, convention)
        names = [name for name, short in candidates.items() if short.lower() in spellings]
        if not names:
            continue
        is_order = convention == "regression" and role in ("p", "q")  # a norm's, which is one number
        if not is_order or _size(found, names[0]) <= 1:
            roles[role] = min(names, key=lambda name: (candidates[name] != role, name.count(".")))
    return roles


def _spellings(role: str, convention: str) -> tuple[str, ...]:
    """The names, in lower case, that an array in this role may have."""
    if role in ("A", "b") and convention != "matlab":  # only there are they the inequalities'
        return (role.lower(),)
    if role == "q" and convention == "regression":  # where it is no cost
        return (role,)
    return role.lower(), *_OTHER_NAMES.get(role, ())


def guess_assignment(found: NamedArrays) -> Assignment:
    """The convention that gives the most arrays a role. ``check_unambiguous`` says whether this guess is certain."""

    candidates = _candidates(found)

    def merit(convention: str) -> tuple[bool, int, int]:
        roles = roles_by_name(found, convention)
        exact = sum(candidates[name] == role for role, name in roles.items())
        marked = any(mark in roles for mark in CONVENTIONS[convention].marks)
        return marked, len(roles), exact

    best = max(CONVENTIONS, key=merit)
    roles = roles_by_name(found, best)
    if best == "standard" and roles.keys() <= {"A", "b", "q", "x0"} and merit("regression")[:2] == merit(best)[:2]:
        A = found.arrays.get(roles.get("A", ""))
        if A is not None and A.ndim == 2 and A.shape[1] > 1:  # q is one number, too few for a cost
            return Assignment("regression", roles_by_name(found, "regression"))
    return Assignment(best, roles)


def unused(found: NamedArrays, assignment: Assignment) -> list[str]:
    """The entries with no role, other than empty arrays and the sizes n and m."""
    taken = set(assignment.roles.values())
    spare = [name for name in offered(found) if name not in taken and short_name(name) != "maximize"]
    spare = [name for name in spare if name not in found.arrays or 0 not in found.arrays[name].shape]
    return [name for name in spare if not (short_name(name) in _SIZES and _size(found, name) == 1)]


def offered(found: NamedArrays) -> list[str]:
    """The arrays, and the entries that could not be read as arrays."""
    return [*found.arrays, *(name for name, value in found.texts.items() if isinstance(value, InputError))]


def is_field_of_k(name: str) -> bool:
    return name.split(".")[-2:-1] == ["K"]


def _candidates(found: NamedArrays) -> dict[str, str]:
    """The entries that may take a role by their names, each with the name that counts.

    That is a field's own name. But SeDuMi's K.r is not the constant r, and a solution's lambda.ub is not a bound.
    """
    names = {name: short_name(name) for name in offered(found)}
    in_k = {name: short for name, short in names.items() if is_field_of_k(name)}
    if not {"P", "H", "G", "A"} & set(in_k.values()):  # or else K is just the struct that holds the problem
        names |= {name: f"K.{short}" for name, short in in_k.items()}
    stated = {name: short for name, short in names.items() if not IN_RESULTS.search(name)}
    return stated if any(short.lower() in ROLE_NAMES for short in stated.values()) else names


def _size(found: NamedArrays, name: str) -> int:
    return max(found.arrays[name].shape, default=1) if name in found.arrays else 0

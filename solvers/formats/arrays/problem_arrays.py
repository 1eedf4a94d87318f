"""Between named arrays and problems."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.formats.arrays.naming_conventions import (
    CONE_KIND_ROLES,
    CONE_ROLES,
    CONVENTIONS,
    NAME_LISTS,
    ROLE_NAMES,
    Assignment,
    NamedArrays,
    short_name,
)
from solvers.formats.arrays.problem_details import details_of
from solvers.formats.arrays.sedumi import from_sedumi
from solvers.formats.arrays.two_sided import linprog_bounds, osqp_rows, qpoases_rows
from solvers.formats.common.integers import relaxation
from solvers.formats.common.limits import check_nonzeros, check_shape
from solvers.numerics.arrays import Matrix, nonzeros, zeros
from solvers.numerics.deferred import is_sparse, sparse
from solvers.problems import checks
from solvers.problems.base import Problem
from solvers.problems.cone import ConeProgram, StackedCones
from solvers.problems.convexity import is_triangular
from solvers.problems.quadratic import QuadraticProgram
from solvers.problems.regression import NormRegression

_AS_STANDARD = {
    "matlab": {"H": "P", "f": "q", "A": "G", "b": "h", "Aeq": "A", "beq": "b"},
    "suitesparse": {"c": "q", "lo": "lb", "hi": "ub", "z0": "r"},
    "linprog": {"c": "q", "A_ub": "G", "b_ub": "h", "A_eq": "A", "b_eq": "b"},
    "qpoases": {"H": "P", "g": "q"},
}


def collect(values: Mapping[str, Any]) -> NamedArrays:
    """Sort a file's entries into arrays of floats and the rest."""
    found = NamedArrays()
    for name, value in values.items():
        if isinstance(value, np.ndarray) and value.dtype.kind in "US":
            value = value.astype(str).tolist()
        if isinstance(value, str | list) and value and short_name(name).lower() in ROLE_NAMES:
            found.texts[name] = InputError(f"{name} holds text, not numbers", array=name)
        elif not (isinstance(value, np.ndarray) or is_sparse(value)):
            found.texts[name] = value
        elif value.dtype.kind not in "biuf":
            what = "complex entries" if value.dtype.kind == "c" else "entries that are not numbers"
            found.texts[name] = InputError(f"{name} has {what}", array=name)
        else:
            check_shape(name, value.shape, value.nnz if is_sparse(value) else None)
            found.arrays[name] = value.astype(float, copy=False)
    check_nonzeros(sum(map(nonzeros, found.arrays.values())))
    return found


def continuous(found: NamedArrays, relax: bool) -> NamedArrays:
    """Refuse, or relax, the integer variables of MATLAB's intcon or SciPy's integrality."""
    for name, array in found.arrays.items():
        if short_name(name).lower() in ("intcon", "integrality"):
            marks = checks.vector(name, array)
            numbers = marks if short_name(name).lower() == "intcon" else np.flatnonzero(marks) + 1
            notes = relaxation([f"x{number:.0f}" for number in numbers], relax, None)
            arrays = {key: value for key, value in found.arrays.items() if key != name}
            return replace(found, arrays=arrays, notes=(*found.notes, *notes))
    return found


def build(found: NamedArrays, assignment: Assignment) -> Problem:
    """The problem that the arrays state in these roles."""
    convention, renamed = assignment.convention, _AS_STANDARD.get(assignment.convention, {})
    sources = {renamed.get(role, role): name for role, name in assignment.roles.items()}
    if unknown_names := assignment.roles.keys() - CONVENTIONS[convention].roles:
        raise InputError(f"{CONVENTIONS[convention].title} has no role {min(unknown_names)}")
    for name in sources.values():
        if name not in found.arrays:
            reason = found.texts.get(name)
            raise reason if isinstance(reason, InputError) else InputError(f"there is no array {name}", array=name)
    given = {role: found.arrays[name] for role, name in sources.items() if 0 not in found.arrays[name].shape}
    for role, array in given.items():
        if role in ("r", "mu", "p") and max(array.shape, default=1) > 1:  # said before a huge sparse one is made dense
            raise InputError(f"{sources[role]} must be one number", array=sources[role])
    details = details_of(found, assignment, sources, given)
    try:
        with np.errstate(all="ignore"):
            return _problem(assignment, given, details)
    except InputError as error:
        aliases = [
            f"{role} is the file's {name}" for role, name in sources.items() if not f".{name}".endswith(f".{role}")
        ]
        if aliases and error.array in sources:
            error.cause += f" (here {', '.join(aliases)})"
        error.array = sources.get(error.array or "", error.array)
        raise


def _problem(assignment: Assignment, given: dict[str, Matrix], details: dict[str, Any]) -> Problem:
    if assignment.convention == "regression":
        return _regression(assignment, given, details)
    if "P" in given and assignment.triangular:
        given["P"] = _both_triangles(checks.matrix("P", given["P"]), assignment.triangular)
    if assignment.convention in ("osqp", "qpoases"):  # the names of A's rows came as those of equalities
        details.pop("inequality_names", None)
        rows = osqp_rows if assignment.convention == "osqp" else qpoases_rows
        given |= rows(given, details.pop("equality_names", None))
    elif assignment.convention == "linprog":
        if "bounds" not in given:
            details["notes"] += ("With no bounds, x ≥ 0, as in SciPy's linprog.",)
        given |= linprog_bounds(given)
    elif assignment.convention == "sedumi":
        given = from_sedumi(given)
        details |= {key: given.pop(key) for key in NAME_LISTS if key in given}
    if assignment.nonnegative:
        given["lb"] = np.maximum(checks.vector("lb", given["lb"], -np.inf), 0.0) if "lb" in given else 0.0
    for role in ("lb", "ub"):
        if isinstance(given.get(role), np.ndarray) and given[role].ndim == 0:
            given[role] = float(given[role])
    if assignment.convention == "cones" or "cone_sizes" in given:
        return _cone_program(given, details)
    return QuadraticProgram(**given, **details)


def _regression(assignment: Assignment, given: dict[str, Matrix], details: dict[str, Any]) -> NormRegression:
    for role in "Ab":
        if role not in given:
            raise InputError(f"norm regression needs A and b, but {role} is missing or empty")
    if assignment.nonnegative or details.get("maximize"):
        raise InputError("norm regression is minimized, and takes no constraint such as x ≥ 0")
    for key in ("inequality_names", "equality_names", "maximize"):
        details.pop(key, None)
    return NormRegression(**given, **details)


def _cone_program(given: dict[str, Matrix], details: dict[str, Any]) -> ConeProgram:
    if "f" not in given:
        raise InputError("a cone program needs its cost f")
    empty = (zeros(0, len(checks.vector("f", given["f"]))), (), ())
    M, v, sizes = (given.pop(role, default) for role, default in zip(CONE_ROLES, empty, strict=True))
    sizes = checks.vector("cone_sizes", sizes)
    if (sizes != sizes.astype(np.int32)).any():
        raise InputError("cone_sizes must hold whole numbers", array="cone_sizes")
    kinds, exponents = (given.pop(role, None) for role in CONE_KIND_ROLES)
    return ConeProgram(cones=StackedCones(M, v, sizes.astype(np.intp), kinds, exponents), **given, **details)


def _both_triangles(P: Matrix, reading: str) -> Matrix:
    if P.shape[0] != P.shape[1] or not is_triangular(P):
        return P
    return P + P.T - sparse.diags_array(P.diagonal()) if reading == "half" else (P + P.T) / 2


def named_values(problem: Problem) -> dict[str, Any]:
    """Arrays, numbers and texts from which ``build`` makes the same problem again."""
    values: dict[str, Any]
    if isinstance(problem, NormRegression):
        values = {role: getattr(problem, role) for role in ("A", "b", "mu", "p", "q")}
    else:
        assert isinstance(problem, QuadraticProgram | ConeProgram)
        values = _objective_and_cones(problem) | _constant_and_rows(problem)
    if problem.x0 is not None:
        values["x0"] = problem.x0
    texts = {key: list(getattr(problem, key, None) or ()) for key in NAME_LISTS}
    settings = {method: dict(chosen) for method, chosen in problem.settings.items()}
    return values | {key: text for key, text in {"name": problem.name, **texts, "settings": settings}.items() if text}


def _objective_and_cones(problem: QuadraticProgram | ConeProgram) -> dict[str, Any]:
    if isinstance(problem, QuadraticProgram):
        return {"P": problem.P, "q": problem.q} if nonzeros(problem.P) else {"q": problem.q}
    cones = problem.cones
    values = {"f": problem.f} | dict(zip(CONE_ROLES, (cones.M, cones.v, cones.sizes), strict=True))
    kinds = zip(CONE_KIND_ROLES, (cones.kinds, cones.exponents), strict=True)
    return values | {role: array for role, array in kinds if array.any()}


def _constant_and_rows(problem: QuadraticProgram | ConeProgram) -> dict[str, Any]:
    """Without what is at its default."""
    values: dict[str, Any] = {}
    if problem.r:
        values["r"] = problem.r
    if problem.maximize:
        values["maximize"] = problem.maximize
    if len(problem.h):
        values |= {"G": problem.G, "h": problem.h}
    if len(problem.b):
        values |= {"A": problem.A, "b": problem.b}
    if np.isfinite(problem.lb).any():
        values["lb"] = problem.lb
    if np.isfinite(problem.ub).any():
        values["ub"] = problem.ub
    return values

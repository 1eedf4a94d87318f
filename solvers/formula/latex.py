"""Any problem as LaTeX: a formula as it was written, small matrices with their numbers, large ones by their sizes."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np

from solvers.formula import Formula, typesetting
from solvers.formula.tex import norm
from solvers.numerics.arrays import Matrix, Vector, dense, nonzeros
from solvers.problems.base import Problem
from solvers.problems.cone import ConeProgram
from solvers.problems.quadratic import QuadraticProgram
from solvers.problems.regression import NormRegression
from solvers.problems.stacked_cones import AnyCone, Cone, PowerCone, SemidefiniteCone

Rows: TypeAlias = list[tuple[str, str]]
Terms: TypeAlias = Iterable[tuple[float, str]]

_MOST_ROWS = 12
_MOST_WRITTEN = 4  # variables, or entries of a norm, that fit a line with their numbers
_MOST_CONSTRAINTS = 8  # that are shown with their numbers


def typeset(problem: Problem) -> Rows:
    """Rows of (lead words, LaTeX). The words are plain text, such as "minimize" or "subject to", or are empty."""
    if isinstance(problem, Formula):
        written = problem.syntax.rows
        shown = written if len(written) <= _MOST_ROWS else written[: _MOST_ROWS - 1]
        constraints = [typesetting.row(row) for row in shown]
        if len(shown) < len(written):
            constraints.append(rf"\text{{and {len(written) - len(shown):,} more}}")
        return _stated(problem, typesetting.lines(problem.syntax.objective), constraints)
    names = [typesetting.name(name) for name in problem.variables] if problem.n <= _MOST_WRITTEN else []
    if isinstance(problem, NormRegression):
        return _regression(problem, names)
    if not isinstance(problem, QuadraticProgram | ConeProgram):
        raise TypeError(f"no typesetting for {type(problem).__name__}")
    cones = problem.cones if isinstance(problem, ConeProgram) else ()
    small = not isinstance(problem, ConeProgram) or (problem.cones.sizes <= _MOST_WRITTEN + 1).all()
    if names and len(problem.h) + len(problem.b) + len(cones) <= _MOST_CONSTRAINTS and small:
        return _stated(
            problem, typesetting.wrapped(_signed(_objective(problem, names))), list(_constraints(problem, names))
        )
    return _symbolic(problem)


def _led(words: str, lines: list[str]) -> Rows:
    return [("" if i else words, line) for i, line in enumerate(lines)]


def _stated(problem: Problem, objective: list[str], constraints: list[str]) -> Rows:
    return _led("minimize" if problem.sign > 0 else "maximize", objective) + _led("subject to", constraints)


def _number(value: float) -> str:
    size = typesetting.digits(f"{abs(value):.5g}")
    return f"{{-{size}}}" if value < 0 else size


def _signed(terms: Terms) -> list[str]:
    parts: list[str] = []
    for weight, term in terms:
        if weight:
            size = "" if abs(weight) == 1 and term else _number(abs(weight))
            space = r"\," if size and "mathit" in term else " "
            parts.append(f"{'-' if weight < 0 else '+'} {size}{space}{term}".strip())
    return [parts[0].lstrip("+ "), *parts[1:]] if parts else ["0"]


def _sum(terms: Terms) -> str:
    return " ".join(_signed(terms))


def _affine(M: Matrix, v: Vector, names: list[str]) -> list[str]:
    return [_sum([*zip(row, names, strict=True), (constant, "")]) for row, constant in zip(dense(M), v, strict=True)]


def _objective(problem: QuadraticProgram | ConeProgram, names: list[str]) -> Terms:
    if isinstance(problem, QuadraticProgram):
        P = dense(problem.P)
        for i, j in zip(*np.triu_indices(problem.n), strict=True):
            yield (P[i, i] / 2, f"{names[i]}^2") if i == j else (P[i, j], rf"{names[i]}\,{names[j]}")
    yield from zip(problem.q if isinstance(problem, QuadraticProgram) else problem.f, names, strict=True)
    yield problem.r, ""


def _cone(cone: AnyCone, names: list[str]) -> str:
    if isinstance(cone, SemidefiniteCone):
        rows = (" & ".join(_affine(cone.F[:, i].T, constants, names)) for i, constants in enumerate(cone.F0))
        return r"\begin{bmatrix} " + r" \\ ".join(rows) + r" \end{bmatrix} \succeq 0"
    entries = _affine(cone.A, cone.b, names)
    if isinstance(cone, Cone):
        return rf"{norm(entries, 2)} \le {_affine(cone.c[None], np.array([cone.d]), names)[0]}"
    name = rf"K_{{\mathrm{{pow}}}}({_number(cone.alpha)})" if isinstance(cone, PowerCone) else r"K_{\mathrm{exp}}"
    return "(" + r",\ ".join(entries) + rf") \in {name}"


def _constraints(problem: QuadraticProgram | ConeProgram, names: list[str]) -> Iterator[str]:
    if isinstance(problem, ConeProgram):
        yield from (_cone(cone, names) for cone in problem.cones)
    for M, v, relation in ((problem.G, problem.h, r"\le"), (problem.A, problem.b, "=")):
        for left, right in zip(_affine(M, np.zeros(len(v)), names), v, strict=True):
            if np.isfinite(right):
                yield f"{left} {relation} {_number(right)}"
    alike: dict[tuple[float, float], list[str]] = {}
    for name, low, high in zip(names, problem.lb, problem.ub, strict=True):
        alike.setdefault((low, high), []).append(name)
    for (low, high), group in alike.items():
        ends = [_number(end) if np.isfinite(end) else "" for end in (low, high)]
        yield from _between(ends[0], ", ".join(group), ends[1])


def _between(low: str, middle: str, high: str) -> list[str]:
    if low:
        return [rf"{low} \le {middle} \le {high}" if high else rf"{middle} \ge {low}"]
    return [rf"{middle} \le {high}"] if high else []


def _space(name: str, *shape: int) -> str:
    size = r" \times ".join(map(str, shape))
    return rf"{name} \in \mathbb{{R}}^{{{size}}}"


def _regression(problem: NormRegression, names: list[str]) -> Rows:
    small = names and len(problem.b) <= _MOST_WRITTEN
    size, misfit = (names, _affine(problem.A, -problem.b, names)) if small else (["x"], ["Ax - b"])
    terms = _signed([(problem.mu, norm(size, problem.p)), (1, norm(misfit, problem.q))])
    rows = _stated(problem, typesetting.wrapped(terms), [])
    return rows if small else [*rows, ("with", _space("A", *problem.A.shape))]


def _bound(bounds: Vector, symbol: str) -> str:
    if not np.isfinite(bounds).any():
        return ""
    return _number(bounds[0]) if (bounds == bounds[0]).all() else symbol


def _up_to(count: int) -> str:
    if count > 2:
        return rf"1, \ldots, {count}"
    return "1" if count == 1 else "1, 2"


def _symbolic(problem: QuadraticProgram | ConeProgram) -> Rows:
    constraints, sizes = [], [_space("x", problem.n)]
    if isinstance(problem, QuadraticProgram):
        objective = r"\frac{1}{2} x^{\top} P x + q^{\top} x" if nonzeros(problem.P) else r"q^{\top} x"
    else:
        objective = r"f^{\top} x"
        forms = (
            rf"{norm(['A_i x + b_i'], 2)} \le c_i^{{\top}} x + d_i",
            r"E_i x + e_i \in K_{\mathrm{exp}}",
            r"B_i x + p_i \in K_{\mathrm{pow}}(\alpha_i)",
            r"F_{i0} + \sum_j x_j F_{ij} \succeq 0",
        )
        for form, count in zip(forms, np.bincount(problem.cones.kinds).tolist(), strict=False):
            if count:
                constraints.append(rf"{form},\quad i = {_up_to(count)}")
    for name, M, line in (("G", problem.G, r"Gx \le h"), ("A", problem.A, "Ax = b")):
        if M.shape[0]:
            constraints.append(line)
            sizes.append(_space(name, *M.shape))
    constraints += _between(_bound(problem.lb, "l"), "x", _bound(problem.ub, "u"))
    return _stated(problem, [_sum([(1, objective), (problem.r, "")])], constraints) + _led("with", sizes)

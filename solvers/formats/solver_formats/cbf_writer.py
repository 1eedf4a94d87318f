"""Writing the Conic Benchmark Format. Variables are free, and bounds are rows."""

from collections.abc import Iterator

import numpy as np

from solvers.numerics.arrays import Array, Indices, entries, stack, unit_rows, zeros
from solvers.numerics.cones.svec import ROOT_TWO, svec_cell, svec_order
from solvers.numerics.deferred import sparse
from solvers.problems.cone import ConeKind, ConeProgram, StackedCones
from solvers.problems.quadratic import QuadraticProgram


def cbf_lines(problem: QuadraticProgram | ConeProgram) -> Iterator[str]:
    """A QuadraticProgram must be linear."""
    n = problem.n
    kept, below, above = (np.flatnonzero(np.isfinite(v)) for v in (problem.h, problem.lb, problem.ub))
    blocks = [
        ("L-", problem.G[kept], -problem.h[kept]),
        ("L+", unit_rows(below, n), -problem.lb[below]),
        ("L-", unit_rows(above, n), -problem.ub[above]),
        ("L=", problem.A, -problem.b),
    ]
    cones = [f"{kind} {len(v)}" for kind, _, v in blocks if len(v)]
    stacked = problem.cones if isinstance(problem, ConeProgram) else StackedCones(zeros(0, n), np.zeros(0), kept[:0])
    names, rows = _scalar_cones(stacked)
    blocks.append(("", stacked.M[rows], stacked.v[rows]))
    cones += names
    f, b = problem.f if isinstance(problem, ConeProgram) else problem.q, np.concatenate([v for _, _, v in blocks])
    yield from ("VER", "1" if stacked.other_kinds in ([], [ConeKind.SEMIDEFINITE]) else "3")
    if exponents := np.unique(stacked.exponents[stacked.kinds == ConeKind.POWER]).tolist():
        yield from ("", "POWCONES", f"{len(exponents)} {2 * len(exponents)}")
        yield from (line for alpha in exponents for line in ("2", repr(alpha), repr(1 - alpha)))
    yield from ("", "OBJSENSE", "MAX" if problem.maximize else "MIN", "", "VAR", f"{n} 1", f"F {n}")
    if len(orders := svec_order(stacked.sizes[stacked.kinds == ConeKind.SEMIDEFINITE])):
        yield from _listing("PSDCON", orders)
    if cones:
        yield from ("", "CON", f"{len(b)} {len(cones)}", *cones)
    yield from _listing("OBJACOORD", np.flatnonzero(f), f[f != 0])
    if problem.r:
        yield from ("", "OBJBCOORD", repr(problem.r))
    if cones:
        yield from _listing("ACOORD", *entries(sparse.csr_array(stack([M for _, M, _ in blocks]))))
        yield from _listing("BCOORD", np.flatnonzero(b), b[b != 0])
    if len(orders):
        yield from _matrix_constraints(stacked)


def _scalar_cones(cones: StackedCones) -> tuple[list[str], Indices]:
    """The lines that declare the cones which are not matrices, and their rows. An exponential cone's go in reverse."""
    rows, heads = np.arange(len(cones.v)), cones.heads[cones.kinds == ConeKind.EXPONENTIAL]
    rows[heads], rows[heads + 2] = heads + 2, heads
    which = np.searchsorted(np.unique(cones.exponents[cones.kinds == ConeKind.POWER]), cones.exponents)
    scalar = cones.kinds != ConeKind.SEMIDEFINITE
    listed = zip(cones.kinds[scalar].tolist(), cones.sizes[scalar].tolist(), which[scalar].tolist(), strict=True)
    names = {ConeKind.SECOND_ORDER: "Q", ConeKind.EXPONENTIAL: "EXP"}
    lines = [f"{names.get(kind, f'@{k}:POW')} {size}" for kind, size, k in listed]
    return lines, rows[np.repeat(scalar, cones.sizes)]


def _matrix_constraints(cones: StackedCones) -> Iterator[str]:
    matrices = cones.kinds == ConeKind.SEMIDEFINITE
    rows, sizes = np.flatnonzero(np.repeat(matrices, cones.sizes)), cones.sizes[matrices]
    block = np.repeat(np.arange(len(sizes)), sizes)
    i, j = svec_cell(rows - cones.heads[matrices][block])
    factors, (at, columns, values) = np.where(i == j, 1.0, ROOT_TWO), entries(cones.M[rows])
    yield from _listing("HCOORD", block[at], columns, i[at], j[at], values / factors[at])
    at = np.flatnonzero(cones.v[rows])
    yield from _listing("DCOORD", block[at], i[at], j[at], (cones.v[rows] / factors)[at])


def _listing(keyword: str, *columns: Array) -> Iterator[str]:
    yield from ("", keyword, str(len(columns[0])))
    yield from (" ".join(map(repr, row)) for row in zip(*(column.tolist() for column in columns), strict=True))

"""Reading the Conic Benchmark Format."""

import re
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.formats.common.coordinate_lists import Rows, next_row, read_entries, rows_of
from solvers.formats.common.integers import relaxation
from solvers.formats.common.limits import check_dimension, check_nonzeros
from solvers.formats.common.ranged_rows import split_rows
from solvers.formats.common.symmetric_blocks import SymmetricBlocks
from solvers.formats.common.text import quoted, whole_number
from solvers.formats.solver_formats.cbf_cones import NAMES, POW, POW_DUAL, Q, Restated
from solvers.numerics.arrays import Array, Vector, dense
from solvers.numerics.deferred import sparse
from solvers.problems.base import Problem
from solvers.problems.checks import count, numbered
from solvers.problems.cone import ConeKind, ConeProgram, StackedCones
from solvers.problems.quadratic import QuadraticProgram
from solvers.problems.stacked_cones import check_order

# The bounds that each cone of NAMES puts on its entries.
_LOWER = np.array([-np.inf, 0, -np.inf, 0, *[-np.inf] * (len(NAMES) - Q)])
_UPPER = np.array([np.inf, np.inf, 0, 0, *[np.inf] * (len(NAMES) - Q)])
_POWER = re.compile(r"@(\d{1,9}):(POW\*?)")


class _Parts:
    """What has been read so far. ``variables`` and ``constraints`` have a row (name, size, weights) for each cone."""

    def __init__(self) -> None:
        self.variables = self.constraints = np.zeros((0, 3), dtype=np.intp)
        self.matrix_variables = self.matrix_constraints = SymmetricBlocks(())
        self.weights: dict[int, list[Vector]] = {POW: [], POW_DUAL: []}
        self.lists: dict[str, list[Array]] = {}

    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The range of each index of each list."""
        n, m = (int(cones[:, 1].sum()) for cones in (self.variables, self.constraints))
        X, lmi = (
            (len(each.orders), *[int(each.orders.max(initial=0))] * 2)
            for each in (self.matrix_variables, self.matrix_constraints)
        )
        scalars = {"OBJACOORD": (n,), "ACOORD": (m, n), "BCOORD": (m,)}
        return {**scalars, "OBJFCOORD": X, "FCOORD": (m, *X), "HCOORD": (lmi[0], n, *lmi[1:]), "DCOORD": lmi}

    def listed(self, key: str, width: int) -> list[Array]:
        return self.lists.get(key, [np.zeros(0, dtype=np.intp)] * width)


def read_cbf(text: str, relax: bool = False) -> Problem:
    rows, seen = rows_of(text, "#"), set()
    parts, maximize, notes = _Parts(), False, []
    for line, words in rows:
        key, shapes = " ".join(words).upper(), parts.shapes()
        if key in seen:
            raise InputError(f"{key} is given twice", line=line)
        seen.add(key)
        if key == "VER":
            _count(rows, "the version")
        elif key == "OBJSENSE":
            line, (sense,) = next_row(rows, 1, "MIN or MAX")
            if sense.upper() not in ("MIN", "MAX"):
                raise InputError(f"the sense must be MIN or MAX, not {quoted(sense)}", line=line)
            maximize = sense.upper() == "MAX"
        elif key == "VAR":
            parts.variables = _cones(rows, "variables", parts.weights)
        elif key == "CON":
            parts.constraints = _cones(rows, "constraints", parts.weights)
        elif key == "PSDVAR":
            parts.matrix_variables = _orders(rows, "matrix variables")
        elif key == "PSDCON":
            parts.matrix_constraints = _orders(rows, "matrix constraints")
        elif key in ("POWCONES", "POW*CONES"):
            parts.weights[POW if key == "POWCONES" else POW_DUAL] = _weights(rows)
        elif key == "INT":
            listed = _count(rows, "the number of integer variables")
            (integers,) = read_entries(rows, listed, shapes["OBJACOORD"], valued=False)
            notes = relaxation([f"x{j + 1}" for j in integers], relax, line)
        elif key == "OBJBCOORD":
            parts.lists[key] = read_entries(rows, 1, ())
        elif key in shapes:
            parts.lists[key] = read_entries(rows, _count(rows, f"the number of entries of {key}"), shapes[key])
        elif key == "CHANGE":
            raise InputError("sequences of problems (CHANGE) are not supported", line=line)
        else:
            raise InputError(f"expected a keyword such as VAR or ACOORD, not {quoted(key)}", line=line)
    needed = [("VER",), ("OBJSENSE",), ("VAR", "PSDVAR")]
    if len(parts.constraints):
        needed.append(("ACOORD", "FCOORD"))
    if parts.matrix_constraints.size:
        needed.append(("HCOORD",))
    for keys in needed:
        if seen.isdisjoint(keys):
            raise InputError(f"there is no {keys[0]}, so the file is incomplete")
    return _problem(parts, maximize, notes)


def _count(rows: Rows, what: str) -> int:
    line, (word,) = next_row(rows, 1, what)
    check_nonzeros(whole_number(word, line), line)
    return int(word)


def _cones(rows: Rows, what: str, weights: dict[int, list[Vector]]) -> Array:
    first, words = next_row(rows, 2, f"the numbers of {what} and of their cones")
    total, listed = (whole_number(word, first) for word in words)
    check_dimension(max(total, listed), what, first)
    cones = []
    for _ in range(listed):
        line, (kind, word) = next_row(rows, 2, "a cone and its size")
        cones.append(_cone(kind.upper(), whole_number(word, line), weights, line))
    if (held := sum(size for _, size, _ in cones)) != total:
        raise InputError(f"{total:,} {what} are declared, but their cones hold {held:,}", line=first)
    return np.array(cones, dtype=np.intp).reshape(-1, 3)


def _cone(kind: str, size: int, weights: dict[int, list[Vector]], line: int) -> tuple[int, int, int]:
    """Its place in NAMES, its size, and for a power cone the place of its weights."""
    if power := _POWER.fullmatch(kind):
        name, which = NAMES.index(power[2]), int(power[1])
        if which >= len(weights[name]):
            raise InputError(f"{power[2]}CONES has given no parameters for {kind}", line=line)
        least = len(weights[name][which])
    elif kind in NAMES[:POW]:
        name, which = NAMES.index(kind), 0
        least = 2 if kind == "QR" else 1
    else:
        known = f"{', '.join(NAMES[:POW])}, @0:POW, @0:POW*"
        raise InputError(f"expected one of the cones {known}, not {quoted(kind)}", line=line)
    if size < least or (kind.startswith("EXP") and size != 3):
        raise InputError(f"a cone {kind} can't have size {size}", line=line)
    return name, size, which


def _orders(rows: Rows, what: str) -> SymmetricBlocks:
    orders, line = [], None
    for _ in range(_count(rows, f"the number of {what}")):
        line, (word,) = next_row(rows, 1, "the order of a matrix")
        orders.append(whole_number(word, line))
        check_order(orders[-1], line)
        if not orders[-1]:
            raise InputError("a matrix can't have order 0", line=line)
    return SymmetricBlocks(orders, line)


def _weights(rows: Rows) -> list[Vector]:
    """The list of weights for each geometric mean."""
    first, words = next_row(rows, 2, "the numbers of power cones and of their parameters")
    listed, total = (whole_number(word, first) for word in words)
    check_dimension(max(total, listed), "parameters of power cones", first)
    lists = [read_entries(rows, _count(rows, "a power cone's number of parameters"), ())[0] for _ in range(listed)]
    if not all(len(weights) and (weights > 0).all() and np.isfinite(weights.sum()) for weights in lists):
        raise InputError("each power cone needs parameters, all of them positive and finite", line=first)
    if (held := sum(map(len, lists))) != total:
        raise InputError(f"{total:,} parameters are declared, but the power cones have {held:,}", line=first)
    return lists


def _problem(parts: _Parts, maximize: bool, notes: list[str]) -> Problem:
    """x is the scalar variables, then the triangles of the matrix variables, then any that the power cones add."""
    of_variable, of_row = (np.repeat(cones[:, 0], cones[:, 1]) for cones in (parts.variables, parts.constraints))
    n, m, X, lmi = len(of_variable), len(of_row), parts.matrix_variables, parts.matrix_constraints
    cones = np.concatenate([parts.variables, parts.constraints])
    restated = Restated(cones[cones[:, 0] >= Q], parts.weights)
    total = n + X.size + restated.added
    check_dimension(total, "variables")
    f, b = np.zeros(total), np.zeros(m)
    for key, vector in (("OBJACOORD", f), ("BCOORD", b)):
        np.add.at(vector, *parts.listed(key, 2))
    if not np.isfinite(b).all():
        raise InputError("BCOORD has an infinite entry")
    i, j, values = parts.listed("ACOORD", 3)
    A = sparse.csr_array((values, (i, j)), shape=(m, total), dtype=float)
    if X.size:  # an entry off the diagonal counts twice in ⟨F, X⟩
        cells = sparse.diags_array(X.cells, offsets=n, shape=(X.size, total), format="csr")
        f += cells.T @ _single(X, "OBJFCOORD", parts.listed("OBJFCOORD", 4))
        A += X.table("FCOORD", parts.listed("FCOORD", 5), max(m, 1))[:, :m].T @ cells
    if restated.added:
        notes = [*notes, f"The power cones added {count(restated.added, 'variable')}."]
    free = np.full(total - n, np.inf)
    shared: dict[str, Any] = split_rows(A, _LOWER[of_row] - b, _UPPER[of_row] - b, numbered("row ", m)) | {
        "r": parts.lists.get("OBJBCOORD", [0.0])[0],
        "lb": np.concatenate([_LOWER[of_variable], -free]),
        "ub": np.concatenate([_UPPER[of_variable], free]),
        "maximize": maximize,
        "notes": tuple(notes),
    }
    inside = np.flatnonzero(np.concatenate([of_variable, of_row]) >= Q)
    if not len(inside) + X.size + lmi.size:
        return QuadraticProgram(None, f, **shared)
    if total > n:
        shared["variable_names"] = [*numbered("x", n), *X.names(), *numbered("added", restated.added)]
    identity, (block, column, i, j, values) = sparse.eye_array(total, format="csr"), parts.listed("HCOORD", 5)
    entries = sparse.vstack([sparse.vstack([identity[:n], A], format="csr")[inside], identity[n + X.size :]], "csr")
    H = lmi.table("HCOORD", (column, block, i, j, values), total)
    M = sparse.vstack([restated.T @ entries, X.as_svec(identity[n : n + X.size]), lmi.as_svec(H)], format="csr")
    v = restated.T @ np.concatenate([np.concatenate([np.zeros(n), b])[inside], np.zeros(restated.added)])
    v = np.concatenate([v, np.zeros(X.size), lmi.factors * _single(lmi, "DCOORD", parts.listed("DCOORD", 4))])
    sizes = np.concatenate([restated.sizes, X.sizes, lmi.sizes])
    more = (0, len(X.sizes) + len(lmi.sizes))
    kinds = np.pad(restated.kinds, more, constant_values=ConeKind.SEMIDEFINITE)
    return ConeProgram(f, StackedCones(M, v, sizes, kinds, np.pad(restated.exponents, more)), **shared)


def _single(blocks: SymmetricBlocks, key: str, listed: list[Array]) -> Vector:
    """The triangles of one matrix for each block."""
    return dense(blocks.table(key, [0 * listed[0], *listed], 1))[:, 0]

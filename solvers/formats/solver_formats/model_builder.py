"""A problem being put together entry by entry, with named rows and columns, as MPS and LP files give it."""

import math
from array import array
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.formats.common.integers import relaxation
from solvers.formats.common.limits import DIMENSION, check_dimension, check_nonzeros
from solvers.formats.common.ranged_rows import split_rows
from solvers.formats.common.text import listed, quoted
from solvers.formats.solver_formats.quadratic_rows import LocalCone, NotConvex, as_cone, stacked
from solvers.numerics.arrays import Array, Matrix, Vector, entries
from solvers.numerics.deferred import sparse
from solvers.problems.base import Problem
from solvers.problems.checks import NO_BOUND
from solvers.problems.cone import ConeProgram
from solvers.problems.convexity import check_convex
from solvers.problems.quadratic import QuadraticProgram

MOST_TYPED = 200  # variables; a larger problem is taken to come from a program, and to have no typing mistakes
_COUNTED_EVERY = 2**16  # entries


class Entries:
    """The entries of a sparse matrix, in compact storage."""

    def __init__(self) -> None:
        self.rows, self.columns, self.values = array("i"), array("i"), array("d")

    def add(self, row: int, column: int, value: float) -> None:
        self.rows.append(row)
        self.columns.append(column)
        self.values.append(value)
        if len(self.values) % _COUNTED_EVERY == 0:
            check_nonzeros(len(self.values))

    def extend(self, rows: Array, columns: Array, values: Array) -> None:
        for stored, more in ((self.rows, rows), (self.columns, columns), (self.values, values)):
            stored.frombytes(more.astype(stored.typecode).tobytes())
        check_nonzeros(len(self.values))

    def matrix(self, height: int, width: int) -> Matrix:
        """Entries in one place are added up."""
        check_nonzeros(len(self.values))
        return sparse.csr_array((self.values, (self.rows, self.columns)), shape=(height, width), dtype=float)

    def repeated(self, matrix: Matrix) -> tuple[int, int] | None:
        """A place that was given twice, if there is one."""
        if matrix.nnz == len(self.values):
            return None
        counts = sparse.csr_array((np.ones(len(self.values)), (self.rows, self.columns))).tocoo()
        worst = counts.data.argmax()
        return int(counts.row[worst]), int(counts.col[worst])


class Columns(dict[str, int]):
    """Each variable's column. Looking up a new name with [ ] gives it the next one."""

    def __missing__(self, name: str) -> int:
        at = self[name] = len(self)
        if at >= DIMENSION:
            check_dimension(at + 1, "variables")
        return at


class Model:
    """Variables are nonnegative unless bounds say otherwise."""

    def __init__(self) -> None:
        self.name = ""
        self.maximize = False
        self.constant = 0.0
        self.columns = Columns()
        self.costs: dict[int, float] = {}
        self.lb: dict[int, float] = {}
        self.ub: dict[int, float] = {}
        self.integers: dict[str, int] = {}  # the line that makes each one integer
        self.row_names: list[str] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.entries = Entries()
        self.quadratic = Entries()  # P in the objective's ½xᵀPx
        self.quadratic_rows: dict[int, Entries] = {}  # Q in a row's xᵀQx
        self._quadratic_lines: dict[int, int] = {}
        self._notes: dict[str, str] = {}

    def note(self, text: str, topic: str = "") -> None:
        """Only the first note on a topic is kept."""
        self._notes.setdefault(topic or text, text)

    def set_bounds(self, name: str, column: int, lower: float | None, upper: float | None) -> None:
        """None leaves a side as it is."""
        for side, bounds, value in (("lower", self.lb, lower), ("upper", self.ub, upper)):
            if value is not None:
                if math.isfinite(bounds.get(column, math.inf)) and bounds[column] != value:
                    self.note(f"{name} has two {side} bounds. The last is used; other readers differ.", "two bounds")
                bounds[column] = value

    def set_free(self, name: str, keep_upper: bool = False) -> None:
        column = self.columns[name]
        if (upper := self.ub.get(column, math.inf)) < NO_BOUND:
            reading = "keeps it, as CBC means it to" if keep_upper else "loses it; some readers keep it"
            self.note(f"{name} is declared free after its upper bound {upper:g}, and {reading}.", "free")
        self.set_bounds(name, column, -math.inf, None)
        if not keep_upper:
            self.ub[column] = math.inf

    def only_negative_upper_bound(self) -> list[int]:
        return [column for column, upper in self.ub.items() if upper < 0 and column not in self.lb]

    def note_negative_upper_bounds(self) -> None:
        if columns := self.only_negative_upper_bound():
            name = list(self.columns)[columns[0]]
            self.note(f"{name} has a negative upper bound but keeps the lower bound 0, so no value fits it.")

    def quadratic_row(self, row: int, line: int) -> Entries:
        if row not in self.quadratic_rows:
            self.quadratic_rows[row], self._quadratic_lines[row] = Entries(), line
        return self.quadratic_rows[row]

    def add_rows(self, names: list[str], lower: Vector, upper: Vector) -> None:
        self.row_names += names
        self.lower += lower.tolist()
        self.upper += upper.tolist()
        check_dimension(len(self.lower), "constraints")

    @property
    def next_row_name(self) -> str:
        """For a row that the file gives none."""
        return f"row {len(self.lower) + 1}"

    def add_row(self, name: str, lower: float, upper: float) -> int:
        self.row_names.append(name)
        self.lower.append(lower)
        self.upper.append(upper)
        check_dimension(len(self.lower), "constraints")
        return len(self.lower) - 1

    def matrices(self) -> tuple[Matrix, Matrix]:
        """The constraints' and the objective's."""
        n = len(self.columns)
        if not n:
            raise InputError("the problem has no variables")
        return self.entries.matrix(len(self.lower), n), self.quadratic.matrix(n, n)

    def problem(self, M: Matrix, P: Matrix, relax: bool) -> Problem:
        """A quadratic program, or with quadratic constraints a cone program."""
        relaxed = relaxation(list(self.integers), relax, next(iter(self.integers.values()), None))
        q, lb, ub = (np.full(len(self.columns), default) for default in (0.0, 0.0, math.inf))
        for vector, given in ((q, self.costs), (lb, self.lb), (ub, self.ub)):
            vector[list(given)] = list(given.values())
        names, lower, upper = list(self.columns), np.array(self.lower), np.array(self.upper)
        cones = self._cones(M, lower, upper, lb)
        if cones and P.count_nonzero():
            sign = -1.0 if self.maximize else 1.0
            for note in check_convex(P, sign):
                self.note(note)
            # A cone program's objective is linear, so t ≥ ½xᵀPx takes the place of that term.
            i, j, values = entries(P)
            q, lb, ub = np.append(q, sign), np.append(lb, -math.inf), np.append(ub, math.inf)
            cones.append(as_cone((i, j, sign * values / 2), (np.array([len(names)]), np.array([-1.0])), 0.0, lb))
            names.append("quadratic part")
            M.resize((M.shape[0], len(names)))
            self.note("The last variable and the last cone are added, and stand for the objective's quadratic part.")
        shared: dict[str, Any] = split_rows(M, lower, upper, self.row_names) | {
            "r": self.constant,
            "lb": lb,
            "ub": ub,
            "maximize": self.maximize,
            "name": self.name,
            "variable_names": names,
            "notes": (*relaxed, *self._notes.values()),
        }
        return ConeProgram(q, stacked(cones, len(q)), **shared) if cones else QuadraticProgram(P, q, **shared)

    def _cones(self, M: Matrix, lower: Vector, upper: Vector, lb: Vector) -> list[LocalCone]:
        """A cone for each quadratic row, which then loses its sides in ``lower`` and ``upper``."""
        cones, names = [], []
        for row, products in sorted(self.quadratic_rows.items()):
            i, j, values = map(np.array, (products.rows, products.columns, products.values))
            below, above = lower[row] > -NO_BOUND, upper[row] < NO_BOUND
            if not values.any() or not (below or above):
                continue
            name, line = quoted(self.row_names[row]), self._quadratic_lines[row]
            if not np.isfinite(values).all():
                raise InputError(f"the quadratic constraint {name} has an infinite coefficient", line=line)
            if below and above:
                kind = "an equality" if lower[row] == upper[row] else "bounded on both sides"
                raise InputError(f"the quadratic constraint {name} is {kind}, so it is not convex", line=line)
            sign, side = (1.0, upper[row]) if above else (-1.0, -lower[row])
            stored = slice(M.indptr[row], M.indptr[row + 1])
            try:
                cones.append(as_cone((i, j, sign * values), (M.indices[stored], sign * M.data[stored]), side, lb))
            except NotConvex:
                needed = "<= needs a positive" if above else ">= needs a negative"
                cause = (
                    f"the quadratic constraint {name} is not convex: {needed} semidefinite quadratic part, or a cone "
                    "such as x^2 + y^2 - t^2 <= 0 with t >= 0"
                )
                raise InputError(cause, line=line) from None
            names.append(self.row_names[row])
            lower[row], upper[row] = -math.inf, math.inf
        if cones:
            listing = listed([f"{name} as cone {at}" for at, name in enumerate(names, 1)], 3)
            self.note(f"Quadratic constraints are solved as cones, with the cones' slacks and multipliers: {listing}.")
        return cones

"""A problem as it is being written, which need not be valid: a formula's text, or a set of arrays."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gui.state.editable_array import Grid, not_a_number
from solvers.errors import InputError
from solvers.formula import Formula
from solvers.formula.parsing.tokens import READING
from solvers.numerics.arrays import Array, Indices, dense
from solvers.problems.base import Problem
from solvers.problems.cone import ConeProgram, StackedCones
from solvers.problems.linear import LinearlyConstrained
from solvers.problems.quadratic import QuadraticProgram
from solvers.problems.regression import NormRegression


class Role(NamedTuple):
    """What an array's rows and columns count (None: there is just one), and what its empty cells stand for."""

    rows: str | None
    columns: str | None = None
    blank: float = 0.0


ROLES = {
    "P": Role("variable", "variable"),
    "q": Role("variable"),
    "r": Role(None),
    "G": Role("inequality", "variable"),
    "h": Role("inequality"),
    "A": Role("equality", "variable"),
    "b": Role("equality"),
    "lb": Role("variable", blank=-np.inf),
    "ub": Role("variable", blank=np.inf),
    "x0": Role("variable", blank=np.nan),
    "M": Role("cone row", "variable"),
    "v": Role("cone row"),
    "data": Role("observation", "variable"),
    "target": Role("observation"),
    "mu": Role(None),
}
LINEAR_PROGRAM = "linear program"  # a QuadraticProgram whose P is zero
_LINEAR = ("r", "G", "h", "A", "b", "lb", "ub")
KINDS = {
    QuadraticProgram.kind: ("q", "P", *_LINEAR, "x0"),
    NormRegression.kind: ("data", "target", "mu", "x0"),
    ConeProgram.kind: ("q", *_LINEAR, "M", "v", "x0"),
    LINEAR_PROGRAM: ("q", *_LINEAR, "x0"),
}
PER_CONE = {"cone_sizes": 2, "cone_kinds": 0, "cone_exponents": 0}  # with what a new cone has
NAME_PREFIXES = {"variable": "x", "inequality": "inequality ", "equality": "equality "}
_SYMBOLS = {NormRegression.kind: {"data": "A", "target": "b"}, ConeProgram.kind: {"q": "f", "M": "cones", "v": "cones"}}


@dataclass(frozen=True, eq=False, kw_only=True)
class FormulaDraft:
    text: str
    name: str = ""
    settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    data: Mapping[str, Any] = field(default_factory=dict)
    files: Mapping[str, Any] = field(default_factory=dict)
    folder: str | os.PathLike[str] | None = "."
    reading: int = READING

    def build(self) -> Problem:
        return Formula(
            self.text,
            self.data,
            files=self.files,
            folder=self.folder,
            reading=self.reading,
            name=self.name,
            settings=self.settings,
        )

    def retyped(self, text: str) -> "FormulaDraft":
        """What is typed today is read by today's rules, and may load files."""
        return replace(self, text=text, reading=READING, folder=self.folder or ".")


@dataclass(frozen=True, eq=False, kw_only=True)
class MatrixDraft:
    """It has the arrays of every kind at once, so a change of kind loses nothing. Every change returns a new draft.

    ``names`` has the names along an axis, where they were given. ``imported`` is the array last replaced whole,
    whose size the others can be fitted to.
    """

    kind: str
    grids: Mapping[str, Grid]
    cone_sizes: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    cone_kinds: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    cone_exponents: Array = field(default_factory=lambda: np.zeros(0))
    names: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    maximize: bool = False
    norms: tuple[int, int] = (1, 1)
    imported: str | None = None
    name: str = ""
    settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def symbol(self, key: str) -> str:
        """What the problem's kind calls an array."""
        return _SYMBOLS.get(self.kind, {}).get(key, key)

    def key_of(self, symbol: str | None) -> str | None:
        return next((key for key in KINDS[self.kind] if self.symbol(key) == symbol), None)

    def size(self, axis: str) -> int:
        """The longest of the kind's arrays along an axis."""
        return max(self._lengths(axis), default=0)

    @property
    def sizes_agree(self) -> bool:
        return all(len(self._lengths(role.rows)) <= 1 for role in ROLES.values() if role.rows)

    @property
    def stored(self) -> int:
        return sum(self.grids[key].values.size for key in KINDS[self.kind])

    def _lengths(self, axis: str) -> set[int]:
        return {self.grids[key].shape[side] for key in KINDS[self.kind] for side in (0, 1) if ROLES[key][side] == axis}

    def with_grids(self, **grids: Grid) -> "MatrixDraft":
        return replace(self, grids={**self.grids, **grids})

    def with_kind(self, kind: str) -> "MatrixDraft":
        draft = replace(self, kind=kind)
        if kind == NormRegression.kind and not draft.size("observation"):
            return draft.inserted("observation", 0)
        return draft

    def with_array(self, key: str, grid: Grid) -> "MatrixDraft":
        """With one array replaced whole. Arrays that hold nothing take on its size; the others are left as they are."""
        if ROLES[key].columns is None and grid.shape[1] != 1:
            if grid.shape[0] != 1:
                raise InputError(f"{self.symbol(key)} must be a vector, but this is {grid.shape[0]} × {grid.shape[1]}")
            grid = grid.transposed()
        draft = self.with_grids(**{key: grid.with_blank(ROLES[key].blank)})
        return replace(draft, imported=key).fitted(only_blank=True)

    def fitted(self, *, only_blank: bool = False) -> "MatrixDraft":
        """With the other arrays (or only the blank ones) cut or padded to suit the imported one."""
        if self.imported is None:
            return self
        sizes: dict[object, int] = dict(zip(ROLES[self.imported][:2], self.grids[self.imported].shape, strict=True))
        grids = {}
        for key, grid in self.grids.items():
            rows, columns = (sizes.get(ROLES[key][side], grid.shape[side]) for side in (0, 1))
            if not only_blank or (key != self.imported and grid.is_blank):
                grids[key] = grid.resized((rows, columns))
        return self.with_grids(**grids)

    def inserted(self, axis: str, at: int, count: int = 1) -> "MatrixDraft":
        grids = dict(self.grids)
        for key, side in _along(axis):
            grids[key] = grids[key].inserted(side, at, count)
        names = dict(self.names)
        if old := names.get(axis):
            names[axis] = (*old[:at], *_fresh_names(axis, old, count), *old[at:])
        return replace(self, grids=grids, names=names)

    def removed(self, axis: str, indices: Indices) -> "MatrixDraft":
        grids = dict(self.grids)
        for key, side in _along(axis):
            grids[key] = grids[key].removed(side, indices)
        names, gone = dict(self.names), set(indices.tolist())
        if axis in names:
            names[axis] = tuple(name for i, name in enumerate(names[axis]) if i not in gone)
        return replace(self, grids=grids, names=names)

    def cone_rows(self, cone: int) -> range:
        start = int(self.cone_sizes[:cone].sum())
        return range(start, start + int(self.cone_sizes[cone]))

    def with_cone(self) -> "MatrixDraft":
        """With ‖0‖ ≤ 1 added: it has a row to fill in, and constrains nothing until then."""
        at = self.size("cone row")
        added: dict[str, Any] = {name: np.append(getattr(self, name), first) for name, first in PER_CONE.items()}
        draft = replace(self.inserted("cone row", at, 2), **added)
        return draft.with_grids(v=draft.grids["v"].with_block(at, 0, Grid.of(1.0)))

    def without_cone(self, cone: int) -> "MatrixDraft":
        draft = self.removed("cone row", np.array(self.cone_rows(cone)))
        kept: dict[str, Any] = {name: np.delete(getattr(self, name), cone) for name in PER_CONE}
        return replace(draft, **kept)

    def with_cone_grown(self, cone: int, rows: int) -> "MatrixDraft":
        """Counts rows that were inserted in a cone, or removed from it."""
        sizes = self.cone_sizes.copy()
        sizes[cone] += rows
        return replace(self, cone_sizes=sizes)

    def build(self) -> Problem:
        for key in KINDS[self.kind]:
            if bad := self.grids[key].bad_cells():
                index = bad[0] if ROLES[key].columns else bad[0][:1]
                raise InputError(not_a_number(self.grids[key].typed[bad[0]]), array=self.symbol(key), index=index)
        start = None if self.grids["x0"].is_blank else self.grids["x0"].with_blank(0.0).values
        shared: dict[str, Any] = {"name": self.name, "settings": self.settings, "x0": start}
        shared["variable_names"] = self._names("variable")
        array = self._array
        if self.kind == NormRegression.kind:
            return NormRegression(array("data"), array("target"), array("mu").item(), *self.norms, **shared)
        shared |= {key: array(key) for key in _LINEAR}
        shared |= {"inequality_names": self._names("inequality"), "equality_names": self._names("equality")}
        if self.kind == ConeProgram.kind:
            cones = StackedCones(array("M"), array("v"), self.cone_sizes, self.cone_kinds, self.cone_exponents)
            return ConeProgram(array("q"), cones, maximize=self.maximize, **shared)
        P = None if self.kind == LINEAR_PROGRAM else array("P")
        return QuadraticProgram(P, array("q"), maximize=self.maximize, **shared)

    def _array(self, key: str) -> Array:
        values = self.grids[key].values
        return values if ROLES[key].columns else dense(values).ravel()

    def _names(self, axis: str) -> tuple[str, ...] | None:
        if not (names := self.names.get(axis)) or not self.sizes_agree:
            return None
        return (*names, *_fresh_names(axis, names, self.size(axis) - len(names)))[: self.size(axis)]


Draft: TypeAlias = FormulaDraft | MatrixDraft


def draft_of(problem: Problem) -> Draft:
    if isinstance(problem, Formula):
        return FormulaDraft(
            text=problem.text,
            name=problem.name,
            settings=problem.settings,
            data=problem.data,
            files=problem.files,
            folder=problem.folder,
            reading=problem.reading,
        )
    return matrices_of(problem)


def matrices_of(problem: Problem) -> MatrixDraft:
    """The draft of a problem stated by arrays. It shares them, so it costs next to nothing."""
    given: dict[str, Any] = {"x0": problem.x0, "mu": 1.0}
    options: dict[str, Any] = {}
    if isinstance(problem, LinearlyConstrained):
        given |= {key: getattr(problem, key) for key in _LINEAR}
        options["maximize"] = problem.maximize
    if isinstance(problem, QuadraticProgram):
        given |= {"P": problem.P, "q": problem.q}
    elif isinstance(problem, ConeProgram):
        given |= {"q": problem.f, "M": problem.cones.M, "v": problem.cones.v}
        options |= {name: getattr(problem.cones, name.removeprefix("cone_")) for name in PER_CONE}
    elif isinstance(problem, NormRegression):
        given |= {"data": problem.A, "target": problem.b, "mu": problem.mu}
        options["norms"] = problem.p, problem.q
    sizes = {"variable": problem.n, None: 1}
    grids = {}
    for key, (rows, columns, blank) in ROLES.items():
        if given.get(key) is None:
            grids[key] = Grid.empty((sizes.get(rows, 0), sizes[columns]), blank)
        else:
            grids[key] = Grid.of(given[key], blank)
    names = {axis: tuple(found) for axis in NAME_PREFIXES if (found := getattr(problem, f"{axis}_names", None))}
    kind = LINEAR_PROGRAM if problem.kind == QuadraticProgram.kind and grids["P"].is_blank else problem.kind
    return MatrixDraft(kind=kind, grids=grids, names=names, name=problem.name, settings=problem.settings, **options)


def _along(axis: str) -> list[tuple[str, int]]:
    return [(key, side) for key, role in ROLES.items() for side in (0, 1) if role[side] == axis]


def _fresh_names(axis: str, taken: tuple[str, ...], count: int) -> list[str]:
    used = set(taken)
    candidates = (f"{NAME_PREFIXES[axis]}{i}" for i in range(len(taken) + 1, 2 * len(taken) + count + 1))
    return [name for name in candidates if name not in used][: max(count, 0)]

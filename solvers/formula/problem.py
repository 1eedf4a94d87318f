"""The Problem that a formula's text states."""

import dataclasses
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from solvers.errors import InputError
from solvers.formula import labels, sections
from solvers.formula.changeable_numbers import counted_with, text_with_number
from solvers.formula.compiling import check_text, compiled, input_errors
from solvers.formula.expressions import function_of
from solvers.formula.lowering.lowered import Lowering
from solvers.formula.parsing.spelling import key
from solvers.formula.parsing.syntax import Syntax
from solvers.formula.parsing.tokens import READING
from solvers.formula.semantics.data import Datum, Files, checked_data, file_key
from solvers.formula.semantics.interpreter import Interpreter
from solvers.formula.semantics.meaning import Meaning
from solvers.formula.start import inside_domain, stated_start
from solvers.formula.tree import Node
from solvers.numerics.arrays import Vector
from solvers.problems.base import Group, MatrixBlock, Problem, Section
from solvers.problems.program import Program
from solvers.problems.regression import NormRegression

_MOST_NOTES = 6  # more would bury the first, which matter most


@dataclass(frozen=True, eq=False, repr=False)
class Formula(Problem):
    """A problem typed as on a board, such as "minimize ||A x - b||^2 + |y| subject to sum(x) + y >= 2".

    ``data`` gives names their values; a definition in the text wins over it. load(…) looks in ``folder``, unless
    ``files`` holds the array already; afterwards ``files`` has all that was loaded. With no folder, no file is read.

    A start line in the text sets ``x0``, and wins over one that is passed in. Anything that can't be read, or can't be
    shown convex, raises an InputError with its line and column. ``reading`` is the edition of the language's rules: a
    formula from an older project keeps the one that it was saved with.
    """

    kind: ClassVar[str] = "formula"

    text: str
    data: Mapping[str, Any] = field(default_factory=dict)
    folder: str | os.PathLike[str] | None = field(default=".", kw_only=True)
    files: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    reading: int = field(default=READING, kw_only=True)
    syntax: Syntax = field(init=False)
    meaning: Meaning = field(init=False)
    regression: NormRegression | None = field(init=False)
    _interpreter: Interpreter = field(init=False)
    _lowering: Lowering = field(init=False)
    _start: Vector = field(init=False)
    _remarks: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        check_text(self.text, self.reading)
        self._set(data=checked_data(self.data))
        files = Files(self.files, self.folder)
        syntax, interpreter, meaning, regression, lowering = compiled(self.text, self.reading, self.data, files)
        self._set(syntax=syntax, meaning=meaning, regression=regression, files=dict(files.used))
        self._set(_interpreter=interpreter, _lowering=lowering)
        with input_errors(syntax.source):
            self._find_start()
        # dataclasses.replace hands on the notes of the old text, which _remarks tells from the caller's own.
        given = [note for note in self.notes if note not in self._remarks]
        remarks = tuple(dict.fromkeys(meaning.notes + syntax.notes))[:_MOST_NOTES]
        self._set(notes=(*given, *remarks), _remarks=remarks)

    def _find_start(self) -> None:
        in_text = self.meaning.start is not None
        if not in_text:
            self._check_start()
        x, fixed = stated_start(self.meaning, self.x0)
        if not self.regression and not self.program.conic:
            x = inside_domain(self.syntax, self.meaning, x, fixed)
        x.flags.writeable = False
        self._set(_start=x, x0=x if in_text else self.x0)

    @property
    def n(self) -> int:
        return self.meaning.n

    @property
    def variables(self) -> Sequence[str]:
        return self.meaning.variables

    @property
    def sign(self) -> float:
        return -1.0 if self.syntax.maximize else 1.0

    @property
    def start(self) -> Vector:
        return self._start

    @property
    def named(self) -> Mapping[str, Datum]:
        """All the named data, in the order that it is defined."""
        return self._interpreter.named

    @cached_property
    def numbers(self) -> Mapping[str, float]:
        """The named numbers that depend on no other name, so that each can be changed by itself."""
        free = (datum for datum in self.named.values() if datum.origin in ("typed", "given"))
        return {datum.name: datum.value for datum in free if not datum.shape}

    @cached_property
    def whole_numbers(self) -> frozenset[str]:
        """Those of ``numbers`` that a size, an index or the seed depends on."""
        counted = counted_with(self.syntax, self._interpreter.binder.nodes)
        return frozenset(name for name in self.numbers if key(name) in counted)

    @property
    def load_calls(self) -> list[Node]:
        calls = (node for node in self._interpreter.binder.nodes if node.kind == "call" and node.text == "load")
        return [call for call in calls if file_key(*(child.text for child in call.children)) in self.files]

    def with_number(self, name: str, value: float) -> "Formula":
        if name not in self.numbers:
            raise InputError(f"the formula has no number called {name}; it has {', '.join(self.numbers) or 'none'}")
        if self.named[name].origin == "given":
            return self._changed(data={**self.data, name: value})
        return self._changed(text=text_with_number(self.syntax, name, value))

    def _changed(self, **changes: Any) -> "Formula":
        """A start that was passed in is dropped if the number of variables changes."""
        new = dataclasses.replace(self, x0=None, **changes)
        kept = self.x0 is not None and self.meaning.start is None and new.n == self.n
        return dataclasses.replace(new, x0=self.x0) if kept else new

    def evaluate(self, expression: str, x: Vector) -> Any:
        """An expression in the variables and the data, at x: a float or an array."""
        if np.shape(x) != (self.n,):
            raise InputError(f"x must have the problem's {self.n:,} entries")
        return self.function(expression)(x)

    def function(self, expression: str) -> Callable[[Vector], Any]:
        """The same as a function of x, for an expression that is wanted at many points."""
        return function_of(self._interpreter, self.meaning, expression)

    def objective(self, x: Vector) -> float:
        """NaN outside the domain."""
        return self.sign * float(self.meaning.at([self.meaning.objective], x)[0])

    def slacks(self, x: Vector) -> tuple[Vector, Vector]:
        count = self.constraint_counts[0]
        slacks = 0.0 - self.meaning.at(self.meaning.inequalities + self.meaning.equalities, x)
        return slacks[:count], slacks[count:]

    def multipliers(self, lam: Vector, nu: Vector) -> tuple[Vector, Vector]:
        return super().multipliers(lam, nu) if self.regression else (self._lowering.multipliers(lam), nu)

    @property
    def lowering(self) -> Lowering:
        """A norm regression has none."""
        return self._lowering

    def lift(self, x: Vector) -> Vector:
        return (self.regression or self._lowering).lift(x)

    def _lower(self) -> Program:
        if not self.regression:
            return self._lowering.program
        program = self.regression.program
        return dataclasses.replace(program, f=dataclasses.replace(program.quadratic, r=self.meaning.objective.constant))

    @property
    def constraint_counts(self) -> tuple[int, int]:
        meaning = self.meaning
        return sum(form.size for form in meaning.inequalities), sum(form.size for form in meaning.equalities)

    @cached_property
    def inequality_labels(self) -> Sequence[str]:
        return labels.entry_labels(self.syntax, self.meaning, equalities=False)

    @cached_property
    def equality_labels(self) -> Sequence[str]:
        return labels.entry_labels(self.syntax, self.meaning, equalities=True)

    @cached_property
    def variable_groups(self) -> Sequence[Group]:
        return labels.variable_groups(self.meaning)

    @cached_property
    def inequality_groups(self) -> Sequence[Group]:
        return labels.constraint_groups(self.syntax, self.meaning, equalities=False)

    @cached_property
    def equality_groups(self) -> Sequence[Group]:
        return labels.constraint_groups(self.syntax, self.meaning, equalities=True)

    @cached_property
    def matrix_blocks(self) -> Sequence[MatrixBlock]:
        return () if self.regression else labels.matrix_blocks(self.syntax, self.meaning, self._lowering.matrices)

    def legend(self) -> list[str]:
        return labels.legend(self.named, self.meaning)

    def describe(self) -> str:
        return self.regression.describe() if self.regression else super().describe()

    def _kind_name(self) -> str:
        return labels.kind_name(self.program, self.meaning)

    def section(self, origin: Vector, first: Vector, second: Vector) -> Section:
        return sections.section(self.meaning, self.sign, np.column_stack([first, second, origin]))

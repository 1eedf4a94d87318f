"""A formula's variables: their shapes, their places in x, and the names of their entries."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from solvers.formula.calculus.forms import Form, Variable
from solvers.formula.calculus.values import Shape, Value
from solvers.numerics.arrays import Indices


@dataclass(eq=False)
class Unknown:
    """One name's variables. ``numbers`` are those of a vector's entries, if they are not 1, 2, 3, …

    A symmetric matrix has a variable for each entry of its upper triangle.
    """

    name: str
    shape: Shape = ()
    numbers: Sequence[int] | None = None
    symmetric: bool = False
    term: Variable = field(init=False)
    value: Value = field(init=False)

    @property
    def size(self) -> int:
        return self.shape[0] * (self.shape[0] + 1) // 2 if self.symmetric else math.prod(self.shape)

    def __post_init__(self) -> None:
        self.term = Variable(self.size)
        form = Form({self.term: 1.0}, 0.0, self.term.size)
        if self.symmetric:
            places = np.zeros(self.shape, dtype=np.intp)
            places[np.triu_indices(self.shape[0])] = np.arange(self.size)
            form = form.take(np.maximum(places, places.T).ravel())
        self.value = Value(form, self.shape)

    @property
    def entry_names(self) -> list[str]:
        if len(self.shape) == 2:
            cells = np.triu_indices(self.shape[0]) if self.symmetric else np.indices(self.shape).reshape(2, -1)
            return [f"{self.name}[{i + 1},{j + 1}]" for i, j in zip(*(axis.tolist() for axis in cells), strict=True)]
        if not self.shape:
            return [self.name]
        pattern = f"{self.name}[{{}}]" if self.name[-1].isdigit() else f"{self.name}{{}}"
        return list(map(pattern.format, self.numbers or range(1, self.size + 1)))


def entry_numbers(digits: str, shape: Shape) -> list[Indices] | None:
    """The index that the 12 in x12 stands for: one number in a vector, and two digits in a matrix."""
    if len(shape) == 2:
        return [np.array([[int(digit)]]) for digit in digits] if len(digits) == 2 else None
    return [np.array([[int(digits)]])] if len(digits) < 10 else None

"""A view's layers, read for a problem: their expressions, checked against one another, and grouped into panels."""

from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from gui.state.layers import Layer
from solvers.analysis.expressions import Expression, expression, split_outside_brackets, usual_expressions
from solvers.errors import InputError
from solvers.numerics.arrays import Array, Vector
from solvers.problems.base import Problem

_SMOOTH = 0.7  # the correlation between neighbouring entries from which on they read better as a line
_FEWEST_SMOOTH = 20  # entries; fewer read well as stems
_SPARSE = 0.4  # the share of zeros from which on a vector is sparse

Points = tuple[Array, Array]


@dataclass(frozen=True, eq=False)
class ReadLayer:
    """``shape`` is that of the values. ``signs`` has one for each point, if they fall into two classes."""

    label: str
    against_label: str
    by_label: str
    style: str
    values: Expression
    against: Expression | None
    shape: tuple[int, ...]
    signs: Expression | None

    @property
    def constant(self) -> bool:
        """Whether it is given data, the same for every run."""
        return all(part.constant for part in (self.values, self.against, self.signs) if part)

    @property
    def level(self) -> bool:
        """Whether its values are heights of lines right across the panel."""
        return self.style == "line" and self.shape == (1,) and not self.against

    def points(self, x: Vector) -> Points:
        """Places across, and values: a row for each place, and a column for each of a matrix's lines."""
        values = self.values.at(x)
        if self.style == "boundary":
            return np.zeros(0), values
        if self.style == "image":
            return np.zeros(0), np.atleast_2d(values)
        across = self.against.at(x).ravel() if self.against else np.arange(1.0, len(values) + 1)
        return across, (values if len(values) == len(across) else values.T).reshape(len(across), -1)

    def style_for(self, across: Vector, values: Array) -> str:
        """What "auto" comes to, given typical points."""
        if self.style != "auto":
            return self.style
        if self.constant:
            return "points"
        if self.against:
            ordered = not self.against.constant or bool((np.diff(across) > 0).all())
            return "line" if ordered else "points"
        return "line" if _smooth(values[:, 0]) else "stems"


@dataclass(frozen=True, eq=False)
class Solution:
    """An x, whose it is, and the points that it gives each layer."""

    name: str
    x: Vector
    points: dict[ReadLayer, Points]


def solution_at(name: str, x: Vector, layers: Sequence[ReadLayer]) -> Solution:
    return Solution(name, x, {layer: layer.points(x) for layer in layers})


@np.errstate(all="ignore")
def _smooth(values: Vector) -> bool:
    """A sparse vector never counts as smooth, since stems show its zeros."""
    zeros = np.abs(values) <= 1e-7 * np.abs(values).max()
    if len(values) < _FEWEST_SMOOTH or zeros.mean() >= _SPARSE:
        return False
    centred = values - values.mean()
    return bool(centred[1:] @ centred[:-1] > _SMOOTH * (centred @ centred))


def _settled_style(layer: Layer, shape: tuple[int, ...]) -> str:
    """As far as the layer and its values' shape decide it. If it is still "auto", the values themselves will."""
    if layer.style != "auto":
        return layer.style
    if not layer.against.strip() and shape == (1,) and layer.over:
        return "line"
    if layer.by.strip():
        return "points"
    is_matrix = len(shape) == 2 and min(shape) > 1
    return "image" if is_matrix and not layer.against.strip() else "auto"


def _named(problem: Problem, text: str) -> tuple[str, Expression]:
    *name, source = split_outside_brackets(text, ":")
    return ": ".join(name) or source, expression(problem, source)


def read_layer(problem: Problem, layer: Layer) -> ReadLayer:
    """Raises InputError."""
    label, values = _named(problem, layer.values)
    against_label, against = _named(problem, layer.against) if layer.against.strip() else ("", None)
    by_label, signs = _named(problem, layer.by) if layer.by.strip() else ("", None)
    shape = values.at(problem.start).shape
    style = _settled_style(layer, shape)
    count = against.at(problem.start).size if against else shape[0]
    if style == "boundary" and shape != (3,):
        raise InputError(f"a boundary needs three numbers a, b and c, but {label} has {np.prod(shape):,}")
    if style in ("image", "boundary") and against:
        raise InputError(f"{'an image' if style == 'image' else 'a boundary'} is not drawn against anything")
    if count not in shape:
        size = " × ".join(f"{length:,}" for length in shape)
        raise InputError(f"{label} has {size} entries, but {against_label} has {count:,}")
    if signs and (style not in ("points", "rings") or signs.at(problem.start).size != np.prod(shape)):
        raise InputError("only points can be split by sign, and each of them needs a sign")
    return ReadLayer(label, against_label, by_label, style, values, against, shape, signs)


def usual_layers(problem: Problem) -> tuple[Layer, ...]:
    return tuple(map(Layer, usual_expressions(problem)))


_usual: WeakKeyDictionary[Problem, list[list[ReadLayer]]] = WeakKeyDictionary()
_chosen: WeakKeyDictionary[Problem, tuple[tuple[Layer, ...], list[list[ReadLayer]] | str]] = WeakKeyDictionary()


def usual_panels(problem: Problem) -> list[list[ReadLayer]]:
    if problem not in _usual:
        _usual[problem] = [[read_layer(problem, layer)] for layer in usual_layers(problem)]
    return _usual[problem]


def panels_of(problem: Problem, layers: tuple[Layer, ...]) -> list[list[ReadLayer]] | str:
    """The layers of each panel; or, if one of them doesn't suit the problem, why. Every frame asks."""
    if problem not in _chosen or _chosen[problem][0] != layers:
        _chosen[problem] = layers, _read_panels(problem, layers)
    return _chosen[problem][1]


def _read_panels(problem: Problem, layers: tuple[Layer, ...]) -> list[list[ReadLayer]] | str:
    panels: list[list[ReadLayer]] = []
    for layer in layers:
        try:
            read = read_layer(problem, layer)
        except InputError as error:
            return f"“{layer.values}” can't be shown: {error.cause}."
        if layer.over and panels and "image" not in (read.style, panels[-1][0].style):
            panels[-1].append(read)
        else:
            panels.append([read])
    return panels

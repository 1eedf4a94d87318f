"""What a model's variables, parameters and arrays are called."""

from collections.abc import Container, Hashable, Mapping
from hashlib import sha256
from itertools import chain, count
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from solvers.formula.semantics.names import usable

_FOR_VECTORS, _FOR_MATRICES = "bcdfghpqruvw", "ABCDFGHMNPQ"


def unused(name: str, taken: Container[str]) -> str:
    return next(each for each in chain([name], (f"{name} ({i})" for i in count(2))) if each not in taken)


def with_list_items(namespace: Mapping[str, object]) -> dict[str, object]:
    """The variables in a list ``u`` are u0, u1, and so on. One that has a name of its own keeps that."""
    named = dict(namespace)
    for name, value in namespace.items():
        if isinstance(value, list | tuple) and value and isinstance(value[0], cp.Variable):
            named |= {f"{name}{at}": item for at, item in enumerate(value) if f"{name}{at}" not in named}
    return named


class Names:
    """The model's own names come first, then those in ``namespace``. An array that has neither gets a letter.

    ``arrays`` holds those that have been asked for.
    """

    def __init__(self, model: cp.Problem, namespace: Mapping[str, object]) -> None:
        public = {name: value for name, value in namespace.items() if not name.startswith("_")}
        self._offered: dict[str, Any] = {
            name: value for name, value in public.items() if type(value) is np.ndarray or sparse.issparse(value)
        }
        self._by_content: dict[Hashable, str] = {}
        self._leaves: dict[int, str] = {}
        self._taken: set[str] = set()
        self.arrays: dict[str, Any] = {}
        python_names = {id(value): name for name, value in reversed(public.items())}
        for leaf in sorted([*model.variables(), *model.parameters()], key=_is_unnamed):
            name, offered = leaf.name(), python_names.get(id(leaf))
            if offered and offered not in self._taken and _is_unnamed(leaf):
                name = offered
            self._leaves[leaf.id] = name = unused(name.strip() or "unnamed", self._taken)
            self._taken.add(name)

    def of(self, leaf: cp.Variable | cp.Parameter) -> str:
        return self._leaves.get(leaf.id) or leaf.name()

    def knows(self, array: Any) -> bool:
        return bool(self._users_name(array))

    def of_array(self, array: Any) -> str:
        """Equal arrays share a name."""
        if (content := _content(array)) not in self._by_content:
            letters = _FOR_MATRICES if array.ndim > 1 else _FOR_VECTORS
            candidates = chain(letters, (f"data{i}" for i in count(len(self.arrays) + 1)))
            name = self._users_name(array) or next(
                each for each in candidates if each not in self._taken and each not in self._offered
            )
            self._by_content[content], self.arrays[name] = name, array
            self._taken.add(name)
        return self._by_content[content]

    def _users_name(self, array: Any) -> str | None:
        for name, value in self._offered.items():
            free = name not in self._taken or name in self.arrays
            alike = value.shape == array.shape and value.dtype.kind in "biuf"
            if alike and free and _content(value) == _content(array) and usable([name]):
                return name
        return None


def _is_unnamed(leaf: cp.Variable | cp.Parameter) -> bool:
    return leaf.name() in (f"var{leaf.id}", f"param{leaf.id}")


def _content(array: Any) -> Hashable:
    if sparse.issparse(array):
        rows = sparse.csr_array(array).sorted_indices()
        parts = [rows.data, rows.indices, rows.indptr]
    else:
        parts = [array]
    return array.shape, *(sha256(np.ascontiguousarray(part + 0.0).data).digest() for part in parts)

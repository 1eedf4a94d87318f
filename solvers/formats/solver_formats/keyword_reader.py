"""Keyword text: a quadratic program or a norm regression as a stream of sizes, settings and numbers."""

import math
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.formats.common.cell_numbers import is_number, parse_number
from solvers.formats.common.limits import check_dimension, check_shape
from solvers.formats.common.text import lines, quoted, whole_number
from solvers.methods import find_method
from solvers.numerics.arrays import Array
from solvers.problems.base import Problem
from solvers.problems.quadratic import QuadraticProgram
from solvers.problems.regression import NormRegression


def read_keywords(text: str) -> Problem:
    """A quadratic program has a name or KEY_END after three numbers; a regression has at least four numbers."""
    words = _Words(text)
    if all(is_number(word) for _, word in islice(_Words(text).rest, 4)):
        n, m = words.size("variables"), words.size("observations")
        A, b = words.array("A", m, n), words.array("b", m)
        pairs = words.pairs("admm", ("rho", "gamma", "alpha", "beta", "epsilon"), ("mu", "p", "q"))
        words.end("KEY_END")
        mu, p, q = (pairs.pop(name, 1) for name in ("mu", "p", "q"))
        return NormRegression(A, b, mu, p, q, settings={"admm": pairs} if pairs else {})
    n, m, p = words.size("variables"), words.size("inequalities"), words.size("equalities")
    pairs = words.pairs("ipm", ("gamma", "epsilon_feas", "epsilon", "beta", "tau"))
    shapes = {"P": (n, n), "q": (n,), "r": (), "G": (m, n), "h": (m,), "A": (p, n), "b": (p,)}
    for name, shape in shapes.items():
        check_shape(name, shape)
    arrays: dict[str, Any] = {name: words.array(name, *shape) for name, shape in shapes.items()}
    words.end(f"the last array (with n = {n}, m = {m}, p = {p})")
    return QuadraticProgram(**arrays, settings={"ipm": pairs} if pairs else {})


class _Words:
    def __init__(self, text: str) -> None:
        self.rest: Iterator[tuple[int, str]] = chain.from_iterable(
            ((at, word) for word in line.partition("#")[0].split()) for at, line in lines(text)
        )
        self._line = 1

    def _next(self, what: str) -> str:
        self._line, word = next(self.rest, (self._line, ""))
        if not word:
            raise InputError(f"the file is incomplete: it ends before {what}", line=self._line)
        return word

    def _number(self, what: str) -> float:
        word = self._next(what)
        try:
            return parse_number(word)
        except InputError as error:
            raise InputError(f"in {what}: {error.cause}", line=self._line) from None

    def size(self, what: str) -> int:
        size = whole_number(self._next(f"the number of {what}"), self._line)
        check_dimension(size, what, self._line)
        return size

    def array(self, name: str, *shape: int) -> Array:
        check_shape(name, shape)
        count = math.prod(shape)
        what = f"the {count:,} numbers of {name}" if count > 1 else name
        return np.fromiter((self._number(what) for _ in range(count)), float).reshape(shape)

    def pairs(self, method: str, settings: tuple[str, ...], others: tuple[str, ...] = ()) -> dict[str, Any]:
        pairs: dict[str, Any] = {}
        while (name := self._next("KEY_END").lower()) != "key_end":
            if name not in settings + others:
                cause = f"expected KEY_END or one of {', '.join(settings + others)}, not {quoted(name)}"
                raise InputError(cause, line=self._line)
            value = self._number(f"the value of {name}")
            given = dict.fromkeys((name, "tol") if name == "epsilon" else (name,), value)
            if name in settings:
                try:
                    find_method(method).configure(None, given)
                except InputError as error:
                    raise InputError(error.cause, line=self._line) from None
            pairs |= given
        return pairs

    def end(self, last: str) -> None:
        line, word = next(self.rest, (None, ""))
        if word:
            raise InputError(f"{quoted(word)} is left over after {last}", line=line)

"""Expressions in the variables and data of any problem, such as "A x - b", as functions of x."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from solvers.errors import InputError
from solvers.formula import Formula
from solvers.numerics.arrays import Array, Indices, Vector
from solvers.problems.base import Problem
from solvers.problems.groups import ADDED
from solvers.runs.by_name import has_arrays

EVERYTHING = "variables"  # the name of all of x, unless the problem has its own use for it
_MOST_FAMILIES = 6  # each gets a panel of the solution plot
_MOST_LISTED = 12  # single variables that are written out by name
_NUMBERED = re.compile(r"([^\W\d]\w*?)(?:_?\d+|\[\d+\]|\(\d+\))")
_NAME = re.compile(r"[^\W\d]\w*")
_LIST_SIGNS = re.compile(r"[,:()\[\]{}]")
_ARRAYS = ("P", "q", "f", "G", "h", "A", "b", "lb", "ub", "mu")


@dataclass(frozen=True, eq=False)
class Expression:
    """``at`` gives an array of at least one dimension. ``names`` are its entries', where they are variables."""

    at: Callable[[Vector], Array]
    constant: bool
    entries: Indices | None = None
    variables: Sequence[str] = ()

    @cached_property
    def names(self) -> Sequence[str]:
        return () if self.entries is None else [self.variables[entry] for entry in self.entries.ravel().tolist()]


_vectors: WeakKeyDictionary[Problem, dict[str, Indices]] = WeakKeyDictionary()


def named_vectors(problem: Problem) -> dict[str, Indices]:
    """The places in x of each vector or matrix of variables, in its shape.

    A problem in matrices has one, x, unless its variables' names fall into families, as force_1, force_2, … do.
    """
    if problem not in _vectors:
        _vectors[problem] = _stacked(_own_vectors(problem), problem)
    return _vectors[problem]


def _own_vectors(problem: Problem) -> dict[str, Indices]:
    if isinstance(problem, Formula):
        return {group.name: group.places for group in problem.variable_groups if group.shape}
    if vectors := _stated_arrays(problem) or _families(problem.variables):
        return vectors
    return {} if "x" in problem.variables else {"x": np.arange(problem.n)}


def _stacked(vectors: dict[str, Indices], problem: Problem) -> dict[str, Indices]:
    """Many numbered vectors of one length, as u0, u1, …, become the rows of a matrix u, if that name is free."""
    families: dict[str, list[str]] = {}
    for name in vectors:
        families.setdefault(name.rstrip("0123456789"), []).append(name)
    stacked = {}
    for stem, names in families.items():
        alike = len(names) > _MOST_FAMILIES and {vectors[name].shape for name in names} == {(vectors[names[0]].size,)}
        if alike and stem and stem not in (*vectors, *problem.variables, *getattr(problem, "named", ())):
            stacked[stem] = np.array([vectors[name] for name in sorted(names, key=lambda name: (len(name), name))])
        else:
            stacked |= {name: vectors[name] for name in names}
    return stacked


def _stated_arrays(problem: Problem) -> dict[str, Indices]:
    """Those whose entries are named as X[1,2] is, if every name can stand in a list of expressions.

    Axes past the second join the columns.
    """
    groups = problem.variable_groups if has_arrays(problem) else ()
    if any(_LIST_SIGNS.search(group.name) for group in groups):
        return {}
    arrays = {group.name: np.atleast_1d(group.places.squeeze()) for group in groups if group.shape}
    return {name: places if places.ndim == 1 else places.reshape(len(places), -1) for name, places in arrays.items()}


def _families(names: Sequence[str]) -> dict[str, Indices]:
    """There are none unless all the names are numbered and fall into a few families of two or more."""
    families: dict[str, list[int]] = {}
    for at, name in enumerate(names):
        if not (match := _NUMBERED.fullmatch(name)):
            return {}
        families.setdefault(match[1], []).append(at)
        if len(families) > _MOST_FAMILIES:
            return {}
    if min(map(len, families.values())) == 1:
        return {}
    return {stem: np.array(entries) for stem, entries in families.items()}


def usual_expressions(problem: Problem) -> list[str]:
    """The solution by name: each vector or matrix, and then the single variables together."""
    vectors, single = named_vectors(problem), np.ones(problem.n, bool)
    for entries in vectors.values():
        single[entries] = False
    if not vectors:
        return [", ".join(problem.variables) if problem.n <= _MOST_LISTED and _plain(problem) else EVERYTHING]
    texts = list(vectors)
    if ADDED in vectors and vectors[ADDED].size < problem.n and not isinstance(problem, Formula):
        texts.remove(ADDED)
    if single.any():
        texts.append(", ".join(problem.variables[at] for at in np.flatnonzero(single).tolist()))
    return texts


def known_names(problem: Problem) -> list[str]:
    """The names that an expression can use, those of the variables first."""
    names = [name for text in usual_expressions(problem) for name in split_outside_brackets(text, ",")]
    if isinstance(problem, Formula):
        return [*names, *problem.named]
    return list(dict.fromkeys([*names, "x", *(name for name in _ARRAYS if _usable(getattr(problem, name, None)))]))


def _plain(problem: Problem) -> bool:
    return all(map(_NAME.fullmatch, problem.variables))


def split_outside_brackets(text: str, separator: str) -> list[str]:
    parts, depth, start = [], 0, 0
    for at, letter in enumerate(text):
        if letter in "([{":
            depth += 1
        elif letter in ")]}":
            depth -= 1
        elif letter == separator and not depth:
            parts.append(text[start:at].strip())
            start = at + 1
    return [*parts, text[start:].strip()]


def expression(problem: Problem, text: str) -> Expression:
    """Several with commas between them are joined into one vector. Raises InputError."""
    parts = split_outside_brackets(text, ",")
    if not all(parts):
        raise InputError("an expression is missing")
    places = _places(problem, parts)
    if len(places) == len(set(parts)):
        entries = places[parts[0]] if len(parts) == 1 else np.concatenate([places[part].ravel() for part in parts])
        return Expression(lambda x: x[entries], False, entries, problem.variables)
    functions = [_function(problem, part) for part in parts]

    def at(x: Vector) -> Array:
        values = [np.atleast_1d(np.asarray(function(x), dtype=float)) for function in functions]
        return values[0] if len(values) == 1 else np.concatenate([part.ravel() for part in values])

    if not at(problem.start).size:
        raise InputError(f"{text} has no entries")
    return Expression(at, not np.isnan(at(np.full(problem.n, np.nan))).any())


def _places(problem: Problem, names: Sequence[str]) -> dict[str, Indices]:
    """For those of the names that stand for variables, where they are in x."""
    vectors = named_vectors(problem)
    places = {name: vectors[name] for name in names if name in vectors}
    if wanted := set(names) - set(places):
        places |= {name: np.array([at]) for at, name in enumerate(problem.variables) if name in wanted}
    whole = (EVERYTHING,) if isinstance(problem, Formula) else (EVERYTHING, "x")
    return {name: np.arange(problem.n) for name in whole if name in names} | places


def _function(problem: Problem, text: str) -> Callable[[Vector], Any]:
    if isinstance(problem, Formula):
        return problem.function(text)
    # The formula language reads it, for a problem that has the same arrays, and x with the named parts after it.
    n = problem.n
    named = {name: at for name, at in _places(problem, _NAME.findall(text)).items() if name != "x" or at.shape != (n,)}
    aliases = {name: "v" + "".join(chr(ord("a") + int(digit)) for digit in str(at)) for at, name in enumerate(named)}
    arrays = {name: getattr(problem, name, None) for name in _ARRAYS if name in text and name not in named}
    data = {name: array for name, array in arrays.items() if _usable(array)}
    parts = {"x": np.arange(n)} | {aliases[name]: entries for name, entries in named.items()}
    sizes = {name: "x".join(map(str, entries.shape)) for name, entries in parts.items()}
    declared = "".join(f"\n{name} in R^({size})" for name, size in sizes.items() if size != "1")
    stand_in = Formula(f"minimize {' + '.join(f'sum({name})' for name in sizes)}\nsubject to\nx1 >= 0{declared}", data)
    function = stand_in.function(_NAME.sub(lambda match: aliases.get(match[0], match[0]), text))
    order = np.concatenate([parts.get(group.name, parts["x"]).ravel() for group in stand_in.variable_groups])
    return lambda x: function(x[order])


def _usable(array: Any) -> bool:
    if array is None or 0 in np.shape(array):
        return False
    return np.ndim(array) != 1 or bool(np.isfinite(array).all())

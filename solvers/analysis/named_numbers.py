"""The numbers that a problem names, which sliders and sweeps change."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from solvers.errors import InputError
from solvers.formula import Formula
from solvers.formula.parsing.spelling import GREEK, key
from solvers.formula.semantics.data import entries_in
from solvers.formula.tree import Node, bare, unsigned
from solvers.numerics.arrays import Vector
from solvers.problems.base import Problem
from solvers.problems.regression import NormRegression


def named_numbers(problem: Problem) -> Mapping[str, float]:
    if isinstance(problem, NormRegression):
        return {"mu": problem.mu}
    return problem.numbers if isinstance(problem, Formula) else {}


def symbol_of(name: str) -> str:
    """As it is written on a board: μ for mu."""
    return GREEK.get(name, name)


def is_whole(problem: Problem, name: str) -> bool:
    """Whether the number is a size, an index or the seed."""
    return isinstance(problem, Formula) and name in problem.whole_numbers


def stored_numbers(problem: Problem) -> int:
    """How many entries of data are gone through when the problem is made anew."""
    if isinstance(problem, Formula):
        return sum(entries_in(datum.value) for datum in problem.named.values())
    return entries_in(problem.A) if isinstance(problem, NormRegression) else 0


def with_number(problem: Problem, name: str, value: float) -> Problem:
    """Raises InputError if the problem can't have that value."""
    if isinstance(problem, NormRegression):
        return dataclasses.replace(problem, mu=value)
    return _as_formula(problem).with_number(name, value)


def measure(problem: Problem, text: str, x: Vector) -> float:
    """The value at x of an expression in the problem's variables and data. Raises InputError."""
    try:
        value = _as_formula(problem).evaluate(text, x)
    except InputError as error:
        raise InputError(f"{text[:60]}: {error.cause}") from None
    if np.size(value) != 1:
        raise InputError(f"{text[:60]} has {np.size(value):,} entries, but one number is needed: use sum(…) or a norm")
    return float(np.ravel(value)[0])


def weighed_terms(problem: Problem, name: str) -> tuple[str, str]:
    """For an objective f + μ·g and the name of μ, the texts of g and f. For any other, two empty texts."""
    try:
        formula = _as_formula(problem)
        text, objective = formula.syntax.text, bare(formula.syntax.objective)
        terms = list(zip(objective.signs, objective.children, strict=True)) if objective.kind == "sum" else []
        weighed = {term: rest for _, term in terms if (rest := _without_factor(text, unsigned(term), name))}
        if len(weighed) != 1:
            return "", ""
        others = " ".join(f"{sign} {text[term.start : term.end]}" for sign, term in terms if term not in weighed)
        texts = " ".join(weighed.popitem()[1].split()), " ".join(others.split()).removeprefix("+ ")
        for each in texts:
            measure(formula, each, formula.start)
    except InputError:  # the problem is no formula, or a term is not one number by itself
        return "", ""
    return texts


def _without_factor(text: str, term: Node, name: str) -> str:
    """A product's text without its factor of this name, or "" if it has none."""
    factors = list(zip(term.signs, term.children, strict=True)) if term.kind == "product" else []
    others = [(sign, node) for sign, node in factors if "/" in sign or node.kind != "data" or node.link != key(name)]
    if not others or len(others) != len(factors) - 1:
        return ""
    parts = [(sign or " ") + text[node.start : node.end] for sign, node in others]
    first = others[0][0]
    return "1" + "".join(parts) if "/" in first else "".join(parts)[len(first) :]


def _as_formula(problem: Problem) -> Formula:
    if isinstance(problem, NormRegression):
        text = f"x in R^{problem.n}\nminimize mu ||x||_{problem.p} + ||A x - b||_{problem.q}"
        return Formula(text, {"A": problem.A, "b": problem.b, "mu": problem.mu})
    if not isinstance(problem, Formula):
        raise InputError("this problem names no number")
    return problem

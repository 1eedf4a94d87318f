"""The numbers that a formula's start line gives."""

from typing import Any

import numpy as np

from solvers.formula.calculus import weights
from solvers.formula.calculus.forms import Variable
from solvers.formula.calculus.values import Mismatch, Value
from solvers.formula.faults import Fault, excerpt
from solvers.formula.semantics.reader import Reader
from solvers.numerics.arrays import Vector

_ROUND_OFF = 1e-10  # of the largest entry, by which the start of a symmetric matrix may not be symmetric


def start_values(reader: Reader, n: int) -> Vector | None:
    """With NaN for each entry that it leaves out."""
    text = reader.syntax.text
    if not reader.syntax.start:
        return None
    start = np.full(n, np.nan)
    for name, node in reader.syntax.start:
        base = name.children[0] if name.kind == "index" else name
        if base.kind != "name" or not reader.is_variable(base.link):
            raise Fault(f"{excerpt(text, name)} is not a variable of this problem", name)
        entries, numbers = reader.value(name), reader.value(node)
        if numbers.size > 1 and numbers.shape != entries.shape:
            rule = Mismatch(0, 1, "a start has a number for each entry, or one for all")
            raise rule.fault(text, [name, node], [entries, numbers], node)
        places = _places(entries)
        if not np.isnan(start[places]).all():
            raise Fault(f"{excerpt(text, name)} is given a start twice", name)
        start[places] = numbers.form.constant
        if np.any(np.abs(start[places] - numbers.form.constant) > _ROUND_OFF * np.max(np.abs(start[places]))):
            raise Fault(f"{excerpt(text, name)} is symmetric, so its start must be too", node)
    return start


def _places(entries: Value) -> Any:
    """Where in x these entries of one variable are."""
    ((term, weight),) = entries.form.terms.items()
    assert isinstance(term, Variable)
    if term.size == 1:
        return term.first
    return term.first + weights.triplets(weight, entries.size, term.size)[1]

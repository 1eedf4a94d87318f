"""Formulas that keep an older edition of the language's rules."""

from dataclasses import replace

import numpy as np

from solvers.errors import InputError
from solvers.formula.parsing.tokens import READING
from solvers.formula.problem import Formula

_NOTE = "This formula keeps the reading that it was saved with. Typed today it is read otherwise, as an edit will show."


def reads_the_same_today(formula: Formula) -> bool:
    if formula.reading == READING:
        return True
    try:
        today = replace(formula, reading=READING)
    except InputError:  # today it is refused
        return False
    if (today.variables, today.constraint_counts) != (formula.variables, formula.constraint_counts):
        return False
    x = formula.start + np.linspace(0.01, 0.02, formula.n)
    old, new = (np.concatenate([[each.objective(x)], *each.slacks(x)]) for each in (formula, today))
    return bool(np.allclose(old, new, rtol=1e-12, atol=0, equal_nan=True))


def noting_old_reading(formula: Formula) -> Formula:
    return formula if reads_the_same_today(formula) else replace(formula, notes=(_NOTE,))


def portable_text(formula: Formula) -> str:
    """The text, with a first line that asks for its reading if today's would differ."""
    if reads_the_same_today(formula):
        return formula.text
    return f"# reading {formula.reading}: by the rules that it was first saved with\n{formula.text}"

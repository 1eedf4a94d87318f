"""What the comments at the top of an MPS file say about its objective.

The original format has no sense, and no agreed sign for a constant, so each writer has a way of its own.
"""

import re
from array import array

from solvers.formats.solver_formats.model_builder import Model

_HEAD = 10_000  # characters
_MARKS = {
    "PuLP maximizes": r"(?i:\s*SENSE\s*:\s*Max)",
    "lp_solve": r"<meta creator='lp_solve",
    "lp_solve maximizes": r"<meta origsense='MAX'>",
    "GLPK": r" Non-zeros: +\d+\s+\* Format: +(?:Free|Fixed) MPS",
    "CPLEX": r" ENCODING=",
    "SCIP": r" SCIP STATISTICS",
}


def find_marks(text: str) -> set[str]:
    """Which of the comments in ``_MARKS`` the file has."""
    return {mark for mark, pattern in _MARKS.items() if re.search(rf"(?m)^[ \t]*\*{pattern}", text[:_HEAD])}


def apply_sense(marks: set[str], model: Model, sense_given: bool, objective: str) -> None:
    """``sense_given`` says that the file has OBJSENSE, and ``objective`` is the name of the objective's row."""
    if sense_given:
        if "PuLP maximizes" in marks and not model.maximize:
            model.note("The objective is minimized, as OBJSENSE says, although a comment says Maximize.")
    elif "PuLP maximizes" in marks:
        model.maximize = True
        model.note("The objective is maximized, as PuLP's comment *SENSE:Maximize says. Other readers minimize it.")
    elif "lp_solve maximizes" in marks:
        model.maximize = True
        model.costs = {column: 0.0 - cost for column, cost in model.costs.items()}
        model.quadratic.values = array("d", (-value for value in model.quadratic.values))
        model.note("lp_solve wrote a maximization with its costs negated, as its comment says; that is undone.")
    elif "GLPK" in marks or objective == "OBJROW":
        tool = "GLPK" if "GLPK" in marks else "CBC"
        model.note(f"The objective is minimized. {tool} writes no sense in MPS: to maximize, add OBJSENSE MAX.")
    elif "CPLEX" in marks:
        model.note("The objective is minimized. CPLEX writes a maximization with its costs negated, and no mark of it.")


def apply_constant(marks: set[str], model: Model, right_side: float) -> None:
    """Set the constant from the right side of the objective's row, once the sense is known."""
    if not right_side:
        return
    if "GLPK" in marks or ("lp_solve" in marks and not model.maximize):
        model.constant = right_side
        tool = "GLPK" if "GLPK" in marks else "lp_solve"
        model.note(f"The objective's constant is {right_side:g}, as {tool} means it; most readers negate it.")
    else:
        model.constant = -right_side
        model.note(f"The objective's constant is {-right_side:g}, minus its row's right side; some readers take plus.")

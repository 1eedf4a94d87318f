"""The check that a formula states a convex problem, and the words for why it doesn't."""

from collections.abc import Sequence
from dataclasses import replace

from solvers.formula.calculus.curvature import CONCAVE, CONVEX, offender
from solvers.formula.calculus.forms import Atom, Form, whole
from solvers.formula.calculus.kinks import Kinked, Rewritten
from solvers.formula.calculus.nesting import reachable, rebuilt, substituted
from solvers.formula.calculus.quadratics import convex_notes, hessians, quadratic_atoms
from solvers.formula.faults import Fault
from solvers.formula.parsing.syntax import Comparison, Syntax
from solvers.formula.semantics.meaning import Meaning
from solvers.formula.tree import first_variable
from solvers.problems.convexity import extreme_eigenvalues


class NotConvex(Fault):
    pass


def _why_not(syntax: Syntax, form: Form, atom: Atom) -> str:
    if atom.quadratic:
        if offender(Form(dict(quadratic_atoms(form).items()), 0.0, form.size), CONCAVE):
            low, high = min(map(extreme_eigenvalues, hessians(form)))
            if high > 0:
                return (
                    f"its quadratic part is a saddle, with eigenvalues of both signs (sizes {-low:.4g} and {high:.4g})"
                )
        return "its quadratic part curves the wrong way"
    written = syntax.written(atom.place)
    if atom.curvature is None:
        return f"{written} can't be shown convex or concave"
    return f"{written} curves the wrong way"


def check_constraint(syntax: Syntax, comparison: Comparison, form: Form) -> None:
    if not form.terms and not (first_variable(comparison.left) or first_variable(comparison.right)):
        raise Fault("this constraint has no variables", comparison)
    if form.affine:
        return
    if comparison.relation == "=":
        raise NotConvex("the constraint is not convex: both sides of an equality must be linear", comparison)
    if atom := offender(form, CONVEX):
        verdict = "is not convex" if atom.quadratic else "is not convex by the composition rules"
        rule = "The smaller side must be convex, and the larger side concave"
        raise NotConvex(f"the constraint {verdict}: {_why_not(syntax, form, atom)}. {rule}", comparison)


def judged(syntax: Syntax, meaning: Meaning) -> Meaning:
    """With its atoms listed, those that need lowering chosen, and the verdict on its objective."""
    forms = [meaning.objective, *meaning.inequalities]
    meaning.atoms = reachable(forms)
    kinked = [atom for atom in meaning.atoms if isinstance(atom, Kinked)]
    if syntax.constraints or not all(atom.smooth_here() for atom in kinked):
        meaning.kinked = kinked
    constrained = bool(syntax.constraints or meaning.kinked)
    meaning.convex = _check_objective(syntax, meaning.objective, constrained, meaning.notes)
    meaning.notes += _remarks(syntax, forms, meaning.atoms)
    if constrained and any(isinstance(atom, Rewritten) for atom in meaning.atoms):
        return _rewritten(meaning)
    return meaning


def _rewritten(meaning: Meaning) -> Meaning:
    new = rebuilt(meaning.atoms, {}, lambda atom: atom.rewritten() if isinstance(atom, Rewritten) else whole(atom))
    constraints = [each._replace(form=substituted(each.form, new)) for each in meaning.constraints]
    meaning = replace(meaning, objective=substituted(meaning.objective, new), constraints=constraints)
    meaning.atoms = reachable([meaning.objective, *meaning.inequalities])
    meaning.kinked = [atom for atom in meaning.atoms if isinstance(atom, Kinked)]
    return meaning


def _check_objective(syntax: Syntax, form: Form, constrained: bool, notes: list[str]) -> bool:
    """Whether it is shown convex. If not, a smooth objective with no constraints is let through with a note."""
    atom = offender(form, CONVEX)
    if atom is None:
        return True
    needed, why = "concave" if syntax.maximize else "convex", _why_not(syntax, form, atom)
    verdict = f"is not {needed}" if atom.quadratic else f"is not {needed} by the composition rules"
    if constrained:
        raise NotConvex(f"the objective {verdict}: {why}", syntax.objective if atom.quadratic else atom.place)
    notes.append(f"The objective {verdict} ({why}), so only a stationary point is claimed.")
    return False


def _remarks(syntax: Syntax, forms: Sequence[Form], atoms: Sequence[Atom]) -> list[str]:
    """On a quadratic that is only nearly convex, and where a function is taken on only one of its branches."""
    nearly = (note for form in forms if form.atoms for note in convex_notes(form, CONVEX) or ())
    notes = [note.replace("P has", "A quadratic's Hessian has") for note in nearly]
    for atom in atoms:
        if where := atom.branch():
            notes.append(f"{syntax.written(atom.place)} is taken only where {where}.")
    return notes

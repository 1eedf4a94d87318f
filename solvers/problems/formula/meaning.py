"""From the trees to Forms, and the check that they make a convex problem."""

import math
from dataclasses import dataclass, field

from solvers.problems.convexity import extreme_eigenvalues
from solvers.problems.formula import names
from solvers.problems.formula.algebra import Algebra
from solvers.problems.formula.curvature import CONCAVE, CONVEX, offender, quadratic_atoms
from solvers.problems.formula.forms import KINKED, Atom, Form, combination, reachable
from solvers.problems.formula.parser import LARGEST, TOO_LARGE
from solvers.problems.formula.quadratics import convex_notes, hessian_of
from solvers.problems.formula.syntax import Syntax
from solvers.problems.formula.tokens import Fault, excerpt
from solvers.problems.formula.tree import Comparison, Node, fold, walk

_OF_ONE_ARGUMENT = ("abs", "exp", "log", "ln", "sqrt")
_LONGEST_BOUND = 100  # characters


@dataclass
class Meaning:
    """minimize ``objective`` subject to each of ``inequalities`` ≤ 0 and each of ``equalities`` = 0.

    ``kinked`` are the atoms that lowering replaces by variables.
    """

    variables: list[str]
    objective: Form
    inequalities: list[Form]
    equalities: list[Form]
    start: dict[int, float]
    atoms: list[Atom]
    kinked: list[Atom]
    convex: bool = True
    notes: list[str] = field(default_factory=list)


class _Reader:
    def __init__(self, variables: list[str]) -> None:
        self.index = {names.identity(name): i for i, name in enumerate(variables)}
        self._algebra = Algebra()
        self._read: dict[Node, Form] = {}

    def form(self, root: Node) -> Form:
        if root not in self._read:
            self._read[root] = fold(root, self._checked)
        return self._read[root]

    def excess(self, comparison: Comparison) -> Form:
        left, right = self.form(comparison.left), self.form(comparison.right)
        return right - left if comparison.relation == ">=" else left - right

    def learn_bounds(self, constraints: list[Comparison]) -> None:
        """Bounds decide which branch of 1/x or x³ is meant, so they are read before anything else."""
        for comparison in constraints:
            if max(side.end - side.start for side in (comparison.left, comparison.right)) > _LONGEST_BOUND:
                continue
            nodes = [*walk(comparison.left), *walk(comparison.right)]
            if sum(node.kind == "name" for node in nodes) != 1 or comparison.relation == "=":
                continue
            if any(node.kind in ("power", "call") or _divides_by_variable(node) for node in nodes):
                continue
            form = self.excess(comparison)
            for i, weight in form.terms.items():
                low, high = self._algebra.bounds.get(i, (-math.inf, math.inf))
                end = -form.constant / weight
                self._algebra.bounds[i] = (low, min(high, end)) if weight > 0 else (max(low, end), high)

    def _checked(self, node: Node, parts: list[Form]) -> Form:
        if node.kind == "number":
            return Form(constant=node.value)
        if node.kind == "name":
            return Form({self.index[names.identity(node.text)]: 1.0})
        self._algebra.place = node
        try:
            form = self._combined(node, parts)
        except OverflowError:
            raise Fault(TOO_LARGE, node) from None
        except Fault as fault:
            raise Fault(fault.cause, node) from None
        if not abs(form.constant) <= LARGEST or not all(abs(weight) <= LARGEST for weight in form.terms.values()):
            raise Fault(TOO_LARGE, node)
        return form

    def _combined(self, node: Node, parts: list[Form]) -> Form:
        if node.kind in ("sum", "signed"):
            return combination(zip(parts, (-1.0 if sign == "-" else 1.0 for sign in node.signs), strict=True))
        if node.kind == "product":
            return self._product(node, parts)
        if node.kind == "power":
            return self._power(*parts)
        if node.kind == "call":
            return self._call(node.text, parts)
        if len(parts) > 1:
            raise Fault("a list belongs inside a function, as in norm(x, y); decimals are written with a point")
        return parts[0]

    def _product(self, node: Node, factors: list[Form]) -> Form:
        scale, product = 1.0, None
        for factor, sign in zip(factors, node.signs, strict=True):
            if sign == "/" and not factor.terms and factor.constant:
                scale /= factor.constant
                continue
            factor = self._algebra.power(factor, -1.0) if sign == "/" else factor
            if factor.terms:
                product = factor if product is None else self._algebra.product(product, factor)
            else:
                scale *= factor.constant
        return Form(constant=scale) if product is None else product * scale

    def _power(self, base: Form, exponent: Form) -> Form:
        if not exponent.terms:
            return self._algebra.power(base, exponent.constant)
        if base.terms or base.constant <= 0:
            raise Fault("an exponent may hold variables only if the base is a positive number")
        return self._algebra.exp(exponent * math.log(base.constant))

    def _call(self, function: str, entries: list[Form]) -> Form:
        algebra = self._algebra
        if function in _OF_ONE_ARGUMENT and len(entries) > 1:
            raise Fault(f"{function} takes one argument, not {len(entries)}")
        match function:
            case "abs" | "norm1":
                return combination((algebra.abs(u), 1.0) for u in entries)
            case "norminf":
                return algebra.max([v for u in entries for v in ((u, -u) if u.affine else (algebra.abs(u),))])
            case "norm":
                return algebra.norm(entries)
            case "max":
                return algebra.max(entries)
            case "min":
                return -algebra.max([-u for u in entries])
            case "logsumexp":
                return algebra.logsumexp(entries)
            case "exp":
                return algebra.exp(entries[0])
            case "sqrt":
                return algebra.power(entries[0], 0.5)
        return algebra.log(entries[0])


def interpret(syntax: Syntax) -> Meaning:
    variables = names.variables(syntax)
    reader = _Reader(variables)
    reader.learn_bounds(syntax.constraints)
    objective = reader.form(syntax.objective) * (-1.0 if syntax.maximize else 1.0)
    inequalities: list[Form] = []
    equalities: list[Form] = []
    for comparison in syntax.constraints:
        form = reader.excess(comparison)
        _check_constraint(syntax, comparison, form)
        (equalities if comparison.relation == "=" else inequalities).append(form)
    atoms = reachable([objective, *inequalities])
    kinked = [atom for atom in atoms if atom.function in KINKED]
    if not syntax.constraints and all(_smooth_root(atom) for atom in kinked):
        kinked = []
    meaning = Meaning(variables, objective, inequalities, equalities, _start(syntax, reader), atoms, kinked)
    _check_objective(syntax, meaning)
    for form in (objective, *inequalities):
        remarks = convex_notes(quadratic_atoms(form), CONVEX) if form.atoms else None
        meaning.notes += [remark.replace("P has", "A quadratic's Hessian has") for remark in remarks or ()]
    meaning.notes += _domain_notes(syntax, atoms)
    return meaning


def _divides_by_variable(node: Node) -> bool:
    return any(sign == "/" and part.kind != "number" for sign, part in zip(node.signs, node.children, strict=False))


def _smooth_root(atom: Atom) -> bool:
    """Whether it was written as a root and has no kink, like sqrt(1 + x^2)."""
    written_as_norm = isinstance(atom.place, Node) and atom.place.text == "norm"
    return atom.function == "norm" and not written_as_norm and any(u.constant and not u.terms for u in atom.arguments)


def _start(syntax: Syntax, reader: _Reader) -> dict[int, float]:
    start: dict[int, float] = {}
    for name, value in syntax.start:
        i = reader.index.get(names.identity(name.text)) if name.kind == "name" else None
        if i is None:
            raise Fault(f"{excerpt(syntax.text, name)} is not a variable of this problem", name)
        if i in start:
            raise Fault(f"{name.text} is given a start twice", name)
        start[i] = reader.form(value).constant
    return start


def _why_not(syntax: Syntax, form: Form, atom: Atom) -> str:
    if atom.quadratic:
        if not offender(Form(dict(quadratic_atoms(form).items())), CONCAVE):
            return "its quadratic part curves the wrong way"
        low, high = extreme_eigenvalues(hessian_of(quadratic_atoms(form)))
        return f"its quadratic part is a saddle, with eigenvalues of both signs (sizes {-low:.4g} and {high:.4g})"
    written = excerpt(syntax.text, atom.place or syntax.objective)
    if atom.curvature is None:
        return f"{written} can't be shown convex or concave"
    return f"{written} curves the wrong way"


def _check_constraint(syntax: Syntax, comparison: Comparison, form: Form) -> None:
    if not form.terms and all(node.kind != "name" for node in (*walk(comparison.left), *walk(comparison.right))):
        raise Fault("this constraint has no variables", comparison)
    if form.affine:
        return
    if comparison.relation == "=":
        raise Fault("the constraint is not convex: both sides of an equality must be linear", comparison)
    if atom := offender(form, CONVEX):
        verdict = "is not convex" if atom.quadratic else "is not convex by the composition rules"
        rule = "The smaller side must be convex, and the larger side concave"
        raise Fault(f"the constraint {verdict}: {_why_not(syntax, form, atom)}. {rule}", comparison)


def _check_objective(syntax: Syntax, meaning: Meaning) -> None:
    atom = offender(meaning.objective, CONVEX)
    if atom is None:
        return
    needed, why = "concave" if syntax.maximize else "convex", _why_not(syntax, meaning.objective, atom)
    verdict = f"is not {needed}" if atom.quadratic else f"is not {needed} by the composition rules"
    if syntax.constraints or meaning.kinked:
        raise Fault(f"the objective {verdict}: {why}", syntax.objective if atom.quadratic else atom.place)
    meaning.convex = False
    meaning.notes.append(f"The objective {verdict} ({why}), so only a stationary point is claimed.")


def _domain_notes(syntax: Syntax, atoms: list[Atom]) -> list[str]:
    """Say so where a function is taken on only one of its branches."""
    notes = []
    for atom in atoms:
        if atom.function in ("√uv", "u log u/v"):
            where = "both of the quantities in it are positive"
        elif atom.function == "u²/v" or (atom.power < 0 and not atom.power % 1):
            where = "the denominator is positive, or has the sign that the bounds give it"
        else:
            continue
        notes.append(f"{excerpt(syntax.text, atom.place or syntax.objective)} is taken only where {where}.")
    return notes

"""Telling a name that needs a value from a variable. Any name with no value could be one, so the signs are narrow."""

import re
from collections.abc import Iterator, Sequence

from solvers.formula.faults import Fault
from solvers.formula.functions.norms import is_norm
from solvers.formula.parsing.spelling import numbered
from solvers.formula.parsing.syntax import Comparison, Syntax
from solvers.formula.semantics.binding import Uses, undefined
from solvers.formula.semantics.slips import kept
from solvers.formula.tree import Node, bare, first_variable, unsigned

_MATRIX_TIMES_VECTOR = re.compile(r"[A-ZΦΣ][u-zβθ]")
_USUAL_MATRICES = "ABCDGHPQXΣ"


def _refusal(node: Node, why: str = "") -> Fault:
    fault = undefined(node, why)
    fault.fixes = kept(node)
    return fault


def _calls(node: Node, *functions: str) -> bool:
    return node.kind == "call" and node.text in functions


def _core(node: Node) -> Node:
    """The name in -c', c_i or (c)."""
    while node.kind in ("signed", "transpose", "index") or (node.kind == "group" and len(node.children) == 1):
        node = node.children[0]
    return node


def coefficients(syntax: Syntax, nodes: Sequence[Node], uses: Uses) -> Iterator[tuple[Node, bool]]:
    """Each variable that only ever multiplies others from the left, and whether it is plainly meant as data."""
    found: dict[str, dict[Node, bool]] = {}
    for product in (node for node in nodes if node.kind == "product"):
        factors = product.children
        for at, factor in enumerate(factors[:-1]):
            if factor.kind == "number":
                continue
            name, sign = _core(factor), product.signs[at + 1]
            if name.kind != "name" or name.link in syntax.vocabulary.declared:
                continue
            if "/" in sign or "/" in product.signs[at]:
                continue
            right = next((each for each in factors[at + 1 :] if first_variable(each)), None)
            other = right and first_variable(right)
            if right and other and other.link != name.link:
                right = right.children[0] if right.kind == "power" else right
                matrix = len(name.text) == 1 and name.text.isupper() and other.text.islower() and right.kind != "call"
                weight = right.kind == "family" or is_norm(right) or _calls(right, "abs", "sum")
                arrays = unsigned(factor).kind in ("transpose", "index") or sign in (".*", "@")
                found.setdefault(name.link, {})[name] = arrays or weight or (matrix and not sign)
    for link, places in found.items():
        if link in uses and all(use.node in places for use in uses[link]):
            yield next(iter(places)), any(places.values())


def check_defined(syntax: Syntax, nodes: Sequence[Node], uses: Uses) -> None:
    faults = [_refusal(node) for node, plain in coefficients(syntax, nodes, uses) if plain]
    faults += filter(None, (_run_together(syntax, name, nodes, uses) for name in uses if len(name) == 2))
    if syntax.over:
        listed = {numbered(node.text)[0] for node in syntax.over} | syntax.vocabulary.declared
        others = (places[0].node for name, places in uses.items() if not {name, numbered(name)[0]} & listed)
        faults += [_refusal(node, ", and is not among the variables under the min or max") for node in others]
    if faults:
        raise min(faults, key=lambda fault: fault.place.start if fault.place else 0)


def _run_together(syntax: Syntax, name: str, nodes: Sequence[Node], uses: Uses) -> Fault | None:
    """Ax, with no A. Beside Fy, Fx is a name."""
    if not _MATRIX_TIMES_VECTOR.fullmatch(name) or name in syntax.vocabulary.declared:
        return None
    if any(other != name and other[0] == name[0] and _MATRIX_TIMES_VECTOR.fullmatch(other) for other in uses):
        return None
    places = {use.node for use in uses[name]}
    norms = (node for node in nodes if is_norm(node) and len(node.children) <= 2)
    normed = any(not places.isdisjoint(_terms(node.children[0])) for node in norms)
    compared = any(c.left in places and c.right.text in ("b", "h", "d", "y") for c in syntax.constraints)
    beside = any(node.kind == "sum" and node.children[0] in places and node.children[1].text == "b" for node in nodes)
    usual = name[0] in _USUAL_MATRICES and (compared or beside or name[1] in uses)
    if not normed and not usual:
        return None
    node = uses[name][0].node
    cause = (
        f"{name} can be one variable, or {name[0]} times {name[1]}, but {name[0]} has no value: define it, or load it"
    )
    return Fault(cause, node, kept(node), name[0])


def _terms(node: Node) -> list[Node]:
    node = bare(node)
    return [unsigned(term) for term in (node.children if node.kind == "sum" else [node])]


def _only_here(syntax: Syntax, node: Node, uses: Uses) -> bool:
    named = node.kind == "name" and node.link not in syntax.vocabulary.declared
    return named and len(uses.get(node.link, ())) == 1 and not numbered(node.link)[1]


def check_right_side(syntax: Syntax, comparison: Comparison, uses: Uses) -> None:
    """The b of A x <= b, if it is nowhere else: as a variable it would undo the constraint."""
    sides = [comparison.right] if comparison.relation == "=" else [comparison.right, comparison.left]
    variables = [side for side in (comparison.left, comparison.right) if first_variable(side)]
    for side in sides:
        terms = _terms(side)
        others = len(variables) == 2 or len([term for term in terms if first_variable(term)]) > 1
        if not others:
            continue
        for term in terms:
            if _only_here(syntax, _core(term), uses):
                raise _refusal(_core(term))


def check_targets(syntax: Syntax, nodes: Sequence[Node], uses: Uses, matrices: set[str]) -> None:
    """The b of ||A x - b||, if it is nowhere else and A is data."""
    for node in nodes:
        inside = node.kind == "power" or is_norm(node) or _calls(node, "abs", "huber")
        if inside and len(terms := _terms(node.children[0])) == 2:
            for product, target in (terms, terms[::-1]):
                first = _core(product.children[0]) if product.kind == "product" else product
                if first.kind == "data" and first.link in matrices and _only_here(syntax, target, uses):
                    raise _refusal(target)

"""Refusing names and products that could be read in two ways."""

import re
from collections.abc import Collection, Sequence

from solvers.formula.faults import Edit, Fault, Stretch, excerpt
from solvers.formula.functions.catalog import CATALOG
from solvers.formula.limits import LONGEST_NAME
from solvers.formula.parsing.spelling import GREEK, PI, identity, numbered
from solvers.formula.parsing.syntax import Syntax
from solvers.formula.parsing.tokens import REFUSED, is_name, scan
from solvers.formula.parsing.vocabulary import generic
from solvers.formula.semantics import slips, undefined
from solvers.formula.semantics.binding import Binder
from solvers.formula.tree import Node, bare, first_variable, unsigned
from solvers.formula.writing import number

_RESPELLED = re.compile(r"[\[{₀-₉∑ᵢ-ᵪₐ-ₜⁿᵐⱼ\uff01-\uff5eℝℤℕ𝕊]")  # a name with one of these is read as another
_SCIENTIFIC = re.compile(r"(.*)([eE])([-+]?)(.*)")


def usable(names: Collection[str]) -> bool:
    """Whether a formula could have just these variables."""
    known = set(map(identity, names))
    if len(known) < len(names):
        return False
    return all(_is_plain_variable(name) and not _other_reading(identity(name), known) for name in names)


def _is_plain_variable(name: str) -> bool:
    if not is_name(name) or _RESPELLED.search(name) or len(name) > LONGEST_NAME:
        return False
    return name not in PI and name.lower() not in REFUSED and not generic(name)


def doubtful(names: Collection[str], as_bounds: bool) -> list[str]:
    """Those that might be taken for slips unless they are declared. ``as_bounds``: one may be a whole right side."""
    known = {identity(name): name for name in names}
    stems = {stem for stem, digits in map(numbered, known) if digits}
    found = {name for pair in slips.similar(dict.fromkeys(known, (0,))) for name in pair} | (stems & known.keys())
    for name in known:
        stem = numbered(name)[0]
        joined = re.search(r"[0-9][^\W\d]", name) or (len(name) == 2 and name[0].isupper() and name[1].isalpha())
        counted = name.rstrip("ijk") != name and name.rstrip("ijk") in stems
        like_a_unit = as_bounds and (len(stem) > 1 or stem == name)
        if joined or counted or like_a_unit:
            found.add(name)
    return [known[name] for name in known if name in found]


def check_names(syntax: Syntax, binder: Binder, nodes: Sequence[Node]) -> None:
    uses, declared = binder.uses, syntax.vocabulary.declared
    if binder.exponentials and "e" in uses:
        cause = "e is a variable elsewhere in this problem: write exp(…) for the exponential"
        raise Fault(cause, binder.exponentials[0])
    if syntax.title and identity(syntax.title.text) in uses:
        raise Fault(f"{syntax.title.text} names the objective, so it can't also be a variable", syntax.title)
    known = uses.keys() | syntax.vocabulary.defined
    for node in nodes:
        if node.kind == "number" and ("e" in node.text or "E" in node.text):
            _check_scientific(syntax.text, node, known)
    for name, places in uses.items():
        if name not in declared and all(syntax.text[use.node.end : use.node.end + 1] == "(" for use in places):
            _check_function(syntax, places[0].node)
    for node in nodes:
        if node.kind == "product":
            if syntax.reading > 1 and "/" in node.signs:
                slips.check_exponents(syntax, node)
            _check_product(syntax, node)
    for row in syntax.rows:
        if len(row.sides) > 2 and any(map(first_variable, row.sides[0])):
            _check_run_together(syntax.text, [node for sides in row.sides[1:-1] for node in sides])
    if syntax.reading > 1:
        undefined.check_defined(syntax, nodes, uses)
    for name, places in uses.items():
        if len(name) == 1 or name in declared or (name in GREEK and syntax.vocabulary.defined):
            continue
        if reading := _other_reading(name, known):
            cause = f"{places[0].node.text} can be one variable or {reading}: write {reading}, or choose another name"
            raise Fault(cause, places[0].node, {f"Write {reading}": slips.renamed(places, reading)})
        if syntax.reading > 1:
            slips.check_joined(name, places, uses)


def _check_function(syntax: Syntax, node: Node) -> None:
    name = node.text
    functions = ", ".join(CATALOG.suggestions())
    cause = f"{name} is not a known function: those are {functions}. For a product, write {name}*(…)"
    raise Fault(cause, node, undefined=name if len(name) == 1 and name.isupper() else None)


def _check_scientific(text: str, node: Node, known: Collection[str]) -> None:
    if not (parts := _SCIENTIFIC.fullmatch(node.text)) or not parts[1]:
        return
    digits, e, sign, power = parts.groups()
    following = next(scan(text[node.end : node.end + LONGEST_NAME]), None)
    factor = f"*{following.text}" if following and following.type == "NAME" and not following.start else ""
    if (e if sign else e + power) in known or (sign and factor):
        other = f"{digits}*{e} {sign} {power}" if sign else f"{digits}*{e}{power}"
        place = Stretch(node.start, node.end + len(factor[1:]))
        raise Fault(
            f"{node.text}{factor[1:]} can be {other}{factor} or {node.value:.15g}{factor}: write one of those",
            place,
            {f"Write {new}{factor}"[:40]: [Edit(*place, new + factor)] for new in (other, number(node.value, False))},
        )


def _other_reading(name: str, known: Collection[str]) -> str | None:
    """The name as a product of other variables, or as a function of one."""
    if len(name) < 2 or name[1:].isdigit():
        return None
    for end in range(2, len(name)):
        if name[:end] in CATALOG.keywords and name[end:] in known:
            return f"{name[:end]}({name[end:]})"
    products: dict[int, list[str]] = {0: []}
    for end in range(1, len(name) + 1):
        for start in list(products):
            if end - start < len(name) and name[start:end] in known:
                products[end] = [*products[start], name[start:end]]
                break
    return "*".join(products[len(name)]) if len(name) in products else None


def _check_run_together(text: str, middles: list[Node]) -> None:
    """x <= 4 y <= 3 may be a chain, or two constraints with their comma missing."""
    for middle in middles:
        terms = middle.children if middle.kind == "sum" else [middle]
        for term in terms:
            for before, after, sign in zip(term.children, term.children[1:], term.signs[1:], strict=False):
                if not sign and before.end < after.start and not (before.kind == "data" and term.kind == "product"):
                    left, right = excerpt(text, before), excerpt(text, after)
                    gap = before.end, after.start
                    fixes = {f"Write {left}{new}{right}": [Edit(*gap, new)] for new in (", ", "*")}
                    cause = f"write {left}*{right} for a product, or {left}, {right} between two constraints"
                    raise Fault(cause, term, fixes)


def _check_product(syntax: Syntax, product: Node) -> None:
    """Look at each place where two factors meet with no sign between them."""
    factors, signs, text = product.children, product.signs, syntax.text
    for i in range(1, len(factors)):
        if signs[i]:
            continue
        before, after = unsigned(factors[i - 1]), factors[i]
        touching = before.end == after.start
        digits = after if touching else bare(after)
        if after.kind == "power":
            digits = after.children[0]
        if digits.kind == "number" and not digits.text[0].isalpha() and digits.text != "𝟏":
            raise Fault(f"a sign is missing between {excerpt(text, before)} and {excerpt(text, after)}", after)
        if signs[i - 1] in ("/", "./"):
            top, bottom, rest = (excerpt(text, node) for node in factors[i - 2 : i + 1])
            place = Stretch(factors[i - 2].start, after.end)
            written = excerpt(text, place)
            if not _plain_fraction(syntax, factors[i - 2], before, after):
                readings = {
                    f"({top}/{bottom})*{rest}": [
                        Edit(place.start, place.start, "("),
                        Edit(before.end, after.start, ")*"),
                    ],
                    f"{top}/({bottom}*{rest})": _enclosed(factors[i - 1], after),
                }
                raise _two_readings(written, place, readings)
            if not _is_total(after):
                syntax.notes.append(f"{written} is read as ({top}/{bottom})*{rest}.")
        elif touching and before.kind == "power" and _open_exponent(before):
            base, power, rest = (excerpt(text, node) for node in (*before.children, after))
            readings = {
                f"{base}^({power}*{rest})": _enclosed(before.children[1], after),
                f"{base}^{power}*{rest}": [Edit(before.end, after.start, "*")],
            }
            raise _two_readings("this", Stretch(before.start, after.end), readings)


def _is_total(node: Node) -> bool:
    """Whether it is a norm or a sum, or a power of one. Nothing convex is divided by those."""
    node = node.children[0] if node.kind == "power" else node
    return node.kind == "family" or (node.kind == "call" and CATALOG.called(node).is_sum)


def _plain_fraction(syntax: Syntax, top: Node, bottom: Node, after: Node) -> bool:
    """Whether it is the 1/2 of 1/2 x, or the 1/(2m) of 1/(2m) ||r||^2."""
    apart = bottom.end < after.start
    if apart and bottom.kind == unsigned(top).kind == "number":
        return True
    constant = syntax.reading > 1 and not first_variable(top) and not first_variable(bottom)
    return constant and (_is_total(after) or (apart and bool(first_variable(after))))


def _enclosed(first: Node, second: Node) -> list[Edit]:
    return [Edit(first.start, first.start, "("), Edit(first.end, second.start, "*"), Edit(second.end, second.end, ")")]


def _two_readings(written: str, place: Stretch, readings: dict[str, list[Edit]]) -> Fault:
    fixes = {f"Write {reading}": edits for reading, edits in readings.items()}
    return Fault(f"{written} can be {' or '.join(readings)}: write one of those", place, fixes)


def _open_exponent(power: Node) -> bool:
    """Whether a factor that touches this power might belong to its exponent, as in e^2x."""
    base, exponent = power.children
    return unsigned(exponent).kind != "group" and (base.kind == "number" or base.text == "e")

"""Refusing a variable that looks like part of something else, with the readings and a fix for each."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Sized

from solvers.formula.faults import Edit, Fault, Stretch, excerpt
from solvers.formula.parsing.spelling import identity, natural, numbered
from solvers.formula.parsing.syntax import Syntax
from solvers.formula.semantics.binding import Use, Uses
from solvers.formula.tree import Node, first_variable, unsigned

# Cyrillic and Greek letters that look like Latin ones, in lower case.
_LOOKALIKES = str.maketrans("аеорсухіјѕκοχ", "aeopcyxijskox")
_LEADING_ZEROS = re.compile(r"(?<![0-9])0+(?=[0-9]+$)")
_JOINED = re.compile(r"[^\W\d_](?:_?[0-9]+)?")
_GENERIC = re.compile(r"([^\W\d_])(?:_?(?:[ijkn]|ij))?")
_LONGEST_LIST = 30  # characters, so that a fix fits its button
_MOST_COMPARED = 200  # names, for misspellings


def check_names(syntax: Syntax, uses: Uses, entries: Uses) -> None:
    """``entries`` are the names that stand for an entry of a vector, as x1 does beside x. They are never the slip."""
    declared = syntax.vocabulary.declared
    for name, places in uses.items():
        if len(name) > 1 and name not in declared:
            check_lost_power(syntax, name, places, uses)
    if all(len(name) == 1 and name.islower() and name.isascii() for name in uses):
        return
    _check_lone_bounds(syntax, uses)
    uses = {**uses, **entries}
    for pair in similar(uses):
        rare, usual = sorted(pair, key=entries.__contains__)
        if rare in entries or rare in declared or usual in declared:
            continue
        if {use.statement for use in uses[rare]}.isdisjoint(use.statement for use in uses[usual]):
            node, other = uses[rare][0].node, uses[usual][0].node.text
            raise Fault(
                f"{node.text} can be a slip for {other}, or a variable of its own{_difference(rare, usual)}",
                node,
                {f"Write {other}": renamed(uses[rare], other)} | kept(node),
            )


def _check_lone_bounds(syntax: Syntax, uses: Uses) -> None:
    """X >= 0 beside x1 and x2, or x_i >= 0 beside x_a and x_b: a bound on a variable that is nowhere else."""
    for name, (use, *others) in uses.items():
        if others or not use.statement or name in syntax.vocabulary.declared or not (found := _GENERIC.fullmatch(name)):
            continue
        sides = syntax.rows[use.statement - 1].nodes
        if use.node not in sides or any(first_variable(side) for side in sides if side is not use.node):
            continue
        pattern = re.compile(rf"(?i:{re.escape(found[1])})(?:[0-9]+|_\w+|[A-Z])")
        family = [places[0].node.text for other, places in uses.items() if other != name and pattern.fullmatch(other)]
        if len(family) > 1:
            listed = ", ".join(sorted(family, key=natural))
            shown = listed if len(listed) < _LONGEST_LIST else listed[: _LONGEST_LIST - 1] + "…"
            cause = f"{use.node.text} can stand for all of {shown}, or be a variable that turns up nowhere else"
            raise Fault(cause, use.node, {f"Write {shown}": renamed([use], listed)} | kept(use.node))


def renamed(places: Sequence[Use], new: str) -> list[Edit]:
    return [Edit(use.node.start, use.node.end, new) for use in places]


def kept(node: Node) -> dict[str, list[Edit]]:
    """A variable that is declared is never doubted."""
    return {f"Keep {node.text} as a variable": [Edit(0, 0, f"{node.text} in R\n")]}


def _folded(name: str) -> str:
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name).casefold().translate(_LOOKALIKES)
    return _LEADING_ZEROS.sub("", name.lower()) if "0" in name else name.lower()


def _difference(rare: str, usual: str) -> str:
    if rare.lower() == usual.lower():
        return ": capitals count in names"
    odd = next((letter for letter in rare + usual if not letter.isascii() and letter not in set(rare) & set(usual)), "")
    return f": one has the letter U+{ord(odd):04X}" if odd else ""


def similar(uses: Mapping[str, Sized]) -> Iterator[tuple[str, str]]:
    """Pairs of names that are easily taken for each other, the rarer one first."""
    alike = defaultdict(list)
    for name in uses:
        alike[_folded(name)].append(name)
    for names in alike.values():
        if len(names) > 1:
            *rest, usual = sorted(names, key=lambda name: (len(uses[name]), name.isascii(), name.islower()))
            yield from ((rare, usual) for rare in rest)
    for name, places in uses.items():
        if len(places) == 1 and len(name) == 2 and name[1] in "lI" and f"{name[0]}1" in uses:
            yield name, f"{name[0]}1"
    words = [name for name in uses if len(name) > 3 and name.isalpha()]
    if len(words) <= _MOST_COMPARED:
        for rare in (word for word in words if len(uses[word]) == 1):
            yield from ((rare, word) for word in words if len(word) > 4 and _misspelled(rare, word))


def _misspelled(one: str, other: str) -> bool:
    """Whether a letter was left out or added, or two were exchanged. costA and costB are two names."""
    short, long = sorted((one, other), key=len)
    if len(short) == len(long):
        at = [i for i, (a, b) in enumerate(zip(one, other, strict=True)) if a != b]
        return len(at) == 2 and at[1] == at[0] + 1 and sorted(one) == sorted(other) and (one + other).islower()
    inner = any(long[:i] + long[i + 1 :] == short for i in range(1, len(long) - 1))
    return inner or long == short + "s"


def check_joined(name: str, places: Sequence[Use], uses: Uses) -> None:
    """x_1x_2 or x1y, where at least one of the factors is a variable."""
    node = places[0].node
    factors = _JOINED.findall(node.text)
    if len(factors) < 2 or "".join(factors) != node.text or not any(factor[1:] for factor in factors[:-1]):
        return
    if any(identity(factor) in uses for factor in factors) and all(
        any(numbered(other)[0] == factor[0] for other in uses) for factor in factors
    ):
        product = "*".join(factors)
        raise Fault(
            f"{node.text} can be one variable or {product}: write {product}, or choose another name",
            node,
            {f"Write {product}": renamed(places, product)},
        )


def check_lost_power(syntax: Syntax, name: str, places: Sequence[Use], uses: Uses) -> None:
    """x2 for x², as text that is copied from a page has it."""
    stem, node = name[:-1], places[0].node
    if name[-1] != "2" or stem[-1].isdigit() or stem not in uses or syntax.text[node.start : node.end] != name:
        return
    if any(power in syntax.text for power in ("^", "²", "**")):  # then the powers were not lost
        return
    if len({use.statement for use in places}) == 1 and [numbered(other)[0] for other in uses].count(stem) == 2:
        cause = f"{name} can be {stem}^2, or a variable of its own beside {stem}"
        squares = [other for other in uses if other[-1] == "2" and other[:-1] in uses]
        edits = [edit for other in squares for edit in renamed(uses[other], f"{other[:-1]}^2")]
        raise Fault(cause, node, {f"Write {stem}^2": edits} | kept(node))


def check_exponents(syntax: Syntax, product: Node) -> None:
    """x^1/2 is half of x by the rules, and nobody means that. x^3/2 can be meant either way."""
    factors, text = product.children, syntax.text
    for before, sign, after in zip(factors, product.signs[1:], factors[1:], strict=False):
        power = unsigned(before)
        if sign != "/" or power.kind != "power" or after.kind != "number" or after.start != power.end + 1:
            continue
        base, exponent = power.children
        top = unsigned(exponent)
        if top.kind != "number" or not text[top.start].isascii():
            continue
        place = Stretch(power.start, after.end)
        fraction, written = f"{excerpt(text, exponent)}/{after.text}", excerpt(text, place)
        inside, outside = f"{excerpt(text, base)}^({fraction})", f"({excerpt(text, power)})/{after.text}"
        if top.value == 1:
            raise Fault(
                f"{written} can be {inside} or {outside}: write one of those",
                place,
                {
                    f"Write {inside}": [Edit(exponent.start, after.end, f"({fraction})")],
                    f"Write {outside}": [Edit(power.start, power.start, "("), Edit(power.end, power.end, ")")],
                },
            )
        lowest_terms = top.value % 2 == 1 and after.value % 1 == 0 and math.gcd(int(top.value), int(after.value)) == 1
        if base.kind != "number" and lowest_terms:
            syntax.notes.append(f"{written} is read as {outside}; the fractional power is {inside}.")

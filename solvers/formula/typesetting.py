"""A formula's trees as LaTeX, as they were written."""

import re
import unicodedata
from collections.abc import Sequence

from solvers.formula import tex
from solvers.formula.functions.catalog import CATALOG
from solvers.formula.functions.norms import is_norm
from solvers.formula.limits import LONGEST_NAME
from solvers.formula.parsing.spelling import GREEK
from solvers.formula.parsing.syntax import Row
from solvers.formula.parsing.tokens import FRACTIONS, RELATIONS, SEMIDEFINITE
from solvers.formula.tex import MOST_TERMS, bracketed, elided, opened
from solvers.formula.tree import Node, Range, fold, walk

_INDEXED = re.compile(r"(.*?[^0-9_])(?:_?([0-9]+)|_([^\W_]+))")
_ESCAPED = {
    **{sign: f"{{{sign}}}" for sign in "!()*+,-./:;<=>?@[]|"},
    **{sign: f"\\{sign}" for sign in "#$%_{} "},
    **{sign: rf"\text{{{sign}}}" for sign in "^~'"},
    "&": r"{\&}",
    "\\": r"{\backslash}",
}
_RELATIONS = {"<=": r"\le", ">=": r"\ge", "=": "="}
_MATRIX_RELATIONS = {"<=": r"\preceq", ">=": r"\succeq"}
_UNSEEN = re.compile(r"\\[a-z]+|[\s{}^_\\,]")
_LINE = 28  # visible characters
_MOST_LEVELS = 4
_MOST_ENTRIES = 5
_MOST_DIGITS = 20
_MOST_RANGES = 3
_LONGEST_LABEL = 30
_MOST_LATEX = 1500  # characters: typesetting is slow, and nobody reads a longer line


def name(text: str) -> str:
    """A variable's name, with its index as a subscript. No name can act as LaTeX."""
    parts = _INDEXED.fullmatch(text) if len(text) <= LONGEST_NAME else None
    return f"{_word(parts[1])}_{{{_word(parts[2] or parts[3])}}}" if parts else _word(text[:LONGEST_NAME])


def _word(text: str) -> str:
    if text in GREEK:
        return f"{{\\{text}}}"
    plain = "".join(map(_letter, text)) or "?"
    return plain if len(plain) == 1 or plain.isdigit() else rf"\mathit{{{plain}}}"


def _letter(letter: str) -> str:
    if letter.isalnum():
        return letter
    if letter in _ESCAPED:
        return _ESCAPED[letter]
    return f"{{{letter}}}" if letter.isprintable() else "?"


def digits(text: str) -> str:
    mantissa, _, exponent = text.lower().partition("e")
    if not exponent:
        return text if len(text) <= _MOST_DIGITS else digits(f"{float(text):.12g}")
    sign = "-" if exponent[0] == "-" else ""
    power = f"10^{{{sign}{exponent.lstrip('+-0')[:4] or 0}}}"
    return power if mantissa == "1" else rf"{mantissa[:_MOST_DIGITS]}\cdot {power}"


def expression(root: Node) -> str:
    """What lies under too many fractions, roots and powers becomes dots: each of them doubles the typesetting time."""
    hidden, waiting = set(), [(root, 0)]
    while waiting:
        node, depth = waiting.pop()
        if depth > _MOST_LEVELS and node.children and node.kind not in ("row", "alias"):
            hidden.add(node)
        else:
            if node.kind in ("power", "call", "list", "index") or "/" in node.signs:
                depth += 1
            waiting += [(child, depth) for child in node.children]
    return fold(root, lambda node, parts: bracketed(r"\cdots") if node in hidden else _shortened(node, parts))


def lines(root: Node) -> list[str]:
    """An expression, on several lines if it is a long sum."""
    if root.kind != "sum" or len(root.children) > 3 * MOST_TERMS:
        return [expression(root)]
    terms = [f"{sign} {expression(term)}".strip() for sign, term in zip(root.signs, root.children, strict=True)]
    return wrapped(terms)


def wrapped(terms: Sequence[str]) -> list[str]:
    """Terms, each but the first with its sign, in lines that fit a narrow panel."""
    broken = [terms[0]]
    for term in terms[1:]:
        if len(_UNSEEN.sub("", broken[-1] + term)) > _LINE:
            broken.append(rf"\quad {term}")
        else:
            broken[-1] += f" {term}"
    return broken


def row(written: Row) -> str:
    sides = [tex.listed([expression(node) for node in nodes]) for nodes in written.sides]
    signs = ["", *(_relation(sign.text) for sign in written.relations)]
    latex = " ".join(elided([f"{sign} {side}" for sign, side in zip(signs, sides, strict=True)], r"\cdots")).strip()
    label = rf"{_word(written.label[:_LONGEST_LABEL])}{{:}}\;" if written.label else ""
    return label + latex + "".join(rf",\quad {_range(counter)}" for counter in written.ranges[:_MOST_RANGES])


def _relation(sign: str) -> str:
    return (_MATRIX_RELATIONS if sign in SEMIDEFINITE else _RELATIONS)[RELATIONS[sign]]


def _range(counter: Range) -> str:
    if not counter.limits:
        return rf"\forall {name(counter.name)}"
    first, last = map(expression, counter.limits)
    return rf"{name(counter.name)} = {first}, \ldots, {last}"


def _shortened(node: Node, parts: list[str]) -> str:
    latex = _latex(node, parts)
    if len(latex) <= _MOST_LATEX:
        return latex
    first = _latex(node, [parts[0], *[r"\cdots"] * (len(parts) - 1)])
    return first if len(first) <= _MOST_LATEX else bracketed(r"\cdots")


def _latex(node: Node, parts: list[str]) -> str:
    match node.kind:
        case "name" | "data" | "alias" | "counter" | "end" | "string":
            return name(node.text)
        case "number" if node.text == "𝟏":
            return r"\mathbf{1}"
        case "transpose":
            return (r"\mathbf{1}" if parts[0] == "1" else _base(node.children[0], parts[0])) + "^{T}"
        case "index":
            return f"{{{parts[0]}}}_{{{','.join(parts[1:])}}}"
        case "slice":
            first = parts[0] if node.text[0] == "a" else ""
            last = parts[-1] if node.text[-1] == "b" else ""
            return f"{first}{{:}}{last}"
        case "family":
            counter = name(node.link.name)
            limits = f"_{{{counter}}}"
            if node.link.limits:
                last = opened(node.children[1], parts[1])
                limits = f"_{{{counter}={parts[0]}}}^{{{last}}}"
            return rf"\{node.text}{limits} {parts[-1]}"
        case "row":
            return " & ".join(_few(parts, r"\cdots"))
        case "list":
            return _matrix(node, parts)
        case "number" if node.text in FRACTIONS:
            return r"\frac{{{}}}{{{}}}".format(*unicodedata.normalize("NFKC", node.text).split("⁄"))
        case "number":
            return name(node.text) if node.text[0].isalpha() else digits(node.text)
        case "sum" | "signed":
            terms = [f"{sign} {part}" for sign, part in zip(node.signs, parts, strict=True)]
            return " ".join(elided(terms, r"+ \cdots")).strip() if node.kind == "sum" else f"{{{terms[0]}}}"
        case "product":
            return _product(node, parts)
        case "power":
            return f"{_base(node.children[0], parts[0])}^{{{opened(node.children[1], parts[1])}}}"
        case "group":
            return bracketed(tex.listed(parts))
    return CATALOG.called(node).latex(node, parts)


def _base(node: Node, latex: str) -> str:
    latex = bracketed(latex) if node.kind == "number" and "^" in latex else latex
    subscripted = node.kind in ("name", "data", "index") or is_norm(node)
    return latex if subscripted or latex.startswith("(") else f"{{{latex}}}"


def _few(parts: Sequence[str], dots: str) -> list[str]:
    return list(parts) if len(parts) <= _MOST_ENTRIES else [*parts[:2], dots, parts[-1]]


def _entries(node: Node) -> list[str]:
    """A list's entries; one that holds a list itself is only hinted at."""
    entries = [entry for row in node.children for entry in row.children]
    shown = entries if len(entries) <= _MOST_ENTRIES else [*entries[:_MOST_ENTRIES], entries[-1]]
    return [r"\cdots" if any(each.kind == "list" for each in walk(entry)) else expression(entry) for entry in shown]


def _matrix(node: Node, rows: list[str]) -> str:
    """A vector goes on one line, and a matrix shows its corners."""
    if len(rows) == 1 and all(entry.kind == "list" for entry in node.children[0].children):
        rows = [" & ".join(_few(_entries(row), r"\cdots")) for row in node.children[0].children]
    elif len(rows) == 1 or all(len(row.children) == 1 for row in node.children):
        return bracketed(", ".join(_few(_entries(node), r"\ldots")))
    return r"\begin{bmatrix}" + r" \\ ".join(_few(rows, r"\vdots")) + r"\end{bmatrix}"


def _product(node: Node, parts: list[str]) -> str:
    first = node.children[0]
    if first.kind == "group" and first.children[0].signs[1:] == ["/"] and node.signs[1] != "/":
        parts = [opened(first, parts[0]), *parts[1:]]  # (1/2) x
    latex = parts[0]
    for i, (factor, sign, part) in enumerate(zip(node.children, node.signs, parts, strict=True)):
        if i > MOST_TERMS:
            return latex + r"\cdots"
        if sign in (".*", "./"):
            latex += (r" \odot " if sign == ".*" else r" \oslash ") + part
        elif sign == "/":
            latex = _fraction(first if i == 1 else None, latex, opened(factor, part))
        elif i:
            part = bracketed(part) if factor.kind == "signed" else part
            latex += _gap(latex, part) + part
    return latex


def _fraction(only_factor: Node | None, top: str, bottom: str) -> str:
    """A numerator that is one factor loses its brackets, or has its minus set before the fraction."""
    if only_factor and only_factor.kind == "signed" and top.startswith("{- "):
        return rf"{{-\frac{{{top[3:-1]}}}{{{bottom}}}}}"
    if only_factor:
        top = opened(only_factor, top)
    return rf"\frac{{{top}}}{{{bottom}}}"


def _gap(before: str, factor: str) -> str:
    """A dot before a number, and a thin space beside a word."""
    if factor.lstrip("{").startswith((*"0123456789.", r"\frac")):
        return r"\cdot "
    return r"\," if "mathit" in before + factor or "mathrm" in factor else " "

"""The pieces of LaTeX that functions and whole formulas are set with."""

from collections.abc import Sequence

from solvers.formula.tree import Node

MOST_TERMS = 12  # of a sum or a list that is shown in full


def elided(parts: Sequence[str], dots: str) -> list[str]:
    return list(parts) if len(parts) <= MOST_TERMS else [*parts[: MOST_TERMS // 2], dots, parts[-1]]


def norm(entries: Sequence[str], order: object) -> str:
    inside = entries[0] if len(entries) == 1 else bracketed(", ".join(entries))
    return rf"\| {inside}\|_{{{order}}}"


def bracketed(inner: str) -> str:
    """Stretching delimiters only where they are needed, since they are set loosely."""
    if r"\frac" in inner or r"\begin" in inner:
        return rf"\left( {inner}\right)"
    return f"({inner})"


def opened(node: Node, latex: str) -> str:
    """Without its brackets, for a place such as a numerator that needs none."""
    if node.kind != "group" or len(node.children) > 1:
        return latex
    return latex[len(r"\left(") : -len(r"\right)")] if latex.startswith(r"\left(") else latex[1:-1]


def listed(parts: Sequence[str]) -> str:
    return ", ".join(elided(parts, r"\ldots"))

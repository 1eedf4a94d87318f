"""The signs that a name which is not declared stands for a symmetric matrix, or for the identity."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solvers.formula.faults import Edit, Fault
from solvers.formula.functions.catalog import CATALOG
from solvers.formula.functions.determinants import inverted
from solvers.formula.parsing.spelling import identity
from solvers.formula.parsing.syntax import Syntax
from solvers.formula.semantics import semidefinite
from solvers.formula.semantics.binding import Uses
from solvers.formula.semantics.reader import Reader
from solvers.formula.tree import Node, bare, walk


class Symmetric(NamedTuple):
    """Names that are symmetric ``if_square``. Those ``in_products`` are also square beside a square factor."""

    if_square: set[str]
    in_products: set[str]


def _roots(syntax: Syntax) -> list[Node]:
    return [syntax.objective, *(node for row in syntax.rows for node in row.nodes)]


def _alone(nodes: Sequence[Node]) -> set[str]:
    return {node.link for node in map(bare, nodes) if node.kind == "name"}


def _calls(syntax: Syntax) -> Iterator[Node]:
    return (node for root in _roots(syntax) for node in walk(root) if node.kind == "call")


def _names(nodes: Sequence[Node]) -> set[str]:
    return {node.link for root in nodes for node in walk(root) if node.kind == "name"}


def symmetric_names(reader: Reader) -> Symmetric:
    """x ⪰ 0 is also said of vectors, so a name beside ⪰ needs a trace around it, or a capital and no vector nearby."""
    syntax = reader.syntax
    compared = [(each.left, each.right) for each in syntax.constraints if semidefinite.is_semidefinite(each)]
    calls = [call for call in _calls(syntax) if CATALOG.called(call).of_matrix or call.text == "trace"]
    arguments = _alone([inverted(c.children[0]) or c.children[0] for c in calls if c.text != "trace"])
    beside = _alone([side for sides in compared for side in sides])

    def is_vector(node: Node) -> bool:
        return node.kind == "data" and len(reader.data[node.link].shape) == 1

    terms = [side for sides in compared if not any(is_vector(n) for s in sides for n in walk(s)) for side in sides]
    capitals = {name for name in _names([side for side in terms if side.children]) if name[0].isupper()}
    return Symmetric(arguments | beside, arguments | (beside & (_names(calls) | capitals)))


def with_declaration(fault: Fault, reader: Reader) -> Fault:
    """A matrix may not be symmetric because a square variable in it was not declared so."""
    syntax, place = reader.syntax, fault.place
    inside = (node for root in _roots(syntax) for node in walk(root) if place and place.start <= node.start < place.end)
    names = {node.link for node in inside if node.kind == "name"}
    for name, unknown in reader.unknowns.items():
        if name in names and len(unknown.shape) == 2 and unknown.shape[0] == unknown.shape[1] and not unknown.symmetric:
            space = f"S^{unknown.shape[0]}"
            sizes = [sizes[0] for declared, sizes, _ in syntax.declarations if identity(declared.text) == name]
            edit = Edit(sizes[0].start, sizes[0].end, space) if sizes else Edit(0, 0, f"{unknown.name} in {space}\n")
            fault.cause += f". A symmetric variable is declared as {unknown.name} in {space}"
            fault.fixes = {f"Make {unknown.name} symmetric": [edit]}
            break
    return fault


def check_identity(reader: Reader, uses: Uses) -> None:
    """The I of A ⪯ t I or logdet(I + X) would pass for a variable."""
    syntax = reader.syntax
    if "I" not in uses or "I" in syntax.vocabulary.declared:
        return
    places = [(each.left, each.right) for each in syntax.constraints if semidefinite.is_semidefinite(each)]
    for roots in [*places, *(call.children for call in _calls(syntax) if CATALOG.called(call).of_matrix)]:
        nodes = [node for root in roots for node in walk(root)]
        place = next((node for node in nodes if node.kind == "name" and node.link == "I"), None)
        if place and (order := next(_orders(reader, nodes), "")):
            line = f"I = eye({order})"
            at = max((value.end for _, value in syntax.definitions if value.end < place.start), default=0)
            edit = Edit(at, at, f"\n{line}") if at and not order.isdigit() else Edit(0, 0, f"{line}\n")
            raise Fault(f"I has no value: for the identity, define {line}", place, {f"Define {line}": [edit]}, "I")


def _orders(reader: Reader, nodes: Sequence[Node]) -> Iterator[str]:
    """The numbers of rows of the matrices among the nodes, as text."""
    sizes = {identity(name.text): sizes[0].text for name, sizes, _ in reader.syntax.declarations if len(sizes) == 2}
    for node in nodes:
        if node.kind == "data" and len(shape := reader.data[node.link].shape) == 2:
            yield str(shape[0])
        elif node.kind == "name" and sizes.get(node.link):
            yield sizes[node.link]
        elif node.kind == "list" and len(node.children) > 1 and len(node.children[0].children) > 1:
            yield str(len(node.children))

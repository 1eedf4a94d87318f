"""Working out a formula's named data, in the order it is defined."""

from collections.abc import Mapping
from typing import Any

from solvers.formula import limits
from solvers.formula.calculus.values import Value, constant
from solvers.formula.faults import Fault
from solvers.formula.functions.arguments import whole_number
from solvers.formula.functions.catalog import CATALOG
from solvers.formula.parsing.spelling import identity, key
from solvers.formula.parsing.syntax import Definition
from solvers.formula.parsing.tokens import REFUSED
from solvers.formula.semantics.binding import Binder
from solvers.formula.semantics.data import Datum, entries_in
from solvers.formula.semantics.reader import Reader
from solvers.formula.tree import Node, bare, first_variable, walk


class Definitions:
    """``named`` is by the names as they were spelled. A definition that holds variables names an expression."""

    def __init__(self, reader: Reader, binder: Binder, given: Mapping[str, Any]) -> None:
        self._reader, self._binder = reader, binder
        self.named: dict[str, Datum] = {}
        self._entries = 0
        written = [identity(definition.name.text) for definition in reader.syntax.definitions]
        for name, value in given.items():
            if key(name) not in written:
                reader.data[key(name)] = constant(value)
                self.named[name] = Datum(name, value, "given")
        # The seed holds for every random array, wherever it is written.
        self.in_order = sorted(reader.syntax.definitions, key=lambda each: not _is_plain_seed(each))
        self._read_seed(None)

    def add(self, definition: Definition) -> None:
        reader, binder, (node, expression) = self._reader, self._binder, definition
        name = identity(node.text)
        if name in reader.data or name in binder.aliases:
            raise Fault(f"{node.text} is defined twice", node)
        if len(name) > limits.LONGEST_NAME or name.lower() in REFUSED:
            raise Fault(f"{node.text[: limits.LONGEST_NAME]} can't be the name of data", node)
        first, binder.stream = len(binder.nodes), name
        binder.bind([expression], None)
        binder.link_counters(first)
        binder.stream = ""
        if first_variable(expression):
            binder.aliases[name] = expression
            return
        value = reader.value(expression).marked(False)
        if value.shape and (value.size == 1 or 1 in value.shape):
            value = Value(value.form, (value.size,) if value.size > 1 else ())
        self._entries += entries_in(value.array)
        if self._entries > limits.ALL_ENTRIES:
            raise Fault("the named data is past the limit of 1 GiB", node)
        reader.data[name] = value
        self.named[node.text] = Datum(node.text, value.array, *_origin(expression))
        if name == "seed":
            self._read_seed(expression)

    def _read_seed(self, place: Node | None) -> None:
        if seed := self._reader.data.get("seed"):
            try:
                self._reader.seed = whole_number(seed, "the seed", 0) % 2**32
            except Fault as fault:
                raise (fault.at(place) if place else fault) from None


def _is_plain_seed(definition: Definition) -> bool:
    return definition.name.text == "seed" and definition.value.kind == "number"


def _origin(expression: Node) -> tuple[str, str]:
    root, nodes = bare(expression), list(walk(expression))
    whole = root.children[0] if root.kind == "index" else root
    if whole.kind == "call" and whole.text == "load":
        file = whole.children[0].text.replace("\\", "/").rpartition("/")[2]
        return "loaded" if whole is root else "computed", file
    if any(node.kind == "call" and CATALOG.called(node).makes_data and node.text != "load" for node in nodes):
        return "generated", ""
    return "computed" if any(node.kind in ("data", "string") for node in nodes) else "typed", ""

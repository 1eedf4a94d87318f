"""Telling what each name in a tree is: data, a counter, an entry such as a_i, a constant, or a variable."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from solvers.formula.calculus.values import Value
from solvers.formula.faults import Fault
from solvers.formula.functions.catalog import CATALOG
from solvers.formula.limits import LONGEST_NAME
from solvers.formula.parsing.spelling import GREEK, PI, identity, is_weight, numbered, plain_name
from solvers.formula.parsing.syntax import Syntax
from solvers.formula.parsing.tokens import REFUSED
from solvers.formula.parsing.vocabulary import COUNTERS
from solvers.formula.tree import Node, Range, first_variable, walk

_SCALAR_KINDS = {"number", "name", "sum", "product", "signed", "power"}
_MOST_EXPANDED = 200_000  # nodes that named expressions add


class Use(NamedTuple):
    """A variable's place. ``statement`` is 0 in the objective, and counts the rows of constraints from 1."""

    node: Node
    statement: int


Uses = Mapping[str, Sequence[Use]]


class _Place(NamedTuple):
    """What a node stands inside: the counters in force, the nearest sum(…), and perhaps an index."""

    counters: Mapping[str, Range]
    total: Node | None = None
    in_index: bool = False


def undefined(node: Node, why: str = "") -> Fault:
    name = node.text
    example = "0.5" if is_weight(name) else "[1 2 3], or load it"
    return Fault(f"{name} has no value{why}: define it, as in {name} = {example}", node, undefined=name)


def _may_be_array(node: Node) -> bool:
    """The functions that are keywords come from the first reading, which had only numbers."""
    if node.kind == "call":
        return not CATALOG.called(node).keyword
    return node.kind != "group" or len(node.children) != 1


class Binder:
    """``nodes`` collects every node that was bound, and ``arrays`` says whether any of them could be an array."""

    def __init__(self, syntax: Syntax, data: Mapping[str, Value]) -> None:
        self._syntax, self._data = syntax, data
        self.aliases: dict[str, Node] = {}
        self.uses: dict[str, list[Use]] = {}
        self.nodes: list[Node] = []
        self.exponentials: list[Node] = []
        self.arrays = False
        self.stream = ""  # names the random arrays of the present definition
        self._free: dict[tuple[str, Node | None], list[Node]] = {}
        self._plain: set[str] = set()
        self._bound: set[Node] = set()
        self._orders = self._random = self._expanded = 0

    def bind(self, roots: Iterable[Node], statement: int | None, ranges: Sequence[Range] = ()) -> None:
        """With no ``statement`` the variables are not recorded. Only a constraint may leave a counter free."""
        counters: dict[str, Range] = {}
        if self.stream:
            self._random = 0
        for each in ranges:
            for limit in each.limits:
                self._visit(limit, _Place(dict(counters)), statement, constant="a range")
            counters[each.name] = self._ordered(each)
        for root in roots:
            self._visit(root, _Place(counters), statement)
        if self._free:
            self._close_free_counters(bool(statement))

    def _ordered(self, counter: Range) -> Range:
        self._orders += 1
        counter.order = counter.order or self._orders
        return counter

    def _visit(self, root: Node, place: _Place, statement: int | None, constant: str = "") -> None:
        if root in self._bound:
            return
        self._bound.add(root)
        waiting, constants = [(root, place)], [(root, constant)] if constant else []
        while waiting:
            node, place = waiting.pop()
            if node.kind == "name":
                self._name(node, place, statement)
                if node.kind != "index":
                    self.nodes.append(node)
                    continue
            self.nodes.append(node)
            if not (children := node.children):
                continue
            if node.kind == "power" and self._is_exponential(node):
                children[0].kind, children[0].value = "number", math.e
                self.exponentials.append(children[0])
            elif node.kind not in _SCALAR_KINDS:
                if _may_be_array(node):
                    self.arrays = True
                if node.kind == "index":
                    constants += [(child, "an index") for child in children[1:]]
                    waiting += [(child, place._replace(in_index=True)) for child in reversed(children[1:])]
                    children = children[:1]
                elif node.kind == "family":
                    constants += [(child, "a range") for child in children[:-1]]
                    waiting.append(
                        (children[-1], place._replace(counters={**place.counters, node.link.name: node.link}))
                    )
                    children = children[:-1]
                    self._ordered(node.link)
                elif node.kind == "call":
                    place = self._call(node, place, constants)
            waiting += [(child, place) for child in reversed(children)]
        for node, what in constants:
            if variable := first_variable(node):
                raise self._not_constant(variable, what)

    def _not_constant(self, variable: Node, what: str) -> Fault:
        if what in CATALOG.functions and CATALOG.functions[what].of_data:
            return Fault(f"{what} is not a known function of variables: it takes only data", self._callers[variable])
        return undefined(variable, f", and {what} needs one")

    @cached_property
    def _callers(self) -> dict[Node, Node]:
        calls = (node for node in self.nodes if node.kind == "call" and CATALOG.called(node).of_data)
        return {inner: Node("call", call.start, call.start + len(call.text)) for call in calls for inner in walk(call)}

    def _call(self, node: Node, place: _Place, constants: list[tuple[Node, str]]) -> _Place:
        function = CATALOG.called(node)
        constants += function.constants(node)
        if function.random:
            self._random += 1
            node.link = f"{self.stream} {self._random}"
        return place._replace(total=node) if node.text == "sum" and len(node.children) == 1 else place

    def _is_exponential(self, power: Node) -> bool:
        base, exponent = power.children
        named = base.kind == "name" and base.text == "e" and not self._syntax.vocabulary.known("e")
        return named and any(node.kind == "name" for node in walk(exponent))

    def _name(self, node: Node, place: _Place, statement: int | None) -> None:
        text, words = node.text, self._syntax.vocabulary
        name = identity(text)
        if len(text) > LONGEST_NAME:
            raise Fault(f"a name has at most {LONGEST_NAME} characters", node)
        if name in place.counters:
            node.kind, node.link = "counter", place.counters[name]
        elif name in self._data:
            node.kind, node.link = "data", name
            if self._data[name].shape:
                self.arrays = True
        elif name in self.aliases:
            self._expand(node, self.aliases[name], statement)
        elif name in words.defined:
            raise Fault(f"{text} is used before it is defined: a value may use only earlier names", node)
        elif place.in_index and name == "end":
            node.kind = "end"
        elif place.in_index and (node.link == "counter" or name in tuple(COUNTERS)):
            node.kind, node.link = "counter", None
            self._free.setdefault((name, place.total), []).append(node)
        elif text.lower() in REFUSED:
            raise Fault(f"{text} {REFUSED[text.lower()]}", node)
        elif text in PI and name not in words.declared:
            node.kind, node.value = "number", math.pi
            self._syntax.notes.append(f"{text} is read as the number 3.14159….")
        elif len(text) == 1 or self._syntax.reading == 1 or not self._entry(node, name, place, statement):
            node.link = name
            if statement is not None:
                self.uses.setdefault(name, []).append(Use(node, statement))

    def _expand(self, node: Node, expression: Node, statement: int | None) -> None:
        node.kind, node.children = "alias", [expression]
        for inner in walk(expression):
            self._expanded += 1
            if self._expanded > _MOST_EXPANDED:
                raise Fault("written out, the named expressions are too long", node)
            if inner.kind == "name" and statement is not None:
                self.uses.setdefault(inner.link, []).append(Use(inner, statement))

    def _entry(self, node: Node, name: str, place: _Place, statement: int | None) -> bool:
        """Make an index of b2 if b is data, and of x_i or x_n."""
        words = self._syntax.vocabulary
        if name in words.declared or name in self._plain:
            return False
        stem, digits = numbered(name)
        if digits:
            shape = self._data[stem].shape if stem in self._data else ()
            if not shape or not int(digits) or (len(shape) == 2 and len(digits) > 2):
                return False
            parts = digits if len(shape) == 2 else [digits]
            indices = [Node("number", node.start, node.end, text=part, value=float(part)) for part in parts]
        else:
            stem, letters = self._subscripts(name, place, statement)
            if not letters:
                return False
            indices = [Node("name", node.start, node.end, text=letter, link="counter") for letter in letters]
        node.kind, node.children = "index", [Node("name", node.start, node.start + len(stem), text=stem), *indices]
        return True

    def _subscripts(self, name: str, place: _Place, statement: int | None) -> tuple[str, Sequence[str]]:
        stem, underscore, subscript = name.rpartition("_")
        if not underscore:  # xi, or xij
            stem = name.rstrip(COUNTERS + "".join(place.counters)) or name[0]
            subscript = name[len(stem) :]
            if len(stem) > 1 or not self._runs_on(name, stem, place):
                return name, ()
        if not stem or not subscript:
            return name, ()
        array = self._is_array_data(stem) or stem in self._arrays
        if subscript in place.counters or (underscore and array and subscript in self._data):
            return stem, [subscript]
        if len(subscript) > 2 or not all(letter in place.counters or letter in COUNTERS for letter in subscript):
            return name, ()
        if all(letter in place.counters for letter in subscript):
            return stem, subscript
        known = self._syntax.vocabulary.known(stem)
        if not place.total and not (array and (statement or known)):
            self._plain.add(name)
            return name, ()
        # Beside x11, x12 and x21, x_ij runs over just those.
        return stem, [subscript] if stem in self._numbered and not known else subscript

    def _runs_on(self, name: str, stem: str, place: _Place) -> bool:
        """Whether xi may be x_i. It is also a Greek letter, and the usual name of a slack."""
        if name in GREEK and (name in self._numbered or f"{name}_" in self._syntax.text):
            return False
        if name[1:] in place.counters or stem in self._numbered:
            return True
        once = [token.text for token in self._syntax.vocabulary.tokens].count(name) == 1
        return (self._is_array_data(stem) and name not in GREEK) or (once and stem in self._arrays)

    def _is_array_data(self, name: str) -> bool:
        return name in self._data and bool(self._data[name].shape)

    @cached_property
    def _written(self) -> set[str]:
        return {identity(plain_name(token.text)) for token in self._syntax.vocabulary.tokens if token.type == "NAME"}

    @cached_property
    def _numbered(self) -> set[str]:
        """x, if there is an x1."""
        return {stem for stem, digits in map(numbered, self._written) if digits}

    @cached_property
    def _arrays(self) -> set[str]:
        """The names that a subscript would make an entry of. In a text with no other sign of arrays, x_i is a name."""
        words = self._syntax.vocabulary
        if not (self.arrays or words.defined or words.declared or words.counters):
            return self._numbered
        split = {factor for name in self._written for factor in words.factors(name)}
        counted = {name.rpartition("_")[0] for name in split if words.counters or self.arrays}
        return self._numbered | split | counted | words.declared

    def _close_free_counters(self, constraint: bool) -> None:
        """A counter with no range is summed over by the sum(…) around it; else the constraint holds for each value."""
        free, self._free = self._free, {}
        shared: dict[str, Range] = {}
        for (name, total), nodes in free.items():
            if (name, None) not in free and total:
                counter, body = self._ordered(Range(name)), total.children[0]
                total.children = [Node("family", body.start, body.end, [body], "sum", ["implied"], link=counter)]
            elif constraint:
                counter = shared.setdefault(name, self._ordered(Range(name)))
            else:
                raise Fault(f"{name} has no range here: write sum_{{{name}=1}}^{{n}} before it", nodes[0])
            for node in nodes:
                node.link = counter

    def link_counters(self, first: int) -> None:
        """Tell each Range what it indexes, among the nodes from ``first`` on."""
        if not self.arrays:
            return
        for node in self.nodes[first:]:
            if node.kind == "index":
                for axis, index in enumerate(node.children[1:]):
                    if index.kind == "counter":
                        index.link.indexed.append((node, axis))

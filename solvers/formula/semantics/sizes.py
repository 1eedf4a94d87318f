"""Finding each variable's size from its use.

A pass over the trees collects what each use suggests. The strongest suggestions are taken, and the pass is repeated.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from solvers.formula import limits
from solvers.formula.calculus.values import Shape, Value
from solvers.formula.faults import Edit, Fault, excerpt, first_few
from solvers.formula.functions.catalog import CATALOG
from solvers.formula.functions.definition import Sizing
from solvers.formula.parsing.spelling import numbered
from solvers.formula.semantics import slips
from solvers.formula.semantics.binding import Uses
from solvers.formula.semantics.families import scope_of
from solvers.formula.semantics.indexing import numbers_of
from solvers.formula.semantics.reader import Reader, stands_for_ones
from solvers.formula.semantics.scope import Unsized
from solvers.formula.semantics.symmetric import Symmetric, symmetric_names
from solvers.formula.semantics.variables import Unknown
from solvers.formula.tree import Node, bare, fold, free_ranges, walk


class _Reason(IntEnum):
    """The strongest first."""

    PRODUCT = 0  # A x, c'x
    OBJECTIVE = 1  # it must come to one number
    BESIDE_ARRAY = 2  # sum(x) somewhere, and x - y with a vector y
    ALONE_WITH_DATA = 3  # x - y with no other variable, x = A z, or its start
    BESIDE_ITS_ENTRY = 4  # x + x1 <= 3
    ENTRIES = 5  # x3, x[1:4], x_i for i = 1..n


class _Info(NamedTuple):
    """``open`` are the variables of unknown size that reach here entry by entry. ``inner`` has each (x, shape of c)
    for a c x that does, which is an inner product if x is a vector. ``added`` are variables of unknown size that
    were added to an array on the way here. ``diagonal`` are those that reach here as the x of diag(x).
    """

    shape: Shape | None
    variable: bool = True
    open: tuple[str, ...] = ()
    row: bool = False
    inner: tuple[tuple[str, Shape], ...] = ()
    added: tuple[str, ...] = ()
    diagonal: tuple[str, ...] = ()

    @property
    def other_variables(self) -> bool:
        """Whether it holds variables that are, or may be, an array apart from the open ones."""
        if not self.variable:
            return False
        return bool(self.shape or self.inner) or (self.shape is None and not self.open)


_MOST_DIGITS = len(str(limits.DIMENSION))  # of the number of an entry
_LATER = _Info(None, variable=False)  # a constant, whose shape is worked out only if it is needed


def find_sizes(reader: Reader, uses: Uses, vectors: set[str]) -> None:
    """Give every variable an Unknown. ``vectors`` are declared to be arrays, but with no size."""
    _Sizes(reader, uses, vectors).find()


class _Sizes:
    def __init__(self, reader: Reader, uses: Uses, vectors: set[str]) -> None:
        self._reader, self._syntax, self._uses, self._vectors = reader, reader.syntax, uses, vectors
        self._entries: dict[str, dict[str, int]] = defaultdict(dict)
        for name in uses:
            stem, digits = numbered(name)
            plain = (
                digits and len(digits) <= _MOST_DIGITS and str(int(digits)) == digits and name not in reader.unknowns
            )
            if plain and name not in vectors and (stem in uses or stem in reader.unknowns):
                self._entries[stem][name] = int(digits)
        self._entry_names = {name for entries in self._entries.values() for name in entries}
        self._open = dict.fromkeys(n for n in uses if n not in reader.unknowns and n not in self._entry_names)
        self._symmetric = symmetric_names(reader) if self._open else Symmetric(set(), set())

    def find(self) -> None:
        for stem in self._entries:
            if stem in self._reader.unknowns:
                self._settle_entries(stem)
        while self._open:
            self._collect()
            if self._suggested:
                best = min(reason for reason, _ in self._suggested.values())
                for name, (reason, shape) in self._suggested.items():
                    if reason == best:
                        self._settle(name, shape, reason)
            elif not self._settle_by_entries():
                for name in [name for name in self._open if name not in self._plural] or list(self._open):
                    self._settle(name, (), None)

    def _spelled(self, name: str) -> str:
        return self._uses[name][0].node.text

    def _settle(self, name: str, shape: Shape, reason: _Reason | None, numbers: Sequence[int] | None = None) -> None:
        del self._open[name]
        spelled, notes = self._spelled(name), self._syntax.notes
        try:
            limits.check_dimension(math.prod(shape), "variables")
        except Fault as fault:
            raise fault.at(self._uses[name][0].node) from None
        symmetric = len(shape) == 2 and shape[0] == shape[1] > 1 and name in self._symmetric.if_square
        self._reader.unknowns[name] = Unknown(spelled, shape, numbers, symmetric)
        if symmetric:
            notes.append(f"{spelled} is read as a symmetric matrix, as if by {spelled} in S^{shape[0]}.")
        elif not shape and name in self._symmetric.in_products:
            notes.append(f"Nothing gives {spelled} a size, so it is one number; for a matrix, write {spelled} in S^3.")
        elif shape and reason == _Reason.ALONE_WITH_DATA and name not in self._vectors:
            notes.append(f"{spelled} takes the size of what stands beside it; for one number, write {spelled} in R.")
        elif reason == _Reason.ENTRIES and name not in self._indexed and name not in self._vectors:
            entries = self._reader.unknowns[name].entry_names
            notes.append(f"{spelled} is read as the vector ({first_few(entries, 4)}).")
        elif not shape and name in self._summed and not self._entries.get(name):
            notes.append(f"Nothing gives {spelled} a size, so it is one number; for more, write {spelled} in R^5.")
        self._settle_entries(name)

    def _settle_entries(self, stem: str) -> None:
        """x1 is an entry of x if x is an array. x0 is one only if x has no other size than that of its entries."""
        unknown = self._reader.unknowns[stem]
        entries = self._entries.get(stem, {})
        for name, number in entries.items():
            if not unknown.shape or not (number or unknown.numbers):
                self._entry_names.remove(name)
                self._open[name] = None
        if not unknown.shape and len(entries) > 1 and stem not in self._syntax.vocabulary.declared:
            listed = " and ".join(list(entries)[:2])
            self._syntax.notes.append(f"{stem} is read as a variable of its own, not as the vector of {listed}.")

    def _settle_by_entries(self) -> bool:
        settled = False
        for name in list(self._open):
            written = sorted(self._entries.get(name, {}).values())
            if name in self._indexed or (written and written != [0]):
                self._check_clear(name)
                self._settle(name, *self._from_entries(name, written))
                settled = True
        return settled

    def _from_entries(self, name: str, written: list[int]) -> tuple[Shape, _Reason, Sequence[int] | None]:
        """x11, x12 and x21 are all of x. Among x1 and x3 there is also an x2."""
        if name in self._indexed:
            lowest, highest = self._indexed[name]
            if len(highest) > 1:
                return tuple(highest), _Reason.ENTRIES, None
            first, last = min(lowest, 1, *written), max(highest[0], *written, 1)
        elif written[-1] < 10 or (written == list(range(written[0], written[-1] + 1)) and written[0] <= 1):
            first, last = min(written[0], 1), written[-1]
        else:
            return (len(written),), _Reason.ENTRIES, written
        limits.check_dimension(last, "variables")
        return ((last + 1,), _Reason.ENTRIES, range(last + 1)) if first == 0 else ((last,), _Reason.ENTRIES, None)

    def _check_clear(self, name: str) -> None:
        if name in self._plural or name in self._indexed:
            return
        for entry in self._entries[name]:
            slips.check_lost_power(self._syntax, entry, self._uses[entry], self._uses)
        if place := self._mixed.get(name):
            listed, size = ", ".join(sorted(self._entries[name])[:4]), max(self._entries[name].values())
            readings = {f"{name} is their vector": f"{name} in R^{size}\n", f"{name} is one number": f"{name} in R\n"}
            written = excerpt(self._syntax.text, place)
            cause = f"in {written}, {name} can be the vector of {listed}, or a variable of its own"
            node = next(use.node for use in self._uses[name] if use.node.start >= place.start)
            raise Fault(cause, node, {words: [Edit(0, 0, line)] for words, line in readings.items()})

    def _collect(self) -> None:
        self._suggested: dict[str, tuple[_Reason, Shape]] = {}
        self._plural, self._summed = set(self._vectors), set(self._vectors)
        self._beside: list[tuple[str, Shape]] = []
        self._indexed: dict[str, tuple[int, list[int]]] = {}
        self._mixed: dict[str, Node] = {}
        objective = self._info(self._syntax.objective)
        for name in objective.open:
            self._suggest(name, _Reason.OBJECTIVE, ())
        for name, shape in objective.inner:
            self._suggest(name, _Reason.OBJECTIVE, shape)
        for comparison in self._syntax.constraints:
            sides = [comparison.left, comparison.right]
            found = self._entrywise(sides, [self._info(side) for side in sides], comparison.relation == "=")
            if found.shape is None and any(self._entries.get(name) for name in found.open):
                self._look_beside_entries(Node("sum", comparison.start, comparison.end, sides), found.open)
        for started, value in self._syntax.start:
            if started.kind == "name" and (given := self._known(value, _LATER).shape):
                self._suggest(started.link, _Reason.ALONE_WITH_DATA, given)
                self._beside.append((started.link, given))
        for name, shape in self._beside:
            if name in self._plural:
                self._suggest(name, _Reason.BESIDE_ARRAY, shape)
        for name in self._plural:
            if self._suggested.get(name, (None,))[0] == _Reason.BESIDE_ITS_ENTRY:
                del self._suggested[name]

    def _look_beside_entries(self, comparison: Node, names: Sequence[str]) -> None:
        present = {node.link for node in walk(comparison) if node.kind == "name"}
        for name in names:
            if entries := self._entries.get(name):
                if present & entries.keys() and not self._syntax.definitions:
                    self._suggest(name, _Reason.BESIDE_ITS_ENTRY, ())
                elif any(not self._entries.get(other) for other in present):
                    self._mixed[name] = comparison

    def _suggest(self, name: str, reason: _Reason, shape: Shape) -> None:
        if name in self._open and (name not in self._suggested or reason < self._suggested[name][0]):
            self._suggested[name] = reason, shape

    def _info(self, root: Node) -> _Info:
        return fold(root, self._located)

    def _located(self, node: Node, parts: list[_Info]) -> _Info:
        try:
            return self._combined(node, parts)
        except Fault as fault:
            raise fault.at(node) from None

    def _value_if_sized(self, node: Node) -> Value | None:
        try:
            return self._reader.value(node, scope_of(self._reader, free_ranges([node])))
        except Unsized:
            return None

    def _known(self, node: Node, info: _Info) -> _Info:
        if info is not _LATER:
            return info
        if node.kind == "number":
            return _Info((), variable=False)
        if value := self._value_if_sized(node):
            return _Info(value.shape, False, row=value.row)
        # A counter's range is not known yet, but the number of indices says whether this is one number.
        arrays = [each for each in walk(node) if each.kind == "index" and each.children[0].kind == "data"]
        entries = all(len(self._reader.data[each.children[0].link].shape) == len(each.children) - 1 for each in arrays)
        return _Info(() if entries else None, variable=False)

    def _combined(self, node: Node, parts: list[_Info]) -> _Info:
        if node.kind == "name":
            if unknown := self._reader.unknowns.get(node.link):
                return _Info(unknown.shape)
            return _Info(()) if node.link in self._entry_names else _Info(None, open=(node.link,))
        if all(part is _LATER for part in parts):
            return _LATER
        if node.kind == "index":
            return self._index(node, parts[0])
        if node.kind == "family":
            return parts[-1]
        parts = [self._known(child, part) for child, part in zip(node.children, parts, strict=True)]
        match node.kind:
            case "product":
                return self._product(node, parts)
            case "transpose":
                self._plural.update(parts[0].open)
                return parts[0]._replace(shape=parts[0].shape and parts[0].shape[::-1], row=not parts[0].row)
            case "call":
                return self._call(node, parts)
            case "list" | "row" | "group" if len(parts) > 1:
                return self._list(node, parts)
            case "power" if node.signs:
                self._plural.update(parts[0].open)
        return self._entrywise(node.children, parts)

    def _entrywise(self, nodes: Sequence[Node], parts: Sequence[_Info], equal: bool = False) -> _Info:
        parts = [self._known(node, part) for node, part in zip(nodes, parts, strict=True)]
        if len(parts) == 1:
            return parts[0]
        names = tuple(name for part in parts for name in part.open)
        inner = tuple(each for part in parts for each in part.inner)
        arrays = [part for part in parts if part.shape]
        diagonal = tuple(name for part in parts for name in part.diagonal)
        if not arrays:
            unknown = any(part.shape is None for part in parts)
            return _Info(None if unknown else (), open=names, inner=inner, diagonal=diagonal)
        shape = arrays[0].shape or ()
        if len(shape) == 2:
            for name in diagonal:
                self._suggest(name, _Reason.PRODUCT, shape[:1])
        for name in names:
            self._beside.append((name, shape))
        added = names + tuple(name for part in parts for name in part.added)
        if equal:
            for name in added:
                self._suggest(name, _Reason.ALONE_WITH_DATA, shape)
        elif not any(part.other_variables for part in parts):
            for name in names:
                self._suggest(name, _Reason.ALONE_WITH_DATA, shape)
        return _Info(shape, row=arrays[0].row, added=added)

    def _product(self, node: Node, parts: list[_Info]) -> _Info:
        left, ones = parts[0], stands_for_ones(node.children[0])
        for child, sign, right in zip(node.children[1:], node.signs[1:], parts[1:], strict=True):
            if ones:
                self._plural.update(right.open)
                self._summed.update(right.open)
                left = _Info(right.shape[1:] if right.shape else (), right.variable, row=True)
            elif stands_for_ones(child) and (left.row or len(left.shape or ()) == 2):
                left = _Info(left.shape[:-1] if left.shape else ())
            elif sign in (".*", "./", "/"):
                if sign != "/":
                    self._plural.update(left.open + right.open)
                found = self._entrywise([node, child], [left, right]) if sign != "/" or not left.shape else left
                left = found._replace(variable=left.variable or right.variable)
            else:
                left = self._times(left, right)._replace(variable=left.variable or right.variable)
            ones = stands_for_ones(child) and left.shape == () and child.kind != "number"
        return left

    def _times(self, left: _Info, right: _Info) -> _Info:
        if left.shape == ():
            return right
        if right.shape == ():
            return left
        if left.shape and right.shape:
            outer = len(left.shape) == len(right.shape) == 1 and right.row and not left.row
            shape = left.shape + right.shape if outer else left.shape[:-1] + right.shape[1:]
            return _Info(shape, row=len(left.shape) == 1)
        for matrix, other, side in ((left.shape, right, 1), (right.shape, left, 0)):
            if other.diagonal and matrix and len(matrix) == 2:
                for name in other.diagonal:
                    self._suggest(name, _Reason.PRODUCT, (matrix[side],))
                return _Info(matrix)
        for square, other in ((left.shape, right), (right.shape, left)):
            names = self._symmetric.in_products.intersection(other.open)
            if names and square and square == (square[0],) * 2:
                for name in names:
                    self._suggest(name, _Reason.PRODUCT, square)
                return _Info(square)
        if left.shape and (len(left.shape) == 2 or left.row):
            for name in right.open:
                self._suggest(name, _Reason.PRODUCT, left.shape[-1:])
            return _Info(left.shape[:-1])
        if left.shape:
            inner = tuple((name, left.shape) for name in right.open)
            self._beside += inner
            return _Info(None, inner=inner)
        if not left.row:  # t x, with t most likely a number
            return right if right.shape else _Info(None, open=left.open + right.open, row=right.row, inner=right.inner)
        if not right.shape:
            self._plural.update(right.open)
            self._summed.update(left.open + right.open)
            return _Info(())
        for name in left.open:
            self._suggest(name, _Reason.PRODUCT, right.shape[:1])
        return _Info(right.shape[1:], row=True)

    def _call(self, node: Node, parts: list[_Info]) -> _Info:
        function, first = CATALOG.called(node), parts[0]
        sizing = function.sizing(node)
        if sizing is Sizing.ENTRYWISE:
            return self._entrywise(node.children, parts)
        if sizing is Sizing.INNER_PRODUCT:
            self._plural.update(name for part in parts for name in part.open)
            self._entrywise(node.children, parts)
            return _Info(())
        with_parameter = len(parts) == 2 and not parts[1].variable and (function.constants(node) or not node.signs)
        if len(parts) == 1 or with_parameter:
            self._plural.update(first.open)
            if function.needs_array:
                self._summed.update(first.open)
        if sizing is Sizing.NUMBER:
            return _Info(())
        if first.shape:
            return _Info(function.shape(first.shape))
        if sizing is Sizing.DIAGONAL:
            return _Info(None, diagonal=tuple(name for name in first.open if name not in self._symmetric.if_square))
        return _Info(None, open=first.open if sizing is Sizing.SAME else ())

    def _list(self, node: Node, parts: list[_Info]) -> _Info:
        """Its shape is known only once all its variables have sizes."""
        if any(part.shape is None for part in parts):
            return _Info(None)
        if value := self._value_if_sized(node):
            return _Info(value.shape, row=value.row)
        return _Info(None)

    def _index(self, node: Node, array: _Info) -> _Info:
        base, *indices = node.children
        self._plural.update(array.open)
        kept = any(index.kind in ("slice", "list") for index in indices)
        sizes = array.shape or (0,) * len(indices)
        try:
            scope = scope_of(self._reader, free_ranges(indices))
            relative = [index.text[-1:] == ":" or any(each.kind == "end" for each in walk(index)) for index in indices]
            if array.shape is None and any(relative):
                raise Unsized
            found = [
                numbers_of(self._reader, index, scope._replace(end=size))
                for index, size in zip(indices, sizes, strict=False)
            ]
        except Unsized:  # a later pass will know
            return _Info(None if kept else sizes[len(indices) :])
        if array.shape is None and (name := bare(base)).kind == "name" and name.link in self._open:
            lowest, highest = self._indexed.get(name.link, (1, [0] * len(found)))
            if len(highest) == len(found) <= 2:
                highest = [max(most, int(numbers.max())) for most, (numbers, _, _) in zip(highest, found, strict=True)]
                self._indexed[name.link] = min(lowest, int(found[0][0].min())), highest
            # sum_i a_i x_i says the size as firmly as a'x does.
            if all(index.kind == "counter" and not index.link.limits for index in indices):
                self._suggest(name.link, _Reason.BESIDE_ARRAY, tuple(int(numbers.max()) for numbers, _, _ in found))
        return _Info(tuple(numbers.shape[1] for numbers, keeps, _ in found if keeps) + sizes[len(indices) :])

"""Working out the Value of a tree, once its names are bound."""

from collections.abc import Callable, Sequence

import numpy as np

from solvers.formula import limits
from solvers.formula.calculus import values
from solvers.formula.calculus.algebra import Algebra
from solvers.formula.calculus.forms import Form, combination
from solvers.formula.calculus.values import Mismatch, Value, aligned, constant
from solvers.formula.faults import Edit, Fault, Stretch
from solvers.formula.functions.arguments import one_number
from solvers.formula.functions.catalog import CATALOG
from solvers.formula.functions.definition import Call
from solvers.formula.functions.exponential import ExpAtom
from solvers.formula.functions.matrix_products import entrywise_product, matrix_product
from solvers.formula.functions.powers import power_of
from solvers.formula.functions.products import product_of
from solvers.formula.parsing.spelling import numbered
from solvers.formula.parsing.syntax import Syntax
from solvers.formula.semantics import families, indexing
from solvers.formula.semantics.data import Files, is_within_limits
from solvers.formula.semantics.scope import OUTSIDE, Scope
from solvers.formula.semantics.variables import Unknown
from solvers.formula.tree import Node, bare, unsigned, walk
from solvers.numerics.arrays import compact


class Reader:
    """``data`` and ``unknowns`` are by key, and grow as they are found."""

    def __init__(self, syntax: Syntax, files: Files, algebra: Algebra) -> None:
        self.syntax, self.files, self.algebra = syntax, files, algebra
        self.data: dict[str, Value] = {}
        self.unknowns: dict[str, Unknown] = {}
        self.seed = 0
        self._read: dict[Node, Value] = {}
        self._inner_products: dict[Node, int] = {}  # products of two vectors that might be meant entry by entry

    def value(self, root: Node, scope: Scope = OUTSIDE) -> Value:
        if root.kind == "number":
            return Value(Form(None, root.value))
        order, waiting, read = [], [root], self._read
        while waiting:
            node = waiting.pop()
            if node.kind == "product" and (multiple := self._multiple(node)):
                read[node] = multiple
            operands = _operands(node) if node.children and node not in read else ()
            order.append((node, len(operands)))
            waiting += operands
        results: list[Value] = []
        for node, count in reversed(order):
            if node.kind == "number":
                results.append(Value(Form(None, node.value)))
            elif node.kind == "name" and node.link in self.unknowns:
                results.append(self.unknowns[node.link].value)
            elif node in read:
                results.append(read[node])
            else:
                first = len(results) - count
                results[first:] = [self._checked(node, results[first:], scope)]
        if results[0].shape and not results[0].count and not scope.end:
            read[root] = results[0]  # finding the sizes reads constant arrays too
        return results[0]

    def unknown_of(self, node: Node) -> Unknown | None:
        return self.unknowns.get(node.link) if node.kind == "name" else None

    def is_variable(self, name: str) -> bool:
        """Whether it is one of the unknowns, or an entry of one as x2 is of x."""
        array = self.unknowns.get(numbered(name)[0])
        return name in self.unknowns or bool(array and array.shape)

    def _multiple(self, product: Node) -> Value | None:
        """A short way for the commonest term, a number times a variable that is one number."""
        number, name = product.children[0], product.children[-1]
        if len(product.children) != 2 or "/" in product.signs[1]:
            return None
        if number.kind != "number" or not number.value:
            return None
        unknown = self.unknown_of(name)
        return Value(Form({unknown.term: number.value})) if unknown and not unknown.shape else None

    def _checked(self, node: Node, parts: list[Value], scope: Scope) -> Value:
        self.algebra.place = node
        try:
            value = _RULES[node.kind](self, node, parts, scope)
        except OverflowError:
            raise Fault(limits.TOO_LARGE, node) from None
        except Mismatch as mismatch:
            raise mismatch.fault(self.syntax.text, _operands(node), parts, node) from None
        except Fault as fault:
            raise fault.at(node) from None
        if node.kind in ("product", "power", "call") or (node.kind == "sum" and not value.shape):
            _check_numbers(value, node)
        return value

    def _leaf(self, node: Node, parts: list[Value], scope: Scope) -> Value:
        match node.kind:
            case "data":
                return self.data[node.link]
            case "counter":
                return constant(scope.counters[node.link].astype(float), scope.members)
            case "end":
                return constant(float(scope.end))
        raise Fault('text in quotes belongs in load("file.csv")')

    def _sum(self, node: Node, parts: list[Value], scope: Scope) -> Value:
        signs = [-1.0 if sign == "-" else 1.0 for sign in node.signs]
        if len(forms := [part.form for part in parts if not (part.shape or part.count)]) == len(parts):
            return Value(combination(zip(forms, signs, strict=True)))
        if len(parts) == 1:
            return values.scaled(parts[0], signs[0])
        if all(part.matrix is not None and (part.shape, part.count) == (parts[0].shape, 0) for part in parts):
            terms = [values.scaled(part, sign).matrix for part, sign in zip(parts, signs, strict=True)]
            return constant(compact(sum(terms[1:], terms[0])))
        forms, model = aligned(parts)
        return model.like(combination(zip(forms, signs, strict=True)))

    def _product(self, node: Node, parts: list[Value], scope: Scope) -> Value:
        """From left to right, but with the constant numbers taken out, so that a large array is scaled only once."""
        scale, product, start = 1.0, None, node.start
        for at, (factor, sign) in enumerate(zip(parts, node.signs, strict=True)):
            child, dividing = node.children[at], sign in ("/", "./")
            if factor.single and factor.constant and (factor.form.constant or not dividing):
                if not (ones := stands_for_ones(child) and _ones(child, product, parts[at + 1 : at + 2])):
                    scale = scale / factor.form.constant if dividing else scale * factor.form.constant
                    continue
                factor, scale = ones, scale * factor.form.constant
            try:
                if dividing:
                    result = self._quotient(product, factor, sign)
                elif product is None:
                    result, start = factor, child.start
                elif sign == ".*" or not product.shape or not factor.shape:
                    result = entrywise_product(self.algebra, product, factor)
                else:
                    if len(product.shape) == len(factor.shape) == 1 and not (product.row or factor.row or sign == "@"):
                        self._inner_products[node] = at
                    result = matrix_product(self.algebra, product, factor)
            except Mismatch as mismatch:
                places = Stretch(start, node.children[at - 1].end), child
                operands = [product or factor, factor]
                raise mismatch.fault(self.syntax.text, places, operands, Stretch(start, child.end)) from None
            product = result
        return Value(Form(None, scale)) if product is None else values.scaled(product, scale)

    def _quotient(self, top: Value | None, bottom: Value, sign: str) -> Value:
        if sign == "/" and len(bottom.shape) == 2:
            raise Fault("nothing is divided by a matrix; ./ divides entry by entry")
        if top is None:
            return bottom.like(power_of(self.algebra, bottom.form, -1.0))
        (u, v), model = aligned([top, bottom])
        return model.like(product_of(self.algebra, u, power_of(self.algebra, v, -1.0)))

    def _power(self, node: Node, parts: list[Value], scope: Scope) -> Value:
        base, exponent = parts
        if not node.signs and (len(base.shape) == 2 or len(exponent.shape) == 2):
            caret = Stretch(node.children[0].end, node.children[1].start)
            fixes = {"Write .^": [Edit(*caret, ".^")]} if caret.start < caret.end else {}
            raise Fault(
                "this can be a matrix power or go entry by entry: write A*A for one, and .^ for the other", node, fixes
            )
        if exponent.constant and exponent.single:
            return base.like(power_of(self.algebra, base.form, exponent.form.constant))
        (u, p), model = aligned(parts)
        if not u.terms and not p.terms:
            if np.isnan(power := np.power(u.constant, p.constant)).any():
                raise Fault("a negative number has no real root")
            return model.like(Form(None, power, u.size))
        if not p.terms and np.ptp(p.constant) == 0:
            return model.like(power_of(self.algebra, u, float(np.ravel(p.constant)[0])))
        if not p.terms:
            raise Fault("all the entries of a variable must be raised to one power")
        if u.terms or np.any(u.constant <= 0):
            raise Fault("an exponent may hold variables only if the base is a positive number")
        return model.like(self.algebra.atom(ExpAtom, p * np.log(u.constant)))

    def _transpose(self, node: Node, parts: list[Value], scope: Scope) -> Value:
        if node.text == "^T" and "T" in self.data and not parts[0].shape and not _is_one(node.children[0]):
            return parts[0].like(power_of(self.algebra, parts[0].form, one_number(self.data["T"], "the exponent T")))
        return values.transposed(parts[0])

    def _group(self, node: Node, parts: list[Value], scope: Scope) -> Value:
        if len(parts) == 1:
            return parts[0]
        first, last = node.children[0], node.children[-1]
        decimal = len(parts) == 2 and first.end + 1 == last.start and unsigned(first).kind == last.kind == "number"
        if self.syntax.reading == 1 or decimal:
            fixes = {
                "Make it a decimal": [Edit(first.end, last.start, ".")],
                "Make it a list": [Edit(node.start, first.start, "["), Edit(last.end, node.end, "]")],
            }
            cause = "this can be a decimal, which is written with a point, or a list, which has square brackets"
            raise Fault(cause, node, fixes if decimal else None)
        return values.end_to_end(parts)

    def _row(self, node: Node, parts: list[Value], scope: Scope) -> Value:
        if len(parts) == 1:
            return parts[0]
        if all(bare(child).kind == "list" for child in node.children) and all(len(p.shape) == 1 for p in parts):
            return values.stacked(parts)  # [[1, 2], [3, 4]]
        if any(len(part.shape) == 2 for part in parts):
            return values.beside(parts)
        return values.end_to_end(parts).marked(True)

    def _list(self, node: Node, rows: list[Value], scope: Scope) -> Value:
        if len(rows) == 1:
            return rows[0].marked(False)
        nested = all(bare(row.children[0]).kind == "list" for row in node.children)
        if nested or any(len(row.shape) == 2 or row.row for row in rows):
            return values.stacked(rows)
        return values.end_to_end(rows)

    def _call(self, node: Node, parts: list[Value], scope: Scope) -> Value:
        function = CATALOG.called(node)
        function.check_count(len(node.children))
        of_number = len(parts) == 1 and not parts[0].shape
        if of_number and self._inner_products and not function.allows_inner_product:
            self._check_inner_products(node)
        syntax = self.syntax
        return function.value(Call(node, parts, self.algebra, syntax.text, syntax.notes, self.seed, self.files.load))

    def _check_inner_products(self, call: Node) -> None:
        """sum(pos(y * z)) adds up one number if * is the inner product, so it was probably meant as NumPy means it."""
        for node in walk(call):
            if (at := self._inner_products.get(node)) and not (node is bare(call.children[0]) and call.text == "sum"):
                gap = node.children[at - 1].end, node.children[at].start
                cause = "between two vectors this can be the inner product (') or go entry by entry (.*): write one"
                raise Fault(cause, node, {"Write .*": [Edit(*gap, " .* ")], "Write '": [Edit(*gap, "' ")]})


_RULES: dict[str, Callable[[Reader, Node, list[Value], Scope], Value]] = {
    **dict.fromkeys(("data", "counter", "end", "string"), Reader._leaf),
    **dict.fromkeys(("sum", "signed"), Reader._sum),
    **dict.fromkeys(("group", "alias"), Reader._group),
    "name": indexing.entry,
    "product": Reader._product,
    "power": Reader._power,
    "transpose": Reader._transpose,
    "row": Reader._row,
    "list": Reader._list,
    "call": Reader._call,
    "index": indexing.index,
    "family": families.family,
}


def _check_numbers(value: Value, node: Node) -> None:
    stored = [value.form.constant, *value.form.terms.values()] if value.matrix is None else [value.matrix]
    if not all(map(is_within_limits, stored)):
        raise Fault(limits.TOO_LARGE, node)


def _operands(node: Node) -> Sequence[Node]:
    """The children that are read before the node; it reads the others itself, in a scope of their own."""
    if node.kind == "index":
        return node.children[:1]
    if node.kind == "call":
        return CATALOG.called(node).operands(node)
    return () if node.kind == "family" else node.children


def _is_one(node: Node) -> bool:
    return node.kind == "number" and node.text in ("1", "𝟏")


def stands_for_ones(node: Node) -> bool:
    """Whether it is the 1' of 1'x, or a bold 1."""
    node = unsigned(node)
    return node.text == "𝟏" or (node.kind == "transpose" and _is_one(node.children[0]))


def _ones(node: Node, before: Value | None, after: Sequence[Value]) -> Value | None:
    """The vector of ones that fits the matrix or vector beside it in a product."""
    if unsigned(node).kind == "transpose":
        return constant(np.ones(after[0].shape[0])).marked(True) if after and after[0].shape else None
    return constant(np.ones(before.shape[-1])) if before and (len(before.shape) == 2 or before.row) else None

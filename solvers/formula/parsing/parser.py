"""From one statement's tokens to trees, by recursive descent.

    statement = chain {"," chain} {"for" range}
    chain     = sum {relation sum} | sum "in" set
    sum       = product {sign product}
    product   = factor {["*" | "/"] factor}
    factor    = {sign | "log det" | "tr"} operand ["^" factor]
    operand   = {"√"} atom {"'" | "[" indices "]"}
    atom      = number | name | call | brackets | bars | "sum_{" range "}" product

Only brackets and sums over a range recurse, and their depth is limited.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from solvers.formula.faults import Fault, Source
from solvers.formula.functions.catalog import CATALOG
from solvers.formula.limits import MOST_DEPTH, TOO_DEEP
from solvers.formula.parsing import lists
from solvers.formula.parsing.matrix_words import with_matrix_words
from solvers.formula.parsing.nodes import call_node, family_node, listed, number_node
from solvers.formula.parsing.spelling import key, plain_name
from solvers.formula.parsing.splitting import taken_apart
from solvers.formula.parsing.statements import closing
from solvers.formula.parsing.tokens import PLAIN_DIGITS, Token
from solvers.formula.parsing.vocabulary import COUNTERS, Vocabulary, generic
from solvers.formula.tree import Node, Range

_TIMES = {".*": ".*", "⊙": ".*", "∘": ".*", "@": "@", "./": "./"}
_BEGINNINGS = {"NUMBER", "NAME", "FUNCTION", "OPEN", "BAR_OPEN", "ROOT", "PREFIX", "STRING"}
_AFTER_OPERAND = {"PRIME", "OPEN", "UNDER", "SUBSCRIPT", "CARET"}
_FAMILY = re.compile(r"(sum|max|min|Σ|∑)(?:_([^\W\d_]+))?")
_MOST_FAMILIES = 6  # sums inside sums, whose terms multiply
_SIGMA_REACH = 20  # tokens after a Σ, among which an x_i shows that it is a sum


class Chain(NamedTuple):
    """Expressions with a relation between each two, such as 0 <= x <= 4; or one expression in a ``member`` set."""

    sides: list[Node]
    relations: list[Token]
    member: Sequence[Token] = ()


@dataclass
class Parsed:
    """``ranges`` has each range after "for", with the number of chains that came before it."""

    chains: list[Chain] = field(default_factory=list)
    ranges: list[tuple[int, Range]] = field(default_factory=list)


class Parser:
    def __init__(self, source: Source, reading: int, words: Vocabulary) -> None:
        self._source, self._arrays, self._words = source, reading > 1, words
        self._reading = reading
        self._tokens: list[Token] = []
        self._at = self._families = 0
        self._separators: dict[int, str] = {}

    def statement(self, tokens: list[Token]) -> Parsed:
        self._begin(tokens)
        parsed = Parsed()
        while self._next.type == "FOR":  # for i = 1..n: x_i >= 0
            parsed.ranges += [(len(tokens), each) for each in self._for()]
            if self._next.type in ("COLON", "COMMA"):
                self._take()
        while True:
            parsed.chains.append(self._chain())
            if self._tokens[self._at].type == "END":
                return parsed
            while self._next.type == "FOR" or (self._next.type, self._ahead(1).type) == ("COMMA", "FOR"):
                if self._next.type == "COMMA":
                    self._take()
                parsed.ranges += [(len(parsed.chains), each) for each in self._for()]
            if self._next.type == "END":
                return parsed
            self._expect("COMMA")

    def expression(self, tokens: list[Token]) -> Node:
        self._begin(tokens)
        node = self._sum()
        self._expect("END")
        return node

    def _begin(self, tokens: list[Token]) -> None:
        end = tokens[-1].end if tokens else 0
        self._tokens = [
            *(taken_apart(with_matrix_words(tokens, self._words), self._words) if self._arrays else tokens),
            *[Token("END", "", end, end)] * 4,
        ]
        self._at, self._families, self._separators = 0, 0, {}

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    def _ahead(self, count: int) -> Token:
        return self._tokens[self._at + count]

    def _take(self) -> Token:
        self._at += 1
        return self._tokens[self._at - 1]

    def _expect(self, kind: str) -> Token:
        if self._next.type != kind:
            raise self._unexpected()
        return self._take()

    def _unexpected(self) -> Fault:
        return _unexpected(self._next, self._tokens[self._at - 1] if self._at else None)

    def _chain(self) -> Chain:
        sides, relations = [self._sum()], []
        if self._next.type == "IN":
            sign, first = self._take(), self._at
            while self._next.type not in ("COMMA", "FOR", "END"):
                self._at = closing(self._tokens, self._at) + 1 if self._next.type == "OPEN" else self._at + 1
            if self._at == first:
                raise Fault(f"a set, such as R^3, is missing after {sign.text}", sign)
            return Chain(sides, [sign], self._tokens[first : self._at])
        while self._next.type == "RELATION":
            relations.append(self._take())
            sides.append(self._sum())
        return Chain(sides, relations)

    def _for(self) -> list[Range]:
        self._take()
        return self._ranges()

    def _ranges(self) -> list[Range]:
        """i = 1..n; or i, j, which run over whatever they index."""
        found = [Range(self._expect("NAME").text)]
        while (self._next.type, self._ahead(1).type) == ("COMMA", "NAME") and self._ahead(2).type != "RELATION":
            if self._ahead(2).type in ("OPEN", "SIGN", "UNDER") or len(self._ahead(1).text) > 1:
                break
            self._take()
            found.append(Range(self._take().text))
        if self._next.type == "IN" or self._next.text == "=":
            self._take()
            found[-1].limits = [self._sum()]
            if self._next.type == "DOTS":
                self._take()
                found[-1].limits = [*found[-1].limits, self._sum()]
            elif self._next.type != "CLOSE":
                raise Fault("write a range as i = 1..n", found[-1].limits[0])
        return found

    def _sum(self) -> Node:
        terms, signs = [self._product()], [""]
        while self._tokens[self._at].type == "SIGN" and self._at not in self._separators:
            signs.append("+" if self._take().text == "+" else "-")
            terms.append(self._product())
        return terms[0] if len(terms) == 1 else Node("sum", terms[0].start, terms[-1].end, terms, signs=signs)

    def _product(self) -> Node:
        factors, signs = [self._factor()], [""]
        while True:
            token = self._tokens[self._at]
            if token.type in ("TIMES", "DIVIDE"):
                signs.append(_TIMES.get(self._take().text) or ("*" if token.type == "TIMES" else "/"))
            elif token.type in _BEGINNINGS and self._at not in self._separators:
                signs.append("")
            else:
                break
            factors.append(self._factor())
        if len(factors) == 1:
            return factors[0]
        return Node("product", factors[0].start, factors[-1].end, factors, signs=signs)

    def _factor(self) -> Node:
        """Signs, roots and powers nest without brackets. They are gathered first, and then built from the inside."""
        outer: list[tuple[Token, Node | None]] = []
        while True:
            while self._tokens[self._at].type in ("SIGN", "PREFIX"):
                outer.append((self._take(), None))
            roots = []
            while self._tokens[self._at].type == "ROOT" or (self._source.latex and self._bare_function()):
                roots.append(self._take())
            if len(outer) + len(roots) > MOST_DEPTH:
                raise Fault(TOO_DEEP, roots[0] if roots else outer[0][0])
            node = self._atom()
            if self._tokens[self._at].type in _AFTER_OPERAND:
                node = self._indexed(node)
            for root in reversed(roots):
                node = Node("call", root.start, node.end, [node], self._bare_name(root))
            following = self._tokens[self._at]
            if following.type != "CARET":
                break
            outer.append((self._take(), node))
        if following.type == "SUPERSCRIPT":
            node = Node("power", node.start, following.end, [node, number_node(self._take())])
        for token, base in reversed(outer):
            if base:
                node = Node("power", base.start, node.end, [base, node], signs=["."] if token.text[0] == "." else ())
            elif token.type == "PREFIX":
                node = self._prefixed(token, node)
            else:
                node = Node("signed", token.start, node.end, [node], signs=["+" if token.text == "+" else "-"])
        return node

    def _prefixed(self, function: Token, operand: Node) -> Node:
        bracketed = operand.kind == "group"
        if not bracketed and self._next.type in ("NAME", "TIMES") and self._at not in self._separators:
            raise Fault(f"it is unclear how much {function.text} takes in: write {function.text}(…)", function)
        return Node("call", function.start, operand.end, operand.children if bracketed else [operand], function.text)

    def _bare_function(self) -> bool:
        """LaTeX writes \\log x with no brackets."""
        function = CATALOG.functions.get(key(self._next.text))
        return bool(function and function.bare_in_latex) and self._ahead(1).type in ("NAME", "NUMBER")

    def _bare_name(self, function: Token) -> str:
        if function.type == "ROOT":
            return "sqrt"
        return key(function.text) if self._reading > 2 else function.text.lower()  # which missed the log2 in log_2

    def _atom(self) -> Node:
        token = self._tokens[self._at]
        if token.type == "NUMBER":
            self._at += 1
            return number_node(token)
        if token.type == "NAME" and len(token.text) == 1 and token.text.isascii():
            self._at += 1
            return Node("name", token.start, token.end, (), token.text)
        if token.type == "STRING":
            return Node("string", token.start, self._take().end, text=token.text[1:-1])
        if token.text == "[" and self._arrays:
            return self._list()
        if token.type not in _BEGINNINGS:
            raise self._unexpected()
        function = token.text.lower().rstrip(":") if token.type == "FUNCTION" else ""
        if token.type == "NAME":
            if self._arrays and self._begins_family():
                return self._family()
            named = self._arrays and self._ahead(1).type == "OPEN" and self._words.function(token.text)
            if not named:
                return self._name()
            function = named
        if function:
            self._take()
        opening = self._take() if token.type == "BAR_OPEN" else self._expect("OPEN")
        inside = [self._sum()]
        while self._next.type == "COMMA":
            self._take()
            inside.append(self._sum())
        if token.type == "BAR_OPEN":
            return self._bars(token, inside)
        while function and self._next.type == "FOR":  # sum(x_i for i = 1..n)
            for each in self._for():
                if len(inside) == 1:
                    inside = [family_node(function, each, token.start, inside[0])]
            if self._next.type != "FOR" and inside[0].kind == "family":
                return Node("group", token.start, self._expect("CLOSE").end, inside)
        end = self._expect("CLOSE").end
        return call_node(function, token.start, end, inside) if function else Node("group", opening.start, end, inside)

    def _name(self) -> Node:
        token = self._take()
        parts = re.fullmatch(r"(.*?)\[([0-9]+)\]", token.text) if token.text[-1] == "]" else None
        if not parts or not self._words.known(key(parts[1])) or self._words.known(key(token.text)):
            return Node("name", token.start, token.end, text=plain_name(token.text))
        base = Node("name", token.start, token.start + parts.end(1), text=plain_name(parts[1]))
        place = number_node(Token("NUMBER", parts[2], token.start + parts.start(2), token.end - 1))
        return Node("index", token.start, token.end, [base, place])

    def _begins_family(self) -> bool:
        found = _FAMILY.fullmatch(self._next.text)
        if not found or self._words.known(self._next.text):
            return False
        following = self._ahead(1).type
        if found[2]:
            counters = all(letter in COUNTERS or letter in self._words.counters for letter in found[2])
            return following in _BEGINNINGS and (counters or (found[1] in "sum∑" and len(found[2]) == 1))
        if found[1] == "Σ" and following in _BEGINNINGS:  # else it is a covariance, as in x'Σx
            return any(generic(token.text) for token in self._tokens[self._at : self._at + _SIGMA_REACH])
        return following == "UNDER" or found[1] == "∑" or (found[1] == "sum" and following in ("NAME", "BAR_OPEN"))

    def _family(self) -> Node:
        token = self._take()
        word, _, letters = token.text.partition("_")
        function, ranges = word if word in ("max", "min") else "sum", [Range(letter) for letter in letters]
        if self._next.type in ("UNDER", "SUBSCRIPT"):
            ranges = [Range(self._take().text[1:])] if self._next.type == "SUBSCRIPT" else self._under()
        if ranges and len(ranges[-1].limits) == 1:
            if self._next.type != "CARET":
                raise Fault("the last value is missing: write sum_{i=1}^{n}", token)
            self._take()
            last = self._atom()
            ranges[-1].limits = [*ranges[-1].limits, last]
        self._families += 1
        if self._families > _MOST_FAMILIES:
            raise Fault(f"at most {_MOST_FAMILIES} sums can be nested", token)
        node = self._product()
        self._families -= 1
        for each in reversed(ranges):
            node = family_node(function, each, token.start, node)
        return node if ranges else Node("call", token.start, node.end, [node], "sum")

    def _under(self) -> list[Range]:
        self._at += 2
        ranges = self._ranges()
        self._expect("CLOSE")
        if len(ranges) == 1 and not ranges[0].limits and set(ranges[0].name) <= set(COUNTERS):
            return [Range(letter) for letter in ranges[0].name]
        return ranges

    def _list(self) -> Node:
        self._separators |= lists.separators(self._source.plain, self._tokens, self._at, self._words)
        start, rows = self._take().start, [[self._sum()]]
        while self._next.type != "CLOSE":
            sign = self._separators.get(self._at)
            if not sign:
                sign = self._take().text if self._next.text == ";" else self._expect("COMMA").text
            if self._next.type != "CLOSE":
                if sign == ";":
                    rows.append([])
                rows[-1].append(self._sum())
        end = self._take().end
        if len(rows) == len(rows[0]) == 1:
            return Node("group", start, end, rows[0])
        return Node("list", start, end, [Node("row", row[0].start, row[-1].end, row) for row in rows])

    def _bars(self, opening: Token, inside: list[Node]) -> Node:
        start, end = opening.start, self._expect("BAR_CLOSE").end
        inner = inside[0]
        double = len(inside) == 1 and inner.kind == "call" and inner.text == "abs" and inner.start <= start + 1
        if self._next.type == "BAR_CLOSE" or not (double or self._next.type in ("SUBSCRIPT", "UNDER")):
            return Node("call", start, end, inside, "abs")
        if self._next.type == "CARET" and self._arrays:  # ‖x‖^2_1 is ‖x‖_1^2
            after = closing(self._tokens, self._at + 1) + 1 if self._ahead(1).type == "OPEN" else self._at + 2
            if self._tokens[after].type in ("SUBSCRIPT", "UNDER"):
                last = closing(self._tokens, after + 1) + 1 if self._tokens[after].type == "UNDER" else after + 1
                power = [token._replace(end=self._tokens[last - 1].end) for token in self._tokens[self._at : after]]
                self._tokens[self._at : last] = self._tokens[after:last] + power
        order = self._order(end)
        entries = listed(inner.children if double else inside)
        if not order:
            return Node("call", start, end, entries, "norm", ["listed"])
        is_data = order.kind == "name" and self._words.known(order.text)
        if not order.children and not is_data and (name := CATALOG.subscripts.get(order.text.lower())):
            return Node("call", start, order.end, entries, name, ["listed"])
        return Node("call", start, order.end, [*entries, order], "normp", ["listed"])

    def _order(self, end: int) -> Node | None:
        """What stands under a norm's last bar."""
        token = self._next
        if token.type == "UNDER":
            self._take()
            group = self._atom()
            order = group.children[0] if len(group.children) == 1 and not group.children[0].children else group
            order.end = group.end
            return order
        if token.type != "SUBSCRIPT" and not (token.text == "∞" and token.start == end):
            return None
        return _subscript_node(self._take())

    def _indexed(self, node: Node) -> Node:
        for _ in range(MOST_DEPTH):
            token = self._next
            touching = token.start == node.end and node.kind != "number" and self._arrays
            if token.type == "PRIME":
                node = Node("transpose", node.start, self._take().end, [node], token.text)
            elif touching and token.type == "SUBSCRIPT" and node.kind in ("group", "index"):
                node = Node("index", node.start, token.end, [node, _subscript_node(self._take())])
            elif touching and token.type == "UNDER":
                self._take()
                if node.kind == "name" and (self._ahead(1).type, self._ahead(2).type) == ("NAME", "CLOSE"):
                    node = Node("name", node.start, self._ahead(2).end, text=f"{node.text}_{self._ahead(1).text}")
                    self._at += 3
                else:
                    node = self._index(node)
            elif touching and token.text == "[" and self._opens_index(node):
                node = self._index(node)
            else:
                return node
        raise Fault(TOO_DEEP, node)

    def _opens_index(self, base: Node) -> bool:
        """Brackets that hold a variable are a factor, as in x[y + 1]; so are those after brackets that hold a sum."""
        inside = self._tokens[self._at : closing(self._tokens, self._at)]
        return base.kind != "transpose" and all(self._words.counts(t.text) for t in inside if t.type == "NAME")

    def _index(self, base: Node) -> Node:
        self._take()
        places = [base, self._place()]
        while self._next.type == "COMMA":
            self._take()
            places.append(self._place())
        return Node("index", base.start, self._expect("CLOSE").end, places)

    def _place(self) -> Node:
        """One index. A slice's text is "a:b", without the letter of an end that is left out."""
        start, limits, text = self._next.start, [], ":"
        if self._next.type != "COLON":
            limits, text = [self._sum()], "a:"
            if self._next.type not in ("COLON", "DOTS"):
                return limits[0]
        end = self._take().end
        if self._next.type not in ("COMMA", "CLOSE"):
            limits.append(self._sum())
            end, text = limits[-1].end, f"{text}b"
        return Node("slice", start, end, limits, text)


def _subscript_node(token: Token) -> Node:
    text = token.text.translate(PLAIN_DIGITS).lstrip("_")
    if text[0].isdigit():
        return number_node(token._replace(text=text))
    return Node("name", token.start, token.end, text=text)


def _unexpected(token: Token, previous: Token | None) -> Fault:
    if token.type == "DOTS":
        return Fault("dots can't stand for terms: write a vector x, sum(x), or sum_{i=1}^{n} x_i", token)
    if previous is None:
        return Fault(f"something is missing before {token.text}", token)
    if previous.type == "FUNCTION":
        return Fault(f"{previous.text} is a function: write {previous.text}(…)", previous)
    if token.type == "END":
        return Fault(f"something is missing after {previous.text}", previous)
    if previous.type in ("SIGN", "TIMES", "DIVIDE", "CARET", "RELATION", "COMMA", "OPEN", "BAR_OPEN", "ROOT"):
        return Fault(f"a number or a variable is missing between {previous.text} and {token.text}", token)
    if token.type in ("RELATION", "SEPARATOR"):
        hint = ": a list has square brackets" if token.text == ";" else ""
        return Fault(f"{token.text} can't stand here{hint}", token)
    return Fault(f"{token.text[:40]} can't follow {previous.text[:40]}", token)

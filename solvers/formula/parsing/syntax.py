"""A formula's text as definitions, an objective, constraints and a start."""

from bisect import bisect_left
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

from solvers.formula.faults import Fault, Source, Span, Stretch, excerpt
from solvers.formula.limits import MOST_COMPARISONS
from solvers.formula.parsing import clauses
from solvers.formula.parsing.clauses import Label
from solvers.formula.parsing.parser import Chain, Parsed, Parser
from solvers.formula.parsing.pasted_lp_solve import check_not_lp_solve
from solvers.formula.parsing.sets import Set, read_set
from solvers.formula.parsing.spelling import identity
from solvers.formula.parsing.statements import Statement, mark_sense, paired, statements
from solvers.formula.parsing.tokens import RELATIONS, Token, scan
from solvers.formula.parsing.vocabulary import Vocabulary, generic, vocabulary_of
from solvers.formula.tree import Node, Range, unsigned

_BEGINNING = "a problem begins with minimize or maximize, as in: minimize (x - 1)^2"


class Comparison(NamedTuple):
    """One constraint. ``relation`` is "<=", ">=" or "=", and ``sign`` is its token."""

    left: Node
    relation: str
    right: Node
    sign: Token

    @property
    def start(self) -> int:
        return min(self.left.start, self.right.start)

    @property
    def end(self) -> int:
        return max(self.left.end, self.right.end)


@dataclass(eq=False)
class Row:
    """Constraints written as one, such as x, y >= 0 or 0 <= x <= 4: a list of expressions on each side.

    ``ranges`` are those written after "for". ``member`` is set if it was written with "in".
    """

    sides: list[list[Node]]
    relations: list[Token]
    label: str = ""
    ranges: list[Range] = field(default_factory=list)
    member: bool = False
    comparisons: list[Comparison] = field(default_factory=list)

    def paired(self) -> list[Comparison]:
        return [
            Comparison(left, RELATIONS[sign.text], right, sign)
            for lefts, sign, rights in zip(self.sides, self.relations, self.sides[1:], strict=False)
            for left, right in product(lefts, rights)
        ]

    @property
    def nodes(self) -> list[Node]:
        return [node for side in self.sides for node in side]

    @property
    def start(self) -> int:
        return min(self.sides[0][0].start, self.sides[1][0].start)

    @property
    def end(self) -> int:
        return max(node.end for node in (*self.nodes, *(limit for each in self.ranges for limit in each.limits)))


class Definition(NamedTuple):
    name: Node
    value: Node


class Declaration(NamedTuple):
    name: Node
    sizes: list[Node]
    symmetric: bool


@dataclass
class Syntax:
    """``title`` is the name given to the objective, as in "max z = 3x + 5y". ``over`` has the x of "min_x"."""

    source: Source
    reading: int
    vocabulary: Vocabulary
    objective: Node = field(init=False)
    maximize: bool = False
    title: Token | None = None
    over: list[Node] = field(default_factory=list)
    definitions: list[Definition] = field(default_factory=list)
    declarations: list[Declaration] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    constraints: list[Comparison] = field(default_factory=list)
    start: list[tuple[Node, Node]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return self.source.plain

    def written(self, place: Span | None) -> str:
        """The text of a place for a message; with none, that of the objective."""
        return excerpt(self.text, place or self.objective)


def read(source: Source, reading: int, given: Collection[str] = ()) -> Syntax:
    """``given`` are the names of the data that comes with the text."""
    if reading > 1:
        check_not_lp_solve(source.plain)
    cut = statements(source.plain, reading, given)
    syntax, parser = Syntax(source, reading, cut.vocabulary, notes=cut.notes), Parser(source, reading, cut.vocabulary)
    sense = None
    for statement in cut.found:
        keyword = statement.keyword
        kind = keyword.type if keyword else ""
        if keyword and kind == "SENSE" and not sense:
            sense = keyword
            _add_under(syntax, cut.under, parser)
            _add_objective(syntax, statement, sense, parser)
        elif kind == "SENSE" and keyword is not sense:
            raise Fault("a problem has only one objective", keyword)
        elif not sense and (kind not in ("", "WHERE") or not (kind or statement.related)):
            raise Fault(_BEGINNING, keyword or next(iter(statement.tokens), None))
        elif not statement.tokens:
            continue
        elif kind == "START":
            _add_start(syntax, parser.statement(statement.tokens).chains)
        else:
            parsed, before = parser.statement(statement.tokens), len(syntax.rows)
            _add_constraints(syntax, _without_definitions(syntax, parsed) if kind in ("", "WHERE") else parsed, parser)
            if not sense and not all(row.member for row in syntax.rows[before:]):
                raise Fault(f"{_BEGINNING}. Only definitions, such as a = 2, come before it", statement.tokens[0])
    if not sense:
        raise Fault(_BEGINNING, cut.found[-1].tokens[0] if cut.found and cut.found[-1].tokens else None)
    if any(comparison.sign.text in "<>" for comparison in syntax.constraints):
        syntax.notes.append("< and > are read as ≤ and ≥, since an optimum usually lies on the boundary.")
    if any(comparison.sign.text in "≺≻" for comparison in syntax.constraints):
        syntax.notes.append("≺ and ≻ are read as ⪯ and ⪰, since an optimum usually lies on the boundary.")
    _attach(cut.labels, syntax.rows)
    return syntax


def read_definitions(source: Source, reading: int, given: Collection[str] = ()) -> Syntax:
    """Just the definitions that can be read, whatever is wrong with the rest."""
    tokens = list(scan(source.plain, reading))
    mark_sense(tokens)
    found = clauses.cut(tokens)
    words = vocabulary_of(tokens, found, given)
    syntax, parser = Syntax(source, reading, words), Parser(source, reading, words)
    for clause in found:
        if clause.tokens and clause.section in ("", "WHERE"):
            with suppress(Fault):  # a definition that is still being typed
                _without_definitions(syntax, parser.statement(paired(source.plain, clause.tokens)))
    return syntax


def _attach(labels: list[Label], rows: list[Row]) -> None:
    starts = [row.start for row in rows] if labels else []
    for label in labels:
        at = bisect_left(starts, label.at)
        if label.trailing:
            at -= 1
        if 0 <= at < len(rows):
            rows[at].label = rows[at].label or label.text


def _add_under(syntax: Syntax, tokens: list[Token], parser: Parser) -> None:
    if tokens:
        parsed = parser.statement(tokens)
        syntax.over = [side for chain in parsed.chains for side in chain.sides if side.kind == "name"]
        while parsed.chains and not parsed.chains[-1].relations:
            parsed.chains.pop()
        _add_constraints(syntax, parsed, parser)


def _add_objective(syntax: Syntax, statement: Statement, sense: Token, parser: Parser) -> None:
    syntax.maximize, syntax.title = sense.text.lower().startswith("max"), _take_title(statement)
    if not statement.tokens:
        raise Fault(f"the objective is missing after {sense.text}", sense)
    parsed = parser.statement(statement.tokens)
    objective = parsed.chains.pop(0)
    if objective.relations:
        cause = "the objective can't be a comparison: write “subject to” before the constraints"
        raise Fault(cause, objective.relations[0])
    if parsed.ranges and parsed.ranges[0][0] == 1:
        raise Fault(
            "the objective is one number: to add up its terms, write sum_{i=1}^{n} before it", objective.sides[0]
        )
    syntax.objective = objective.sides[0]
    _add_constraints(syntax, Parsed(parsed.chains, [(count - 1, each) for count, each in parsed.ranges]), parser)


def _take_title(statement: Statement) -> Token | None:
    """Remove "z =" or "f(x, y) =" from the front of the objective."""
    tokens = statement.tokens
    at = next((i for i, token in enumerate(tokens) if token.type in ("RELATION", "COLON")), 0)
    if not at or tokens[at].text not in ("=", ":=", ":") or tokens[0].type != "NAME":
        return None
    kinds = [token.type for token in tokens[1:at]]
    if kinds and (kinds[0] != "OPEN" or kinds[-1] != "CLOSE" or not set(kinds[1:-1]) <= {"NAME", "COMMA"}):
        return None
    statement.tokens = tokens[at + 1 :]
    return tokens[0]


def _without_definitions(syntax: Syntax, parsed: Parsed) -> Parsed:
    rest = []
    for chain in parsed.chains:
        names = chain.sides[:-1]
        defined = all(name.kind == "name" and identity(name.text) in syntax.vocabulary.defined for name in names)
        if names and defined and all(sign.text in ("=", ":=") for sign in chain.relations):
            if parsed.ranges:
                raise Fault("a definition gives a whole array at once, with no “for”", names[0])
            syntax.definitions += [Definition(name, chain.sides[-1]) for name in names]
        else:
            rest.append(chain)
    return Parsed(rest, parsed.ranges)


def _add_constraints(syntax: Syntax, parsed: Parsed, parser: Parser) -> None:
    """A run of ranges holds for the chains since the last run."""
    first = 0
    runs: dict[int, list[Range]] = {}
    for count, each in parsed.ranges:
        runs.setdefault(min(count, len(parsed.chains)), []).append(each)
    runs.setdefault(len(parsed.chains), [])
    for end in sorted(runs):
        ranges = runs[end]
        for row in _rows(syntax, parsed.chains[first:end], parser):
            if len(row.relations) > 1 and {"<=", ">="} <= {RELATIONS[sign.text] for sign in row.relations}:
                raise Fault("a chain must point one way: write these as separate constraints", row.relations[-1])
            count = sum(len(left) * len(right) for left, right in zip(row.sides, row.sides[1:], strict=False))
            if len(syntax.constraints) + count > MOST_COMPARISONS:
                raise Fault(f"a formula holds at most {MOST_COMPARISONS:,} constraints", row.relations[0])
            row.ranges, row.comparisons = ranges, row.paired()
            syntax.rows.append(row)
            syntax.constraints += row.comparisons
        first = end


def _rows(syntax: Syntax, chains: list[Chain], parser: Parser) -> list[Row]:
    """An expression with no relation shares that of the next part (x, y >= 0), or else of the last (0 <= x, y)."""
    rows: list[Row] = []
    waiting: list[Node] = []
    for chain in chains:
        if not chain.relations:
            waiting += chain.sides
            continue
        firsts, waiting = [*waiting, chain.sides[0]], []
        if chain.member:
            rows += _members(syntax, firsts, chain.relations[0], read_set(chain.member, parser))
            continue
        row = Row([firsts, *([side] for side in chain.sides[1:])], chain.relations)
        if rows and _one_range(syntax, rows[-1], row):
            (low, names), (more, high) = rows[-1].sides, row.sides
            rows[-1] = Row([low, names + more, high], rows[-1].relations + row.relations)
            written = excerpt(syntax.text, Stretch(low[0].start, high[0].end))
            syntax.notes.append(f"{written} is read as both bounds on each variable; a semicolon would separate them.")
        else:
            rows.append(row)
    if waiting and (not rows or any(node.kind != "name" for node in (*rows[-1].sides[-1], *waiting))):
        raise Fault("a constraint needs <=, >= or =", waiting[0])
    if waiting:
        rows[-1].sides[-1] += waiting
    return rows


def _members(syntax: Syntax, nodes: list[Node], sign: Token, found: Set) -> list[Row]:
    if found.sizes is not None:
        for node in nodes:
            if node.kind == "name" and not generic(node.text):
                syntax.declarations.append(Declaration(replace(node), list(found.sizes), found.symmetric))
            elif found.sizes:
                raise Fault("only a variable's name can be given a size", node)
    below, above = sign._replace(type="RELATION", text="<="), sign._replace(type="RELATION", text=">=")
    above = above._replace(text="⪰") if found.symmetric else above
    if found.low and found.high:
        return [Row([[found.low], nodes, [found.high]], [below, below], member=True)]
    if found.low:
        return [Row([nodes, [found.low]], [above], member=True)]
    if found.high:
        return [Row([nodes, [found.high]], [below], member=True)]
    return []


def _one_range(syntax: Syntax, first: Row, second: Row) -> bool:
    """Whether the two are the halves of 0 <= x, y <= 1."""
    if len(first.sides) != 2 or len(second.sides) != 2 or first.member:
        return False
    relation = RELATIONS[first.relations[0].text]
    if relation == "=" or relation != RELATIONS[second.relations[0].text]:
        return False
    middles, ends = first.sides[1] + second.sides[0], first.sides[0] + second.sides[1]
    return all(node.kind == "name" for node in middles) and all(_is_constant(syntax, unsigned(node)) for node in ends)


def _is_constant(syntax: Syntax, node: Node) -> bool:
    if node.kind == "name":
        return bool(syntax.definitions) and syntax.vocabulary.constant(node.text)
    return node.kind == "number"


def _add_start(syntax: Syntax, chains: list[Chain]) -> None:
    usage = "write the start as: start x = 1, y = 2; constraints go before it"
    names: list[Node] = []
    for sides, relations, _ in chains:
        if wrong := [sign for sign in relations if RELATIONS.get(sign.text) != "="]:
            raise Fault(usage, wrong[0])
        if not relations:
            names += sides
            continue
        left, right = sides[0], sides[-1]
        if len(sides) == 2 and left.kind == right.kind == "group" and len(left.children) == len(right.children):
            syntax.start += zip(left.children, right.children, strict=True)
        else:
            syntax.start += [(name, right) for name in names + sides[:-1]]
            names = []
    if names:
        raise Fault(usage, names[0])

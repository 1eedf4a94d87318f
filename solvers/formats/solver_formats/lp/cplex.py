"""Reading CPLEX's LP format, which most tools write, with a linear or quadratic objective and constraints."""

import math
import re

from solvers.errors import InputError
from solvers.formats.common.early_counts import count_lp
from solvers.formats.common.text import line_at, number, quoted
from solvers.formats.solver_formats.lp.blocks import BLOCK, Blocks
from solvers.formats.solver_formats.lp.parser import (
    INFINITY,
    MIRRORED,
    NUMBER,
    SENSE,
    SUBJECT_TO,
    SUBSCRIPT,
    Parser,
    Sum,
    name_pattern,
    token_pattern,
)
from solvers.formats.solver_formats.lp.slips import check_names, dashed_name, slip_as_cause
from solvers.formats.solver_formats.model_builder import Model
from solvers.problems.base import Problem

_HEADINGS = (
    rf"{SENSE}|(?P<unsupported>semi-continuous|semis?|sos|user\s+cuts|general\s+constraints|pwl(?:obj)?|scenario)"
    rf"|(?P<constraints>{SUBJECT_TO}|lazy\s+constraints)|(?P<bounds>bounds?)|(?P<general>gen(?:erals?)?|integers?)"
    r"|(?P<binary>bin(?:ary|aries)?)|(?P<end>end)"
)
_SECTIONS = set(re.compile(_HEADINGS).groupindex)
_HEADING = rf"[^\S\n]*+(?i:(?=[mspulbgie])(?:{_HEADINGS})(?::?[^\S\n]*+(?![^\n])|(?=[^\S\n]++(?![:<>=*^]|free\b))))"
_LABEL = rf"(?![-−])(?:{SUBSCRIPT}|[^\s:<>=+]){{1,255}}+"
_LIMIT = rf"[-+]?(?:{NUMBER}|(?i:inf(?:inity)?))"
_COMMENT = re.compile(r"\\(?:\*([^\\]*)\*\\)?(.*)")
_CONSTANT = re.compile(r"\\\* *constant term *= *(\S+) *\*\\")
_GUROBI_OR_SCIP = re.compile(r"\\ (?:LP format - for model browsing|SCIP STATISTICS)")
_CBC = re.compile(r"\s*\\Problem name:")
_ANY_TOOL = re.compile(
    rf"{_GUROBI_OR_SCIP.pattern}|\\Problem name:|\\\* (?:Problem:|Source Pyomo)|\\ File written by|\*\\\s+M\w+\s+OBJ:"
)


def read_cplex(text: str, relax: bool = False) -> Problem:
    model, head = Model(), text[:1000]
    bare = _without_comments(text, model)
    count_lp(bare)
    dashes = bool(_GUROBI_OR_SCIP.search(head))  # these two put a space before each sign, and keep dashes in names
    if not dashes and (name := dashed_name(bare)):
        dashes = True
        model.note(f"{name} is read as one name. To subtract, put spaces around the minus sign.")
    with slip_as_cause(model, bare):
        _Reader(bare, model, dashes, from_cbc=bool(_CBC.match(head))).read()
    if constant := _CONSTANT.search(text):
        model.constant += number(constant[1], line_at(text, constant.start()))
        model.note(f"The objective has the constant {constant[1]}, which GLPK keeps in a comment.")
    check_names(model, bare, from_tool=bool(_ANY_TOOL.search(head)))
    return model.problem(*model.matrices(), relax)


def _without_comments(text: str, model: Model) -> str:
    r"""A comment ends with its line, unless it is closed by *\ before any other begins."""

    def kept(match: re.Match[str]) -> str:
        if match[1] is None:
            return ""
        if lines := "\n" * match[1].count("\n"):
            model.note(r"The lines from \* to *\ are read as one comment. Other readers end it with its first line.")
        rest = match[2].partition("\\")[0]
        if not (re.search(r"[-+<>=]", rest) and re.search(r"\w", rest)):
            return lines
        model.note(r"What follows \* … *\ on its line is read. Other readers take the whole line for a comment.")
        return f"{lines} {rest}"

    return _COMMENT.sub(kept, text) if "\\" in text else text


class _Reader(Parser):
    advice = Parser.advice | {
        **dict.fromkeys("^*", "squares and products go inside [ ], as in [ x ^ 2 + 2 x * y ]"),
        **dict.fromkeys("#%", "a comment starts with \\"),
        ";": "in this dialect of LP, lines don't end with a semicolon",
    }

    def __init__(self, text: str, model: Model, dashes: bool, from_cbc: bool) -> None:
        name = name_pattern("^" if dashes else r"^\-")
        super().__init__(text, token_pattern(rf"(?:\A|\s*\n){_HEADING}|\s*+(?P<label>{_LABEL})\s*+:", name), model)
        self._blocks = Blocks(self, _LABEL, name, _HEADING)
        self._plain_bound = re.compile(
            rf"\s*+(?:({_LIMIT}) <= )?(?!(?:{INFINITY})\s)({name})(?: <= ({_LIMIT}))? *+(?=\n\s*+[^<>=≤≥\s])"
        )
        self._from_cbc = from_cbc
        self._in_objective = True
        self._spelled_out = len(self.word) > len("min")  # then a variable's name is never taken for a heading

    def read(self) -> None:
        self._objective()
        while (section := self._section()) != "end":
            if section not in ("constraints", "bounds", "general", "binary", "unsupported"):
                raise self.unexpected("a sign, or a section such as Subject To, Bounds or End")
            title, self._in_objective = self.take(), False
            while not self._section():
                if section == "unsupported":
                    raise self.error(f"the section {title} is not supported")
                if section == "bounds":
                    self._bounds()
                elif section != "constraints":
                    self._integer(section == "binary")
                elif not self._blocks.rows():
                    self._constraint()
        self._check_end()
        self.check_exponents()
        self.model.note_negative_upper_bounds()

    def _section(self) -> str | None:
        """The section that begins here, if any. A word such as gen or st may be a variable instead."""
        if self.kind in _SECTIONS and self.word in self.model.columns:
            if self._spelled_out or self.text[self.start - 1] != "\n":
                self.kind = "name"
        elif self.kind in _SECTIONS - {"bounds"} and not self._in_objective and self._before_sign():
            self.kind = "name"
        return self.kind if self.kind in _SECTIONS or self.kind == "nothing" else None

    def _before_sign(self) -> bool:
        """Whether the word is followed by a sign on its line, as no heading is once the constraints have begun."""
        return bool(re.match(r"\w+[^\S\n]+[-+]", self.text[self.start : self.start + 40]))

    def _check_end(self) -> None:
        left_over = re.compile(rf"[<>=≤≥]|\n(?![^\S\n]*(?i:end)\b){_HEADING}|(?i:\bfree\b)").search(
            self.text, self.start
        )
        if left_over:
            line = self.line + self.text.count("\n", self.start, left_over.start() + 1)
            raise InputError("the problem goes on after End; move End to the last line", line=line)

    def _objective(self) -> None:
        model = self.model
        sense = re.fullmatch(SENSE, self.word, re.IGNORECASE)
        if not sense:
            raise self.unexpected("Minimize or Maximize")
        model.maximize = sense.lastgroup == "maximize"
        self.take()
        if self.text.startswith("multi-objectives", self.start):
            raise self.error("several objectives are not supported")
        if self.kind == "label":
            self.take()
        if self.kind in _SECTIONS - {"constraints"} and self._before_sign():
            self.kind = "name"
        total = self.sum()
        model.costs, model.constant = total.terms, total.constant
        for i, j, factor in total.products:  # ½xᵀPx has each product twice
            model.quadratic.add(i, j, factor)
            model.quadratic.add(j, i, factor)

    def at_term(self) -> bool:
        return super().at_term() or self.word == "["

    def variable(self) -> int:
        if self.kind in _SECTIONS - {"end"} and self.word.isalpha() and self._before_sign():
            self.kind = "name"
        self._section()
        return super().variable()

    def term(self, total: Sum, factor: float = 1.0) -> None:
        if self._blocks.terms(total):
            return
        factor *= self.sign()
        if self.word == "[":
            self._products(total, factor)
        else:
            super().term(total, factor)

    def _products(self, total: Sum, sign: float) -> None:
        """[ 2 x^2 + 4 x * y ], which in the objective is followed by / 2."""
        self.take()
        products: list[tuple[int, int, float]] = []
        while not self.skip("]"):
            if products and self.kind != "sign":
                raise self.unexpected("a sign or ]")
            factor = self.sign()
            if self.kind == "number":
                factor *= self.value()
                self.skip("*")
            i = j = self.variable()
            if self.skip("*"):
                j = self.variable()
            elif not self.skip("^") or self.value() != 2:
                raise self.error("a term in [ ] must be a square x^2 or a product x * y")
            products.append((i, j, sign * factor))
        line, halved = self.text_line(self.before), self.skip("/")
        ends_rightly = self.value() == 2 if halved else not self._in_objective
        if not ends_rightly:
            where = "the objective must end with" if self._in_objective else "a constraint must end with ] or"
            raise InputError(f"the quadratic part of {where} ] / 2", line=line)
        total.products += [(i, j, factor / 2) for i, j, factor in products] if halved else products

    def _constraint(self) -> None:
        line, sides = self.line, {}
        name = self.take() if self.kind == "label" else self.model.next_row_name
        total = self.sum()
        if not total:  # a number on the left, as in 1 <= x + y <= 4, or a row with no terms
            relation, left = self.relation(), total.constant
            total = Sum(constant=self.value()) if self._right_side_ends_line() else self.sum()
            sides[MIRRORED[relation]] = left
        if not sides or (total and self.kind in MIRRORED):
            relation = self.relation()
            if sides and {relation, *sides} != {"less", "more"}:
                raise InputError("the two relations of a range must point the same way", line=line)
            if self.kind == "name" and not self.at_number():
                raise self.error(f"the right side must be one number: move {quoted(self.word)} to the left")
            sides[relation] = self.value()
            if not self.starts_line and self.kind in ("name", "number", "sign", "arrow", "other"):
                raise self.unexpected("the end of the constraint, whose right side is one number")
        self.add_row(name, total, sides, line)

    def _right_side_ends_line(self) -> bool:
        return bool(re.match(r"[-+]? *[\d.]+(?:[eE][-+]?\d+)? *\n", self.text[self.start : self.start + 60]))

    def _bounds(self) -> None:
        """A run of lines such as 0 <= x <= 4, which are quicker to match whole, or else one bound of any form."""
        model, position = self.model, self.before
        while (plain := self._plain_bound.match(self.text, position)) and position < self.before + BLOCK:
            lower, name, upper = plain.groups()
            if not (lower or upper):
                break
            model.set_bounds(
                name, model.columns[name], float(lower) if lower else None, float(upper) if upper else None
            )
            position = plain.end()
        if position > self.before:
            self.move_to(position)
        else:
            self._bound()

    def _bound(self) -> None:
        sides = {}
        if self.kind != "name" or self.at_number():
            value = self.value()
            if self.kind == "name":
                raise self.error("a bound is on a variable with no coefficient; move this line to the constraints")
            sides[MIRRORED[self.relation()]] = value
        name = self.word
        column = self.variable()
        if not sides and self.word.lower() == "free":
            # CBC writes −∞ ≤ x ≤ 5 as "x <= 5" and then "x Free".
            spelling = self.take()
            self.model.set_free(name, keep_upper=self._from_cbc and spelling == "Free")
            return
        if not sides or self.kind in MIRRORED:
            if self.kind == "sign":
                raise self.error("a bound is on one variable; move this line to the constraints")
            if self.kind not in MIRRORED:
                raise self.unexpected("<=, >=, = or free")
            relation = self.relation()
            if sides and {relation, *sides} != {"less", "more"}:
                raise self.error("the two relations of a bound must point the same way")
            sides[relation] = self.value()
        touches = self.start == self.before < len(self.text)  # no space comes before the next token
        if not self.starts_line and (self.kind in ("sign", "other") or touches):
            raise self.unexpected("the end of the bound")
        for relation, value in sides.items():
            lower = None if relation == "less" else value
            upper = None if relation == "more" else value
            self.model.set_bounds(name, column, lower, upper)

    def _integer(self, binary: bool) -> None:
        model = self.model
        model.integers.setdefault(self.word, self.line)
        column = self.variable()
        if binary:
            model.lb[column] = max(model.lb.get(column, 0.0), 0.0)
            model.ub[column] = min(model.ub.get(column, math.inf), 1.0)

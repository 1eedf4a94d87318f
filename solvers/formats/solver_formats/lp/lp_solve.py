"""Reading lp_solve's dialect of LP, in which every statement ends with a semicolon."""

import math
import re

from solvers.errors import InputError
from solvers.formats.common.early_counts import count_lp
from solvers.formats.common.text import line_at, quoted
from solvers.formats.solver_formats.lp.blocks import HUGE, Blocks
from solvers.formats.solver_formats.lp.parser import MIRRORED, SENSE, Parser, Sum, limits, name_pattern, token_pattern
from solvers.formats.solver_formats.lp.slips import check_names
from solvers.formats.solver_formats.model_builder import Model
from solvers.problems.base import Problem

_NAME = name_pattern(r"\-,;")
_LABEL = r"[^\s:;<>=+\-][^\s:;<>=+]{0,255}+"
_DECLARATION = r"(?i:int|bin(?:ary)?|free|sec|sin|sos[12]?)(?=\s++[^\W\d])"
_TOKENS = token_pattern(rf"\s*+(?:(?P<label>{_LABEL})\s*+:|(?P<declaration>{_DECLARATION}))", _NAME)
_COMMENT = re.compile(r"/(?:/.*|\*(?s:.*?)(?:\*/|(?P<unclosed>\Z)))")


def read_lp_solve(text: str, relax: bool = False) -> Problem:
    model, bare = Model(), _without_comments(text)
    count_lp(bare, semicolons=True)
    _Reader(bare, model).read()
    check_names(model, bare, from_tool="/* Objective function */" in text[:1000])
    if any(column not in model.lb for column in range(len(model.columns))):
        model.note("This is read in lp_solve's dialect: a variable with no lower bound of its own is nonnegative.")
    return model.problem(*model.matrices(), relax)


def _without_comments(text: str) -> str:
    def kept(match: re.Match[str]) -> str:
        if match["unclosed"] is not None:
            raise InputError("this /* is never closed by */", line=line_at(text, match.start()))
        return " " + "\n" * match[0].count("\n")

    return _COMMENT.sub(kept, text)


class _Reader(Parser):
    incomplete = "the last statement has no semicolon, so the file is incomplete"

    def __init__(self, text: str, model: Model) -> None:
        super().__init__(text, _TOKENS, model)
        self._blocks = Blocks(self, _LABEL, _NAME, heading=None)
        self._rows: dict[str, int] = {}
        self._rows_listed = 0
        self._mentions = 0  # of variables, in the present statement

    def read(self) -> None:
        self._objective()
        while self.kind != "nothing":
            if self.kind == "declaration":
                self._declaration()
            elif not self._blocks.rows():
                self._constraint()
        self.check_exponents()
        self.model.note_negative_upper_bounds()

    def _finish(self, what: str) -> None:
        if not self.skip(";"):
            raise self.unexpected(what)

    def _objective(self) -> None:
        sense = re.fullmatch(SENSE, self.word, re.IGNORECASE)
        if sense and self.kind == "label":
            self.take()
        elif self.word != ";":
            # Versions of lp_solve differ on what an objective with neither means.
            raise self.error("in lp_solve's dialect the objective must begin with max: or min:")
        total = self.sum()
        self.model.maximize = sense is not None and sense.lastgroup == "maximize"
        self.model.costs, self.model.constant = total.terms, total.constant
        self._finish("a sign or the semicolon that ends the objective")

    def value(self) -> float:
        value = super().value()
        return value if abs(value) < HUGE else value * math.inf

    def variable(self) -> int:
        self._mentions += 1
        return super().variable()

    def term(self, total: Sum, factor: float = 1.0) -> None:
        """lp_solve adds terms that have no sign between them. That is followed only where it can't be a product."""
        if not self._blocks.terms(total):
            super().term(total, factor)
        while self.kind == "number" and not self.starts_line:
            mentions, word, line = self._mentions, self.word, self.line
            after_number = re.search(r"(?<![\w\]])[\d.]+\Z", self.text[max(self.before - 40, 0) : self.before])
            super().term(total)
            if after_number or mentions == self._mentions:
                raise InputError(f"there is no sign before {word}", line=line)
            self.model.note("Terms with no sign between them, as in 3 x 2 y, are added.")

    def _constraint(self) -> None:
        line, self._mentions = self.line, 0
        label = self.take() if self.kind == "label" else None
        if label and self.kind in MIRRORED:
            self._second_side(label)
            return
        total, sides = self._comparison(line)
        if label is None and self._mentions == 1:
            self._bound(total, sides, line)
        else:
            self.add_row(label or self.model.next_row_name, total, sides, line)

    def _side(self) -> Sum:
        if not self.at_term():
            raise self.unexpected("a number or a variable")
        return self.sum()

    def _comparison(self, line: int) -> tuple[Sum, dict[str, float]]:
        """A statement's variables, gathered in one sum, and the number on the other side of each relation."""
        left, relation, middle = self._side(), self.relation(), self._side()
        if self.kind in MIRRORED:
            second, right = self.relation(), self._side()
            if left or right:
                cause = "a range has numbers at both ends; if these are two constraints, put a semicolon between them"
                raise InputError(cause, line=line)
            if {MIRRORED[relation], second} != {"less", "more"}:
                raise InputError("the two relations of a range must point the same way", line=line)
            total, sides = middle, {MIRRORED[relation]: left.constant, second: right.constant}
        elif not left:
            total, sides = middle, {MIRRORED[relation]: left.constant}
        else:
            for column, value in middle.terms.items():
                left.terms[column] = left.terms.get(column, 0.0) - value
            total, sides = left, {relation: middle.constant}
        self._finish("a sign or a semicolon")
        return total, sides

    def _second_side(self, label: str) -> None:
        """c1: <= 8; gives an earlier row its other side. A row with no label is called R1, R2 and so on."""
        model, line = self.model, self.line
        for row in range(self._rows_listed, len(model.row_names)):
            self._rows.setdefault(model.row_names[row].replace("row ", "R"), row)
        self._rows_listed = len(model.row_names)
        if label not in self._rows:
            raise self.error(f"there is no constraint {quoted(label)} before this range on it")
        row, relation = self._rows[label], self.relation()
        side = model.upper if relation == "less" else model.lower
        if relation == "equal" or math.isfinite(side[row]):
            raise InputError(f"the constraint {quoted(label)} has that side already", line=line)
        side[row] = self.value()
        self._finish("a semicolon")

    def _bound(self, total: Sum, sides: dict[str, float], line: int) -> None:
        """A statement with one variable and no label replaces its default bound. Of two bounds the tighter holds."""
        ((column, factor),) = total.terms.items()
        if not factor:
            self.add_row(self.model.next_row_name, total, sides, line)
            return
        lower, upper = (limit / factor for limit in limits(sides, total.constant))
        if factor < 0:
            lower, upper, sides = upper, lower, {MIRRORED[relation]: side for relation, side in sides.items()}
        if not (lower < math.inf and upper > -math.inf):
            raise InputError("an infinite bound can't be met", line=line)
        if sides.keys() != {"less"}:
            self.model.lb[column] = max(lower, self.model.lb.get(column, lower))
        if sides.keys() != {"more"}:
            self.model.ub[column] = min(upper, self.model.ub.get(column, upper))

    def _declaration(self) -> None:
        model, keyword = self.model, self.word.lower()
        if keyword.startswith("s"):
            what = "special ordered sets" if keyword.startswith("sos") else "semi-continuous variables"
            raise self.error(f"{what} ({keyword}) are not convex, and not supported")
        self.take()
        while not self.skip(";"):
            line, name = self.line, self.take("name", "declaration", what="a variable or a semicolon")
            if name not in model.columns:
                cause = f"{quoted(name)} is declared {keyword}, but no statement before that has this variable"
                raise InputError(cause, line=line)
            if keyword == "free":
                model.set_free(name)
            else:
                model.integers.setdefault(name, line)
            if keyword.startswith("bin"):
                model.lb[model.columns[name]], model.ub[model.columns[name]] = 0.0, 1.0
            self.skip(",")

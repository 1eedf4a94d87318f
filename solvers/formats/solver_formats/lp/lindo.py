"""Reading LINDO's dialect of LP: MAX … ST … END, and then statements such as FREE X."""

import re
from itertools import islice

from solvers.errors import InputError
from solvers.formats.common.early_counts import count_lp
from solvers.formats.common.text import quoted
from solvers.formats.solver_formats.lp.parser import SENSE, SUBJECT_TO, Parser, token_pattern
from solvers.formats.solver_formats.lp.slips import check_names
from solvers.formats.solver_formats.model_builder import Model
from solvers.problems.base import Problem

_NAME = r"[^\W\d][^\s()+\-*^<>=≤≥−]*+(?:\([\w,]+\))?"
_TOKENS = token_pattern(
    rf"\s*+(?:(?P<label>\w[\w.]*+)[^\S\n]*+\)|(?i:(?P<constraints>{SUBJECT_TO})|(?P<end>end))(?![^\s+\-]))", _NAME
)
_SIDES = "a constraint has its variables on the left, and one number on the right"
_TITLE = re.compile(r"(?im)^[^\S\n]*title\b[^\S\n]*(.*)")


def read_lindo(text: str, relax: bool = False) -> Problem:
    model, bare = Model(), re.sub(r"!.*", "", text)
    count_lp(bare.replace(")", ":").lower())
    if title := _TITLE.search(bare):
        model.name, bare = title[1].strip(), bare[: title.start()] + bare[title.end() :]
    _Reader(bare, model).read()
    check_names(model, bare)
    model.note("This is read in LINDO's dialect: a variable is nonnegative unless FREE or SLB says otherwise.")
    return model.problem(*model.matrices(), relax)


class _Reader(Parser):
    incomplete = "there is no END, so the file is incomplete"

    def __init__(self, text: str, model: Model) -> None:
        super().__init__(text, _TOKENS, model)
        self._spellings: dict[str, str] = {}  # letter case doesn't matter, and a name is shown as it first came

    def read(self) -> None:
        sense = re.fullmatch(SENSE, self.word, re.IGNORECASE)
        if not sense:
            raise self.unexpected("MAX or MIN")
        self.take()
        if self.kind == "label":
            self.take()
        total = self.sum()
        self.model.maximize = sense.lastgroup == "maximize"
        self.model.costs, self.model.constant = total.terms, total.constant
        if self.kind != "end":
            self.take("constraints", what="a sign, ST or SUBJECT TO")
        while self.kind != "end":
            self._constraint()
        self.take()
        while self.kind != "nothing":
            self._statement()
        self.check_exponents()
        self.model.note_negative_upper_bounds()

    def variable(self) -> int:
        name = self.take("name", what="a variable")
        return self.model.columns[self._spellings.setdefault(name.upper(), name)]

    def _constraint(self) -> None:
        line = self.line
        label = self.take() if self.kind == "label" else str(len(self.model.lower) + 2)  # the objective is row 1
        if self.kind == "name" and re.match(r"(?i)(free|gin|int|slb|sub) +\w", self.text[self.start : self.start + 20]):
            raise self.error(f"{self.word} belongs after END")
        total, relation = self.sum(), self.relation()
        if not total or (self.kind == "name" and not self.at_number()):
            raise InputError(_SIDES, line=line)
        self.add_row(f"row {label}" if label.isdigit() else label, total, {relation: self.value()}, line)
        # Several constraints may share a line, but 2 Y after a relation is a term on the wrong side.
        if self.kind in ("name", "number", "sign") and not self.starts_line:
            rest = self.text[self.start : self.start + 1000].partition("\n")[0]
            if self.before == self.start or not re.search(r"[<>=]|[-+]\s*$", rest):
                raise self.error(_SIDES)

    def _statement(self) -> None:
        model, line, keyword = self.model, self.line, self.word.upper()
        if keyword == "QCP":
            raise self.error("LINDO's QCP states optimality conditions; write the quadratic objective itself")
        if keyword in ("LEAVE", "GO"):  # commands to LINDO itself
            self.take()
            return
        if keyword not in ("FREE", "GIN", "INT", "INTE", "INTEGER", "SLB", "SUB"):
            raise self.unexpected("FREE, GIN, INT, SLB, SUB or TITLE after END")
        self.take()
        for name in self._named(counted=keyword not in ("SLB", "SUB")):
            column = model.columns[name]
            if keyword == "FREE":
                model.set_free(name)
            elif keyword == "SLB":
                model.set_bounds(name, column, self.value(), None)
            elif keyword == "SUB":
                model.set_bounds(name, column, None, self.value())
            else:
                model.integers.setdefault(name, line)
                if keyword != "GIN":
                    model.lb[column], model.ub[column] = 0.0, 1.0

    def _named(self, counted: bool) -> list[str]:
        """The variable that a statement names. If ``counted``, a number n stands for the first n."""
        if counted and self.kind == "number" and self.word.isdigit() and len(self.word) < 10:
            return list(islice(self.model.columns, int(self.take())))
        if self.kind == "name" and self.word.upper() not in self._spellings:
            raise self.error(f"there is no variable {quoted(self.word)} before END")
        return [self._spellings[self.take("name", what="a variable").upper()]]

"""The method's update rule, typeset with the numbers of the step at the cursor."""

import re
from collections.abc import Iterator

from PySide6.QtWidgets import QSizePolicy, QWidget

from gui.typeset import MathLabel
from gui.typeset.outline import outline
from gui.widgets import Fold, stack
from solvers.analysis.rule import rule_lines
from solvers.runs.point import Point
from solvers.runs.record import Record

_SIZE = 14
_MARGIN = 6
_SHRUNK = 0.92  # how far a line may shrink before it is broken instead
_SHORTEST_START = 8  # characters of LaTeX; a break within them would leave a lone symbol on its line
_BREAK_POINTS = (re.compile(r" (?==|\\leftarrow)"), re.compile(r" (?=[+-] )"))


def _outermost(latex: str, break_point: re.Pattern[str]) -> list[int]:
    """The places of a break point that lie inside no brackets, nearest to the middle first."""
    places = [match.start() for match in break_point.finditer(latex)]
    return sorted((at for at in places if _balanced(latex[:at])), key=lambda at: abs(2 * at - len(latex)))


def _balanced(latex: str) -> bool:
    """Whether every bracket and norm that it opens is closed."""
    opened, closed = latex.count("(") + latex.count("{"), latex.count(")") + latex.count("}")
    return opened == closed and latex.count(r"\|") % 2 == 0


def wrap_latex(latex: str, ems: float) -> Iterator[str]:
    """Lines no wider than so many ems, as far as there are break points."""
    places = [at for break_point in _BREAK_POINTS for at in _outermost(latex, break_point) if at > _SHORTEST_START]
    if places and outline(latex).width > ems:
        yield from wrap_latex(latex[: places[0]], ems)
        yield from wrap_latex(r"\quad" + latex[places[0] :], ems)
    else:
        yield latex


class RulePanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.lines: list[str] = []
        self._ems = 0
        self.math = MathLabel(size=_SIZE)
        self.math.setAccessibleName("Update rule")
        self.math.setContentsMargins(_MARGIN, 0, _MARGIN, 0)
        policy = self.math.sizePolicy()
        policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
        self.math.setSizePolicy(policy)
        self.fold = Fold("Update rule", "Show or hide the update rule", unfolded=True)
        self.fold.toggled.connect(self.math.setVisible)
        layout = stack(self.fold, self.math)
        layout.setSpacing(2)
        self.setLayout(layout)

    def show_rule(self, record: Record, point: Point | None, *, short_of_time: bool) -> None:
        """With no point, the rule is shown in symbols. If ``short_of_time``, no new rule is typeset."""
        lines = rule_lines(record, point)
        self._typeset([] if short_of_time and lines != self.lines else lines)

    def resizeEvent(self, event: object) -> None:
        self._typeset(self.lines)

    def _typeset(self, lines: list[str]) -> None:
        ems = int((self.width() - 2 * _MARGIN) / (_SHRUNK * _SIZE))
        if (lines, ems) != (self.lines, self._ems):
            self.lines, self._ems = lines, ems
            self.math.set_source(lambda: [("", part) for line in lines for part in wrap_latex(line, ems)])

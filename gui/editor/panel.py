"""The problem editor: its tabs, the problem typeset, and what was understood or is wrong."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtGui import QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QSizePolicy, QStackedWidget, QTabBar, QWidget

from gui.background.task import BackgroundTask
from gui.editor.controls import Message, line
from gui.editor.data_offer import DataOffer, undefined_name
from gui.editor.data_tab import DataTab
from gui.editor.error_cells import fixes
from gui.editor.formula_tab import FormulaTab
from gui.editor.matrix_tab import MatrixTab
from gui.state.document import Document
from gui.state.draft import Draft, FormulaDraft, MatrixDraft
from gui.typeset import MathLabel
from gui.widgets import capitalized, describe, label, shortened, stack, tip
from solvers.analysis.named_numbers import named_numbers
from solvers.errors import InputError
from solvers.formula.latex import typeset
from solvers.methods import METHODS, applicable
from solvers.problems.base import Problem

FORMULA, MATRICES, DATA = range(3)

_LONGEST_NOTE = 160  # characters; the tooltip has the rest
_SUMMARY_PAUSE_MS = 100  # so that a drag's problems are not each summed up
_PREVIEW_SHARES = {FORMULA: 0.38, MATRICES: 0.27, DATA: 0.0}
_TABS = {
    "Formula": "Type the problem as on a board",
    "Matrices": "Edit the problem in tables",
}


class ProblemEditor(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._draft: Draft | None = None
        self._summary_task = BackgroundTask(self)
        self.tabs = describe(QTabBar(drawBase=False, expanding=False), "Way of stating the problem")
        for title, words in _TABS.items():
            self.tabs.setTabToolTip(self.tabs.addTab(title), words)
        self.tabs.setUsesScrollButtons(False)
        self.formula, self.matrices = FormulaTab(document), MatrixTab(document)
        self.data, self.offer = DataTab(document), DataOffer(document)
        self._pages = self.formula, self.matrices, self.data
        self._stack = QStackedWidget()
        for page in self._pages:
            self._stack.addWidget(page)
        self.message = Message(self.offer)
        self.preview = describe(MathLabel(size=14), "The problem, typeset")
        self.preview.setContentsMargins(4, 4, 4, 0)
        self.summary = describe(label(role="muted", wrap=True), "What was recognized")
        self.notes = describe(label(role="warning", wrap=True), "Notes on the problem")

        self._scroller = QScrollArea(widgetResizable=True)
        self._scroller.setFrameShape(QFrame.Shape.NoFrame)
        self._scroller.setAccessibleName("The problem, typeset")
        self._scroller.setWidget(self.preview)
        self._stack.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)
        heading = line(self.tabs, None, self.matrices.kind)
        self.setLayout(stack(heading, self._stack, self.message, self._scroller, self.notes, self.summary))
        self.setFocusProxy(self.formula)

        self.tabs.currentChanged.connect(self._show_tab)
        self.matrices.commands.remarked.connect(self.message.show_message)
        self.data.remarked.connect(self.message.show_message)
        self.data.listed.connect(self._offer_data)
        self.offer.table_wanted.connect(self.show_data)
        self.matrices.page.activated.connect(self._explain)
        self.matrices.cone.valueChanged.connect(self._explain)
        self.preview.changed.connect(self._fit_preview)
        document.changed.connect(self._follow)
        document.problem_changed.connect(self._describe)
        self.data.refresh()
        self._follow()
        self._show_tab()
        self._describe()

    def focus_tab(self) -> None:
        self._pages[self.tabs.currentIndex()].setFocus()

    def show_data(self, name: str) -> None:
        self.tabs.setCurrentIndex(DATA)
        self.data.choose(name)
        self.data.table.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Undo):
            self._document.undo_stack.undo()
        elif event.matches(QKeySequence.StandardKey.Redo):
            self._document.undo_stack.redo()
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_preview()

    def _fit_preview(self) -> None:
        """The typeset problem takes the height it needs, up to a share of the editor's. Tables need more room."""
        needed = self.preview.heightForWidth(self.width())
        if self.preview.minimumSizeHint().width() > self.width():
            needed += self._scroller.horizontalScrollBar().sizeHint().height()
        self._scroller.setFixedHeight(min(needed, round(_PREVIEW_SHARES[self.tabs.currentIndex()] * self.height())))

    @property
    def _source_tab(self) -> int:
        """The tab that the draft was written in."""
        return MATRICES if isinstance(self._document.draft, MatrixDraft) else FORMULA

    def _show_tab(self) -> None:
        self._stack.setCurrentIndex(self.tabs.currentIndex())
        self.matrices.kind.setVisible(self.tabs.currentIndex() == MATRICES)
        self._fit_preview()
        self._explain()

    def _follow(self) -> None:
        """A problem just opened, or brought back by undo from the other tab, shows the way it was written."""
        document, old = self._document, self._draft
        self._draft = document.draft
        just_opened = old is not self._draft and not document.undo_stack.count()
        if just_opened or type(old) is not type(self._draft):
            self.tabs.setCurrentIndex(self._source_tab)
        if not document.checking:  # else the message would flicker at every key
            self._explain()

    def _offer_data(self) -> None:
        """The Data tab is there only while the formula has data, or lacks some."""
        if not self.data.needed and self.tabs.currentIndex() == DATA:
            self.tabs.setCurrentIndex(self._source_tab)
        if self.data.needed != (self.tabs.count() > DATA):
            self.matrices.name_kinds(briefly=self.data.needed)
            if self.data.needed:
                self.tabs.setTabToolTip(self.tabs.addTab("Data"), "See, edit, paste or import the formula's arrays")
            else:
                self.tabs.removeTab(DATA)
        self._offer_value()

    def _offer_value(self) -> None:
        name = "" if self.tabs.currentIndex() == MATRICES else undefined_name(self._document)
        self.offer.offer(name, self.data.named)

    def _explain(self) -> None:
        document, error, draft = self._document, self._document.error, self._document.draft
        tab = self.tabs.currentIndex()
        blank = isinstance(draft, FormulaDraft) and not draft.text.strip()  # not yet a mistake
        self.preview.setEnabled(error is None)
        if error is None:
            self._scroller.setVisible(tab != DATA)
        else:  # beside a faulty formula stands the last valid one, unless that only stands in for a new one
            self._scroller.setVisible(tab == FORMULA and not document.standing_in)
        self.summary.setVisible(error is None and tab != DATA)
        self._offer_value()
        self.notes.setVisible(error is None and bool(document.problem.notes))
        if error is None or (blank and tab == FORMULA):
            self.message.show_message("")
        else:
            text = f"Line {error.line}: {error.cause}" if error.line else error.cause
            self.message.show_message(text, self._remedies(error))

    def _remedies(self, error: InputError) -> Mapping[str, Callable[[], object]]:
        """What can be done about the error from the present tab, by the words that offer it."""
        document, draft, tab = self._document, self._document.draft, self.tabs.currentIndex()
        show_me = {"Show me": self._go_to_error}
        if tab == DATA:
            return {} if undefined_name(document) else show_me
        if tab != self._source_tab:
            words = "Back to the last valid problem"
            return {**show_me, words: partial(document.edit, document.problem, words)}
        if isinstance(draft, FormulaDraft):
            return {
                fix.label: partial(self._apply_fix, partial(draft.retyped, fix.text), fix.label) for fix in error.fixes
            }
        if found := fixes(draft, error):
            return {words: partial(self._apply_fix, make, words) for words, make in found.items()}
        out_of_view = self.matrices.error_location() and not self.matrices.shows_error_location()
        return show_me if out_of_view else {}

    def _apply_fix(self, make: Callable[[], Draft], words: str) -> None:
        self._document.revise(make(), words)

    def _go_to_error(self) -> None:
        self.tabs.setCurrentIndex(self._source_tab)
        source = self.matrices if self._source_tab == MATRICES else self.formula
        source.go_to_error()

    def _describe(self) -> None:
        problem = self._document.problem
        self.preview.set_source(partial(typeset, problem))
        self.notes.setText(shortened(" ".join(problem.notes), _LONGEST_NOTE))
        self.notes.setToolTip(tip("\n".join(problem.notes)))
        if not self._document.undo_stack.count():
            self.summary.clear()
        self._summary_task.start(partial(_summary, problem), self._show_summary, _SUMMARY_PAUSE_MS)

    def _show_summary(self, summary: tuple[str, str] | Exception) -> None:
        text, reasons = (str(summary), "") if isinstance(summary, Exception) else summary
        self.summary.setText(text)
        self.summary.setToolTip(tip(reasons))


def _summary(problem: Problem) -> tuple[str, str]:
    """What was recognized and which methods apply; and, for a tooltip, why the others don't."""
    applicable_names = [method.name for method in applicable(problem)]
    others = {name: method.refusal(problem.program) for name, method in METHODS.items() if name not in applicable_names}
    if not others:
        methods = "Every method applies"
    elif len(others) < len(applicable_names):
        methods = f"Methods: all but {', '.join(others)}"
    else:
        methods = f"Methods: {', '.join(applicable_names) or 'none'}"
    reasons = [f"{name}: {reason}" for name, reason in others.items()]
    sliders = named_numbers(problem)  # they show these values already
    legend = "; ".join(line for line in problem.legend() if line.partition(" = ")[0] not in sliders)
    lines = [capitalized(problem.describe()), legend, methods]
    return "\n".join(filter(None, lines)), "\n".join([f"Applies: {', '.join(applicable_names)}", *reasons])

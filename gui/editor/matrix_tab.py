"""The problem as tables."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSizePolicy, QSpinBox, QWidget

from gui.background.task import BackgroundTask
from gui.editor.controls import choice, line, menu_button, sentence
from gui.editor.error_cells import ErrorLocation, locate_error
from gui.editor.objective_options import ObjectiveOptions
from gui.editor.overview import Overview
from gui.editor.table_commands import TableCommands
from gui.editor.table_edits import CONES, PAGES, DraftTable, Page
from gui.editor.table_model import TableModel
from gui.editor.table_view import TableView
from gui.state.document import Document
from gui.state.draft import KINDS, MatrixDraft, matrices_of
from gui.widgets import describe, label, stack
from solvers.formula import Formula
from solvers.formula.convert import to_matrices
from solvers.problems.base import Problem
from solvers.problems.quadratic import QuadraticProgram

_SMALL_TABLE = 5  # rows and columns that are all in view
_READABLE = 12  # variables; a problem that is opened with more begins on its overview
_PAUSE_MS = 60  # before a changed formula is converted, since a drag changes it in every frame


class MatrixTab(QWidget):
    """Shows the draft's arrays, or a formula's, which become the draft only when they are edited.

    ``kind`` is left for the parent to place.
    """

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._draft: MatrixDraft | None = None
        self._converted: Problem | None = None
        self._opening = -1  # the last one whose first page has been chosen
        self._converter = BackgroundTask(self)
        self.kind = choice("Kind of problem", "The kind of problem. Changing it keeps what you have entered")
        self.kind.addItems(list(KINDS))
        self.kind.setSizeAdjustPolicy(self.kind.SizeAdjustPolicy.AdjustToContents)
        self.name_kinds(briefly=False)
        self.kind.setPlaceholderText("Pick a kind")
        self.page = choice("Part of the problem", "The part of the problem that the table shows")
        self.page.setSizeAdjustPolicy(self.page.SizeAdjustPolicy.AdjustToContents)
        self.cone = describe(QSpinBox(), "Cone", "The cone that the table shows")
        self.cone.setKeyboardTracking(False)
        self.model = TableModel(self)
        self.table = TableView(self.model)
        self.commands = TableCommands(self.table, self.model)
        self.options = ObjectiveOptions()
        self.add = menu_button("plus", "Add", "Add a variable, a constraint or a cone", self.commands.adding)
        help = "Remove the selected variables or constraints, or the cone"
        self.remove = menu_button("minus", "Remove", help, self.commands.removing)
        self.more = menu_button("dots-horizontal", "More", "Copy, paste, or import a matrix from a file")
        self.more.menu().aboutToShow.connect(lambda: self.commands.fill(self.more.menu()))
        self._meaning = label(role="muted")
        self._meaning.setMinimumWidth(1)
        self._bar = line(self.page, self.cone, self._meaning, None, self.add, self.remove, self.more)
        self.notice = label(role="muted", wrap=True)
        self.notice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.overview = Overview()
        self.overview.chosen.connect(self._go_to_page)
        self.setLayout(stack(self._bar, self.overview, self.table, self.options, self.notice))
        self.notice.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)
        self.setFocusProxy(self.table)

        self.kind.activated.connect(self._change_kind)
        self.page.activated.connect(self._display)
        self.cone.valueChanged.connect(self._display)
        self.commands.revised.connect(self._revise)
        self.options.revised.connect(self._revise)
        document.changed.connect(self._refresh)
        document.commit_requested.connect(self._commit)

    def name_kinds(self, *, briefly: bool) -> None:
        """Beside a third tab there is room for one word."""
        for index, kind in enumerate(KINDS):
            words = kind.removeprefix("second-order ")
            words = words.removeprefix("norm ").removesuffix(" program") if briefly else words
            self.kind.setItemText(index, words.capitalize())

    def error_location(self) -> ErrorLocation | None:
        draft = self._document.draft
        return locate_error(draft, self._document.error) if isinstance(draft, MatrixDraft) else None

    def shows_error_location(self) -> bool:
        """Whether the table is on the page at fault, and small enough to take in at a glance."""
        error_location, draft_table = self.error_location(), self.model.draft_table
        if error_location is None or draft_table is None or self._on_overview:
            return False
        if (page := error_location.page(draft_table.draft)) is None:
            return not self.options.isHidden()
        near = error_location.cell is None or max(draft_table.shape) <= _SMALL_TABLE
        in_cone = error_location.cone(draft_table.draft) in (None, draft_table.cone)
        return page is draft_table.page and in_cone and near

    def go_to_error(self) -> None:
        if not (self._draft and (error_location := self.error_location())):
            return
        page = error_location.page(self._draft)
        self.page.setCurrentIndex(PAGES[self._draft.kind].index(page) if page else 0)
        cone = error_location.cone(self._draft)
        self.cone.setValue(1 if cone is None else cone + 1)
        self._display()
        if page and (draft_table := self.model.draft_table):
            i, j = error_location.cell or (0, 0)
            self.table.go_to(i - draft_table.rows.start, draft_table.spans[error_location.key].start + j)
        self.options.numbers.get(error_location.key, self.table).setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()
        self.setEnabled(not self._converter.busy)  # until then it shows an earlier problem

    @property
    def _on_overview(self) -> bool:
        return self.page.currentIndex() == self.page.count() - 1

    def _go_to_page(self, index: int) -> None:
        self.page.setCurrentIndex(index)
        self.page.activated.emit(index)
        self.table.setFocus()

    def _commit(self) -> None:
        self.options.commit()
        self.table.commit()

    def _revise(self, draft: MatrixDraft, words: str) -> None:
        cones = len(self._draft.cone_sizes) if self._draft else 0
        self._document.revise(draft, words)
        if len(draft.cone_sizes) > cones:
            self.cone.setValue(len(draft.cone_sizes))

    def _change_kind(self, index: int) -> None:
        draft = self._draft or matrices_of(QuadraticProgram(q=[0.0, 0.0]))
        if self._draft is None or draft.kind != list(KINDS)[index]:
            self._revise(draft.with_kind(list(KINDS)[index]), "Change the kind")

    def _refresh(self) -> None:
        document, draft, problem = self._document, self._document.draft, self._document.problem
        if not isinstance(draft, MatrixDraft):
            self._opening = document.openings
        if not self.isVisible():
            return
        if isinstance(draft, MatrixDraft):
            if self._opening != document.openings:
                self._opening = document.openings
                self._list_pages(draft, None)
                if draft.size("variable") > _READABLE:
                    self.page.setCurrentIndex(self.page.count() - 1)
                elif self._on_overview:
                    self.page.setCurrentIndex(0)
            self._leave_formula(draft)
        elif document.checking or document.error or not isinstance(problem, Formula):
            self._leave_formula("The matrices show once the formula is corrected." if document.error else "")
        elif problem is not self._converted:
            delay = _PAUSE_MS if self._converted else 0
            self._converted = problem
            self._converter.start(lambda: matrices_of(to_matrices(problem)), self._show, delay)

    def _leave_formula(self, shown: MatrixDraft | str) -> None:
        self._converter.cancel()
        self._converted = None
        self._show(shown)

    def _show(self, shown: MatrixDraft | Exception | str) -> None:
        self.setEnabled(True)
        self._draft = shown if isinstance(shown, MatrixDraft) else None
        if isinstance(shown, Exception):
            shown = f"{sentence(str(shown))}.\n\nPick a kind above to start a new problem in matrices."
        self.notice.setText(shown if isinstance(shown, str) else "")
        self._display()

    def _display(self) -> None:
        draft = self._draft
        self.kind.setCurrentIndex(list(KINDS).index(draft.kind) if draft else -1)
        self.notice.setVisible(draft is None)
        for widget in (self._bar, self.table):
            widget.setVisible(draft is not None)
        if draft is None:
            self.options.hide()
            self.overview.hide()
            return
        error_location = self.error_location()
        page = self._list_pages(draft, error_location)
        count = len(draft.cone_sizes)
        self.cone.blockSignals(True)
        self.cone.setRange(1, max(count, 1))
        self.cone.setSuffix(f" of {count:,}")
        self.cone.blockSignals(False)
        self.cone.setVisible(page is CONES and count > 0)
        draft_table = DraftTable(draft, page, self.cone.value() - 1)
        self._meaning.setText(draft_table.meaning)
        self._meaning.setVisible(self.cone.isHidden() or draft_table.fixed_rows)
        self.table.placeholder = f"No {page.title.lower()} yet. Add with +, or paste them here."
        if page is CONES:
            self.table.placeholder = "No cones yet. Add one with +."
        self.table.setAccessibleDescription(f"{page.title}: {draft_table.meaning}")
        self.model.show(draft_table, error_location)
        self.commands.follow(draft_table)
        self.options.show_draft(draft, error_location)
        self.options.setVisible(self.page.currentIndex() == 0)
        self.overview.setVisible(self._on_overview)
        for widget in (self.table, self.add, self.remove, self.more):
            widget.setVisible(not self._on_overview)
        if self._on_overview:
            self._meaning.clear()
            self.overview.show_draft(draft)

    def _list_pages(self, draft: MatrixDraft, error_location: ErrorLocation | None) -> Page:
        """Name the pages, marking the one at fault, and give the chosen one. The overview comes after them."""
        pages = PAGES[draft.kind]
        if self.page.count() != len(pages) + 1:
            on_overview = self.page.count() and self._on_overview
            self.page.clear()
            self.page.addItems([*(page.title for page in pages), "Overview"])
            self.page.setCurrentIndex(len(pages) if on_overview else 0)
        for index, page in enumerate(pages):
            count = len(draft.cone_sizes) if page is CONES else draft.size(page.axis)
            title = page.title
            if count and page.axis != "variable":
                title += f" ({count:,})"
            if error_location and error_location.key in page.keys:
                title += " ⚠"
            self.page.setItemText(index, title)
        return pages[0 if self._on_overview else self.page.currentIndex()]

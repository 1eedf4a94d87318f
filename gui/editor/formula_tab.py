"""The problem as text."""

import time
from dataclasses import replace

from PySide6.QtCore import QEvent
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFont,
    QHideEvent,
    QKeyEvent,
    QKeySequence,
    QShowEvent,
    QSyntaxHighlighter,
    QTextCharFormat,
    QTextCursor,
)
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit

from gui import theme
from gui.background.task import BackgroundTask
from gui.editor.controls import sentence
from gui.state.document import Document
from gui.state.draft import FormulaDraft
from gui.widgets import describe
from solvers.errors import InputError
from solvers.examples import EXAMPLES
from solvers.formula import Formula
from solvers.formula.convert import to_text
from solvers.formula.highlight import spans

_PAUSE_SECONDS = 1.0  # typing with no longer pause than this is undone in one step
_MOST_PATCHED = 200  # lines; a longer text is quicker to replace whole
_LONGEST_HIGHLIGHTED = 5_000  # characters of a line, since highlighting is done on the window's thread
_WRITING_PAUSE_MS = 30  # so that a run of edits to the matrices is written out once
_HINT = "minimize (x - 1)^2 + 2|y|\nsubject to\n  x + 2y = 1\n  x >= 0"


def _units(text: str) -> int:
    """Qt counts positions in UTF-16 units, and letters such as 𝑥 take two."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def _shared_start(one: str, other: str) -> int:
    differing = (i for i, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differing, min(len(one), len(other)))


def _place_of_change(old: str, new: str) -> int:
    """Where an undo leaves the cursor: after a change within a line, and before a larger one."""
    start = _shared_start(old, new)
    end = len(new) - _shared_start(old[start:][::-1], new[start:][::-1])
    return start if "\n" in new[start:end] else end


def _written_anew(old: str, new: str) -> bool:
    """Whether one edit has replaced every line, and most of the text."""
    kept = _shared_start(old, new) + _shared_start(old[::-1], new[::-1])
    return 2 * kept <= len(old) and not _statements(old) & _statements(new)


def _statements(text: str) -> set[str]:
    return {line.strip() for line in text.splitlines()} - {"", "subject to"}


class _Highlighter(QSyntaxHighlighter):
    def highlightBlock(self, text: str) -> None:
        colours = theme.colours()
        inks = {
            "keyword": colours.accent,
            "function": colours.success,
            "number": colours.warning,
            "relation": colours.accent,
            "comment": colours.muted,
        }
        for start, length, kind in spans(text[:_LONGEST_HIGHLIGHTED]):
            if kind in inks:
                style = QTextCharFormat()
                style.setForeground(QColor(inks[kind]))
                if kind == "keyword":
                    style.setFontWeight(QFont.Weight.DemiBold)
                self.setFormat(_units(text[:start]), _units(text[start : start + length]), style)


class FormulaTab(QPlainTextEdit):
    """Shows the draft's text, or a problem in matrices written out, which becomes the draft only when it is edited."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._text = ""
        self._token, self._typed_at = object(), 0.0
        self._written: object = None
        self._writer = BackgroundTask(self)
        self._highlighter = _Highlighter(self.document())
        describe(self, "Formula", "Type the problem as on a board: minimize …, subject to …, and perhaps start x = …")
        font = theme.code_font()
        font.setPointSizeF(self.font().pointSizeF())
        self.setFont(font)
        self.setUndoRedoEnabled(False)
        self.setTabChangesFocus(True)
        self.setMinimumHeight(64)
        self.textChanged.connect(self._edited)
        document.changed.connect(self._refresh)
        self._refresh()

    def go_to_error(self) -> None:
        if marks := self.extraSelections():
            self.setTextCursor(marks[-1].cursor)
        self.setFocus()

    def _edited(self) -> None:
        text = self.toPlainText()
        if text == self._text:
            return
        if time.monotonic() - self._typed_at > _PAUSE_SECONDS or abs(len(text) - len(self._text)) > 1:
            self._token = object()
        old = self._document.draft
        if old.name in EXAMPLES and _written_anew(self._text, text):  # the name would title its reports and files
            old = replace(old, name="")
        self._text, self._typed_at = text, time.monotonic()
        if not isinstance(old, FormulaDraft):
            old = FormulaDraft(text="", name=old.name, settings=old.settings)
        if isinstance(problem := self._document.problem, Formula):
            old = replace(old, files={**problem.files, **old.files}, folder=old.folder or problem.folder)
        self._document.revise(old.retyped(text), "Typing", self._token)

    def _refresh(self) -> None:
        document, draft = self._document, self._document.draft
        if isinstance(draft, FormulaDraft):
            self._writer.cancel()
            self._written = None
            self._show(draft.text, _HINT)
        elif self.isVisible() and self._written != (draft, document.checking):
            self._written = draft, document.checking
            self.setReadOnly(True)
            problem = document.problem
            self._writer.start(lambda: to_text(problem), self._show_written, _WRITING_PAUSE_MS)
        self._underline(document.error if isinstance(draft, FormulaDraft) else None)

    def _show_written(self, text: str | Exception) -> None:
        if isinstance(text, str):
            self._show(text, _HINT)
        else:
            self._show("", f"{sentence(str(text))}.\n\nSee it under Matrices, or type a new problem here.")
        self.setReadOnly(self._document.checking or self._document.error is not None)

    def _show(self, text: str, placeholder: str) -> None:
        self.setReadOnly(False)
        self.setPlaceholderText(placeholder)
        if text == self._text:
            return
        place = _place_of_change(self._text, text)
        scrolled = self.verticalScrollBar().value()
        self.blockSignals(True)
        self._rewrite(text)
        self.blockSignals(False)
        self._text, self._token = self.toPlainText(), object()
        self.verticalScrollBar().setValue(scrolled)
        if self.hasFocus() and self._document.undo_stack.count():
            cursor = self.textCursor()
            cursor.setPosition(min(_units(text[:place]), self.document().characterCount() - 1))
            self.setTextCursor(cursor)

    def _rewrite(self, text: str) -> None:
        """A drag changes a line or two in each frame, and the others need not be laid out and highlighted again."""
        old, new = self._text.split("\n"), text.split("\n")
        if not (len(old) == len(new) == self.blockCount() <= _MOST_PATCHED and all(map(str.isprintable, new))):
            self.setPlainText(text)
            return
        for number, (before, line) in enumerate(zip(old, new, strict=True)):
            if line != before:
                cursor = QTextCursor(self.document().findBlockByNumber(number))
                cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
                cursor.insertText(line)

    def _underline(self, error: InputError | None) -> None:
        if error is None or not error.line:
            self.setExtraSelections([])
            return
        block = self.document().findBlockByNumber(min(error.line, self.blockCount()) - 1)
        line = block.text()
        start, end = 0, len(line)
        if error.column:
            start = max(0, min(error.column, len(line)) - 1)
            end = start + max(error.length, 1)
        mark = QTextEdit.ExtraSelection()
        cursor = QTextCursor(block)
        cursor.setPosition(block.position() + _units(line[:start]))
        cursor.setPosition(block.position() + _units(line[:end]), QTextCursor.MoveMode.KeepAnchor)
        style = QTextCharFormat()
        style.setUnderlineStyle(QTextCharFormat.UnderlineStyle.WaveUnderline)
        style.setUnderlineColor(QColor(theme.colours().error))
        style.setBackground(theme.translucent(theme.colours().error, 0.16))
        mark.cursor, mark.format = cursor, style
        self.setExtraSelections([mark])

    def hideEvent(self, event: QHideEvent) -> None:
        """Opening a problem in matrices leaves this tab, and highlighting a megabyte would freeze the window."""
        if self._writer.busy:
            self._writer.cancel()
            self._written = None
        super().hideEvent(event)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._highlighter.rehighlight()
            self._refresh()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo):
            event.ignore()  # the editor has one history for both tabs
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = self.createStandardContextMenu()
        for action in menu.actions():
            if action.objectName() in ("edit-undo", "edit-redo"):
                menu.removeAction(action)
        menu.exec(event.globalPos())
        menu.deleteLater()

"""Read-only, highlighted source code that opens at one function of its file."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QTextBlockFormat,
    QTextCharFormat,
    QTextCursor,
)
from PySide6.QtWidgets import QFrame, QTextEdit, QWidget

from gui import theme
from gui.panels.source_code import Source, read_source
from gui.widgets import ElidedLabel, label, stack, tip

_MISSING = "This method's source can't be shown, because its .py file is missing or can't be read."
_HANGING_INDENT = 6  # characters; more than a level of Python's, so that a wrapped line doesn't look like a block


class CodeView(QTextEdit):
    """Long lines wrap under their own indentation. The function stays at the top until the user scrolls."""

    def __init__(self) -> None:
        super().__init__(readOnly=True, undoRedoEnabled=False, tabChangesFocus=True)
        self._source: Source | None = None
        self._at_function = True
        self.setAccessibleName("Source of the method")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setTextInteractionFlags(
            Qt.TextInteractionFlag.TextSelectableByMouse | Qt.TextInteractionFlag.TextSelectableByKeyboard
        )
        font = theme.code_font()
        font.setPixelSize(12)
        self.setFont(font)
        self.verticalScrollBar().rangeChanged.connect(self._scroll_to_function)
        self.verticalScrollBar().actionTriggered.connect(self._stop_following)
        self.cursorPositionChanged.connect(self._stop_following)

    def show_source(self, source: Source) -> None:
        self._source = source
        self._fill(source)
        self.setTextCursor(QTextCursor(self.document().findBlockByNumber(source.function_lines.start)))
        self._at_function = True
        self._scroll_to_function()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self._source:
            position, at_function = self.verticalScrollBar().value(), self._at_function
            self.show_source(self._source)
            if not at_function:
                self._stop_following()
                self.verticalScrollBar().setValue(position)

    def _fill(self, source: Source) -> None:
        formats, space = _formats(), QFontMetricsF(self.font()).horizontalAdvance(" ")
        self.clear()
        cursor = QTextCursor(self.document())
        cursor.beginEditBlock()
        for row, pieces in enumerate(source.lines):
            text = "".join(piece.text for piece in pieces)
            indent = (len(text) - len(text.lstrip()) + _HANGING_INDENT) * space
            block = QTextBlockFormat()
            block.setLeftMargin(indent)
            block.setTextIndent(-indent)
            if row in source.function_lines:
                block.setBackground(theme.translucent(theme.colours().accent, 0.07))
            if row:
                cursor.insertBlock()
            cursor.setBlockFormat(block)
            for piece in pieces:
                cursor.insertText(piece.text, formats[piece.kind])
        cursor.endEditBlock()

    def _scroll_to_function(self) -> None:
        if self._source and self._at_function:
            block = self.document().findBlockByNumber(self._source.function_lines.start)
            top = self.document().documentLayout().blockBoundingRect(block).top()
            self.verticalScrollBar().setValue(int(top - self.document().documentMargin()))

    def _stop_following(self) -> None:
        self._at_function = False


def _formats() -> dict[str, QTextCharFormat]:
    colours, formats = theme.colours(), {}
    for kind, colour in {
        "": colours.text,
        "keyword": colours.accent,
        "definition": colours.text,
        "number": colours.warning,
        "string": colours.success,
        "comment": colours.muted,
    }.items():
        formats[kind] = QTextCharFormat()
        formats[kind].setForeground(QColor(colour))
        if kind in ("keyword", "definition"):
            formats[kind].setFontWeight(QFont.Weight.Bold)
    return formats


class SourceView(QWidget):
    """The code under its file's name, or a message if there is none."""

    def __init__(self) -> None:
        super().__init__()
        self._owner: object = None
        self.location, self.code = ElidedLabel("note"), CodeView()
        self.missing = label(_MISSING, "muted", wrap=True)
        self.missing.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setLayout(stack(self.location, self.code, self.missing))

    def show_function(self, function: Callable[..., object]) -> None:
        self.show_source(function, lambda: read_source(function))

    def show_source(self, owner: object, read: Callable[[], Source | None], missing: str = _MISSING) -> None:
        """It is read only if its ``owner`` is another than the last."""
        if owner is self._owner:
            return
        self._owner, source = owner, read()
        self.missing.setText(missing)
        self.location.setVisible(source is not None)
        self.code.setVisible(source is not None)
        self.missing.setVisible(source is None)
        if source:
            self.location.setText(f"{source.path}, line {source.function_lines.start + 1}: {source.function}")
            self.location.setToolTip(tip(self.location.text()))
            self.code.show_source(source)

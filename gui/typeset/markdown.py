"""Markdown with $inline$ and $$display$$ mathematics."""

import re
from functools import partial

from PySide6.QtCore import QEvent, Qt, QTimer, QUrl
from PySide6.QtGui import (
    QFont,
    QFontInfo,
    QFontMetricsF,
    QResizeEvent,
    QShowEvent,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextImageFormat,
)
from PySide6.QtWidgets import QFrame, QTextBrowser

from gui.background.task import BackgroundTask
from gui.typeset.outline import Outline, outline

_MATH = re.compile(
    r"```.*?```|`[^`\n]*`|\\\$|\$\$(?P<display>.+?)\$\$|\$(?P<inline>(?!\s)(?:[^$`\\]|\\.)+?(?<!\s))\$(?!\d)", re.DOTALL
)
_MARK = "\ue000"  # a private-use character holds each formula's place while Qt reads the Markdown
_MATH_SCALE = 1.12  # the mathematical font looks smaller than a sans-serif of the same size
_PAUSE_MS = 50  # in a resizing, before the text is set again
_FEATURES = QTextDocument.MarkdownFeature.MarkdownDialectGitHub | QTextDocument.MarkdownFeature.MarkdownNoHTML


def _split(text: str) -> tuple[str, list[tuple[Outline, bool]]]:
    """The text with a mark for each formula, and the formulas, each with whether it is displayed."""
    formulas = []

    def marked(match: re.Match[str]) -> str:
        if not (latex := match["display"] or match["inline"]):
            return match[0]
        displayed = bool(match["display"])
        formulas.append((outline(" ".join(latex.split()), inline=not displayed), displayed))
        mark = f"{_MARK}{len(formulas) - 1}{_MARK}"
        return f"\n\n{mark}\n\n" if displayed else mark

    return _MATH.sub(marked, text.replace(_MARK, "")), formulas


def _typeset(text: str, font: QFont, color: str, ratio: float, width: float) -> QTextDocument:
    """Formulas are pictures with ``ratio`` dots to the pixel, shrunk to fit ``width``."""
    marked, formulas = _split(text)
    document = QTextDocument()
    document.setDefaultFont(font)
    document.setIndentWidth(18)
    document.setMarkdown(marked, _FEATURES)
    _space_blocks(document)
    for number, (shape, displayed) in enumerate(formulas):
        cursor = document.find(f"{_MARK}{number}{_MARK}")
        if cursor.isNull():
            continue
        size = min(_MATH_SCALE * QFontInfo(font).pixelSize(), width / max(shape.width, 1e-9))
        alignment, above, below = _baseline_alignment(shape, size, QFontMetricsF(font))
        image = shape.image(color, size, ratio, above, below)
        name = f"formula:{number}"
        document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), image)
        picture = QTextImageFormat()
        picture.setFont(font)
        picture.setVerticalAlignment(alignment)
        picture.setName(name)
        picture.setWidth(image.width() / ratio)
        picture.setHeight(image.height() / ratio)
        picture.setProperty(QTextFormat.Property.ImageAltText, shape.latex)
        if displayed:
            block = cursor.blockFormat()
            block.setAlignment(Qt.AlignmentFlag.AlignHCenter)
            cursor.setBlockFormat(block)
        cursor.insertImage(picture)
    return document


def _baseline_alignment(
    shape: Outline, size: float, text: QFontMetricsF
) -> tuple[QTextCharFormat.VerticalAlignment, float, float]:
    """An alignment, and the room above and below the baseline, that put a formula on the text's baseline.

    Qt knows no picture's baseline. It can rest one on the font's descent, or centre one that is taller than the line
    at a quarter of the x-height.
    """
    if shape.descent * size <= text.descent() + 1:
        return QTextCharFormat.VerticalAlignment.AlignBaseline, 0, round(text.descent())
    centre = text.xHeight() / 4
    half = max(max(shape.ascent * size, text.ascent()) - centre, shape.descent * size + centre)
    return QTextCharFormat.VerticalAlignment.AlignMiddle, half + centre, half - centre


def _space_blocks(document: QTextDocument) -> None:
    """Qt's headings are too large for a side panel, and sit tight against the text before them."""
    block = document.begin()
    while block.isValid():
        if level := (style := block.blockFormat()).headingLevel():
            cursor = QTextCursor(block)
            style.setTopMargin(12 if block.blockNumber() else 0)
            style.setBottomMargin(4)
            cursor.setBlockFormat(style)
            letters = QTextCharFormat()
            letters.setProperty(QTextFormat.Property.FontSizeAdjustment, 1 if level == 1 else 0)
            cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
            cursor.mergeCharFormat(letters)
        block = block.next()


class NotesView(QTextBrowser):
    """Shows Markdown with mathematics. Nothing is typeset until it is visible, and then off the window's thread."""

    def __init__(self) -> None:
        super().__init__()
        self._text = ""
        self._shown: tuple[object, ...] = ()
        self._task = BackgroundTask(self)
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._refresh)
        self._document: QTextDocument | None = None
        self.setOpenLinks(False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Notes")

    def set_markdown(self, text: str) -> None:
        self._text = text
        self._soon.start()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._soon.start()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._soon.start()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.DevicePixelRatioChange) and self.isVisible():
            self._soon.start()
        return super().event(event)

    def _look(self) -> tuple[str, str, float, int]:
        room = self.width() - self.verticalScrollBar().sizeHint().width() - 12
        return self._text, self.palette().text().color().name(), self.devicePixelRatioF(), max(room, 60)

    def _refresh(self) -> None:
        if self.isVisible() and self._look() != self._shown:
            # This only fills the cache of outlines. Showing splits the text again, and raises whatever went wrong here.
            self._task.start(partial(_split, self._text), lambda _: self._show(), _PAUSE_MS)

    def _show(self) -> None:
        text, color, ratio, width = look = self._look()
        position = self.verticalScrollBar().value() if self._shown[:1] == (text,) else 0
        document = _typeset(text, self.font(), color, ratio, width)
        self.setDocument(document)
        self._document, self._shown = document, look
        self.verticalScrollBar().setValue(position)

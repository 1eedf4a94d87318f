"""The line under a plot that says what its marks mean."""

import html
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QSizePolicy

from gui import theme
from gui.drawing.picture import KeyEntry
from gui.plots.symbols import colour_of

_MOST_LINES = 6  # the tooltip has the rest


class SymbolKey(QLabel):
    """It grows when it needs to but shrinks only on ``reset_height``, so that the plot above holds still."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        self.setProperty("role", "note")
        self.setAccessibleName("Key to the trajectory")
        self.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop)
        self.setIndent(0)
        self.setStyleSheet("QLabel { padding: 2px 4px 0 6px; }")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._shown: object = None

    def set_entries(self, entries: Sequence[KeyEntry], caption: str, hint: str) -> None:
        colours = theme.colours()
        shown = (list(entries), caption, hint, self.width(), colours)
        if shown == self._shown:
            return
        self._shown = shown
        space = "&nbsp;" if self.width() > 20 * self.fontMetrics().height() else " "  # in a margin, an entry may wrap
        key = " &nbsp; ".join(
            f'<span style="color: {colour_of(colour, colours)}">{glyph}</span>&nbsp;'
            f"{html.escape(words).replace(' ', space)}"
            for glyph, colour, words in entries
        )
        if hint:
            hint = f'<span style="color: {colours.accent}">{html.escape(hint)}</span>'
        self.setText("<br>".join(part for part in (key, html.escape(caption), hint) if part))
        self.setToolTip(f"<p>{self.text()}</p>" if self.text() else "")
        line = self.fontMetrics().lineSpacing()
        needed = max(self.heightForWidth(self.width()), 2 * line + 4) if self.text() else 0
        self.setFixedHeight(min(max(needed, self.minimumHeight()), _MOST_LINES * line + 4))

    def reset_height(self) -> None:
        self._shown = None
        self.setFixedHeight(0)

"""Icons from the Material Design font that QtAwesome installs. Importing QtAwesome would slow the launch."""

import json
import logging
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QIconEngine, QPainter, QPixmap

logger = logging.getLogger(__name__)

_SHARE = 0.875  # of an icon's height, that its letter takes


@cache
def _font() -> tuple[str, dict[str, str]]:
    """Its family, and each icon's letter as a hexadecimal number."""
    package = find_spec("qtawesome")
    assert package and package.origin
    files = {file.suffix: file for file in (Path(package.origin).parent / "fonts").glob("materialdesignicons6*")}
    families = QFontDatabase.applicationFontFamilies(QFontDatabase.addApplicationFont(str(files[".ttf"])))
    if not families:
        logger.warning("The icons' font could not be loaded from %s", files[".ttf"])
    return families[0] if families else "", json.loads(files[".json"].read_bytes())


class FontIcon(QIconEngine):
    """The colours are read whenever it is painted, so it follows a change to them."""

    def __init__(self, name: str, colour: QColor, disabled: QColor) -> None:
        super().__init__()
        self._name, self._colour, self._disabled = name, colour, disabled
        self._letter = chr(int(_font()[1][name], 16))

    def clone(self) -> QIconEngine:
        return FontIcon(self._name, self._colour, self._disabled)

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        font = QFont(_font()[0])
        font.setPixelSize(max(round(_SHARE * rect.height()), 1))
        font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
        painter.save()
        painter.setFont(font)
        painter.setPen(self._disabled if mode == QIcon.Mode.Disabled else self._colour)
        painter.drawText(rect, Qt.AlignmentFlag.AlignCenter, self._letter)
        painter.restore()

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        picture = QPixmap(size)
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            self.paint(painter, picture.rect(), mode, state)
        return picture

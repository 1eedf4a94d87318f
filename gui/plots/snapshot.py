"""A picture of the plots as they are on the screen, with a legend."""

from PySide6.QtCore import QBuffer, QPoint, QRect, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtWidgets import QGraphicsView, QWidget

from gui import theme
from gui.plots.symbols import swatch
from gui.state.view import AXES
from gui.state.workspace import Workspace

_MARGIN, _LINE, _DENSITY = 10, 22, 2


def _render_sharply(plots: QWidget, painter: QPainter) -> None:
    """Without the items' cached pictures, which have only the screen's resolution."""
    modes = {item: item.cacheMode() for view in plots.findChildren(QGraphicsView) for item in view.items()}
    for item in modes:
        item.setCacheMode(item.CacheMode.NoCache)
    plots.render(painter, QPoint(), renderFlags=QWidget.RenderFlag.DrawChildren)
    for item, mode in modes.items():
        item.setCacheMode(mode)


def snapshot_png(plots: QWidget, workspace: Workspace) -> bytes:
    colours, metrics, width = theme.colours(), plots.fontMetrics(), plots.width()
    places, at = [], QPoint(0, plots.height() + _LINE)
    for run in workspace.shown:
        needed = 44 + metrics.horizontalAdvance(run.name)
        if at.x() and at.x() + needed > width:
            at = QPoint(0, at.y() + _LINE)
        places.append(QRect(at, QSize(needed, _LINE)))
        at = at + QPoint(needed, 0)
    image = QImage(QSize(width + 2 * _MARGIN, at.y() + _LINE + 2 * _MARGIN) * _DENSITY, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_DENSITY)
    image.fill(QColor(colours.surface))
    with QPainter(image) as painter:
        painter.translate(_MARGIN, _MARGIN)
        _render_sharply(plots, painter)
        painter.setPen(QColor(colours.text))
        painter.drawText(
            QRect(0, plots.height(), width - _MARGIN, _LINE), Qt.AlignmentFlag.AlignRight, AXES[workspace.view.axis]
        )
        for run, place in zip(workspace.shown, places, strict=True):
            swatch(run.style, colours.run(run.style)).paint(painter, QRect(place.x(), place.y() + 4, 22, 14))
            painter.drawText(place.adjusted(28, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, run.name)
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())

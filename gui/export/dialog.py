"""The dialog that previews a figure or an animation, and saves or copies it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QRectF, QSizeF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QGuiApplication, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QDialog, QProgressBar, QPushButton, QWidget

from gui import theme
from gui.background.task import BackgroundTask
from gui.drawing.text import capitalized
from gui.export.animation import Animation, save_animation
from gui.export.figure import Style
from gui.export.figure_content import Comparison, FigureContent
from gui.export.figure_files import pixel_size, render, save_figure
from gui.export.file_chooser import choose_target, file_stem
from gui.export.player import Player
from gui.export.style_options import ANIMATION, KINDS, StyleOptions
from gui.widgets import describe, label, row, stack
from solvers.errors import InputError
from solvers.formats.common.progress import Cancelled

_PAUSE_MS = 60  # in the changes, before the preview is drawn again


class Preview(QWidget):
    resized = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.image = QImage()
        self.setMinimumSize(420, 320)
        self.setAccessibleName("Preview")

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.resized.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.image.isNull():
            return
        size = QSizeF(self.image.size()) / self.devicePixelRatioF()
        if size.width() > self.width() or size.height() > self.height():
            size.scale(QSizeF(self.size()), Qt.AspectRatioMode.KeepAspectRatio)
        box = QRectF(0, 0, size.width(), size.height())
        box.translate((self.width() - box.width()) // 2, (self.height() - box.height()) // 2)
        with QPainter(self) as painter:
            painter.fillRect(box, QColor(theme.LIGHT.window))  # shows through a transparent figure
            painter.drawImage(box, self.image)
            painter.setPen(QColor(theme.colours().border))
            painter.drawRect(box.adjusted(0, 0, -1, -1))


@dataclass
class _Progress:
    """The window and the writing thread each set one plain value of it."""

    share: float = 0.0
    cancelled: bool = False

    def report(self, share: float) -> bool:
        self.share = share
        return not self.cancelled


def _with_last_frame(content: Comparison, style: Style, seconds: float) -> tuple[Animation, QImage]:
    animation = Animation(content, style, seconds)
    return animation, animation.frame(len(animation) - 1)


class FigureDialog(QDialog):
    """One BackgroundTask does all the drawing, so the content is never drawn by two threads at once."""

    exported = Signal(str)  # a sentence on what was done

    def __init__(self, parent: QWidget, content: FigureContent, animated: bool = False) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export an animation" if animated else "Export a figure")
        self._content, self._animated = content, animated
        self._task = BackgroundTask(self)
        self._writing: _Progress | None = None
        self._ticker = QTimer(self, interval=100)
        self._ticker.timeout.connect(self._show_progress)
        self.options, self.preview = StyleOptions(content, animated), Preview()
        self.player = Player()
        self._animation: Animation | None = None
        self.measure, self.mistake = label(role="muted"), label(role="error", wrap=True)
        self.progress = QProgressBar(textVisible=False)
        self.progress.hide()
        self.progress.setMaximumSize(200, 8)
        self.copy_button, self.save_button = QPushButton("&Copy"), QPushButton("S&ave…")
        self.cancel_button = QPushButton("Cancel")
        self.save_button.setDefault(True)
        for control, name, help in (
            (self.progress, "Progress", "How far the writing has come"),
            (self.copy_button, "Copy", "Put the figure on the clipboard as a picture"),
            (self.save_button, "Save", "Choose a file, and write it"),
            (self.cancel_button, "Cancel", "Write nothing (Esc)"),
        ):
            describe(control, name, help)
        body = row(stack(self.options, None), previews := stack(self.preview, self.player))
        previews.setStretch(0, 1)
        body.setSpacing(14)
        body.setStretch(1, 1)
        buttons = row(self.measure, None, self.progress, self.copy_button, self.save_button, self.cancel_button)
        layout = stack(body, self.mistake, buttons, margins=(12, 12, 12, 12))
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.copy_button.setVisible(not animated)
        self.player.setVisible(animated)
        self.resize(980, 600)
        self.options.changed.connect(self._refresh)
        self.preview.resized.connect(self._refresh)
        self.player.wanted.connect(self._show_frame)
        self.copy_button.clicked.connect(self._copy)
        self.save_button.clicked.connect(self._save)
        self.cancel_button.clicked.connect(self.reject)

    @property
    def busy(self) -> bool:
        return self._task.busy

    def reject(self) -> None:
        if self._writing:
            self._writing.cancelled = True
        else:
            super().reject()

    def done(self, result: int) -> None:
        self._task.cancel()
        super().done(result)
        self.deleteLater()

    def _refresh(self) -> None:
        if self._writing:
            return
        style, ratio = self.options.chosen(), self.devicePixelRatioF()
        size = pixel_size(style)
        vector = self.options.suffix in (".svg", ".pdf")
        self.measure.setText("Sharp at any size" if vector else f"{size.width():,} × {size.height():,} pixels")
        dpi = int(ratio * min(self.preview.width() / style.width, self.preview.height() / style.height))
        style = replace(style, dpi=max(1, dpi))
        if self._animated and isinstance(self._content, Comparison):
            self._animation = None
            self.player.pause()
            work = partial(_with_last_frame, self._content, style, self.options.seconds.value())
            self._task.start(work, self._animation_made, _PAUSE_MS)
        else:
            self._task.start(partial(render, self._content, style), self._previewed, _PAUSE_MS)

    def _animation_made(self, result: tuple[Animation, QImage] | Exception) -> None:
        if isinstance(result, Exception):
            self._previewed(result)
            return
        self._animation, image = result
        self.player.start_over(len(self._animation), self._animation.milliseconds)
        self._previewed(image)

    def _show_frame(self) -> None:
        def show(image: QImage | Exception) -> None:
            self._previewed(image)
            self.player.shown()

        if self._animation and not self._writing:
            self._task.start(partial(self._animation.frame, self.player.slider.value()), show)

    def _previewed(self, image: QImage | Exception) -> None:
        self.preview.image = QImage() if isinstance(image, Exception) else image
        self.preview.update()
        self._enable(not isinstance(image, Exception))
        self._show_error(image if isinstance(image, Exception) else None)

    def _enable(self, enabled: bool) -> None:
        self.copy_button.setEnabled(enabled)
        self.save_button.setEnabled(enabled)

    def _show_error(self, error: Exception | None) -> None:
        text = str(error or "")
        self.mistake.setText(text if getattr(error, "source", None) else capitalized(text))
        if error and not isinstance(error, InputError):
            raise error

    def _copy(self) -> None:
        self._write(partial(render, self._content, self.options.chosen()), "Copied the figure", _Progress())

    def _save(self) -> None:
        suffix, progress = self.options.suffix, _Progress()
        kinds = ANIMATION if self._animated else {suffix: KINDS[suffix]} | KINDS
        try:
            path = choose_target(self, self.windowTitle(), file_stem(self._content.name), kinds)
        except InputError as error:
            self._show_error(error)
            return
        if path:
            self._write(self._writer(self.options.chosen(), path, progress), f"Saved {path}", progress)

    def _writer(self, style: Style, path: Path, progress: _Progress) -> Callable[[], None]:
        if self._animated and isinstance(self._content, Comparison):
            return partial(save_animation, self._content, style, self.options.seconds.value(), path, progress.report)
        return partial(save_figure, self._content, style, path)

    def _write(self, work: Callable[[], object], sentence: str, progress: _Progress) -> None:
        self._set_writing(progress)
        self._task.start(work, partial(self._written, sentence))

    def _set_writing(self, progress: _Progress | None) -> None:
        self._writing = progress
        self._enable(progress is None)
        self.options.setEnabled(progress is None)
        self.player.pause()
        self.player.setEnabled(progress is None)
        self.cancel_button.setEnabled(progress is None or self._animated)
        self.progress.setVisible(progress is not None)
        self.progress.setMaximum(0)
        if progress:
            self._ticker.start()
        else:
            self._ticker.stop()

    def _show_progress(self) -> None:
        if self._writing and self._writing.share:
            self.progress.setMaximum(100)
            self.progress.setValue(round(100 * self._writing.share))

    def _written(self, sentence: str, result: object) -> None:
        self._set_writing(None)
        if isinstance(result, Exception):
            if self._animation:  # the writing may have taken the place of a frame
                self.player.shown()
            self._show_error(None if isinstance(result, Cancelled) else result)
            return
        if isinstance(result, QImage):
            QGuiApplication.clipboard().setImage(result)
        self.options.remember()
        self.exported.emit(sentence)
        self.accept()

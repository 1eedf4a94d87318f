"""The side panels, the colours, and remembering both from one launch to the next."""

import logging
from functools import partial

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QApplication

from gui import theme
from gui.actions.group import CommandGroup
from gui.state.preferences import preferences

logger = logging.getLogger(__name__)

_SIZE = QSize(1440, 860)
_MOST_OF_SCREEN = 0.9  # a first window that would need more is maximized
_SCHEMES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}


def chosen_scheme() -> str:
    stored = preferences().value("colours")
    return str(stored) if stored in tuple(_SCHEMES) else "system"


class LayoutActions(CommandGroup):
    def install(self) -> None:
        window, menu = self.window, self.window.menus["View"]
        menu.addSeparator()
        self._panels = {"sidebar": window.sidebar, "inspector": window.inspector}
        for key, text, shortcut in (("sidebar", "Problem and &methods", "F9"), ("inspector", "Inspec&tor", "F10")):
            toggle = partial(self._toggle, key)
            window.command(key, menu, text, toggle, shortcut=shortcut, help="Show or hide this side").setCheckable(True)
        window.command(
            "reset_layout", menu, "&Reset layout", window.reset_layout, help="Put the panels back as at first"
        )
        self._schemes = self.choices("colours", menu.addMenu("C&olours"), _SCHEMES, self._recolour, "Light or dark")
        menu.aboutToShow.connect(self.refresh)
        window.closing.connect(self._save)
        self._restore()

    def refresh(self) -> None:
        self._schemes[chosen_scheme()].setChecked(True)
        for key, panel in self._panels.items():
            self.window.commands[key].setChecked(not panel.isHidden())

    def _toggle(self, key: str) -> None:
        self._panels[key].setVisible(self._panels[key].isHidden())

    def _recolour(self, scheme: str) -> None:
        preferences().setValue("colours", scheme)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        theme.apply(application, scheme)

    def _restore(self) -> None:
        stored, window = preferences(), self.window
        geometry = stored.value("layout/geometry")
        if not (isinstance(geometry, QByteArray) and window.restoreGeometry(geometry)):
            room = window.screen().availableSize()
            window.resize(_SIZE.boundedTo(room * _MOST_OF_SCREEN))
            if window.size() != _SIZE:
                window.setWindowState(Qt.WindowState.WindowMaximized)
        for name, splitter in window.splitters.items():
            if isinstance(state := stored.value(f"layout/{name}"), QByteArray):
                splitter.restoreState(state)

    def _save(self, event: QCloseEvent) -> None:
        if event.isAccepted():
            self.window.widen_inspector(False)  # the next launch doesn't open on the source
        stored = preferences()
        stored.setValue("layout/geometry", self.window.saveGeometry())
        for name, splitter in self.window.splitters.items():
            stored.setValue(f"layout/{name}", splitter.saveState())
        stored.sync()
        if stored.status() != QSettings.Status.NoError:
            logger.warning("The preferences could not be saved in %s (%s)", stored.fileName(), stored.status().name)

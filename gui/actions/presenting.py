"""Which plot is large or fills the window, and the presenting mode."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from gui import theme
from gui.actions.group import CommandGroup
from gui.state.view_options import TRAJECTORY

_MAGNIFICATION = 1.5  # which brings the plots' type to the size of theme.PRESENTING_STYLE
_PLOTS = {TRAJECTORY: "&Trajectory", 0: "T&op plot", 1: "&Middle plot", 2: "&Bottom plot"}


class PresentingActions(CommandGroup):
    def install(self) -> None:
        window, menu = self.window, self.window.menus["View"]
        self._put_away: dict[QWidget, bool] = {}  # the panels that have made room, and whether each was in view
        menu.addSeparator()
        help = "The plot that has the large place"
        self._large = self.choices("large", menu.addMenu("Lar&ge plot"), _PLOTS, self._enlarge, help)
        for number, action in enumerate(self._large.values(), 1):
            action.setShortcut(f"Ctrl+{number}")
        for key, text, slot, shortcut, help in (
            ("fill", "Fill the window", self._fill, "Ctrl+Shift+F", "Show the large plot alone"),
            ("present", "Presenting mode", self._present, "F11", "Larger type and lines, for a projector"),
        ):
            window.command(key, menu, text, slot, shortcut=shortcut, help=help).setCheckable(True)
        self.workspace.view_changed.connect(self.refresh)
        window.installEventFilter(self)

    def refresh(self) -> None:
        window, view, presenting = self.window, self.workspace.view, self.workspace.magnification > 1
        filled = view.filled is not None
        self._large[view.large].setChecked(True)
        window.commands["fill"].setChecked(filled)
        window.commands["present"].setChecked(presenting)
        sides = filled or presenting
        for panel, away in ((window.sidebar, sides), (window.inspector, sides), (window.runs, filled)):
            if away and panel not in self._put_away:
                self._put_away[panel] = not panel.isHidden()
                panel.hide()
            elif not away and self._put_away.pop(panel, False):
                panel.show()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """An Esc that nothing else had a use for goes back one stage."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() == Qt.Key.Key_Escape:
            if self.workspace.view.filled is not None:
                self._fill()
            elif self.workspace.magnification > 1:
                self._present()
        return False

    def _enlarge(self, plot: int) -> None:
        """If a plot fills the window, this one takes its place."""
        self.workspace.set_view(large=plot, filled=None if self.workspace.view.filled is None else plot)

    def _fill(self) -> None:
        view = self.workspace.view
        self.workspace.set_view(filled=view.large if view.filled is None else None)

    def _present(self) -> None:
        on = self.workspace.magnification == 1
        self.window.splitters["centre"].setStyleSheet(theme.PRESENTING_STYLE if on else "")
        self.workspace.set_magnification(_MAGNIFICATION if on else 1.0)

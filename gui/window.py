"""The main window: the frame, its groups of actions, and the toolbar."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QToolBar, QToolButton

from gui import theme
from gui.actions import GROUPS
from gui.actions.project import ProjectActions
from gui.panels.speed import SpeedControl
from gui.state.workspace import Workspace
from gui.window_frame import WindowFrame

_TOOLBAR = ("examples", "open", "save", "|", "run", "pause", "step", "stop", "speed", "|", "compare", "|", "export")
_BESIDE_TEXT = 48  # pixels of a button that its icon and padding take


class Window(WindowFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.setWindowIcon(theme.application_icon())
        self.speed = SpeedControl(workspace)
        self.groups = {group: group(self) for group in GROUPS}
        (self.project,) = self.findChildren(ProjectActions)
        self.toolbar = self._build_toolbar()
        workspace.opened.connect(self._show_example_hint)
        self._show_example_hint()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.closing.emit(event)
        if event.isAccepted():
            self.hide()
            self.importer.cancel()
            self.workspace.close()

    def _show_example_hint(self) -> None:
        self.notice.hide()
        self.watch.show_message(self.workspace.watch, "watch")

    def _build_toolbar(self) -> QToolBar:
        toolbar = self.addToolBar("Main")
        toolbar.setMovable(False)
        toolbar.toggleViewAction().setVisible(False)
        toolbar.setIconSize(QSize(18, 18))
        toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for key in _TOOLBAR:
            if key == "|":
                toolbar.addSeparator()
            elif key == "speed":
                toolbar.addWidget(self.speed)
            else:
                self._add_button(toolbar, key)
        return toolbar

    def _add_button(self, toolbar: QToolBar, key: str) -> None:
        action = self.commands[key]
        toolbar.addAction(action)
        button = toolbar.widgetForAction(action)
        assert isinstance(button, QToolButton)
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        button.setAccessibleName(action.iconText())
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setProperty("role", "primary" if key == "run" else "")
        if key == "pause":  # or Step would move from under the pointer when this becomes Resume
            button.setMinimumWidth(self.fontMetrics().horizontalAdvance("Resume") + _BESIDE_TEXT)

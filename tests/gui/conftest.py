import logging
from functools import partialmethod

import pytest
from PySide6.QtCore import QLocale, QSettings, Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox
from pytestqt.qtbot import QtBot

from gui import theme
from gui.app import open_window
from gui.background.runner import FULL_SPEED
from gui.error_log import start_log
from gui.state.method_list import make_entry

_PATIENCE_MS = 120_000  # only a test that fails waits this long
_LAYOUT_PASSES = 10  # more than the window's layouts are deep


@pytest.fixture(autouse=True, scope="session")
def same_on_every_machine(qapp):
    """The font that is installed with the program, and no locale. The code font is still the machine's."""
    qapp.setFont(QFont(theme.own_font(), 9))
    QLocale.setDefault(QLocale.c())


@pytest.fixture(autouse=True)
def waits_for_a_slow_machine(monkeypatch):
    for name in ("waitUntil", "waitSignal", "waitActive"):
        monkeypatch.setattr(QtBot, name, partialmethod(getattr(QtBot, name), timeout=_PATIENCE_MS))


@pytest.fixture(autouse=True)
def private_preferences(tmp_path):
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "preferences"))


@pytest.fixture(autouse=True)
def discards_when_asked(monkeypatch):
    """Unless a test says otherwise, the question before work is discarded is answered with "Don't save"."""
    monkeypatch.setattr(QMessageBox, "exec", lambda _: QMessageBox.StandardButton.Discard)


@pytest.fixture(autouse=True)
def logs_no_bug(request):
    """The window survives a bug in its background work, so only the log shows it. A test that means one uses caplog."""
    bugs, handler = [], logging.Handler(logging.ERROR)
    handler.emit = lambda record: bugs.append(handler.format(record))
    for package in ("gui", "solvers"):
        logging.getLogger(package).addHandler(handler)
    yield
    for package in ("gui", "solvers"):
        logging.getLogger(package).removeHandler(handler)
    assert "caplog" in request.fixturenames or not bugs, "\n".join(bugs)


@pytest.fixture
def error_log(private_preferences, caplog):
    """The log, started as a launch starts it. It asks for caplog so that ``logs_no_bug`` lets the test log errors."""
    log = start_log()
    yield log
    for package in ("gui", "solvers"):
        logger = logging.getLogger(package)
        logger.removeHandler(log)
        logger.setLevel(logging.NOTSET)
        logger.propagate = True


class User:
    """Drives a window through its real widgets."""

    def __init__(self, window, qtbot, monkeypatch):
        self.window, self.workspace, self.qtbot, self._monkeypatch = window, window.workspace, qtbot, monkeypatch

    def press(self, command):
        """Click the command's toolbar button, or else trigger its menu entry."""
        action = self.window.commands[command]
        assert action.isEnabled(), command
        if button := self.window.toolbar.widgetForAction(action):
            self.click(button)
        else:
            action.trigger()

    def click(self, widget, **where):
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, **where)

    def type(self, line_edit, text):
        line_edit.selectAll()
        self.qtbot.keyClicks(line_edit, text)

    def lay_out(self):
        """Let the layouts catch up. Each pass of the event loop takes a change through one of them."""
        for _ in range(_LAYOUT_PASSES):
            QApplication.processEvents()

    def settle(self):
        """Wait until nothing more is being computed, and the plots show it."""
        workspace = self.workspace
        for _ in range(2):  # a frame may ask for the optimum
            self.qtbot.waitUntil(lambda: workspace.runner.idle and not workspace.optima.pending(workspace.problem))
            workspace.frame.emit()

    def frame(self):
        """Draw a frame; during a drag, the one that shows what was last proposed."""
        gesture = self.window.plots.trajectory.tools.gesture
        self.workspace.frame.emit()
        if not gesture.turning:
            self.qtbot.waitUntil(lambda: not (gesture.live_solver and gesture.live_solver.round))

    def open(self, problem, *methods, **view):
        """Each method is a name, or a name with its settings."""
        entries = [make_entry(method) if isinstance(method, str) else make_entry(*method) for method in methods]
        self.workspace.open(problem, entries, view)

    def run(self):
        self.press("run")
        self.settle()
        return self.workspace.shown

    def method_row(self, name):
        return next(row for entry, row in self.window.parameters.rows.items() if entry.method.name == name)

    def will_choose(self, path):
        """Answer the next file dialogs with this path."""
        for dialog in ("getSaveFileName", "getOpenFileName"):
            self._monkeypatch.setattr(QFileDialog, dialog, lambda *_, **__: (str(path), ""))


@pytest.fixture(scope="session")
def themed(qapp):
    theme.apply(qapp, "light")
    return qapp


@pytest.fixture
def make_user(themed, qtbot, monkeypatch):
    """Opens windows as `convexscope FILE --run METHODS` would, at full speed."""

    def make(file=None, methods=()):
        window = open_window(file, methods)
        qtbot.addWidget(window, before_close_func=lambda _: setattr(window.workspace, "may_discard", lambda: True))
        window.workspace.set_speed(FULL_SPEED)
        window.setWindowState(Qt.WindowState.WindowNoState)
        window.resize(1366, 740)
        window.show()
        return User(window, qtbot, monkeypatch)

    return make


@pytest.fixture
def user(make_user):
    return make_user()

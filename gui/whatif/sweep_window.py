"""The window in which a sweep is set up, watched and adopted."""

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QDialog, QStackedWidget, QTabBar, QWidget

from gui.state.workspace import Workspace
from gui.whatif.number_page import NumberSweepPage
from gui.whatif.setting_page import SettingSweepPage
from gui.widgets import describe, stack
from solvers.analysis.named_numbers import named_numbers
from solvers.runs.record import Record

_SETTINGS, _NUMBERS = range(2)


class SweepWindow(QDialog):
    """Not modal. Closing it cancels the sweep. If the problem names a number, a second page sweeps that."""

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Sweep")
        self._workspace = workspace
        self.settings, self.numbers = SettingSweepPage(workspace), NumberSweepPage(workspace.helpers)
        self.tabs, self._pages = QTabBar(drawBase=False, expanding=False), QStackedWidget()
        describe(self.tabs, "What to sweep")
        for page, title in ((self.settings, "A setting of the method"), (self.numbers, "A number in the problem")):
            self._pages.addWidget(page)
            self.tabs.addTab(title)
        self.tabs.currentChanged.connect(self._show_page)
        self.setLayout(stack(self.tabs, self._pages, margins=(12, 12, 12, 12)))
        self._show_page(_SETTINGS)
        self.resize(880, 520)
        workspace.opened.connect(self.hide)

    def show_for(self, record: Record, name: str = "") -> None:
        """Come to the front, with ranges for this run, or for the problem's number of this name."""
        problem = self._workspace.problem
        has_numbers = bool(named_numbers(problem))
        if has_numbers:
            self.numbers.offer(Record(problem, record.method, record.settings), name)
        self.tabs.setVisible(has_numbers)
        self.tabs.setCurrentIndex(_NUMBERS if name else _SETTINGS)
        self.settings.offer(record)
        self.show()
        self.raise_()
        self.activateWindow()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self.settings.runner.cancel()
            self.numbers.runner.cancel()

    def _show_page(self, index: int) -> None:
        page = self.numbers if index == _NUMBERS else self.settings
        self._pages.setCurrentWidget(page)
        page.go.setDefault(True)

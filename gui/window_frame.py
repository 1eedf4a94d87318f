"""The window's frame: where the panels sit, and what groups of actions use to add themselves."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QByteArray, QEvent, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QSplitter, QTabWidget, QWidget

from gui import theme
from gui.editor.panel import ProblemEditor
from gui.importing.importer import Importer
from gui.panels.banner import Banner
from gui.panels.method_tab import NOTE, MethodTab
from gui.panels.runs_table import RunsTable
from gui.panels.solution import SolutionPanel
from gui.panels.timeline import Timeline
from gui.parameters.numbers import NumbersPanel
from gui.parameters.panel import ParameterPanel
from gui.plots.area import PlotArea
from gui.sketch.slider_gestures import SliderGestures
from gui.state.document import InvalidDraft
from gui.state.workspace import Workspace
from gui.widgets import holder, label, stack, tip
from solvers.errors import InputError

_MENUS = ("&File", "&Edit", "E&xamples", "&Run", "&View", "&Help")
_SIZES = {"sides": [336, 770, 260], "left": [415, 245], "centre": [530, 135]}
_SOURCE_WIDTH = 560  # of the inspector while it shows source code, if the plots can spare that much
_SLIDER_WIDTH = 50  # kept for the timeline's slider, which would otherwise shrink to its handle


class WindowFrame(QMainWindow):
    closing = Signal(object)  # the QCloseEvent, which a slot may ignore to keep the window open
    restyled = Signal()  # the colours have changed

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.commands: dict[str, QAction] = {}
        self.menus = {title.replace("&", ""): self.menuBar().addMenu(title) for title in _MENUS}
        self.editor = ProblemEditor(workspace.document)
        self.importer = Importer(self)
        self.notice, self.watch = Banner(), Banner()
        self.plots = PlotArea(workspace)
        self.slider_gestures = SliderGestures(workspace, self.plots.trajectory.tools.gesture, self)
        self.numbers = NumbersPanel(workspace, self.slider_gestures, self)
        self.parameters = ParameterPanel(workspace, self.slider_gestures)
        self.timeline = Timeline(workspace)
        self.runs = RunsTable(workspace)
        self.solution, self.method_tab = SolutionPanel(workspace), MethodTab(workspace)
        self.inspector = QTabWidget(documentMode=True)
        self.inspector.setAccessibleName("Inspector")
        self.inspector.addTab(self.solution, "Solution")
        self.inspector.addTab(self.method_tab, "Method")
        self.parameters.note_wanted.connect(self.show_method)
        self.method_tab.source_shown.connect(self.widen_inspector)
        self._usual_widths: QByteArray | None = None  # to go back to, while the inspector is widened
        self._showing_draft_error = False
        workspace.document.changed.connect(self._hide_draft_error)
        self.splitters: dict[str, QSplitter] = {}
        self._lay_out()

    def command(
        self,
        key: str,
        menu: str | QMenu,
        text: str,
        slot: Callable[[], object],
        *,
        help: str,
        icon: str = "",
        shortcut: str | QKeySequence.StandardKey = "",
    ) -> QAction:
        """Add an action to a menu and to ``commands``. An InputError from its slot is shown above the plots."""
        action = self.commands[key] = QAction(text, self)
        action.setShortcut(QKeySequence(shortcut))
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(tip(f"{help} ({keys})" if keys else help))
        if icon:
            action.setIcon(theme.icon(icon))
        action.triggered.connect(lambda: self.attempt(slot))
        parent = self.menus[menu] if isinstance(menu, str) else menu
        parent.setToolTipsVisible(True)
        parent.addAction(action)
        return action

    def attempt(self, work: Callable[[], object]) -> None:
        try:
            work()
        except InputError as error:
            self.show_error(error)

    def show_error(self, error: Exception | str) -> None:
        self.notice.show_message(str(error), "error")
        self._showing_draft_error = isinstance(error, InvalidDraft)

    def show_success(self, text: str) -> None:
        self.notice.show_message(text, "done")

    def inspect(self, page: QWidget) -> None:
        """Bring a page of the inspector into view."""
        self.inspector.show()
        self.inspector.setCurrentWidget(page)

    def show_method(self, page: int = NOTE) -> None:
        self.method_tab.tabs.setCurrentIndex(page)
        self.inspect(self.method_tab)

    def widen_inspector(self, wide: bool) -> None:
        """Take width from the plots, or give it back. If the user has dragged a divider in between, that stays."""
        columns = self.splitters["sides"]
        if wide and self._usual_widths is None:
            self._usual_widths = columns.saveState()
            columns.refresh()  # the inspector may have been hidden until a moment ago
            left, centre, right = columns.sizes()
            spare = centre - self.centre_layout.minimumSize().width() - _SLIDER_WIDTH
            extra = max(0, min(_SOURCE_WIDTH - right, spare))
            # A hidden sidebar's size is given as 0, but it needs a size to come back at.
            columns.setSizes([left or _SIZES["sides"][0], centre - extra, right + extra])
        elif not wide and self._usual_widths is not None:
            columns.restoreState(self._usual_widths)
            self._usual_widths = None

    def reset_layout(self) -> None:
        self.sidebar.show()
        self.inspector.show()
        for name, sizes in _SIZES.items():
            self.splitters[name].setSizes(sizes)
        self._keep_widths()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.restyled.emit()
        super().changeEvent(event)

    def _keep_widths(self) -> None:
        self._usual_widths = None

    def _hide_draft_error(self) -> None:
        document = self.workspace.document
        if self._showing_draft_error and not (document.error or document.checking):
            self._showing_draft_error = False
            self.notice.hide()

    def _lay_out(self) -> None:
        problem = stack(label("PROBLEM", "heading"), self.editor, self.numbers)
        problem.setStretchFactor(self.editor, 1)
        methods = stack(label("METHODS", "heading"), self.parameters, margins=(0, 4, 0, 0))
        self.sidebar = self._split("left", Qt.Orientation.Vertical, [holder(problem), holder(methods)], 0)
        self.centre_layout = stack(self.importer, self.notice, self.watch, self.plots, self.timeline)
        self.centre_layout.setStretchFactor(self.plots, 1)
        centre = self._split("centre", Qt.Orientation.Vertical, [holder(self.centre_layout), self.runs], 0)
        sides = self._split("sides", Qt.Orientation.Horizontal, [self.sidebar, centre, self.inspector], 1)
        sides.setHandleWidth(8)
        sides.splitterMoved.connect(self._keep_widths)
        self.setCentralWidget(holder(stack(sides, margins=(8, 8, 8, 8))))
        self.reset_layout()

    def _split(self, name: str, orientation: Qt.Orientation, parts: Sequence[QWidget], growing: int) -> QSplitter:
        splitter = self.splitters[name] = QSplitter(orientation, childrenCollapsible=False, handleWidth=5)
        for part in parts:
            splitter.addWidget(part)
        splitter.setStretchFactor(growing, 1)
        return splitter

"""A card with a heading over a row of plots: one for all the runs, or one for each."""

import textwrap
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QActionGroup, QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QFrame, QGraphicsScene, QMenu, QSizePolicy, QToolButton

from gui import theme
from gui.drawing import plot_state
from gui.plots.plot import UNLABELLED, Plot
from gui.state.run import Run
from gui.state.workspace import Workspace
from gui.widgets import ElidedLabel, describe, holder, row, stack, tool_button

PlotType = TypeVar("PlotType", bound=Plot)
_RIGHT, _SPACING = 10, 4  # pixels after the last plot, and between two
_HEADING_ABOVE, _HEADING_BESIDE = (42, 1), (15, 3)  # the letters of a line, and the lines
_MARGIN_WIDTH = 128  # pixels, for a heading beside the plots


def columns(workspace: Workspace) -> list[list[Run]]:
    return plot_state.columns(workspace.shown, workspace.view)


class Pane(QFrame, Generic[PlotType]):
    """Subclasses make plots and fill in the heading's menu. Each frame calls ``redraw``.

    ``slot`` is the plot's number in the view's ``large`` and ``filled``.
    """

    def __init__(self, workspace: Workspace, slot: int, name: str, help: str) -> None:
        super().__init__()
        self.workspace, self.slot = workspace, slot
        self.plots: list[PlotType] = []
        self._kind: object = None
        self._headed: object = None
        self._shared: object = None
        self.setProperty("role", "card")
        self.menu = QMenu(name, self)
        self._alternatives = QActionGroup(self)
        self.menu.aboutToShow.connect(self.menu.clear)
        self.menu.aboutToShow.connect(self.fill_menu)
        self.menu.aboutToShow.connect(self._offer_places)
        self.heading = QToolButton(autoRaise=True, popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self.heading.setProperty("role", "chooser")
        self.heading.setMenu(self.menu)
        describe(self.heading, name, help)
        self.remark = ElidedLabel("note")
        self.remark.setIndent(6)
        self.remark.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.header = row(self.heading, self.remark, margins=(2, 0, 0, 0))
        self.enlarge = tool_button("swap-horizontal", "Give this plot the large place", self._enlarge)
        self.fill = tool_button("arrow-expand", "Fill the window with this plot", self._fill)
        for button in (self.enlarge, self.fill):
            button.setFixedSize(20, 18)
            button.setIconSize(QSize(13, 13))
            button.setProperty("role", "fold")
        top = row(self.header, self.enlarge, self.fill)
        top.setSpacing(0)
        top.setStretchFactor(self.header, 1)
        self._margin = holder(top)
        self.header.setStretchFactor(self.remark, 1)
        self.canvas = pg.GraphicsLayoutWidget()
        self.canvas.setAntialiasing(True)
        self.canvas.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)  # most items move all the time
        self.canvas.setMinimumSize(120, 40)
        self.canvas.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.canvas.setAccessibleName(f"{name}: plot")
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.canvas.ci.setContentsMargins(0, 3, _RIGHT, 0)
        self.canvas.ci.setSpacing(_SPACING)
        self.body = stack(self._margin, self.canvas, margins=(3, 2, 3, 3))
        self.body.setSpacing(0)
        self.body.setStretchFactor(self.canvas, 1)
        self.setLayout(self.body)
        workspace.view_changed.connect(self._show_buttons)
        self._show_buttons()
        workspace.request_frame()

    def redraw(self) -> None:
        raise NotImplementedError

    def make_plot(self) -> PlotType:
        raise NotImplementedError

    def fill_menu(self) -> None:
        raise NotImplementedError

    def offer(self, text: str, choose: Callable[[], object], chosen: bool) -> None:
        """Add one of the alternatives to the heading's menu."""
        action = self._alternatives.addAction(self.menu.addAction(text, choose))
        action.setCheckable(True)
        action.setChecked(chosen)

    def set_heading(self, text: str) -> None:
        beside = self.workspace.view.layout == "columns"
        if (text, beside) != self._headed:
            self._headed = text, beside
            letters, most_lines = _HEADING_BESIDE if beside else _HEADING_ABOVE
            lines = textwrap.wrap(text, letters, max_lines=most_lines, placeholder="…")
            self.heading.setText("\n".join(lines).replace("&", "&&") + " ▾")

    def arrange(self, groups: Sequence[Sequence[Run]], kind: object = None) -> None:
        """Have a plot for each group. Plots are made anew when their number, their kind or the colours change."""
        wanted = (len(groups), kind, self.workspace.view.layout, self.workspace.magnification, theme.colours())
        if wanted == self._kind:
            return
        self._kind = wanted
        self._place_heading(beside=self.workspace.view.layout == "columns")
        self.canvas.setBackground(theme.colours().surface)
        self.canvas.ci.clear()
        for index, plot in enumerate(self.plots):
            self.canvas.ci.layout.setColumnFixedWidth(index, 0)
            plot.deleteLater()
        self.plots = [self.make_plot() for _ in groups]
        for index, plot in enumerate(self.plots):
            plot.magnify(self.workspace.magnification)
            self.canvas.ci.addItem(plot, 0, index)
            plot.vb.sigResized.connect(self.workspace.request_frame)
            plot.show_values("left", index == 0)
        self._shared = None
        self.set_margin(self.plots[0].label_width)

    def set_margin(self, margin: int) -> None:
        """Give the first plot this room for its ticks, and all plots equal room for their curves."""
        if (margin, self.canvas.width()) == self._shared:
            return
        self._shared, layout, others = (margin, self.canvas.width()), self.canvas.ci.layout, len(self.plots) - 1
        each = (self.canvas.width() - _RIGHT - margin - others * (_SPACING + UNLABELLED)) / len(self.plots)
        for index, plot in enumerate(self.plots):
            plot.set_margin(margin)
            layout.setColumnFixedWidth(index, max(each, 1) + (UNLABELLED if index else margin))
        layout.activate()

    def _enlarge(self) -> None:
        self.workspace.set_view(large=self.slot, filled=None)

    def _fill(self) -> None:
        self.workspace.set_view(filled=None if self.workspace.view.filled == self.slot else self.slot)

    def _offer_places(self) -> None:
        view = self.workspace.view
        self.menu.addSeparator()
        self.menu.addAction("Give it the large place", self._enlarge).setEnabled(view.large != self.slot)
        action = self.menu.addAction("Fill the window", self._fill)
        action.setCheckable(True)
        action.setChecked(view.filled == self.slot)

    def _show_buttons(self) -> None:
        """Beside columns there is no room for them, but the heading's menu does the same."""
        view = self.workspace.view
        filled, overlay = view.filled == self.slot, view.layout == "overlay"
        self.enlarge.setVisible(overlay and not filled and view.large != self.slot)
        self.fill.setVisible(overlay or filled)
        if filled != self.fill.property("filled"):
            self.fill.setProperty("filled", filled)
            self.fill.setIcon(theme.icon("arrow-collapse" if filled else "arrow-expand"))
            describe(self.fill, "Show all the plots again (Esc)" if filled else "Fill the window with this plot")

    def _place_heading(self, *, beside: bool) -> None:
        """Four rows of plots have no height to spare for headings above them."""
        across, down = QBoxLayout.Direction.LeftToRight, QBoxLayout.Direction.TopToBottom
        self.body.setDirection(across if beside else down)
        self.header.setDirection(down if beside else across)
        width = round(_MARGIN_WIDTH * self.workspace.magnification)
        self._margin.setMinimumWidth(width if beside else 0)
        self._margin.setMaximumWidth(width if beside else 1 << 16)
        self.remark.setWordWrap(beside)
        side = Qt.AlignmentFlag
        self.remark.setAlignment(side.AlignLeft | side.AlignTop if beside else side.AlignRight | side.AlignVCenter)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.workspace.request_frame()
        super().resizeEvent(event)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.workspace.request_frame()
        super().changeEvent(event)

"""The x trajectory: paths across a plane or through space, or the variables or slacks against the iteration."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent

from gui import theme
from gui.background.task import BackgroundTask
from gui.drawing.picture import Picture
from gui.drawing.plane.hit_testing import IterateReading, iterate_near
from gui.drawing.plot_state import PlotState, plot_state_of
from gui.drawing.space.camera import turned
from gui.drawing.space.hit_testing import face_name, iterate_in_space
from gui.drawing.space.viewport import SpaceViewport
from gui.drawing.time_cursor import move_cursor
from gui.drawing.trajectory.hit_testing import entry_near
from gui.drawing.trajectory.modes import MODES, mode_of, shows_optimum, shows_space
from gui.drawing.trajectory.pictures import TrajectoryPictures
from gui.plots.cursor_plot import CursorPlot
from gui.plots.layer_editor import LayerEditor
from gui.plots.pane import Pane, columns
from gui.plots.plot import Plot
from gui.plots.space_plot import SpacePlot
from gui.plots.symbol_key import SymbolKey
from gui.plots.trajectory_events import TrajectoryEvents
from gui.plots.variable_chooser import VariableChooser
from gui.sketch.previous_paths import PreviousPaths
from gui.sketch.tools import SketchTools
from gui.state.view_options import TRAJECTORY, Box
from gui.state.workspace import Workspace
from gui.widgets import Throttle, tool_button
from solvers.numerics.arrays import Vector

_TURNING_HINT = "Drag to turn it, and scroll to zoom."
_MOST_BLOCKS = 12  # in the menu
_DEFER_MS = 50  # slow parts of a picture wait for a drag or a zoom to pause
_HOVER_MS = 15  # about a frame


class TrajectoryPane(Pane[Plot]):
    """Each plot shows one of the ``pictures``, with the handles as its overlay."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, TRAJECTORY, "Trajectory", "Choose how the iterates are shown")
        self.pair, self.key = VariableChooser(workspace), SymbolKey()
        self.header.insertWidget(1, self.pair)
        self.choose = tool_button("", "Choose the expressions that the plot shows", self.edit_layers, "Show…")
        self.choose.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        self.header.insertWidget(1, self.choose)
        self.layer_editor: LayerEditor | None = None
        self.remark.hide()
        self.header.addStretch(1)
        self.pictures: list[Picture] = []
        self.tools, self.previous_paths = SketchTools(workspace, self), PreviousPaths(workspace, self)
        self._trajectory = TrajectoryPictures(self._defer)
        self._tasks: dict[Hashable, BackgroundTask] = {}
        self._arranged: object = None
        self._has_turned = False
        self._events = TrajectoryEvents(self.canvas, lambda: self.plots, self.tools, self._read, self._turn)
        self._events.moved.connect(Throttle(self, self._hover, _HOVER_MS).request)
        self._events.clicked.connect(self._click)
        workspace.opened.connect(self.key.reset_height)
        workspace.document.changed.connect(workspace.request_frame)

    @property
    def busy(self) -> bool:
        """Whether a slow part of the picture is still to come."""
        return any(task.busy for task in self._tasks.values())

    @property
    def space_viewport(self) -> SpaceViewport | None:
        return self._trajectory.space_viewport

    @property
    def mode(self) -> str:
        return mode_of(self.workspace.problem, self.workspace.view, bool(self.workspace.shown))

    def state(self) -> PlotState:
        workspace, live_solver = self.workspace, self.tools.gesture.live_solver
        state = plot_state_of(workspace, seek=shows_optimum(workspace.problem, workspace.view) and not live_solver)
        state = replace(state, previous_paths=self.previous_paths.kept)
        if live_solver:
            return replace(state, optimum=live_solver.optimum, dragging=True)
        return state

    def make_plot(self) -> Plot:
        workspace = self.workspace
        if MODES[self.mode].timed:
            return CursorPlot(workspace)
        if self.mode in ("solution", "pattern", "matrices"):
            bare = Plot(grid=False)
            bare.set_framed(False)
            bare.vb.setMouseEnabled(x=self.mode == "solution", y=False)
            bare.zoomed.connect(self._zoom_solution)
            return bare
        if shows_space(workspace.problem, workspace.view):
            plot: Plot = SpacePlot(self._turn)
            plot.zoomed.connect(self._zoom_space)
        else:
            plot = Plot(grid=False)
            plot.zoomed.connect(lambda box: workspace.set_view(box=box))
        plot.clicked.connect(lambda u, v: self._click(self.plots.index(plot), np.array([u, v])))
        return plot

    def redraw(self) -> None:
        state, groups = self.state(), columns(self.workspace)
        mode, beside = self.mode, state.view.layout == "columns"
        self.arrange(groups, mode)
        if self._arranged is not self.plots:
            self._arranged = self.plots
            if beside:
                self.header.insertWidget(3, self.key)
            else:
                self.body.insertWidget(2, self.key)
            self.key.reset_height()
        self.pair.offer({"pair": 2, "space": 3}.get(mode, 0))
        self.pictures = self._trajectory.pictures(state, groups, self.plots[0].picture_size)
        self.tools.viewport = self._trajectory.viewport
        for plot, picture, runs in zip(self.plots, self.pictures, groups, strict=True):
            if beside and runs:
                title = runs[0].name if len(runs) == 1 else f"{len(runs)} more runs"
                plot.set_title(title, theme.colours().run(runs[0].style))
            else:
                plot.set_title("", "")
            plot.show_picture(picture)
            if mode == "solution":
                plot.vb.setMouseEnabled(y=self._trajectory.solution.planar)
        self.choose.setVisible(mode == "solution" and not beside)
        heading = self.pictures[0].heading
        if beside and mode in ("heat", "slacks", "eigenvalues"):  # each column's title names its run
            heading = heading.partition(": ")[0]
        self.set_heading(heading)
        self._show_tools()

    def fill_menu(self) -> None:
        problem, present = self.workspace.problem, self.mode
        for name, mode in MODES.items():
            if mode.fits(problem):
                self.offer(mode.text, partial(self.workspace.set_view, trajectory=name), name == present)
        if present in ("matrices", "eigenvalues") and len(blocks := problem.matrix_blocks) > 1:
            self.menu.addSeparator()
            for at, name in [(None, "All the matrices"), *enumerate(block.name for block in blocks[:_MOST_BLOCKS])]:
                self.offer(name, partial(self.workspace.set_view, block=at), at == self.workspace.view.block)
            self.menu.addSeparator()
        self.menu.addAction("Choose what the solution plot shows…", self.edit_layers)
        self.menu.addSeparator()
        self.menu.addActions(self.actions())

    def edit_layers(self) -> None:
        self.layer_editor = self.layer_editor or LayerEditor(self.workspace, self)
        self.layer_editor.present()

    def _zoom_space(self, box: Box | None) -> None:
        """Going back to all of it also goes back to the first angles."""
        self.workspace.set_view(zoom=box, angles=self.workspace.view.angles if box else None)

    def _zoom_solution(self, box: Box | None) -> None:
        """The picture draws its own axes, so it is made again at once, before Qt can show it stretched."""
        self.workspace.set_view(box=self._trajectory.solution.zoomed(box) if box else None)
        self.redraw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.key.reset_height()
        super().resizeEvent(event)

    def _hover(self) -> None:
        """During a drag the handles move with the problem, in its frames."""
        if not self.workspace.dragging:
            self._show_tools()

    def _show_tools(self) -> None:
        if not self.pictures:
            return
        shapes = self.tools.shapes()
        for plot in self.plots:
            plot.set_overlay(shapes)
        self._events.show_cursor()
        entries = dict.fromkeys(entry for picture in self.pictures for entry in picture.key)
        view = self.workspace.view
        self.key.setVisible(TRAJECTORY in (view.large, view.filled))
        hint = _TURNING_HINT if self.space_viewport and not self._has_turned else self.tools.hint
        self.key.set_entries(list(entries), self.pictures[0].caption, hint)

    def _turn(self, around: float, above: float) -> bool:
        """Move the eye by these degrees, if the picture has three dimensions."""
        viewport, view = self.space_viewport, self.workspace.view
        if viewport:
            self._has_turned = True
            angles = turned(view.angles or viewport.camera.angles, around, above)
            self.workspace.set_view(angles=angles, zoom=viewport.zoom_from(angles) if view.zoom else None)
        return viewport is not None

    def _defer(self, name: Hashable, work: Callable[[], Any], done: Callable[[Any], None]) -> None:
        def deliver(result: object) -> None:
            del self._tasks[name]
            task.deleteLater()
            if isinstance(result, Exception):
                raise result
            done(result)
            self.workspace.request_frame()

        task = self._tasks[name] = self._tasks.get(name) or BackgroundTask(self)
        task.start(work, deliver, _DEFER_MS)

    def _read(self, column: int, at: Vector) -> str:
        groups, viewport = columns(self.workspace), self.tools.viewport
        if column >= min(len(groups), len(self.pictures)) or self.mode == "pattern":
            return ""
        if self.mode == "solution":
            return self._trajectory.solution.entry_near(column, at)
        if self.mode == "matrices":
            return self._trajectory.matrices.entry_near(column, at)
        if self.mode == "eigenvalues":
            return self._trajectory.eigenvalues.entry_near(column, self.pictures[column], at)
        if reading := self._iterate_near(column, at):
            return reading.text
        if self.space_viewport:
            return face_name(self.space_viewport, at)
        return "" if viewport else entry_near(self.state(), groups[column], self.pictures[column], at)

    def _iterate_near(self, column: int, at: Vector) -> IterateReading | None:
        groups, viewport = columns(self.workspace), self.tools.viewport
        if column >= len(groups):
            return None
        if self.space_viewport:
            return iterate_in_space(self.state(), groups[column], self.space_viewport, at)
        return iterate_near(self.state(), groups[column], viewport, at) if viewport else None

    def _click(self, column: int, at: Vector) -> None:
        """A click on an iterate selects its run and moves the cursor to it."""
        if reading := self._iterate_near(column, at):
            self.workspace.select([reading.run])
            move_cursor(self.workspace, reading.place)

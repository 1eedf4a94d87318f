"""Drawing a problem, and what the trajectory's plane shows."""

from functools import partial

from PySide6.QtWidgets import QApplication, QWidget

from gui.actions.group import CommandGroup
from gui.drawing.trajectory.modes import shows_plane, shows_space
from gui.sketch.handles import draggable
from gui.sketch.objective_handles import linear_objective
from gui.state.view_options import ASPECTS
from gui.widgets import Throttle, tool_button

_OPTIONS = {
    "labels": ("Label co&ntours and constraints", "Write each contour's value and each constraint on its line"),
    "central_path": ("Central p&ath", "Draw the minimizers of t·f + φ for all t"),
    "level": ("Le&vel surface", "Draw the objective's level surface through the optimum, or the iterate at the cursor"),
    "inside": ("Look insi&de a step", "Draw what the selected run's method saw in the step at the cursor"),
    "traces": ("&Keep earlier paths as traces", "Leave a faint trace of each path that is solved again"),
}


class SketchActions(CommandGroup):
    def install(self) -> None:
        window, workspace, self._pane = self.window, self.workspace, self.window.plots.trajectory
        pane, menu = self._pane, window.menus["View"]
        window.menus["Edit"].addSeparator()
        self._buttons = {}
        for key, text, slot, icon, shortcut, help in (
            (
                "polygon",
                "Draw a &polygon",
                self._polygon,
                "shape-polygon-plus",
                "Ctrl+Shift+P",
                "Click out a new feasible set",
            ),
            (
                "turn",
                "&Turn the objective",
                self._turn,
                "rotate-left",
                "Ctrl+T",
                "Turn the objective through a full circle",
            ),
        ):
            action = window.command(key, "Edit", text, slot, icon=icon, shortcut=shortcut, help=help)
            action.setCheckable(True)
            button = self._buttons[key] = tool_button(icon, action.iconText(), text=key)
            action.setIconText(key.capitalize())
            button.setDefaultAction(action)
            pane.header.addWidget(button)
        menu.addSeparator()
        for option, (text, help) in _OPTIONS.items():
            pane.addAction(window.command(option, menu, text, partial(self._flip, option), help=help))
            window.commands[option].setCheckable(True)
        pane.addAction(
            window.command("wipe", menu, "&Wipe the traces", pane.previous_paths.clear, help="Remove earlier paths")
        )
        scales = menu.addMenu("Scale of the a&xes")
        pane.addAction(scales.menuAction())
        self._aspects = self.choices(
            "aspect",
            scales,
            ASPECTS,
            lambda aspect: workspace.set_view(aspect=aspect),
            "Whether a unit is as long on each axis of the trajectory",
        )
        for signal in (workspace.view_changed, workspace.opened, pane.tools.changed, pane.tools.gesture.changed):
            signal.connect(self.refresh)
        workspace.document.changed.connect(Throttle(self, self.refresh).request)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._stop_turning_for_editor)

    def refresh(self) -> None:
        workspace, commands, tools = self.workspace, self.window.commands, self._pane.tools
        problem, view = workspace.problem, workspace.view
        on_plane, in_space = shows_plane(problem, view), shows_space(problem, view)
        editable = on_plane and draggable(problem) and not workspace.document.error
        turnable = editable and bool(linear_objective(problem))
        commands["polygon"].setChecked(tools.corners is not None)
        commands["turn"].setChecked(tools.gesture.turning)
        commands["turn"].setEnabled(turnable)
        self._buttons["polygon"].setVisible(on_plane and problem.n == 2 and view.layout == "overlay")
        self._buttons["turn"].setVisible(turnable and view.layout == "overlay")
        for option in _OPTIONS:
            commands[option].setChecked(getattr(view, option))
            if on_plane:
                commands[option].setEnabled(_applies_on_plane(option, problem.n))
            else:
                commands[option].setEnabled(in_space and _applies_in_space(option, problem.n))
        for aspect, action in self._aspects.items():
            action.setChecked(aspect == view.aspect)
            action.setEnabled(in_space or (on_plane and problem.n > 1))
        commands["wipe"].setEnabled(view.traces)

    def _stop_turning_for_editor(self, _: QWidget | None, focused: QWidget | None) -> None:
        """The turning objective rewrites the problem in every frame, which would overwrite what is being typed."""
        if focused and self._pane.tools.gesture.turning and self.window.editor.isAncestorOf(focused):
            self._pane.tools.gesture.end()

    def _flip(self, option: str) -> None:
        self.workspace.set_view(**{option: self.window.commands[option].isChecked()})

    def _polygon(self) -> None:
        tools = self._pane.tools
        if tools.corners is not None:
            tools.cancel()
        else:
            tools.place_polygon()
            self._pane.canvas.setFocus()

    def _turn(self) -> None:
        tools = self._pane.tools
        if tools.gesture.turning:
            tools.gesture.end()
            return
        tools.cancel()
        self.workspace.document.finish_check()
        self.refresh()
        if self.window.commands["turn"].isEnabled():
            tools.gesture.turn(tools.viewport.box if tools.viewport else None)
            self._pane.canvas.setFocus()


def _applies_on_plane(option: str, n: int) -> bool:
    return {"labels": True, "central_path": n == 2, "level": False, "inside": n == 2, "traces": n <= 2}[option]


def _applies_in_space(option: str, n: int) -> bool:
    return {"labels": n >= 3, "central_path": n <= 3, "level": n >= 3, "inside": False, "traces": False}[option]

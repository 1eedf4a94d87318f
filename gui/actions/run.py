"""Run, pause, step and stop."""

from collections.abc import Sequence

from PySide6.QtGui import QKeySequence

from gui import theme
from gui.actions.group import CommandGroup
from gui.panels.speed import SPEEDS
from gui.state.method_list import MethodEntry
from solvers.errors import InputError
from solvers.methods import applicable, default_method


class RunActions(CommandGroup):
    def install(self) -> None:
        workspace, menu = self.workspace, self.window.menus["Run"]
        for key, text, slot, icon, shortcut, help in (
            ("run", "&Run", self._run, "play", "Ctrl+R", "Start the ticked methods side by side"),
            ("pause", "&Pause", self._pause, "pause", "F6", "Pause the live runs, or let them go on"),
            ("step", "&Step", self._step, "debug-step-over", "F7", "Compute exactly one more iteration or inner step"),
            ("stop", "St&op", workspace.runner.stop, "stop", "F8", "End the live runs where they are"),
            (
                "compare",
                "&Compare all",
                self._compare,
                "flag-checkered",
                "Ctrl+Shift+R",
                "Run every method that applies",
            ),
        ):
            self.window.command(key, menu, text, slot, icon=icon, shortcut=shortcut, help=help)
        run = self.window.commands["run"]
        run.setShortcuts([run.shortcut(), QKeySequence("F5"), QKeySequence("Ctrl+Return")])
        run.setIconVisibleInMenu(False)
        menu.addSeparator()
        self._speeds = self.choices("speed", menu.addMenu("Spee&d"), SPEEDS, workspace.set_speed, "Iterations a second")
        workspace.runner.changed.connect(self.refresh)
        workspace.speed_changed.connect(self.refresh)
        self.window.restyled.connect(self.refresh)

    def refresh(self) -> None:
        runner, commands = self.workspace.runner, self.window.commands
        held = bool(runner.live) and not runner.running
        commands["run"].setIcon(theme.icon("play", theme.colours().on_accent))
        commands["pause"].setText("Res&ume" if held else "&Pause")
        commands["pause"].setIcon(theme.icon("play-pause" if held else "pause"))
        for key in ("pause", "stop"):
            commands[key].setEnabled(bool(runner.live))
        for speed, action in self._speeds.items():
            action.setChecked(speed == runner.speed)

    def _ticked(self) -> list[MethodEntry]:
        self._require_valid_problem()
        problem, method_list = self.workspace.problem, self.workspace.method_list
        if entries := method_list.ready(problem):
            return entries
        if all(entry.method.refusal(problem.program) for entry in method_list.entries):
            method = default_method(problem)
            raise InputError(f"No method can take this problem ({method.name}: {method.refusal(problem.program)}).")
        raise InputError("Tick at least one method that can take this problem.")

    def _require_valid_problem(self) -> None:
        self.window.plots.trajectory.tools.gesture.end()  # a turning objective stops where it is
        self.workspace.document.require_valid()

    def _start(self, entries: Sequence[MethodEntry], *, paused: bool = False) -> None:
        self.workspace.start(entries, paused=paused)
        self.window.notice.hide()

    def _run(self) -> None:
        """Runs that are paused go on, if they are the very ones that would be started."""
        entries, workspace = self._ticked(), self.workspace
        paused = [run for run in workspace.runs if workspace.runner.paused(run.record)]
        records = [entry.record(workspace.problem) for entry in entries]
        nothing_new = all(any(run.repeats(record) for run in workspace.runs) for record in records)
        if paused and nothing_new:
            self._pause()
        else:
            self._start(entries)

    def _pause(self) -> None:
        runner = self.workspace.runner
        if runner.running:
            runner.pause()
        else:
            runner.resume()
            self.workspace.set_cursor(None)

    def _step(self) -> None:
        workspace = self.workspace
        if not any(run.record.outcome is None for run in workspace.shown):
            self._start(self._ticked(), paused=True)
        workspace.runner.step()
        workspace.set_cursor(None)

    def _compare(self) -> None:
        self._require_valid_problem()
        able, method_list = applicable(self.workspace.problem), self.workspace.method_list
        for entry in method_list.entries:
            if entry.method in able:
                method_list.tick(entry, True)
        self._start(self._ticked())

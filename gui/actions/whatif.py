"""Diagnose, branch and sweep."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QIcon

from gui import theme
from gui.actions.group import CommandGroup
from gui.whatif.panel import WhatIfPanel
from gui.widgets import Throttle
from solvers.analysis.named_numbers import is_whole, named_numbers
from solvers.errors import InputError
from solvers.methods import default_method
from solvers.runs.record import Record

if TYPE_CHECKING:
    from gui.whatif.sweep_window import SweepWindow


class WhatIfActions(CommandGroup):
    def install(self) -> None:
        window, menu = self.window, self.window.menus["Run"]
        self.panel = WhatIfPanel(self.workspace)
        self.sweeps: SweepWindow | None = None
        self._icon_colour: str | None = None
        window.inspector.insertTab(1, self.panel, "What if")
        menu.addSeparator()
        for key, text, slot, icon, shortcut, help in (
            ("diagnose", "Dia&gnose", self._diagnose, "lightbulb-on-outline", "Ctrl+D", "See what holds the run back"),
            (
                "branch",
                "&Branch…",
                self._branch,
                "source-branch",
                "Ctrl+B",
                "Go on from the cursor with other settings",
            ),
            ("sweep", "S&weep…", self._sweep, "chart-bell-curve-cumulative", "Ctrl+Shift+B", "Try a range of settings"),
        ):
            window.runs.addAction(window.command(key, menu, text, slot, icon=icon, shortcut=shortcut, help=help))
        window.command(
            "sweep_number",
            menu,
            "Sweep a &number…",
            self._sweep_number,
            help="Plot the solution against one of the problem's named numbers",
        )
        window.numbers.sweep_wanted.connect(lambda name: window.attempt(partial(self._sweep_number, name)))
        self.workspace.document.problem_changed.connect(Throttle(self, self.refresh).request)
        self.panel.sweep.clicked.connect(window.commands["sweep"].trigger)
        for signal in (self.panel.diagnosis.changed, self.workspace.runs_changed, window.restyled):
            signal.connect(self.refresh)
        self.workspace.closed.connect(self._close)

    def refresh(self) -> None:
        inspector, advice = self.window.inspector, self.panel.diagnosis.advice
        icon_colour = theme.colours().warning if advice else ""
        if icon_colour != self._icon_colour:  # a new icon lays out the whole inspector again
            self._icon_colour = icon_colour
            tab = inspector.indexOf(self.panel)
            inspector.setTabIcon(tab, theme.icon("lightbulb-on", icon_colour) if advice else QIcon())
            inspector.setTabToolTip(tab, "There is a change to try" if advice else "Diagnose, sweep or branch the run")
        for key in ("diagnose", "branch"):
            self.window.commands[key].setEnabled(bool(self.workspace.current))
        self.window.commands["sweep_number"].setEnabled(bool(named_numbers(self.workspace.problem)))

    def _diagnose(self) -> None:
        self.window.inspect(self.panel)
        self.panel.verticalScrollBar().setValue(0)
        self.panel.diagnosis.button.setFocus()

    def _branch(self) -> None:
        self.window.inspect(self.panel)
        self.panel.refresh()
        self.panel.branch.focus_first_field()
        self.panel.ensureWidgetVisible(self.panel.branch.button)

    def _sweep(self) -> None:
        """The current run, or with none, the first ticked method."""
        workspace, run = self.workspace, self.workspace.current
        entries = workspace.method_list.ready(workspace.problem)
        if not (run or entries):
            raise InputError("Tick a method or select a run to sweep.")
        if run and (reason := run.record.method.refusal(run.record.problem.program)):
            raise InputError(f"{run.name} can't be swept: {reason}.")
        self._sweep_window().show_for(run.record if run else entries[0].record(workspace.problem))

    def _sweep_number(self, name: str = "") -> None:
        """With the selected run's method if it can take the problem, or else with the default method."""
        workspace = self.workspace
        workspace.document.require_valid()
        problem = workspace.problem
        name = name or min(named_numbers(problem), key=partial(is_whole, problem), default="")
        able = (run.record for run in workspace.selection if not run.record.method.refusal(problem.program))
        method = default_method(problem)
        self._sweep_window().show_for(next(able, None) or Record(problem, method, method.configure(problem)), name)

    def _sweep_window(self) -> "SweepWindow":
        from gui.whatif.sweep_window import SweepWindow  # on first use, to keep the launch quick

        if not self.sweeps:
            self.sweeps = SweepWindow(self.workspace, self.window)
            self.sweeps.numbers.adopted.connect(self._use_number)
        return self.sweeps

    def _use_number(self, name: str, value: float) -> None:
        self.window.slider_gestures.move_number(name, value)
        self.window.slider_gestures.end()

    def _close(self) -> None:
        if self.sweeps:
            self.sweeps.hide()
            self.sweeps.settings.runner.close()
            self.sweeps.numbers.runner.close()

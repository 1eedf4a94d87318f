"""The page of the sweep window that repeats a run over a range of one setting, or a grid of two."""

import math

from PySide6.QtWidgets import QComboBox

from gui.state.method_list import run_name
from gui.state.workspace import Workspace
from gui.whatif.sweep_page import SweepPage
from gui.whatif.sweep_pictures import chart
from gui.whatif.sweep_range import RangeRow
from gui.whatif.sweep_runner import SweepRunner
from gui.widgets import describe, label, number, show_text, stack
from solvers.analysis.branch import adapted
from solvers.analysis.sweep import COSTS, Cell, Sweep, allowance_from
from solvers.errors import InputError
from solvers.runs.outcome import Status
from solvers.runs.record import Record

_VALUES_ALONE, _VALUES_IN_GRID = 13, 7  # along an axis; odd, so that one lies in the middle of the range
_EMPTY_HINT = "Press Start to repeat the run for each value. Add a second setting for a heat map."
_WAITING = "Each run appears here as soon as it ends."


class SettingSweepPage(SweepPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._allowance = math.inf
        self._adapted: set[str] = set()
        self.runner = SweepRunner(self, workspace.helpers)
        self.caution = label(role="note", wrap=True)
        self.ranges = RangeRow("Vary", optional=False), RangeRow("and", optional=True)
        self.cost = describe(QComboBox(), "Cost", "What the runs are ranked by")
        self.cost.addItems(list(COSTS.values()))
        describe(self.adopt, "Adopt", "Give the method these settings, and run it beside the others")
        self.progress.setAccessibleName("Runs that have ended")
        self._lay_out([label("cost"), self.cost], stack(*self.ranges), notes=[self.caution], buttons=[])
        self.runner.changed.connect(self._throttle.request)
        self.ranges[1].chosen.connect(self._share_counts)
        self.ranges[0].chosen.connect(self._warn_if_adapted)
        self.cost.currentIndexChanged.connect(lambda: self._pick(None))

    @property
    def chosen(self) -> Cell | None:
        """The cell that was clicked, or else the best."""
        if self._picked or not self.runner.sweep:
            return self._picked
        return self.runner.sweep.best(self._cost)

    @property
    def _cost(self) -> str:
        return list(COSTS)[self.cost.currentIndex()]

    def offer(self, record: Record) -> None:
        """Suggest ranges for this run. The last sweep stays if it was of the same."""
        if not self._is_set_up_for(record):
            self.runner.cancel()
            self.runner.sweep = self._picked = self._hovered = None
            # Not the run itself, whose history can be large and may be removed meanwhile.
            self._record = Record(record.problem, record.method, record.settings)
            self.title.setText(f"Sweep {run_name(record.method, record.problem, record.settings)}")
            for each in self.ranges:
                each.offer(record)
            self.cost.setCurrentText(COSTS["work" if "inner" in record.method.reports else "iteration"])
        self._allowance = allowance_from(record)
        self._adapted = adapted(record)
        self._warn_if_adapted()
        show_text(self.mistake, "")
        self.refresh()

    def refresh(self) -> None:
        sweep, busy, chosen = self.runner.sweep, self.runner.busy, self.chosen
        self._show_busy(busy)
        for each in self.ranges:
            each.setEnabled(not busy)
        self.export.setEnabled(bool(chosen))
        self.adopt.setEnabled(bool(chosen))
        self.adopt.setText(f"Adopt {sweep.label(chosen)}" if sweep and chosen else "Adopt the best")
        self.status.setText(self._status(sweep, chosen) if sweep else "")
        if sweep:
            self.progress.setRange(0, len(sweep.cells))
            self.progress.setValue(len(sweep.trials))
        drawn = sweep, len(sweep.trials) if sweep else 0, self._cost, chosen, busy
        if drawn != self._drawn:
            self._drawn = drawn
            plots = chart(sweep, self._cost, chosen) if sweep and sweep.trials else None
            self.view.show_chart(plots, _WAITING if busy else _EMPTY_HINT)

    def _status(self, sweep: Sweep, chosen: Cell | None) -> str:
        cell = self._hovered if self._hovered in sweep.trials else chosen
        if cell is None:
            return f"At iteration {self.runner.iterations:,}…" if self.runner.busy else "No run took a step."
        trial, best = sweep.trials[cell], cell == sweep.best(self._cost)
        spent = trial.costs[self._cost]
        cost = f"{spent:.3g} s" if self._cost == "seconds" else f"{spent:,.0f} {COSTS[self._cost]}"
        if not trial.solved:
            ending = "given up" if trial.status is Status.STOPPED else trial.status.value.replace("_", " ")
            text = f"{sweep.label(cell)}, {ending} after {cost}, error {number(trial.error, 1, 'e')}"
            return f"Closest: {text}" if best else text
        text = f"{sweep.label(cell)}, {cost}"
        if not best:
            return text
        if sweep.at_edge(cell):
            text += " (at the end of the range)"
        return f"Best so far: {text}" if self.runner.busy else f"Best: {text}"

    def _warn_if_adapted(self) -> None:
        declared, warning = self.ranges[0].declared, ""
        if declared and declared.name in self._adapted:
            warning = f"With these settings, {declared.symbol} is only a first value: the method moves it as it goes."
        show_text(self.caution, warning)

    def _share_counts(self) -> None:
        for each in self.ranges:
            each.count.setValue(_VALUES_IN_GRID if self.ranges[1].declared else _VALUES_ALONE)

    def _start_or_cancel(self) -> None:
        show_text(self.mistake, "")
        if self.runner.busy:
            self.runner.cancel()
        elif record := self._record:
            try:
                axes = [axis for each in self.ranges if (axis := each.axis())]
                self.runner.start(Sweep(record.problem, record.method, record.settings, axes, self._allowance))
                self._picked = self._hovered = None
            except InputError as error:
                show_text(self.mistake, str(error))
        self.refresh()

    def _adopt(self) -> None:
        sweep, chosen = self.runner.sweep, self.chosen
        if sweep and chosen and self._record:
            self.window().hide()
            self._workspace.adopt(sweep.method, sweep.trials[chosen].settings, self._record)

    def _figure_title(self) -> str:
        return self.title.text()

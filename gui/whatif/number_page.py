"""The page of the sweep window that solves the problem over a range of one of its named numbers."""

import math

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QLayout, QLineEdit, QPushButton, QSpinBox

from gui.background.helpers.pool import HelperPool
from gui.export.file_chooser import choose_target, file_stem
from gui.parameters.slider_scale import number_scale
from gui.state.editable_array import read_number
from gui.state.method_list import run_name
from gui.whatif.number_pictures import number_chart
from gui.whatif.number_runner import NumberSweepRunner
from gui.whatif.sweep_page import SweepPage
from gui.widgets import describe, label, number, row, show_text, stack
from solvers.analysis.named_numbers import is_whole, named_numbers, symbol_of, weighed_terms
from solvers.analysis.number_sweep import MOST_VALUES, NumberSweep, Sample, number_values
from solvers.errors import InputError
from solvers.formats.results.sweep_table import save_number_sweep
from solvers.numerics.arrays import Vector
from solvers.problems.base import Problem
from solvers.runs.by_name import has_arrays
from solvers.runs.record import Record

_COUNT = 41  # values: ten to each power of ten of the suggested range
_ZERO = 1e-4  # of the largest entry of any solution in the sweep
_EMPTY_HINT = "Press Start to solve the problem for each value, and see the solution against it."


class NumberSweepPage(SweepPage):
    adopted = Signal(str, float)  # the number's name and its value

    def __init__(self, helpers: HelperPool) -> None:
        super().__init__()
        self._log, self._largest = False, 0.0
        self.runner = NumberSweepRunner(self, helpers)
        self.name, self.low, self.high = QComboBox(), QLineEdit(), QLineEdit()
        self.count = QSpinBox(minimum=2, maximum=MOST_VALUES, value=_COUNT, suffix=" values")
        self.log = QCheckBox("logarithmic")
        self.up, self.across = QLineEdit(placeholderText="the optimal value"), QLineEdit()
        self.variable = QComboBox()
        self.table = QPushButton("Table…", autoDefault=False)
        measured = "An expression in the problem's variables and data, such as ||x||_1"
        describe(self.name, "Number to sweep")
        describe(self.low, "From", "The first value")
        describe(self.high, "To", "The last value")
        describe(self.count, "Number of values")
        describe(self.log, "Spacing", "Space the values by a constant factor, not a constant difference")
        describe(self.up, "Vertical quantity", measured)
        describe(self.across, "Horizontal quantity", measured)
        describe(self.variable, "Variables to draw", "The variables that the left plot shows")
        describe(self.table, "Save the table", "Save every value's solution as CSV")
        describe(self.adopt, "Use this value", "Give the problem this value, and solve the shown runs again")
        self.progress.setAccessibleName("Values that are done")
        self._lay_out([self.variable], self._controls(), notes=[], buttons=[self.table])
        self.runner.changed.connect(self._throttle.request)
        self.name.activated.connect(self._suggest)
        self.variable.activated.connect(self.refresh)
        self.table.clicked.connect(self._save_table)

    def _controls(self) -> QLayout:
        vary, plot = label("Vary"), label("Plot")
        for widget, width in ((vary, 40), (plot, 40), (self.name, 180), (self.low, 80), (self.high, 80)):
            widget.setFixedWidth(width)
        values = row(vary, self.name, label("from"), self.low, label("to"), self.high, self.count, self.log, None)
        return stack(values, row(plot, self.up, label("against"), self.across))

    def offer(self, record: Record, name: str = "") -> None:
        """Sweep this record's problem with its method. The last sweep stays if it was of the same."""
        problem = record.problem
        names = sorted(named_numbers(problem), key=lambda each: is_whole(problem, each))
        other_number = name and name != self.name.currentData()
        if other_number or not self._is_set_up_for(record):
            self._record = Record(problem, record.method, record.settings)
            self.title.setText(f"Solve for each value with {run_name(record.method, problem, record.settings)}")
            self.name.clear()
            for each in names:
                self.name.addItem(symbol_of(each), each)
            self.name.setCurrentIndex(names.index(name) if name in names else 0)
            self._offer_variables(problem)
            self._suggest()

    def _offer_variables(self, problem: Problem) -> None:
        """All together, or where there are arrays among several names, one of those."""
        groups = problem.variable_groups if has_arrays(problem) else ()
        arrays = [group.name for group in groups if group.shape] if len(groups) > 1 else []
        self.variable.clear()
        self.variable.addItems([*arrays, "all variables"])
        self.variable.setVisible(bool(arrays))

    def _paths(self, sweep: NumberSweep) -> dict[str, Vector]:
        everything = self.variable.currentIndex() == self.variable.count() - 1
        return sweep.paths("" if everything else self.variable.currentText())

    def _suggest(self) -> None:
        self.runner.cancel()
        self.runner.sweep = self._picked = self._hovered = None
        if self._record and (name := self.name.currentData()):
            problem = self._record.problem
            scale = number_scale(named_numbers(problem)[name], whole=is_whole(problem, name))
            self.low.setText(f"{scale.low:g}")
            self.high.setText(f"{scale.high:g}")
            self.log.setChecked(scale.log)
            self.across.setPlaceholderText(symbol_of(name))
            for box, text in zip((self.across, self.up), weighed_terms(problem, name), strict=True):
                box.setText(text)
        show_text(self.mistake, "")
        self.refresh()

    @property
    def chosen(self) -> int | None:
        """The value that was clicked, or else the nearest to the problem's own."""
        if self._picked:
            return self._picked[0]
        if (sweep := self.runner.sweep) is None:
            return None
        own = named_numbers(sweep.problem)[sweep.name]
        solved = [index for index, sample in sweep.samples.items() if sample.solved]
        return min(solved, key=lambda index: abs(sweep.values[index] - own), default=None)

    def refresh(self) -> None:
        sweep, busy, chosen = self.runner.sweep, self.runner.busy, self.chosen
        self._show_busy(busy)
        for button in (self.table, self.export, self.adopt):
            button.setEnabled(chosen is not None)
        self.adopt.setText(f"Use {_label(sweep, chosen)}" if sweep and chosen is not None else "Use a value")
        drawn = sweep, len(sweep.samples) if sweep else 0, chosen, busy, self.variable.currentIndex()
        if drawn != self._drawn:
            self._drawn = drawn
            self._draw(sweep, chosen)
        shown = self._hovered[0] if self._hovered else chosen
        self.status.setText(self._status(sweep, shown) if sweep and shown is not None else "")

    def _draw(self, sweep: NumberSweep | None, chosen: int | None) -> None:
        if sweep is None:
            self.view.show_chart(None, _EMPTY_HINT)
            return
        self.progress.setRange(0, len(sweep.values))
        self.progress.setValue(len(sweep.samples))
        show_text(self.mistake, _failures(sweep))
        if chosen is None:
            self.view.show_chart(None, "Solving…" if self.runner.busy else "No value was solved.")
            return
        self._largest = max(float(np.abs(sample.x).max(initial=0)) for sample in sweep.samples.values())
        self.view.show_chart(number_chart(sweep, self._paths(sweep), self._log, chosen), "")

    def _status(self, sweep: NumberSweep, index: int) -> str:
        sample = sweep.samples[index]
        nonzero = int((np.abs(sample.x) > _ZERO * self._largest).sum())
        entries = f"{nonzero:,} of {len(sample.x):,} entries are not zero"
        return f"{_label(sweep, index)}: optimal value {number(sample.objective, 6)}; {entries}"

    def _start_or_cancel(self) -> None:
        if self.runner.busy:
            self.runner.cancel()
        elif record := self._record:
            name, log = self.name.currentData(), self.log.isChecked()
            low, high = _number_in(self.low), _number_in(self.high)
            try:
                values = number_values(record.problem, name, low, high, self.count.value(), log)
                expressions = self.across.text().strip(), self.up.text().strip()
                sweep = NumberSweep(record.problem, record.method, record.settings, name, values, expressions)
            except InputError as error:
                show_text(self.mistake, error.cause)
                return
            self._log, self._picked, self._hovered = log, None, None
            self.runner.start(sweep)
        self.refresh()

    def _adopt(self) -> None:
        if (sweep := self.runner.sweep) and (chosen := self.chosen) is not None:
            self.adopted.emit(sweep.name, sweep.values[chosen])

    def _save_table(self) -> None:
        if sweep := self.runner.sweep:
            stem = file_stem(f"{sweep.problem.name} {sweep.name}")
            try:
                if path := choose_target(self, "Save the sweep", stem, {".csv": "CSV"}):
                    save_number_sweep(sweep, path)
                    self.status.setText(f"Saved {path}")
            except InputError as error:
                show_text(self.mistake, str(error))

    def _figure_title(self) -> str:
        return f"Sweep of {symbol_of(self.name.currentData())}"


def _number_in(box: QLineEdit) -> float:
    """NaN for text that is no number, which ``number_values`` refuses in its own words."""
    value = read_number(box.text().strip())
    return math.nan if value is None else value


def _label(sweep: NumberSweep, index: int) -> str:
    return f"{symbol_of(sweep.name)} = {number(sweep.values[index])}"


def _failures(sweep: NumberSweep) -> str:
    failed: dict[int, Sample] = {index: sample for index, sample in sweep.samples.items() if not sample.solved}
    if not failed:
        return ""
    index, sample = next(iter(failed.items()))
    text = f"{_label(sweep, index)}: {sample.status.replace('_', ' ')}. {sample.message.rstrip('.')}."
    if len(failed) > 1:
        text += f" In all, {len(failed)} values are left out."
    return text

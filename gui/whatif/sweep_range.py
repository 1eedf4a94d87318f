"""A row of controls for one axis of a sweep."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QSpinBox, QWidget

from gui.widgets import describe, holder, label, row
from solvers.analysis.sweep import MOST_VALUES, Axis, centre_of, spaced, suggested_range, sweepable
from solvers.runs.record import Record
from solvers.runs.settings import Setting, Value


class RangeRow(QWidget):
    """The ``optional`` second axis may be left out, or be a setting with choices, all of which are then tried."""

    chosen = Signal()

    def __init__(self, lead: str, *, optional: bool) -> None:
        super().__init__()
        self._optional = optional
        self._centres: dict[str, Value] = {}
        self._offered: list[Setting | None] = []
        self.setting, self.low, self.high = QComboBox(), QLineEdit(), QLineEdit()
        self.count, self.log = QSpinBox(minimum=2, maximum=MOST_VALUES, suffix=" values"), QCheckBox("logarithmic")
        which = "Second" if optional else "First"
        describe(self.setting, f"{which} setting to sweep")
        describe(self.count, f"{which} number of values")
        describe(self.log, f"{which} spacing", "Space the values by a constant factor, not a constant difference")
        self.setting.setFixedWidth(180)
        for end in (self.low, self.high):
            end.setFixedWidth(80)
        self._numbers = holder(row(label("from"), self.low, label("to"), self.high, self.count, self.log))
        words = label(lead)
        words.setFixedWidth(40)
        self.setLayout(row(words, self.setting, self._numbers, None))
        self.setting.currentIndexChanged.connect(self._suggest)

    @property
    def declared(self) -> Setting | None:
        return self._offered[self.setting.currentIndex()] if self.setting.count() else None

    def offer(self, record: Record) -> None:
        found = [each for each in sweepable(record.settings) if self._optional or not each.choices]
        self.setting.clear()
        self._centres = {each.name: centre_of(record, each.name) for each in found}
        self._offered = [None, *found] if self._optional else list(found)
        for each in self._offered:
            words = [each.name.replace("_", " "), each.symbol] if each else ["nothing else"]
            self.setting.addItem(words[-1] if " " in words[-1] else ", ".join(dict.fromkeys(words)))

    def axis(self) -> Axis | None:
        """Raises InputError."""
        declared = self.declared
        if declared is None:
            return None
        if declared.choices:
            return Axis(declared, declared.choices)
        return spaced(declared, self.low.text(), self.high.text(), self.count.value(), self.log.isChecked())

    def _suggest(self) -> None:
        declared = self.declared
        self._numbers.setVisible(bool(declared and not declared.choices))
        if declared and not declared.choices:
            low, high, log = suggested_range(declared, self._centres[declared.name])
            for end, name, value in ((self.low, "From", low), (self.high, "To", high)):
                end.setText(declared.format(float(f"{value:.3g}")))
                describe(end, name, f"{declared.help}\n{declared.name}: {declared.allowed}")
            self.log.setChecked(log)
        self.chosen.emit()

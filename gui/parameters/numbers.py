"""A slider and a box for each number that the problem names."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QScrollArea, QSizePolicy, QWidget

from gui.parameters.slider import NumberBox, NumberSlider
from gui.parameters.slider_scale import SliderScale, number_scale
from gui.sketch.slider_gestures import SliderGestures
from gui.state.editable_array import not_a_number, read_number
from gui.state.workspace import Workspace
from gui.widgets import ElidedLabel, describe, discard, holder, label, make_vertical_scroller, row, stack, tool_button
from solvers.analysis.named_numbers import is_whole, named_numbers, symbol_of

_MOST_IN_VIEW = 3  # rows; the others are scrolled to
_MOST_ROWS = 100  # since each is several widgets
_WIDEST_NAME = 90


class NumberRow(QWidget):
    refused = Signal(str)

    def __init__(self, name: str, gestures: SliderGestures) -> None:
        super().__init__()
        self.name, self._gestures = name, gestures
        self._value, self._whole = 0.0, False
        self._scale: SliderScale | None = None
        self.symbol, self.slider, self.box = ElidedLabel(), NumberSlider(), NumberBox()
        self.symbol.setText(symbol_of(name))
        self.symbol.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        self.sweep = tool_button("chart-bell-curve-cumulative", f"Sweep {name}, and plot the solution against it")
        describe(self.symbol, name)
        describe(self.box, name, f"The value of {name}. Enter solves the shown runs again")
        self.linear = QAction("Equal steps, through zero", self, checkable=True)
        self.slider.addAction(self.linear)
        self.slider.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        line = row(self.symbol, self.slider, self.box, self.sweep)
        line.setStretchFactor(self.slider, 1)
        self.setLayout(line)
        self.slider.moved.connect(self._slide)
        self.slider.finished.connect(gestures.end)
        self.slider.cancelled.connect(gestures.cancel)
        self.box.returnPressed.connect(self._enter)
        self.box.editingFinished.connect(self._leave_box)
        self.linear.triggered.connect(self._rescale)

    def show_value(self, value: float, whole: bool) -> None:
        """The slider keeps its range until the value reaches an end of it. Then the range moves on."""
        if self.slider.moving:
            return
        if not (self._scale and self._scale.low < value < self._scale.high and whole == self._whole):
            self._scale = number_scale(value, whole=whole, linear=self.linear.isChecked())
        self._value, self._whole, scale = value, whole, self._scale
        self.linear.setVisible(not whole and value > 0)
        self.slider.show_number(value, scale)
        self.box.show_text(f"{value:.10g}")
        span = f"from {scale.low:g} to {scale.high:g}"
        if scale.log:
            span += ", logarithmic"
        describe(self.slider, f"Slider for {self.name}", f"Change {self.name} and solve the shown runs again ({span})")

    def _rescale(self) -> None:
        self._scale = None
        self.show_value(self._value, self._whole)

    def _slide(self, value: float) -> None:
        self.box.show_text(f"{value:.10g}")
        self._gestures.move_number(self.name, value)

    def _enter(self) -> None:
        text = self.box.text().strip()
        if (value := read_number(text)) is None:
            self.refused.emit(not_a_number(text))
        elif self.box.isModified():
            self.box.setModified(False)
            self._gestures.move_number(self.name, value)
            self._gestures.end()

    def _leave_box(self) -> None:
        """Leaving the box sets its value too, or Run would use another than the one that is shown."""
        if self.box.isModified():
            self._enter()


class NumbersPanel(QWidget):
    """Hidden unless the problem names a number. While the draft has a mistake, a slider would overwrite it."""

    sweep_wanted = Signal(str)

    def __init__(self, workspace: Workspace, gestures: SliderGestures, parent: QWidget) -> None:
        super().__init__(parent)
        self._workspace, self._gestures = workspace, gestures
        self.rows: dict[str, NumberRow] = {}
        self.mistake = label(role="error", wrap=True)
        self._list = stack(margins=(0, 0, 2, 0))
        self._list.setSpacing(1)
        self._scroller = QScrollArea()
        make_vertical_scroller(self._scroller, "Named numbers")
        self._scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroller.setWidget(holder(self._list))
        # The message stands above the rows, so that they don't move from under the pointer when it appears.
        self.setLayout(stack(self.mistake, self._scroller))
        workspace.document.changed.connect(self.refresh)
        workspace.opened.connect(self._start_afresh)
        workspace.frame.connect(self._show_refusal)
        gestures.settled.connect(self._settle)
        self._start_afresh()

    def refresh(self) -> None:
        document, problem = self._workspace.document, self._workspace.problem
        numbers = named_numbers(problem)
        # Sizes come last, since they are moved least.
        names = sorted(numbers, key=partial(is_whole, problem))[:_MOST_ROWS]
        if names != list(self.rows):
            self._make_rows(names)
        for name, each in self.rows.items():
            each.show_value(numbers[name], is_whole(problem, name))
        self._scroller.setEnabled(document.error is None)
        self._show_mistake(self._gestures.refusal)

    def _start_afresh(self) -> None:
        self._make_rows([])
        self.refresh()

    def _make_rows(self, names: list[str]) -> None:
        for each in self.rows.values():
            self._list.removeWidget(each)
            discard(each)
        self.rows = {name: NumberRow(name, self._gestures) for name in names}
        width = max((self.fontMetrics().horizontalAdvance(symbol_of(name)) for name in names), default=0)
        for name, each in self.rows.items():
            each.symbol.setFixedWidth(min(width + 2, _WIDEST_NAME))
            each.refused.connect(self._show_mistake)
            each.sweep.clicked.connect(partial(self._ask_for_sweep, name))
            self._list.addWidget(each)
        if names:
            height = self.rows[names[0]].sizeHint().height() + self._list.spacing()
            self._scroller.setFixedHeight(height * min(len(names), _MOST_IN_VIEW))
        self.setVisible(bool(names))

    def _ask_for_sweep(self, name: str, *_: object) -> None:
        self.sweep_wanted.emit(name)

    def _settle(self, refusal: str) -> None:
        self.refresh()
        self._show_mistake(refusal)

    def _show_refusal(self) -> None:
        if self._workspace.dragging and self.rows:
            self._show_mistake(self._gestures.refusal)

    def _show_mistake(self, cause: str) -> None:
        self.mistake.setText(f"Not that value: {cause}" if cause else "")
        self.mistake.setVisible(bool(cause))

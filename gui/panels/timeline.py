"""The slider that moves the time cursor, and the choice of what the horizontal axis counts."""

import math

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractSlider, QComboBox, QToolButton, QWidget

from gui.drawing.series import last_place
from gui.drawing.time_cursor import move_cursor, step_cursor
from gui.state.view_options import AXES
from gui.state.workspace import Workspace
from gui.widgets import JumpSlider, describe, label, number, row

_STOPS = 1_000_000  # so many that the slider seems continuous
_Action = QAbstractSlider.SliderAction
_USUAL = "k = 000 of 000"  # the readout is never narrower than this


class Timeline(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._end = 0.0
        self.slider = JumpSlider(_STOPS)
        describe(
            self.slider, "Timeline", "Drag to go back and forth through the runs; at the right end it follows them"
        )
        self.slider.actionTriggered.connect(self._scrub)
        self.readout = label()
        self._set_readout("")
        self.axis = QComboBox()
        for key, text in AXES.items():
            self.axis.addItem(text, key)
        describe(self.axis, "Horizontal axis", "What the plots' horizontal axis counts")
        self.axis.activated.connect(lambda: workspace.set_view(axis=self.axis.currentData()))
        self._row = row(self.slider, self.readout, self.axis)
        self._row.setSpacing(2)
        self._row.insertSpacing(1, 6)
        self.setLayout(self._row)
        workspace.frame.connect(self._refresh)

    def add_button(self, action: QAction, *, before_slider: bool = False) -> None:
        button = QToolButton(autoRaise=True)
        button.setDefaultAction(action)
        button.setAccessibleName(action.text().replace("&", ""))
        self._row.insertWidget(self._row.indexOf(self.slider) if before_slider else -1, button)

    def _logarithmic(self) -> bool:
        return self._workspace.view.log_axis and self._workspace.view.axis != "seconds"

    def _scrub(self, action: int) -> None:
        if action == _Action.SliderSingleStepAdd.value:
            step_cursor(self._workspace, forward=True)
        elif action == _Action.SliderSingleStepSub.value:
            step_cursor(self._workspace, forward=False)
        else:
            move_cursor(self._workspace, self._place_at(self.slider.sliderPosition() / _STOPS))

    def _place_at(self, share: float) -> float:
        """On the horizontal axis, for a share of the slider's length."""
        return (1 + self._end) ** share - 1 if self._logarithmic() else share * self._end

    def _share_at(self, place: float) -> float:
        if not self._end:
            return 0.0
        return math.log1p(place) / math.log1p(self._end) if self._logarithmic() else place / self._end

    def _refresh(self) -> None:
        workspace, view = self._workspace, self._workspace.view
        end = self._end = last_place([run.record for run in workspace.shown], view)
        place = end if workspace.cursor is None else min(workspace.cursor, end)
        self.slider.setEnabled(end > 0)
        if not self.slider.isSliderDown():
            self.slider.setValue(round(self._share_at(place) * _STOPS))
        if view.axis == "seconds":
            self._set_readout(f"{number(place, 3)} s")
        else:
            text = f"{'k =' if view.axis == 'iteration' else 'step'} {place:,.0f}"
            self._set_readout(text if workspace.cursor is None else f"{text} of {end:,.0f}")
        self.axis.setCurrentIndex(self.axis.findData(view.axis))

    def _set_readout(self, text: str) -> None:
        """The readout has a fixed size, or each new number would lay the whole window out again."""
        metrics = self.fontMetrics()
        self.readout.setFixedSize(metrics.horizontalAdvance(max(text, _USUAL, key=len)) + 2, metrics.height())
        self.readout.setText(text)

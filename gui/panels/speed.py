"""The speed control."""

from PySide6.QtWidgets import QWidget

from gui.background.runner import AUTOMATIC, FULL_SPEED
from gui.state.workspace import Workspace
from gui.widgets import JumpSlider, describe, label, row

SPEEDS = {rate: f"{rate:g} per second" for rate in (1.0, 2.0, 5.0, 20.0, 100.0)}
SPEEDS |= {AUTOMATIC: "automatic", FULL_SPEED: "full speed"}


class SpeedControl(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.slider = JumpSlider(len(SPEEDS) - 1)
        self.slider.setFixedWidth(90)
        describe(self.slider, "Speed", "Iterations a second. Automatic starts slowly and speeds up as a run goes on")
        self.readout = label(role="muted")
        self.readout.setFixedWidth(max(map(self.fontMetrics().horizontalAdvance, SPEEDS.values())) + 4)
        self.setLayout(row(label("Speed"), self.slider, self.readout, margins=(8, 0, 0, 0)))
        self.setFixedWidth(self.sizeHint().width())
        self._refresh()
        self.slider.valueChanged.connect(lambda stop: workspace.set_speed(list(SPEEDS)[stop]))
        workspace.speed_changed.connect(self._refresh)

    def _refresh(self) -> None:
        speed = self._workspace.runner.speed
        self.slider.setValue(list(SPEEDS).index(speed))
        self.readout.setText(SPEEDS[speed])

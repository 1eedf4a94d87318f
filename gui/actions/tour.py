"""Help ▸ Tour: a race, a step and a drag, done in the window itself."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QTimer, QVariantAnimation
from PySide6.QtWidgets import QToolBar, QWidget

from gui.actions.group import CommandGroup
from gui.drawing.time_cursor import move_cursor
from gui.panels.callout import Callout
from gui.sketch.edits import with_start_at
from gui.state.examples import open_example
from solvers.examples import DEFAULT_EXAMPLE

_STEPS = 3  # that the user takes, which is enough to see the paths part
_POLL_MS = 120  # between two looks at whether the task is done, and where its target is
_DRAG_MS = 1400  # slow enough to follow
_DRAG = np.array([3.0, 1.2])  # how far the start is dragged for a user who asks to be shown


class Stop(NamedTuple):
    """The tour goes on by itself once the user has ``done`` a stop's task; ``show`` does it for them."""

    title: str
    text: str
    target: QWidget
    done: Callable[[], bool] | None = None
    show: Callable[[], object] | None = None
    prepare: Callable[[], object] | None = None


class TourActions(CommandGroup):
    def install(self) -> None:
        self.window.command("tour", "Help", "&Tour", self._begin, help="A race, a step and a drag, in two minutes")
        self.callout: Callout | None = None
        self.stops: list[Stop] = []
        self._left: list[Stop] = []
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._look)
        self._drag = QVariantAnimation(self, startValue=0.0, endValue=1.0, duration=_DRAG_MS)
        self._drag.valueChanged.connect(self._drag_to)
        self._drag.finished.connect(lambda: self.window.plots.trajectory.tools.gesture.end())
        self._original = self.workspace.problem
        self.workspace.opened.connect(self._end)
        self.workspace.closed.connect(self._end)

    def _begin(self) -> None:
        window, problem = self.window, DEFAULT_EXAMPLE.problem()
        open_example(self.workspace, DEFAULT_EXAMPLE, problem)
        if self.workspace.problem is not problem:  # the user has kept their work
            return
        if not self.callout:
            self.callout = Callout(window)
            self.callout.go.clicked.connect(self._go)
            self.callout.leave.clicked.connect(self._end)
        self._original, self.stops = problem, self._stops()
        self._left = list(self.stops)
        self._timer.start()
        self._arrive()

    def _stops(self) -> list[Stop]:
        window, workspace, runner = self.window, self.workspace, self.workspace.runner
        (toolbar,) = window.findChildren(QToolBar)
        button = {key: toolbar.widgetForAction(window.commands[key]) for key in ("run", "step", "examples")}
        return [
            Stop(
                "A race",
                "Five methods are ticked on the left. Press Run to send them all from the flag to the optimum.",
                button["run"],
                lambda: bool(workspace.runs),
                window.commands["run"].trigger,
            ),
            Stop(
                "Who gets there first?",
                "The large plot has each method's path. Beside it the gap and the residuals fall, and a run ends "
                "when all three are within its tolerance, the dashed line.",
                window.plots,
            ),
            Stop(
                "Go back in time",
                "Drag the timeline to the left. Every plot goes back to that iteration.",
                window.timeline,
                lambda: workspace.cursor is not None,
                partial(move_cursor, workspace, _STEPS),
            ),
            Stop(
                "A step",
                f"Press Step (F7) until the runs are at iteration {_STEPS}. They start again, and each press "
                "computes exactly one iteration.",
                button["step"],
                self._stepped,
                self._step,
                runner.stop,
            ),
            Stop(
                "Pick a run",
                "Click a run in the table, to see what its method saw in this step.",
                window.runs,
                lambda: bool(workspace.selection),
                lambda: workspace.select(workspace.shown[1:2] or workspace.shown),
                partial(workspace.select, []),
            ),
            Stop(
                "Inside the step",
                "Here are its x and its multipliers, and below them the update rule with this step's numbers. The "
                "large plot has the contours of the function that the step was minimizing, if there was one.",
                window.inspector,
                prepare=partial(window.inspect, window.solution),
            ),
            Stop(
                "A drag",
                "Drag the flag, a side of the polygon or a corner. The formula follows, and the runs are solved "
                "again as you move.",
                window.plots.trajectory,
                lambda: workspace.problem is not self._original and not workspace.dragging,
                self._begin_drag,
                self._finish_runs,
            ),
            Stop(
                "Your turn",
                "Ctrl+Z takes the drag back. Type a problem of your own on the left, or open one of the examples.",
                button["examples"],
            ),
        ]

    def _arrive(self) -> None:
        assert self.callout
        stop, callout = self._left[0], self.callout
        if stop.prepare:
            stop.prepare()
        callout.title.setText(stop.title)
        callout.text.setText(stop.text)
        callout.setAccessibleDescription(stop.text)
        callout.count.setText(f"{len(self.stops) - len(self._left) + 1} of {len(self.stops)}")
        if stop.show:
            callout.go.setText("Show me")
        else:
            callout.go.setText("Next" if len(self._left) > 1 else "Done")
        callout.point_at(stop.target)
        callout.show()
        callout.outline.raise_()
        callout.raise_()

    def _look(self) -> None:
        stop = self._left[0]
        if stop.done and stop.done():
            self._leave_stop()
        elif self.callout:
            self.callout.point_at(stop.target)

    def _go(self) -> None:
        if show := self._left[0].show:
            self.window.attempt(show)
        else:
            self._leave_stop()

    def _leave_stop(self) -> None:
        del self._left[0]
        if self._left:
            self._arrive()
        else:
            self._end()

    def _end(self) -> None:
        self._timer.stop()
        if self._drag.state() == QVariantAnimation.State.Running:
            self._drag.stop()
            self.window.plots.trajectory.tools.gesture.end()
        if self.callout:
            self.callout.hide()

    def _stepped(self) -> bool:
        runner = self.workspace.runner
        held = [record.trace.last for record in runner.live if runner.paused(record)]
        return any(last and last.iteration >= _STEPS for last in held)

    def _step(self) -> None:
        self.window.commands["step"].trigger()

    def _finish_runs(self) -> None:
        workspace = self.workspace
        self._original = workspace.problem
        workspace.select([])
        workspace.set_cursor(None)
        workspace.runner.resume()

    def _begin_drag(self) -> None:
        tools = self.window.plots.trajectory.tools
        if not tools.viewport or self._original.n != len(_DRAG):  # another problem or view has been chosen since
            self._leave_stop()
        elif self._drag.state() != QVariantAnimation.State.Running:
            tools.gesture.begin("Move the start", tools.viewport.box)
            self._drag.start()

    def _drag_to(self, share: float) -> None:
        gesture = self.window.plots.trajectory.tools.gesture
        if gesture.live_solver:
            gesture.propose(
                partial(with_start_at, self._original, (self._original.start + share * _DRAG).round(2).tolist())
            )

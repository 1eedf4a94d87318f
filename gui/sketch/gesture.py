"""One change of the problem that goes on for a while, such as a drag: many frames, but a single undo."""

import math
from collections.abc import Callable
from dataclasses import fields
from functools import partial
from weakref import WeakKeyDictionary

from PySide6.QtCore import QObject, QTimer, Signal

from gui.background.problem_size import solves_in_a_frame
from gui.sketch.live_solver import LiveSolver
from gui.sketch.objective_handles import turned
from gui.state.view_options import Box
from gui.state.workspace import Workspace
from solvers.analysis.named_numbers import named_numbers
from solvers.errors import InputError
from solvers.problems.base import Problem

TURN_STEPS = 180  # frames for a full circle: about three seconds
_WATCHDOG_MS = 250


class Gesture(QObject):
    """``begin``, any number of ``propose``, and ``end`` or ``cancel``.

    The last proposal is solved next, and becomes the workspace's problem in the frame that shows its runs.
    ``refusal`` says why it could not be made.
    """

    changed = Signal()  # one has begun or ended

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.live_solver: LiveSolver | None = None
        self.refusal = ""
        self._workspace = workspace
        self._action, self._token = "", object()
        self._original = self._latest = workspace.problem
        self._proposal: Callable[[], Problem] | None = None
        self._turn_step: int | None = None
        self._pinned: Box | None = None
        self._origins: WeakKeyDictionary[Problem, object] = WeakKeyDictionary()
        workspace.document.problem_changed.connect(self._follow)
        workspace.opened.connect(self._drop)
        workspace.frame.connect(self._advance)
        workspace.drag_runner.advanced.connect(self._progressed)
        workspace.drag_runner.ended.connect(self._progressed)
        self._watchdog = QTimer(self, interval=_WATCHDOG_MS)  # a step that never returns sends no signal
        self._watchdog.timeout.connect(self._progressed)

    @property
    def turning(self) -> bool:
        return self._turn_step is not None

    def begin(self, action: str, box: Box | None) -> None:
        """The view is held at the box, so that nothing moves under the pointer, then or afterwards."""
        self.end()
        workspace = self._workspace
        self._action, self._token, self.refusal = action, object(), ""
        self._original = self._latest = problem = workspace.problem
        optimum = workspace.optima.get(problem) if solves_in_a_frame(problem) else None
        self.live_solver = LiveSolver(workspace, problem, optimum)
        workspace.dragging = True
        self._watchdog.start()
        if box and workspace.view.box is None:
            self._pinned = box
            workspace.set_view(box=box)
        self.changed.emit()

    def propose(self, make: Callable[[], Problem]) -> None:
        self._proposal = make
        self._progressed()

    def turn(self, box: Box | None) -> None:
        """Take a linear objective through a full circle, a step a round."""
        self.begin("Turn the objective", box)
        self._turn_step = 0
        self._workspace.request_frame()
        self.changed.emit()

    def end(self) -> str:
        """Returns the refusal of the last proposal, or "" if it was carried out."""
        if not self.live_solver:
            return ""
        unshown = self.live_solver.round
        self._take(self._proposed(unshown.problem if unshown else self._latest))
        if self._latest is not self._original:
            self._origins[self._latest] = self._origins.setdefault(self._original, object())
        if self._latest is not self._original or self.live_solver.followed:
            self.live_solver.finish()
        refusal = self.refusal
        self._drop()
        return refusal

    def cancel(self) -> None:
        """Put the problem and its runs back, and leave nothing to undo or redo."""
        live_solver, history = self.live_solver, self._workspace.document.undo_stack
        if live_solver and self._latest is not self._original:
            self._latest = self._original
            history.undo()
            history.command(history.index()).setObsolete(True)
            history.redo()  # which deletes an obsolete command instead of doing it
            live_solver.finish()
        self._drop()

    def _progressed(self) -> None:
        """While a round is being computed, there is nothing new to draw."""
        solver = self.live_solver
        if solver and (solver.round is None or solver.round.whole):
            self._workspace.request_frame()

    def _advance(self) -> None:
        """Show a round that has become whole, and begin the next, which is then computed while this frame is drawn."""
        solver = self.live_solver
        if not solver or (solver.round and not solver.round.whole):
            return
        self._show_round(solver)
        if self._turn_step == TURN_STEPS - 1:
            self.cancel()
            return
        if self._turn_step is not None:
            self._turn_step += 1
            self._proposal = partial(turned, self._original, 2 * math.pi * self._turn_step / TURN_STEPS)
        solver.begin_round(self._proposed(self._latest))
        if solver.round and solver.round.whole:  # there was nothing to solve
            self._show_round(solver)
        if self.turning:
            self._progressed()

    def _show_round(self, solver: LiveSolver) -> None:
        whole, solver.round = solver.round, None
        if whole:
            solver.show(whole, moved=whole.problem is not self._latest)
            self._take(whole.problem)
            self._workspace.clock.stop()  # the edit has asked for a frame, but the plots are about to draw this one

    def _drop(self) -> None:
        if self.live_solver:
            self.live_solver.stop()
        self._watchdog.stop()
        self.live_solver = self._proposal = self._turn_step = None
        self.refusal, self._workspace.dragging = "", False
        self._workspace.request_frame()
        self.changed.emit()

    def _proposed(self, otherwise: Problem) -> Problem:
        """The problem that was last proposed, if there is one and it is another."""
        make, self._proposal = self._proposal, None
        if make is None:
            return otherwise
        try:
            problem = make()
        except InputError as error:
            self.refusal = error.cause
            return otherwise
        self.refusal = ""
        return self._latest if _comparable(problem) == _comparable(self._latest) else problem

    def _take(self, problem: Problem) -> None:
        if problem is not self._latest:
            self._latest = problem
            self._workspace.document.edit(problem, self._action, self._token)

    def _follow(self) -> None:
        """Undoing or redoing a drag solves the runs again too. Any other edit ends a gesture and frees the view.

        The user's own zoom is kept, unless the problem now has another number of variables.
        """
        workspace, problem = self._workspace, self._workspace.problem
        if problem is self._latest:
            return
        before, self._latest = self._latest, problem
        if self.live_solver:
            self._origins[before] = self._origins.setdefault(self._original, object())
            self._drop()
        if before in self._origins and self._origins[before] is self._origins.get(problem):
            LiveSolver(workspace, problem, None).finish()
        elif problem.n != before.n or (self._pinned and workspace.view.box == self._pinned):
            workspace.set_view(box=None)


def _comparable(problem: Problem) -> object:
    """Equal for problems that are the same, so that a move too small to change a number is no edit."""
    stated = getattr(problem, "text", None) or repr([getattr(problem, part.name) for part in fields(problem)])
    return stated, named_numbers(problem)

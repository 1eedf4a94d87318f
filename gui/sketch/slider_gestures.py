"""What a slider does: it changes a named number or a method's settings, and the shown runs follow as in a drag."""

import logging
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand

from gui.background.problem_size import solves_in_a_frame
from gui.background.task import BackgroundTask
from gui.sketch.gesture import Gesture
from gui.sketch.live_solver import LiveSolver
from gui.state.method_list import MethodEntry
from gui.state.workspace import Workspace
from solvers.analysis.named_numbers import is_whole, named_numbers, with_number
from solvers.errors import InputError
from solvers.problems.base import Problem
from solvers.runs.settings import Value


class EntryState(NamedTuple):
    """What undoing a change of settings puts back."""

    values: Mapping[str, Value]
    label: str

    @classmethod
    def of(cls, entry: MethodEntry) -> "EntryState":
        return cls(dict(entry.values), entry.label)


class _SettingsChange(QUndoCommand):
    def __init__(self, workspace: Workspace, entry: MethodEntry, before: EntryState, words: str) -> None:
        super().__init__(words)
        self._workspace, self._entry, self._before, self._after = workspace, entry, before, EntryState.of(entry)
        self._pushed = False

    def redo(self) -> None:
        if self._pushed:  # the first call comes from the push, when the change has been made already
            _put_back(self._workspace, self._entry, self._after)
        self._pushed = True

    def undo(self) -> None:
        _put_back(self._workspace, self._entry, self._before)


def _put_back(workspace: Workspace, entry: MethodEntry, state: EntryState) -> None:
    before = entry.values
    workspace.method_list.set_values(entry, state.values, label=state.label)
    solver = LiveSolver(workspace, workspace.problem, None)
    solver.follow(entry, before)
    solver.finish()


class SliderGestures(QObject):
    """Any number of ``move_number`` or ``move_setting``, and then ``end`` or ``cancel``.

    On a problem that is too large to solve between two frames, nothing is solved before the end.
    """

    settled = Signal(str)  # a gesture on a number is over; the text says why its last value was refused, if it was

    def __init__(self, workspace: Workspace, gesture: Gesture, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace, self._gesture = workspace, gesture
        self._solver: LiveSolver | None = None
        self._number: tuple[str, float] | None = None
        self._setting: tuple[MethodEntry, EntryState, str] | None = None
        self._builder = BackgroundTask(self)
        workspace.opened.connect(self._forget)

    @property
    def busy(self) -> bool:
        """Whether a large problem is being made with its new number."""
        return self._builder.busy

    @property
    def refusal(self) -> str:
        return self._gesture.refusal if self._live else ""

    @property
    def _live(self) -> bool:
        """Whether the gesture that is going on, if any, is a slider's."""
        return self._solver is not None and self._solver is self._gesture.live_solver

    def move_number(self, name: str, value: float) -> None:
        document = self._workspace.document
        self._builder.finish()
        document.finish_check()
        if document.error or name not in named_numbers(document.problem):
            return
        self._number, problem = (name, value), document.problem
        # A size would change the number of variables in every frame.
        if self._live or (solves_in_a_frame(problem) and not is_whole(problem, name)):
            self._begin(f"Change {name}")
            self._gesture.propose(partial(with_number, problem, name, value))

    def move_setting(self, entry: MethodEntry, before: EntryState, symbol: str) -> None:
        """The entry has its new values already. What undo gives back is the ``before`` of the gesture's first move."""
        self._setting = self._setting or (entry, before, f"Change {symbol} of {entry.method.name}")
        if self._live or solves_in_a_frame(self._workspace.problem):
            self._begin(self._setting[2]).follow(entry, before.values)
            self._workspace.request_frame()

    def end(self) -> None:
        workspace, number, setting = self._workspace, self._number, self._setting
        self._number = self._setting = None
        if setting:
            entry, before, words = setting
            self._begin(words).follow(entry, before.values)
            self._gesture.end()
            if entry.values != before.values:
                workspace.document.undo_stack.push(_SettingsChange(workspace, entry, before, words))
            workspace.method_list.changed.emit()  # the panel has put off showing the change until now
        elif number and self._live:
            self.settled.emit(self._gesture.end())
        elif number and named_numbers(workspace.problem).get(number[0], number[1]) != number[1]:
            done = partial(self._take, workspace.document.draft, f"Change {number[0]}")
            self._builder.start(partial(_lowered, workspace.problem, *number), done)
        elif number:
            self.settled.emit("")

    def cancel(self) -> None:
        setting = self._setting
        if self._live:
            self._gesture.cancel()
        self._forget()
        if setting:
            _put_back(self._workspace, *setting[:2])
        else:
            self.settled.emit("")

    def _forget(self) -> None:
        self._builder.cancel()
        self._number = self._setting = self._solver = None

    def _begin(self, words: str) -> LiveSolver:
        if not self._live:
            self._gesture.begin(words, None)
            self._solver = self._gesture.live_solver
        assert self._solver
        return self._solver

    def _take(self, draft: object, words: str, problem: Problem | Exception) -> None:
        if isinstance(problem, Exception) and not isinstance(problem, InputError):
            logging.getLogger(__name__).error("%s: the problem could not be made", words, exc_info=problem)
        if self._workspace.document.draft is not draft:
            self.settled.emit("the problem was edited in the meantime")
        elif isinstance(problem, Exception):
            self.settled.emit(getattr(problem, "cause", str(problem)))
        else:
            self._begin(words)
            self._gesture.propose(lambda: problem)
            self.settled.emit(self._gesture.end())


def _lowered(problem: Problem, name: str, value: float) -> Problem:
    changed = with_number(problem, name, value)
    _ = changed.program  # lowered here, off the window's thread
    return changed

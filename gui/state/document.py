"""The problem being edited, with its undo history."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from gui.background.failures import result_or_error
from gui.background.task import BackgroundTask
from gui.state.draft import Draft, FormulaDraft, MatrixDraft, draft_of
from gui.state.draft_storage import export_draft, restore_draft
from solvers.errors import InputError
from solvers.numerics.arrays import Array
from solvers.problems.base import Problem

_UNDO_LIMIT = 200
_CHECKED_AT_ONCE = 5_000  # stored numbers; more than this are checked off the window's thread
_TYPING_PAUSE_MS = 120  # so that a quick run of keys is checked once


class InvalidDraft(InputError):
    """A command needs a valid draft."""


@dataclass(eq=False)
class _Version:
    """A draft and what checking it gave. Until it is found valid, ``problem`` is the last valid one before it."""

    draft: Draft
    problem: Problem
    error: InputError | None = None
    checked: bool = True


class _Change(QUndoCommand):
    def __init__(self, document: "Document", before: _Version, after: _Version, label: str, token: object) -> None:
        super().__init__(label)
        self.document, self.before, self.after, self.token = document, before, after, token

    def id(self) -> int:
        return -1 if self.token is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Change) or other.token != self.token:
            return False
        self.after = other.after
        return True

    def redo(self) -> None:
        self.document._show(self.after)

    def undo(self) -> None:
        self.document._show(self.before)


class Document(QObject):
    """Holds a ``draft``, which may be invalid, and ``problem``, the last valid Problem.

    Each version is checked once, so undoing gives back the very Problem that earlier runs were made with.
    ``changed`` follows every change, and ``problem_changed`` only those after which ``problem`` is another object.
    """

    changed = Signal()
    problem_changed = Signal()
    commit_requested = Signal()  # asks editors to hand over a cell that is still being typed

    def __init__(self, problem: Problem, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(_UNDO_LIMIT)
        self._version = _Version(draft_of(problem), problem)
        self.openings = 0  # how often it has started afresh
        self._announced = problem
        self._stand_in: Problem | None = None
        self._check = BackgroundTask(self)

    @property
    def draft(self) -> Draft:
        return self._version.draft

    @property
    def problem(self) -> Problem:
        return self._version.problem

    @property
    def error(self) -> InputError | None:
        return self._version.error

    @property
    def checking(self) -> bool:
        """Whether the draft's check is still to finish."""
        return not self._version.checked

    @property
    def standing_in(self) -> bool:
        """Whether no draft has been valid yet, so that ``problem`` is not the user's."""
        return self.problem is self._stand_in

    def reset(self, problem: Problem, draft: Draft | None = None) -> None:
        """Start on another problem, with no history. With a ``draft``, the problem stands in until that is valid."""
        self.undo_stack.clear()
        self.openings += 1
        self._stand_in = problem if draft else None
        self._show(_Version(draft or draft_of(problem), problem, checked=draft is None))

    def edit(self, problem: Problem, label: str, merge: object = None) -> None:
        """Replace the problem. Successive edits with the same ``merge`` token are undone as one."""
        self.undo_stack.push(_Change(self, self._version, _Version(draft_of(problem), problem), label, merge))

    def revise(self, draft: Draft, label: str, merge: object = None) -> None:
        """Replace the draft, and check it."""
        self.undo_stack.push(_Change(self, self._version, _Version(draft, self.problem, checked=False), label, merge))

    def finish_check(self) -> None:
        """Wait for the check, so that ``problem`` and ``error`` speak of the present draft."""
        self.commit_requested.emit()
        self._check.finish()

    def require_valid(self, message: str = "The problem has a mistake") -> None:
        """Raise InvalidDraft unless the present draft is valid."""
        self.finish_check()
        if self.error:
            raise InvalidDraft(f"{message}: {self.error}")

    def export(self) -> tuple[dict[str, Any], dict[str, Array]]:
        data, arrays = export_draft(self.draft)
        return data | {"valid": not self.checking and self.error is None}, arrays

    def restore(self, data: Mapping[str, Any], arrays: Mapping[str, Array], problem: Problem | None = None) -> None:
        """Start on an exported draft. ``problem`` is the document's problem at that time, if it was saved too."""
        draft = restore_draft(data, arrays)
        self.undo_stack.clear()
        self.openings += 1
        known_valid = problem is not None and data.get("valid") is True
        self._show(_Version(draft, problem or self.problem, checked=known_valid))

    def _show(self, version: _Version) -> None:
        self._version, draft = version, version.draft
        if version.checked:
            self._check.cancel()
            self._announce()
        elif isinstance(draft, MatrixDraft) and draft.stored <= _CHECKED_AT_ONCE:
            self._check.cancel()
            self._record(version, _built(draft))
        else:
            delay = _TYPING_PAUSE_MS if isinstance(draft, FormulaDraft) else 0
            self._check.start(partial(_built, draft), partial(self._record, version), delay)
            self._announce()

    def _record(self, version: _Version, result: Problem | InputError) -> None:
        version.checked = True
        if isinstance(result, InputError):
            version.error = result
        else:
            version.problem = result
        self._announce()

    def _announce(self) -> None:
        self.changed.emit()
        if self.problem is not self._announced:
            self._announced = self.problem
            self.problem_changed.emit()


def _built(draft: Draft) -> Problem | InputError:
    """Whatever goes wrong, the draft must survive it."""
    result = result_or_error(draft.build, "Checking the problem")
    if isinstance(result, InputError):
        return result.with_traceback(None)
    if isinstance(result, Exception):
        return InputError(f"the problem could not be checked ({type(result).__name__}: {result})")
    return result

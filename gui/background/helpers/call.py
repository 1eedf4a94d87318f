"""One call of a user's code in a helper, from the window's side."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QTimer

from gui.background.failures import result_or_error
from gui.background.helpers.process import Helper, Lost
from solvers.errors import InputError
from solvers.formats.projects.serialization import Parts
from solvers.runs.method import Recipe

_POLL_MS = 10  # the reply arrives on a thread that may touch nothing of Qt's
_AS_RUN = 0  # the call occupies its helper as a run of this number would; real runs count from 1


class Call:
    """``done`` gets the result or an error. With no helper, or one that can't start, the call is made here."""

    def __init__(
        self,
        recipe: Recipe,
        helper: Helper | None,
        done: Callable[[Any], None],
        released: Callable[[], None],
        parent: QObject,
    ) -> None:
        self._recipe, self._helper, self._done, self._released = recipe, helper, done, released
        self._replies: list[Parts | Lost] = []
        self._ended = False
        if helper:
            helper.runs.add(_AS_RUN)
            helper.ask({"request": "call", "recipe": recipe}, self._replies.append)
        self._timer = QTimer(parent, interval=_POLL_MS)
        self._timer.timeout.connect(lambda: self._poll())  # the lambda keeps this object alive
        self._timer.start()

    def end(self) -> None:
        """Stop waiting, and give the helper back."""
        if self._ended:
            return
        self._ended = True
        self._timer.stop()
        self._timer.deleteLater()
        if self._helper:
            self._helper.runs.discard(_AS_RUN)
            self._released()

    def _poll(self) -> None:
        if self._replies or not self._helper:
            self.end()
            self._done(self._result())

    def _result(self) -> Any:
        if not (self._helper and self._helper.ready):
            return result_or_error(self._recipe.call, "A call")
        reply = self._replies[0]
        if isinstance(reply, Lost):
            return InputError(reply.reason)
        if "error" in reply.data:
            return InputError(reply.data["error"])
        return reply.data["result"]

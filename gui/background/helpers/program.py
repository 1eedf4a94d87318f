"""What a helper process runs. It carries out the window's requests in order, and ends when the window has gone.

| request | what the helper does | its reply |
|---|---|---|
| problem | takes it as the problem of the runs that start next | none |
| start | takes on a run, under a number | none |
| turn | computes some of a run's steps | the Progress, perhaps after an early one; or that it can't make the problem |
| interrupt | cuts short the run's turns that came before | none |
| drop | the same, and forgets the run | none |
| call | calls a Recipe | the result, or the error |

Between the replies it sends what it logs, for the window to write down.
"""

import gc
import logging
import os
from collections.abc import Callable
from functools import cache, partial
from io import BufferedIOBase
from itertools import count
from queue import SimpleQueue
from threading import Lock, Thread
from time import sleep

from gui.background.computation import Computation, Progress, Turn, failed
from gui.background.failures import add_log_handler, error_text, result_or_error
from gui.background.helpers.messages import GREETING, encoded, pack_progress, receive, unpack_run
from solvers.formats.projects.serialization import Parts, unpack_problem
from solvers.numerics import deferred
from solvers.problems.base import Problem
from solvers.runs.method import Recipe

logger = logging.getLogger(__name__)

_HELD_UP_SECONDS = 0.1  # a turn that takes longer sends the steps that it has, so that the plots don't seem stuck


class _Run:
    """Nothing is made before the first turn, so a run that is dropped at once costs nothing."""

    def __init__(self, parts: Parts, problem: Callable[[], Problem]) -> None:
        self._parts, self._problem = parts, problem
        self._computation: Computation | None = None

    def work(self, turn: Turn, interrupted: Callable[[], bool]) -> Parts:
        if interrupted():
            return pack_progress(Progress(), every_vector=False)
        try:
            problem = self._problem()
        except Exception:  # even a refusal is a bug, since the window has made the same problem
            logger.exception("A helper could not make the problem, so the window computes the run")
            return Parts({"declined": True}, {})
        reply = result_or_error(lambda: self._compute(problem, turn, interrupted), "A turn")
        return pack_progress(failed(reply), every_vector=False) if isinstance(reply, Exception) else reply

    def so_far(self) -> Parts | None:
        progress = self._computation.so_far() if self._computation else Progress()
        return pack_progress(progress, self._parts.data["every_vector"]) if progress.steps else None

    def _compute(self, problem: Problem, turn: Turn, interrupted: Callable[[], bool]) -> Parts:
        data = self._parts.data
        if not self._computation:
            self._computation = Computation(unpack_run(self._parts, problem), *data["known"])
        return pack_progress(self._computation.work(turn, interrupted), data["every_vector"])


class _Server:
    def __init__(self, requests: BufferedIOBase, replies: BufferedIOBase) -> None:
        self._pipe = requests
        self._replies, self._replying = replies, Lock()
        self._turn: tuple[int, _Run] | None = None  # its request's place, and its run
        self._requests: SimpleQueue[tuple[int, Parts]] = SimpleQueue()
        self._interrupted_at: dict[int, int] = {}  # by run, the place of the request that last interrupted it
        self._runs: dict[int, _Run] = {}
        self._problem: Callable[[], Problem]

    def listen(self) -> None:
        """On a thread of its own, so that an interruption or the window's end is seen in the middle of a turn."""
        for place in count():
            if (parts := receive(self._pipe)) is None:
                return
            if parts.data["request"] in ("interrupt", "drop"):
                self._interrupted_at[parts.data["run"]] = place
            self._requests.put((place, parts))

    def watch(self) -> None:
        """On a thread of its own. A step that is long, or never returns, must not hold back the steps before it."""
        while True:
            turn = self._turn
            sleep(_HELD_UP_SECONDS)
            with self._replying:
                if turn and turn is self._turn:
                    self._reply(turn[1].so_far())

    def send(self, parts: Parts) -> None:
        """From any thread."""
        with self._replying:
            self._reply(parts)

    def serve(self) -> None:
        with self._replying:
            self._replies.write(GREETING)
            self._replies.flush()
        while True:
            reply = self._answer(*self._requests.get())
            with self._replying:
                self._turn = None
                self._reply(reply)

    def _reply(self, parts: Parts | None) -> None:
        if parts:
            self._replies.writelines(encoded(*parts))
            self._replies.flush()

    def _answer(self, place: int, parts: Parts) -> Parts | None:
        data, run = parts.data, parts.data.get("run", 0)
        match data["request"]:
            case "problem":
                self._problem = cache(partial(unpack_problem, Parts(data["problem"], parts.arrays)))
            case "start":
                self._runs[run] = _Run(parts, self._problem)
            case "turn":
                self._turn = place, self._runs[run]
                return self._runs[run].work(Turn(*data["turn"]), lambda: self._interrupted_at.get(run, 0) > place)
            case "drop":
                del self._runs[run], self._interrupted_at[run]
            case "call":
                result = result_or_error(Recipe(*data["recipe"]).call, "A call")
                if isinstance(result, Exception):
                    return Parts({"error": error_text(result)}, {})
                return Parts({"result": result}, {})
        return None


class _WindowLog(logging.Handler):
    """Sends each record to the window, with its traceback as text."""

    def __init__(self, server: _Server) -> None:
        super().__init__()
        self._server = server

    def emit(self, record: logging.LogRecord) -> None:
        self._server.send(Parts({"log": (record.name, record.levelno, self.format(record))}, {}))


def _run_then_exit(loop: Callable[[], None]) -> None:
    """The helper can't do without any of its three loops."""
    status = 0
    try:
        loop()
    except BrokenPipeError:
        pass  # the window has gone
    except BaseException:
        status = 1
        logger.exception("A helper could not go on")
    finally:
        os._exit(status)


def main() -> None:
    deferred.load_all()  # while the window still reads what is printed, in case this fails
    # The pipes move out of the way of a method that prints, or asks for input.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    server = _Server(requests, replies)
    add_log_handler(_WindowLog(server))
    gc.freeze()
    gc.enable()
    for loop in (server.listen, server.watch):
        Thread(target=_run_then_exit, args=(loop,), daemon=True).start()
    _run_then_exit(server.serve)

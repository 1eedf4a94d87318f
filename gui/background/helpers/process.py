"""One helper process, from the window's side."""

import logging
import os
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from queue import SimpleQueue
from threading import Lock, Thread
from time import perf_counter
from typing import Any, NamedTuple
from weakref import ref

from gui.background.helpers.messages import GREETING, encoded, pack_run, receive
from solvers.formats.projects.serialization import Parts, pack_problem
from solvers.problems.base import Problem
from solvers.runs.record import Record

logger = logging.getLogger(__name__)

# Not multiprocessing, whose children run the user's main script again. Ctrl+C is for the window to handle, and the
# helper gives way to it whenever both want a core. A helper ends when its pipe closes; Linux (PR_SET_PDEATHSIG) also
# ends it while it is importing, or inside a call that keeps the interpreter lock. A traceback goes to the window.
_BOOTSTRAP = f"""
import gc, os, signal, sys, traceback
sys.excepthook = lambda *error: traceback.print_exception(*error, file=sys.stdout)
signal.signal(signal.SIGINT, signal.SIG_IGN)
if sys.platform == "linux":
    import ctypes
    ctypes.CDLL(None).prctl(1, signal.SIGKILL)
gc.disable()
if hasattr(os, "nice"):
    os.nice(10)
sys.path[:] = sys.argv[1:]
from {__package__}.program import main
main()
"""
_ROOT = str(Path(__file__).parents[3])
_WINDOWS_FLAGS = sum(getattr(subprocess, name, 0) for name in ("CREATE_NO_WINDOW", "BELOW_NORMAL_PRIORITY_CLASS"))
# OpenBLAS keeps its number of threads, on which the last bits of a sum depend. But idle ones must sleep, not spin.
_ENVIRONMENT = {"OPENBLAS_THREAD_TIMEOUT": "16", "PYTHONUNBUFFERED": "1"}
_PIPE_BYTES = 2**20  # the most that Linux allows by default
_EXIT_SECONDS = 1  # that a helper gets to end by itself, once its pipes have closed


class Lost(NamedTuple):
    """Stands in for the reply of a helper that has ended. ``working`` is whether it was on this very request."""

    reason: str
    working: bool


Reply = Callable[[Parts | Lost], None]


class Helper:
    """No call waits for the process: one thread starts it and reads its replies, and another writes to it.

    ``runs`` are the numbers of its runs. The pool sets ``reserved`` while it is for one run alone, and ``isolated``
    for good once it has been given a user's code.
    """

    def __init__(self) -> None:
        self.ready = self.ended = self.reserved = self.isolated = False
        self.runs: set[int] = set()
        self.used_at = perf_counter()
        self._numbers = count(1)
        self._problem: Callable[[], Problem | None] = lambda: None
        self._process: subprocess.Popen[bytes] | None = None
        self._reason = ""
        self._lock = Lock()
        self._waiting: deque[Reply] = deque()
        self._outbox: SimpleQueue[list[memoryview] | None] = SimpleQueue()
        self._reader = Thread(target=self._run_process, name="helper reader", daemon=True)
        self._reader.start()

    @property
    def busy(self) -> bool:
        """Whether a reply is still to come."""
        return bool(self._waiting)

    def start(self, record: Record) -> int:
        """The run's number. Raises what ``pack_problem`` and JSON raise for something that they can't hold."""
        if self._problem() is not record.problem:
            data, arrays = pack_problem(record.problem)
            self._send({"request": "problem", "problem": data}, arrays)
            self._problem = ref(record.problem)
        data, arrays = pack_run(record)
        number = next(self._numbers)
        self._send({"request": "start", "run": number, **data}, arrays)
        self.runs.add(number)
        return number

    def ask(self, request: Mapping[str, Any], reply: Reply) -> None:
        """``reply`` is called on any thread: once, after any early replies."""
        with self._lock:
            if self._reason:
                reply(Lost(self._reason, working=False))
            else:
                self._waiting.append(reply)
                self._send(request, {})

    def interrupt(self, run: int) -> None:
        self._send({"request": "interrupt", "run": run}, {})

    def drop(self, run: int) -> None:
        self.runs.discard(run)
        self._send({"request": "drop", "run": run}, {})

    def kill(self) -> None:
        with self._lock:
            self.ended = True
            if self._process:
                self._process.kill()

    def join(self) -> None:
        self._reader.join(2 * _EXIT_SECONDS)

    def _send(self, data: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
        self.used_at = perf_counter()
        self._outbox.put(encoded(data, arrays))

    def _run_process(self) -> None:
        """Linux ends a helper with the thread that started it, so this one lasts as long as the process."""
        reason = "could not be reached"
        try:
            reason = _ending(self._read(_spawn()))
            if not self.ended:  # or else it was killed on purpose
                logger.warning("A helper %s", reason)
        except OSError:
            logger.warning("A helper could not be started or reached", exc_info=True)
        except Exception:
            logger.exception("A helper's reply could not be read")
        finally:
            with self._lock:
                self.ended, self._reason = True, f"The helper process that computed this run {reason}."
                for place, reply in enumerate(self._waiting):
                    reply(Lost(self._reason, working=place == 0))
                self._waiting.clear()

    def _read(self, process: Any) -> int:
        """Hand out replies until the process ends, and return its exit status."""
        writer = Thread(target=self._write, args=(process.stdin,), name="helper writer", daemon=True)
        writer.start()
        try:
            with self._lock:
                self._process = process
            self.ready = not self.ended and _greeted(process.stdout)
            while self.ready and (parts := receive(process.stdout)):
                self._hand_out(parts)
            with suppress(subprocess.TimeoutExpired):  # its pipes close a moment before its status is known
                process.wait(0 if self.ended else _EXIT_SECONDS)
        finally:
            process.kill()
            process.wait()
            process.stdout.close()
            self._outbox.put(None)
            writer.join()
        return process.returncode

    def _hand_out(self, parts: Parts) -> None:
        if "log" in parts.data:
            name, level, text = parts.data["log"]
            logging.getLogger(name).log(level, "In a helper process: %s", text)
        elif parts.data.get("early"):
            self._waiting[0](parts)
        else:
            self._waiting.popleft()(parts)

    def _write(self, pipe: Any) -> None:
        with suppress(OSError), pipe:  # the helper has ended, which the reader reports
            while blocks := self._outbox.get():
                pipe.writelines(blocks)
                if self._outbox.empty():
                    pipe.flush()


def _greeted(pipe: Iterable[bytes]) -> bool:
    """Waits for the greeting. A site's start-up files may print something first, and a failed start its traceback."""
    printed = b""
    for line in pipe:
        if line.endswith(GREETING):
            return True
        printed += line
    if printed:
        logger.error("A helper ended as it started, and printed:\n%s", printed.decode(errors="replace").rstrip())
    return False


def _spawn() -> subprocess.Popen[bytes]:
    if getattr(sys, "frozen", False) or not sys.executable:
        raise OSError("there is no Python to start")
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", _BOOTSTRAP, _ROOT, *filter(None, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=None if sys.__stderr__ else subprocess.DEVNULL,
        env=_ENVIRONMENT | dict(os.environ),
        creationflags=_WINDOWS_FLAGS,
    )
    if sys.platform == "linux" and process.stdout:  # a large problem's steps then pass in one piece
        import fcntl

        with suppress(OSError):  # the system allows no larger pipe, and the usual one will do
            fcntl.fcntl(process.stdout, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    return process


def _ending(status: int) -> str:
    if status >= 0:
        return f"ended with exit status {status}"
    if -status == signal.SIGKILL:
        return "was killed, which the system also does when memory runs out"
    return f"ended with the signal “{signal.strsignal(-status)}”"

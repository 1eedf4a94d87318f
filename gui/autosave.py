"""Copies of unsaved work that outlive a crash.

Each window has a RecoveryCopy: a folder with its project, and beside it a lock file that the window holds while it is
open. A copy whose lock can be taken was left by a window that crashed. In a home folder that machines share without
sharing locks, an open window's copy can be taken too; that window notices, and makes a new one.
"""

import logging
import secrets
import shutil
from collections.abc import Callable
from pathlib import Path
from time import perf_counter

from PySide6.QtCore import QLockFile, QObject, QSysInfo, QTimer, Signal

from gui.background.save_tasks import SaveTasks
from gui.state.project import with_records
from solvers.errors import InputError
from solvers.formats.projects.project_file import Project, save_project
from solvers.runs.record import Record

logger = logging.getLogger(__name__)

_DELAY_MS = 2000  # at least, from a change to its copy
_DELAY_FACTOR = 10  # times as long as the last copy took, so that a large project is not written all the time
_CHECK_MS = 30_000  # between two looks at whether another machine has taken the copy, which is rare


class RecoveryCopy:
    """``machine`` names the one that an abandoned copy was made on, if that was not this one."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.file = folder, folder / "work.cvxs"
        self._lock = QLockFile(f"{folder}.lock")
        self._lock.setStaleLockTime(0)  # only its owner's death frees it, never its age
        self._owner: object = None
        self.machine = ""

    @property
    def taken(self) -> bool:
        """Whether a window on another machine has taken or discarded this copy."""
        return self._lock.isLocked() and self._lock.getLockInfo() != self._owner

    def claim(self) -> bool:
        if not self._lock.isLocked() and self._lock.tryLock(0):
            self._owner = self._lock.getLockInfo()
        return self._lock.isLocked()

    def take_over(self) -> bool:
        """Qt can look for the lock file's process only on this machine.

        But a living window also holds the system's own lock on that file, and then Qt refuses to remove it.
        """
        _, machine, _ = self._lock.getLockInfo()
        self.machine = "" if machine == QSysInfo.machineHostName() else machine
        return self.claim() or (self._lock.removeStaleLockFile() and self.claim())

    def release(self) -> None:
        self._lock.unlock()

    def clear(self) -> None:
        try:
            if not self.taken and self.folder.is_dir():
                shutil.rmtree(self.folder)
        except OSError:
            logger.warning("A copy of unsaved work could not be removed", exc_info=True)
        self.release()


def claim_abandoned(root: Path) -> RecoveryCopy | None:
    """The newest copy that a crashed window left. No other window is offered it until it is released."""
    try:
        folders = [path for path in root.iterdir() if path.is_dir()]
        for folder in sorted(folders, key=_time_written, reverse=True):
            recovery_copy = RecoveryCopy(folder)
            if recovery_copy.take_over():
                if recovery_copy.file.is_file():
                    return recovery_copy
                recovery_copy.clear()
    except FileNotFoundError:
        pass  # no window has made a copy yet
    except OSError:
        logger.warning("The copies of unsaved work could not be listed", exc_info=True)
    return None


def _time_written(folder: Path) -> float:
    try:
        return folder.stat().st_mtime
    except OSError:  # its window has just removed it
        return 0.0


class Autosave(QObject):
    """``source`` gives the work to keep, or None when there is none.

    A run is copied when it starts and when it ends, and with any other change, but not at each step.
    """

    failed = Signal(object)  # an exception, once until a copy succeeds again

    def __init__(self, root: Path, source: Callable[[], Project | None], parent: QObject) -> None:
        super().__init__(parent)
        self._root, self._source = root, source
        self.recovery_copy = RecoveryCopy(root / secrets.token_hex(8))
        self._save_tasks = SaveTasks(self)
        self._failing = self._closed = False
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self.update)
        checker = QTimer(self, interval=_CHECK_MS)
        checker.timeout.connect(self.renew_if_taken)
        checker.start()

    def renew_if_taken(self) -> None:
        if self.recovery_copy.taken:
            self.update()

    def request(self) -> None:
        if not (self._timer.isActive() or self._closed):
            self._timer.start()

    def flush(self) -> None:
        """Bring the copy up to date before returning."""
        self._save_tasks.finish()
        self.update()
        self._save_tasks.finish()

    def adopt(self, recovery_copy: RecoveryCopy) -> None:
        """Go on with a recovered copy as this window's own, so that there is never a moment without one."""
        self._save_tasks.finish()
        self.recovery_copy.clear()
        self.recovery_copy = recovery_copy

    def close(self) -> None:
        self._closed = True
        self._timer.stop()
        self._save_tasks.finish()
        self.recovery_copy.clear()

    def update(self) -> None:
        """Begin a copy now, or remove the old one if there is no work to keep."""
        if self._closed or self._save_tasks.busy:
            self.request()
            return
        if self.recovery_copy.taken:
            self.recovery_copy = RecoveryCopy(self._root / secrets.token_hex(8))
        project, began = self._source(), perf_counter()
        if project is None:
            self.recovery_copy.clear()
            return
        try:
            self._root.mkdir(parents=True, exist_ok=True)
            if not self.recovery_copy.claim():
                raise InputError("can't be written", source=str(self._root))
            self.recovery_copy.folder.mkdir(exist_ok=True)
        except (OSError, InputError) as error:
            self._written(error, began)
            return

        def write(records: list[Record], file: Path = self.recovery_copy.file) -> None:
            save_project(with_records(project, records), file)

        self._save_tasks.start([run.record for run in project.runs], write, lambda error: self._written(error, began))

    def _written(self, error: Exception | None, began: float) -> None:
        self._timer.setInterval(max(_DELAY_MS, round(1000 * _DELAY_FACTOR * (perf_counter() - began))))
        if error:
            self.request()
            if not self._failing:
                logger.warning("Autosave failed", exc_info=error)
                self.failed.emit(error)
        self._failing = error is not None

"""Driving the runs of a sweep over a named number, on all cores."""

from PySide6.QtCore import QObject, Signal

from gui.background.failures import error_text, result_or_error
from gui.background.helpers.pool import HelperPool
from gui.background.runner import Runner
from gui.background.task import BackgroundTask
from gui.whatif.sweep_runner import TURN_SECONDS, most_live
from solvers.analysis.number_sweep import NumberSweep
from solvers.errors import InputError
from solvers.runs.record import Record


class NumberSweepRunner(QObject):
    """Each value makes a problem of its own, which is built off the window's thread."""

    changed = Signal()

    def __init__(self, parent: QObject, helpers: HelperPool) -> None:
        super().__init__(parent)
        self.sweep: NumberSweep | None = None
        self._waiting: list[int] = []
        self._live: dict[Record, int] = {}
        self._builder = BackgroundTask(self)
        self._runner = Runner(self, helpers, TURN_SECONDS)
        self._runner.ended.connect(self._ended)

    @property
    def busy(self) -> bool:
        return bool(self._waiting or self._live)

    def start(self, sweep: NumberSweep) -> None:
        self.cancel()
        self.sweep, self._waiting = sweep, list(range(len(sweep.values)))
        self._runner.helpers.prepare(min(len(sweep.values), self._runner.helpers.cores))
        self._next()

    def cancel(self) -> None:
        """The values that have been solved are kept."""
        self._waiting, self._live = [], {}
        self._builder.cancel()
        self._runner.stop()
        self.changed.emit()

    def close(self) -> None:
        self.cancel()
        self._runner.close()

    def _next(self) -> None:
        sweep = self.sweep
        if sweep and self._waiting and not self._builder.busy:
            room = most_live(sweep.problem, sweep.method, self._runner.helpers) - len(self._live)
            if indices := self._waiting[: max(room, 0)]:
                self._builder.start(lambda: {index: _record(sweep, index) for index in indices}, self._built)
        self.changed.emit()

    def _built(self, records: dict[int, Record | str]) -> None:
        assert self.sweep
        for index, record in records.items():
            self._waiting.remove(index)
            if isinstance(record, Record):
                self._live[record] = index
                self._runner.start(record, paced=False)
            else:
                self.sweep.refuse(index, record)
        self._next()

    def _ended(self, record: Record) -> None:
        if self.sweep and record in self._live:
            self.sweep.take(self._live.pop(record), record)
            self._next()


def _record(sweep: NumberSweep, index: int) -> Record | str:
    """Or else why there can be none."""
    result = result_or_error(lambda: sweep.record(index), "Making a sweep's problem")
    if isinstance(result, InputError):
        return result.cause
    return error_text(result) if isinstance(result, Exception) else result

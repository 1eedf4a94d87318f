"""The files of the user's own methods: loading them in a helper process, and again whenever they are saved."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from time import monotonic
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from gui.state.method_list import MethodEntry, carried_over, changed_values, run_name
from gui.state.workspace import Workspace
from solvers.errors import InputError
from solvers.runs.record import Record
from solvers.user_methods.loading import describing, method_described, read_code
from solvers.user_methods.method import UserMethod, free_name
from solvers.user_methods.user_code import Code

# Looking at the file's time works on every disk, and with editors that save by replacing the file.
_POLL_MS = 250
LOADING_SECONDS = 20.0


@dataclass(eq=False)
class _File:
    """``function`` is the one that was asked for, or "" for all. ``loaded`` and ``seen`` are stamps of the file."""

    path: Path
    function: str
    methods: dict[str, UserMethod] = field(default_factory=dict)
    loaded: object = None
    seen: object = None
    cancel: Callable[[], None] | None = None
    began: float = 0.0

    def stamp(self) -> object:
        """None while it is not there."""
        try:
            status = self.path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size


class MethodFiles(QObject):
    """Only a file that was handed to ``add`` is ever run."""

    loading = Signal(str)  # each carries a sentence for the user
    loaded = Signal(str)
    failed = Signal(str)

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._files: list[_File] = []
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        workspace.closed.connect(self._close)

    def add(self, path: Path, function: str = "") -> None:
        """A file that fails to load is watched all the same, so that mending it adds its method."""
        path = path.absolute()
        file = next((each for each in self._files if each.path == path), None)
        if not file:
            file = _File(path, function)
            self._files.append(file)
        elif function != file.function:  # with a second function asked for, all are loaded
            file.function = ""
        file.methods = {name: method for name, method in file.methods.items() if self._listed(method)}
        self._timer.start()
        self._load(file)

    def _listed(self, method: UserMethod) -> bool:
        return any(entry.method is method for entry in self._workspace.method_list.entries)

    def _poll(self) -> None:
        for file in list(self._files):
            before, file.seen = file.seen, file.stamp()
            fully_written = file.seen is not None and file.seen == before
            if file.methods and not any(map(self._listed, file.methods.values())):  # the user has removed them
                self._stop_loading(file)
                self._files.remove(file)
            elif fully_written and file.seen != file.loaded and not self._workspace.dragging:
                self._load(file)
            elif file.cancel and monotonic() - file.began > LOADING_SECONDS:
                self._stop_loading(file)
                self.failed.emit(
                    f"{Code(str(file.path), '').file} was still loading after {LOADING_SECONDS:g} seconds, and was "
                    'stopped. Put what it does as a script under if __name__ == "__main__":'
                )
        if not self._files:
            self._timer.stop()

    def _load(self, file: _File) -> None:
        self._stop_loading(file)
        file.loaded = file.seen = file.stamp()
        try:
            code = read_code(file.path)
        except InputError as error:
            self.failed.emit(str(error))
            return
        self.loading.emit(f"Loading {code.file}…")
        file.began = monotonic()
        file.cancel = self._workspace.helpers.call(describing(code, file.function), partial(self._take, file, code))

    def _stop_loading(self, file: _File) -> None:
        if file.cancel:
            file.cancel()
            file.cancel = None

    def _close(self) -> None:
        self._timer.stop()
        for file in self._files:
            self._stop_loading(file)

    def _take(self, file: _File, code: Code, found: list[Mapping[str, Any]] | Exception) -> None:
        file.cancel = None
        if isinstance(found, Exception):
            message = str(found)
            if file.methods:
                message += "\nThe version that was loaded before stays in the list."
            self.failed.emit(message)
            return
        workspace, earlier = self._workspace, file.methods
        taken = [entry.method.name for entry in workspace.method_list.entries if entry.method not in earlier.values()]
        file.methods = {}
        for description in found:
            method = method_described(code, description)
            file.methods[method.function_name] = replace(method, name=free_name(method.name, taken))
        if len(earlier) == len(file.methods) == 1:  # the function may have been given another name
            earlier = dict(zip(file.methods, earlier.values(), strict=True))
        for name, method in file.methods.items():
            if name not in earlier:
                self._start(workspace.method_list.add_own(method), paced=True)
        for name, old in earlier.items():
            self._renew(old, file.methods.get(name))
        names = " and ".join(method.name for method in file.methods.values())
        if reason := next(iter(file.methods.values())).refusal(workspace.problem.program):
            self.failed.emit(f"{names} can't take this problem: {reason}.")
        else:
            self.loaded.emit(f"Loaded {names} from {code.file}. Each time that file is saved, it runs again.")

    def _start(self, entry: MethodEntry, paced: bool) -> None:
        workspace = self._workspace
        if not entry.method.refusal(workspace.problem.program):
            workspace.hide_stale()
            run = workspace.add(entry.record(workspace.problem), paced=paced)
            workspace.set_cursor(None)
            workspace.select([run])

    def _renew(self, old: UserMethod, new: UserMethod | None) -> None:
        """Each shown run is made again in its place. A function that is gone leaves the list, and its runs stay."""
        workspace, problem = self._workspace, self._workspace.problem
        entries = workspace.method_list.renew(old, new)
        if not (new and entries) or new.refusal(problem.program):
            return
        shown = [run for run in workspace.shown if run.record.method is old and run.record.start is None]
        runs = [run for run in shown if not workspace.stale(run)]
        for run in runs:
            before = run.record
            settings = new.configure(problem, carried_over(changed_values(old, problem, before.settings), old, new))
            renamed = before.name != run_name(old, problem, before.settings)
            name = before.name if renamed else run_name(new, problem, settings)
            workspace.add(Record(problem, new, settings, name), replacing=run, paced=False)
        for entry in entries:
            if entry.ticked and not runs:
                self._start(entry, paced=False)
        if workspace.method is old:
            workspace.select_method(new)

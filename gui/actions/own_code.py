"""The user's own methods and iterates: adding them, and checking them against ours."""

from functools import partial
from importlib.resources import files
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QPoint
from PySide6.QtGui import QDropEvent

from gui.actions.given_files import ONE_MATRIX, accept_as_copy, choose_file, dropped_paths, is_over
from gui.actions.group import CommandGroup
from gui.background.task import BackgroundTask
from gui.check.panel import CheckPanel, checkable
from gui.editor.data_offer import undefined_name
from gui.export.file_chooser import choose_target, remember_folder
from gui.state.draft import FormulaDraft
from gui.state.method_files import MethodFiles
from solvers.formats.common.atomic_write import write_text
from solvers.formats.common.text import readable
from solvers.formats.load_iterates import holds_iterates, read_iterates
from solvers.formula import Formula
from solvers.problems.base import Problem
from solvers.runs.outcome import Status
from solvers.runs.record import Record
from solvers.user_methods.method import UserMethod
from solvers.user_methods.table_run import table_run

_SAMPLES = {"subgradient": "&Subgradient", "frank_wolfe": "Frank-&Wolfe", "adam": "&Adam"}
_ONE_TABLE = (*ONE_MATRIX, ".log", ".out")
_TABLES = f"Tables (*{' *'.join(_ONE_TABLE)} *.txt *.dat *.mat *.npz *.xlsx *.json);;All files (*)"


def _shipped(name: str) -> Path:
    return Path(str(files("resources") / "methods" / f"{name}.py"))


class OwnCodeActions(CommandGroup):
    def install(self) -> None:
        window, workspace, menu = self.window, self.workspace, self.window.menus["Run"]
        self.files, self.panel = MethodFiles(workspace, self), CheckPanel(workspace)
        self.reader = BackgroundTask(self)
        window.inspector.addTab(self.panel, "Check")
        menu.addSeparator()
        adding = menu.addMenu("Add my &method")
        for key, text, slot, help in (
            ("add_method", "From a &file…", self._choose_method, "Run a generator in a Python file that you trust"),
            ("new_method", "&New, from the template…", self._new_method, "Save a short method to edit, and run it"),
        ):
            window.command(key, adding, text, slot, help=help)
        adding.addSection("Samples")
        for name, text in _SAMPLES.items():
            add = partial(self.files.add, _shipped(name))
            window.command(f"sample.{name}", adding, text, add, help="Add this sample; the Method tab shows its code")
        help = "Show a table of iterates from any program as a run"
        window.command("add_iterates", menu, "Add my &iterates…", self._choose_iterates, help=help)
        help = "Find where your run first differs from one of our methods"
        check = window.command("check", menu, "Chec&k against ours", self._check, help=help, shortcut="Ctrl+Shift+K")
        window.runs.addAction(check)
        self.files.loading.connect(lambda text: window.notice.show_message(text, "watch"))
        self.files.loaded.connect(window.show_success)
        self.files.failed.connect(window.show_error)
        self.panel.shown.connect(window.widen_inspector)
        workspace.runner.ended.connect(self._report_failure)
        workspace.runs_changed.connect(self.refresh)
        for signal in (workspace.opened, workspace.closed):
            signal.connect(self.reader.cancel)
        window.installEventFilter(self)  # it comes before the filters that take a dropped file as data or a problem

    def refresh(self) -> None:
        wanted, inspector = any(map(checkable, self.workspace.runs)), self.window.inspector
        self.window.commands["check"].setEnabled(wanted)
        if inspector.isTabVisible(inspector.indexOf(self.panel)) != wanted:
            inspector.setTabVisible(inspector.indexOf(self.panel), wanted)
            inspector.setUsesScrollButtons(not wanted)  # it widens instead, so that the fourth tab is seen

    def add_iterates(self, path: Path) -> None:
        self.workspace.document.require_valid()
        problem = self.workspace.problem
        self.window.notice.show_message(f"Reading {readable(path.name)}…", "watch")
        self.reader.start(lambda: table_run(problem, read_iterates(path, problem)), self._show_iterates)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.Drop or not isinstance(event, QDropEvent):
            return False
        paths = dropped_paths(event)
        if len(paths) != 1:
            return False
        if paths[0].suffix.lower() == ".py":
            remember_folder(paths[0])
            self.window.show_error("Dropping a Python file does not run it. Choose it with Run ▸ Add my method.")
        elif self._is_iterates(paths[0], event.position().toPoint()):
            self.window.attempt(partial(self.add_iterates, paths[0]))
        else:
            return False
        accept_as_copy(event)
        return True

    def _is_iterates(self, path: Path, at: QPoint) -> bool:
        """A matrix with a column for each variable may be a formula's data too. Then the drop's place decides."""
        window, document = self.window, self.workspace.document
        document.finish_check()
        problem, typed = document.problem, isinstance(document.draft, FormulaDraft)
        if undefined_name(document) or is_over(window.editor.data, at) or _is_data_of(problem, path):
            return False
        matrix, on_editor = path.suffix.lower() in _ONE_TABLE, is_over(window.editor, at)
        if matrix and not typed:
            return True  # if it does not fit, the reader says why
        has_arrays = isinstance(problem, Formula) and any(datum.shape for datum in problem.named.values())
        if has_arrays and on_editor:
            return False
        if holds_iterates(path, problem):
            return True
        if matrix and not has_arrays and not on_editor:
            window.notice.show_message(
                f"{readable(path.name)} is taken as data. If it holds iterates, use Run ▸ Add my iterates.", "done"
            )
        return False

    def _choose_method(self) -> None:
        if path := choose_file(self.window, "Choose a method to run", "Python files (*.py)"):
            self.files.add(path)

    def _new_method(self) -> None:
        if path := choose_target(self.window, "Save the template, to edit it", "mine", {".py": "Python file"}):
            write_text(path, _shipped("template").read_text(encoding="utf-8"))
            self.files.add(path)

    def _choose_iterates(self) -> None:
        if path := choose_file(self.window, "Add my iterates", _TABLES):
            self.add_iterates(path)

    def _show_iterates(self, record: Record | Exception) -> None:
        """A table from a file of the same name takes the place of the earlier one, as after mending a mistake."""
        if isinstance(record, Exception):
            self.window.show_error(record)
            return
        workspace = self.workspace
        workspace.hide_stale()
        earlier = (run for run in workspace.shown if run.record.method.title == record.method.title)
        workspace.select([workspace.add(record, replacing=next(earlier, None))])
        workspace.set_cursor(None)
        self.window.show_success(f"{record.method.title} are now a run. The Check tab holds them against our methods.")

    def _check(self) -> None:
        self.window.inspect(self.panel)
        self.panel.refresh()
        self.panel.chooser.setFocus()

    def _report_failure(self, record: Record) -> None:
        if self.workspace.dragging or not isinstance(record.method, UserMethod):
            return
        if record.outcome and record.outcome.status is Status.FAILED:
            self.window.show_error(f"{record.name or record.method.name} failed. {record.outcome.message}")


def _is_data_of(problem: Problem, path: Path) -> bool:
    """Whether the formula loads this file, or has data of its name."""
    if not isinstance(problem, Formula):
        return False
    loaded = (Path(key.partition("::")[0]).name for key in problem.files)
    return path.name in loaded or any(datum.name == path.stem for datum in problem.named.values())

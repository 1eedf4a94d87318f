"""Saving the project, marking it as modified, and asking before it is discarded."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QCloseEvent, QKeySequence

from gui.actions.group import CommandGroup
from gui.actions.save_questions import Answer, ask_to_replace, ask_to_save
from gui.autosave import Autosave, RecoveryCopy
from gui.background.save_tasks import SaveTasks
from gui.export.file_chooser import choose_target, file_stem
from gui.state.preferences import own_folder
from gui.state.project import Baseline, capture, restore, with_records
from gui.widgets import Throttle
from solvers.errors import InputError
from solvers.formats.common.atomic_write import file_digest
from solvers.formats.common.text import readable
from solvers.formats.projects.project_file import Project, save_project

_MOST_LISTED = 4  # lost parts of a project, in the message about them
_LONG_RUN_CHECK_MS = 1000  # between two looks at whether the runs have taken long enough to count as work


def _write(project: Project, path: Path, expected: str | None) -> str | None:
    """Replaces only the file that has the expected digest. Returns the new file's."""

    def unchanged() -> None:
        if file_digest(path) not in (expected, None):
            raise InputError("another program wrote this file while it was being saved", source=str(path))

    save_project(project, path, unchanged)
    return file_digest(path)


class ProjectActions(CommandGroup):
    """``path`` is the project's file, if it has one."""

    saved = Signal(object)  # the Path

    def install(self) -> None:
        window, workspace = self.window, self.workspace
        self.path: Path | None = None
        self._digest: str | None = None  # of that file, as this window last read or wrote it
        self._baseline: Baseline | None = Baseline(workspace, project=False)  # None for recovered work
        self._queued: Callable[[], object] | None = None
        self._failed = False
        self.save_tasks = SaveTasks(self)
        self.autosave = Autosave(own_folder() / "recovery", self._unsaved_work, self)
        self.autosave.failed.connect(lambda error: window.show_error(f"Autosave failed, so save your work: {error}"))
        window.command(
            "save",
            "File",
            "&Save",
            self._save,
            help="Save the problem, settings, runs and view as a project",
            icon="content-save-outline",
            shortcut=QKeySequence.StandardKey.Save,
        )
        rename = partial(self._save, ask=True)
        window.command("save_as", "File", "Save &as…", rename, help="Save under another name", shortcut="Ctrl+Shift+S")
        self._throttle = Throttle(self, self.refresh)
        for signal in (workspace.document.changed, workspace.method_list.changed, workspace.runs_changed):
            signal.connect(self._throttle.request)
        workspace.runner.changed.connect(self._throttle.request)
        self._slow_throttle = Throttle(self, self.refresh, _LONG_RUN_CHECK_MS)
        workspace.runner.advanced.connect(self._advanced)
        workspace.view_changed.connect(self.autosave.request)
        workspace.opened.connect(self._opened)
        workspace.may_discard = self._may_discard
        window.closing.connect(self._closing)

    @property
    def modified(self) -> bool:
        return self._baseline is None or self._baseline.modified

    @property
    def name(self) -> str:
        if self.path:
            return readable(self.path.name)
        return self.workspace.problem.name or "Untitled"

    def refresh(self) -> None:
        self.window.setWindowTitle(f"{self.name.replace('[*]', '[*][*]')}[*] – Convexscope")
        self.window.setWindowModified(self.modified)
        if self.window.isWindowModified() or self.autosave.recovery_copy.file.exists():
            self.autosave.request()

    def open(self, project: Project, path: Path) -> None:
        """Unless the user chooses to keep the present work."""
        if self._restore(project, path.absolute()):
            self._baseline, self._digest = Baseline(self.workspace, project=True), project.digest
            self.refresh()

    def recover(self, project: Project, recovery_copy: RecoveryCopy) -> bool:
        origin = project.view.get("saved_as")
        if not self._restore(project, Path(origin) if isinstance(origin, str) else None):
            return False
        self._baseline, self._digest = None, project.view.get("saved_digest")
        self.autosave.adopt(recovery_copy)
        self.refresh()
        return True

    def _restore(self, project: Project, path: Path | None) -> bool:
        lost = restore(self.workspace, project)
        if lost is None:
            return False
        self.path = None if lost else path  # or Save would drop those parts from the file too
        if lost:
            parts = ", ".join(lost[:_MOST_LISTED])
            if len(lost) > _MOST_LISTED:
                parts += ", and more"
            self.window.show_error(
                f"The project is open without {parts}. A newer Convexscope may be able to read all of it, "
                "so Save will ask for a new name."
            )
        return True

    def _opened(self) -> None:
        self.path, self._baseline = None, Baseline(self.workspace, project=False)
        self.refresh()

    def _advanced(self) -> None:
        if not self.window.isWindowModified():  # a run that has taken long counts as unsaved work
            self._slow_throttle.request()

    def _unsaved_work(self) -> Project | None:
        if not self.modified:
            return None
        project = capture(self.workspace)
        project.view.update(saved_as=self.path and str(self.path), saved_digest=self._digest)
        return project

    def _save(self, ask: bool = False) -> bool:
        """Returns whether the writing has begun."""
        if self.save_tasks.busy:  # two writers could finish in the wrong order
            self._queued = partial(self._save, ask)
            return False
        if (target := self._target(ask)) is None:
            return False
        path, digest = target
        self.workspace.document.finish_check()
        project = capture(self.workspace)
        self.window.notice.show_message(f"Saving {readable(path.name)}…", "watch")
        self.save_tasks.start(
            [run.record for run in project.runs],
            lambda records: _write(with_records(project, records), path, digest),
            partial(self._written, path.absolute(), Baseline(self.workspace, project=True)),
        )
        return True

    def _target(self, ask: bool) -> tuple[Path, str | None] | None:
        """Where to save, and the digest of the file there that the user means to replace."""
        path = self.path
        if ask or path is None:
            stem = readable(path.stem) if path else file_stem(self.workspace.problem.name)
            path = choose_target(self.window, "Save the project", stem, {".cvxs": "Convexscope project"})
            if path is None:
                return None
        digest = file_digest(path)
        own_file = self.path and os.path.realpath(path) == os.path.realpath(self.path)
        if own_file and digest not in (self._digest, None):
            answer = ask_to_replace(self.window, self.name)
            if answer != Answer.Yes:
                return self._target(ask=True) if answer == Answer.Save else None
        return path, digest

    def _written(self, path: Path, baseline: Baseline, result: str | Exception | None) -> None:
        self._failed = isinstance(result, Exception)
        if not isinstance(result, Exception):
            self.path, self._baseline, self._digest = path, baseline, result
            self.refresh()
            if not self.modified:  # or a crash now would offer back an older copy
                self.autosave.update()
            self.window.show_success(f"Saved {readable(str(path))}")
            self.saved.emit(path)
        elif isinstance(result, InputError):
            self.window.show_error(f"{result}. Your work is still here; use Save as to put it elsewhere.")
        else:
            raise result
        queued, self._queued = self._queued, None
        if queued:
            self.window.attempt(queued)

    def _may_discard(self) -> bool:
        self.save_tasks.finish()
        self.workspace.document.finish_check()
        if not self.modified:
            return True
        answer = ask_to_save(self.window, self.name)
        if answer != Answer.Save:
            return answer == Answer.Discard
        try:
            begun = self._save()
        except InputError as error:
            self.window.show_error(error)
            return False
        self.save_tasks.finish()
        return begun and not self._failed

    def _closing(self, event: QCloseEvent) -> None:
        if not self.workspace.may_discard():
            event.ignore()
            return
        self.save_tasks.finish()
        self.workspace.may_discard = lambda: True
        self._throttle.timeout.disconnect()
        self._slow_throttle.timeout.disconnect()
        self.autosave.close()

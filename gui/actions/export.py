"""Writing plots and histories to files."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu

from gui import theme
from gui.actions.file import last_folder, remember_folder
from gui.actions.group import Group
from gui.plots.snapshot import snapshot_png
from gui.shell import Shell
from solvers.errors import InputError
from solvers.formats.atomic import write_bytes
from solvers.formats.results import save_history


def save_as(shell: Shell, title: str, kind: str, suffix: str, write: Callable[[Path], object]) -> None:
    """Ask for a file's name, write it, and say so."""
    stem = "".join(letter if letter.isalnum() else "-" for letter in shell.workspace.problem.name).strip("-")
    suggested = last_folder() / f"{stem or 'convexscope'}{suffix}"
    name, _ = QFileDialog.getSaveFileName(shell, title, str(suggested), f"{kind} (*{suffix})")
    if not name:
        return
    path = Path(name)
    if path.suffix.lower() != suffix:
        path = Path(name + suffix)
        if path.exists():  # the dialog has not asked about this one
            raise InputError("exists already; choose it by its full name to replace it", source=str(path))
    write(path)
    remember_folder(path)
    shell.confirm(f"Saved {path}")


class ExportActions(Group):
    def install(self) -> None:
        shell = self.shell
        menu = shell.menus["Export"] = QMenu("&Export", shell, icon=theme.icon("export-variant"))
        shell.commands["export"] = shell.menus["File"].addMenu(menu)
        shell.commands["export"].setToolTip("Save the plots or a run's history")
        shell.command("png", menu, "&Plots as PNG…", self._png, help="Save the plots as shown", shortcut="Ctrl+E")
        history = shell.command(
            "history",
            menu,
            "&History as CSV…",
            self._history,
            help="Save each iteration of the selected runs, or else of all that are shown",
            shortcut="Ctrl+Shift+E",
        )
        shell.runs.addAction(history)
        self.workspace.runs_changed.connect(self.refresh)
        self.workspace.selection_changed.connect(self.refresh)

    def refresh(self) -> None:
        self.shell.commands["history"].setEnabled(bool(self.workspace.selection or self.workspace.shown))

    def _png(self) -> None:
        picture = snapshot_png(self.shell.plots, self.workspace)
        save_as(self.shell, "Export the plots", "PNG picture", ".png", lambda path: write_bytes(path, picture))

    def _history(self) -> None:
        records = [run.record for run in self.workspace.selection or self.workspace.shown]
        save_as(self.shell, "Export the history", "CSV table", ".csv", lambda path: save_history(records, path))

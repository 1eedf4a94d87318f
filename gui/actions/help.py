"""The Help menu."""

from PySide6.QtWidgets import QMessageBox

from gui.actions.group import CommandGroup
from gui.error_log import log_file
from gui.panels.log_dialog import LogDialog
from gui.panels.method_tab import SOURCE
from solvers.version import VERSION


class HelpActions(CommandGroup):
    def install(self) -> None:
        window = self.window
        window.command(
            "note",
            "Help",
            "&Note on the method",
            window.show_method,
            help="The idea, update rule and settings of the selected method",
            shortcut="F1",
        )
        window.command(
            "source",
            "Help",
            "&Source of the method",
            lambda: window.show_method(SOURCE),
            help="The Python code of the selected method, at its loop",
            shortcut="Shift+F1",
        )
        window.command("watch", "Help", "&What to watch", self._watch, help="Show the example's sentence again")
        window.command("log", "Help", "&Log of errors…", self._log, help="Show where errors are written down")
        window.command("about", "Help", "&About Convexscope", self._about, help="The version")
        self.workspace.opened.connect(self.refresh)
        self.workspace.document.problem_changed.connect(self.refresh)

    def refresh(self) -> None:
        self.window.commands["watch"].setEnabled(bool(self.workspace.watch))

    def _watch(self) -> None:
        self.window.watch.show_message(self.workspace.watch, "watch")

    def _log(self) -> None:
        LogDialog(log_file(), self.window).open()

    def _about(self) -> None:
        text = f"Convexscope {VERSION}\n\nA workbench for watching convex optimization methods work."
        QMessageBox.about(self.window, "About Convexscope", text)

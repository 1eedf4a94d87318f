"""The Help menu."""

from PySide6.QtWidgets import QMessageBox

from gui.actions.group import Group
from solvers.version import VERSION


class HelpActions(Group):
    def install(self) -> None:
        shell = self.shell
        shell.command(
            "note",
            "Help",
            "&Note on the method",
            lambda: shell.inspect(shell.note),
            help="The idea, update rule and settings of the selected method",
            shortcut="F1",
        )
        shell.command("watch", "Help", "&What to watch", self._watch, help="Show the example's sentence again")
        shell.command("about", "Help", "&About Convexscope", self._about, help="The version")
        self.workspace.opened.connect(self.refresh)

    def refresh(self) -> None:
        self.shell.commands["watch"].setEnabled(bool(self.workspace.watch))

    def _watch(self) -> None:
        self.shell.watch.say(self.workspace.watch, "watch")

    def _about(self) -> None:
        text = f"Convexscope {VERSION}\n\nA workbench for watching convex optimization methods work."
        QMessageBox.about(self.shell, "About Convexscope", text)

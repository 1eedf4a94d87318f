"""The Examples menu."""

from functools import partial

from PySide6.QtCore import Qt

from gui.actions.group import CommandGroup
from gui.panels.gallery import Gallery
from gui.parameters.random_problem import RandomProblemDialog
from gui.state.examples import open_example
from gui.widgets import Throttle
from solvers.examples import EXAMPLES

_DRAG_POLL_MS = 100  # nothing signals the end of a drag, so it is looked for


class ExampleActions(CommandGroup):
    def install(self) -> None:
        window = self.window
        self._generator: RandomProblemDialog | None = None
        gallery = window.command(
            "examples",
            "Examples",
            "&Gallery…",
            self._gallery,
            help="Browse prepared comparisons",
            icon="view-grid-outline",
            shortcut="Ctrl+G",
        )
        gallery.setIconText("Examples")
        window.command(
            "random",
            "Examples",
            "&Random problem…",
            self._random,
            help="Make a problem of a chosen kind, size and conditioning",
            icon="dice-5-outline",
            shortcut="Ctrl+Shift+G",
        )
        window.menus["Examples"].addSeparator()
        groups = dict.fromkeys(example.group for example in EXAMPLES.values())
        menus = {group: window.menus["Examples"].addMenu(group) for group in groups}
        for name, example in EXAMPLES.items():
            menu = menus[example.group]
            window.command(f"example.{name}", menu, example.title, partial(self._open, name), help=example.watch)
        self._withdrawn = False
        self._hint_check = Throttle(self, self._follow_edits, 0)
        self.workspace.document.problem_changed.connect(self._hint_check.request)

    def _follow_edits(self) -> None:
        """An edit takes the example's sentence away, and undoing it brings it back. A drag is let finish first."""
        workspace, banner = self.workspace, self.window.watch
        if workspace.dragging:
            self._hint_check.start(_DRAG_POLL_MS)
        elif not workspace.watch:
            if not banner.isHidden():
                self._withdrawn = True
                banner.hide()
        elif self._withdrawn:
            self._withdrawn = False
            banner.show_message(workspace.watch, "watch")

    def _open(self, name: str) -> None:
        open_example(self.workspace, EXAMPLES[name])

    def _gallery(self) -> None:
        gallery = Gallery(self.window)
        gallery.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        gallery.chosen.connect(self._open)
        gallery.random_wanted.connect(self._random)
        gallery.open()

    def _random(self) -> None:
        if not self._generator:  # kept, so that the next problem starts from the last one's controls
            self._generator = RandomProblemDialog(self.window)
            self._generator.made.connect(self.workspace.open)
        self._generator.open()

"""The list of methods to tick, each of which unfolds into its settings."""

from itertools import pairwise

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QScrollArea, QWidget

from gui.parameters.entry_row import EntryRow
from gui.sketch.slider_gestures import SliderGestures
from gui.state.method_list import MethodEntry
from gui.state.workspace import Workspace
from gui.widgets import Fold, Throttle, discard, holder, label, make_vertical_scroller, stack
from solvers.methods import FAMILIES, MAIN_METHODS
from solvers.runs.method import Method

_OWN = "Your methods"
_DRAG_REFRESH_MS = 500  # during a drag, where asking every method about every problem would cost frames
_LAYOUT_MS = 30  # for the layout to make room for what was unfolded


class ParameterPanel(QScrollArea):
    """The methods that were ticked when the problem was opened come first, then the others by family.

    Those that can't take the problem come last and are folded away, unless they were ticked.
    """

    note_wanted = Signal()

    def __init__(self, workspace: Workspace, gestures: SliderGestures) -> None:
        super().__init__()
        make_vertical_scroller(self, "Methods")
        self._workspace, self._gestures = workspace, gestures
        self.rows: dict[MethodEntry, EntryRow] = {}
        self._order: list[QWidget] = []
        self.others = Fold("", "Show the methods that can't take this problem, and why")
        self.others.toggled.connect(self._show_others)
        self._layout = stack(self.others, None, margins=(0, 0, 2, 0))
        self._layout.setSpacing(0)
        self._first: set[Method] = set()
        self.headings = {family: label(family, "note") for family in (_OWN, *FAMILIES)}
        for heading in self.headings.values():
            heading.setContentsMargins(0, 6, 0, 0)
            self._layout.insertWidget(0, heading)
        self.setWidget(holder(self._layout))
        workspace.method_list.rearranged.connect(self._rearrange)
        workspace.method_list.changed.connect(self._refresh_soon)
        self._throttle = Throttle(self, self._refresh, _DRAG_REFRESH_MS)
        workspace.document.problem_changed.connect(self._refresh_soon)
        workspace.opened.connect(lambda: self.verticalScrollBar().setValue(0))
        self._rearrange()

    def _rearrange(self) -> None:
        entries = self._workspace.method_list.entries
        folded = {entry for entry, each in self.rows.items() if not each.fold.isChecked()}
        for entry, each in list(self.rows.items()):
            if entry not in entries or each.method is not entry.method:
                del self.rows[entry]
                self._layout.removeWidget(each)
                discard(each)
        copied = bool(self.rows)
        if not copied:
            self._first = {entry.method for entry in entries if entry.ticked and not entry.own}
        for entry in entries:
            if entry not in self.rows:
                added = self.rows[entry] = EntryRow(self._workspace, entry, self._gestures)
                added.note_wanted.connect(self.note_wanted)
                added.unfolded.connect(self._fold_others)
                self._layout.insertWidget(0, added)
                added.fold.setChecked(copied and entry not in folded)
        self._sort()

    def _sort(self) -> None:
        rows = [self.rows[entry] for entry in self._workspace.method_list.entries]
        others = [each for each in rows if each.refusal and not each.entry.ticked]
        order: list[QWidget] = [*self._by_family([each for each in rows if each not in others]), self.others, *others]
        if order != self._order:
            self._order = order
            for index, widget in enumerate(order):
                self._layout.removeWidget(widget)
                self._layout.insertWidget(index, widget)
            self._chain()
        for each in rows:
            each.setVisible(self.others.isChecked() or each not in others)
        for heading in self.headings.values():
            heading.setVisible(heading in order)
        if others == rows:
            self.others.setText("No method can take this problem")
        else:
            self.others.setText(f"{len(others)} more can't take this problem")
        self.others.setVisible(bool(others))

    def _by_family(self, rows: list[EntryRow]) -> list[QWidget]:
        """With a heading for each family. The main methods need none if nothing else is above them."""
        order: list[QWidget] = [each for each in rows if each.entry.method in self._first and not each.entry.own]
        if own := [each for each in rows if each.entry.own]:
            order += [self.headings[_OWN], *own]
        for family, methods in FAMILIES.items():
            members = [each for method in methods for each in rows if each.entry.method is method and each not in order]
            only_main_so_far = not own and all(method.name in MAIN_METHODS for method in (*self._first, *methods))
            if members and not only_main_so_far:
                order.append(self.headings[family])
            order += members
        return order

    def _chain(self) -> None:
        """Tab goes down the list as it is shown, not in the order in which its controls were made."""
        widgets = [widget for each in self._order for widget in (each, *each.findChildren(QWidget))]
        stops = [w for w in widgets if w.focusPolicy() & Qt.FocusPolicy.TabFocus and w.window() is self.window()]
        for first, second in pairwise([self, *stops]):
            self.setTabOrder(first, second)

    def _show_others(self, shown: bool) -> None:
        self._sort()
        if shown:
            self._scroll_to(self.others)

    def _refresh_soon(self) -> None:
        if self._workspace.dragging:
            self._throttle.request()
        else:
            self._refresh()

    def _refresh(self) -> None:
        for each in self.rows.values():
            each.refresh()
        self._sort()

    def _fold_others(self, unfolded: EntryRow) -> None:
        for each in self.rows.values():
            if each is not unfolded:
                each.fold.setChecked(False)
        self._chain()
        self._scroll_to(unfolded)

    def _scroll_to(self, widget: QWidget) -> None:
        QTimer.singleShot(_LAYOUT_MS, widget, lambda: self.verticalScrollBar().setValue(widget.y()))

"""Choosing the two variables of the trajectory's plane, or the three of its space."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QComboBox, QListView, QWidget

from gui.drawing.plane.projection import chosen_pair
from gui.drawing.space.subspace import chosen_triple
from gui.state.workspace import Workspace
from gui.widgets import describe, row


class _Names(QAbstractListModel):
    """Reads names only as they are shown, since there may be a hundred thousand."""

    names: Sequence[str] = ()

    def rowCount(self, parent: QModelIndex | QPersistentModelIndex | None = None) -> int:
        return len(self.names)

    def data(self, index: QModelIndex | QPersistentModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        return self.names[index.row()] if role == Qt.ItemDataRole.DisplayRole else None


class VariableChooser(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._names = _Names(self)
        self.boxes = [QComboBox(), QComboBox(), QComboBox()]
        self._count = 2
        for axis, (box, ordinal) in enumerate(zip(self.boxes, ("first", "second", "third"), strict=True)):
            box.setStyleSheet("QComboBox { combobox-popup: 0; }")
            box.setView(QListView(uniformItemSizes=True))
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(3)
            box.setModel(self._names)
            box.activated.connect(partial(self._choose, axis))
            describe(box, f"{ordinal.capitalize()} variable", f"The variable along the plot's {ordinal} axis")
        self.setLayout(row(*self.boxes))
        workspace.document.problem_changed.connect(self._list)
        workspace.view_changed.connect(self._show)
        self._list()

    def _list(self) -> None:
        self._names.beginResetModel()
        self._names.names = self._workspace.problem.variables
        self._names.endResetModel()
        self._show()

    def offer(self, count: int) -> None:
        """Have this many variables chosen, if the problem has more. With 0 there is nothing to choose."""
        self.setVisible(0 < count < self._workspace.problem.n)
        self.boxes[2].setVisible(count == 3)
        if count and count != self._count:
            self._count = count
            self._show()

    def _chosen(self) -> list[int]:
        problem, view = self._workspace.problem, self._workspace.view
        return list(chosen_pair(problem, view) if self._count == 2 else chosen_triple(problem, view))

    def _show(self) -> None:
        for box, index in zip(self.boxes, self._chosen(), strict=False):
            box.setCurrentIndex(index)

    def _choose(self, axis: int, index: int) -> None:
        """A variable that is already on another axis changes places with this one."""
        chosen = self._chosen()
        if index in chosen:
            chosen[chosen.index(index)] = chosen[axis]
        chosen[axis] = index
        if self._count == 2:
            self._workspace.set_view(pair=chosen)
        else:
            self._workspace.set_view(triple=chosen)

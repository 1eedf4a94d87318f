"""What a layer is given, and what it must do."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, TypeVar

from PySide6.QtWidgets import QGraphicsItem

from gui.drawing.plane import Plane
from gui.plots.plot import Plot
from gui.state.optimum import Optimum
from gui.state.run import Run
from gui.state.view import Box
from gui.state.workspace import Workspace

Item = TypeVar("Item", bound=QGraphicsItem)


@dataclass(frozen=True, eq=False)
class Scene:
    """What one plot shows in this frame. ``plane`` is the same object until the problem or the choice of it changes."""

    plane: Plane
    box: Box
    runs: Sequence[Run]
    optimum: Optimum | None


class Layer(ABC):
    """Made with its plot, and made anew when the colours change. Items of greater ``depth`` lie on top."""

    depth: ClassVar[float] = 0

    def __init__(self, plot: Plot, workspace: Workspace) -> None:
        self.plot, self.workspace = plot, workspace
        self._inputs: tuple[object, ...] | None = None
        self.build()

    @abstractmethod
    def build(self) -> None:
        """Make the layer's items."""

    @abstractmethod
    def draw(self, scene: Scene) -> None:
        """Called for every frame, so it should return at once unless ``outdated``."""

    def add(self, item: Item) -> Item:
        item.setZValue(self.depth)
        self.plot.add(item)
        return item

    def outdated(self, *inputs: object) -> bool:
        """Whether these differ from the inputs given last time."""
        before, self._inputs = self._inputs, inputs
        return before != inputs

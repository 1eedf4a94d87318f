"""A plot along the shared horizontal axis, with the time cursor across it."""

from gui.drawing.axis_scales import Scale
from gui.drawing.time_cursor import move_cursor
from gui.plots.plot import Plot
from gui.state.view_options import Box
from gui.state.workspace import Workspace


class CursorPlot(Plot):
    """Zooming one zooms all of them, and a click moves the cursor, both by way of the workspace."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.vb.setMouseEnabled(x=True, y=False)
        self.zoomed.connect(self._zoom)
        self.clicked.connect(self.move_cursor)

    def set_scales(self, across: Scale, up: Scale) -> None:
        super().set_scales(across, up)
        cursor = self.workspace.cursor
        place = None if cursor is None else across.position_of(cursor)
        if place != self.cursor_place:
            self.cursor_place = place
            self.update(self.vb.geometry())

    def _zoom(self, box: Box | None) -> None:
        self.workspace.set_view(span=box[:2] if box else None)
        if box is None:
            self.workspace.set_cursor(None)

    def move_cursor(self, position: float, height: float) -> None:
        move_cursor(self.workspace, self.across.value(position))

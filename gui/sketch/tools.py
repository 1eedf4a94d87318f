"""The mouse and the keys on the trajectory's plane, in the plane's own coordinates."""

from functools import partial
from typing import NamedTuple, TypeGuard

import numpy as np
from PySide6.QtCore import QObject, Signal

from gui.drawing.picture import Dots, Lines, Shape
from gui.drawing.plane.landmarks import start_and_optimum
from gui.drawing.plane.viewport import Viewport
from gui.sketch import edits, polygon
from gui.sketch.gesture import Gesture
from gui.sketch.handles import Handle, constraint_handles, distance, draggable, nearest, snapped, start_handle, within
from gui.sketch.objective_handles import ObjectiveHandles
from gui.state.workspace import Workspace
from solvers.errors import InputError
from solvers.formula import Formula
from solvers.numerics.arrays import Array, Vector
from solvers.problems.base import Problem

_CLICK_TOLERANCE = 3  # pixels that the mouse may move while pressed, and still count as a click
_NUDGE = 6  # pixels for each press of an arrow key
_CLOSING = 9  # pixels from a polygon's first corner, within which a click closes it
_BLANK_BOX = (-1.0, 9.0, -1.0, 9.0)


class _Grab(NamedTuple):
    """Where the button was ``pressed``, and the place on the handle that is thereby ``grabbed``."""

    handle: Handle
    pressed: Vector
    grabbed: Vector


def _holds_a_polygon(problem: Problem) -> TypeGuard[edits.Editable]:
    return problem.n == 2 and isinstance(problem, edits.Editable)


class SketchTools(QObject):
    """Drags the handles, or places the ``corners`` of a polygon while those are not None.

    Handles show only while the pointer is over the plot, or a handle has been picked by key.
    """

    changed = Signal()  # placing has begun or ended

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.gesture = Gesture(workspace, self)
        self.viewport: Viewport | None = None
        self.corners: Array | None = None
        self._used = self._turning = False
        self._workspace = workspace
        self._objective = ObjectiveHandles()
        self._handles: list[Handle] = []
        self._guides: dict[str, Shape] = {}
        self._made_for: object = None
        self._pointer: Vector | None = None
        self._picked = self._error_text = ""
        self._grab: _Grab | None = None
        workspace.opened.connect(self.cancel)

    @property
    def enabled(self) -> bool:
        """A drag would overwrite a draft that has a mistake or is still to be checked."""
        document, viewport = self._workspace.document, self.viewport
        if viewport is None or document.error or document.checking:
            return False
        current = viewport.plane.problem is document.problem or self.dragging
        return current and draggable(document.problem)

    @property
    def dragging(self) -> bool:
        return self._grab is not None

    @property
    def handles(self) -> list[Handle]:
        if not (self.viewport and self.enabled) or self.corners is not None:
            return []
        viewport = self.viewport
        made_for = viewport.plane, viewport.box, viewport.size, viewport.constraints, self.dragging
        if self._made_for != made_for:
            self._made_for = made_for
            objective, self._guides = self._objective.make(viewport, dragging=self.dragging)
            found = [start_handle(viewport), *objective]
            dragged = self._grab.handle.name if self._grab and self.gesture.live_solver else None
            if dragged not in {each.name for each in found}:
                found += constraint_handles(viewport)  # these are slow to make, so not while another handle is dragged
            self._handles = [each for each in found if not each.is_point or within(each.points[0], viewport)]
        return self._handles

    @property
    def hovered(self) -> Handle | None:
        """The handle that is being dragged, is under the pointer, or was picked by key."""
        handles, name = self.handles, self._grab.handle.name if self._grab else self._picked
        if self._pointer is not None and self.viewport:
            if self._grab and self._grab.handle.symbol == "s":  # the axes swap their names as they turn and stretch
                return nearest([each for each in handles if each.symbol == "s"], self._pointer, self.viewport.pixel)
            if not name:
                return nearest(handles, self._pointer, self.viewport.pixel)
        return next((handle for handle in handles if handle.name == name), None)

    @property
    def hint(self) -> str:
        if self.corners is not None:
            return self._error_text or "Click the corners, then the first again or Enter. Esc cancels."
        if refusal := self.gesture.refusal:
            return f"Not there: {refusal}."
        if self._picked and (handle := self.hovered):
            return f"{handle.action} with the arrow keys. Space picks the next handle."
        if self._problem_out_of_view:
            return "Double-click to fit the problem into view."
        if self._used or not self.enabled:
            return ""
        return "Drag the start, a constraint or the objective." if self._workspace.problem.n == 2 else "Drag the start."

    @property
    def _problem_out_of_view(self) -> bool:
        """Whether a zoom or a pan has left both the start and the optimum behind."""
        viewport, problem = self.viewport, self._workspace.problem
        if self.gesture.live_solver or not self._workspace.view.box:
            return False
        if viewport is None or viewport.plane.problem is not problem:
            return False
        key_points = start_and_optimum(problem, self._workspace.optima.get(problem))
        return not any(within(viewport.plane.project(x), viewport) for x in key_points)

    def shapes(self) -> dict[str, Shape]:
        if self.corners is not None:
            return polygon.preview(self.corners, self._pointer)
        handles, hovered = self.handles, self.hovered
        if not handles:
            return {}
        if self._pointer is None and not self._picked:
            return {name: shape for name, shape in self._guides.items() if name == "improving"}
        shapes = dict(self._guides)
        if hovered and not hovered.is_point:
            shapes["pointed line"] = Lines(hovered.points, "accent", 2.4)
        elif hovered:
            shapes["pointed"] = Dots(hovered.points, "o", 19, None, "accent", 2)
        for symbol, size in (("o", 8), ("s", 7), ("d", 13)):
            if points := [handle.points[0] for handle in handles if handle.symbol == symbol]:
                shapes[f"handles {symbol}"] = Dots(np.array(points), symbol, size, "surface", "accent", 1.5)
        return shapes

    def hover(self, at: Vector | None, *, turning: bool = False) -> None:
        """The pointer has moved, or left. A drag that begins ``turning`` stays so."""
        self._pointer, self._picked = at, ""
        if self._grab and at is not None and self.viewport:
            handle, pressed, grabbed = self._grab
            if not self.gesture.live_solver and np.abs((at - pressed) / self.viewport.pixel).max() > _CLICK_TOLERANCE:
                self._begin(handle)
                self._turning = turning
            if self.gesture.live_solver:
                move = handle.turn if self._turning and handle.turn else handle.move
                self.gesture.propose(partial(move, grabbed, grabbed + at - pressed))

    def press(self, at: Vector) -> bool:
        """Whether the press is taken."""
        self._pointer, self._picked = at, ""
        if self.corners is not None and self.viewport:
            if len(self.corners) > 2 and distance(self.corners[:1], at, self.viewport.pixel) <= _CLOSING:
                self.close_polygon()
            elif distance(self.corners[-1:], at, self.viewport.pixel) > _CLICK_TOLERANCE:
                self.corners, self._error_text = np.vstack([self.corners, snapped(at, self.viewport)]), ""
            return True
        if self.gesture.turning:
            self.gesture.end()
            return True
        if handle := self.hovered:
            self._grab = _Grab(handle, at, handle.points[0] if handle.is_point else at)
        return handle is not None

    def release(self) -> bool:
        """Whether it ended a drag, rather than a click."""
        dragged, self._grab = bool(self._grab and self.gesture.live_solver), None
        if dragged:
            self.gesture.end()
        return dragged

    def pick_next(self, step: int) -> None:
        if names := [handle.name for handle in self.handles]:
            self._picked = names[(names.index(self._picked) + step) % len(names) if self._picked in names else 0]

    def nudge(self, direction: tuple[int, int]) -> bool:
        """Move the picked handle a little. The gesture lasts until ``gesture.end``, so a held key is one undo."""
        if not (self._picked and self.viewport and (handle := self.hovered)):
            return bool(self._picked)
        if not self.gesture.live_solver:
            self._begin(handle)
        target = handle.middle + _NUDGE * self.viewport.pixel * direction
        self.gesture.propose(partial(handle.move, handle.middle, target))
        return True

    def _begin(self, handle: Handle) -> None:
        self._used = True
        self.gesture.begin(handle.action, self.viewport.box if self.viewport else None)

    def place_polygon(self) -> None:
        """A problem that can't hold a polygon first gives way to a blank one, which undo takes back."""
        self.cancel()
        workspace = self._workspace
        workspace.document.require_valid()
        if not _holds_a_polygon(workspace.problem):
            workspace.document.edit(Formula("maximize x + y\n"), "Start a drawing")
            workspace.set_visible(workspace.runs, False)
            workspace.set_view(trajectory="auto", box=_BLANK_BOX)
        elif not self.viewport:
            workspace.set_view(trajectory="auto")
        self.corners, self._error_text = np.zeros((0, 2)), ""
        self._notify()

    def take_back_corner(self) -> None:
        if self.corners is not None:
            self.corners = self.corners[:-1]

    def close_polygon(self) -> None:
        problem, viewport = self._workspace.problem, self.viewport
        if self.corners is None or viewport is None or not _holds_a_polygon(problem):
            self.cancel()
            return
        try:
            drawn = edits.with_polygon(problem, polygon.sides(self.corners, viewport.pixel))
            if not (drawn.slacks(drawn.start)[0] > 0).all():
                drawn = edits.with_start_at(drawn, snapped(polygon.hull(self.corners).mean(axis=0), viewport))
        except InputError as error:
            self._error_text = error.cause
            return
        self.gesture.begin("Draw a polygon", viewport.box)
        self.gesture.propose(lambda: drawn)
        self.gesture.end()
        self.cancel()

    def cancel(self) -> bool:
        """Give up the drag, the polygon or the picked handle. False if there was none."""
        busy = bool(self.gesture.live_solver or self._picked) or self.corners is not None
        self.corners, self._grab, self._picked = None, None, ""
        self.gesture.cancel()
        self._notify()
        return busy

    def _notify(self) -> None:
        self._workspace.request_frame()
        self.changed.emit()

"""Moving the time cursor from step to step. At the newest step it follows the runs again."""

import math

from gui.drawing.series import last_place, steps
from gui.state.workspace import Workspace


def move_cursor(workspace: Workspace, place: float) -> None:
    """To the step nearest to a place."""
    later = _around(workspace, place, forward=True)
    not_later = _around(workspace, math.nextafter(place, math.inf), forward=False)
    if around := later + not_later:
        _go(workspace, min(around, key=lambda found: abs(found - place)))


def step_cursor(workspace: Workspace, *, forward: bool) -> None:
    """To the next or the previous step of any shown run."""
    place = _end(workspace) if workspace.cursor is None else workspace.cursor
    if around := _around(workspace, place, forward=forward):
        _go(workspace, min(around) if forward else max(around))


def _end(workspace: Workspace) -> float:
    return last_place([run.record for run in workspace.shown], workspace.view)


def _go(workspace: Workspace, place: float) -> None:
    workspace.set_cursor(place if place < _end(workspace) else None)


def _around(workspace: Workspace, place: float, *, forward: bool) -> list[float]:
    """Each run's nearest step after a place, or before it."""
    found = []
    for run in workspace.shown:
        places = steps(run.record, workspace.view).places
        index = int(places.searchsorted(place, "right")) if forward else int(places.searchsorted(place)) - 1
        if 0 <= index < len(places):
            found.append(float(places[index]))
    return found

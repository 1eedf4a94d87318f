"""The x trajectory as pictures, in whichever way the view asks for."""

from collections.abc import Sequence
from functools import partial

from gui.drawing.cache import Defer, PartCache
from gui.drawing.matrices.eigenvalues import EigenvaluePictures
from gui.drawing.matrices.images import MatrixPictures
from gui.drawing.picture import Picture
from gui.drawing.plane.pictures import PlanePictures
from gui.drawing.plane.viewport import Viewport
from gui.drawing.plot_state import PlotState
from gui.drawing.solution.pattern import pattern_picture
from gui.drawing.solution.pictures import SolutionPictures
from gui.drawing.space.pictures import SpacePictures
from gui.drawing.space.viewport import SpaceViewport
from gui.drawing.trajectory.components import component_pictures
from gui.drawing.trajectory.heat_map import heat_picture
from gui.drawing.trajectory.modes import MODES, mode_of
from gui.state.run import Run


class TrajectoryPictures:
    """Remembers the parts of its last pictures, so that the next cost only what has changed."""

    def __init__(self, defer: Defer | None = None) -> None:
        self._cache = PartCache(defer)
        self._plane, self._space = PlanePictures(self._cache), SpacePictures(self._cache)
        self.solution = SolutionPictures(self._cache)
        self.eigenvalues, self.matrices = EigenvaluePictures(self._cache), MatrixPictures(self._cache)

    @property
    def viewport(self) -> Viewport | None:
        """None unless the last pictures were of a plane."""
        return self._plane.viewport

    @property
    def space_viewport(self) -> SpaceViewport | None:
        """None unless the last pictures were of three dimensions."""
        return self._space.viewport

    def pictures(self, state: PlotState, groups: Sequence[Sequence[Run]], size: tuple[float, float]) -> list[Picture]:
        """One for each group of runs, all with the same axes. ``size`` is that of the area inside them, in pixels."""
        mode, size = mode_of(state.problem, state.view, bool(state.runs)), (max(size[0], 1), max(size[1], 1))
        self._plane.viewport = self._space.viewport = None
        self.eigenvalues.forget()
        if MODES[mode].space:
            pictures = self._space.pictures(state, mode, groups, size)
        elif mode == "components":
            runs = [(run, run.record, len(run.record.trace), run.record.outcome, run.style) for run in state.runs]
            made_from = state.problem, state.view, state.selected, runs, groups, size
            pictures = self._cache.get("components", made_from, partial(component_pictures, state, groups, size))
        elif mode == "solution":
            pictures = self.solution.pictures(state, groups, size)
        elif mode == "eigenvalues":
            pictures = self.eigenvalues.pictures(state, groups)
        elif mode == "matrices":
            pictures = self.matrices.pictures(state, groups, size)
        elif mode == "pattern":
            inputs = state.problem, size
            pictures = [self._cache.get("pattern", inputs, partial(pattern_picture, *inputs))] * len(groups)
        elif mode in ("heat", "slacks"):
            pictures = [heat_picture(state, state.focus(runs), mode == "slacks", size, self._cache) for runs in groups]
        else:
            pictures = self._plane.pictures(state, mode, groups, size)
        self._cache.drop_unused()
        return pictures

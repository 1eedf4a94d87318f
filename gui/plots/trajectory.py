"""The x trajectory: paths across a plane, or each variable against the iteration."""

from collections.abc import Sequence
from functools import partial

from gui import theme
from gui.drawing.curves import MOST_COMPONENTS, chosen_components, component_scale, components
from gui.drawing.plane import Plane, fitted, framing, landmarks, plane_of, shows_plane
from gui.drawing.scales import Scale, horizontal
from gui.drawing.series import MARKS, steps
from gui.plots.components import ComponentsPlot
from gui.plots.items import NOWHERE
from gui.plots.layers import LAYERS
from gui.plots.layers.base import Scene
from gui.plots.pair import PairChooser
from gui.plots.pane import Pane, columns
from gui.plots.plot import Plot
from gui.plots.symbols import MARK_SYMBOLS
from gui.state.run import Run
from gui.state.view import Box
from gui.state.workspace import Workspace
from solvers.numerics.arrays import Array

_COMPONENT_POINTS = 6000  # for all runs together
_MODES = {"pair": "The plane of two variables", "components": "Each variable against the iteration"}


class PlanePlot(Plot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(grid=False)
        self.workspace = workspace
        self.layers = [layer(self, workspace) for layer in LAYERS]
        self.zoomed.connect(self._zoom)

    def draw(self, scene: Scene) -> None:
        self.set_scales(Scale(*scene.box[:2]), Scale(*scene.box[2:]))
        for layer in self.layers:
            layer.draw(scene)

    def _zoom(self, box: Box | None) -> None:
        self.workspace.set_view(box=box)


class TrajectoryPane(Pane[Plot]):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Trajectory", "Show paths across a plane, or each variable against the iteration")
        self.pair = PairChooser(workspace)
        self.header.insertWidget(1, self.pair)
        self._plane: Plane | None = None
        self._pair = workspace.view.pair
        self._anchors: Array = NOWHERE
        self._anchored_on: object = None

    @property
    def plane(self) -> Plane:
        problem, view = self.workspace.problem, self.workspace.view
        if not self._plane or (self._plane.problem, self._pair) != (problem, view.pair):
            self._plane, self._pair = plane_of(problem, view), view.pair
        return self._plane

    def make_plot(self) -> Plot:
        workspace = self.workspace
        return PlanePlot(workspace) if shows_plane(workspace.problem, workspace.view) else ComponentsPlot(workspace)

    def redraw(self) -> None:
        workspace, problem = self.workspace, self.workspace.problem
        planar, groups = shows_plane(problem, workspace.view), columns(workspace)
        self.arrange(groups, planar)
        self.pair.setVisible(planar and problem.n > 2)
        for plot, runs in zip(self.plots, groups, strict=True):
            titled = workspace.view.layout == "columns" and bool(runs)
            title = (runs[0].name if len(runs) == 1 else f"{len(runs)} more runs") if titled else ""
            plot.set_title(title, theme.colours().run(runs[0].style) if titled else "")
        if planar:
            self._draw_plane(groups)
        else:
            self._draw_components(groups)

    def _draw_plane(self, groups: Sequence[Sequence[Run]]) -> None:
        workspace, plane, view = self.workspace, self.plane, self.workspace.view
        problem = plane.problem
        optimum = workspace.optima.get(problem)
        # While the optimum of an edited problem is sought, the view stays where it was rather than jump twice.
        if self._anchored_on != (plane, optimum) and not (workspace.optima.pending(problem) and len(self._anchors)):
            self._anchors, self._anchored_on = landmarks(plane, optimum), (plane, optimum)
        comparable = [run for run in workspace.shown if run.record.problem.n == problem.n]
        size = self.plots[0].vb.size()
        box = view.box or framing(plane, self._anchors, [run.record for run in comparable], view)
        box = fitted(box, max(size.width(), 1) / max(size.height(), 1))
        for plot, runs in zip(self.plots, groups, strict=True):
            plot.draw(Scene(plane, box, [run for run in runs if run in comparable], optimum))
        across, up = (quantity.label for quantity in plane.coordinates)
        self.set_heading(f"trajectory ({across},\N{NO-BREAK SPACE}{up})" if problem.n == 2 else "trajectory")
        self.remark.setText(self._key())

    def _draw_components(self, groups: Sequence[Sequence[Run]]) -> None:
        view, shown, n = self.workspace.view, self.workspace.shown, self.workspace.problem.n
        across = horizontal([run.record for run in shown], view)
        blocks = {run: components(run.record, view, across, _COMPONENT_POINTS // len(shown)) for run in shown}
        up = component_scale([block for _, block in blocks.values()])
        for plot, runs in zip(self.plots, groups, strict=True):
            plot.draw(runs, blocks, across, up)
        sampled = f"{len(range(n)[chosen_components(n)])} of {n:,} variables"
        self.set_heading(f"trajectory: {sampled if n > MOST_COMPONENTS else 'each variable'}")
        self.remark.setText(self._key())

    def _key(self) -> str:
        """What the marks on the curves mean, for those that occur."""
        shown = [steps(run.record, self.workspace.view) for run in self.workspace.shown]
        present = [mark for mark in MARKS if any(len(source.marked(mark)) for source in shown)]
        return "   ".join(
            f"{MARK_SYMBOLS[mark][3]} {MARKS[mark]}".replace(" ", "\N{NO-BREAK SPACE}") for mark in present
        )

    def fill_menu(self) -> None:
        problem, view = self.workspace.problem, self.workspace.view
        for mode, text in _MODES.items():
            choose = partial(self.workspace.set_view, trajectory=mode)
            self.offer(text, choose, shows_plane(problem, view) == (mode == "pair")).setEnabled(problem.n >= 2)

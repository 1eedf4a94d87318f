"""The solution at the time cursor: given data at the back, then the optimum, then each run."""

from collections.abc import Sequence
from functools import partial

from gui.background.reference_optimum import optimum_of
from gui.drawing.cache import PartCache
from gui.drawing.curves import run_curve_name
from gui.drawing.picture import KeyEntry, Picture, Shape, picture_in_pixels
from gui.drawing.plot_state import PlotState
from gui.drawing.series import row_at
from gui.drawing.solution.hit_testing import value_near
from gui.drawing.solution.layers import ReadLayer, Solution, panels_of, solution_at, usual_panels
from gui.drawing.solution.layout import LEAST_HEIGHT, WHOLE, ranges_of, stacked, zoomed
from gui.drawing.solution.marks import Look
from gui.drawing.solution.panel import Panel
from gui.drawing.solution.shapes import Drawn, data_shapes, owner_label, solution_key, solution_shapes
from gui.drawing.text import shortened
from gui.state.run import Run
from gui.state.run_ranges import setting_range
from gui.state.view_options import Box
from solvers.numerics.arrays import Vector
from solvers.runs.point import Mark


def _chosen(state: PlotState, most: int) -> tuple[list[list[ReadLayer]], str]:
    """The panels, and a caption if they are not all that was asked for."""
    problem, view, caption = state.problem, state.view, ""
    panels = panels_of(problem, view.layers) if view.layers else usual_panels(problem)
    if isinstance(panels, str):
        if view.trajectory == "solution":
            caption = panels
        panels = usual_panels(problem)
    if len(panels) > most:
        caption += f" There is no room for {shortened(', '.join(panel[0].label for panel in panels[most:]), 60)}."
    return panels[:most], caption.strip()


def _drawn_runs(state: PlotState, group: Sequence[Run], now: dict[Run, Solution]) -> list[Drawn]:
    """Those that have a solution at the cursor, with the one in front last."""
    shown = [run for run in group if run in now]
    front = state.focus(shown)
    return [
        Drawn(run_curve_name(run), now[run], Look(run.style, opacity=state.opacity(run), slight=run is not front))
        for run in sorted(shown, key=lambda run: run is front)
    ]


class SolutionPictures:
    """``panels`` are those of the last pictures, each with its layers. If they are ``planar``, both axes zoom."""

    def __init__(self, cache: PartCache) -> None:
        self.panels: list[tuple[Panel, list[ReadLayer]]] = []
        self.planar = False
        self._cache = cache
        self._size, self._window = (1.0, 1.0), WHOLE
        self._styles: dict[ReadLayer, str] = {}
        self._readable: list[list[Solution]] = []  # for each picture, the front one first

    def pictures(self, state: PlotState, groups: Sequence[Sequence[Run]], size: tuple[float, float]) -> list[Picture]:
        problem, cache = state.problem, self._cache
        panels, caption = _chosen(state, max(int(size[1] / LEAST_HEIGHT), 1))
        layers = [layer for panel in panels for layer in panel]
        runs = [run for run in state.comparable_runs if run.record.trace.last]
        rows = {run: row_at(run.record, state.view, state.cursor) for run in runs}
        now = {run: self._step("now", run, row, layers) for run, row in rows.items() if row is not None}
        start = cache.get("start", layers, partial(solution_at, "the start", problem.start, layers))
        optimum = self._optimum(state, runs, layers)
        sound = setting_range([run.record for run in runs])
        # The ranges are fitted to where the runs lead, so that they hold still while the cursor moves.
        ends = (self._step("end", run, len(run.record.trace) - 1, layers) for run in runs if run.record in sound)
        steady = [optimum] if optimum else list(ends) or [start]
        passing = [solution for run, solution in now.items() if run.record in sound] if runs else [start]
        self._lay_out(panels, steady, passing, size, state.view.box or WHOLE)
        laid_out, typical = (self.panels, self._styles), steady[0]
        behind, before, key = cache.get("data", laid_out, partial(data_shapes, *laid_out, start))
        if optimum and any(not layer.constant and layer.style != "image" for layer in layers):
            behind = behind | self._shapes(Drawn("optimum", optimum, Look("contour", 1.7)), typical)
            key = [*key, KeyEntry("●", "contour", "optimum")]
        key = [*key, *solution_key(*laid_out, typical)]
        self._readable, pictures = [], []
        for group in groups:
            drawn = _drawn_runs(state, group, now) if runs else [Drawn("start", start, Look("text", 0.7))]
            shapes = dict(behind)
            for each in drawn:
                shapes |= self._shapes(each, typical)
            if drawn and len(groups) == 1:
                shapes["whose"] = owner_label(self.panels, drawn[-1])
            self._readable.append([each.solution for each in reversed(drawn)])
            if optimum:
                self._readable[-1].append(optimum)
            pictures.append(picture_in_pixels("solution", size, shapes | before, key, caption))
        return pictures

    def zoomed(self, box: Box) -> Box | None:
        """The view's box, after the mouse has asked for this part of the last pictures."""
        return zoomed(self._window, self.panels[0][0].area, self._size, box)

    def entry_near(self, column: int, at: Vector) -> str:
        """The value under the pointer, in one of the last pictures."""
        for panel, layers in self.panels:
            if column < len(self._readable) and panel.holds(at[None])[0]:
                return value_near(panel, layers, self._readable[column], at)
        return ""

    def _step(self, role: str, run: Run, row: int, layers: list[ReadLayer]) -> Solution:
        record = run.record

        def make() -> Solution:
            step = record.trace.step(row)
            inner = f"inner step {step.work:,}" if step.point.marks & Mark.INNER else f"iteration {step.iteration:,}"
            return solution_at(f"{run.name}, {inner}", step.point.x[: record.problem.n], layers)

        return self._cache.get((role, run), (record, record.trace.kept_row(row), run.name, layers), make)

    def _optimum(self, state: PlotState, runs: Sequence[Run], layers: list[ReadLayer]) -> Solution | None:
        """The hidden run's; or else that of the shown run that has ended optimal with the least tol."""
        found = state.optimum
        if not found:
            records = sorted((run.record for run in runs if not state.faded(run)), key=lambda r: r.settings.tol)
            solved = next(filter(optimum_of, records), None)
            found = self._cache.get("solved", solved, lambda: optimum_of(solved) if solved else None)
        if not found or len(found.x) != state.problem.n:
            return None
        return self._cache.get("optimum", (found, layers), partial(solution_at, "the optimum", found.x, layers))

    def _lay_out(
        self,
        panels: list[list[ReadLayer]],
        steady: Sequence[Solution],
        passing: Sequence[Solution],
        size: tuple[float, float],
        window: Box,
    ) -> None:
        self._size, self._window = size, window
        self._styles = {layer: layer.style_for(*steady[0].points[layer]) for panel in panels for layer in panel}
        wanted = []
        for layers in panels:
            points = ([[solution.points[layer] for solution in some] for layer in layers] for some in (steady, passing))
            wanted.append(ranges_of(layers, [self._styles[layer] for layer in layers], *points))
        self.planar = len(wanted) == 1 and wanted[0].plane
        placed = self._cache.get("panels", (wanted, size, window), partial(stacked, wanted, size, window))
        self.panels = list(zip(placed, panels, strict=True))

    def _shapes(self, drawn: Drawn, typical: Solution) -> dict[str, Shape]:
        arguments = self.panels, self._styles, drawn, typical
        return self._cache.get(("marks", drawn.name), arguments, partial(solution_shapes, *arguments))

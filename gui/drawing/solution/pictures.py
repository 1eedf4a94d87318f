"""The solution at the time cursor: given data at the back, then the optimum, then each run."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from gui.background.reference_optimum import optimum_of
from gui.drawing.axis_scales import Scale
from gui.drawing.cache import PartCache
from gui.drawing.curves import run_curve_name
from gui.drawing.picture import KeyEntry, Label, Labels, Picture, Shape
from gui.drawing.plot_state import PlotState
from gui.drawing.series import row_at
from gui.drawing.shades import NEGATIVE, POSITIVE
from gui.drawing.solution import marks
from gui.drawing.solution.layers import ReadLayer, panels_of, usual_panels
from gui.drawing.solution.layout import LEAST_HEIGHT, WHOLE, Points, ranges_of, stacked, zoomed
from gui.drawing.solution.marks import Look
from gui.drawing.solution.panel import LINE, TICK_SIZE, TITLE_SIZE, Panel
from gui.drawing.text import shortened, text_width, written
from gui.state.run import Run
from gui.state.run_ranges import setting_range
from gui.state.view_options import Box
from solvers.numerics.arrays import Vector
from solvers.runs.point import Mark

_DATA_COLOURS = ("muted", "text", "feasible")
_GLYPHS = {"stems": "│", "line": "━", "steps": "━", "bars": "■", "points": "●", "rings": "○", "boundary": "━"}
_DASHABLE = ("line", "steps", "boundary")
_REACH = 10  # pixels


@dataclass(frozen=True, eq=False)
class _Solution:
    """An x, whose it is, and the points that it gives each layer."""

    name: str
    x: Vector
    points: dict[ReadLayer, Points]


class _Drawn(NamedTuple):
    name: str
    solution: _Solution
    look: Look


def _solution(name: str, x: Vector, layers: Sequence[ReadLayer]) -> _Solution:
    return _Solution(name, x, {layer: layer.points(x) for layer in layers})


def _chosen(state: PlotState, most: int) -> tuple[list[list[ReadLayer]], str]:
    """The panels, and a caption if they are not all that was asked for."""
    problem, view, caption = state.problem, state.view, ""
    panels = panels_of(problem, view.layers) if view.layers else ""
    if isinstance(panels, str):
        caption, panels = panels if view.trajectory == "solution" else "", usual_panels(problem)
    if len(panels) > most:
        caption += f" There is no room for {shortened(', '.join(panel[0].label for panel in panels[most:]), 60)}."
    return panels[:most], caption.strip()


class SolutionPictures:
    """``panels`` are those of the last pictures, each with its layers. If they are ``planar``, both axes zoom."""

    def __init__(self, cache: PartCache) -> None:
        self.panels: list[tuple[Panel, list[ReadLayer]]] = []
        self.planar = False
        self._cache = cache
        self._size, self._window = (1.0, 1.0), WHOLE
        self._styles: dict[ReadLayer, str] = {}
        self._readable: list[list[_Solution]] = []  # for each picture, the front one first

    def pictures(self, state: PlotState, groups: Sequence[Sequence[Run]], size: tuple[float, float]) -> list[Picture]:
        problem, cache = state.problem, self._cache
        panels, caption = _chosen(state, int(size[1] / LEAST_HEIGHT) or 1)
        layers = [layer for panel in panels for layer in panel]
        runs = [run for run in state.runs if run.record.problem.n == problem.n and run.record.trace.last]
        rows = {run: row_at(run.record, state.view, state.cursor) for run in runs}
        now = {run: self._step("now", run, row, layers) for run, row in rows.items() if row is not None}
        start = cache.get("start", layers, partial(_solution, "the start", problem.start, layers))
        optimum = self._optimum(state, runs, layers)
        sound = setting_range([run.record for run in runs])
        # The ranges are fitted to where the runs lead, so that they hold still while the cursor moves.
        ends = (self._step("end", run, len(run.record.trace) - 1, layers) for run in runs if run.record in sound)
        steady = [optimum] if optimum else list(ends) or [start]
        passing = [solution for run, solution in now.items() if run.record in sound] if runs else [start]
        self._lay_out(panels, steady, passing, size, state.view.box or WHOLE)
        behind, before, key = cache.get("data", (self.panels, self._styles), partial(self._data, start))
        if optimum and any(not layer.constant and layer.style != "image" for layer in layers):
            behind = behind | self._marks(_Drawn("optimum", optimum, Look("contour", 1.7)), steady[0])
            key = [*key, KeyEntry("●", "contour", "optimum")]
        key = [*key, *self._later_key()]
        key = key + [entry for layer in layers if layer.style == "image" for entry in _image_key(layer, steady[0])]
        self._readable, pictures = [], []
        for group in groups:
            shown = [run for run in group if run in now]
            front, drawn = state.focus(shown), [] if runs else [_Drawn("start", start, Look("text", 0.7))]
            for run in sorted(shown, key=lambda run: run is front):
                look = Look(run.style, opacity=0.35 if state.faded(run) else 1.0, slight=run is not front)
                drawn.append(_Drawn(run_curve_name(run), now[run], look))
            shapes = dict(behind)
            for each in drawn:
                shapes |= self._marks(each, steady[0])
            if drawn and len(groups) == 1:
                shapes["whose"] = self._stamp(drawn[-1])
            self._readable.append([each.solution for each in reversed(drawn)] + ([optimum] if optimum else []))
            across, up = Scale(0, size[0]), Scale(0, size[1])
            pictures.append(Picture("solution", across, up, "", "", shapes | before, key, caption, framed=False))
        return pictures

    def zoomed(self, box: Box) -> Box | None:
        """The view's box, after the mouse has asked for this part of the last pictures."""
        return zoomed(self._window, self.panels[0][0].area, self._size, box)

    def entry_near(self, column: int, at: Vector) -> str:
        """The value under the pointer, in one of the last pictures."""
        found, least = "", float(_REACH)
        for panel, layers in self.panels if column < len(self._readable) else ():
            for solution, layer in product(self._readable[column] if panel.holds(at[None])[0] else (), layers):
                across, values = solution.points[layer]
                if layer.style == "image":
                    j, i = (at - panel.low) / panel.stretch + (panel.across.low, panel.up.low)
                    i, j = (int(index) for index in np.clip(np.round([-i, j]), 1, values.shape))
                    return f"{solution.name}\n{layer.label}[{i},{j}] = {written(values[i - 1, j - 1], 6)}"
                if layer.style == "boundary" or layer.level:
                    continue
                away = np.hypot(*(panel.place(across.repeat(values.shape[1]), values.ravel()) - at).T).round()
                if np.nan_to_num(away, nan=np.inf).min() < least:
                    index = int(np.nanargmin(away))
                    least, row = away[index], index // values.shape[1]
                    names = layer.values.names if len(layer.shape) == 1 else ()
                    lines = [solution.name] * (not layer.constant)
                    entry = names[row] if names else f"{layer.label}, entry {row + 1:,}"
                    lines.append(f"{entry}: {written(values.flat[index], 6)}")
                    lines += [f"{layer.against_label}: {written(across[row], 6)}"] * bool(layer.against)
                    found = "\n".join(lines)
        return found

    def _step(self, role: str, run: Run, row: int, layers: list[ReadLayer]) -> _Solution:
        record = run.record

        def make() -> _Solution:
            step = record.trace.step(row)
            inner = f"inner step {step.work:,}" if step.point.marks & Mark.INNER else f"iteration {step.iteration:,}"
            return _solution(f"{run.name}, {inner}", step.point.x[: record.problem.n], layers)

        return self._cache.get((role, run), (record, record.trace.kept_row(row), run.name, layers), make)

    def _optimum(self, state: PlotState, runs: Sequence[Run], layers: list[ReadLayer]) -> _Solution | None:
        """The hidden run's; or else that of the shown run that has ended optimal with the least tol."""
        found = state.optimum
        if not found:
            records = sorted((run.record for run in runs if not state.faded(run)), key=lambda r: r.settings.tol)
            solved = next(filter(optimum_of, records), None)
            found = self._cache.get("solved", solved, lambda: optimum_of(solved) if solved else None)
        if not found or len(found.x) != state.problem.n:
            return None
        return self._cache.get("optimum", (found, layers), partial(_solution, "the optimum", found.x, layers))

    def _lay_out(
        self,
        panels: list[list[ReadLayer]],
        steady: Sequence[_Solution],
        passing: Sequence[_Solution],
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

    def _data(self, start: _Solution) -> tuple[dict[str, Shape], dict[str, Shape], list[KeyEntry]]:
        """The axes and the given data: what lies behind the runs, what lies before them, and its key.

        Bars of data that are listed after a layer of the solution lie before it, so that the two can be stacked.
        """
        behind: dict[str, Shape] = {}
        before: dict[str, Shape] = {}
        colours: dict[str, str] = {}
        key = []
        for number, (panel, layers) in enumerate(self.panels):
            behind |= {f"{name} {number}": shape for name, shape in panel.axes().items()}
            for at, layer in enumerate(layers):
                if not layer.constant:
                    continue
                style, taken = self._styles[layer], len(set(colours) & {each.label for each in layers})
                colour = "muted" if layer.level else colours.setdefault(layer.label, _DATA_COLOURS[taken % 3])
                look = Look(colour, 0.6 if style in ("line", "steps") else 1.0, dashed=layer.level)
                stacks = style == "bars" and not all(each.constant for each in layers[:at])
                shapes = _shapes(panel, layer, style, start, look, start)
                (before if stacks else behind).update({f"data {number}.{at} {name}": s for name, s in shapes.items()})
                if layer.signs and style == "points":
                    key += [KeyEntry(glyph, colour, f"{layer.by_label} {sign} 0") for glyph, sign in ("●>", "○≤")]
                elif style != "image":
                    key.append(KeyEntry("┅" if layer.level else _GLYPHS[style], colour, shortened(layer.label, 40)))
        return behind, before, list(dict.fromkeys(key))

    def _marks(self, drawn: _Drawn, typical: _Solution) -> dict[str, Shape]:
        """Where one panel has several lines of a solution, those after the first are dashed.

        Images, and further marks other than lines, are drawn only for the solution in front.
        """

        def make() -> dict[str, Shape]:
            shapes, faint = dict[str, Shape](), drawn.name == "optimum"
            for number, (panel, layers) in enumerate(self.panels):
                for at, layer in enumerate(layer for layer in layers if not layer.constant):
                    style, look = self._styles[layer], drawn.look
                    if (faint or look.slight) and (style == "image" or (at and style not in ("line", "steps"))):
                        continue
                    look = look._replace(dashed=True, weight=0.7) if at and style in _DASHABLE else look
                    made = _shapes(
                        panel, layer, "steps" if faint and style == "bars" else style, drawn.solution, look, typical
                    )
                    shapes |= {f"{drawn.name} {number}.{at} {name}": shape for name, shape in made.items()}
            return shapes

        return self._cache.get(("marks", drawn.name), (drawn, self.panels, self._styles, typical), make)

    def _later_key(self) -> list[KeyEntry]:
        """A panel's title names its first layer of the solution, and this the others."""
        entries = []
        for layer in (
            layer for _, layers in self.panels for layer in [each for each in layers if not each.constant][1:]
        ):
            style = self._styles[layer]
            entries.append(KeyEntry("╍" if style in _DASHABLE else _GLYPHS[style], "text", shortened(layer.label, 40)))
        return list(dict.fromkeys(entries))

    def _stamp(self, front: _Drawn) -> Labels:
        """Whose solution is in front, beside the first title that is not of given data."""
        varying = (panel for panel, layers in self.panels if not all(layer.constant for layer in layers))
        panel = next(varying, self.panels[0][0])
        room = panel.area[1] - panel.area[0] - text_width(panel.title, TITLE_SIZE) - 10
        name = front.solution.name
        texts = [text for text in (name, name.rpartition(", ")[0]) if text_width(text, TICK_SIZE) <= room]
        corner = panel.area[1], panel.area[3] + LINE / 2 + 1
        return Labels([Label(text, corner, align=1) for text in texts[:1]], front.look.colour, TICK_SIZE)


def _largest(layer: ReadLayer, typical: _Solution) -> float:
    return float(np.abs(np.nan_to_num(typical.points[layer][1], posinf=0, neginf=0)).max()) or 1.0


def _image_key(layer: ReadLayer, typical: _Solution) -> list[KeyEntry]:
    largest, values = written(_largest(layer, typical), 3), typical.points[layer][1]
    key = [KeyEntry("■", POSITIVE, largest), KeyEntry("□", "muted", "0")]
    return key + [KeyEntry("■", NEGATIVE, f"−{largest}")] * bool((values < -1e-3 * _largest(layer, typical)).any())


def _shapes(
    panel: Panel, layer: ReadLayer, style: str, solution: _Solution, look: Look, typical: _Solution
) -> dict[str, Shape]:
    across, values = solution.points[layer]
    if layer.level:
        return marks.level(panel, values[0, 0], look)
    if style == "image":
        return marks.image(panel, values, _largest(layer, typical))
    if style == "boundary":
        return marks.boundary(panel, values, look)
    if style in ("points", "rings"):
        signs = layer.signs.at(solution.x) if layer.signs else None
        return marks.points(panel, across, values, look, signs, rings=style == "rings")
    draw = {"stems": marks.stems, "bars": marks.bars, "line": marks.line, "steps": marks.steps}[style]
    return draw(panel, across, values, look)

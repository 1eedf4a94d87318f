"""One quantity of the shown runs against iterations, inner steps or time."""

import textwrap
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF
from PySide6.QtGui import QFont

from gui import theme
from gui.drawing.convergence import Convergence
from gui.drawing.curve_readout import CurveReading, reading_at
from gui.drawing.curves import convergence, head_at, points_of, run_curve_name
from gui.drawing.growing_curve import GrowingCurve
from gui.drawing.picture import FADED, Dots, RunCurve, Shape
from gui.drawing.quantities import SHARED, UNDEFINED, Quantity, available, plotted
from gui.drawing.series import Series
from gui.drawing.text import place_text
from gui.drawing.time_cursor import move_cursor
from gui.plots.cursor_plot import CursorPlot
from gui.plots.pane import Pane, columns
from gui.plots.plot import TEXT_SIZE
from gui.state.run import Run
from gui.state.workspace import Workspace
from gui.widgets import number
from solvers.numerics.arrays import Vector

_LABELS_LAST = 30  # frames, while runs go flat out and the axes hold still


class ConvergencePlot(CursorPlot):
    """``curves`` are its runs' shapes."""

    def __init__(self, workspace: Workspace, slot: int) -> None:
        super().__init__(workspace)
        self.curves: dict[Run, RunCurve] = {}
        self._growing: dict[Run, GrowingCurve] = {}
        self._guides: dict[str, Shape] = {}
        self._annotated: object = None
        self._slot, self._labels_wait = slot, 0  # frames
        self.reading: CurveReading | None = None
        self._sources: dict[Run, Series] = {}
        self._pointer: QPointF | None = None  # in the scene, where it stays when the scales change
        colours = theme.colours()
        self.readout = pg.TextItem(color=colours.text, fill=colours.surface, border=colours.border)
        font = QFont()
        font.setPixelSize(round(TEXT_SIZE * workspace.magnification))
        self.readout.setFont(font)
        self.readout.hide()
        self.vb.addItem(self.readout, ignoreBounds=True)

    def draw(self, runs: list[Run], chart: Convergence) -> None:
        moved = (self.across, self.up) != (chart.across, chart.up)
        self.set_scales(chart.across, chart.up)
        self._annotate(runs, chart, moved or list(self.curves) != runs)
        self._sources = {run: chart.sources[run] for run in runs}
        self._growing = {run: self._growing.get(run) or GrowingCurve() for run in runs}
        self.curves = {run: self._run_curve(run) for run in runs}
        raised_last = sorted(runs, key=self.workspace.selection.__contains__)
        self.set_shapes(self._guides | {run_curve_name(run): self.curves[run] for run in raised_last})
        self._read_out()

    def _run_curve(self, run: Run) -> RunCurve:
        """The same object as before if nothing has changed."""
        source, across, up, pixels = self._sources[run], self.across, self.up, int(self.vb.width())
        whole = partial(convergence, source, across, up, pixels)
        points = partial(points_of, source, across=across, up=up)
        curve = self._growing[run].get([source], (across, up, pixels, run.record.outcome), whole, points)
        index, head = source.index_at(self.workspace.cursor), curve.line[-1:]
        at_the_end = index == len(source) - 1 and not self.workspace.view.span
        if not (at_the_end and len(head)) or source.last_undefined == index:  # the line doesn't end at the marker
            head = head_at(source, index, across, up)
        opacity, before = FADED if self.workspace.stale(run) else 1.0, self.curves.get(run)
        if before and (before.curve, before.opacity, before.head.tolist()) == (curve, opacity, head.tolist()):
            return before
        return RunCurve(curve, head, run.style, opacity=opacity)

    def _annotate(self, runs: Sequence[Run], chart: Convergence, moved: bool) -> None:
        """Labels would jump about during a drag, so it has none. In columns the runs are named above.

        Placing labels takes as long as the rest of a frame. So when flat-out runs make the axes jump, the plots' labels
        follow one frame after another.
        """
        workspace, size = self.workspace, self.picture_size
        if not workspace.runner.compute_bound:
            self._labels_wait = 0
        elif moved:
            self._labels_wait = self._slot + 1
        else:
            self._labels_wait -= 1
        if self._labels_wait > 0:
            if moved:
                self._guides, self._annotated = chart.guides(runs), None
            if self._annotated is None:
                workspace.request_frame()
        elif (made_from := (chart.fingerprint(runs), size, workspace.dragging)) != self._annotated:
            self._annotated, self._labels_wait = made_from, _LABELS_LAST
            labels = {} if workspace.dragging else chart.labels(runs, size, names=workspace.view.layout == "overlay")
            self._guides = {**chart.guides(runs), **labels}

    def hoverEvent(self, event: Any) -> None:
        within = not event.isExit() and self.vb.sceneBoundingRect().contains(event.scenePos())
        self._pointer = event.scenePos() if within else None
        self._read_out()

    def _reading_at(self, pointer: Vector) -> CurveReading | None:
        return reading_at(self._sources, self.across, self.up, pointer, np.array(self.vb.size().toTuple()))

    def _read_out(self) -> None:
        pointer = None if self._pointer is None else np.array(self.vb.mapSceneToView(self._pointer).toTuple())
        reading = self.reading = None if pointer is None else self._reading_at(pointer)
        self.readout.setVisible(reading is not None)
        self.set_overlay({"ring": Dots(reading.point[None], "o", 11, None, "text", 1.4)} if reading else {})
        if reading:
            self._show_reading(reading)

    def _show_reading(self, reading: CurveReading) -> None:
        name = textwrap.shorten(reading.run.name, 36, placeholder="…")
        value = "no multipliers yet" if reading.value == UNDEFINED else number(reading.value, 6)
        if 0 < reading.value < self.up.round_off:
            value += " (round-off)"
        self.readout.setPlainText(f"{name}\n{value} at {place_text(reading.place, self.workspace.view.axis)}")
        # Beside the point, on the side with more room, and never beyond the plot's edge.
        size, at = self.readout.textItem.boundingRect().size(), self.vb.mapFromView(QPointF(*reading.point))
        left = at.x() - size.width() - 10 if 2 * at.x() > self.vb.width() else at.x() + 10
        top = at.y() - size.height() - 6 if 2 * at.y() > self.vb.height() else at.y() + 6
        left = max(0.0, min(left, self.vb.width() - size.width()))
        self.readout.setPos(self.vb.mapToView(QPointF(left, max(0.0, min(top, self.vb.height() - size.height())))))

    def move_cursor(self, position: float, height: float) -> None:
        """A click on a curve also brings its run into the inspector."""
        if reading := self._reading_at(np.array([position, height])):
            self.workspace.select([reading.run])
            move_cursor(self.workspace, reading.place)
        else:
            super().move_cursor(position, height)


class ConvergencePane(Pane[ConvergencePlot]):
    """``slot`` is its place in the view's ``quantities``."""

    numbered = True  # False where the plot below has the numbers of the horizontal axis
    _chart: tuple[object, Convergence] | None = None

    def __init__(self, workspace: Workspace, slot: int) -> None:
        super().__init__(workspace, slot, f"{('Top', 'Middle', 'Bottom')[slot]} plot", "Choose what this plot shows")

    @property
    def quantity(self) -> Quantity:
        workspace = self.workspace
        return plotted(workspace.view.quantities, workspace.problem, [run.record for run in workspace.runs])[self.slot]

    def make_plot(self) -> ConvergencePlot:
        return ConvergencePlot(self.workspace, self.slot)

    def redraw(self) -> None:
        quantity, groups = self.quantity, columns(self.workspace)
        self.arrange(groups)
        for plot in self.plots:
            plot.show_values("bottom", self.numbered)
        height = self.plots[0].picture_size[1]
        chart = self._chart_of(quantity, height)
        for plot, runs in zip(self.plots, groups, strict=True):
            plot.draw(runs, chart)
        self.set_heading(quantity.label)
        self.remark.setText(self._remark(quantity, chart.sources))

    def _chart_of(self, quantity: Quantity, height: float) -> Convergence:
        """The last one, if only the cursor or the camera has moved."""
        workspace, view, runs = self.workspace, self.workspace.view, self.workspace.shown
        states = [(run, run.record, len(run.record.trace), run.record.outcome) for run in runs]
        optima = [workspace.optima.get(run.record.problem) for run in runs if quantity.needs_optimum]
        made_from = quantity, states, optima, view.axis, view.inner, view.log_axis, view.span, height
        if not self._chart or self._chart[0] != made_from:
            self._chart = made_from, Convergence(quantity, runs, view, workspace.optima.get, height)
        return self._chart[1]

    def _remark(self, quantity: Quantity, sources: dict[Run, Series]) -> str:
        if not any(len(run.record.trace) for run in sources):
            return ""
        if quantity.key == "error" and any(sources[run] and "error" not in run.record.trace.names for run in sources):
            return "estimated for runs stored without it"
        if any(sources.values()):
            return "exactly 0" if all(source.low == source.high == 0 for source in sources.values()) else ""
        if not quantity.needs_optimum:
            return "not reported by these runs"
        pending = any(self.workspace.optima.pending(run.record.problem) for run in sources)
        return "waiting for the optimum…" if pending else "no optimum was found"

    def fill_menu(self) -> None:
        chosen = self.workspace.view.quantities[self.slot]
        offered = available(run.record for run in self.workspace.runs)
        shared = {key: quantity.label for key, quantity in SHARED.items()}
        reported = {key: quantity.label for key, quantity in offered.items() if key not in SHARED}
        self.offer("Automatic", partial(self._choose, "auto"), chosen == "auto")
        for section in (shared, reported):
            if section:
                self.menu.addSeparator()
            for key, text in section.items():
                self.offer(text, partial(self._choose, key), key == chosen)

    def _choose(self, key: str) -> None:
        keys = list(self.workspace.view.quantities)
        keys[self.slot] = key
        self.workspace.set_view(quantities=keys)

"""The Export menu: figures, results, the problem and the report."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu

from gui import theme
from gui.actions.group import CommandGroup
from gui.background.save_tasks import SaveTasks
from gui.drawing.quantities import plotted
from gui.drawing.trajectory.modes import shows_space
from gui.export.dialog import FigureDialog
from gui.export.figure import Style
from gui.export.figure_content import TRAJECTORY, Comparison
from gui.export.figure_files import render
from gui.export.file_chooser import choose_target, file_stem
from gui.export.report import save_report
from solvers.errors import InputError
from solvers.formats.results.python_script import python_script
from solvers.formats.results.run_data import save_history, save_iterates, save_solutions
from solvers.formats.results.runs_table import runs_table, save_runs_table
from solvers.formats.save_problem import FORMATS, save
from solvers.runs.record import Record

_CSV = {".csv": "CSV table"}
_ARRAYS = _CSV | {suffix: FORMATS[suffix] for suffix in (".json", ".npz", ".mat")}
_RESULTS = {
    "history": ("&History", "the measures at each iteration", _CSV, save_history),
    "solutions": ("&Solutions", "the last x, λ and ν", _ARRAYS, save_solutions),
    "iterates": ("&Iterates", "x, λ and ν at each iteration", _ARRAYS, save_iterates),
    "table": ("Runs &table", "the table", _CSV | {".md": "Markdown table", ".tex": "LaTeX table"}, save_runs_table),
}
_WHICH = "of the selected runs, or else of all that are shown"
_ONE_PLOT_WIDTH, _ONE_PLOT_HEIGHT = 5.0, 3.75  # inches, of a plot that is copied alone


class ExportActions(CommandGroup):
    def install(self) -> None:
        window = self.window
        self.save_tasks = SaveTasks(self)
        menu = window.menus["Export"] = QMenu("&Export", window, icon=theme.icon("export-variant"))
        window.menus["File"].addSeparator()
        window.commands["export"] = window.menus["File"].addMenu(menu)
        window.commands["export"].setToolTip("Save figures, results or the problem")
        figure, animation = partial(self._figure, animated=False), partial(self._figure, animated=True)
        window.command("figure", menu, "&Figure…", figure, help="Save plots as PNG, SVG or PDF", shortcut="Ctrl+E")
        window.command("animation", menu, "&Animation…", animation, help="Save the runs as an animated GIF")
        window.command(
            "report", menu, "PDF &report…", self._report, help="Save the problem, settings, plots and results"
        )
        menu.addSeparator()
        for key, (text, what, kinds, write) in _RESULTS.items():
            slot = partial(self._results, key, kinds, write)
            window.runs.addAction(window.command(key, menu, f"{text}…", slot, help=f"Save {what} {_WHICH}"))
        window.commands["history"].setShortcut("Ctrl+Shift+E")
        problem = menu.addMenu("&Problem as")
        for suffix, title in FORMATS.items():
            if suffix != ".cvxs":
                slot = partial(self._problem, suffix)
                window.command(f"problem{suffix}", problem, f"{title} ({suffix})…", slot, help="Save the problem alone")
        menu.addSeparator()
        slot = partial(self._copy_figure, Style())
        window.command("copy_figure", menu, "&Copy figure", slot, help="Copy all the plots as a picture")
        tables = menu.addMenu("Copy runs ta&ble as")
        for style, text in (("csv", "&CSV"), ("markdown", "&Markdown"), ("latex", "&LaTeX")):
            slot = partial(self._copy_text, partial(runs_table, style=style), "the runs table")
            window.command(f"copy_table.{style}", tables, text, slot, help=f"Copy the table {_WHICH}")
        slot = partial(self._copy_text, python_script, "a Python script that repeats the runs")
        window.runs.addAction(window.command("python", menu, "Copy as P&ython", slot, help=f"Copy a script {_WHICH}"))
        self._offer_on_plots()
        self.workspace.runs_changed.connect(self.refresh)
        self.workspace.selection_changed.connect(self.refresh)
        menu.aboutToShow.connect(self.refresh)
        self.workspace.opened.connect(self.refresh)
        window.closing.connect(self.save_tasks.finish)

    def refresh(self) -> None:
        for key, action in self.window.commands.items():
            if key in (*_RESULTS, "python") or key.startswith("copy_table."):
                action.setEnabled(bool(self._records()))
        workspace = self.workspace
        self.window.commands["animation"].setEnabled(
            bool(workspace.shown) or shows_space(workspace.problem, workspace.view)
        )

    def _offer_on_plots(self) -> None:
        plots = self.window.plots
        for plot, pane in {TRAJECTORY: plots.trajectory, **dict(enumerate(plots.convergence))}.items():
            pane.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
            pane.canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)  # which leaves it to the pane
            pane.addAction("&Export this plot…", partial(self._figure, animated=False, plot=plot))
            style = Style((plot,), width=_ONE_PLOT_WIDTH, height=_ONE_PLOT_HEIGHT)
            pane.addAction("&Copy this plot", partial(self._copy_figure, style))

    def _records(self) -> list[Record]:
        return [run.record for run in self.workspace.selection or self.workspace.shown]

    def _target(self, what: str, kinds: Mapping[str, str]) -> Path | None:
        stem = file_stem(self.workspace.problem.name)
        if what != "problem":
            stem += f"-{what}"
        path = choose_target(self.window, f"Export the {what}", stem, kinds)
        if path:
            self.window.notice.show_message(f"Saving {path.name}…", "watch")
        return path

    def _start(
        self, records: Sequence[Record], work: Callable[[list[Record]], object], then: Callable[[Any], object]
    ) -> None:
        def done(result: object) -> None:
            if isinstance(result, InputError):
                self.window.show_error(result)
            elif isinstance(result, Exception):
                raise result
            else:
                then(result)

        self.save_tasks.start(records, work, done)

    def _compare(self, work: Callable[[Comparison], object], then: Callable[[Any], object]) -> None:
        """Do work on the plots as they are now."""
        state = replace(self.window.plots.trajectory.state(), optimum_pending=False)
        optima = {}
        if any(quantity.needs_optimum for quantity in plotted(state.view.quantities, state.problem, ())):
            problems = {run.record.problem for run in state.runs}
            optima = {problem: found for problem in problems if (found := self.workspace.optima.get(problem))}
        runs = {run: replace(run) for run in state.runs}
        state = replace(state, runs=list(runs.values()), selected=runs.get(state.selected) if state.selected else None)

        def on_copies(records: list[Record]) -> object:
            for run, record in zip(state.runs, records, strict=True):
                run.record = record
            return work(Comparison(state, optima))

        self._start([run.record for run in state.runs], on_copies, then)

    def _saved(self, path: Path, notes: Sequence[str] | None) -> None:
        if notes:  # they stay until they are dismissed
            self.window.notice.show_message(" ".join([f"Saved {path}.", *notes]), "watch")
        else:
            self.window.show_success(f"Saved {path}")

    def _figure(self, *, animated: bool, plot: int | None = None) -> None:
        self._compare(lambda content: content, lambda content: self._open_dialog(content, animated, plot))

    def _open_dialog(self, content: Comparison, animated: bool, plot: int | None) -> None:
        if self.window.isVisible():
            dialog = FigureDialog(self.window, content, animated)
            if plot is not None:
                dialog.options.show_only(plot)
            dialog.exported.connect(self.window.show_success)
            dialog.open()

    def _copy_figure(self, style: Style) -> None:
        self._compare(lambda content: render(content, style), self._copied_figure)

    def _copied_figure(self, image: Any) -> None:
        QGuiApplication.clipboard().setImage(image)
        self.window.show_success("Copied the figure")

    def _report(self) -> None:
        self.workspace.document.finish_check()
        if path := self._target("report", {".pdf": "PDF document"}):
            self._compare(partial(save_report, path=path), partial(self._saved, path))

    def _results(self, what: str, kinds: Mapping[str, str], write: Callable[[list[Record], Path], None]) -> None:
        if path := self._target(what, kinds):
            self._start(self._records(), lambda records: write(records, path), partial(self._saved, path))

    def _problem(self, suffix: str) -> None:
        document = self.workspace.document
        document.require_valid("The problem can't be exported until its mistake is corrected")
        problem = document.problem
        if path := self._target("problem", {suffix: FORMATS[suffix]}):
            self._start([], lambda _: save(problem, path), partial(self._saved, path))

    def _copy_text(self, make: Callable[[list[Record]], str], what: str) -> None:
        def copy(text: str) -> None:
            QGuiApplication.clipboard().setText(text)
            self.window.show_success(f"Copied {what}")

        self._start(self._records(), make, copy)

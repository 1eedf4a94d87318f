"""A PDF report: the problem, the plots, the results and the settings."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

import numpy as np
from PySide6.QtCore import QLocale
from PySide6.QtGui import QPageSize

from gui.drawing.text import capitalized
from gui.export.canvas import TEXT, Notation
from gui.export.figure_content import Comparison
from gui.export.figure_files import pdf
from gui.export.pdf_pages import PdfPages
from gui.state.run import Run
from gui.widgets import number
from solvers.formats.results.runs_table import table_cells
from solvers.formula.latex import typeset
from solvers.numerics.arrays import Indices
from solvers.problems.base import Group, Problem
from solvers.runs.by_name import has_arrays, sections
from solvers.version import VERSION

_MOST_ROWS, _MOST_TABLES = 25, 12  # a report is for reading, and the files of Export hold all the numbers
_LARGEST_MATRIX, _RUNS_ACROSS = 6, 5  # columns of numbers that fit across a page
_ALL = "Export ▸ Solutions writes them all."


def save_report(content: Comparison, path: Path) -> None:
    problem, runs = content.state.problem, content.runs
    american = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
    page = QPageSize(QPageSize.PageSizeId.Letter if american else QPageSize.PageSizeId.A4)
    with pdf(path, page, problem.name) as (writer, painter):
        pages = PdfPages(writer, painter, f"Convexscope {VERSION}, {date.today():%Y-%m-%d}")
        pages.heading(problem.name or "Untitled problem", 1.8 * TEXT)
        pages.paragraph(f"{capitalized(problem.describe())}. {' '.join(problem.notes)}", "muted")
        pages.formulas(typeset(problem))
        if legend := problem.legend():
            pages.paragraph("; ".join(legend), "muted")
        pages.figure(content, 5.2 if len(content.groups) == 1 else 6.4)
        if runs:
            _results(pages, content)
            _solutions(pages, problem, [run for run in runs if run.record.problem is problem])
            _settings(pages, runs)


def _results(pages: PdfPages, content: Comparison) -> None:
    pages.heading("Results")
    titles, rows, numeric = table_cells([run.record for run in content.runs])
    rows = [[_typeset(cell) if right else cell for cell, right in zip(row, numeric, strict=True)] for row in rows]
    pages.table([Notation(title) for title in titles], rows, numeric)
    for run in content.runs:
        result = run.record.result()
        pages.paragraph(" ".join([f"{content.label(run)}:", result.message, *result.details]), "muted")


def _typeset(figure: str) -> str:
    return figure.replace("e-0", "e-").replace("-", "−")


def _solutions(pages: PdfPages, problem: Problem, runs: Sequence[Run]) -> None:
    parts = {
        "x": ("Solution x", "variable", problem.variables),
        "lam": ("Multipliers λ", "constraint", problem.inequality_labels),
        "nu": ("Multipliers ν", "constraint", problem.equality_labels),
    }
    results = {run: run.record.result() for run in runs}
    for part, (heading, title, names) in parts.items():
        if not (len(names) and runs):
            continue
        pages.heading(heading)
        tables = _tables(problem, part, len(names))
        for group, places in tables[:_MOST_TABLES]:
            for first in range(0, len(runs), _RUNS_ACROSS):
                some = runs[first : first + _RUNS_ACROSS]
                rows = [
                    [names[at], *(number(getattr(results[run], part)[at], 7) for run in some)]
                    for at in places[:_MOST_ROWS].tolist()
                ]
                titles = [group.name if group else title, *(run.name for run in some)]
                pages.table(titles, rows, [False] + [True] * len(some))
            if len(places) > _MOST_ROWS:
                pages.paragraph(f"The first {_MOST_ROWS} of {len(places):,}. {_ALL}", "muted")
        if len(tables) > _MOST_TABLES:
            pages.paragraph(f"The first {_MOST_TABLES} of {len(tables):,} tables. {_ALL}", "muted")
    if runs and any(block.inequality is not None for block in problem.matrix_blocks):
        _multiplier_matrices(pages, problem, runs)


def _multiplier_matrices(pages: PdfPages, problem: Problem, runs: Sequence[Run]) -> None:
    pages.heading("Multipliers of the matrix inequalities")
    pages.paragraph(f"The λ of each is its multiplier's trace. Small ones are here in full. {_ALL}", "muted")
    tables = [
        (f"{problem.inequality_labels[at]}, {run.name}", matrix)
        for run in runs
        if (last := run.record.trace.last)
        for at, matrix in problem.multiplier_matrices(last.point.lam).items()
        if len(matrix) <= _LARGEST_MATRIX
    ]
    for title, matrix in tables[:_MOST_TABLES]:
        rows = [[str(i), *(number(entry, 5) for entry in row)] for i, row in enumerate(matrix.tolist(), 1)]
        pages.table([title, *(row[0] for row in rows)], rows, [False] + [True] * len(rows))


def _tables(problem: Problem, part: str, count: int) -> list[tuple[Group | None, Indices]]:
    """One for each of a formula's arrays, after one for all the single entries."""
    if not has_arrays(problem):
        return [(None, np.arange(count))]
    groups = {"x": problem.variable_groups, "lam": problem.inequality_groups, "nu": problem.equality_groups}
    return sections(groups[part])


def _settings(pages: PdfPages, runs: Sequence[Run]) -> None:
    pages.heading("Settings")
    rows = []
    for run in runs:
        settings = run.record.settings
        values = settings.values()
        used = [
            f"{name}={declared.format(values[name])}"
            for name, declared in settings.declared().items()
            if not declared.only_if or values[declared.only_if[0]] == declared.only_if[1]
        ]
        rows.append([run.name, run.record.method.title, ", ".join(used)])
    pages.table(["run", "method", "settings"], rows, [False] * 3)

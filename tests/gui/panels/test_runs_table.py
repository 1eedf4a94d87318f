from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStyleOptionViewItem

from gui.state.method_list import make_entry
from solvers import Formula
from solvers.runs.driver import Driver
from solvers.runs.point import Mark


def cells(table, row):
    return [table.runs.index(row, column).data() for column in range(table.runs.columnCount())]


def stopped(problem, method, after):
    """A run that was stopped at the first step for which ``after`` holds."""
    record = make_entry(method).record(problem)
    driver = Driver(record)
    for step in driver:
        record.trace.extend([step])
        if after(step):
            break
    driver.stop()
    record.outcome = driver.outcome
    return record


def test_runs_of_earlier_problems_fold_away(user):
    earlier = user.run()
    user.type(user.window.editor.formula, "minimize x^2 + y^2 subject to x + y >= 1")
    present = user.run()
    table = user.window.runs
    assert table.runs.rows == [*present, None]
    assert cells(table, 5)[0] == "5 runs of earlier problems"
    table.scrollToBottom()
    user.click(table.viewport(), pos=table.visualRect(table.runs.index(5, 0)).center())
    assert table.runs.rows == [*present, None, *earlier]
    table.runs.setData(table.runs.index(6, 0), Qt.CheckState.Checked.value, Qt.ItemDataRole.CheckStateRole)
    assert earlier[0] in user.workspace.shown
    assert cells(table, 6)[0] == "admm (earlier problem)"
    user.qtbot.keyClick(table, Qt.Key.Key_Space)
    assert table.runs.rows == [earlier[0], *present, None]


def test_a_run_that_ends_on_an_inner_step_is_listed_where_its_curves_end(user):
    workspace = user.workspace
    record = stopped(workspace.problem, "ppa", lambda step: step.iteration == 3 and step.point.marks & Mark.INNER)
    run = workspace.add(record)
    user.settle()
    end = user.window.plots.convergence[2].plots[0].curves[run].curve.line[-1]
    row = cells(user.window.runs, 0)
    assert int(row[6]) == end[0] == 2
    assert row[5].replace("−", "-") == f"{10 ** end[1]:.1e}".replace("e-0", "e-").removesuffix("e+00")


def test_a_gap_without_multipliers_is_not_listed_as_zero(user):
    user.workspace.add(stopped(user.workspace.problem, "admm", lambda step: step.iteration == 1))
    assert cells(user.window.runs, 0)[3] == "n/a"


def test_the_table_leaves_out_columns_rather_than_scroll_sideways(user):
    user.open(Formula("minimize (x - 1)^2 + x^4 - 1.2345678e90"), ("gradient", {"max_iter": 1}))
    [run] = user.run()
    trace, table = run.record.trace, user.window.runs
    trace.last = trace.last._replace(iteration=1_000_000, work=25_000_000)
    user.workspace.rename(run, "a name that is as long as a branch's")
    table.setFixedWidth(2000)
    user.lay_out()
    assert not any(map(table.isColumnHidden, range(9)))
    table.setFixedWidth(sum(map(table.columnWidth, range(1, 9))) + table.fontMetrics().horizontalAdvance("a name"))
    user.lay_out()
    assert sum(map(table.columnWidth, range(9))) <= table.viewport().width()
    assert table.isColumnHidden(7)
    assert "25,000,000" in table.runs.index(0, 0).data(Qt.ItemDataRole.ToolTipRole)
    table.setFixedWidth(2000)
    user.qtbot.waitUntil(lambda: not table.isColumnHidden(7))


def test_the_inspector_gives_a_verdict_only_at_the_end_and_gives_all_of_it(user):
    user.open(user.workspace.problem, "ipm")
    [run] = user.run()
    panel = user.window.solution
    user.workspace.set_cursor(3)
    panel.refresh()
    assert panel.title.text() == "ipm: iteration 3"
    run.record.outcome = replace(run.record.outcome, message="A long account of how it ended. " * 7)
    user.workspace.set_cursor(None)
    user.window.resize(1366, 500)
    panel.refresh()
    user.lay_out()
    assert panel.title.text() == "ipm: optimal"
    assert panel.message.height() >= panel.message.heightForWidth(panel.message.width()) > 60


def test_the_name_of_an_outdated_run_is_cut_last(user):
    def shown():
        option = QStyleOptionViewItem()
        table.initViewItemOption(option)
        table.itemDelegateForColumn(0).initStyleOption(option, table.runs.index(0, 0))
        metrics = table.fontMetrics()
        return metrics.elidedText(option.text, option.textElideMode, metrics.horizontalAdvance("admm (e…"))

    table = user.window.runs
    user.run()
    user.type(user.window.editor.formula, "minimize x^2")
    user.workspace.document.finish_check()
    assert shown().startswith("admm ")

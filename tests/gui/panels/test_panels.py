import re
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QSlider, QStyleOptionViewItem

import gui
from gui.panels.gallery import Gallery
from gui.panels.value_groups import ValueGroup
from gui.parameters.random_problem import RandomProblemDialog
from solvers.examples import EXAMPLES
from solvers.formula import Formula
from solvers.methods import METHODS
from tests.expected import CASES


def unfold(user, name):
    row = user.method_row(name)
    user.click(row.fold)
    user.qtbot.waitUntil(lambda: row.height() >= max(row.heightForWidth(row.width()), row.minimumSizeHint().height()))
    return row


def test_settings_are_typed_checked_and_reset(user):
    user.open(user.workspace.problem, "ipm")
    field = unfold(user, "ipm").form.fields["gamma"]
    user.type(field.control, "-1")
    assert "gamma must be" in field.mistake.text()
    assert user.run() == []
    assert "gamma must be" in user.window.notice.text.text()
    user.type(field.control, "7/2")
    assert user.run()[0].record.settings.gamma == 3.5
    user.click(field.reset)
    assert user.run()[1].record.settings == METHODS["ipm"].configure(user.workspace.problem)


def test_advanced_and_irrelevant_settings_are_folded_away(user):
    user.open(Formula("minimize x^2"), "gradient")
    form = unfold(user, "gradient").form
    assert not form.fields["max_iter"].control.isVisible()
    assert not form.fields["step"].control.isVisible()
    user.click(form.more)
    user.qtbot.keyClicks(form.fields["line_search"].control, "fixed")
    assert form.fields["max_iter"].control.isVisible()
    assert form.fields["step"].control.isVisible()


def test_one_method_runs_twice_with_different_settings(user):
    user.open(user.workspace.problem, "barrier")
    user.click(unfold(user, "barrier").copy)
    copy = user.window.parameters.rows[user.workspace.method_list.entries[1]]
    user.type(copy.form.fields["mu"].control, "5e1")
    assert [run.record.settings.mu for run in user.run()] == [10, 50]
    user.click(copy.remove)
    assert len(user.workspace.method_list.entries) == len(METHODS)


def test_a_method_that_cannot_take_the_problem_says_why(user):
    row = user.method_row("gradient")
    assert not row.tick.isEnabled()
    assert not row.isVisible()
    user.click(user.window.parameters.others)
    assert row.reason.isVisible()
    assert METHODS["gradient"].refusal(user.workspace.problem.program) in row.reason.text().lower()


def test_when_no_method_can_take_the_problem_run_says_why(user):
    user.open(Formula("A = randn(50, 8000)\nminimize sum(log(1 + exp(A x))) + ||x||_1\nsubject to sum(x) <= 1"))
    assert user.window.parameters.others.text() == "No method can take this problem"
    for command in ("run", "step", "compare"):
        user.window.notice.text.clear()
        user.press(command)
        assert "No method can take this problem (admm: it needs the Hessian" in user.window.notice.text.text()
    assert not user.workspace.runs


def test_methods_are_listed_by_family_after_those_that_came_ticked(user):
    def listed():
        panel = user.window.parameters
        user.lay_out()
        names = {row: entry.method.name for entry, row in panel.rows.items()} | {
            w: w.text() for w in panel.headings.values()
        }
        return [names[widget] for widget in sorted(names, key=lambda widget: widget.y()) if widget.isVisible()]

    assert listed()[:7] == ["admm", "barrier", "ipm", "ppa", "alm", "Linear and cone programs", "mehrotra"]
    assert "Descent" not in listed()
    user.open(Formula("minimize exp(x) + x^2"), "lbfgs")
    assert listed()[:3] == ["lbfgs", "Main methods", "admm"]


def test_the_inspector_names_the_constraints_of_a_pivot(user):
    user.open(Formula("max x + 2y s.t. x + y <= 3; x >= 0; y >= 0"), "simplex")
    user.run()
    user.qtbot.waitUntil(lambda: "Released: y >= 0" in user.window.solution.place.text())
    assert "Now active: x + y <= 3" in user.window.solution.place.text()


def test_a_ticked_method_stays_in_sight_when_an_edit_rules_it_out(user):
    user.open(Formula("minimize x^2"), "gradient")
    assert user.method_row("newton").isVisible()
    user.workspace.document.edit(Formula("minimize x^2 s.t. x >= 1"), "Constrain")
    assert user.method_row("gradient").reason.isVisible()
    assert not user.method_row("newton").isVisible()


def test_tab_goes_down_the_list_of_methods(user):
    user.open(user.workspace.problem, "ppa", "ipm")
    first, second = unfold(user, "ppa"), user.method_row("ipm")
    chain = [first.tick]
    while chain[-1] is not second.tick:
        chain.append(chain[-1].nextInFocusChain())
    stops = [widget for widget in chain[:-1] if widget.focusPolicy() & Qt.FocusPolicy.TabFocus]
    assert first.form.fields["rho"].control in stops
    assert all(map(first.isAncestorOf, stops))


@pytest.mark.parametrize("value", [-5.50641234e-7, -1.23456789e-123, -0.00123456789, 123456789.0])
def test_the_inspector_rounds_a_number_rather_than_cut_it(user, value):
    table, option = user.window.solution.table, QStyleOptionViewItem()
    table.model().show([ValueGroup("Variables", "x", ["x"], np.array([value]), np.array([value]))])
    for column in (1, 2):
        index = table.model().index(1, column)
        option.initFrom(table)
        option.rect = table.visualRect(index)
        table.itemDelegate().initStyleOption(option, index)
        assert table.fontMetrics().horizontalAdvance(option.text) <= table.columnWidth(column) - 6
        assert float(option.text.replace("−", "-")) in {float(f"{value:.{digits}g}") for digits in range(1, 8)}


def test_folding_the_variables_brings_the_multipliers_up(user):
    user.run()
    user.window.solution.refresh()
    table = user.window.solution.table
    model = table.model()
    user.click(table.viewport(), pos=table.visualRect(model.index(0, 0)).center())
    assert "Inequalities" in model.index(1, 0).data()
    user.qtbot.keyClick(table, Qt.Key.Key_Space)
    assert model.index(1, 0).data() == "x"


def test_the_runs_table_makes_room_for_a_long_number(user):
    user.open(Formula("minimize (x - 1)^2 - 1.2345678e90"), "newton")
    user.run()
    table = user.window.runs
    text = table.runs.index(0, 2).data()
    assert text == "−1.2345678e90"
    user.qtbot.waitUntil(lambda: table.columnWidth(2) > table.fontMetrics().horizontalAdvance(text) + 6)


def test_what_to_watch_goes_with_an_edit_and_comes_back_with_its_undo(user):
    banner, workspace = user.window.watch, user.workspace
    assert banner.isVisible()
    workspace.document.edit(Formula(workspace.problem.text.replace("<= 10", "<= 11")), "Type")
    user.qtbot.waitUntil(banner.isHidden)
    assert not workspace.watch
    assert not user.window.commands["watch"].isEnabled()
    workspace.document.undo_stack.undo()
    user.qtbot.waitUntil(banner.isVisible)
    assert "polygon" in banner.text.text()


def test_the_note_is_shown(user, tmp_path, monkeypatch):
    (tmp_path / "notes").mkdir()
    (tmp_path / "notes" / "ppa.md").write_text("Stay near $x^k$ while descending.")
    monkeypatch.setattr("gui.panels.method_tab.files", lambda package: tmp_path)
    user.click(unfold(user, "ppa").note)
    assert user.window.method_tab.isVisible()
    user.qtbot.waitUntil(lambda: "while descending" in user.window.method_tab.note.toPlainText())
    assert "$" not in user.window.method_tab.note.toPlainText()
    assert user.window.method_tab.chooser.currentText() == METHODS["ppa"].title
    user.qtbot.keyClick(user.window.method_tab.chooser, Qt.Key.Key_Down)
    assert user.window.method_tab.method is METHODS["alm"]


def test_no_method_is_named_in_the_window():
    names = re.compile("|".join(f'"{re.escape(name)}"' for name in METHODS))
    assert [path for path in Path(gui.__file__).parent.rglob("*.py") if names.search(path.read_text("utf-8"))] == []


def test_runs_are_renamed_hidden_and_removed(user):
    first, second, *_ = user.run()
    table = user.window.runs
    user.click(table.viewport(), pos=table.visualRect(table.runs.index(1, 2)).center())
    assert user.workspace.selection == [second]
    user.press("rename")
    editor = table.findChild(QLineEdit)
    user.type(editor, "<b>mine</b>")
    user.qtbot.keyClick(editor, Qt.Key.Key_Return)
    user.qtbot.waitUntil(lambda: second.name == "<b>mine</b>")
    user.press("hide")
    user.settle()
    assert second not in user.window.plots.convergence[0].plots[0].curves
    user.press("remove")
    assert table.runs.rowCount() == 4
    assert user.workspace.current is first


def test_each_multiplier_stands_beside_its_constraint(user):
    user.open(Formula("minimize a^2 + b^2\nsubject to\na >= 1\nb = 2"), "ipm")
    user.run()
    user.window.solution.refresh()
    model = user.window.solution.values
    (inequality,), (equality,) = user.workspace.problem.inequality_labels, user.workspace.problem.equality_labels
    cells = [(model.index(row, 0), model.index(row, 1)) for row in range(model.rowCount())]
    rows = [(name.data(), value.data(Qt.ItemDataRole.EditRole)) for name, value in cells]
    assert [(name, abs(round(float(value), 6))) for name, value in rows if value] == [
        ("a", 1),
        ("b", 2),
        (inequality, 2),
        (equality, 4),
        (inequality, 0),
    ]


def test_a_file_from_the_command_line_is_opened_and_run(make_user):
    user = make_user(str(CASES / "classic" / "semidefinite-qp.json"), ["ipm", "gradient", "admm"])
    user.qtbot.waitUntil(lambda: bool(user.workspace.runs))
    user.settle()
    assert [(run.name, run.record.outcome.status) for run in user.workspace.runs] == [
        ("ipm", "optimal"),
        ("admm", "optimal"),
    ]
    assert "gradient can't take" in user.window.notice.text.text()


def test_a_bad_file_costs_nothing(user):
    runs, problem = user.run(), user.workspace.problem
    user.will_choose(CASES / "files" / "cut-short.mps")
    user.press("open")
    user.qtbot.waitUntil(user.window.notice.isVisible)
    assert "cut-short.mps" in user.window.notice.text.text()
    assert (user.workspace.runs, user.workspace.problem) == (runs, problem)


def test_the_gallery_opens_an_example(user):
    example = list(EXAMPLES.values())[-1]
    user.press("examples")
    gallery = user.window.findChild(Gallery)
    gallery.search.setText(f"{example.name} {example.title}")
    user.click(gallery.cards.viewport(), pos=gallery.cards.visualItemRect(gallery.cards.currentItem()).center())
    assert user.window.watch.text.text() == example.watch


def test_every_example_is_ready_to_step(user):
    for name, example in EXAMPLES.items():
        user.press(f"example.{name}")
        user.press("step")
        user.settle()
        assert len(user.workspace.runs) == len(example.runs), name
        assert all(len(run.record.trace) for run in user.workspace.runs), name


def test_controls_are_described_and_the_window_fits_a_small_screen(user):
    window = user.window
    unfold(user, "admm")
    for panel in (window.parameters, window.timeline, window.plots, window.speed):
        for kind in (QAbstractButton, QComboBox, QLineEdit, QSlider):
            assert all(control.toolTip() and control.accessibleName() for control in panel.findChildren(kind))
    shortcuts = [keys.toString() for action in window.commands.values() for keys in action.shortcuts()]
    assert len(shortcuts) == len(set(shortcuts))
    assert window.minimumSizeHint().width() <= 1366
    assert window.minimumSizeHint().height() <= 700


def test_the_complaint_about_a_mistake_goes_when_it_is_mended(user):
    editor, notice = user.window.editor.formula, user.window.notice
    user.type(editor, "minimize x^2 +")
    user.press("run")
    assert notice.isVisible()
    assert "has a mistake" in notice.text.text()
    user.qtbot.keyClicks(editor, " x")
    user.qtbot.waitUntil(notice.isHidden)


def test_the_window_has_its_signs_whatever_fonts_the_system_has(user):
    metrics = user.window.runs.fontMetrics()
    assert all(metrics.inFontUcs4(ord(sign)) for sign in "⁻‖▾ᵀρ☆")


def test_the_generator_form_makes_the_problem_asked_for(user):
    user.press("random")
    dialog = user.window.findChild(RandomProblemDialog)
    user.type(dialog.form.fields["variables"].control, "3")
    user.click(dialog.make)
    user.qtbot.waitUntil(lambda: "equalities must be fewer" in dialog.mistake.text())
    user.type(dialog.form.fields["variables"].control, "8")
    user.click(dialog.make)
    user.qtbot.waitUntil(lambda: user.workspace.problem.n == 8)
    assert len(user.workspace.method_list.ready(user.workspace.problem)) == 5


def test_no_two_entries_of_a_menu_share_their_letter(user):
    shared = []
    for menu in user.window.menus.values():
        letters = {action.text(): action.text().partition("&")[2][:1].lower() for action in menu.actions()}
        shared += [text for text, letter in letters.items() if letter and list(letters.values()).count(letter) > 1]
    assert not shared, shared

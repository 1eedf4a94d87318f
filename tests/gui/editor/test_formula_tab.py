import pytest

from gui.editor.panel import FORMULA, MATRICES
from solvers.examples import EXAMPLES
from solvers.formula import Formula
from tests.gui.editor.driving import CONTROL, cell, click, click_tab, pick, press, small_qp, type_cell, write

TEXT = "# homework\nminimize (x - 1)^2 + y^2\nsubject to\n  x + y <= 1/2"


def retype(editor, document, text):
    editor.formula.setFocus()
    press("A", CONTROL)
    write(text)
    document.finish_check()


def test_typing_is_recognized_highlighted_and_typeset(open_editor, qtbot):
    editor, document = open_editor(Formula(TEXT, name="mine"))
    retype(editor, document, "min a^2 + b^2 + c^2\ns.t. a >= 1")
    assert (list(document.problem.variables), document.problem.name) == (["a", "b", "c"], "mine")
    qtbot.waitUntil(lambda: "3 variables, 1 constraint" in editor.summary.text())
    assert "Methods: " in editor.summary.text()
    qtbot.waitUntil(lambda: "c" in editor.preview.accessibleDescription().partition("+")[2])
    assert all(shape.svg for _, shape in editor.preview.rows)
    first = editor.formula.document().firstBlock().layout().formats()[0]
    assert (first.start, first.length) == (0, 3)


def test_typing_is_undone_in_one_step_with_the_cursor_where_it_was(open_editor, monkeypatch):
    monkeypatch.setattr("gui.editor.formula_tab._PAUSE_SECONDS", 1e9)
    editor, document = open_editor(first := Formula(TEXT))
    editor.formula.setFocus()
    press("End")
    write(" for Monday")
    press("Z", CONTROL)
    assert (document.problem, editor.formula.toPlainText()) == (first, TEXT)
    assert editor.formula.textCursor().position() == len("# homework")


def test_an_error_is_underlined_and_the_text_is_kept(open_editor):
    editor, document = open_editor(first := Formula(TEXT))
    retype(editor, document, "min x^2\ns.t. x ? 1")
    assert document.problem is first
    assert editor.formula.extraSelections()[0].cursor.selectedText() == "?"
    assert editor.message.label.text().startswith("Line 2: ")
    click_tab(editor, MATRICES)
    assert editor.matrices.table.isHidden()
    click(editor.message.buttons[0])
    assert editor.formula.isVisible()
    assert editor.formula.toPlainText() == "min x^2\ns.t. x ? 1"


def test_a_look_at_the_matrices_changes_nothing_and_an_edit_there_is_undone(open_editor, qtbot):
    editor, document = open_editor(first := Formula(TEXT))
    click_tab(editor, MATRICES)
    qtbot.waitUntil(lambda: cell(editor, 0, 2) == "−2")
    click_tab(editor, FORMULA)
    assert (editor.formula.toPlainText(), document.undo_stack.count()) == (TEXT, 0)
    click_tab(editor, MATRICES)
    type_cell(editor, 1, 2, "17")
    click_tab(editor, FORMULA)
    qtbot.waitUntil(lambda: "17" in editor.formula.toPlainText())
    point = document.problem.start + 1
    assert Formula(editor.formula.toPlainText()).objective(point) == pytest.approx(18)
    editor.formula.setFocus()
    press("Z", CONTROL)
    assert document.problem is first
    assert editor.formula.toPlainText() == TEXT


def test_invalid_matrices_cannot_be_typed_over(open_editor, qtbot):
    editor, document = open_editor(first := small_qp())
    type_cell(editor, 0, 0, "oops")
    click_tab(editor, FORMULA)
    qtbot.waitUntil(lambda: bool(editor.formula.toPlainText()))
    assert editor.formula.isReadOnly()
    click(editor.message.buttons[1])
    assert (document.problem, document.error) == (first, None)
    qtbot.waitUntil(lambda: not editor.formula.isReadOnly())


def test_a_formula_with_no_matrices_says_so_and_offers_a_fresh_start(open_editor, qtbot):
    editor, document = open_editor(Formula("min exp(x) + exp(-x)"))
    click_tab(editor, MATRICES)
    qtbot.waitUntil(lambda: "Pick a kind" in editor.matrices.notice.text())
    pick(editor.matrices.kind, "Cone")
    assert document.problem.kind == "second-order cone program"


def test_a_drag_is_typeset_once_it_pauses(open_editor, qtbot, monkeypatch):
    editor, document = open_editor(Formula(TEXT))
    asked = []
    monkeypatch.setattr("gui.editor.panel.typeset", lambda problem: asked.append(problem) or [])
    for frame in range(20):
        document.edit(Formula(f"min (x - {frame})^2"), "Drag", merge="drag")
    assert editor.formula.toPlainText() == "min (x - 19)^2"
    qtbot.waitUntil(lambda: bool(asked))
    assert asked == [document.problem]


def test_a_slip_is_mended_with_one_click_and_the_variables_are_listed(open_editor, qtbot):
    editor, document = open_editor(Formula("min x1 + x2 s.t. X1 + x2 >= 2", reading=1))
    assert document.draft.reading == 1
    retype(editor, document, "min x1 + x2 s.t. X1 + x2 >= 3")
    assert editor.message.buttons[0].text() == "Write x1"
    editor.message.buttons[0].click()
    document.finish_check()
    assert editor.formula.toPlainText() == "min x1 + x2 s.t. x1 + x2 >= 3"
    qtbot.waitUntil(lambda: "variables: x1, x2" in editor.summary.text())


def test_an_example_keeps_its_name_through_an_edit_but_not_under_another_problem(open_editor):
    editor, document = open_editor(EXAMPLES["polygon"].problem())
    editor.formula.setFocus()
    press("End")
    write(" + x")
    document.finish_check()
    assert document.problem.name == "polygon"
    retype(editor, document, "minimize a^2")
    assert (list(document.problem.variables), document.problem.name) == (["a"], "")
    document.undo_stack.setIndex(0)
    assert document.problem.name == "polygon"

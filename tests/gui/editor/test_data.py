"""Giving a formula its data in the window."""

import numpy as np
import openpyxl
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from scipy import sparse
from scipy.io import mmwrite

from gui.actions.data import DataActions
from gui.editor.panel import DATA, FORMULA
from solvers import Formula, load, solve
from tests.gui.editor.driving import LEFT, PLAIN

LASSO = "minimize 1/2 ||Ax - b||^2 + mu ||x||_1"
TABLE = np.random.default_rng(1).standard_normal((14, 4)).round(2)


class Hand:
    def __init__(self, user):
        self.user, self.window, self.editor = user, user.window, user.window.editor
        self.document, self.tab = user.workspace.document, user.window.editor.data
        self.importer = user.window.groups[DataActions].importer

    def start(self, text):
        self.user.press("new")
        self.editor.formula.setPlainText(text)
        self.wait()

    def wait(self):
        self.user.qtbot.waitUntil(lambda: not (self.importer._reader.busy or self.document.checking or self.tab.busy))

    def drop(self, *paths, at=None):
        data, at = QMimeData(), at or QPoint(700, 300)
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        for kind, place in ((QDragEnterEvent, at), (QDropEvent, QPointF(at))):
            QApplication.sendEvent(self.window, kind(place, Qt.DropAction.CopyAction, data, LEFT, PLAIN))
        self.wait()

    def click(self, button):
        assert button.isVisible()
        button.click()
        self.wait()

    def trigger(self, action):
        action.trigger()
        self.wait()

    def type_cell(self, row, column, text):
        self.tab.model.setData(self.tab.model.index(row, column), text)
        self.wait()

    def listed(self):
        self.editor.tabs.setCurrentIndex(DATA)
        items = map(self.tab.names.topLevelItem, range(self.tab.names.topLevelItemCount()))
        return [tuple(item.text(column) for column in range(3)) for item in items]

    def value(self, name):
        assert self.document.error is None
        return self.document.problem.named[name].value

    @property
    def text(self):
        return self.editor.formula.toPlainText()


@pytest.fixture
def hand(user):
    return Hand(user)


def csv(path, values, header=""):
    np.savetxt(path, values, delimiter=",", fmt="%g", header=header, comments="")
    return path


def test_the_data_tab_is_there_only_for_a_formula_with_arrays(hand):
    assert hand.editor.tabs.count() == 2 and not hand.editor.offer.isVisible()
    hand.start("c = [1 2]\nminimize ||x - c||^2")
    assert hand.listed() == [("c", "2 entries", "typed in the formula")]
    hand.trigger(hand.window.commands["example.polygon"])
    assert (hand.editor.tabs.count(), hand.editor.tabs.currentIndex()) == (2, FORMULA)


def test_the_lasso_over_one_csv_file_is_solved_and_saved_with_its_data(hand, user, tmp_path):
    file = csv(tmp_path / "patients.csv", TABLE, "age,weight,salt,pressure")
    hand.start(LASSO)
    hand.drop(file)
    assert "14 × 4 (age, weight, salt, pressure)" in hand.window.notice.text.text()
    hand.click(hand.editor.offer.one)
    assert hand.listed()[0] == ("A", "14 × 4", "from patients.csv") and hand.listed()[-1] == ("b", "no value", "")
    hand.click(hand.editor.offer.column)
    assert hand.text == f'A = load("patients.csv")[:, 1:3]\nmu = 1\nb = load("patients.csv")[:, 4]\n{LASSO}'
    expected = solve(Formula(LASSO, {"A": TABLE[:, :3], "b": TABLE[:, 3], "mu": 1})).objective
    assert solve(hand.document.problem).objective == pytest.approx(expected)

    hand.drop(csv(file, 2 * TABLE))  # the same file, changed
    assert not hand.importer.isVisible() and np.array_equal(hand.value("b"), 2 * TABLE[:, 3])
    hand.trigger(hand.window.commands["undo"])
    file.unlink()
    user.will_choose(tmp_path / "kept.cvxs")
    user.press("save")
    hand.window.project.save_tasks.finish()
    assert solve(load(tmp_path / "kept.cvxs")).objective == pytest.approx(expected)


def test_an_undefined_name_can_be_imported_pasted_or_typed(hand, user, tmp_path):
    hand.start("minimize c'x subject to A x <= b")
    QApplication.clipboard().setText("-1\t-2\t0.5")
    hand.click(hand.editor.offer.paste)
    user.will_choose(csv(tmp_path / "rows.csv", TABLE[:, :3]))
    hand.click(hand.editor.offer.load)
    hand.trigger(hand.editor.offer.type_in.menu().actions()[1])
    assert hand.editor.tabs.currentIndex() == DATA and hand.tab.model.draft_table.shape == (14, 1)
    hand.type_cell(1, 0, "1/4")
    assert hand.text.splitlines()[:3] == ["c = [-1 -2 0.5]", 'A = load("rows.csv")', f"b = [0 0.25{' 0' * 12}]"]
    assert np.array_equal(hand.value("A"), TABLE[:, :3])


def test_a_workbooks_sheets_are_offered_under_the_names_that_the_formula_uses(hand, tmp_path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, values in (("Sheet 1", TABLE), ("b", TABLE[:, :1]), ("scratch", np.eye(2))):
        sheet = book.create_sheet(title)
        for row in values.tolist():
            sheet.append(row)
    book.save(tmp_path / "all.xlsx")
    hand.start(f"mu = 1\n{LASSO}")
    hand.drop(tmp_path / "all.xlsx")
    boxes, history = hand.importer.boxes, hand.document.undo_stack
    assert [box.text() for box in boxes] == ["A", "b", ""]
    for name, cause in (("b", "the same name"), ("2 much", "can't be a name")):
        boxes[2].setText(name)
        hand.click(hand.importer.accept_button)
        assert cause in hand.importer.mistake.text() and history.count() == 1
    boxes[2].clear()
    QTest.keyClick(boxes[2], Qt.Key.Key_Return)
    hand.wait()
    assert 'A = load("all.xlsx", "Sheet 1")' in hand.text and history.count() == 2
    assert np.array_equal(hand.value("A"), TABLE) and not hand.importer.isVisible()


def test_files_for_no_known_name_are_asked_about_and_a_row_of_the_list_takes_its_own(hand, tmp_path):
    hand.start("minimize sum((x - y).^2)")
    hand.drop(csv(tmp_path / "y.csv", TABLE[:, 0]), csv(tmp_path / "other.csv", TABLE))
    assert [box.text() for box in hand.importer.boxes] == ["y", ""] and hand.document.problem.n == 2
    hand.importer.boxes[1].setText("w")
    hand.click(hand.importer.accept_button)
    assert hand.document.problem.n == 14
    (tmp_path / "new").mkdir()
    hand.listed()
    QApplication.processEvents()
    names = hand.tab.names
    second = names.viewport().mapTo(hand.window, names.visualItemRect(names.topLevelItem(1)).center())
    hand.drop(csv(tmp_path / "new" / "y.csv", np.eye(3)), at=second)  # another file with the first one's name
    assert np.array_equal(hand.value("w"), np.eye(3)) and np.array_equal(hand.value("y"), TABLE[:, 0])


def test_a_bad_file_changes_nothing_and_says_why(hand, tmp_path):
    hand.start(LASSO)
    causes = {"1,2,3\n4,,6\n7,8,9\n": "A[2, 2]", "": "no vector or matrix", "1,2\n3,4\n5,six\n7,8\n": "six"}
    for content, cause in causes.items():
        (tmp_path / "bad.csv").write_text(content)
        hand.drop(tmp_path / "bad.csv")
        message = hand.window.notice.text.text()
        assert hand.text == LASSO and "bad.csv" in message and cause in message


def test_a_file_whose_name_cannot_be_written_is_kept_with_the_problem(hand, tmp_path):
    hand.start("minimize ||A x - 1||")
    hand.drop(csv(tmp_path / "100% #1.csv", TABLE))
    assert hand.listed() == [("A", "14 × 4", "kept with the problem")]


def test_the_table_edits_typed_generated_and_sparse_data(hand, tmp_path):
    text = "A = [1 2; 3 4]  # small\nb = randn(50)\nminimize ||A x||^2 + ||y - b||^2 + ||S z||^2"
    hand.start(text)
    mmwrite(tmp_path / "S.mtx", sparse.eye_array(600).tocoo())
    hand.drop(tmp_path / "S.mtx")
    assert ("S", "600 × 600, sparse", "from S.mtx") in hand.listed()
    hand.type_cell(0, 1, "5")
    assert sparse.issparse(hand.value("S")) and hand.value("S").nnz == 601

    hand.tab.choose("A")
    hand.type_cell(0, 1, "seven")
    assert "“seven” is not a number" in hand.editor.message.label.text() and hand.value("A")[0, 1] == 2
    assert hand.tab.model.index(0, 1).data() == "seven"
    hand.type_cell(0, 1, "-7")
    hand.trigger(hand.tab.commands.add_variable)
    assert hand.tab.commands.add_variable.text() == "Add column"
    assert hand.text.startswith("A = [1 -7 0;\n  3 4 0]  # small\n") and not hand.editor.message.isVisible()

    hand.tab.choose("b")
    before = hand.value("b")
    QApplication.clipboard().setText("8 9")
    hand.tab.table.go_to(49, 0)
    hand.trigger(hand.tab.commands.clipboard[2])
    assert hand.value("b").tolist() == [*before[:49], 8, 9] and "randn" not in hand.text
    hand.trigger(hand.window.commands["undo"])
    assert "b = randn(50)" in hand.text and hand.tab.model.rowCount() == 50

    hand.tab.choose("S")
    hand.trigger(hand.tab.forget)
    assert hand.listed()[-1] == ("S", "no value", "") and hand.editor.offer.isVisible()

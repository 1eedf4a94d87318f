import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from gui.actions.own_code import OwnCodeActions
from gui.actions.whatif import WhatIfActions
from gui.panels.method_tab import SOURCE
from gui.state import method_files
from gui.state.project import capture, restore
from solvers import Formula
from solvers.formats.projects.project_file import open_project, save_project
from tests.solvers.user_methods.students import BARRIER, DESCENT, POLYGON, VALLEY, descent_rows


class Student:
    def __init__(self, user, folder):
        self.user, self.window, self.workspace, self.path = user, user.window, user.workspace, folder / "mine.py"
        self.actions = user.window.groups[OwnCodeActions]

    def wait(self, until):
        self.user.qtbot.waitUntil(lambda: bool(until()))

    def add(self, source):
        self.path.write_text(source)
        self.user.will_choose(self.path)
        self.user.press("add_method")
        self.wait(lambda: not any(file.cancel for file in self.actions.files._files))

    def save(self, source):
        with self.user.qtbot.waitSignal(self.actions.files.loading):
            self.path.write_text(source)
        self.wait(lambda: not any(file.cancel for file in self.actions.files._files))

    def ended(self):
        self.wait(lambda: self.workspace.runs and all(run.record.outcome for run in self.workspace.runs))
        return self.workspace.runs[-1].record

    def drop(self, path):
        data, at = QMimeData(), QPoint(700, 300)
        data.setUrls([QUrl.fromLocalFile(str(path))])
        rest = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        for event in (QDragEnterEvent(at, *rest), QDropEvent(QPointF(at), *rest)):
            QApplication.sendEvent(self.window, event)
        self.wait(lambda: not (self.actions.reader.busy or self.window.importer.busy))

    def checked(self):
        panel = self.actions.panel
        panel.refresh()
        self.wait(lambda: not panel.busy)
        return panel.check

    @property
    def notice(self):
        return self.window.notice.text.text()


@pytest.fixture
def student(user, tmp_path):
    user.open(Formula(VALLEY), "newton")
    return Student(user, tmp_path)


def test_a_method_runs_follows_its_settings_and_runs_again_when_it_is_saved(student):
    source, user = DESCENT.replace("step=0.001", "step=0.001, max_iter=3"), student.user
    student.add(source)
    assert student.ended().result().x[0] == pytest.approx(100 * 0.999**3)
    (run,) = student.workspace.runs
    field = user.method_row("mine").form.fields["step"]
    assert field.slider.isVisible()
    user.type(field.control, "0.01\r")
    student.wait(lambda: run.record.settings.step == 0.01 and run.record.outcome)

    student.save(source.replace("step *", "2 * step *"))
    assert (student.ended().result().x[0], student.workspace.runs) == (pytest.approx(100 * 0.98**3), [run])
    student.save(source.replace("x = x -", "x = x - -*"))
    assert "mine.py, line 4: SyntaxError" in student.notice
    student.save(source.replace("step *", "stp *"))
    assert student.ended().outcome.status == "failed"
    assert "line 4: NameError" in student.notice
    student.window.show_method(SOURCE)
    assert "stp * problem" in student.window.method_tab.source.code.toPlainText()

    student.save(source.replace("max_iter=3", "max_iter=3, tol=0.5"))
    student.ended()
    user.press("sweep")
    sweeps = student.window.groups[WhatIfActions].sweeps
    axis = sweeps.settings.ranges[0].axis()
    assert (axis.setting.name, axis.values[0], axis.values[-1]) == ("step", 1e-5, 0.1)


def test_endless_loops_are_stopped_in_a_step_and_while_loading(student, monkeypatch):
    student.add("def mine(problem, x):\n    yield x\n    while True:\n        pass\n")
    (run,) = student.workspace.runs
    student.wait(lambda: len(run.record.trace))
    student.user.press("stop")
    assert run.record.outcome.status == "stopped"
    monkeypatch.setattr(method_files, "LOADING_SECONDS", 0.3)
    student.save("while True:\n    pass\n")
    assert "still loading" in student.notice


def test_the_template_runs_and_a_project_opens_without_it(student, tmp_path):
    user, workspace = student.user, student.workspace
    user.open(Formula(POLYGON), "ipm")
    user.will_choose(student.path)
    user.press("new_method")
    student.wait(lambda: workspace.runs and len(workspace.runs[0].record.trace) > 5)
    user.press("stop")
    save_project(capture(workspace), tmp_path / "kept.cvxs")
    user.click(user.method_row("mine").remove)
    student.path.write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    assert restore(workspace, open_project(tmp_path / "kept.cvxs")) == []
    assert [run.name for run in user.run()] == ["mine", "ipm"]
    student.drop(student.path)
    user.qtbot.wait(600)
    assert not (tmp_path / "ran").exists()
    workspace.select(workspace.runs[:1])
    user.press("sweep")
    assert "holds no code" in student.notice


def test_a_dropped_table_is_a_run_whose_setting_is_found(student, tmp_path):
    window, panel = student.window, student.actions.panel
    assert not window.inspector.isTabVisible(window.inspector.indexOf(panel))
    np.savetxt(tmp_path / "out.csv", descent_rows(0.004, 40), "%.4f", ",")
    student.drop(tmp_path / "out.csv")
    assert len(student.ended().trace) == 41
    student.user.press("check")
    student.checked()
    panel.chooser.setCurrentText("gradient")
    panel.chooser.activated.emit(panel.chooser.currentIndex())
    assert student.checked().first_difference == 1
    assert "step = 0.004" in panel.findings.remarks.text()
    assert panel.findings.chart.isVisible()
    assert not panel.grab().isNull()
    student.user.click(panel.findings.compare)
    assert ([run.name for run in student.workspace.runs], student.workspace.cursor) == (["out", "gradient"], 1)
    student.user.click(panel.findings.apply)
    assert student.checked().first_difference is None

    (tmp_path / "problem.txt").write_text(POLYGON)
    student.drop(tmp_path / "problem.txt")
    assert student.workspace.problem.text == POLYGON


def test_the_check_follows_a_method_that_is_being_mended(student):
    student.user.open(Formula(POLYGON), "ipm")
    source = BARRIER.replace("inner=1e-6", "inner=1e-6, max_iter=14")
    student.add(source.replace("t *= mu", "t = 2 * mu * t"))
    student.ended()
    student.user.press("check")
    found = student.checked()
    assert (found.method.name, found.explanation) == ("barrier", {"mu": 20})
    student.save(source)
    student.ended()
    assert student.checked().first_difference is None

import errno
import os
import subprocess
import sys
import threading
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox, QPlainTextEdit

from gui.actions.file import FileActions, recent_files
from gui.background.save_tasks import SaveTasks
from gui.error_handler import ErrorHandler
from gui.state.method_list import make_entry
from gui.state.preferences import own_folder
from gui.state.view_options import View
from solvers.examples import EXAMPLES
from solvers.formats.projects.project_file import open_project
from solvers.formula import Formula
from solvers.runs.driver import Driver
from solvers.runs.trace import Trace
from tests.expected import CASES
from tests.solvers.formats.support import amended

Answer = QMessageBox.StandardButton
ROOT = Path(__file__).parents[3]
SAMPLE = Path(__file__).parent / "samples" / "version-1-window.cvxs"
TEXT = "minimize (x - 3)^2 + y^2 subject to x + y <= 1"


@pytest.fixture
def answers(monkeypatch):
    """Give ``answers.next`` to each question, and keep its text in ``answers.asked``."""

    class Answers:
        next, asked = Answer.Discard, list[str]()

    def answer(box):
        Answers.asked.append(box.text())
        return Answers.next

    monkeypatch.setattr(QMessageBox, "exec", answer)
    return Answers


def write(user, text):
    editor = user.window.editor.findChild(QPlainTextEdit)
    editor.selectAll()
    user.qtbot.keyClicks(editor, text)
    user.workspace.document.finish_check()


def save(user, path, command="save"):
    user.will_choose(path)
    user.press(command)
    user.qtbot.waitUntil(lambda: not user.window.project.save_tasks.busy)


def opened(make_user, path):
    user = make_user(str(path))
    user.qtbot.waitUntil(lambda: not user.window.importer.busy)
    return user


def prepare_lecture(user):
    user.open(Formula(TEXT, name="Lecture 4"), "barrier", ("admm", {"rho": 3}), "ipm", "ppa")
    workspace = user.workspace
    first, second, third, fourth = user.run()
    workspace.remove([first])
    workspace.rename(second, "<b>x</b>")
    workspace.set_visible([fourth], False)
    workspace.select([third])
    workspace.set_view(layout="columns", log_axis=True, box=[-1, 4, -3, 2], quantities=["objective", "auto", "gap"])
    workspace.set_cursor(3.0)
    write(user, "minimize x +")


def check_lecture(user):
    workspace = user.workspace
    workspace.document.finish_check()
    looks = [(run.name, run.style, run.visible, run.record.outcome.status) for run in workspace.runs]
    assert looks == [("<b>x</b>", 1, True, "optimal"), ("ipm", 2, True, "optimal"), ("ppa", 3, False, "optimal")]
    assert [run.record.result().objective for run in workspace.runs] == pytest.approx([2, 2, 2], abs=1e-4)
    view = workspace.view
    assert (view.layout, view.log_axis, view.box, view.quantities[0]) == ("columns", True, (-1, 4, -3, 2), "objective")
    assert (workspace.cursor, workspace.selection) == (3, [workspace.runs[1]])
    ticked = [(entry.method.name, entry.values) for entry in workspace.method_list.entries if entry.ticked]
    assert ticked == [("barrier", {}), ("admm", {"rho": 3}), ("ipm", {}), ("ppa", {})]
    assert user.window.editor.findChild(QPlainTextEdit).toPlainText() == "minimize x +"
    assert workspace.document.error
    assert not user.window.project.modified
    assert user.window.notice.isHidden()


def test_a_project_opens_as_it_was_left(make_user, tmp_path):
    user = make_user()
    prepare_lecture(user)
    user.qtbot.waitUntil(user.window.isWindowModified)
    save(user, tmp_path / "lecture")
    assert not user.window.isWindowModified()
    again = opened(make_user, tmp_path / "lecture.cvxs")
    check_lecture(again)
    assert again.window.windowTitle().startswith("lecture.cvxs")
    for old, new in zip(user.workspace.runs, again.workspace.runs, strict=True):
        np.testing.assert_equal(new.record.trace.to_arrays(), old.record.trace.to_arrays())


def test_the_sample_with_the_windows_part_opens(make_user):
    check_lecture(opened(make_user, SAMPLE))


def test_a_part_that_the_window_cannot_read_costs_only_itself(make_user):
    user = opened(make_user, ROOT / "tests/solvers/formats/samples/version-1.cvxs")
    assert user.workspace.runs[0].name == "=1+1"
    assert "without the unfinished problem" in user.window.notice.text.text()


def test_the_sample_with_a_half_typed_table_and_every_view_option_opens(make_user):
    workspace = opened(make_user, SAMPLE.with_name("version-1-tables.cvxs")).workspace
    workspace.document.finish_check()
    plots = {"trajectory": "pair", "pair": (2, 1), "quantities": ("distance", "rho", "auto"), "box": (0, 1, 2, 3)}
    extras = {"labels": False, "central_path": False, "inside": False, "traces": True, "auto_log": False}
    assert workspace.view == View(
        axis="work", log_axis=True, inner=True, layout="columns", span=(0, 1), **plots, **extras
    )
    grids = workspace.document.draft.grids
    assert (grids["q"].typed, grids["G"].values[0, 1], workspace.watch) == ({(0, 0): "1/"}, 2, "Watch ρ.")
    assert [(entry.label, entry.values) for entry in workspace.method_list.entries[:2]] == [
        ("slow", {"rho": 1 / 3}),
        ("", {}),
    ]


def test_a_project_from_a_later_version_opens_in_part_and_is_not_saved_over(make_user, tmp_path):
    def later(manifest):
        manifest["runs"][0]["method"] = manifest["methods"]["entries"][0]["method"] = "ellipsoid"
        manifest["view"]["options"] |= {"trajectory": "in three dimensions", "shadows": True}

    user = opened(make_user, amended(SAMPLE, tmp_path / "later.cvxs", later))
    assert ([run.name for run in user.workspace.runs], user.workspace.view.layout) == (["ipm", "ppa"], "columns")
    assert all(part in user.window.notice.text.text() for part in ("<b>x</b>", "methods panel", "option trajectory"))
    save(user, tmp_path / "mine.cvxs")
    assert (len(open_project(tmp_path / "mine.cvxs").runs), len(open_project(tmp_path / "later.cvxs").lost)) == (2, 1)


def test_save_goes_to_the_same_file_and_save_as_to_another(user, tmp_path):
    save(user, tmp_path / "a.cvxs")
    user.run()
    assert user.window.project.modified
    save(user, tmp_path / "not-asked.cvxs")
    user.workspace.remove(user.workspace.runs[1:])
    save(user, tmp_path / "b.cvxs", "save_as")
    assert {path.name: len(open_project(path).runs) for path in tmp_path.glob("*.cvxs")} == {"a.cvxs": 5, "b.cvxs": 1}


@pytest.mark.parametrize("name", ["polygon", "narrow-valley", "central-path"])
def test_running_an_example_is_not_work(make_user, answers, name):
    user = make_user(name)
    user.run()
    user.press("compare")
    user.workspace.set_view(layout="columns")
    assert user.window.close()
    assert not answers.asked


def test_an_edit_is_work_until_it_is_undone(user):
    document = user.workspace.document
    document.edit(Formula(TEXT), "Edit")
    user.qtbot.waitUntil(user.window.isWindowModified)
    document.undo_stack.undo()
    user.qtbot.waitUntil(lambda: not user.window.isWindowModified())
    user.workspace.method_list.set_values(user.workspace.method_list.entries[0], {"tol": 1e-3})
    user.qtbot.waitUntil(user.window.isWindowModified)


def test_cancel_keeps_the_work_however_it_would_be_lost(user, answers):
    write(user, TEXT)
    answers.next = Answer.Cancel
    assert not user.window.close()
    user.press("example.entropy")
    for path in (CASES / "classic/two-kinks.txt", SAMPLE):
        user.window.importer.open(path)
        user.qtbot.waitUntil(lambda: not user.window.importer.busy)
    assert (len(answers.asked), user.workspace.problem.text, user.window.project.path) == (4, TEXT, None)
    assert not user.workspace.runs


def test_the_question_can_save(user, answers, tmp_path):
    write(user, TEXT)
    answers.next = Answer.Save
    for refused in ("", tmp_path / "nowhere" / "a.cvxs"):
        user.will_choose(refused)
        assert not user.window.close()
    user.will_choose(tmp_path / "a.cvxs")
    assert user.window.close()
    assert open_project(tmp_path / "a.cvxs").problem.text == TEXT


def test_a_full_disk_says_so_and_loses_nothing(user, answers, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    save(user, tmp_path / "a.cvxs")
    before = (tmp_path / "a.cvxs").read_bytes()
    write(user, TEXT)
    monkeypatch.setattr(os, "fsync", full)
    answers.next = Answer.Save
    assert not user.window.close()
    assert "no space left" in user.window.notice.text.text()
    assert ((tmp_path / "a.cvxs").read_bytes(), user.window.project.modified) == (before, True)
    user.window.project.autosave.flush()
    assert "Autosave failed" in user.window.notice.text.text()


@pytest.mark.parametrize("answer", [Answer.Yes, Answer.No])
def test_a_name_typed_without_its_suffix_asks_before_replacing(user, answers, tmp_path, answer):
    (tmp_path / "a.cvxs").write_text("old")
    answers.next = answer
    save(user, tmp_path / "a")
    assert ((tmp_path / "a.cvxs").read_bytes() == b"old") == (answer == Answer.No)


def test_a_read_only_folder_says_so(user, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK and Path(path).exists())
    save(user, tmp_path / "a.cvxs")
    assert "its folder is read-only" in user.window.notice.text.text()


@pytest.mark.parametrize("again", [False, True])
def test_the_window_goes_on_while_it_saves(user, tmp_path, monkeypatch, again):
    release, fsync = threading.Event(), os.fsync
    monkeypatch.setattr(os, "fsync", lambda file: release.wait(300) and fsync(file))
    user.will_choose(tmp_path / "a.cvxs")
    user.press("save")
    user.run()
    if again:
        user.press("save")
    assert user.window.project.save_tasks.busy
    release.set()
    user.window.project.save_tasks.finish()
    assert (len(open_project(tmp_path / "a.cvxs").runs), user.window.project.modified) == (5 * again, not again)


def test_a_live_run_is_copied_whole_even_if_it_is_thinned_meanwhile(qapp):
    record = make_entry("gradient").record(EXAMPLES["rosenbrock"].problem())
    record.trace, driver, copies = Trace(budget=256), Driver(record), []
    record.trace.extend(steps := list(islice(driver, 14)))
    save_tasks = SaveTasks()
    save_tasks.start([record], list, copies.extend)
    record.trace.extend(later := list(islice(driver, 10)))
    save_tasks.finish()
    record.trace.extend(islice(driver, 100))
    rows, iterates = copies[0].trace.vectors()
    assert (len(copies[0].trace), copies[0].trace.stride) == (24, 2)
    np.testing.assert_array_equal(iterates, [(steps + later)[row].point.x for row in rows])


CHILD = """
import sys
from PySide6.QtCore import QSettings, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QPlainTextEdit
from gui.app import launch

def work():
    (window,) = [widget for widget in application.topLevelWidgets() if hasattr(widget, "workspace")]
    editor = window.editor.findChild(QPlainTextEdit)
    editor.selectAll()
    QTest.keyClicks(editor, sys.argv[2])
    window.workspace.set_speed(float("inf"))
    window.commands["run"].trigger()

QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, sys.argv[1])
application = QApplication([])
QTimer.singleShot(0, work)
launch(None, [])
"""


def test_work_comes_back_after_a_kill_but_not_from_a_living_window(make_user, qtbot):
    def kept():
        return [open_project(file) for file in own_folder().glob("recovery/*/work.cvxs")]

    def recovery(user):
        return user.window.groups[FileActions].recovery

    texts = TEXT, "minimize (x - 7)^2 subject to x <= 1"
    command = [sys.executable, "-c", CHILD, str(own_folder().parent)]
    dying, _ = children = [subprocess.Popen([*command, text], cwd=ROOT) for text in texts]
    try:
        qtbot.waitUntil(lambda: [len(project.runs) for project in kept()] == [5, 5])
        dying.kill()
        dying.wait()
        first, second = make_user(), make_user()
        qtbot.waitUntil(recovery(first).isVisible)
        first.click(recovery(first).recover_button)
        assert (first.workspace.problem.text, len(first.workspace.runs)) == (TEXT, 5)
        assert first.window.isWindowModified()
        qtbot.wait(100)
        assert [recovery(user).isVisible() for user in (first, second)] == [False, False]
        assert first.window.close()
        assert [project.problem.text for project in kept()] == [texts[1]]
    finally:
        for child in children:
            child.kill()
            child.wait()
    for button, left in (("later_button", 1), ("discard_button", 0)):
        user = make_user()
        qtbot.waitUntil(recovery(user).isVisible)
        user.click(getattr(recovery(user), button))
        assert len(kept()) == left


def test_saving_removes_the_autosaved_copy(user, tmp_path):
    autosave = user.window.project.autosave
    write(user, TEXT)
    autosave.flush()
    assert open_project(autosave.recovery_copy.file).problem.text == TEXT
    save(user, tmp_path / "a.cvxs")
    assert not list((own_folder() / "recovery").iterdir())


def test_an_unexpected_exception_is_shown_and_logged_once_and_the_work_kept(user, error_log):
    write(user, TEXT)
    log, autosave = own_folder() / "errors.log", user.window.project.autosave
    hook = ErrorHandler(error_log, user.window.show_error, autosave.flush)
    for _ in range(2):
        try:
            raise KeyError("<b>lost</b>")
        except KeyError:
            hook(*sys.exc_info())
    assert log.read_text().count("Traceback") == 1
    assert all(words in user.window.notice.text.text() for words in ("KeyError: '<b>lost</b>'", str(log)))
    assert open_project(autosave.recovery_copy.file).problem.text == TEXT


def drop(user, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    editor, actions = user.window.editor.findChild(QPlainTextEdit), Qt.DropAction.CopyAction | Qt.DropAction.MoveAction
    rest = actions, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier
    place = editor.mapTo(user.window, QPoint(20, 10))
    for event in (QDragEnterEvent(place, *rest), QDropEvent(QPointF(place), *rest)):
        QApplication.sendEvent(user.window.windowHandle(), event)
    assert event.dropAction() == Qt.DropAction.CopyAction
    user.qtbot.waitUntil(lambda: not user.window.importer.busy)


def test_dropped_and_recent_files(user, tmp_path):
    first, second = tmp_path / "a&b.txt", tmp_path / "c, d.txt"
    first.write_text(TEXT)
    second.write_text("minimize x^2")
    drop(user, first, second)
    assert "one file at a time" in user.window.notice.text.text()
    for path in (first, second):
        drop(user, path)
        assert user.workspace.problem.text.strip() == path.read_text()
    assert recent_files() == [second, first]
    menu = user.window.groups[FileActions].recent
    menu.aboutToShow.emit()
    assert "a&&b.txt" in menu.actions()[1].text()
    menu.actions()[1].trigger()
    user.qtbot.waitUntil(lambda: user.workspace.problem.text.strip() == TEXT)
    menu.actions()[-1].trigger()
    assert recent_files() == []


def test_a_folder_opens_through_the_preview(user, tmp_path, monkeypatch):
    (folder := tmp_path / "arrays").mkdir()
    (folder / "P.csv").write_text("2,0,0\n0,2,0\n0,0,2\n")
    (folder / "q.csv").write_text("1\n2\n3\n")
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    user.press("open_folder")
    user.qtbot.waitUntil(lambda: user.window.importer.preview.problem is not None)
    user.click(user.window.importer.accept_button)
    assert user.workspace.problem.q.tolist() == [1, 2, 3]

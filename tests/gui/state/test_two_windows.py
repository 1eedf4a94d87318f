"""Two windows on one project, and home folders that machines share."""

import os
import shutil
import sys
from pathlib import Path

import pytest
from PySide6.QtWidgets import QMessageBox

from gui.actions import project as project_actions
from gui.actions.file import FileActions, recent_files
from gui.autosave import claim_abandoned
from gui.state.preferences import own_folder
from solvers.formats.projects.project_file import Project, open_project, save_project
from solvers.formula import Formula
from tests.gui.state.test_projects import opened, save, write

Answer = QMessageBox.StandardButton
FIRST, SECOND = "minimize (x - 1)^2", "minimize (x - 2)^2"
FOREIGN_LOCK = "4242\nconvexscope\nlab-7\n0123456789abcdef0123456789abcdef\n01234567-89ab-cdef-0123-456789abcdef\n"


@pytest.fixture
def answers(monkeypatch):
    """The answers to give in turn. A question too many fails."""
    waiting = []
    monkeypatch.setattr(QMessageBox, "exec", lambda _: waiting.pop(0))
    yield waiting
    assert not waiting


@pytest.fixture
def path(tmp_path):
    save_project(Project(Formula("minimize x^2")), tmp_path / "a.cvxs")
    return tmp_path / "a.cvxs"


def text_in(path):
    return open_project(path).problem.text


def recovery_bar(user):
    bar = user.window.groups[FileActions].recovery
    user.qtbot.waitUntil(bar.isVisible)
    return bar


def test_the_second_window_to_save_is_asked(make_user, answers, path):
    first, second, copy = opened(make_user, path), opened(make_user, path), path.with_name("b.cvxs")
    write(first, FIRST)
    write(second, SECOND)
    save(first, path)
    answers += [Answer.Cancel, Answer.Save, Answer.Cancel]
    save(second, path)
    assert not second.window.close()
    assert (text_in(path), second.window.project.modified) == (FIRST, True)
    answers.append(Answer.Yes)
    save(second, path)
    save(second, path)
    assert text_in(path) == SECOND
    answers.append(Answer.Save)
    save(first, copy)
    assert (text_in(path), text_in(copy), first.window.project.path) == (SECOND, FIRST, copy)


def test_a_file_that_was_touched_or_removed_raises_no_question(make_user, answers, path):
    user = opened(make_user, path)
    for change, text in ((lambda: os.utime(path, (0, 0)), FIRST), (path.unlink, SECOND)):
        change()
        write(user, text)
        save(user, path)
        assert text_in(path) == text


def test_a_file_that_is_saved_during_a_save_is_kept(make_user, answers, path, monkeypatch):
    def overtaken(*arguments):
        save_project(Project(Formula(FIRST)), path)
        save_project(*arguments)

    user = opened(make_user, path)
    write(user, SECOND)
    monkeypatch.setattr(project_actions, "save_project", overtaken)
    save(user, path)
    assert (text_in(path), user.window.project.modified) == (FIRST, True)
    assert "another program wrote this file" in user.window.notice.text.text()


@pytest.mark.parametrize("changed", [False, True])
def test_work_from_another_machine_is_recovered_and_minds_its_file(make_user, answers, path, changed):
    user = opened(make_user, path)
    write(user, FIRST)
    autosave = user.window.project.autosave
    autosave.flush()
    shutil.copytree(autosave.recovery_copy.folder, own_folder() / "recovery/dead")
    (own_folder() / "recovery/dead.lock").write_text(FOREIGN_LOCK)
    if changed:
        save_project(Project(Formula(SECOND)), path)
        answers.append(Answer.Cancel)
    later = make_user()
    assert "lab-7" in recovery_bar(later).text.text()
    later.click(recovery_bar(later).recover_button)
    save(later, path)
    assert text_in(path) == (SECOND if changed else FIRST)


@pytest.mark.skipif(sys.platform == "win32", reason="a held lock file can't be changed there")
def test_a_living_window_on_another_machine_keeps_its_work(user):
    autosave = user.window.project.autosave
    write(user, FIRST)
    autosave.flush()
    first = autosave.recovery_copy
    lock = Path(f"{first.folder}.lock")
    lock.write_text(FOREIGN_LOCK)
    assert claim_abandoned(first.folder.parent) is None  # where the machines share locks
    lock.unlink()  # where they don't, the other one can discard the copy
    shutil.rmtree(first.folder)
    autosave.renew_if_taken()
    user.qtbot.waitUntil(autosave.recovery_copy.file.exists)
    assert text_in(autosave.recovery_copy.file) == FIRST


@pytest.mark.skipif(sys.platform != "linux", reason="other systems' names are always Unicode")
def test_a_project_whose_name_is_not_utf8(make_user, answers, path):
    path = path.rename(path.with_name(os.fsdecode(b"caf\xe9.cvxs")))
    user = opened(make_user, path)
    assert user.window.windowTitle().startswith("café.cvxs")
    write(user, FIRST)
    save(user, "not asked")
    assert (text_in(path), recent_files()) == (FIRST, [path])

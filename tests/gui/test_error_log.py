import logging
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from PySide6.QtGui import QDesktopServices, QGuiApplication

from gui.background.task import BackgroundTask
from gui.error_handler import ErrorHandler
from gui.panels.log_dialog import LogDialog
from gui.state.draft import FormulaDraft
from solvers import InputError
from solvers.formats.common.progress import Cancelled


def fail(error):
    raise error


def logged(log):
    return log.file.read_text("utf-8") if log.file.exists() else ""


def block_folder(log):
    """A file stands where the folder should be, which stops even root."""
    log.file.parent.parent.mkdir(parents=True, exist_ok=True)
    log.file.parent.write_text("")


def test_it_takes_the_records_of_both_packages_and_of_no_other(error_log):
    for name in ("gui.some.module", "solvers.runs.driver", "library"):
        logging.getLogger(name).warning("ρ from %s", name)
    # Past the loggers, since pytest's workers can't report a record with a character that has no encoding.
    error_log.handle(logging.makeLogRecord({"msg": "a file named \udcff"}))
    text = logged(error_log)
    assert "ρ from gui.some.module" in text and "ρ from solvers.runs.driver" in text
    assert "library" not in text and "a file named ?" in text


def test_a_fault_that_comes_back_is_written_once(error_log):
    for number in range(3):
        try:
            fail(KeyError(number))
        except KeyError:
            logging.getLogger("gui").exception("In every frame")
    assert logged(error_log).count("Traceback") == 1


def test_it_stays_bounded_and_keeps_the_newest(error_log):
    for number in range(70):
        logging.getLogger("gui").warning("record %d: %s", number, "x" * 200_000)
    sizes = {file.name: file.stat().st_size for file in error_log.file.parent.iterdir()}
    assert set(sizes) == {"errors.log", "errors.old.log"}
    assert max(sizes.values()) < 1_100_000
    assert "record 69" in logged(error_log)


def test_where_it_cannot_be_written_the_console_gets_it(error_log, capsys, monkeypatch):
    block_folder(error_log)
    shown = []
    ErrorHandler(error_log, shown.append, list)(KeyError, KeyError("lost"), None)
    assert "The log can't be written" in capsys.readouterr().err
    assert shown[0].endswith("Your work is still here.")
    monkeypatch.setattr(sys, "stderr", None)
    logging.getLogger("gui").error("with no console either")
    error_log.file.parent.unlink()
    logging.getLogger("gui").error("mended")
    assert error_log.working and "mended" in logged(error_log)


def test_a_failure_to_keep_the_work_is_logged_too(error_log):
    ErrorHandler(error_log, list, lambda: 1 / 0)(KeyError, KeyError("lost"), None)
    assert "KeyError" in logged(error_log) and "ZeroDivisionError" in logged(error_log)


@pytest.mark.parametrize(("error", "is_bug"), [(InputError("no"), False), (Cancelled(), False), (ValueError(), True)])
def test_a_background_task_logs_a_bug_but_no_expected_failure(qapp, error_log, error, is_bug):
    task, results = BackgroundTask(), []
    task.start(lambda: fail(error), results.append)
    task.finish()
    assert results == [error]
    assert ("in fail" in logged(error_log)) == is_bug


def test_a_bug_in_a_task_that_nobody_waits_for_is_logged(qtbot, error_log):
    task, begun, cancelled = BackgroundTask(), threading.Event(), threading.Event()

    def work():
        begun.set()
        cancelled.wait()
        fail(KeyError("late"))

    task.start(work, pytest.fail)
    qtbot.waitUntil(begun.is_set)
    task.cancel()
    cancelled.set()
    qtbot.waitUntil(lambda: "KeyError: 'late'" in logged(error_log))


def test_a_bug_in_checking_the_problem_is_shown_and_logged(user, error_log, monkeypatch):
    document = user.workspace.document
    monkeypatch.setattr(FormulaDraft, "build", lambda draft: fail(KeyError("inside")))
    document.revise(FormulaDraft(text="minimize x^2"), "Type")
    document.finish_check()
    assert "could not be checked" in str(document.error)
    assert "KeyError: 'inside'" in logged(error_log)


def test_help_shows_where_the_log_is(user, error_log, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(Path(url.toLocalFile())))
    user.press("log")
    dialog = user.window.findChild(LogDialog)
    assert (dialog.path.text(), dialog.status.text()) == (str(error_log.file), "Nothing has been logged.")
    user.click(dialog.copy_button)
    assert QGuiApplication.clipboard().text() == str(error_log.file)
    user.click(dialog.open_button)
    assert opened == [error_log.file.parent] and opened[0].is_dir()
    assert "could not be opened" in dialog.status.text()


def test_help_says_when_the_log_cannot_be_written(error_log, make_user):
    block_folder(error_log)
    user = make_user()
    user.press("log")
    assert "can't be written" in user.window.findChild(LogDialog).status.text()


def test_a_launch_logs_what_the_solvers_a_thread_and_a_slot_let_out(tmp_path):
    program = f"""
import logging, threading
from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QApplication
from gui.app import launch

def misbehave():
    QTimer.singleShot(0, application.closeAllWindows)
    logging.getLogger("solvers.somewhere").warning("from the solvers")
    thread = threading.Thread(target=lambda: 1 / 0)
    thread.start()
    thread.join()
    raise KeyError("from a slot")

application = QApplication(["test", "-platform", "offscreen"])
QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, {str(tmp_path)!r})
QTimer.singleShot(0, misbehave)
launch(None, [])
"""
    subprocess.run([sys.executable, "-c", program], cwd=Path(__file__).parents[2], capture_output=True, check=True)
    text = (tmp_path / "Convexscope" / "errors.log").read_text("utf-8")
    assert all(words in text for words in ("from the solvers", "ZeroDivisionError", "KeyError: 'from a slot'"))

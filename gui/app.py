"""Starting the application."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from gui import theme
from gui.actions.layout import chosen_scheme
from gui.background.first_paint import FirstPaint
from gui.background.runner import unfinished_threads
from gui.error_handler import ErrorHandler, log_thread_error
from gui.error_log import start_log
from gui.state.examples import open_example
from gui.state.method_files import MethodFiles
from gui.state.method_list import make_entry
from gui.state.workspace import Workspace
from gui.window import Window
from solvers.examples import DEFAULT_EXAMPLE, EXAMPLES
from solvers.problems.base import Problem
from solvers.user_methods.loading import file_and_function

# Python's thread switch interval. Painting calls into Qt hundreds of times, and while another thread is busy, each
# call waits this long for the interpreter lock.
_SWITCH_SECONDS = 0.0003


def launch(file: str | Problem | None, methods: list[str]) -> int:
    """Open the window on a file, an example or a problem, start the methods named, and return when it is closed."""
    application = QApplication.instance() or QApplication(sys.argv[:1])
    assert isinstance(application, QApplication)
    application.setApplicationName("Convexscope")
    log = start_log()
    threading.excepthook = log_thread_error
    sys.setswitchinterval(_SWITCH_SECONDS)
    theme.apply(application, chosen_scheme(), sheet=False)
    first_paint = FirstPaint(application)
    window = open_window(file, methods)
    theme.apply(application, chosen_scheme())
    application.styleHints().colorSchemeChanged.connect(lambda: theme.apply(application, chosen_scheme()))
    window.show()
    first_paint.watch(window, window.workspace.helpers.warm_up)
    sys.excepthook = ErrorHandler(log, window.show_error, window.project.autosave.flush)
    signal.signal(signal.SIGINT, lambda *_: window.close())
    gc.freeze()  # the objects made so far are never freed, so garbage collection can skip them
    status = application.exec()
    if unfinished_threads:  # a step that can't be interrupted is still being computed
        os._exit(status)
    return status


def open_window(file: str | Problem | None = None, methods: Sequence[str] = ()) -> Window:
    """A window that is not yet shown. A file is read in the background, and the methods start when it is there."""
    is_file = isinstance(file, str) and (Path(file).exists() or file not in EXAMPLES)
    if isinstance(file, Problem):
        workspace = Workspace(file)
        workspace.open(file)
    else:
        example = DEFAULT_EXAMPLE if is_file or file is None else EXAMPLES[file]
        workspace = Workspace(example.problem())
        open_example(workspace, example, workspace.problem)
    window = Window(workspace)

    def start(_: object = None, path: Path | None = None) -> None:
        if methods and (path is None or path == Path(str(file))):
            window.attempt(lambda: _start(window, methods))

    if is_file:
        for opened in (window.importer.opened, window.importer.project_opened):
            opened.connect(start, Qt.ConnectionType.SingleShotConnection)
        window.importer.open(Path(str(file)), preview=False)
    else:
        start()
    return window


def _start(window: Window, methods: Sequence[str]) -> None:
    """Start those that can take the problem, and then raise InputError if one can't."""
    workspace = window.workspace
    (files,) = window.findChildren(MethodFiles)
    entries = [make_entry(name) for name in methods if not file_and_function(name)]
    workspace.method_list.reset(entries)
    workspace.start(workspace.method_list.ready(workspace.problem))
    for named in filter(None, map(file_and_function, methods)):
        files.add(*named)
    for entry in entries:
        entry.method.check(workspace.problem)

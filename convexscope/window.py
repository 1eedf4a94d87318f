"""Opening the window for a user's program, in a process of its own.

So the program needs no Qt event loop, may use another Qt, and keeps the module names ``main``, ``gui`` and
``resources`` for itself. The problem goes over as a project file. ``window_process.py`` is the other side.
"""

import inspect
import json
import os
import site
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import IO, TypeAlias

from convexscope.name_clashes import ROOT
from solvers.errors import InputError
from solvers.formats.projects.project_file import Project, save_project
from solvers.methods import find_method
from solvers.problems.base import Problem
from solvers.user_methods.loading import file_and_function, read_code

_Method: TypeAlias = str | Path | Callable[..., object]
Methods: TypeAlias = _Method | Iterable[_Method] | None

OPEN = "convexscope: the window is open"
_PROGRAM = "import sys; sys.path[:] = sys.argv[2:]; from convexscope.window_process import main; main(sys.argv[1])"
_QUOTED_LINES = 12

processes: list["subprocess.Popen[bytes]"] = []  # of the windows that were not waited for


def is_interactive() -> bool:
    """Whether this is a notebook or a prompt."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    in_notebook = getattr(sys.modules.get("marimo"), "running_in_notebook", lambda: False)()
    return bool(shell or in_notebook or hasattr(sys, "ps1") or sys.flags.interactive)


def show(problem: Problem, methods: Methods, block: bool) -> None:
    names = _method_names(problem, methods)
    with tempfile.TemporaryFile() as errors:
        with tempfile.TemporaryDirectory(prefix="convexscope-") as folder:
            file = Path(folder, "problem.cvxs")
            save_project(Project(problem), file)
            data_folder = str(Path(getattr(problem, "folder", None) or ".").absolute())
            process = _start({"file": str(file), "methods": names, "folder": data_folder}, errors, block)
            opened = _wait_until_open(process)
        if not opened:
            process.wait()
            raise RuntimeError(f"the window could not be opened: {_reason(process, errors)}")
        if not block:
            processes[:] = [*(each for each in processes if each.poll() is None), process]
        elif process.wait():
            raise RuntimeError(f"the window ended abnormally: {_reason(process, errors)}")


def _method_names(problem: Problem, methods: Methods) -> list[str]:
    """Mistakes are raised here, where the caller sees them."""
    names = []
    for text in filter(None, map(str.strip, _as_texts(methods))):
        if named := file_and_function(text):
            read_code(named[0])
            names.append(text)
        else:
            method = find_method(text)
            method.check(problem)
            names.append(method.name)
    return list(dict.fromkeys(names))


def _as_texts(methods: Methods) -> list[str]:
    """As the command line would have them, one for each method."""
    if methods is None:
        return []
    if callable(methods):
        return [_file_and_name(methods)]
    if isinstance(methods, str) and not Path(methods).is_file():
        return methods.split(",")
    if isinstance(methods, Iterable) and not isinstance(methods, str):
        return [text for each in methods for text in _as_texts(each)]
    return [str(methods)]


def _file_and_name(function: Callable[..., object]) -> str:
    """The window loads a method from its file, which therefore must not be the program that opens the window."""
    module, name = inspect.getmodule(function), getattr(function, "__name__", "the method")
    file = getattr(module, "__file__", None)
    if not file or module is sys.modules.get("__main__") or getattr(module, name, None) is not function:
        raise InputError(
            f"the window loads a method from a file: put {name} in one of its own, and import it from there"
        )
    return f"{file}:{name}"


def _start(request: dict[str, object], errors: IO[bytes], block: bool) -> "subprocess.Popen[bytes]":
    """A window that is not waited for outlives the program, and an interrupt of the notebook doesn't reach it."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _PROGRAM, json.dumps(request), *_search_path()],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=errors,
        env=_environment(),
        start_new_session=not block,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _search_path() -> list[str]:
    """The standard library, our packages and the installed ones, and only then what else this program has."""
    library = Path(os.__file__).parent
    entries = [Path(entry).absolute() for entry in sys.path if isinstance(entry, str)]
    installed = {Path(entry) for entry in (*site.getsitepackages(), site.getusersitepackages())}
    standard = {library, library / "lib-dynload", library.with_name("DLLs")}
    ordered = [*(e for e in entries if e in standard), ROOT, *(e for e in entries if e in installed), *entries]
    users = {Path.cwd()}
    if script := getattr(sys.modules.get("__main__"), "__file__", None):
        users.add(Path(script).absolute().parent)
    users -= {ROOT, *standard, *installed}
    return [str(entry) for entry in dict.fromkeys(ordered) if entry not in users]


def _environment() -> dict[str, str]:
    """Without another Qt's settings: Spyder and IPython choose a binding, and OpenCV names its own plugins."""
    kept = {name: value for name, value in os.environ.items() if not (name.startswith("QT_") and "cv2" in value)}
    return kept | {"QT_API": "pyside6", "PYQTGRAPH_QT_LIB": "PySide6", "PYTHONIOENCODING": "utf-8"}


def _wait_until_open(process: "subprocess.Popen[bytes]") -> bool:
    assert process.stdout
    try:
        with process.stdout:
            return any(OPEN.encode() in line for line in process.stdout)
    except KeyboardInterrupt:
        process.kill()
        process.wait()
        raise


def _reason(process: "subprocess.Popen[bytes]", errors: IO[bytes]) -> str:
    errors.seek(0)
    lines = errors.read().decode(errors="replace").strip().splitlines()[-_QUOTED_LINES:]
    return "\n".join(lines).removeprefix("convexscope: ") or f"its process ended with status {process.returncode}"

import inspect
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QFont, QFontDatabase, QTextCursor

from gui import theme
from gui.panels.method_tab import SOURCE
from gui.panels.source_code import highlighted, read_source
from solvers import NormRegression
from solvers.methods import METHODS


def text_of(lines):
    return ["".join(piece.text for piece in pieces) for pieces in lines]


def file_of(function):
    return Path(inspect.getsourcefile(function)).read_text("utf-8").splitlines()


def colour_of_def(code):
    return code.document().find("def").charFormat().foreground().color().name()


@pytest.mark.parametrize("name", METHODS)
def test_the_source_is_the_file_itself(name):
    function = METHODS[name].iterate
    source = read_source(function)
    assert text_of(source.lines) == file_of(function)
    assert text_of(source.lines)[source.function_lines.start].startswith(f"def {function.__name__}(")
    assert Path(inspect.getsourcefile(function)).as_posix().endswith(source.path)


def test_highlighting_follows_pythons_tokens():
    lines = ["def f(𝑥):  # if\n", '    """while\n', "\n", '    ρ"""\n', "    return 𝑥 + 1e-3"]
    pieces = highlighted(lines)
    assert text_of(pieces) == [line.rstrip("\n") for line in lines]
    assert [tuple(piece) for line in pieces for piece in line if piece.kind and piece.text] == [
        ("def", "keyword"),
        ("f", "definition"),
        ("# if", "comment"),
        ('"""while', "string"),
        ('    ρ"""', "string"),
        ("return", "keyword"),
        ("1e-3", "number"),
    ]


def test_the_tab_opens_on_the_loop_that_the_selected_run_uses(user, themed):
    admm, tab = METHODS["admm"], user.window.method_tab
    conic, regression, code = user.workspace.problem, NormRegression([[1.0], [2.0]], [1.0, 3.0]), tab.source.code
    user.open(conic, "admm")
    (run,) = user.run()
    user.window.resize(1366, 600)
    user.press("source")
    loop = admm.loop(conic.program)
    assert code.toPlainText().splitlines() == file_of(loop)
    assert code.textCursor().block().text().startswith(f"def {loop.__name__}(")
    user.qtbot.waitUntil(lambda: code.viewport().rect().contains(code.cursorRect()))
    assert code.verticalScrollBar().value() > 0
    assert code.font().family() == QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
    assert code.font().styleHint() == QFont.StyleHint.Monospace

    user.workspace.document.edit(regression, "Type")
    assert admm.loop(regression.program) is not loop
    assert admm.loop(regression.program).__name__ in tab.source.location.text()
    user.workspace.select([run])
    assert loop.__name__ in tab.source.location.text()

    code.moveCursor(QTextCursor.MoveOperation.Start)
    assert colour_of_def(code) == theme.LIGHT.accent
    try:
        theme.apply(themed, "dark")
        user.qtbot.waitUntil(lambda: colour_of_def(code) == theme.DARK.accent)
        assert code.cursorForPosition(QPoint(5, 5)).blockNumber() == 0
    finally:
        theme.apply(themed, "light")


def test_the_inspector_widens_for_the_source_and_gives_the_width_back(user, make_user):
    window = user.window
    columns = window.splitters["sides"]
    usual = columns.sizes()
    user.press("source")
    assert columns.sizes()[0] == usual[0]
    assert columns.sizes()[2] > usual[2] + 100
    for command in ("inspector", "inspector", "sidebar", "note", "sidebar"):
        user.press(command)
        user.lay_out()
    assert columns.sizes() == usual
    user.press("source")
    window.close()
    assert make_user().window.splitters["sides"].sizes() == usual


def test_the_source_window_follows_the_selection(user):
    tab = user.window.method_tab
    user.press("source")
    user.click(tab.detach)
    user.window.inspect(user.window.solution)
    user.workspace.select_method(METHODS["heavy-ball"])
    assert tab.source_window.source.code.toPlainText().splitlines() == file_of(METHODS["heavy-ball"].iterate)


def test_missing_source_is_said(user, tmp_path):
    namespace, tab = {}, user.window.method_tab
    exec(compile("def loop(): yield", str(tmp_path / "gone.py"), "exec"), namespace)
    user.workspace.select_method(replace(METHODS["alm"], iterate=namespace["loop"], loop=None))
    user.window.show_method(SOURCE)
    assert tab.source.missing.isVisible()
    assert not tab.source.code.isVisible()
    user.workspace.select_method(METHODS["ipm"])
    assert tab.source.code.isVisible()
    assert not tab.source.missing.isVisible()

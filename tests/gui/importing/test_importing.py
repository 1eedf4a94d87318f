import json
import threading

import pytest

from gui.importing.importer import Importer
from solvers.formats.common.progress import Cancelled
from solvers.formats.projects.project_file import Project, save_project
from tests.expected import CASES
from tests.gui.editor.driving import click, pick, press, small_qp


@pytest.fixture
def importer(qtbot):
    widget = Importer()
    qtbot.addWidget(widget)
    return widget


def previewed(qtbot, importer, path, **options):
    importer.open(path, **options)
    qtbot.waitUntil(importer.preview.isVisible)


def accepted(qtbot, importer):
    qtbot.waitUntil(lambda: importer.accept_button.isVisible() and importer.accept_button.isEnabled())
    with qtbot.waitSignal(importer.opened) as signal:
        click(importer.accept_button)
    assert importer.isHidden()
    assert not importer.busy
    return signal.args[0]


def test_a_clear_file_opens_lowered_and_with_no_question(qtbot, importer):
    for name in ("files/quadobj.qps", "classic/semidefinite-qp.json"):
        with qtbot.waitSignal(importer.opened) as signal:
            importer.open(CASES / name, preview=False)
        assert signal.args[1] == CASES / name
        assert "program" in vars(signal.args[0])


def test_a_folder_is_previewed_and_can_be_made_nonnegative(qtbot, importer):
    previewed(qtbot, importer, CASES / "files/spreadsheet-folder")
    assert importer.preview.roles["P"].currentText().startswith("P   (")
    importer.preview.nonnegative.click()
    assert (accepted(qtbot, importer).lb == 0).all()


def test_unknown_names_are_given_roles(qtbot, importer, tmp_path):
    (tmp_path / "odd.json").write_text(json.dumps({"<b>M</b>": [[1, 2], [3, 4], [5, 6]], "y": [1, 2, 3]}))
    previewed(qtbot, importer, tmp_path / "odd.json", preview=False)
    assert not importer.accept_button.isEnabled()
    pick(importer.preview.convention, "Norm regression")
    pick(importer.preview.roles["A"], "<b>M</b>")
    pick(importer.preview.roles["b"], "y")
    assert accepted(qtbot, importer).describe() == "norm regression, 2 variables, 3 observations"


@pytest.mark.parametrize(("reading", "corner"), [("half", 1), ("the whole", 0.5)])
def test_a_triangular_p_is_read_as_chosen(qtbot, importer, tmp_path, reading, corner):
    (tmp_path / "p.json").write_text(json.dumps({"P": [[2, 1], [0, 2]], "q": [1, 1]}))
    importer.open(tmp_path / "p.json")
    qtbot.waitUntil(importer.preview.triangular.isVisible)
    assert not importer.accept_button.isEnabled()
    pick(importer.preview.triangular, reading)
    assert accepted(qtbot, importer).P[1, 0] == corner


def test_the_relaxation_is_offered(qtbot, importer):
    importer.open(CASES / "files/integer.mps")
    assert "relax" in " ".join(accepted(qtbot, importer).notes).lower()


def test_escape_declines(qtbot, importer):
    importer.open(CASES / "files/integer.mps")
    qtbot.waitUntil(importer.hasFocus)
    press("Escape")
    assert not importer.busy


@pytest.mark.parametrize("name", ["files/cut-short.mps", "files/absent.json"])
def test_a_failure_names_the_file(qtbot, importer, name):
    with qtbot.waitSignal(importer.failed) as signal:
        importer.open(CASES / name)
    assert name.partition("/")[2] in str(signal.args[0])
    assert not importer.busy


def test_a_project_comes_whole(qtbot, importer, tmp_path):
    save_project(Project(small_qp()), tmp_path / "a.cvxs")
    with qtbot.waitSignal(importer.project_opened) as signal:
        importer.open(tmp_path / "a.cvxs")
    assert signal.args[0].problem.n == 2


def test_progress_is_shown_and_cancel_stops_the_reader(qtbot, importer, monkeypatch):
    stopped = threading.Event()

    def slow(path, relax, progress):
        while progress(0.4):
            stopped.wait(0.005)
        stopped.set()
        raise Cancelled

    monkeypatch.setattr("gui.importing.importer.read", slow)
    importer.open("large.mps")
    qtbot.waitUntil(lambda: importer.progress.value() == 40)
    assert importer.window().focusWidget() is importer  # so that Esc reaches it
    with qtbot.assertNotEmitted(importer.failed, wait=50):
        click(importer.cancel_button)
    qtbot.waitUntil(stopped.is_set)
    assert importer.isHidden()


def answered(qtbot, importer, words):
    button = importer.preview.message.buttons[0]
    qtbot.waitUntil(lambda: button.isVisible() and button.text() == words)
    assert not importer.accept_button.isEnabled()
    click(button)


def test_arrays_that_could_be_part_are_asked_about_and_can_be_given_roles(qtbot, importer):
    previewed(qtbot, importer, CASES / "tools/unknown-names.json", preview=False)
    assert "x_l, x_u have no role" in importer.preview.message.label.text()
    pick(importer.preview.roles["lb"], "x_l")
    assert not importer.accept_button.isEnabled()
    pick(importer.preview.roles["ub"], "x_u")
    assert accepted(qtbot, importer).ub.tolist() == [1]


def test_each_question_takes_one_click(qtbot, importer, tmp_path):
    (tmp_path / "risk.json").write_text(json.dumps({"P": [[1, 1.001], [1.001, 1]], "cap": [1, 1]}))
    for _ in range(2):  # an answer holds for one opening only
        importer.open(tmp_path / "risk.json", preview=False)
        with qtbot.waitSignal(importer.opened) as signal:
            answered(qtbot, importer, "Open without it")
            answered(qtbot, importer, "Open with the nearest semidefinite P")
        problem = signal.args[0]
        assert (problem.P[0, 1], "cap" in problem.notes[0], "0.001 away" in problem.notes[1]) == (
            pytest.approx(1.0005),
            True,
            True,
        )


def test_the_nearest_p_is_offered_after_the_relaxation(qtbot, importer, tmp_path):
    (tmp_path / "risk.lp").write_text("min\n [ x^2 + 2.002 x*y + y^2 ] / 2\nst\n x + y = 1\ngeneral\n x\nend\n")
    importer.open(tmp_path / "risk.lp")
    qtbot.waitUntil(importer.question.isVisible)
    click(importer.accept_button)
    qtbot.waitUntil(lambda: "0.001 away" in importer.question.text())
    problem = accepted(qtbot, importer)
    assert (problem.name, len(problem.notes)) == ("risk", 2)

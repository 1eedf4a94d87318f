import csv
import json

import numpy as np
import pytest
from PIL import Image
from PySide6.QtGui import QGuiApplication

from gui.actions.export import ExportActions
from gui.export.dialog import FigureDialog
from gui.export.figure_files import to_pillow
from solvers.formats import load
from solvers.formula import Formula


def export(user, command, path=""):
    user.will_choose(path)
    user.press(command)
    user.qtbot.waitUntil(lambda: not user.window.groups[ExportActions].save_tasks.busy)
    return user.window.notice.text.text()


def dialog_of(user, command):
    export(user, command)
    dialog = next(dialog for dialog in user.window.findChildren(FigureDialog) if dialog.isVisible())
    wait(user, dialog)
    return dialog


def wait(user, dialog):
    user.qtbot.waitUntil(lambda: not dialog.busy)


def finish(user, dialog, button):
    with user.qtbot.waitSignal(dialog.accepted):
        user.click(button)


def test_a_figure_has_the_chosen_size_and_the_choice_is_remembered(user, tmp_path):
    user.run()
    dialog = dialog_of(user, "figure")
    before = dialog.preview.image
    dialog.options.plots.setCurrentText("Surrogate gap")
    for box, value in ((dialog.options.wide, 12.7), (dialog.options.high, 7.6), (dialog.options.dpi, 200)):
        box.setValue(value)
    wait(user, dialog)
    assert dialog.preview.image != before
    assert (dialog.measure.text(), dialog.options.preset.currentText()) == ("1,000 × 598 pixels", "Custom")
    user.will_choose(tmp_path / "gap")
    finish(user, dialog, dialog.save_button)
    with Image.open(tmp_path / "gap.png") as image:
        assert (image.size, round(image.info["dpi"][0]), image.getpixel((0, 0))) == ((1000, 598), 200, (255,) * 3)
    dialog = dialog_of(user, "figure")
    finish(user, dialog, dialog.copy_button)
    assert QGuiApplication.clipboard().image().size().toTuple() == (1000, 598)


def test_a_plots_own_menu_exports_and_copies_it(user):
    user.run()
    save_tasks = user.window.groups[ExportActions].save_tasks
    to_file, to_clipboard = user.window.plots.convergence[1].actions()
    to_clipboard.trigger()
    save_tasks.finish()
    assert QGuiApplication.clipboard().image().size().toTuple() == (1500, 1125)
    to_file.trigger()
    save_tasks.finish()
    dialog = user.window.findChild(FigureDialog)
    wait(user, dialog)
    assert dialog.options.chosen().plots == (1,)
    dialog.reject()


def test_mistakes_stay_in_the_dialog(user, tmp_path):
    dialog = dialog_of(user, "figure")
    user.will_choose(tmp_path / "nowhere" / "a.png")
    user.click(dialog.save_button)
    assert "there is no folder" in dialog.mistake.text()
    dialog.options.wide.setValue(2)
    wait(user, dialog)
    assert ("no room" in dialog.mistake.text(), dialog.save_button.isEnabled()) == (True, False)
    dialog.options.preset.textActivated.emit("Slide")
    wait(user, dialog)
    assert (dialog.mistake.text(), dialog.save_button.isEnabled()) == ("", True)


def test_an_animation_can_be_cancelled_and_then_written(user, tmp_path):
    user.open(user.workspace.problem, "ipm")
    (run,) = user.run()
    dialog = dialog_of(user, "animation")
    dialog.options.dpi.setValue(40)
    user.will_choose(tmp_path / "race.gif")
    user.click(dialog.save_button)
    assert dialog.progress.isVisible()
    user.click(dialog.cancel_button)
    wait(user, dialog)
    assert (dialog.isVisible(), dialog.mistake.text(), list(tmp_path.glob("*race*"))) == (True, "", [])
    finish(user, dialog, dialog.save_button)
    with Image.open(tmp_path / "race.gif") as image:
        assert image.n_frames == run.record.result().iterations + 1


def test_an_animations_preview_has_the_frames_that_are_written(user, tmp_path):
    user.open(user.workspace.problem, "ppa")
    user.run()
    user.workspace.set_cursor(1)
    dialog = dialog_of(user, "animation")
    dialog.options.plots.setCurrentText("Trajectory")
    wait(user, dialog)
    slider, previews = dialog.player.slider, {}
    dialog.options.dpi.setValue(round(dialog.preview.image.dotsPerMeterX() * 0.0254))
    wait(user, dialog)
    for frame in (slider.maximum(), 1):
        slider.setValue(frame)
        wait(user, dialog)
        previews[frame] = np.asarray(to_pillow(dialog.preview.image, "RGB"), int)
    user.click(dialog.player.button)
    user.qtbot.waitUntil(lambda: slider.value() > 1)
    user.will_choose(tmp_path / "race.gif")
    finish(user, dialog, dialog.save_button)
    with Image.open(tmp_path / "race.gif") as image:
        assert image.n_frames == max(previews) + 1
        for frame, preview in previews.items():
            image.seek(frame)
            assert np.abs(np.asarray(image.convert("RGB")) - preview).max() < 48  # a GIF has few colours


def test_results_are_those_of_the_selected_runs(user, tmp_path):
    assert not any(user.window.commands[key].isEnabled() for key in ("history", "python", "animation"))
    run = user.run()[2]
    user.workspace.rename(run, "=1+1")
    user.workspace.select([run])
    result = run.record.result()
    assert export(user, "history", tmp_path / "h") == f"Saved {tmp_path / 'h.csv'}"
    rows = list(csv.DictReader((tmp_path / "h.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["gap"]) for row in rows] == result.history["gap"].tolist()
    assert not rows[0]["run"].startswith("=")
    export(user, "solutions", tmp_path / "s.json")
    assert [entry["x"] for entry in json.loads((tmp_path / "s.json").read_text())["runs"]] == [result.x.tolist()]
    export(user, "iterates", tmp_path / "i.json")
    assert len(json.loads((tmp_path / "i.json").read_text())["runs"][0]["x"]) == result.iterations + 1
    user.workspace.rename(run, "a_b%")
    export(user, "table", tmp_path / "t.tex")
    export(user, "copy_table.latex")
    assert QGuiApplication.clipboard().text() == (tmp_path / "t.tex").read_text()
    assert r"a\_b\%" in QGuiApplication.clipboard().text()
    export(user, "python")
    exec(QGuiApplication.clipboard().text(), names := {})
    assert [again.x.tolist() for again in names["results"]] == [result.x.tolist()]


@pytest.mark.parametrize("suffix", [".txt", ".json", ".npz", ".mat", ".mps", ".qps", ".cbf"])
def test_the_problem_in_each_format(user, tmp_path, suffix):
    user.open(Formula("minimize x + 2y subject to x + y >= 1; x >= 0; y >= 0"))
    assert export(user, f"problem{suffix}", tmp_path / "p").startswith("Saved")
    assert load(tmp_path / f"p{suffix}").program.quadratic.q.tolist() == [1, 2]


def test_a_format_that_cannot_hold_the_problem_says_so(user, tmp_path):
    assert "can't hold a quadratic objective" in export(user, "problem.cbf", tmp_path / "p")
    assert not list(tmp_path.glob("*.cbf"))


def test_the_report_and_the_copied_figure(user, tmp_path):
    user.run()
    assert export(user, "report", tmp_path / "r").startswith("Saved")
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")
    assert export(user, "copy_figure") == "Copied the figure"
    assert QGuiApplication.clipboard().image().width() == 2100

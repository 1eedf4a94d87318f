import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageSequence
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from gui.drawing.plot_state import PlotState
from gui.export.animation import frame_places, save_animation
from gui.export.figure import PAPER, Style
from gui.export.figure_content import TRAJECTORY, Comparison, ReadyPictures, compare
from gui.export.figure_files import render, save_figure
from gui.export.gif_palette import GifPalette
from gui.export.report import save_report
from gui.state.method_list import make_entry
from gui.state.run import Run
from gui.state.view_options import View
from solvers import InputError
from solvers.examples import EXAMPLES
from solvers.formula import Formula
from solvers.runs.driver import complete

pytestmark = pytest.mark.usefixtures("qapp")
poppler = pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs Poppler to read a PDF")
ROOT = Path(__file__).parents[3]
NAMES = ("=1+1", "<b>x</b>", "a_b%")
STYLE = Style(dpi=100)


def solved(problem, *methods, **values):
    return [complete(make_entry(method, values).record(problem)) for method in methods]


@pytest.fixture(scope="module")
def content():
    records = solved(replace(EXAMPLES["polygon"].problem(), name="<i>&</i>\x01"), "barrier", "ipm", "admm")
    return compare([replace(record, name=name) for record, name in zip(records, NAMES, strict=True)])


def pixels(image):
    if isinstance(image, QImage):
        image = image.convertToFormat(QImage.Format.Format_RGBA8888)
        image = Image.frombytes("RGBA", image.size().toTuple(), bytes(image.constBits()))
    return image.convert("RGB")


def difference(first, second):
    """The largest, between the mean greys of the cells of a coarse grid."""
    coarse = [np.asarray(image.convert("L").resize((28, 21), Image.Resampling.BOX), float) for image in (first, second)]
    return np.abs(coarse[0] - coarse[1]).max()


def ink(image, colour):
    wanted = np.array(list(bytes.fromhex(colour[1:])))
    return int((np.abs(np.asarray(pixels(image), int) - wanted).max(axis=2) < 16).sum())


def test_the_svg_is_vectors_and_keeps_names_as_text(content, tmp_path):
    save_figure(content, STYLE, tmp_path / "a.svg")
    root = ElementTree.parse(tmp_path / "a.svg").getroot()
    assert {"image", "b", "i"}.isdisjoint(element.tag.partition("}")[2] for element in root.iter())
    assert (root.get("width"), root.find("{*}desc").text) == ("177.8mm", "Runs: " + "; ".join(NAMES))


@poppler
def test_the_pdf_looks_like_the_png_and_keeps_names_as_text(content, tmp_path):
    save_figure(content, STYLE, tmp_path / "a.pdf")
    subprocess.run(["pdftoppm", "-r", "300", "-png", "-singlefile", "a.pdf", "a"], cwd=tmp_path, check=True)
    assert difference(Image.open(tmp_path / "a.png"), pixels(render(content, STYLE))) < 12
    assert b"/Subtype /Image" not in (tmp_path / "a.pdf").read_bytes()
    assert all(name in text_of(tmp_path / "a.pdf") for name in NAMES)


def test_the_svg_of_a_plot_looks_like_its_png(content, tmp_path):
    style = replace(STYLE, plots=(0, 1, 2))  # Qt's own renderer ignores the clipping that a trajectory needs
    save_figure(content, style, tmp_path / "a.svg")
    image = QImage(700, 525, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        QSvgRenderer(str(tmp_path / "a.svg")).render(painter)
    assert difference(pixels(image), pixels(render(content, style))) < 12


def text_of(path):
    return subprocess.run(["pdftotext", "-layout", path, "-"], check=True, capture_output=True).stdout.decode()


def test_resolution_changes_nothing_but_sharpness(content):
    coarse, fine = (pixels(render(content, replace(STYLE, dpi=dpi))) for dpi in (100, 300))
    assert (fine.size, difference(coarse, fine) < 12) == ((2100, 1575), True)


def test_backgrounds_and_the_limit(content):
    corners = [render(content, replace(STYLE, background=name)).pixelColor(0, 0) for name in ("white", "dark")]
    assert [corner.lightness() > 128 for corner in corners] == [True, False]
    assert render(content, replace(STYLE, background="transparent")).pixelColor(0, 0).alpha() == 0
    with pytest.raises(InputError, match="100 million pixels"):
        render(content, replace(STYLE, dpi=5000))


@pytest.mark.parametrize("layout", ["overlay", "columns"])
@pytest.mark.parametrize("mode", ["auto", "pair", "principal", "heat", "slacks"])
def test_every_kind_of_trajectory_is_drawn(mode, layout):
    problem = EXAMPLES["portfolio"].problem()
    runs = [Run(record, at) for at, record in enumerate(solved(problem, "ipm", "mehrotra"))]
    shown = Comparison(PlotState(problem, View(trajectory=mode, layout=layout), runs), {})
    image = render(shown, replace(STYLE, plots=(TRAJECTORY,), legend=False))
    assert ink(image, "#1f86ce" if mode in ("heat", "slacks") else PAPER.run(0)) > 50


@pytest.mark.parametrize("name", ["infeasible", "unbounded", "entropy", "one variable", "diverging"])
def test_awkward_runs_are_drawn(name):
    if name == "diverging":
        records = solved(Formula("minimize 50x^2 + (y-1)^2 + x"), "heavy-ball", step=1)
    else:
        problem = EXAMPLES[name].problem() if name in EXAMPLES else Formula("minimize (x-2)^2 subject to x <= 1")
        records = solved(problem, "ipm", max_iter=40)
    assert ink(render(compare(records), replace(STYLE, legend=False)), PAPER.run(0)) > 50


def test_ready_made_pictures(content, monkeypatch):
    style, made, pictures = replace(STYLE, plots=(0,)), [], content.pictures
    monkeypatch.setattr(content, "pictures", lambda *arguments: made.append(pictures(*arguments)) or made[-1])
    direct = pixels(render(content, style))  # a picture suits its size, so take the one that was drawn
    assert difference(pixels(render(ReadyPictures("Sweep", made[-1], content.runs), style)), direct) < 12


def test_an_animation_reveals_the_runs(content, tmp_path):
    places = frame_places(content, 12)
    assert (len(places), places[0], places[1], np.diff(places).min()) == (12, 0, 1, 1)
    assert places[-1] == max(run.record.result().iterations for run in content.runs)
    save_animation(content, replace(STYLE, plots=(0,)), 1, tmp_path / "a.gif")
    inks = [ink(frame, PAPER.run(0)) for frame in ImageSequence.Iterator(Image.open(tmp_path / "a.gif"))]
    assert len(inks) == 12
    assert inks[0] < inks[6] < inks[-1]


def test_an_animation_keeps_the_figures_colours(content):
    picture = pixels(render(content, STYLE))
    shown = np.asarray(GifPalette(picture).apply(picture).convert("RGB"), int)
    for _, colour in sorted(picture.getcolors(2**24))[-10:]:
        assert (shown[(np.asarray(picture) == colour).all(axis=2)] == colour).all()
    assert np.abs(shown - picture).max() < 32


@pytest.mark.parametrize("log_axis", [False, True])
def test_the_axis_ends_with_the_longest_run_unless_it_is_zoomed(content, log_axis):
    def across(**options):
        state = replace(content.state, view=View(log_axis=log_axis, **options))
        return Comparison(state, {}).pictures(0, (200, 200))[0].across

    last, axis = max(run.record.result().iterations for run in content.runs), across()
    assert 0.95 < (axis.position(np.array([last]))[0] - axis.low) / (axis.high - axis.low) < 1
    assert across(span=(0, 1.5)).high == 1.5


@poppler
def test_a_cramped_axis_still_has_a_scale(content, tmp_path):
    save_figure(content, Style((0,), width=1.6, height=1.4, legend=False), tmp_path / "a.pdf")
    assert {"0", "20", "40"} <= set(text_of(tmp_path / "a.pdf").split())


@poppler
def test_the_report_has_the_results_and_settings(content, tmp_path):
    save_report(content, tmp_path / "a.pdf")
    text = " ".join(text_of(tmp_path / "a.pdf").split())
    for words in (*NAMES, "<i>&</i>", "minimize", "optimal", "Solution x", "2.57142", "Multipliers λ", "mu=", "rho="):
        assert words in text


def solve_with_plot(path, **environment):
    own = {key: value for key, value in os.environ.items() if key not in ("DISPLAY", "QT_QPA_PLATFORM")}
    command = [sys.executable, "main.py", "solve", "polygon", "--method", "ipm", "--plot", path]
    return subprocess.run(command, cwd=ROOT, env=own | environment, capture_output=True, text=True)


def test_plot_needs_neither_a_display_nor_fonts(tmp_path):
    (tmp_path / "fonts.conf").write_text("<fontconfig></fontconfig>")
    ended = solve_with_plot(tmp_path / "a.png", FONTCONFIG_FILE=str(tmp_path / "fonts.conf"))
    assert ended.returncode == 0, ended.stderr
    here = render(compare(solved(EXAMPLES["polygon"].problem(), "ipm")), Style())
    assert difference(Image.open(tmp_path / "a.png"), pixels(here)) < 3


@poppler
def test_the_report_gives_the_values_of_named_numbers(tmp_path):
    problem = Formula("weight = 23\nc = [1 2 3]\nminimize sum_squares(w - c) + weight*norm(w, 1)")
    save_report(compare(solved(problem, "mehrotra")), tmp_path / "a.pdf")
    assert "weight = 23; c: 3 entries" in " ".join(text_of(tmp_path / "a.pdf").split())

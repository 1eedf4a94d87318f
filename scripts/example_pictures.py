"""The gallery's pictures: each example's large plot once its runs have ended, without its axes and small print."""

from dataclasses import replace
from pathlib import Path

from PIL import Image, ImageQt
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from gui import theme
from gui.drawing.picture import Labels
from gui.drawing.plot_state import PlotState
from gui.export.axes import Axes
from gui.export.canvas import Canvas
from gui.export.figure_content import Comparison
from gui.panels.example_pictures import SIZE
from gui.state.method_list import make_entry
from gui.state.run import Run
from gui.state.run_ranges import lengths_differ
from gui.state.run_styles import free_style
from gui.state.view_options import View
from solvers.examples import Example
from solvers.runs.driver import complete

FOLDER = Path(__file__).resolve().parents[1] / "resources" / "examples" / "pictures"
_SHRUNK = 1.4  # a picture is drawn for a plot this many times as large, so that its lines are finer
_COLOURS = 32
_WORDS_KEPT = ("name ", "title ")


def _content(example: Example) -> Comparison:
    problem, view, runs = example.problem(), View().changed(example.view), list[Run]()
    for method, values, label in example.runs:
        record = complete(make_entry(method, values, label).record(problem))
        runs.append(Run(record, free_style(record, runs)))
    if view.auto_log:
        view = replace(view, log_axis=lengths_differ([run.record for run in runs], view.axis))
    return Comparison(PlotState(problem, replace(view, labels=False), runs), {})


def picture_of(example: Example) -> Image.Image:
    content, area = _content(example), QRectF(0, 0, SIZE[0] * _SHRUNK, SIZE[1] * _SHRUNK)
    [picture] = content.pictures(content.state.view.large, (area.width(), area.height()))
    shapes = {
        name: shape
        for name, shape in picture.shapes.items()
        if not isinstance(shape, Labels) or name.startswith(_WORDS_KEPT)
    }
    image = QImage(2 * SIZE[0], 2 * SIZE[1], QImage.Format.Format_RGB32)
    image.fill(theme.LIGHT.surface)
    with QPainter(image) as painter:
        painter.scale(2 / _SHRUNK, 2 / _SHRUNK)
        Axes(Canvas(painter, theme.LIGHT), replace(picture, shapes=shapes, framed=False), area).draw(0, False)
    full = ImageQt.fromqimage(image).convert("RGB")
    return full.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=2, dither=Image.Dither.NONE)


def save_picture(example: Example, folder: Path = FOLDER) -> None:
    folder.mkdir(exist_ok=True)
    picture_of(example).save(folder / f"{example.name}.png", optimize=True)

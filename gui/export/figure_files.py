"""A figure as an image, and as a PNG, SVG or PDF file."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from gui.export.figure import Figure, Style
from gui.export.figure_content import FigureContent
from solvers.errors import InputError
from solvers.formats.common.atomic_write import PathLike, atomic, check_suffix, write_bytes

if TYPE_CHECKING:
    from PIL.Image import Image

_PDF_DPI = 1200
_SVG_DPI = 254  # so that a pixel is a tenth of a millimetre
_MOST_PIXELS = 100_000_000  # at four bytes each


def pixel_size(style: Style) -> QSize:
    return QSize(round(style.width * style.dpi), round(style.height * style.dpi))


def render(content: FigureContent, style: Style) -> QImage:
    return painted(Figure(content, style), style)


def painted(figure: Figure, style: Style, until: float | None = None, stamp: str = "", turn: float = 0.0) -> QImage:
    size = pixel_size(style)
    if size.width() * size.height() > _MOST_PIXELS:
        raise InputError(f"{size.width():,} × {size.height():,} is past the limit of 100 million pixels")
    image = QImage(size, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        figure.paint(painter, style.dpi, until, stamp, turn)
    image.setDotsPerMeterX(round(style.dpi / 0.0254))
    image.setDotsPerMeterY(image.dotsPerMeterX())
    return image


def to_pillow(image: QImage, mode: str) -> "Image":
    from PIL import Image

    plain = image.convertToFormat(QImage.Format.Format_RGBA8888)
    return Image.frombytes("RGBA", (plain.width(), plain.height()), bytes(plain.constBits())).convert(mode)


@contextmanager
def pdf(path: PathLike, page: QPageSize, title: str) -> Iterator[tuple[QPdfWriter, QPainter]]:
    """Pages with no margins, at a printer's resolution."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(page)
    writer.setPageMargins(QMarginsF())
    writer.setResolution(_PDF_DPI)
    writer.setTitle(title)
    writer.setCreator("Convexscope")
    with QPainter(writer) as painter:
        yield writer, painter
    write_bytes(path, bytes(buffer.data().data()))


def save_figure(content: FigureContent, style: Style, path: PathLike) -> None:
    """In the format that the name asks for."""
    savers = {".png": _save_png, ".svg": _save_svg, ".pdf": _save_pdf}
    savers[check_suffix(path, tuple(savers))](content, style, path)


def _save_png(content: FigureContent, style: Style, path: PathLike) -> None:
    image = to_pillow(render(content, style), "RGBA" if style.background == "transparent" else "RGB")
    with atomic(path) as file:
        image.save(file, "PNG", dpi=(style.dpi, style.dpi))


def _save_pdf(content: FigureContent, style: Style, path: PathLike) -> None:
    page = QPageSize(QSizeF(style.width, style.height), QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch)
    with pdf(path, page, style.title or content.name) as (_, painter):
        Figure(content, style).paint(painter, _PDF_DPI)


def _save_svg(content: FigureContent, style: Style, path: PathLike) -> None:
    buffer, generator = QBuffer(), QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    size = pixel_size(replace(style, dpi=_SVG_DPI))
    generator.setOutputDevice(buffer)
    generator.setResolution(_SVG_DPI)
    generator.setSize(size)
    generator.setViewBox(QRectF(0, 0, size.width(), size.height()))
    generator.setTitle(_printable(style.title or content.name))
    generator.setDescription(_printable("Runs: " + "; ".join(run.name for run in content.runs)))
    with QPainter(generator) as painter:
        Figure(content, style).paint(painter, _SVG_DPI)
    write_bytes(path, bytes(buffer.data().data()))


def _printable(text: str) -> str:
    """XML has no way to write a control character."""
    return "".join(letter if letter.isprintable() else " " for letter in text)

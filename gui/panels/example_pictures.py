"""The examples' pictures, which scripts/pictures.py makes in the light colours."""

from functools import cache
from importlib.resources import files

from PySide6.QtGui import QColor, QImage, QPixmap

from gui import theme

SIZE = 216, 128  # on the screen; the files have twice as many pixels each way
_LIGHTEST = 0.97  # what black becomes on a dark surface, where pure white would glare


@cache
def example_picture(name: str, colours: theme.Colours) -> QPixmap:
    """A null pixmap if there is none."""
    file = files("resources") / "examples" / "pictures" / f"{name}.png"
    image = QImage.fromData(file.read_bytes()) if file.is_file() else QImage()
    if colours is not theme.LIGHT:
        image.setColorTable([_on_dark(QColor(colour), QColor(colours.surface)).rgb() for colour in image.colorTable()])
    return QPixmap.fromImage(image)


def _on_dark(colour: QColor, surface: QColor) -> QColor:
    """The same hue with the lightness turned over, so that white becomes the surface."""
    parts = colour.redF(), colour.greenF(), colour.blueF()
    shift = 1 - max(parts) - min(parts)
    grounds = surface.redF(), surface.greenF(), surface.blueF()
    red, green, blue = (
        ground + (_LIGHTEST - ground) * min(max(part + shift, 0.0), 1.0)
        for part, ground in zip(parts, grounds, strict=True)
    )
    return QColor.fromRgbF(red, green, blue)

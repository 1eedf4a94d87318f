"""The window's colours, markers and icons, light or dark with the system."""

import logging
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from gui.icon_font import FontIcon

logger = logging.getLogger(__name__)

_MIDDLE_LIGHTNESS = 128  # of Qt's 255
# The lightnesses at which a run's line is still told from the text, and from the surface.
_SHADE_LIMITS_ON_WHITE, _SHADE_LIMITS_ON_BLACK = (0.12, 0.74), (0.93, 0.34)
_LEAST_SHADE_ROOM = 0.15  # of lightness; within less, two shades look alike


@dataclass(frozen=True)
class Colours:
    """Colours by role, as "#rrggbb". The first eight of ``runs`` follow Okabe and Ito's colour-blind-safe set."""

    window: str
    surface: str
    text: str
    muted: str
    border: str
    grid: str
    accent: str
    on_accent: str
    error: str
    warning: str
    success: str
    contour: str
    feasible: str
    feasible_text: str
    runs: tuple[str, ...]

    def run(self, style: int) -> str:
        """A style counts through the hues, and then through them again in one shade after another."""
        shade, hue = divmod(style, len(self.runs))
        return _shaded(self.runs[hue], shade, self.surface) if shade else self.runs[hue]


@cache
def _shaded(colour: str, shade: int, surface: str) -> str:
    """The same hue, by turns nearer to the text's lightness and nearer to the surface's."""
    base, on_white = QColor(colour), QColor(surface).lightness() > _MIDDLE_LIGHTNESS
    limits = _SHADE_LIMITS_ON_WHITE if on_white else _SHADE_LIMITS_ON_BLACK
    lightness = base.lightnessF()
    far, near = sorted(limits, key=lambda end: -abs(end - lightness))
    # Each shade goes a share of the way to a limit. The most distinct come first.
    steps = ((far, 0.8), (near, 0.8), (far, 0.4), (far, 1.0), (near, 0.45))
    if abs(near - lightness) < _LEAST_SHADE_ROOM:
        steps = ((far, 0.95), (far, 0.48), (near, 1.0), (far, 0.72), (far, 0.24))
    end, share = steps[(shade - 1) % len(steps)]
    return QColor.fromHslF(base.hslHueF(), base.hslSaturationF(), lightness + share * (end - lightness)).name()


LIGHT = Colours(
    window="#f3f4f6",
    surface="#ffffff",
    text="#1f2630",
    muted="#636d7b",
    border="#d6dae1",
    grid="#eceef2",
    accent="#2563c9",
    on_accent="#ffffff",
    error="#c2352b",
    warning="#9a6200",
    success="#1b7f4b",
    contour="#bcc4d0",
    feasible="#5b86b8",
    feasible_text="#3d6699",
    runs=(
        *("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#3b3b3b", "#8c7a00"),
        *("#7b4fc4", "#b3123f", "#6aa121", "#8a5a3c", "#00a3b4", "#c724b1", "#35409a", "#1d6b2f"),
    ),
)
DARK = Colours(
    window="#23272e",
    surface="#191c21",
    text="#e3e6eb",
    muted="#98a1af",
    border="#3a404a",
    grid="#272b32",
    accent="#6ba3f5",
    on_accent="#10141a",
    error="#ff8378",
    warning="#e8b04f",
    success="#5fcf96",
    contour="#48505d",
    feasible="#7fa6d6",
    feasible_text="#93b5df",
    runs=(
        *("#3d9be0", "#f0ad1f", "#1fc496", "#f2762e", "#e08fbe", "#9ad8fa", "#d9d9d9", "#f0e442"),
        *("#a98aea", "#f5587f", "#9bd14b", "#c4957a", "#2fd0e0", "#ea6ada", "#7f8cf0", "#4fae63"),
    ),
)
# Seven shapes against sixteen hues, so that the shades of one hue differ in shape too.
MARKERS = ("o", "s", "t1", "d", "t", "p", "t2")
# Icons hold these very objects and read them as they paint, so changing them in place recolours every icon.
_ICON_COLOUR, _DISABLED_COLOUR = QColor(LIGHT.text), QColor(LIGHT.muted)


def marker(style: int) -> str:
    """A run's marker, by pyqtgraph's name for the shape."""
    return MARKERS[style % len(MARKERS)]


def colours() -> Colours:
    """The set that suits the application's palette. A widget is told of a change by QEvent.PaletteChange."""
    return DARK if QGuiApplication.palette().color(QPalette.ColorRole.Window).lightness() < _MIDDLE_LIGHTNESS else LIGHT


def translucent(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def icon(name: str, colour: str | None = None) -> QIcon:
    """A Material Design icon such as "play". Without a colour it follows the palette."""
    return QIcon(FontIcon(name, QColor(colour) if colour else _ICON_COLOUR, _DISABLED_COLOUR))


@cache
def own_font() -> str:
    """DejaVu Sans, which the typesetter installs with itself, so that a machine needs no fonts of its own."""
    package = find_spec("ziafont")
    if package and package.origin:
        font = QFontDatabase.addApplicationFont(str(Path(package.origin).parent / "fonts" / "DejaVuSans.ttf"))
        if families := QFontDatabase.applicationFontFamilies(font):
            return families[0]
    logger.warning("DejaVu Sans could not be loaded, so some signs may be missing")
    return QFont().defaultFamily()


def code_font() -> QFont:
    font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
    font.setStyleHint(QFont.StyleHint.Monospace)
    return font


def application_icon() -> QIcon:
    return QIcon(str(files("resources") / "icon.svg"))


def apply(application: QApplication, scheme: str, *, sheet: bool = True) -> None:
    """Give the application the scheme "light", "dark" or "system". Widgets are built faster with no ``sheet``."""
    if scheme == "system" and application.styleHints().colorScheme() == Qt.ColorScheme.Dark:
        scheme = "dark"
    chosen = DARK if scheme == "dark" else LIGHT
    role = QPalette.ColorRole
    palette = QPalette(QColor(chosen.window), QColor(chosen.window))
    for colour, roles in (
        (chosen.surface, (role.Base, role.ToolTipBase)),
        (chosen.window, (role.AlternateBase,)),
        (chosen.text, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText)),
        (chosen.muted, (role.PlaceholderText,)),
        (chosen.border, (role.Mid,)),
        (chosen.accent, (role.Highlight, role.Link, role.Accent)),
        (chosen.on_accent, (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    _ICON_COLOUR.setRgba(QColor(chosen.text).rgba())
    _DISABLED_COLOUR.setRgba(translucent(chosen.muted, 0.65).rgba())
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, _DISABLED_COLOUR)
    if not application.styleSheet() and application.style().name() != "fusion":
        application.setStyle("Fusion")
    own_font()  # for Qt to fall back on where the system's fonts lack a sign, such as the minus of 10⁻⁶
    application.setPalette(palette)
    selection, alarm = (translucent(c, 0.16).name(QColor.NameFormat.HexArgb) for c in (chosen.accent, chosen.error))
    if sheet:
        ticks = {"tick": Path(str(files("resources") / "tick.svg")).as_posix(), "ticked": LIGHT.accent}
        application.setStyleSheet(_STYLE.substitute(vars(chosen) | ticks, selection=selection, alarm=alarm))


# For the panels around the plots, while presenting.
PRESENTING_STYLE = """
QLabel, QComboBox, QToolButton { font-size: 17px; }
QLabel[role="note"], QTableView, QHeaderView { font-size: 15px; }
QToolButton[role="chooser"] { font-size: 18px; }
"""
# A label takes its look from its "role" property: heading, title, muted, note, error or warning.
_STYLE = Template("""
QLabel[role="heading"] { color: $muted; font-size: 11px; font-weight: 600; }
QLabel[role="title"] { font-size: 14px; font-weight: 600; }
QLabel[role="muted"] { color: $muted; }
QLabel[role="note"] { color: $muted; font-size: 11px; }
QToolButton[role="chooser"] { border: none; border-radius: 4px; padding: 1px 2px; font-size: 12px; font-weight: 600; }
QToolButton[role="chooser"]:hover, QToolButton[role="chooser"]:focus { background: $selection; }
QToolButton[role="chooser"]::menu-indicator { image: none; width: 0; }
QToolButton[role="fold"] { border: none; border-radius: 4px; padding: 1px; }
QToolButton[role="fold"]:hover, QToolButton[role="fold"]:focus { background: $selection; }
QLabel[role="error"] { color: $error; }
QLabel[role="warning"] { color: $warning; }
QFrame[role="banner"] { background: $selection; border-radius: 6px; }
QFrame[role="banner"][kind="error"] { background: $alarm; }
QFrame[role="card"] { background: $surface; border: 1px solid $border; border-radius: 6px; }
QFrame[role="callout"] { background: $surface; border: 2px solid $warning; border-radius: 8px; }
QLineEdit[invalid="true"] { border: 1px solid $error; border-radius: 2px; padding: 1px; }
QToolBar { border: none; border-bottom: 1px solid $border; padding: 3px 6px; spacing: 2px; }
QToolBar::separator { background: $border; width: 1px; margin: 6px; }
QToolBar QToolButton { border: none; border-radius: 5px; padding: 4px 7px; }
QToolBar QToolButton:hover, QToolBar QToolButton:checked, QToolBar QToolButton:focus { background: $selection; }
QToolBar QToolButton::menu-indicator { image: none; }
QToolBar QToolButton[role="primary"]:enabled { background: $accent; color: $on_accent; font-weight: 600; }
QDialogButtonBox { dialogbuttonbox-buttons-have-icons: 0; }
QCheckBox::indicator:unchecked:enabled, QTableView::indicator:unchecked {
    border: 1px solid $muted; border-radius: 2px; background: $surface; width: 12px; height: 12px;
}
QCheckBox::indicator:checked:enabled, QTableView::indicator:checked {
    border: 1px solid $ticked; border-radius: 2px; background: $ticked; width: 12px; height: 12px; image: url("$tick");
}
QScrollBar { background: transparent; border: none; }
QScrollBar:vertical { width: 10px; }
QScrollBar:horizontal { height: 10px; }
QScrollBar::handle { background: $contour; border-radius: 3px; margin: 2px; }
QScrollBar::handle:vertical { min-height: 28px; }
QScrollBar::handle:horizontal { min-width: 28px; }
QScrollBar::handle:hover { background: $muted; }
QScrollBar::add-line, QScrollBar::sub-line { width: 0; height: 0; }
QScrollBar::add-page, QScrollBar::sub-page { background: none; }
QSplitter::handle { background: transparent; }
QSplitter::handle:hover { background: $border; }
QAbstractItemView[role="plain"] {
    border: 1px solid $border; border-radius: 6px; selection-background-color: $selection; selection-color: $text;
}
QAbstractItemView[role="plain"] QHeaderView::section {
    background: $surface; color: $muted; border: none; border-bottom: 1px solid $border; padding: 3px 4px;
}
QToolTip { color: $text; background: $surface; border: 1px solid $border; padding: 4px; }
""")

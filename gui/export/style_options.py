"""The controls of a figure's Style, which are remembered from one figure to the next."""

from contextlib import suppress

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QFormLayout, QLineEdit, QWidget

from gui.drawing.text import capitalized
from gui.export.figure import BACKGROUNDS, Style
from gui.export.figure_content import TRAJECTORY, FigureContent
from gui.state.preferences import preferences
from gui.widgets import describe

KINDS = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF drawing"}
ANIMATION = {".gif": "Animated GIF"}
_CENTIMETRES = 2.54
# width and height in centimetres, and text in points
_SIZES = {"Page width": (17.0, 13.0, 9.0), "One column": (8.5, 7.0, 8.0), "Slide": (25.4, 14.3, 12.0)}
_CUSTOM = "Custom"


class StyleOptions(QWidget):
    changed = Signal()

    def __init__(self, content: FigureContent, animated: bool) -> None:
        super().__init__()
        self._section = "animation" if animated else "figure"
        self._form = form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        every = tuple(content.titles)
        self._plots = {"All the plots": every} if len(every) > 1 else {}
        if TRAJECTORY in every:
            self._plots["The trajectory and the top plot"] = every[:2]
            self._plots["The convergence plots"] = every[1:]
        self._plots |= {capitalized(title): (plot,) for plot, title in content.titles.items()}
        self.plots = self._choice("&Show", list(self._plots), "Which plots the figure holds")
        self.plots.setCurrentIndex(1 if animated else 0)  # four plots are too small on a slide
        self._kinds = ANIMATION if animated else KINDS
        self.kind = self._choice("&Format", list(self._kinds.values()), "SVG and PDF stay sharp at any size")
        self.preset = self._choice("Si&ze", [*_SIZES, _CUSTOM], "A usual size, with text to suit it")
        self.wide = self._number("&Width", 2, 100, 1, " cm", "The figure's width on the page")
        self.high = self._number("&Height", 2, 100, 1, " cm", "The figure's height on the page")
        self.text = self._number("Te&xt", 4, 48, 1, " pt", "The size of the labels; lines and markers follow it")
        self.dpi = self._number("&Resolution", 36, 1200, 0, " dpi", "Pixels to the inch, in a picture or a copy")
        self.seconds = self._number("Len&gth", 1, 60, 0, " s", "How long the runs take to play")
        self.turn = self._number("Tur&n", -360, 360, 0, "°", "How far the view turns meanwhile, to end as it is now")
        self.turn.setSingleStep(30)
        backgrounds = [name.title() for name in BACKGROUNDS if not (animated and name == "transparent")]
        self.background = self._choice("&Background", backgrounds, "The colour behind the plots")
        self.title = QLineEdit(placeholderText="none")
        self._add("&Title", self.title, "A line above the plots")
        self.legend = QCheckBox("&Legend")
        self.legend.setChecked(True)
        describe(self.legend, "Legend", "Name the runs and the signs under the plots")
        form.addRow("", self.legend)
        form.setRowVisible(self.seconds, animated)
        form.setRowVisible(self.turn, animated and content.turnable)
        form.setRowVisible(self.kind, not animated)
        self._sizes = (self.wide, self.high, self.text)
        self._numbers = {"width": self.wide, "height": self.high, "text": self.text, "dpi": self.dpi}
        self._numbers |= {"seconds": self.seconds, "turn": self.turn}
        self._choices = {"kind": self.kind, "background": self.background}
        self._apply_preset("Slide" if animated else "Page width")
        self.dpi.setValue(96 if animated else 300)
        self.seconds.setValue(5)
        self.turn.setValue(90)
        self._recall()
        self.preset.textActivated.connect(self._apply_preset)
        for signal in (
            *(box.valueChanged for box in self._numbers.values()),
            *(box.currentIndexChanged for box in (self.plots, self.kind, self.background)),
            self.title.textChanged,
            self.legend.toggled,
        ):
            signal.connect(self._changed)
        self._changed()

    @property
    def suffix(self) -> str:
        return list(self._kinds)[self.kind.currentIndex()]

    def chosen(self) -> Style:
        return Style(
            self._plots[self.plots.currentText()],
            self.wide.value() / _CENTIMETRES,
            self.high.value() / _CENTIMETRES,
            round(self.dpi.value()),
            self.text.value(),
            self.background.currentText().lower(),
            self.legend.isChecked(),
            self.title.text().strip(),
            self.turn.value(),
        )

    def show_only(self, plot: int) -> None:
        self.plots.setCurrentIndex(list(self._plots.values()).index((plot,)))

    def remember(self) -> None:
        values = {key: str(box.value()) for key, box in self._numbers.items()}
        for key, value in (values | {key: box.currentText() for key, box in self._choices.items()}).items():
            preferences().setValue(f"{self._section}/{key}", value)

    def _recall(self) -> None:
        stored = preferences()
        for key, number in self._numbers.items():
            with suppress(ValueError):  # none is stored until a figure has been saved
                number.setValue(float(str(stored.value(f"{self._section}/{key}"))))
        for key, choice in self._choices.items():
            choice.setCurrentText(str(stored.value(f"{self._section}/{key}")))

    def _apply_preset(self, name: str) -> None:
        for box, value in zip(self._sizes, _SIZES.get(name, ()), strict=False):
            box.setValue(value)

    def _changed(self) -> None:
        size = tuple(box.value() for box in self._sizes)
        self.preset.setCurrentText(next((name for name, usual in _SIZES.items() if usual == size), _CUSTOM))
        self.changed.emit()

    def _add(self, name: str, control: QWidget, help: str) -> None:
        describe(control, name.replace("&", ""), help)
        self._form.addRow(name, control)

    def _choice(self, name: str, texts: list[str], help: str) -> QComboBox:
        box = QComboBox()
        box.addItems(texts)
        self._add(name, box, help)
        return box

    def _number(self, name: str, low: float, high: float, decimals: int, unit: str, help: str) -> QDoubleSpinBox:
        box = QDoubleSpinBox(decimals=decimals, minimum=low, maximum=high, suffix=unit)
        self._add(name, box, help)
        return box

"""A form for any declared settings."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QWidget

from gui.parameters.slider import NumberBox, NumberSlider
from gui.parameters.slider_scale import setting_scale
from gui.widgets import Fold, describe, label, row, show_text, tool_button
from solvers.errors import InputError
from solvers.runs.settings import Setting, Value


class Field:
    """One setting's row: its symbol, its control, perhaps a slider, a reset button, and room below for a mistake."""

    def __init__(self, setting: Setting, named: bool, sliding: bool) -> None:
        self.setting = setting
        words = [setting.name.replace("_", " "), setting.symbol] if named else [setting.symbol]
        self.symbol = label(", ".join(dict.fromkeys(words)))
        self.slider = NumberSlider() if sliding and not setting.choices else None
        self.control: QComboBox | QLineEdit
        if setting.choices:
            self.control = QComboBox()
            self.control.addItems(setting.choices)
        else:
            self.control = NumberBox() if sliding else QLineEdit()
        self.reset = tool_button("restore", f"Reset {setting.name}")
        self.mistake = label(role="error", wrap=True)
        for widget in (self.symbol, self.control):
            describe(widget, setting.name, f"{setting.help}\n{setting.name}: {setting.allowed}")
        if self.slider:
            describe(self.slider, f"Slider for {setting.name}", f"{setting.help}\nThe method's run follows the slider.")

    @property
    def text(self) -> str:
        return self.control.currentText() if isinstance(self.control, QComboBox) else self.control.text()

    def show_value(self, value: Value) -> None:
        if isinstance(self.control, QComboBox):
            self.control.setCurrentText(str(value))
        else:
            self.control.setText(self.setting.format(value))
            self.control.setCursorPosition(0)
        self.flag("")

    def place_slider(self, value: Value, usual: Value) -> None:
        """``usual`` is the default, or where that is auto, the value that the method chose, if it is known."""
        if self.slider and not isinstance(value, str) and not isinstance(usual, str):
            scale = setting_scale(self.setting, usual)
            number = next(each for each in (value, usual, scale.value(0.5)) if each is not None)
            self.slider.show_number(number, scale.widened(number))

    def flag(self, mistake: str) -> None:
        show_text(self.mistake, mistake)
        self.control.setProperty("invalid", bool(mistake))
        self.control.style().polish(self.control)


class SettingsForm(QWidget):
    """Text is checked as it is typed. ``edited`` carries the values that differ from the defaults, and the mistake in
    the form, or "" if there is none.

    With sliders, ``applied`` follows ``edited`` when a slider moves, and comes on Enter. It carries the
    Setting. ``finished`` or ``cancelled`` then ends that gesture.
    """

    edited = Signal(object, str)
    applied = Signal(object)
    finished = Signal()
    cancelled = Signal()

    def __init__(self, declared: Mapping[str, Setting], *, named: bool = False, sliders: bool = False) -> None:
        """With ``named``, each symbol follows its setting's name."""
        super().__init__()
        self.fields = {name: Field(setting, named, sliders) for name, setting in declared.items()}
        self._automatic: dict[str, Value] = {}
        self.values: dict[str, Value] = {}
        self._defaults = {name: setting.default for name, setting in declared.items()}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(3)
        self._grid.setColumnStretch(1, 1)
        self.more = Fold("Advanced", "Show the advanced settings")
        self.more.toggled.connect(self._fold)
        for field in self.fields.values():
            if not field.setting.advanced:
                self._add(field)
        if advanced := [field for field in self.fields.values() if field.setting.advanced]:
            self._grid.addWidget(self.more, self._grid.rowCount(), 0, 1, 3, Qt.AlignmentFlag.AlignLeft)
            for field in advanced:
                self._add(field)
        self.show_values({})

    @property
    def mistake(self) -> str:
        return next((text for field in self.fields.values() if (text := field.mistake.text())), "")

    def show_values(self, values: Mapping[str, Value], defaults: Mapping[str, Value] | None = None) -> None:
        self.values, self._defaults = dict(values), dict(defaults or self._defaults)
        for name, field in self.fields.items():
            field.show_value(self._value(name))
        self._place_sliders()
        self._fold()

    def show_automatic(self, chosen: Mapping[str, Value]) -> None:
        """Centre the sliders of settings that are auto on the values that the method chose."""
        self._automatic |= chosen
        self._place_sliders()

    def _place_sliders(self) -> None:
        for name, field in self.fields.items():
            usual = self._automatic.get(name) if self._defaults[name] is None else self._defaults[name]
            field.place_slider(self._value(name), usual)

    def _value(self, name: str) -> Value:
        return self.values.get(name, self._defaults[name])

    def _add(self, field: Field) -> None:
        line = self._grid.rowCount()
        self._grid.addWidget(field.symbol, line, 0)
        self._grid.addLayout(row(*filter(None, (field.slider, field.control))), line, 1)
        self._grid.addWidget(field.reset, line, 2)
        self._grid.addWidget(field.mistake, line + 1, 0, 1, 3)
        edited = field.control.activated if isinstance(field.control, QComboBox) else field.control.textEdited
        edited.connect(partial(self._read, field.setting.name))
        field.reset.clicked.connect(partial(self._reset, field.setting.name))
        if field.slider and isinstance(field.control, QLineEdit):
            field.slider.moved.connect(partial(self._slide, field.setting.name))
            field.slider.finished.connect(self.finished)
            field.slider.cancelled.connect(self.cancelled)
            field.control.returnPressed.connect(partial(self._apply, field.setting.name))

    def _slide(self, name: str, value: float) -> None:
        field = self.fields[name]
        field.show_value(round(value) if field.setting.integer else value)
        self._read(name)
        if not self.mistake:
            self.applied.emit(field.setting)

    def _apply(self, name: str) -> None:
        if not self.mistake:
            self.fields[name].show_value(self._value(name))
            self.applied.emit(self.fields[name].setting)
            self.finished.emit()

    def _read(self, name: str, *_: object) -> None:
        field = self.fields[name]
        try:
            self.values[name] = field.setting.parse(field.text)
            field.flag("")
        except InputError as error:
            field.flag(error.cause)
        self.values = {name: value for name, value in self.values.items() if value != self._defaults[name]}
        self._place_sliders()
        self._fold()
        self.edited.emit(self.values, self.mistake)

    def _reset(self, name: str, *_: object) -> None:
        self.fields[name].show_value(self._defaults[name])
        self._read(name)

    def _is_shown(self, field: Field) -> bool:
        """A setting is shown if it matters with the present choices. One that is changed is never folded away."""
        setting = field.setting
        if field.mistake.text():
            return True
        if setting.only_if:
            other, choice = setting.only_if
            if self._value(other) != choice:
                return False
        return setting.name in self.values or not setting.advanced or self.more.isChecked()

    def _fold(self) -> None:
        for name, field in self.fields.items():
            shown = self._is_shown(field)
            changed = name in self.values or bool(field.mistake.text())
            for widget in filter(None, (field.symbol, field.slider, field.control)):
                widget.setVisible(shown)
            policy = field.reset.sizePolicy()
            policy.setRetainSizeWhenHidden(shown)
            field.reset.setSizePolicy(policy)
            field.reset.setVisible(shown and changed)

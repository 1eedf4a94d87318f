"""A function's keyword defaults as settings."""

import ast
import inspect
import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np

from solvers.errors import InputError
from solvers.problems.tidy import rounded
from solvers.runs.settings import Setting, Settings, Span, Value

Default: TypeAlias = bool | int | float | str | None

SHARED = Settings.declared()
_MAX_ITER = 100_000  # a user's method may be a plain gradient method, which needs many
_SWITCH = {"on": "on", "true": "on", "yes": "on", "1": "on", "off": "off", "false": "off", "no": "off", "0": "off"}


@dataclass(frozen=True)
class _Number(Setting):
    """Any number, since nothing is known of what it means. mu=10 may as well be 2.5, and range(memory) needs an int."""

    @property
    def allowed(self) -> str:
        return "a number, or auto" if self.default is None else "a number"

    def parse(self, given: object) -> Value:
        value = super().parse(given)
        if isinstance(self.default, int) and isinstance(value, float) and value.is_integer():
            return int(value)
        return value


@dataclass(frozen=True)
class _Switch(Setting):
    def parse(self, given: object) -> Value:
        return super().parse(_SWITCH.get(str(given).strip().lower(), given))


@dataclass(frozen=True)
class _Text(Setting):
    """Any text. The ``choices`` are those that the window offers."""

    @property
    def allowed(self) -> str:
        return f"text, such as {' or '.join(self.choices)}"

    def parse(self, given: object) -> Value:
        if not isinstance(given, str):
            raise InputError(f"{self.name} must be {self.allowed}, not {given!r}")
        return given


class KeywordSettings(Settings):
    """Settings whose names are known only at run time. ``settings_class`` makes a subclass for each function."""

    _defaults: ClassVar[Mapping[str, Default]]
    _declared: ClassVar[Mapping[str, Setting]]

    def __init__(self, **values: object) -> None:
        for name, declared in self._declared.items():
            object.__setattr__(self, name, declared.parse(values.get(name, declared.default)))

    @classmethod
    def declared(cls) -> Mapping[str, Setting]:  # type: ignore[override]
        return cls._declared

    def _replaced(self, values: Mapping[str, object]) -> Self:
        return type(self)(**{**self.values(), **values})

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and isinstance(other, Settings) and self.values() == other.values()

    def __hash__(self) -> int:
        return hash(tuple(self.values().items()))

    def __repr__(self) -> str:
        return f"<settings {self.values()}>"


def keywords_of(settings: KeywordSettings) -> dict[str, Any]:
    """What the function is called with."""
    values = settings.values()
    return {k: values[k] == "on" if isinstance(v, bool) else values[k] for k, v in settings._defaults.items()}


def defaults_of(settings: type[Settings]) -> dict[str, Default]:
    return dict(settings._defaults) if issubclass(settings, KeywordSettings) else {}


def keyword_defaults(function: Callable[..., object], name: str) -> dict[str, Default]:
    """Those that are numbers, text, True, False or None. Raises InputError unless (problem, x) is enough to call it."""
    signature = inspect.signature(function)
    try:
        taken = signature.bind(None, None).arguments
    except TypeError:
        raise InputError(
            f"{name}{signature} must take problem and x, and have a default for each other parameter, "
            f"as in {name}(problem, x, step=0.1)"
        ) from None
    found = {
        key: parameter.default.item() if isinstance(parameter.default, np.generic) else parameter.default
        for key, parameter in signature.parameters.items()
        if key not in taken and parameter.kind is not parameter.POSITIONAL_ONLY
    }
    return {key: value for key, value in found.items() if _usable(key, value)}


def _usable(name: str, default: object) -> bool:
    """The others keep their defaults, and are no settings."""
    is_nan = isinstance(default, numbers.Real) and default != default
    simple = isinstance(default, numbers.Real | str | None) and not is_nan
    free = name in SHARED or not (name.startswith("_") or hasattr(KeywordSettings, name) or name == "self")
    return simple and free and name.isidentifier()


def compared_texts(source: str) -> dict[str, list[str]]:
    """For each name, the texts that the code compares it with, as in: if rule == "exact"."""
    found: dict[str, list[str]] = {}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Compare) and isinstance(node.left, ast.Name):
            constants = (each.value for each in ast.walk(node) if isinstance(each, ast.Constant))
            found.setdefault(node.left.id, []).extend(text for text in constants if isinstance(text, str))
    return found


def settings_class(defaults: Mapping[str, Default], texts: Mapping[str, Sequence[str]]) -> type[Settings]:
    """A keyword called tol, max_iter or time_limit is the shared setting, and gives it its default."""
    defaults = {name: default for name, default in defaults.items() if _usable(name, default)}
    declared = {name: _declared(name, v, texts.get(name, ())) for name, v in defaults.items() if name not in SHARED}
    for name, shared in SHARED.items():
        default = defaults.get(name) or (_MAX_ITER if name == "max_iter" else shared.default)
        declared[name] = replace(shared, default=shared.parse(default))
    return type("UserSettings", (KeywordSettings,), {"_defaults": defaults, "_declared": declared})


def _declared(name: str, default: Default, texts: Sequence[str]) -> Setting:
    help = f"The keyword {name}={default!r} of your function."
    if isinstance(default, bool):
        return _Switch(name, "on" if default else "off", name, help, choices=("off", "on"))
    if isinstance(default, str):
        return _Text(name, default, name, help, choices=tuple(dict.fromkeys((default, *texts))))
    number = default if default is None or isinstance(default, int) else float(default)
    return _Number(name, number, name, help, -math.inf, math.inf, (True, True), span=_span(name, number))


def _span(name: str, default: float | None) -> Span:
    """A default such as 0.5 or 0.9 is most likely a share, unless its name says that it is a step length."""
    if default is None or not math.isfinite(default):
        return Span(1e-3, 1e3, True)
    if default == 0:
        return Span(0.0, 1.0, False)
    if default < 0:
        return Span(3 * default, -3 * default, False)
    if isinstance(default, int):
        return Span(1, 20 * default, True, whole=True)
    if 0.1 < default < 1 and not any(word in name.lower() for word in ("step", "rate", "lr")):
        return Span(0.01, max(0.99, default), False)
    return Span(rounded(default / 100, 1), rounded(default * 100, 1), True)

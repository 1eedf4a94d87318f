"""Settings, each declared once: the panel, the command line, sweeps and the docs all read the declaration."""

import dataclasses
import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, Self, TypeAlias

from solvers.errors import InputError

Value: TypeAlias = float | int | str | None


class Span(NamedTuple):
    """The values that a slider or a sweep offers, for a setting whose interval says nothing of them."""

    low: float
    high: float
    log: bool
    whole: bool = False


@dataclass(frozen=True)
class Setting:
    """A number in an interval, or one of ``choices``. A default of None means that the method picks the value.

    ``closed`` says whether each end belongs to the interval. ``advanced`` settings are folded away in the window.
    ``only_if`` is (another setting, its value) when this one matters only then.
    """

    name: str
    default: Value
    symbol: str
    help: str
    low: float = 0.0
    high: float = math.inf
    closed: tuple[bool, bool] = (False, False)
    integer: bool = False
    choices: tuple[str, ...] = ()
    advanced: bool = False
    only_if: tuple[str, str] | None = None
    span: Span | None = None

    @property
    def allowed(self) -> str:
        """The range in words."""
        if self.choices:
            return f"{', '.join(self.choices[:-1])} or {self.choices[-1]}"
        kind = "a whole number" if self.integer else "a number"
        text = f"{kind} {'≥' if self.closed[0] else '>'} {self.low:g}"
        if self.high < math.inf:
            text += f" and {'≤' if self.closed[1] else '<'} {self.high:g}"
        elif self.closed[1]:
            text += ", or inf"
        return text + (", or auto" if self.default is None else "")

    def parse(self, given: object) -> Value:
        """The checked value for a number, or for text such as "1e-6", "4/121" or "auto"."""
        value = given.strip().lower() if isinstance(given, str) else given
        if self.default is None and value in (None, "", "auto"):
            return None
        if self.choices:
            if isinstance(value, str) and value in self.choices:
                return value
        else:
            number = _number(value)
            above = number >= self.low if self.closed[0] else number > self.low
            below = number <= self.high if self.closed[1] else number < self.high
            if above and below and (not self.integer or number.is_integer()):
                return int(number) if self.integer else number
        raise InputError(f"{self.name} must be {self.allowed}, not {given!r}")

    def format(self, value: Value) -> str:
        """The shortest text that ``parse`` turns back into the value."""
        if not isinstance(value, float):
            return "auto" if value is None else str(value)
        text = f"{value:g}" if float(f"{value:g}") == value else repr(value)
        if len(text) > 10:
            top, bottom = _small_fraction(value)
            if top / bottom == value:
                return f"{top}/{bottom}"
        return text.replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def _small_fraction(value: float) -> tuple[int, int]:
    from fractions import Fraction

    return Fraction(value).limit_denominator(10_000).as_integer_ratio()


def _number(value: object) -> float:
    """NaN, which lies in no interval, for what is not a number."""
    try:
        if isinstance(value, str):
            top, slash, bottom = value.replace("−", "-").replace("∞", "inf").partition("/")
            return float(top) / float(bottom) if slash else float(top)
        return float(value) if isinstance(value, numbers.Real) and not isinstance(value, bool) else math.nan
    except (ValueError, ZeroDivisionError, OverflowError):
        return math.nan


def setting(default: Value, symbol: str, help: str, **details: Any) -> Any:
    """Declare a field of a Settings class; ``details`` are the other fields of Setting."""
    return dataclasses.field(default=default, metadata={"symbol": symbol, "help": help, **details})


def tolerance(default: float) -> Any:
    return setting(default, "tol", "How small the residuals and the gap must be for the run to end optimal.", high=1.0)


def iteration_limit(default: int) -> Any:
    return setting(
        default,
        "max iter",
        "The run ends after this many iterations.",
        closed=(True, False),
        integer=True,
        advanced=True,
    )


def armijo_share(default: float, **details: Any) -> Any:
    help = "The share of the decrease promised by the slope that a step must achieve."
    return setting(default, "α", help, high=0.5, closed=(False, True), **details)


def shrink_factor(default: float, **details: Any) -> Any:
    return setting(default, "β", "What the line search multiplies a rejected step by.", high=0.999, **details)


def scaling_choice(default: str) -> Any:
    help = "Whether rows and columns are brought to one size first; auto leaves a well-scaled problem as it is."
    return setting(default, "scaling", help, choices=("auto", "on", "off"), advanced=True)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The settings that every method has. Values are checked, and may be given as text."""

    tol: float = tolerance(1e-8)
    max_iter: int = iteration_limit(200)
    time_limit: float = setting(
        math.inf, "time limit", "The run ends after this many seconds of solving.", closed=(False, True), advanced=True
    )

    def __post_init__(self) -> None:
        for name, declared in self.declared().items():
            object.__setattr__(self, name, declared.parse(getattr(self, name)))

    @classmethod
    @cache
    def declared(cls) -> Mapping[str, Setting]:
        """The declarations by name, the method's own first."""
        shared = {field.name for field in dataclasses.fields(ScaledSettings)}
        fields: list[Any] = sorted(dataclasses.fields(cls), key=lambda field: field.name in shared)
        return {field.name: Setting(field.name, field.default, **field.metadata) for field in fields}

    def changed(self, values: Mapping[str, object]) -> Self:
        for name in values:
            if name not in self.declared():
                raise InputError(f"there is no setting {name!r}; the settings are {', '.join(self.declared())}")
        return self._replaced(values)

    def _replaced(self, values: Mapping[str, object]) -> Self:
        return dataclasses.replace(self, **values)  # type: ignore[arg-type]

    def values(self) -> dict[str, Value]:
        return {name: getattr(self, name) for name in self.declared()}


@dataclass(frozen=True, kw_only=True)
class ScaledSettings(Settings):
    """For methods that the driver may hand an equilibrated Program."""

    scaling: str = scaling_choice("auto")

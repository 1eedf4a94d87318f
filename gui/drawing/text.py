"""How numbers and names are written in a picture, and how much room they take."""

from collections.abc import Iterable

from gui.state.view_options import AXES

_NARROW_LETTERS, _WIDE_LETTERS = " ,.:;|‖'il()[]-", "mwMW=→"
_LONGEST_CONSTRAINT = 30  # letters
_SIGNS = {"<=": "≤", ">=": "≥", "==": "=", " - ": " − "}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def scientific(value: float) -> str:
    """Such as 10⁻⁶ or 2.5×10⁴."""
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{float(mantissa):g}×{power_of_ten(int(exponent))}".removeprefix("1×").replace("-", "−")


def written(value: float, digits: int = 12) -> str:
    return f"{value + 0.0:.{digits}g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-").replace("-", "−")


def place_text(place: float, axis: str) -> str:
    """A place on the horizontal axis, such as "iteration 12" or "0.25 s"."""
    if axis == "seconds":
        return f"{place:.3g} s"
    return f"{AXES[axis].removesuffix('s')} {place:,.0f}"


def capitalized(text: str) -> str:
    """Unlike ``str.capitalize``, it leaves the other letters as they are."""
    return text[:1].upper() + text[1:]


def listed(names: Iterable[str]) -> str:
    """For a heading, which must not be broken between them."""
    return ",\N{NO-BREAK SPACE}".join(names)


def text_width(text: str, size: float) -> float:
    """An estimate that errs on the wide side, since a picture is made without fonts."""
    return size * sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    """As a share of the font's size."""
    if letter in _NARROW_LETTERS:
        return 0.36
    return 0.9 if letter in _WIDE_LETTERS else 0.64


def shortened(text: str, most: int) -> str:
    """Names that begin alike differ at the end, so the middle gives way."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-((most - 1) // 2) :]}"


def cut_short(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def constraint_text(typed: str) -> str:
    """On one line, with printed signs, and cut short at the end."""
    text = " ".join(typed.split())
    for sign, printed in _SIGNS.items():
        text = text.replace(sign, printed)
    return cut_short(text, _LONGEST_CONSTRAINT)

"""The spellings of a name, and the order of names."""

import re

from solvers.formula.parsing.tokens import PLAIN_DIGITS

_GREEK_WORDS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau phi chi psi omega "
    "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
GREEK = dict(zip(_GREEK_WORDS.split(), "αβγδεζηθικλμνξπρστφχψωΓΔΘΛΞΠΣΦΨΩ", strict=True))
PI = ("pi", "π")

_DIGITS = re.compile(r"([0-9]+)")
_INDEX = re.compile(r"_(?=[0-9]+$)")
_NUMBERED = re.compile(r"(.*[^0-9])([0-9]+)")


def plain_name(text: str) -> str:
    """x_{1}, x[1] and x₁ without their brackets and small digits."""
    if text.isascii() and text.isalnum():
        return text
    return "".join(letter for letter in text.translate(PLAIN_DIGITS) if letter not in "{}[]")


def identity(name: str) -> str:
    """x_1 and x1 are one variable."""
    return _INDEX.sub("", name) if "_" in name else name


def key(text: str) -> str:
    """What all the spellings of a name have in common."""
    return identity(plain_name(text))


def numbered(name: str) -> tuple[str, str]:
    """("x", "12") for x12, and ("x", "") for x."""
    parts = _NUMBERED.fullmatch(name) if name[-1:].isdigit() else None
    return (parts[1], parts[2]) if parts else (name, "")


def is_weight(name: str) -> bool:
    """Whether it is a small Greek letter, which mostly stands for one number."""
    letter = GREEK.get(name, name)
    return letter in GREEK.values() and letter.islower()


def natural(name: str) -> tuple[list[str | int], str]:
    """A sort key that puts x2 before x10."""
    parts = _DIGITS.split(identity(name).casefold())
    return [int(part) if i % 2 else part for i, part in enumerate(parts)], name

"""What the readers of MATLAB's and Octave's formats make of values that are not real numbers."""

from solvers.errors import InputError
from solvers.numerics.arrays import Array


def characters(codes: Array) -> str:
    return codes.astype("<u2").tobytes().decode("utf-16-le", errors="replace")


def text_of_rows(rows: list[str]) -> str | list[str]:
    """A matrix of characters is one text, or with several rows a list of names, which were padded to one length."""
    return [row.rstrip() for row in rows] if len(rows) > 1 else "".join(rows)


def unreadable(name: str, what: str) -> dict[str, InputError]:
    return {name: InputError(f"{name} is {what}, not an array of real numbers", array=name)}

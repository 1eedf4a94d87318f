"""How much input is accepted. Readers ask here before they allocate or unpack."""

import math
from collections.abc import Sequence

from solvers.errors import InputError

UNPACKED_BYTES = 2**30
DIMENSION = 2_000_000
NONZEROS = 50_000_000
NESTING = 100


class LimitExceeded(InputError):
    """Refuses the whole input, even when it is met in a part that the problem would not use."""


def check_bytes(size: int) -> None:
    if size > UNPACKED_BYTES:
        raise LimitExceeded("this is past the limit of 1 GiB of unpacked input")


def check_dimension(size: int, what: str, line: int | None = None) -> None:
    if size > DIMENSION:
        raise LimitExceeded(f"{size:,} {what} are past the limit of 2 million variables or constraints", line=line)


def check_nonzeros(count: int, line: int | None = None) -> None:
    if count > NONZEROS:
        raise LimitExceeded(f"{count:,} entries are past the limit of 50 million nonzeros", line=line)


def check_least(size: int, what: str, nonzeros: int) -> None:
    """For counts that are not finished."""
    if size > DIMENSION:
        raise LimitExceeded(f"the {what} are past the limit of 2 million variables or constraints")
    if nonzeros > NONZEROS:
        raise LimitExceeded("the entries are past the limit of 50 million nonzeros")


def check_nesting(depth: int) -> None:
    if depth > NESTING:
        raise too_deep()


def too_deep() -> LimitExceeded:
    return LimitExceeded(f"this is nested past the limit of {NESTING} levels")


def check_shape(name: str, shape: Sequence[int], stored: int | None = None) -> None:
    """``stored`` is the number of entries of a sparse array; a dense one takes 8 bytes a cell once it is read."""
    if min(shape, default=0) < 0 or (stored or 0) < 0:
        raise InputError(f"{name} has a negative size")
    check_dimension(max(shape, default=0), f"rows or columns of {name}")
    if stored is None:
        check_bytes(8 * math.prod(shape))
    else:
        check_nonzeros(stored)


class Budget:
    """The bytes unpacked so far from the parts of one input."""

    def __init__(self) -> None:
        self._spent = 0

    def spend(self, size: int) -> None:
        self._spent += size
        check_bytes(self._spent)

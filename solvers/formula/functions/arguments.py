"""Arguments that must be constant numbers."""

from collections.abc import Sequence

from solvers.formula import limits
from solvers.formula.calculus.values import Value
from solvers.formula.faults import Fault

NEARLY_WHOLE = 1e-9  # so that 0.1*30 passes for 3


def one_number(value: Value, what: str) -> float:
    if not value.constant or not value.single:
        raise Fault(f"{what} must be one constant number")
    return float(value.form.constant)


def whole_number(value: Value, what: str, least: int = 1) -> int:
    found = one_number(value, what)
    if abs(found - round(found)) > NEARLY_WHOLE or found < least:
        raise Fault(f"{what} must be a whole number, at least {least}, not {found:g}")
    return round(found)


def shape_from(sizes: Sequence[Value]) -> tuple[int, ...]:
    """A matrix with one row or one column is a vector."""
    shape = tuple(whole_number(size, "a size") for size in sizes)
    limits.check_dimension(max(shape, default=0), "rows or columns")
    return tuple(size for size in shape if size > 1)

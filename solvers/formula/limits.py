"""How much a formula may hold. Whatever allocates by a number in the text asks here first."""

from solvers.formula.faults import Fault

MOST_BYTES = 2**20
MOST_DEPTH = 100
MOST_COMPARISONS = 200_000
LARGEST = 1e100  # so that a product of three coefficients, as in c·(a·x)², is still a number
LONGEST_NAME = 64
DIMENSION = 2_000_000
ENTRIES = 50_000_000
ALL_ENTRIES = 2**27  # 1 GiB
SINGLE_ROWS = 5_000

TOO_MANY_NONZEROS = "multiplied out, this has more than the limit of 50 million nonzeros"
TOO_DEEP = f"the formula is nested more than {MOST_DEPTH} deep"
TOO_LARGE = f"the number is too large: the limit is {LARGEST:g}"


def too_long(text: str) -> bool:
    return len(text) > MOST_BYTES or len(text.encode(errors="replace")) > MOST_BYTES


def check_entries(count: float) -> None:
    if count > ENTRIES:
        raise Fault(f"this needs {int(count):,} stored numbers, past the limit of 50 million in one array")


def check_dimension(count: float, what: str) -> None:
    if count > DIMENSION:
        raise Fault(f"{int(count):,} {what} are past the limit of 2 million")


def check_single_rows(count: int) -> None:
    """For constraints that can't be handled as one array."""
    if count > SINGLE_ROWS:
        raise Fault(f"a constraint with these functions has at most {SINGLE_ROWS:,} entries, and this has {count:,}")

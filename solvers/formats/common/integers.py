"""Integer variables, which several formats can declare, and which are refused or relaxed."""

from collections.abc import Sequence

from solvers.errors import InputError
from solvers.formats.common.text import listed
from solvers.problems.checks import count


def relaxation(integers: Sequence[str], relax: bool, line: int | None) -> list[str]:
    """The note for a relaxed problem; the refusal of one that may not be relaxed."""
    if not integers:
        return []
    which = f"{count(len(integers), 'integer variable')} ({listed(integers, 5)})"
    if not relax:
        cause = f"the problem has {which}, so it is not convex; the window can open its continuous relaxation"
        raise InputError(cause, line=line, code="integer")
    return [f"This is the relaxation: {which} may take any real value."]

"""Which runs the plots' ranges are fitted to, and when their lengths call for a logarithmic axis."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from solvers.analysis.accuracy import diverging
from solvers.runs.outcome import Status
from solvers.runs.record import Record

_LONGER = 10  # times as long as the shortest run
_LEAST = {"iteration": 80, "work": 80, "seconds": 0.1}  # on a shorter axis, even a short run has room

_diverging: WeakKeyDictionary[Record, tuple[object, bool]] = WeakKeyDictionary()  # every plot asks in every frame


def trouble(record: Record) -> str:
    """Why a run should not set a range, in a word, or nothing."""
    if record.outcome and record.outcome.status is Status.FAILED:
        return "failed"
    state, known = (len(record.trace), record.outcome), _diverging.get(record)
    if not known or known[0] != state:
        known = _diverging[record] = state, diverging(record)
    return "diverging" if known[1] else ""


def setting_range(records: Sequence[Record]) -> list[Record]:
    """The runs that have neither failed nor begun to diverge; all of them, if none of those has a step to show."""
    sound = [record for record in records if not trouble(record)]
    return sound if any(record.trace.last for record in sound) else list(records)


def lengths_differ(records: Sequence[Record], axis: str) -> bool:
    """Whether a run that has ended would be squeezed against the start of a linear axis."""
    lengths = [(getattr(last, axis), record) for record in setting_range(records) if (last := record.trace.last)]
    ended = [length for length, record in lengths if record.outcome]
    if not ended:
        return False
    return max(length for length, _ in lengths) > max(_LEAST[axis], _LONGER * min(ended))

"""The parts of a picture, each remembered for as long as its inputs stay the same."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")

# Called with a name, the work, and what to call with its result. A request supersedes the last one of that name.
Defer: TypeAlias = Callable[[Hashable, Callable[[], Any], Callable[[Any], None]], None]


@dataclass
class _Entry:
    inputs: object
    subject: object = None
    value: Any = None
    pending: bool = False

    def deliver(self, value: Any) -> None:
        self.value, self.pending = value, False


class PartCache:
    """With ``defer``, slow parts are left out until they have been computed elsewhere; without, they are waited for."""

    def __init__(self, defer: Defer | None = None) -> None:
        self._defer = defer
        self._entries: dict[Hashable, _Entry] = {}
        self._used: set[Hashable] = set()

    def get(self, name: Hashable, inputs: object, compute: Callable[[], T]) -> T:
        self._used.add(name)
        if name not in self._entries or self._entries[name].inputs != inputs:
            self._entries[name] = _Entry(inputs, value=compute())
        return self._entries[name].value

    def last(self, name: Hashable) -> Any:
        """A part as it was, whatever its inputs are by now, or None."""
        self._used.add(name)
        return self._entries[name].value if name in self._entries else None

    def get_deferred(
        self,
        name: Hashable,
        subject: object,
        inputs: object,
        compute: Callable[[], T],
        *,
        slow: bool,
        in_turn: bool = False,
    ) -> T | None:
        """While a slow part is computed, the last one of the same ``subject`` stands in for it, or else None.

        ``in_turn``, work that has begun is finished before the next, so that inputs that keep changing still show.
        """
        if not (slow and self._defer):
            return self.get(name, (subject, inputs), compute)
        self._used.add(name)
        entry = self._entries.get(name)
        if entry is None or entry.subject != subject:
            entry = self._entries[name] = _Entry(object(), subject)  # inputs that equal no others
        must_wait = in_turn and entry.pending
        if entry.inputs != inputs and not must_wait:
            entry.inputs, entry.pending = inputs, True
            self._defer(name, compute, entry.deliver)
        return entry.value

    def drop_unused(self) -> None:
        """Forget what has not been asked for since the last call."""
        self._entries = {name: entry for name, entry in self._entries.items() if name in self._used}
        self._used = set()

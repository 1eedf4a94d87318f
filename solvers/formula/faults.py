"""Places in a formula's text, and what is wrong there."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol

from solvers.errors import Fix, InputError

LINE_END = r"\r\n|[\n\r\v\f\u2028\u2029]"


class Span(Protocol):
    """A stretch of the text, by offsets."""

    @property
    def start(self) -> int: ...

    @property
    def end(self) -> int: ...


class Stretch(NamedTuple):
    start: int
    end: int


class Edit(NamedTuple):
    start: int
    end: int
    new: str


class Source(NamedTuple):
    """What was typed, and the plain text that it stands for. Every offset is one in the plain text.

    Where the two differ, ``starts`` and ``ends`` give the typed stretch for each plain character.
    """

    typed: str
    plain: str
    starts: Sequence[int] = ()
    ends: Sequence[int] = ()
    latex: bool = False

    def as_typed(self, start: int, end: int) -> Stretch:
        if not self.starts:
            return Stretch(start, end)
        if start < end:
            return Stretch(min(self.starts[start:end]), max(self.ends[start:end]))
        # A place between two characters goes with the word that ends there, or else with what follows.
        if start == 0:
            at = 0
        elif start < len(self.starts) and not self.plain[start - 1].isalnum():
            at = self.starts[start]
        else:
            at = self.ends[start - 1]
        return Stretch(at, at)

    def edited(self, edits: Iterable[tuple[int, int, str]]) -> str:
        """The typed text with these changes."""
        pieces, at = [], 0
        for (start, end), new in sorted({(self.as_typed(start, end), new) for start, end, new in edits}):
            pieces += [self.typed[at:start], new]
            at = end
        return "".join(pieces) + self.typed[at:]


class Fault(Exception):
    """Something wrong in the text. Code that doesn't know where leaves the place to its caller.

    ``fixes`` has the edits that would mend it, by the words that offer them. ``undefined`` is a name with no value.
    """

    def __init__(
        self,
        cause: str,
        place: Span | None = None,
        fixes: Mapping[str, Sequence[Edit]] | None = None,
        undefined: str | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause, self.place, self.fixes, self.undefined = cause, place, fixes or {}, undefined

    def at(self, place: Span) -> "Fault":
        """With this place, unless it has one."""
        self.place = self.place or place
        return self

    def located(self, source: Source) -> InputError:
        start, end = source.as_typed(self.place.start, self.place.end) if self.place else (0, 0)
        before = re.split(LINE_END, source.typed[:start])
        length = len(re.split(LINE_END, source.typed[start:end], maxsplit=1)[0])
        return InputError(
            self.cause,
            line=len(before),
            column=len(before[-1]) + 1,
            length=max(length, 1),
            array=self.undefined,
            code=self.undefined and "undefined",
            fixes=[Fix(label, source.edited(edits)) for label, edits in self.fixes.items()],
        )


def excerpt(text: str, place: Span, most: int = 40) -> str:
    """The text of a place, cut short for a message."""
    words = " ".join(text[place.start : min(place.end, place.start + 4 * most)].split())
    return words if len(words) <= most else words[: most - 1] + "…"


def first_few(words: Sequence[str], most: int) -> str:
    """A list for a message, with dots for what is left out."""
    return ", ".join(words if len(words) <= most else [*words[:most], "…"])

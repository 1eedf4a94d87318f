"""A run as the window holds it."""

from dataclasses import dataclass

from solvers.runs.record import Record


@dataclass(eq=False)
class Run:
    """``style`` picks its colour and marker from gui.theme."""

    record: Record
    style: int = 0
    visible: bool = True

    @property
    def name(self) -> str:
        return self.record.name or self.record.method.name

    def repeats(self, other: Record) -> bool:
        """Whether the other record would only give the same steps again."""
        own = self.record
        same = (own.problem, own.method, own.settings) == (other.problem, other.method, other.settings)
        return same and own.start is other.start

"""The methods that the next Run will start, with their settings."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from solvers.analysis.branch import described
from solvers.errors import InputError
from solvers.methods import MAIN_METHODS, METHODS, applicable, find_method
from solvers.problems.base import Problem
from solvers.runs.method import Method
from solvers.runs.record import Record
from solvers.runs.settings import Settings, Value
from solvers.user_methods.method import UserMethod


@dataclass(eq=False)
class MethodEntry:
    """A method with the settings that the user has changed. A method may have several entries.

    ``mistake`` says what is wrong with a setting as it was last typed, which keeps the entry from running.
    """

    method: Method
    values: dict[str, Value] = field(default_factory=dict)
    ticked: bool = False
    label: str = ""
    mistake: str = ""

    @property
    def own(self) -> bool:
        """Whether it is a method of the user's."""
        return isinstance(self.method, UserMethod)

    def settings(self, problem: Problem) -> Settings:
        return self.method.configure(problem, self.values)

    def record(self, problem: Problem) -> Record:
        """A run that is ready to start. Raises InputError if the method can't take the problem."""
        self.method.check(problem)
        if self.mistake:
            raise InputError(f"{self.method.name}: {self.mistake}")
        settings = self.settings(problem)
        return Record(problem, self.method, settings, self.label or run_name(self.method, problem, settings))


def changed_values(method: Method, problem: Problem, settings: Settings) -> dict[str, Value]:
    """The settings that differ from those that the method would have had on this problem."""
    usual = method.configure(problem).values()
    return {name: value for name, value in settings.values().items() if value != usual[name]}


def run_name(method: Method, problem: Problem, settings: Settings) -> str:
    """The method's name, and its changed settings."""
    return ", ".join([method.name, *described(settings, changed_values(method, problem, settings))])


def carried_over(values: Mapping[str, Value], old: Method, new: Method) -> dict[str, Value]:
    """The changed settings that outlive an edit of a method's file. A default that was edited there wins."""
    before, after = old.settings.declared(), new.settings.declared()
    kept = {}
    for name, value in values.items():
        if name in after and after[name].default == before[name].default:
            with suppress(InputError):  # the edit has ruled this value out
                kept[name] = after[name].parse(value)
    return kept


def main_methods(problem: Problem) -> list[Method]:
    """Those of the main methods that can take the problem, or else all that can."""
    able = applicable(problem)
    return [method for method in able if method.name in MAIN_METHODS] or able


class MethodList(QObject):
    rearranged = Signal()  # entries were added or removed
    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.entries = [MethodEntry(method) for method in METHODS.values()]

    def reset(self, entries: Iterable[MethodEntry]) -> None:
        """These entries first, then an unticked one for every other method. The user's own methods stay."""
        own = [replace(entry) for entry in self.entries if entry.own]
        self.entries = [*entries, *own]
        present = {entry.method for entry in self.entries}
        self.entries += [MethodEntry(method) for method in METHODS.values() if method not in present]
        self._rearranged()

    def add_own(self, method: UserMethod) -> MethodEntry:
        self.entries.append(entry := MethodEntry(method, ticked=True))
        self._rearranged()
        return entry

    def renew(self, old: UserMethod, new: UserMethod | None) -> list[MethodEntry]:
        """Give a method's entries its next version, or with none remove them. Returns those entries."""
        own = [entry for entry in self.entries if entry.method is old]
        for entry in own:
            if new:
                entry.method, entry.values, entry.mistake = new, carried_over(entry.values, old, new), ""
            else:
                self.entries.remove(entry)
        self._rearranged()
        return own

    def tick(self, entry: MethodEntry, ticked: bool) -> None:
        entry.ticked = ticked
        self.changed.emit()

    def set_values(self, entry: MethodEntry, values: Mapping[str, object], mistake: str = "", label: str = "") -> None:
        """Replace the entry's changed settings. Raises InputError, and changes nothing, if one is not allowed."""
        checked = entry.method.configure(None, values).values()
        entry.values, entry.label, entry.mistake = {name: checked[name] for name in values}, label, mistake
        self.changed.emit()

    def adopt(self, method: Method, settings: Settings, problem: Problem, like: Settings | None = None) -> MethodEntry:
        """Tick an entry of the method and give it these settings: the entry that has them already, or else ``like``."""
        own = [entry for entry in self.entries if entry.method is method]
        matching = [each for wanted in (settings, like) for each in own if each.settings(problem) == wanted]
        entry = matching[0] if matching else own[0]
        entry.ticked = True
        self.set_values(entry, changed_values(method, problem, settings))
        return entry

    def duplicate(self, entry: MethodEntry) -> MethodEntry:
        copy = MethodEntry(entry.method, dict(entry.values), ticked=True)
        self.entries.insert(self.entries.index(entry) + 1, copy)
        self._rearranged()
        return copy

    def removable(self, entry: MethodEntry) -> bool:
        return entry.own or any(other is not entry and other.method is entry.method for other in self.entries)

    def remove(self, entry: MethodEntry) -> None:
        self.entries.remove(entry)
        self._rearranged()

    def ready(self, problem: Problem) -> list[MethodEntry]:
        return [entry for entry in self.entries if entry.ticked and not entry.method.refusal(problem.program)]

    def to_json(self) -> list[dict[str, Any]]:
        """Settings are given as text, since JSON has no infinity. The user's own methods are left out."""
        return [
            {
                "method": entry.method.name,
                "values": {name: entry.method.settings.declared()[name].format(v) for name, v in entry.values.items()},
                "ticked": entry.ticked,
                "label": entry.label,
            }
            for entry in self.entries
            if not entry.own
        ]

    def _rearranged(self) -> None:
        self.rearranged.emit()
        self.changed.emit()


def make_entry(
    method: str, values: Mapping[str, object] | None = None, label: str = "", ticked: bool = True
) -> MethodEntry:
    """An entry from plain data, such as an item of ``MethodList.to_json``. Raises InputError."""
    found = find_method(method)
    checked = found.configure(None, values).values()
    return MethodEntry(found, {name: checked[name] for name in values or {}}, ticked, label)

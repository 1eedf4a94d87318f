"""The workspace as a Project and back, and whether it holds work that would be missed."""

import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from gui.state.method_list import MethodEntry, make_entry, run_name
from gui.state.run import Run
from gui.state.view_options import View
from gui.state.workspace import Workspace
from solvers.errors import InputError
from solvers.formats.projects.project_file import Draft, Project, SavedRun
from solvers.runs.record import Record

logger = logging.getLogger(__name__)

QUICK_SECONDS = 10.0  # runs that took longer than this in all count as unsaved work


def capture(workspace: Workspace) -> Project:
    """Its runs are the workspace's own records; ``with_records`` puts copies in their place."""
    document = workspace.document
    runs = [
        SavedRun(run.record, {"style": run.style, "visible": run.visible, "selected": run in workspace.selection})
        for run in workspace.runs
    ]
    view = {"options": workspace.view.to_json(), "cursor": workspace.cursor, "watch": workspace.watch}
    draft = Draft(*document.export()) if document.checking or document.error else None
    return Project(workspace.problem, runs, {"entries": workspace.method_list.to_json()}, view, draft)


def with_records(project: Project, records: Sequence[Record]) -> Project:
    runs = [replace(run, record=record) for run, record in zip(project.runs, records, strict=True)]
    return replace(project, runs=runs)


def restore(workspace: Workspace, project: Project) -> list[str] | None:
    """Opens all that can be read, and returns the parts that could not; None if the user kept the present work."""
    lost = list(project.lost)

    @contextmanager
    def part(name: str) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyError, TypeError, ValueError, AttributeError, OverflowError):
            # A damaged or newer file raises these, but so would a bug of ours.
            logger.warning("A project was opened without %s", name, exc_info=True)
            lost.append(name)

    entries: list[MethodEntry] = []
    options: dict[str, Any] = {}
    items = project.methods.get("entries", [])
    for item in items if isinstance(items, list) else [items]:
        with part("an entry of the methods panel"):
            entries.append(make_entry(item["method"], item["values"], str(item["label"]), bool(item["ticked"])))
    with part("the view"):
        for name, value in project.view.get("options", {}).items():
            with part(f"the view option {name}"):
                View().changed({name: value})
                options[name] = value
    if options.get("trajectory") == "auto" and "auto_log" not in options and project.problem.n > 2:
        options["trajectory"] = "components"  # what "auto" showed in the versions that had no auto_log
    if not workspace.open(project.problem, entries, options, str(project.view.get("watch", ""))):
        return None
    if project.draft:
        with part("the unfinished problem"):
            workspace.document.restore(project.draft.data, project.draft.arrays, project.problem)
    runs = [(workspace.add(saved.record), saved.window) for saved in project.runs]
    for run, look in runs:
        with part("a run's colour"):
            run.style = abs(int(look.get("style", run.style)))
    workspace.set_visible([run for run, look in runs if not look.get("visible", True)], False)
    workspace.select([run for run, look in runs if look.get("selected")])
    with part("the cursor"):
        if (cursor := project.view.get("cursor")) is not None and 0 <= float(cursor) < math.inf:
            workspace.set_cursor(float(cursor))
    return list(dict.fromkeys(lost))


def _fingerprint(workspace: Workspace) -> tuple[object, ...]:
    """Changes with the methods and the runs, but neither with the view nor with each step."""
    runs = [(run.record, run.name, run.style, run.visible, run.record.outcome is None) for run in workspace.runs]
    return workspace.method_list.to_json(), runs


class Baseline:
    """The workspace as it was opened or saved.

    Against a project, any change counts. Against an example or a problem file, ticking and running methods does not,
    since a click would bring it back.
    """

    def __init__(self, workspace: Workspace, *, project: bool) -> None:
        self._workspace, self._draft = workspace, workspace.document.draft
        self._fingerprint = _fingerprint(workspace) if project else None
        self._entries = [replace(entry) for entry in workspace.method_list.entries]

    @property
    def modified(self) -> bool:
        workspace = self._workspace
        if workspace.document.draft is not self._draft:
            return True
        if self._fingerprint:
            return _fingerprint(workspace) != self._fingerprint
        known = [(entry.method, entry.values) for entry in self._entries]
        if any(entry.values and (entry.method, entry.values) not in known for entry in workspace.method_list.entries):
            return True
        if not all(map(self._reproducible, workspace.runs)):
            return True
        return sum(run.record.trace.last.seconds for run in workspace.runs if run.record.trace.last) > QUICK_SECONDS

    def _reproducible(self, run: Run) -> bool:
        record, problem = run.record, self._workspace.problem
        if record.problem is not problem or record.start is not None:
            return False
        return any(
            record.settings == entry.settings(problem)
            and run.name in (entry.label, run_name(record.method, problem, record.settings))
            for entry in (*self._entries, MethodEntry(record.method))
            if entry.method is record.method
        )

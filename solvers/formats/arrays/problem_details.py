"""What a file of named arrays says beside its numbers: the name, the settings, the sense and the labels."""

import json
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.formats.arrays.naming_conventions import (
    NAME_LISTS,
    SENSE_NAMES,
    Assignment,
    NamedArrays,
    short_name,
    unused,
)
from solvers.formats.common.text import listed
from solvers.numerics.arrays import Matrix
from solvers.problems import checks

_ALONG_VARIABLES = ("P", "G", "A", "q", "c", "f", "lb", "ub", "bounds", "x0")


def details_of(
    found: NamedArrays, assignment: Assignment, sources: dict[str, str], given: dict[str, Matrix]
) -> dict[str, Any]:
    """As keywords for the problem. For each standard role, ``sources`` has the array's name and ``given`` the array."""
    texts = {short_name(name): value for name, value in found.texts.items()}
    name = texts.get("name")
    details: dict[str, Any] = {
        "name": name if isinstance(name, str) and name else found.name,
        "settings": checked_settings(texts.get("settings", {})),
    }
    notes = list(found.notes)
    if spare := list(dict.fromkeys([*unused(found, assignment), *sorted(assignment.ignored)])):
        notes.append(f"Not used, for want of a role: {listed(spare)}.")
    if labels := _variable_labels(found, {role: sources[role] for role in _ALONG_VARIABLES if role in given}):
        details["variable_names"] = labels
    for role, key in (("G", "inequality_names"), ("A", "equality_names")):
        if role in given and (labels := found.labels.get(sources[role], ((), ()))[0]):
            details[key] = labels
    for key in NAME_LISTS:
        names = texts.get(key)
        if isinstance(names, list) and names:
            details[key] = names
        elif isinstance(names, str) and names:
            if assignment.convention != "regression" and _needs_one_name(key, given):
                details[key] = [names.rstrip()]
            else:
                notes.append(f"{key} is one text, not a list of names, so it is left out.")
    for key, value in found.arrays.items():
        if short_name(key) == "maximize":
            details["maximize"] = bool(checks.scalar("maximize", value))
    sense = next((value for key, value in texts.items() if key.lower() in SENSE_NAMES), "min")
    if not (isinstance(sense, str) and sense.lower().startswith("min")):
        raise InputError("the sense is given as text; to maximize, set maximize to true or 1")
    return details | {"notes": tuple(notes)}


def checked_settings(settings: Any) -> dict[str, dict[str, Any]]:
    """{method: {name: value}}, which binary files hold as JSON text."""
    try:
        settings = json.loads(settings) if isinstance(settings, str) else settings
        return {str(method): dict(values.items()) for method, values in settings.items()}
    except (ValueError, AttributeError, RecursionError):
        raise InputError('settings must have the form {"method": {"name": value}}') from None


def _needs_one_name(key: str, given: dict[str, Matrix]) -> bool:
    """In MATLAB, a matrix of names with one row is the same as a text."""
    roles = {"variable_names": "qcf", "inequality_names": "h", "equality_names": "b"}[key]
    return any(role in given and np.prod(given[role].shape) == 1 for role in roles)


def _variable_labels(found: NamedArrays, sources: dict[str, str]) -> tuple[str, ...]:
    """The variables' names from tables' labels, which must not list them in two orders."""
    candidates = [(name, labels) for role, name in sources.items() for labels in _labels_along_x(found, role, name)]
    if not candidates:
        return ()
    first_name, first = candidates[0]
    for name, labels in candidates:
        if labels != first and sorted(labels) == sorted(first):
            raise InputError(f"the labels of {first_name} and {name} list the variables in different orders")
    return first if len(set(first)) == len(first) and all(first) else ()


def _labels_along_x(found: NamedArrays, role: str, name: str) -> list[tuple[str, ...]]:
    """An array's lists of labels that have one for each variable."""
    (rows, columns), shape = found.labels.get(name, ((), ())), found.arrays[name].shape
    if not (rows or columns):
        return []
    if role == "P":
        offered, count = [columns, rows], shape[-1]
    elif role in ("G", "A"):
        offered, count = [columns], shape[-1]
    elif role == "bounds":
        offered, count = [rows], shape[0]
    else:
        offered, count = [max(rows, columns, key=len)], np.prod(shape)
    return [labels for labels in offered if len(labels) == count]

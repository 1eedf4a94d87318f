"""Giving a formula's names their values. Each edit is a function from draft to draft."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from gui.state.draft import FormulaDraft
from solvers.formula.named_data import named_data
from solvers.formula.parsing.spelling import key
from solvers.formula.parsing.statements import mark_sense
from solvers.formula.parsing.tokens import scan
from solvers.formula.semantics.data import Datum, checked, checked_data
from solvers.formula.writing import exponents_are_clear, literal, with_definition
from solvers.numerics.arrays import dense
from solvers.numerics.deferred import is_sparse

_LOAD = re.compile(r'\bload\(\s*"([^"]*)"\s*(?:,\s*"([^"]*)"\s*)?\)')
_MOST_WRITTEN = 36  # entries of a new value that go into the text; a larger one is kept beside it
_MOST_REWRITTEN = 2000  # the same, for a value that was typed there


def names_in(text: str) -> set[str]:
    return {token.text for token in scan(text) if token.type == "NAME"}


def without(draft: FormulaDraft, name: str) -> FormulaDraft:
    return _defined(draft, name, None)


def with_value(draft: FormulaDraft, name: str, value: Any, *, typed: bool = False) -> FormulaDraft:
    """``typed`` says that the name's numbers are in the text, where they then stay. Raises InputError."""
    value = checked_data({name: value})[name]
    most_in_text = _MOST_REWRITTEN if typed else _MOST_WRITTEN
    if not is_sparse(value) and np.size(value) <= most_in_text:
        return _defined(draft, name, literal(value, exponents_are_clear(names_in(draft.text))))
    draft = without(draft, name)
    return replace(draft, data={**draft.data, name: value})


def with_loaded(draft: FormulaDraft, name: str, value: Any, file: str, member: str = "") -> FormulaDraft:
    """With name = load("file") in the text, and the array held, so that the file is not needed again."""
    value = checked_data({name: value})[name]
    others = with_definition(draft.text, name, None)
    shown, count = file, 1
    while f'"{shown}"' in others and not _same(draft.files.get(_held_as(shown, member), value), value):
        count += 1  # another name was loaded from another file that is called the same
        shown = f"{file} ({count})"
    call = f'load("{shown}", "{member}")' if member else f'load("{shown}")'
    held = {_held_as(shown, member): value}
    if re.search(r'["\\$%#\n]|::', shown + member) or name not in named_data(f"{name} = {call}", {}, held, None):
        return with_value(draft, name, value)  # the file's name can't be written in a formula
    return replace(_defined(draft, name, call), files={**draft.files, **held})


def reloaded(draft: FormulaDraft, value: Any, file: str, member: str = "") -> FormulaDraft:
    """With this array wherever the text loads a file of this name. The same draft if it loads none."""
    calls = [(path, named) for path, named in _LOAD.findall(draft.text) if re.split(r"[/\\]", path)[-1] == file]
    held = [_held_as(path, named) for path, named in calls if named == member]
    return replace(draft, files={**draft.files, **dict.fromkeys(held, checked(file, value))}) if held else draft


def with_last_column(draft: FormulaDraft, name: str, matrix: Datum) -> FormulaDraft:
    """With a matrix's last column taken off it and given to the name, as a table of features and a target asks for."""
    columns = matrix.shape[1]
    if matrix.origin == "loaded" and (held := _held_key(draft, matrix)):
        call = "load({})".format(", ".join(f'"{part}"' for part in held.split("::")))
        draft = _defined(draft, name, f"{call}[:, {columns}]")
        return _defined(draft, matrix.name, f"{call}[:, 1:{columns - 1}]")
    draft = with_value(draft, name, dense(matrix.value[:, columns - 1 :]))
    return with_value(draft, matrix.name, matrix.value[:, : columns - 1], typed=matrix.origin == "typed")


def _defined(draft: FormulaDraft, name: str, value: str | None) -> FormulaDraft:
    """With None, without the name's value, whether that was in the text or beside it."""
    text = with_definition(draft.text, name, value)
    if value is not None and text == f"{name} = {value}\n{draft.text}":
        at = _end_of_definitions(draft.text, name)
        text = f"{draft.text[:at]}{name} = {value}\n{draft.text[at:]}"
    data = {given: array for given, array in draft.data.items() if key(given) != key(name)}
    return replace(draft.retyped(text), data=data)


def _end_of_definitions(text: str, name: str) -> int:
    """Where a new definition goes: on the line before the objective, or first if something earlier may need it."""
    tokens = list(scan(text))
    mark_sense(tokens)
    sense = next((token.start for token in tokens if token.type == "SENSE"), 0)
    earlier = [token for token in tokens if token.start < sense and token.type != "COMMENT"]
    needed = any(name in token.text for token in earlier if token.type == "NAME")
    latex = "\\" in text or "$" in text
    return 0 if needed or latex else text.rfind("\n", 0, sense) + 1


def _held_as(file: str, member: str) -> str:
    return f"{file}::{member}" if member else file


def _held_key(draft: FormulaDraft, datum: Datum) -> str:
    return next((held for held, value in draft.files.items() if _same(value, datum.value)), "")


def _same(one: Any, other: Any) -> bool:
    if one is other:
        return True
    if np.shape(one) != np.shape(other) or is_sparse(one) != is_sparse(other):
        return False
    if is_sparse(one):
        return (one != other).nnz == 0
    return bool(np.array_equal(one, other))

"""What the arguments name: a problem, methods, their settings, and the files to write."""

import difflib
import os
from argparse import Namespace
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from solvers.cli.arguments import COMMANDS
from solvers.errors import InputError
from solvers.formats.arrays.naming_conventions import NamedArrays, guess_assignment
from solvers.formats.arrays.problem_arrays import build
from solvers.formats.arrays.unused_arrays import check_unambiguous
from solvers.formats.common.atomic_write import check_suffix, check_writable
from solvers.formats.common.decompression import errors_naming
from solvers.formats.common.text import readable
from solvers.formats.load_problem import load, read
from solvers.formats.projects.project_file import Project
from solvers.methods import METHODS, find_method
from solvers.problems.base import Problem
from solvers.runs.method import Method
from solvers.user_methods.loading import file_and_function, load_method, read_code
from solvers.user_methods.method import UserMethod, free_name

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")
_QUICKLY_READ = 200_000  # bytes; a larger file is left to the window, which shows its progress


def problem_from(options: Namespace) -> Problem:
    """A file of that name comes before an example."""
    if not os.access(options.file, os.F_OK):
        return _example(options.file)
    ignored = [readable(name.strip()) for given in options.ignore for name in given.split(",") if name.strip()]
    return load(options.file, ignore=ignored, nearest_semidefinite=options.nearest_semidefinite)


def _example(name: str) -> Problem:
    from solvers.examples import EXAMPLES

    if name in EXAMPLES:
        return EXAMPLES[name].problem()
    close = difflib.get_close_matches(name, [*EXAMPLES, *COMMANDS], 1)
    hint = f"; did you mean {close[0]}?" if close else " (convexscope examples lists them)"
    raise InputError(f"there is no such file, and no example of that name{hint}", source=name or '""')


def method_names(lists: Sequence[str] | None) -> list[str]:
    """Ours by their own names, and the user's as mine.py[:function]. No file is run."""
    texts = [text.strip() for given in lists or () for text in _split(given) if text.strip()]
    names = [text if file_and_function(text) else find_method(text).name for text in texts]
    if lists and not names:
        raise InputError("the list of methods is empty")
    return list(dict.fromkeys(names))


def _split(given: str) -> list[str]:
    """A file that is there may have a comma in its path."""
    named = file_and_function(given)
    return [given] if named and os.access(named[0], os.F_OK) else given.split(",")


def methods_named(names: Sequence[str]) -> list[Method]:
    """This runs the files among them. Two functions of one name are told apart by a number."""
    methods: list[Method] = []
    for name in names:
        if named := file_and_function(name):
            method = load_method(*named)
            methods.append(replace(method, name=free_name(method.name, [each.name for each in methods])))
        else:
            methods.append(find_method(name))
    return methods


def settings_for(methods: Sequence[Method], assignments: Sequence[str]) -> dict[str, dict[str, str]]:
    """Each method's values from NAME=VALUE and METHOD.NAME=VALUE; the second form wins."""
    values: dict[str, dict[str, str]] = {method.name: {} for method in methods}
    for assignment in sorted(assignments, key=lambda text: "." in text.partition("=")[0]):
        target, equals, value = assignment.partition("=")
        owner, _, name = target.strip().rpartition(".")
        name = name.replace("-", "_")
        if not (equals and name):
            raise InputError(f"--set takes NAME=VALUE, not {assignment!r}")
        addressed = methods
        if owner:
            addressed = [method for method in methods if _is_called(method, owner)] or [find_method(owner)]
        if addressed[0] not in methods:
            raise InputError(f"--set {assignment}: {owner} is not among the methods run ({', '.join(values)})")
        spellings = [(m, each) for m in addressed for each in (name.lower(), name) if each in m.settings.declared()]
        having = dict(spellings)  # a user's function may have both l and L
        if not having:
            offers = "; ".join(f"{method.name} has {', '.join(method.settings.declared())}" for method in addressed)
            raise InputError(f"--set {assignment}: there is no setting {name!r}; {offers}")
        for method, spelled in having.items():
            values[method.name][spelled] = value
    return values


def _is_called(method: Method, name: str) -> bool:
    """A user's method also answers to its file's name, unless one of ours has that name."""
    if name == method.name:
        return True
    return isinstance(method, UserMethod) and name not in METHODS and name in (method.file, method.file[:-3])


def check_outputs(plot: str | None, trace: str | None, inputs: Mapping[Path, str]) -> None:
    """``inputs`` has words for each file that must not be replaced."""
    if plot is not None:
        check_suffix(plot, _PLOT_SUFFIXES)
    for target in (trace, plot):
        if target is not None:
            check_writable(target)
            for path, what in inputs.items():
                if Path(target).resolve() == path.resolve():
                    raise InputError(f"writing here would replace {what}", source=target)


def check_for_window(file: str | None, methods: Sequence[str]) -> None:
    """Refuse a file that the window would refuse too, but not one that its import preview can correct."""
    for named in filter(None, map(file_and_function, methods)):
        read_code(named[0])
    if file is None:
        return
    with errors_naming(file):
        try:
            problem = _quick_look(file)
        except InputError as error:
            if error.code:  # the window offers a remedy
                return
            raise
        if problem:
            for name in methods:
                if not file_and_function(name):
                    find_method(name).check(problem)


def _quick_look(file: str) -> Problem | None:
    if not os.access(file, os.F_OK):
        return _example(file)
    if Path(file).is_dir() or Path(file).stat().st_size > _QUICKLY_READ:
        return None
    content = read(file)
    if not isinstance(content, NamedArrays):
        return content.problem if isinstance(content, Project) else content
    assignment = guess_assignment(content)
    try:
        check_unambiguous(content, assignment)
    except InputError:
        if content.arrays:  # the window lets the user give them their roles
            return None
        raise
    return build(content, assignment)

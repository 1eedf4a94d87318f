"""Loading a method from the Python file that the user has named. Nothing else in the program runs a user's text."""

import dis
import inspect
import io
import re
import sys
import tokenize
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

from solvers.errors import InputError
from solvers.runs.method import Recipe
from solvers.user_methods.keyword_settings import defaults_of, keyword_defaults
from solvers.user_methods.method import UserMethod, described_method, method_of
from solvers.user_methods.user_code import Code, innermost

_REFERENCE = re.compile(r"(?is)(.+\.py)(?::([^:,/\\]*))?")
_MOST_BYTES = 2**20
_SHAPE = "write def mine(problem, x): with yield x at each iteration"


def file_and_function(text: str) -> tuple[Path, str] | None:
    """The parts of mine.py or mine.py:function. None for any other text, such as the name of one of our methods."""
    match = _REFERENCE.fullmatch(text.strip())
    return (Path(match[1]).expanduser(), (match[2] or "").strip()) if match else None


def read_code(path: Path) -> Code:
    """This runs nothing."""
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
        if len(data) > _MOST_BYTES:
            raise InputError("a method's file may have at most 1 MB", source=str(path))
        encoding = tokenize.detect_encoding(io.BytesIO(data).readline)[0]
        return Code(str(path.absolute()), io.TextIOWrapper(io.BytesIO(data), encoding).read())
    except FileNotFoundError:
        raise InputError("there is no such file", source=str(path)) from None
    except OSError as error:
        raise InputError(f"it can't be read: {error.strerror}", source=str(path)) from None
    except (SyntaxError, ValueError):
        raise InputError("it is not text in UTF-8, as Python needs", source=str(path)) from None


def load_method(path: Path, function: str = "") -> UserMethod:
    """Run the file's top level, and take the function named, or else the file's one method. Raises InputError."""
    code = read_code(path)
    return method_from_source(code.path, code.source, function)


def method_from_source(path: str, source: str, function: str) -> UserMethod:
    code = Code(path, source)
    names = _executed(code)
    if not function:
        found = _methods_in(names, code)
        if len(found) > 1 and Path(path).stem not in found:
            raise InputError(
                f"it has several methods; choose one, as in {code.file}:{' or :'.join(found)}", source=path
            )
        function = found[0] if len(found) == 1 else Path(path).stem
    return _method_called(function, names, code)


def describe_methods(path: str, source: str, function: str) -> list[dict[str, Any]]:
    """The function named, or else all the file's methods, as JSON for ``method_described``. This runs the file."""
    code = Code(path, source)
    names = _executed(code)
    wanted = [function] if function else _methods_in(names, code)
    methods = [_method_called(name, names, code) for name in wanted]
    return [{"name": m.function_name, "line": m.line, "defaults": defaults_of(m.settings)} for m in methods]


def describing(code: Code, function: str) -> Recipe:
    return Recipe(f"{__name__}:describe_methods", {"path": code.path, "source": code.source, "function": function})


def method_described(code: Code, description: Mapping[str, Any]) -> UserMethod:
    """For the window, which leaves the running to helper processes. Only if none can start is the file loaded here."""
    name = description["name"]
    arguments = {"path": code.path, "source": code.source, "function": name}
    loaded = cache(partial(method_from_source, **arguments))

    def function(*given: Any, **keywords: Any) -> Any:
        return loaded().function(*given, **keywords)

    method = described_method(code, name, description["line"], description["defaults"], function)
    return replace(method, recipe=Recipe(f"{__name__}:method_from_source", arguments), isolated=True)


def _method_called(name: str, names: Mapping[str, Any], code: Code) -> UserMethod:
    if not callable(function := names.get(name)):
        cause = f"there is no function {name}"
        if others := _generators(names, code):
            cause += f"; it has {', '.join(others)}"
        raise InputError(cause, source=code.file)
    own = Code.of(function)  # which may have been imported from a file beside this one
    try:
        return method_of(function, code if own.path in (code.path, "") else own, name)
    except InputError as error:
        raise InputError(error.cause, source=code.file) from None


def _generators(names: Mapping[str, Any], code: Code) -> list[str]:
    inner = {name: innermost(value) for name, value in names.items() if callable(value)}
    return [name for name, f in inner.items() if inspect.isgeneratorfunction(f) and f.__code__.co_filename == code.path]


def _methods_in(names: Mapping[str, Any], code: Code) -> list[str]:
    """The generators that need only a problem and a start. Not those that another calls, nor _hidden ones."""
    generators = _generators(names, code)
    if not generators:
        raise InputError(f"there is no generator in it; {_SHAPE}", source=code.file)
    fitting = [name for name in generators if _fits(names[name])] or generators[-1:]
    called = {used for name in fitting for used in _globals_in(names[name]) if used != name}
    return [name for name in fitting if not (name.startswith("_") or name in called)] or fitting


def _globals_in(function: Callable[..., object]) -> set[str]:
    return {each.argval for each in dis.get_instructions(innermost(function)) if each.opname == "LOAD_GLOBAL"}


def _fits(function: Callable[..., object]) -> bool:
    try:
        keyword_defaults(function, "")
    except InputError:
        return False
    return True


def _executed(code: Code) -> dict[str, Any]:
    """The file's names. It is not __main__, so what it does as a script is left out."""
    module = ModuleType(f"user_method_{Path(code.path).stem}")
    module.__file__ = code.path
    sys.modules[module.__name__] = module  # dataclasses look for it there
    try:
        with _importing_from(Path(code.path).parent):
            exec(compile(code.source, code.path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(code.explain(error), source=None if code.line_of(error) else code.file) from None
    return vars(module)


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """The user's other files can be imported, and are read afresh by the next load. They hide no installed package."""
    before = set(sys.modules)
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    try:
        yield
    finally:
        for name in set(sys.modules) - before:
            if Path(getattr(sys.modules[name], "__file__", None) or "").parent == folder:
                del sys.modules[name]

"""The built-in examples, listed in resources/examples/gallery.toml. Listing them builds none of their problems."""

import dataclasses
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import resources
from typing import Any, NamedTuple

from solvers.formats import load
from solvers.formula import Formula
from solvers.problems.base import Problem

_FOLDER = resources.files("resources") / "examples"


class ExampleRun(NamedTuple):
    method: str
    settings: Mapping[str, Any]
    label: str


@dataclass(frozen=True, eq=False)
class Example:
    """A problem, a sentence on what to ``watch``, and the ``runs`` that show it.

    The problem is in ``file``, or comes from a ``generator`` with ``controls``. ``view`` holds hints for the plots,
    as plain data. ``group`` is the heading that the example is listed under.
    """

    name: str
    title: str
    group: str
    watch: str
    runs: tuple[ExampleRun, ...]
    view: Mapping[str, Any] = field(default_factory=dict)
    file: str = ""
    generator: str = ""
    controls: Mapping[str, Any] = field(default_factory=dict)

    def problem(self) -> Problem:
        if self.generator:
            from solvers.examples.generators import GENERATORS  # only now, so that listing the examples stays quick

            return dataclasses.replace(GENERATORS[self.generator].problem(**self.controls), name=self.name)
        with resources.as_file(_FOLDER / self.file) as path:
            if self.file.endswith(".txt") and not self.file.endswith(".keywords.txt"):
                return Formula(path.read_text(encoding="utf-8"), folder=path.parent, name=self.name)
            return dataclasses.replace(load(path), name=self.name)


def _example(name: str, entry: dict[str, Any]) -> Example:
    runs: list[dict[str, Any]] = [{"method": run} if isinstance(run, str) else run for run in entry.pop("runs")]
    made = (ExampleRun(run["method"], run.get("settings", {}), run.get("label", run["method"])) for run in runs)
    return Example(name=name, runs=tuple(made), **entry)


_GALLERY = tomllib.loads((_FOLDER / "gallery.toml").read_text(encoding="utf-8"))
EXAMPLES: Mapping[str, Example] = {name: _example(name, entry) for name, entry in _GALLERY.items()}
DEFAULT_EXAMPLE = next(iter(EXAMPLES.values()))

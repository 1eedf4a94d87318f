"""The methods and examples commands."""

import textwrap

from solvers.methods import FAMILIES
from solvers.runs.method import Method

_WIDTH, _HELP_COLUMN = 100, 30


def _entry(head: str, text: str, indent: int) -> None:
    print(textwrap.fill(text, _WIDTH, initial_indent=head.ljust(indent - 1) + " ", subsequent_indent=" " * indent))


def print_methods() -> None:
    for family, methods in FAMILIES.items():
        print(f"{family}\n{'-' * len(family)}\n")
        for method in methods:
            _print_method(method)


def _print_method(method: Method) -> None:
    print(f"{method.name}: {method.title}")
    for setting in method.settings.declared().values():
        condition = " Only with {} = {}.".format(*setting.only_if) if setting.only_if else ""
        head = f"  {setting.name} = {setting.format(setting.default)}"
        _entry(head, f"{setting.help} Takes {setting.allowed}.{condition}", _HELP_COLUMN)
    print()


def print_examples() -> None:
    from solvers.examples import EXAMPLES

    for name, example in EXAMPLES.items():
        _entry(name, f"{example.title}. {example.watch}", max(map(len, EXAMPLES)) + 2)

"""Write docs/settings.md from the settings' declarations: python -m scripts.reference"""

from pathlib import Path

from solvers.methods import METHODS
from solvers.runs.settings import ScaledSettings, Setting

PAGE = Path(__file__).resolve().parents[1] / "docs" / "settings.md"
_SHARED = ScaledSettings.declared()
_INTRODUCTION = """# Settings

Give these names to `--set` or to `solve()`; the window shows their symbols. A number may be written as `1e-6` or
`4/121`. `python -m scripts.reference` writes this page from the declarations in `solvers/methods/`.
"""


def _table(titles: list[str], rows: list[list[str]]) -> str:
    heading, *body = (f"| {' | '.join(row)} |\n" for row in (titles, *rows))
    return heading + "|---" * len(titles) + "|\n" + "".join(body)


def _takes(setting: Setting) -> str:
    return setting.allowed.removeprefix("a number ")


def _condition(setting: Setting) -> str:
    return "with `{}={}`".format(*setting.only_if) if setting.only_if else ""


def _row(setting: Setting) -> list[str]:
    meaning = setting.help
    if setting.only_if:
        meaning += f" Only {_condition(setting)}."
    return [f"`{setting.name}`", setting.format(setting.default), _takes(setting), meaning]


def _mention(setting: Setting) -> str:
    remark = f"default {setting.format(setting.default)}"
    if setting.only_if:
        remark += f", only {_condition(setting)}"
    return f"`{setting.name}` ({remark})"


def _shared_section() -> list[str]:
    """Methods that have the same defaults share a row."""
    methods_with: dict[tuple[str, ...], list[str]] = {}
    for name, method in METHODS.items():
        declared = method.settings.declared()
        shared = (declared.get(key) for key in _SHARED)
        defaults = tuple(each.format(each.default) if each else "" for each in shared)
        methods_with.setdefault(defaults, []).append(f"`{name}`")
    meanings = [[f"`{key}`", _takes(setting), setting.help] for key, setting in _SHARED.items()]
    rows = [[", ".join(names), *defaults] for defaults, names in methods_with.items()]
    return [
        "## Shared by the methods\n",
        _table(["setting", "takes", "meaning"], meanings),
        _table(["default", *(f"`{key}`" for key in _SHARED)], rows),
    ]


def _method_sections() -> list[str]:
    """A setting with the same name, range and meaning in several methods is described under the first of them."""
    described_under: dict[tuple[str, str, str], str] = {}
    parts = []
    for name, method in METHODS.items():
        rows = []
        mentions: dict[str, list[str]] = {}
        for key, setting in method.settings.declared().items():
            if key in _SHARED:
                continue
            first = described_under.setdefault((key, setting.allowed, setting.help), name)
            if first == name:
                rows.append(_row(setting))
            else:
                mentions.setdefault(first, []).append(_mention(setting))
        parts.append(f"## {name}\n")
        if rows:
            parts.append(_table(["setting", "default", "takes", "meaning"], rows))
        parts += [f"Like [`{first}`](#{first}), it takes {_listed(each)}.\n" for first, each in mentions.items()]
    return parts


def _listed(items: list[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def page() -> str:
    return "\n".join([_INTRODUCTION, *_shared_section(), *_method_sections()])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")

"""Write docs/settings.md from the settings' declarations: python -m scripts.reference"""

from pathlib import Path

from solvers.methods import METHODS
from solvers.runs.settings import ScaledSettings, Setting

PAGE = Path(__file__).resolve().parents[1] / "docs" / "settings.md"
_SHARED = ScaledSettings.declared()
_INTRODUCTION = """# Settings

Give these names to `--set` or to `solve()`; the window shows their symbols. A number may be written as `1e-6` or
`4/121`. `python -m scripts.reference` writes this page from the declarations in `solvers/methods/`.

## Shared by the methods
"""


def _table(titles: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (titles, ["---"] * len(titles), *rows))


def _row(setting: Setting) -> list[str]:
    condition = " Only with `{}={}`.".format(*setting.only_if) if setting.only_if else ""
    return [f"`{setting.name}`", setting.format(setting.default), setting.allowed, setting.help + condition]


def page() -> str:
    defaults, sections = [], []
    for name, method in METHODS.items():
        declared = method.settings.declared()
        shared = (declared.get(key) for key in _SHARED)
        defaults.append([f"`{name}`", *(each.format(each.default) if each else "" for each in shared)])
        own = [_row(setting) for key, setting in declared.items() if key not in _SHARED]
        sections += [f"## {name}\n", _table(["setting", "default", "takes", "meaning"], own)]
    meanings = [[f"`{key}`", setting.allowed, setting.help] for key, setting in _SHARED.items()]
    tables = _table(["setting", "takes", "meaning"], meanings), _table(["default", *(m[0] for m in meanings)], defaults)
    return "\n".join([_INTRODUCTION, *tables, *sections])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")

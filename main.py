"""Convexscope: the window, or a command. Qt is imported only when one of these two functions is called."""

import sys
from collections.abc import Sequence

from solvers import cli
from solvers.cli.solving import Plot


def _open_window(file: str | None, methods: list[str]) -> int:
    from gui.export.headless import require_qt

    require_qt("the window")
    from gui.app import launch

    return launch(file, methods)


def _plotter() -> Plot:
    from gui.export.headless import plot_records, require_qt

    require_qt("--plot")
    return plot_records


def main(arguments: Sequence[str] | None = None) -> int:
    return cli.run(sys.argv[1:] if arguments is None else arguments, _open_window, _plotter)


if __name__ == "__main__":
    sys.exit(main())

"""Convexscope: the window, or a command. Qt is imported only when one of these two functions is called."""

import sys
from collections.abc import Sequence

from solvers import cli
from solvers.runs.record import Record


def _open_window(file: str | None, methods: list[str]) -> int:
    from gui.export.headless import require_qt

    require_qt("the window")
    from gui.app import launch

    return launch(file, methods)


def _plot(records: Sequence[Record], path: str) -> None:
    from gui.export.headless import plot_records

    plot_records(records, path)


def main(arguments: Sequence[str] | None = None) -> int:
    return cli.run(sys.argv[1:] if arguments is None else arguments, _open_window, _plot)


if __name__ == "__main__":
    sys.exit(main())

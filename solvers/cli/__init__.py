"""The command line. It knows no Qt: the window and the plotting are handed in."""

import errno
import sys
from collections.abc import Callable, Sequence

from solvers.cli import listings
from solvers.cli.arguments import parse
from solvers.cli.console import discard_output, prepare_streams, print_error, print_lines
from solvers.cli.inputs import check_for_window, method_names, problem_from
from solvers.cli.solving import Plot, solve
from solvers.errors import InputError
from solvers.formats.save_problem import check_target, save

REFUSED, INTERRUPTED, PIPE_CLOSED = 2, 130, 141


def run(arguments: Sequence[str], launch: Callable[[str | None, list[str]], int], plotter: Callable[[], Plot]) -> int:
    """Do what the arguments ask, and return the exit status."""
    prepare_streams()
    try:
        status = _dispatch(arguments, launch, plotter)
        if sys.stdout:
            sys.stdout.flush()
    except InputError as error:
        print_error(str(error))
        return REFUSED
    except KeyboardInterrupt:
        print_error("interrupted")
        return INTERRUPTED
    except OSError as error:  # Windows reports a closed pipe as an invalid argument
        if error.errno not in (errno.EPIPE, errno.EINVAL, errno.ENOSPC):
            raise
        discard_output()
        if error.errno != errno.ENOSPC:
            return PIPE_CLOSED
        print_error("the output can't be written: no space left on device")
        return REFUSED
    return status


def _dispatch(
    arguments: Sequence[str], launch: Callable[[str | None, list[str]], int], plotter: Callable[[], Plot]
) -> int:
    try:
        options = parse(arguments)
    except SystemExit:  # after --help or --version
        return 0
    match options.command:
        case "solve":
            return solve(options, plotter)
        case "check":
            from solvers.cli.checking import check_iterates

            return check_iterates(options, plotter)
        case "convert":
            check_target(options.out)
            problem = problem_from(options)
            print_lines([*problem.notes, *save(problem, options.out)])
        case "methods":
            listings.print_methods()
        case "examples":
            listings.print_examples()
        case _:
            methods = method_names(options.run)
            check_for_window(options.file, methods)
            return launch(options.file, methods)
    return 0

"""Methods that misbehave after their first point, for a helper process to make from a recipe."""

import logging
import os
from itertools import repeat
from pathlib import Path

from solvers.errors import InputError
from solvers.runs.method import Method, Recipe
from solvers.runs.point import Point
from solvers.runs.settings import Settings


def hang(say=""):
    """Inside one call that never gives up the interpreter lock."""
    print(say, flush=True)
    sum(repeat(0))


def complain():
    logging.getLogger("solvers.somewhere").warning("a %s", "complaint")


def refuse():
    raise InputError("not that")


def spin():
    while True:
        pass


def unruly(how, sign=""):
    """It makes the file ``sign`` just before."""

    def iterate(program, start, settings):
        while True:
            yield Point(start.x)
            if sign:
                Path(sign).touch()
            {
                "print": lambda: print("{hello"),
                "exit": lambda: os._exit(7),
                "hang": hang,
                "spin": spin,
                "complain": complain,
                "nothing": list,
            }[how]()

    recipe = Recipe("tests.gui.background.unruly:unruly", {"how": how, "sign": sign})
    return Method("unruly", "Unruly", iterate, Settings, recipe=recipe, isolated=True)

"""What the language asks of a function, with the answers that most of them give."""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from solvers.formula import tex
from solvers.formula.calculus.algebra import Algebra
from solvers.formula.calculus.forms import Atom, Form
from solvers.formula.calculus.values import Shape, Value, aligned, by_members
from solvers.formula.faults import Fault
from solvers.formula.tree import Node


class Call(NamedTuple):
    """A function's ``node`` in the formula's ``text``, with its arguments' values. ``notes`` are shown to the user."""

    node: Node
    arguments: Sequence[Value]
    algebra: Algebra
    text: str
    notes: list[str]
    seed: int
    load: Callable[[str, str | None], Any]

    @property
    def first(self) -> Value:
        return self.arguments[0]

    @property
    def listed(self) -> bool:
        """Whether the arguments were written as the entries of one list."""
        return bool(self.node.signs)


class Sizing(Enum):
    """How a result's size goes with the arguments'. The sizes of undeclared variables are found from it."""

    NUMBER = auto()
    ENTRYWISE = auto()  # the arguments and the result have one size
    INNER_PRODUCT = auto()  # the arguments have one size, and the result is a number
    SAME = auto()  # as the argument, which is an array
    DIAGONAL = auto()  # Function.shape gives it, and the order of a square result is the argument's length
    OTHER = auto()  # Function.shape gives it


class Function:
    name: str  # in lower case, if it can be typed

    # Its spellings.
    other_names: tuple[str, ...] = ()
    named = True  # False if only bars spell it
    keyword = False  # no variable may have its name. Saved formulas may use any other name, so no new function sets it
    commands: tuple[str, ...] = ()  # LaTeX's, without the backslash
    bare_in_latex = False  # as in \log x
    prefixes: tuple[str, ...] = ()  # one or two words that need no brackets before a matrix, as in tr X
    braced_names: tuple[str, ...] = ()  # such as λ_{max}
    compositions: tuple[tuple[str, str], ...] = ()  # (f, g) if f(g(X)) stands for it
    subscripts: tuple[str, ...] = ()  # under the last bar of ‖x‖, in lower case
    suggested = True  # the message about an unknown function lists it

    # Its arguments.
    counts: tuple[int, ...] = (1,)  # how many it may have; () for any number
    unpacks_list = False  # f([x, y]) is f of the entries x and y
    needs_array = True  # on one number it is pointless, so a variable in it that gets no size deserves a note
    allows_inner_product = False  # in f(a*b) of two vectors, nobody would mean the * entry by entry
    of_matrix = False  # a square variable that is its argument is symmetric

    # Its result.
    is_sum = False  # nothing convex is divided by it, so 1/2 f(x) is half of it
    of_data = False  # it is worked out once, from data
    makes_data = False  # it makes an array, from constants
    random = False
    whole = False  # it is a whole number, whatever its argument

    def value(self, call: Call) -> Value:
        raise NotImplementedError

    def sizing(self, node: Node) -> Sizing:
        return Sizing.NUMBER

    def shape(self, argument: Shape) -> Shape:
        """That of an array that it makes of an array."""
        return argument

    def operands(self, node: Node) -> Sequence[Node]:
        """The trees whose values are its arguments."""
        return node.children

    def constants(self, node: Node) -> list[tuple[Node, str]]:
        """The arguments that may hold no variable, each with the words for what needs it."""
        return []

    def size_arguments(self, node: Node) -> Sequence[Node]:
        """The arguments that must be whole numbers."""
        return ()

    def latex(self, node: Node, parts: list[str]) -> str:
        """``parts`` is the LaTeX of its arguments."""
        return self.symbol(node) + tex.bracketed(tex.listed(parts))

    def symbol(self, node: Node) -> str:
        name = node.text.replace("_", r"\_")
        return rf"\mathrm{{{name}}}"

    def check_count(self, count: int) -> None:
        if self.counts and count not in self.counts:
            allowed = " or ".join(_COUNTS.get(each, str(each)) for each in self.counts)
            noun = "argument" if self.counts == (1,) else "arguments"
            raise Fault(f"{self.name} takes {allowed} {noun}, not {count}{self.count_hint(count)}")

    def count_hint(self, count: int) -> str:
        return ""


_COUNTS = {1: "one", 2: "two", 3: "three"}


class Entrywise(Function):
    """It goes entry by entry through one argument. Give it an ``atom``, or build it of others in ``of``.

    With more arguments it needs its own ``value``, in which ``aligned`` gives their Forms one size.
    """

    atom: type[Atom]
    allows_inner_product = True

    def of(self, algebra: Algebra, u: Form) -> Form:
        return algebra.atom(self.atom, u)

    def value(self, call: Call) -> Value:
        return call.first.like(self.of(call.algebra, call.first.form))

    def sizing(self, node: Node) -> Sizing:
        return Sizing.ENTRYWISE


class Reduction(Function):
    """One number from all the entries of its arguments. Give it an ``atom``, or build it of others in ``of``."""

    atom: type[Atom]
    counts: tuple[int, ...] = ()
    needs_array = False

    def of(self, algebra: Algebra, entries: Sequence[Form], size: int) -> Form:
        """There are ``size`` results, and each takes an equal run of every Form's entries."""
        return algebra.atom(self.atom, *entries, size=size)

    def value(self, call: Call) -> Value:
        forms, count = by_members(call.arguments)
        return Value(self.of(call.algebra, forms, max(count, 1)), (), count)


class ReductionOrEntrywise(Reduction):
    """Like max, it reduces one argument or one list, and goes entry by entry across several arguments."""

    def value(self, call: Call) -> Value:
        if self.sizing(call.node) is Sizing.NUMBER:
            return super().value(call)
        forms, model = aligned(call.arguments)
        return model.like(self.of(call.algebra, forms, forms[0].size))

    def sizing(self, node: Node) -> Sizing:
        return Sizing.ENTRYWISE if len(node.children) > 1 and not node.signs else Sizing.NUMBER

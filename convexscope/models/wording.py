"""CVXPY's expressions and constraints in the words of the formula language."""

from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from convexscope.models.names import Names
from solvers.formula.writing import number
from solvers.problems.checks import shortened

_DEEPEST = 60  # levels of an expression; each takes several of Python's frames, here and in the formula's reader
_LONGEST = 20_000  # characters; a longer text is no longer read, and matrices serve better
_MOST_INLINE, _LONGEST_INLINE = 4, 24  # entries and characters of a vector that is written out in place
_LONGEST_LABEL = 60
_RELATIONS = {"Inequality": "<=", "Equality": "=", "Zero": "=", "NonNeg": ">=", "NonPos": "<=", "PSD": ">>"}


class Binding(IntEnum):
    """How tightly a text holds together."""

    SUM = 0
    NEGATED = 1
    PRODUCT = 2
    POWER = 3
    ATOM = 4


class Phrase(NamedTuple):
    text: str
    binding: Binding = Binding.ATOM

    def within(self, binding: Binding) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


def kind(part: object) -> str:
    """The class of an atom or a constraint. Newer versions of CVXPY have two for some, as Power and PowerApprox."""
    return type(part).__name__.removesuffix("Approx")


class Wording:
    """Gives every expression a readable text. ``exact`` turns false at the first one that a formula can't state."""

    def __init__(self, names: Names) -> None:
        self.names, self.exact = names, True
        self.in_constraint = False
        self._depth = 0

    def constraint(self, constraint: cp.Constraint) -> str:
        self.in_constraint, sides = True, constraint.args
        if kind(constraint) == "SOC" and sides[0].size == 1:
            return f"{self.text(cp.norm(cp.vec(sides[1], order='F')))} <= {self.text(sides[0])}"
        if not (relation := _RELATIONS.get(kind(constraint))):
            return self._unknown(constraint).text
        if relation == "<=" and len(sides) == 2 and sides[0].is_constant():  # CVXPY keeps x >= 0 as 0 <= x
            relation, sides = ">=", sides[::-1]
        return f"{self.text(sides[0])} {relation} {self.text(sides[1]) if sides[1:] else 0}"

    def label(self, constraint: cp.Constraint) -> str:
        """Its own label, or the beginning of its text."""
        return shortened(getattr(constraint, "label", None) or self.constraint(constraint), _LONGEST_LABEL)

    def text(self, expression: cp.Expression, binding: Binding = Binding.SUM) -> str:
        return self.phrase(expression).within(binding)

    def phrase(self, expression: cp.Expression) -> Phrase:
        if isinstance(expression, cp.Variable | cp.Parameter):
            return Phrase(self.names.of(expression))
        if expression.is_constant() and not expression.parameters() and kind(expression) not in _AROUND_DATA:
            return self.constant(expression.value)
        if self._depth > _DEEPEST:
            return self._inexact("…")
        self._depth += 1
        rule = _RULES.get(kind(expression), Wording._unknown)
        phrase = rule(self, expression) or self._unknown(expression)
        self._depth -= 1
        return phrase if len(phrase.text) <= _LONGEST else self._inexact(f"{phrase.text[:_LONGEST_LABEL]}…")

    def constant(self, value: Any) -> Phrase:
        if value is None:
            return self._inexact("…")
        value = value if sparse.issparse(value) else np.asarray(value)
        if np.iscomplexobj(value):
            return self._inexact(self.names.of_array(value) if value.ndim else str(value))
        if np.prod(value.shape) == 1:
            text = number(value.sum())
            return Phrase(text, Binding.NEGATED if text.startswith("-") else Binding.ATOM)
        if value.ndim == 1 and value.size <= _MOST_INLINE and not self.names.knows(value):
            text = f"[{', '.join(map(number, value))}]"
            if len(text) <= _LONGEST_INLINE:
                return Phrase(text)
        return Phrase(self.names.of_array(value))

    def call(self, function: str, *arguments: cp.Expression) -> Phrase:
        return Phrase(f"{function}({', '.join(map(self.text, arguments))})")

    def _unknown(self, part: Any) -> Phrase:
        arguments = (each for each in part.args if isinstance(each, cp.Expression))  # an indicator's are constraints
        return self._inexact(self.call(kind(part), *arguments).text)

    def _inexact(self, text: str) -> Phrase:
        self.exact = False
        return Phrase(text)


def _is_number(expression: cp.Expression) -> bool:
    return expression.size == 1 or (kind(expression) in ("Promote", "broadcast_to") and expression.args[0].size == 1)


def _axes(expression: cp.Expression) -> tuple[int, ...]:
    """The shape in a formula, where one row or one column is a vector."""
    return tuple(size for size in expression.shape if size != 1)


def _unreshaped(expression: cp.Expression) -> cp.Expression:
    """For a function that ignores the order of the entries."""
    return _unreshaped(expression.args[0]) if kind(expression) == "reshape" else expression


def _joined(left: Phrase, sign: str, right: Phrase, scaling: bool = False) -> Phrase:
    """Only a number times a product needs no brackets."""
    text = f"{left.within(Binding.NEGATED)}{sign}{right.within(Binding.PRODUCT if scaling else Binding.POWER)}"
    return Phrase(text, Binding.NEGATED if left.binding == Binding.NEGATED else Binding.PRODUCT)


def _transposed(phrase: Phrase) -> Phrase:
    return Phrase(f"{phrase.within(Binding.ATOM)}'", Binding.POWER)


def _addition(words: Wording, atom: Any) -> Phrase:
    first, *rest = map(words.text, atom.args)
    return Phrase(first + "".join(f" - {t[1:]}" if t.startswith("-") else f" + {t}" for t in rest), Binding.SUM)


def _entrywise_product(words: Wording, atom: Any) -> Phrase:
    left, right = sorted(atom.args, key=lambda factor: (not _is_number(factor), not factor.is_constant()))
    return _joined(words.phrase(left), "*" if _is_number(left) else " .* ", words.phrase(right), _is_number(left))


def _quotient(words: Wording, atom: Any) -> Phrase:
    top, bottom = atom.args
    return _joined(words.phrase(top), "/" if _is_number(bottom) else " ./ ", words.phrase(bottom))


def _matrix_product(words: Wording, atom: Any) -> Phrase:
    left, right = atom.args
    if len(_axes(left)) != 1 or left.shape[-1] == 1:
        outer = len(_axes(left)) == len(_axes(right)) == 1
        return _joined(words.phrase(left), "*", _transposed(words.phrase(right)) if outer else words.phrase(right))
    if len(_axes(right)) == 2 or right.is_constant():  # x @ A is A'x, and x @ c is c'x
        left, right = right, left
    return _joined(_transposed(words.phrase(left)), "*", words.phrase(right))


def _quadratic_form(words: Wording, atom: Any) -> Phrase:
    x, P = map(words.phrase, atom.args)
    return _joined(_joined(_transposed(x), "*", P), "*", x)


def _power(words: Wording, atom: Any) -> Phrase | None:
    """CVXPY takes the other powers only of u ≥ 0, and imposes that; in a formula a domain is no constraint."""
    if atom.p.parameters():
        return None
    p, base, dot = float(atom.p.value), atom.args[0], "" if atom.size == 1 else "."
    if p == 1:
        return words.phrase(base)
    if p == -1:
        return _joined(Phrase("1"), " ./ " if dot else "/", words.phrase(base))
    root_in_objective = 0 < p < 1 and not words.in_constraint
    if not (p < 0 or p in (2, 4, 8) or root_in_objective):
        return None
    if p == 0.5:
        return words.call("sqrt", base)
    return Phrase(f"{words.text(base, Binding.ATOM)}{dot}^{words.constant(p).within(Binding.ATOM)}", Binding.POWER)


def _sum_of_squares(words: Wording, atom: Any) -> Phrase | None:
    top, bottom = _unreshaped(atom.args[0]), atom.args[1]
    if atom.size > 1 or not bottom.is_constant():
        return None
    squares, divisor = words.call("sum_squares", top), words.phrase(bottom)
    return squares if divisor.text == "1" else _joined(squares, "/", divisor)


def _norm(words: Wording, atom: Any) -> Phrase | None:
    p, inside = {"norm1": 1.0, "norm_inf": np.inf}.get(kind(atom)) or float(atom.p), _unreshaped(atom.args[0])
    if atom.size > 1 or p < 1:
        return None
    if inside.size == 1:
        return words.call("abs", inside)
    patterns = {1.0: "norm1({})", 2.0: "norm({})", np.inf: "norminf({})"}
    if len(_axes(inside)) == 2:
        patterns = {1.0: "sum(abs({}))", 2.0: "||{}||_F", np.inf: "max(abs({}))"}
    return Phrase(patterns.get(p, f"norm({{}}, {number(p)})").format(words.text(inside)))


def _total(words: Wording, atom: Any) -> Phrase | None:
    (inside,) = atom.args
    if atom.size == 1:
        return words.phrase(inside) if inside.size == 1 else words.call("sum", _unreshaped(inside))
    if len(_axes(inside)) != 2 or inside.ndim != 2 or atom.axis not in (0, 1):
        return None
    matrix = words.phrase(inside) if atom.axis else _transposed(words.phrase(inside))
    return _joined(matrix, "*", Phrase(f"ones({inside.shape[atom.axis]})"))


def _entries(words: Wording, atom: Any) -> Phrase | None:
    (array,) = atom.args
    if array.size == 1:
        return words.phrase(array)
    if kind(atom) == "index":
        keys = (key for size, key in zip(array.shape, atom.key, strict=True) if size > 1)
        places = [np.arange(key.start, -1 if key.stop is None else key.stop, key.step) for key in keys]
    elif array.ndim == 1 and atom.ndim <= 1:
        places = [np.atleast_1d(np.arange(array.size)[atom.key])]
    else:
        return None
    if not atom.size:
        return None
    indices = [_index(words, chosen + 1, size) for chosen, size in zip(places, _axes(array), strict=True)]
    return Phrase(f"{words.text(array, Binding.ATOM)}[{', '.join(indices)}]")


def _index(words: Wording, numbers: Any, size: int) -> str:
    if len(numbers) == 1 or (np.diff(numbers) != 1).any():
        return words.constant(numbers).text
    return ":" if len(numbers) == size else f"{numbers[0]}:{numbers[-1]}"


def _end_to_end(words: Wording, atom: Any) -> Phrase | None:
    return Phrase(f"[{'; '.join(map(words.text, atom.args))}]") if len(_axes(atom)) == 1 else None


def _relative_entropy(words: Wording, atom: Any) -> Phrase | None:
    """Like a root, it is finite at the edge of its domain, so a constraint on it would not keep the iterates inside."""
    if words.in_constraint:
        return None
    u, *others = (words.text(each, Binding.POWER) for each in atom.args)
    times, over = ("*", "/") if atom.size == 1 else (" .* ", " ./ ")
    if not others:
        return Phrase(f"-{u}{times}log({words.text(atom.args[0])})", Binding.NEGATED)
    product = f"{u}{times}log({u}{over}{others[0]})"
    if kind(atom) == "kl_div":
        return Phrase(f"{product} - {u} + {others[0]}", Binding.SUM)
    return Phrase(product, Binding.PRODUCT)


_Rule = Callable[[Wording, Any], Phrase | None]


def _called(function: str) -> _Rule:
    return lambda words, atom: words.call(function, *atom.args)


def _over_entries(function: str) -> _Rule:
    return lambda words, atom: words.call(function, _unreshaped(atom.args[0])) if atom.size == 1 else None


def _same(words: Wording, atom: Any) -> Phrase | None:
    """For an atom that only repeats a number, or adds or drops an axis of length 1."""
    (inside,) = atom.args
    return words.phrase(inside) if inside.size == 1 or _axes(inside) == _axes(atom) else None


def _transpose(words: Wording, atom: Any) -> Phrase | None:
    return _transposed(words.phrase(atom.args[0])) if atom.ndim == len(_axes(atom)) == 2 else _same(words, atom)


def _diagonal(words: Wording, atom: Any) -> Phrase | None:
    return None if atom.k else words.call("diag", *atom.args)


_AROUND_DATA = ("NegExpression", "Promote")  # not worked out, so that the data in them keeps its name
_RULES: dict[str, _Rule] = {
    "AddExpression": _addition,
    "NegExpression": lambda words, atom: Phrase(f"-{words.text(atom.args[0], Binding.PRODUCT)}", Binding.NEGATED),
    "multiply": _entrywise_product,
    "DivExpression": _quotient,
    "MulExpression": _matrix_product,
    "QuadForm": _quadratic_form,
    "Power": _power,
    "power": _power,
    "quad_over_lin": _sum_of_squares,
    "Sum": _total,
    "transpose": _transpose,
    "log1p": lambda words, atom: Phrase(f"log(1 + {words.text(atom.args[0], Binding.PRODUCT)})"),
    "logistic": lambda words, atom: Phrase(f"log(1 + exp({words.text(atom.args[0])}))"),
    "huber": lambda words, atom: words.call("huber", atom.args[0], atom.M),
    "maximum": _called("max"),
    "minimum": _called("min"),
    "log_det": _called("logdet"),
    "lambda_max": _called("lambda_max"),
    "log_sum_exp": _over_entries("logsumexp"),
    **{name: _over_entries(name) for name in ("max", "min")},
    **{name: _called(name.lower()) for name in ("abs", "exp", "log", "Trace", "trace")},
    **dict.fromkeys(("norm1", "norm_inf", "Pnorm"), _norm),
    **dict.fromkeys(("index", "special_index"), _entries),
    **dict.fromkeys(("Hstack", "Vstack"), _end_to_end),
    **dict.fromkeys(("entr", "rel_entr", "kl_div"), _relative_entropy),
    **dict.fromkeys(("diag_vec", "diag_mat"), _diagonal),
    **dict.fromkeys(("Promote", "broadcast_to", "reshape", "psd_wrap"), _same),
}

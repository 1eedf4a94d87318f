"""A method's update rule in LaTeX, with one step's numbers in it, in bold."""

import math
import re
import unicodedata

from solvers.runs.point import Point
from solvers.runs.record import Record

_PLACEHOLDER = re.compile(r"(?<!\\)<([a-z_0-9]+)>")
_BOLD = str.maketrans("0123456789-", "𝟎𝟏𝟐𝟑𝟒𝟓𝟔𝟕𝟖𝟗−")  # the typesetter leaves digits in \mathbf as they are
_SIGNS = {",": " ", "|": "‖", "leftarrow": "←", "nabla": "∇", "cdot": "·", "circ": "∘", "times": "×", "infty": "∞"}
_SIGNS |= {"Delta": "Δ", "Pi": "Π", "alpha": "α", "beta": "β", "gamma": "γ", "epsilon": "ε", "eta": "η", "theta": "θ"}
_SIGNS |= {"kappa": "κ", "lambda": "λ", "mu": "μ", "nu": "ν", "rho": "ρ", "sigma": "σ", "tau": "τ", "phi": "φ"}
_GREEK = ("alpha", "beta", "gamma", "epsilon", "kappa", "mu", "rho", "sigma", "tau")


def rule_lines(record: Record, point: Point | None) -> list[str]:
    """One statement a line. A quantity that the point did not report, or any with no point, stays a symbol."""
    reports = record.method.reports
    # A setting such as ρ is only the first value of the quantity that is reported under its name.
    values = {name: value for name, value in record.settings.values().items() if name not in reports}
    values |= point.info if point else {}

    def filled(match: re.Match[str]) -> str:
        value = values.get(match[1])
        return _number(value) if isinstance(value, int | float) else _symbol(match[1])

    lines = record.method.rule(record.problem.program, record.settings)
    statements = [_PLACEHOLDER.sub(filled, part).strip(", ") for line in lines for part in line.split(r"\quad")]
    return [text for statement in statements if (text := _without_tautology(statement))]


def rule_text(statement: str) -> str:
    """One of the ``rule_lines`` in plain text."""
    text = unicodedata.normalize("NFKC", statement).replace("^T", "ᵀ").replace("^2", "²")
    text = re.sub(r"\\(?:text|mathrm|operatorname)\{([^{}]*)\}", r"\1", text)
    text = re.sub(r"\\underset\{([^{}]*)\}\{([^{}]*)\}", r"\2_\1 ", text)
    text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1/\2)", text)
    text = re.sub(r"\\(hat|bar) ?(\\[a-z]+|\w)", lambda m: m[2] + {"hat": "\u0302", "bar": "\u0304"}[m[1]], text)
    text = re.sub(r"\\(Delta|nabla)(²?) ", r"\\\1{}\2", text)
    text = re.sub(r"\\([A-Za-z]+|.)", lambda match: _SIGNS.get(match[1], match[1]), text)
    return " ".join(text.replace("{", "").replace("}", "").split())


def _without_tautology(statement: str) -> str:
    """With no number for ρ, "ρ = <rho>" says nothing, and "t = γm/η = <t>" says t twice."""
    sides = statement.split(" = ")
    if len(sides) == 1 or sides[0] != sides[-1]:
        return statement
    return " = ".join(sides[:-1]) if len(sides) > 2 else ""


def _symbol(name: str) -> str:
    head, _, tail = name.partition("_")
    if head in _GREEK:
        letter = f"\\{head}"
    elif len(head) == 1:
        letter = head
    else:
        letter = rf"\mathrm{{{head}}}"
    return rf"{letter}_{{\mathrm{{{tail}}}}}" if tail else letter


def _number(value: float) -> str:
    if math.isinf(value):
        return r"\infty"
    mantissa, _, exponent = f"{value:.4g}".partition("e")
    if not exponent:
        return _bold(mantissa)
    power = f"{_bold('10')}^{{{int(exponent)}}}"
    return power if mantissa == "1" else rf"({_bold(mantissa)} \times {power})"


def _bold(digits: str) -> str:
    return rf"\text{{{digits.translate(_BOLD)}}}"

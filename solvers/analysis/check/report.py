"""What the command and the window show of a check: the two steps, and the numbers that went into ours."""

import numpy as np

from solvers.analysis.check.remarks import assignments, digits
from solvers.analysis.check.verdict import Check
from solvers.numerics.arrays import Array, dense
from solvers.runs.point import Mark
from solvers.runs.scaled import first_scaling, scaling_mode
from solvers.user_methods.keyword_settings import SHARED
from solvers.user_methods.method import unless_measurable
from solvers.user_methods.stated import stated

_MOST_ENTRIES, _LARGEST_MATRIX = 8, 4  # a vector's entries and a matrix's rows that still fit on a line
_NEWTON_METHODS = ("newton", "barrier", "ipm")


def reported(check: Check) -> dict[str, float]:
    """What the method reports of the step, by its label."""
    info = check.match.next.point.info if check.match.next else {}
    return {
        label: float(info[name]) for name, label in check.method.reports.items() if name in info and name != "decrement"
    }


@np.errstate(all="ignore")
def derivatives(check: Check) -> dict[str, Array]:
    """At the point that both steps set out from, if the problem is small and the method works on it as it is stated."""
    found, reference = check.match, check.match.reference
    problem, program, name = reference.problem, reference.problem.program, check.method.name
    if not (found.last and found.next):
        return {}
    one_step = found.next.iteration == found.last.iteration + 1 and not found.layout.of_centres
    if not one_step or check.table.measured or program.n > min(problem.n, _MOST_ENTRIES):
        return {}
    if unless_measurable(program) or found.next.point.marks & Mark.PHASE_ONE:
        return {}
    functions, x, info = stated(problem), found.last.values, found.next.point.info
    numbers = {"∇f": functions.f.gradient(x)}
    if name in _NEWTON_METHODS:
        numbers["∇²f"] = dense(functions.f.hessian(x))
    if 0 < functions.m <= _MOST_ENTRIES:
        numbers["g"] = functions.g(x)
    if name != "barrier" and max(functions.m, program.p) <= _MOST_ENTRIES:
        multipliers = {"λ": functions.multipliers(found.last.point.lam), "ν": found.last.point.nu}
        numbers |= {label: value for label, value in multipliers.items() if len(value)}
    scaled = first_scaling(scaling_mode(check.method, reference.settings, program), program, reference[0].point).units
    if name == "barrier" and not scaled and program.cone.polyhedral and functions.m:
        J, inverse = dense(functions.jacobian(x)), -1 / functions.g(x)
        numbers |= {
            "∇φ": J.T @ inverse,
            "∇²φ": J.T @ (inverse[:, None] ** 2 * J) + dense(functions.hessian(x, inverse)),
        }
    if name in _NEWTON_METHODS and info.get("step"):
        numbers["Δx"] = (found.next.values - x) / info["step"]
    return {label: value for label, value in numbers.items() if value.ndim == 1 or len(value) <= _LARGEST_MATRIX}


def array_text(value: Array) -> str:
    """Such as [1 2; 3 4]."""
    return f"[{'; '.join(' '.join(f'{entry + 0.0:.6g}' for entry in row) for row in np.atleast_2d(value).tolist())}]"


def step_table(check: Check, most: int) -> list[list[str]]:
    """Titles, and a row for each of the entries that differ most, with enough digits to tell the two apart."""
    before, yours, ours, entries = check.before, check.yours, check.ours, check.most_different(most)
    assert yours is not None and ours is not None
    shown = next(
        (d for d in range(6, 17) if any(f"{yours[i]:.{d - 1}g}" != f"{ours[i]:.{d - 1}g}" for i in entries)), 17
    )
    columns = {"yours": yours, "ours": ours}
    if before is not None:
        columns = {"from": before, **columns, "your step": yours - before, "our step": ours - before}
    rows = [[check.names[i], *(f"{column[i] + 0.0:.{shown}g}" for column in columns.values())] for i in entries]
    return [["", *columns], *rows]


def headline(check: Check) -> str:
    table, reference, name = check.table, check.match.reference, check.method.name
    usual = check.method.settings().values()
    if changed := {key: v for key, v in reference.settings.values().items() if v != usual[key] and key not in SHARED}:
        name += f" ({assignments(reference.settings, changed, ', ')})"
    if check.first_difference is None:
        return f"{table.file} agrees with {name} at iterations 0 to {table.iterations[-1]:,}, to {digits(table)}."
    return f"{table.file} first differs from {name} at iteration {check.first_difference:,}."

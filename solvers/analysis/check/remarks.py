"""What a check has found, in sentences."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from solvers.analysis.check.matching import Layout, Match, errors, loose_centres
from solvers.analysis.check.setting_search import Change
from solvers.numerics.arrays import Vector, largest, norm
from solvers.runs.point import Mark
from solvers.runs.settings import Settings, Value
from solvers.user_methods.table_run import Iterates

_LAST_DIGITS = 20  # times what rounding allows
_HARDLY = 0.02  # of the other step's length
_ENOUGH_ROWS = 30  # for two centrings
_MOST_SEARCHED = 3000  # rows, among which our next centres are looked for
_LAYOUTS = {
    Layout.REPEATS: "A centre may appear once or twice, as the end of one centring and the start of the next.",
    Layout.CENTRES: "The rows after the first are read as centres, which agree as closely as a centring finds them.",
    Layout.CENTRES_NO_START: "The rows are read as centres, which agree as closely as a centring finds them.",
}


def digits(table: Iterates) -> str:
    """What the table is compared to, such as "its 4 decimals"."""
    if not table.rounded:
        return "round-off"
    if np.ptp(table.places) or table.places.max() >= 0:
        return "the digits that it has"
    return "its one decimal" if table.places.max() == -1 else f"its {-table.places.max()} decimals"


def assignments(settings: Settings, values: Mapping[str, Value], between: str = " and ") -> str:
    return between.join(f"{name} = {settings.declared()[name].format(value)}" for name, value in values.items())


def on_agreement(table: Iterates, found: Match) -> Iterator[str]:
    if found.layout in _LAYOUTS:
        yield _LAYOUTS[found.layout]
    if len(table.values) == 1:
        yield "There is only the start, so no step was compared."


def on_steps(table: Iterates, found: Match) -> Iterator[str]:
    """How the two steps differ."""
    assert found.next
    name, yours = found.reference.method.name, table.values[found.agreed]
    if found.layout in _LAYOUTS:
        yield _LAYOUTS[found.layout]
    if not np.isfinite(yours).all():
        yield "Your row has an entry that is no finite number."
    elif table.measured:
        yield "A history holds no x, so the measures are compared, from the problem's own start."
    elif not found.last:
        yield f"{name} does not begin at your first row: it chooses another start, as its note explains."
    elif found.next.ended:
        yield f"{name} has ended by then. {found.next.ended}"
    else:
        noise = norm(10.0 ** table.places[found.agreed].astype(float)) + found.next.round_off
        yield _compared(yours - found.last.values, found.next.values - found.last.values, noise)
        yield from _on_feasibility(found, yours, noise)


def _compared(yours: Vector, ours: Vector, noise: float) -> str:
    if norm(yours) <= noise or norm(ours) <= noise:
        return "Yours does not move, and ours does." if norm(yours) < norm(ours) else "Ours stays, and yours moves."
    if norm(yours) < _HARDLY * norm(ours):
        return f"Yours hardly moves: its step is {_factor(norm(yours) / norm(ours))} times as long as ours."
    ratio = yours.dot(ours) / ours.dot(ours)
    aside = norm(yours - ratio * ours)
    if aside <= noise * (1 + abs(ratio)) + 1e-6 * norm(yours):
        way = "the same direction as ours" if ratio > 0 else "the opposite direction to ours"
        return f"Your step has {way}, and is {_factor(abs(ratio))} times as long."
    angle = math.degrees(math.atan2(aside, ratio * norm(ours)))
    return f"Your step is at {angle:.3g}° to ours, and is {_factor(norm(yours) / norm(ours))} times as long."


def _factor(ratio: float) -> str:
    """With enough digits to show that it is not 1."""
    texts = (f"{ratio:.{digits}g}" for digits in (3, 5, 8, 12))
    return next((text for text in texts if text != "1"), "1")


def _on_feasibility(found: Match, yours: Vector, noise: float) -> Iterator[str]:
    assert found.next
    problem, interior = found.reference.problem, "t" in found.next.point.info
    slacks = problem.slacks(yours)[0]
    outside = len(slacks) > 0 and slacks.min() < -10 * noise
    if interior and outside and problem.slacks(found.next.values)[0].min() > 0:
        yield (
            f"Your point breaks {problem.inequality_labels[int(slacks.argmin())]} by {-slacks.min():.3g}. "
            "The line search must first shorten the step until the point is strictly inside."
        )


def on_changes(table: Iterates, changes: Sequence[Change], cut_short: bool) -> Iterator[str]:
    if not changes:
        tried = " that there was time to try" if cut_short else ""
        yield f"No change of one setting{tried} explains the difference."
        return
    last = changes[-1].match
    words = assignments(last.reference.settings, {name: v for change in changes for name, v in change.values.items()})
    if last.whole:
        lead = "One setting explains it" if len(changes) == 1 else "No one setting explains it, but several do"
        others = " Other values do as well." if changes[-1].vague else ""
        yield f"{lead}: with {words}, all the rows agree.{others}"
    else:
        yield (
            f"No one setting explains all of it. With {words} they agree until iteration "
            f"{table.iterations[last.agreed]:,}; check again with that to see the step there."
        )


def on_causes(table: Iterates, found: Match) -> Iterator[str]:
    """Where to look, when no setting explains the difference."""
    assert found.next
    if found.misfit < _LAST_DIGITS and table.rounded:
        yield "Only the last digits differ, as they do in single precision, or if each iterate is rounded before use."
    elif _may_come_from_the_start(table, found):
        yield "A change in the start's last digit moves our iterate about as much, so this may be no mistake."
    elif found.next.point.marks & Mark.PHASE_ONE:
        yield "The start is not strictly feasible, so ours is in phase I. Begin both at a strictly feasible point."
    elif found.reference.method.name == "ipm" and found.agreed == 1:
        yield "The step depends on λ and ν too. From a strictly feasible x, ours begins with λ = −1/g(x), ν = 0."
    elif found.reference.method.name == "barrier" and found.last and not table.measured:
        yield from _on_barrier(table, found)


def _may_come_from_the_start(table: Iterates, found: Match) -> bool:
    assert found.next
    difference = largest(table.values[found.agreed] - found.next.values)
    return largest(found.reference.sensitivity(found.next.iteration)) > difference / 10


def _on_barrier(table: Iterates, found: Match) -> Iterator[str]:
    assert found.last and found.next
    if found.layout.of_centres:
        yield "Print every Newton step, not only the centres, to see which step goes wrong."
        return
    if found.last.centre:
        before, after = (row.point.info["t"] for row in (found.last, found.next))
        yield f"Ours has just ended a centring, and raised t from {before:g} to {after:g}."
    ahead = (row for row in loose_centres(found.reference) if row.iteration >= found.next.iteration or row.ended)
    rest = range(found.agreed, min(len(table.values), found.agreed + _MOST_SEARCHED))
    reached = all(any(largest(errors(table, at, centre)) <= 1 for at in rest) for centre in islice(ahead, 2))
    yours, ours = (values - found.last.values for values in (table.values[found.agreed], found.next.values))
    if has_stalled(table, found):
        yield "Look at the line search, which may accept no step, and at how t is raised."
    elif norm(yours) < _HARDLY * norm(ours) or norm(ours) < _HARDLY * norm(yours):
        yield "Look at the test that ends a centring: ours is λ²/2 ≤ centring_tol, before the step is taken."
    elif yours.dot(ours) > (1 - 1e-7) * norm(yours) * norm(ours):
        yield "The Newton step is right, so look at the line search: it must lower t·f + φ by α·step·λ²."
    elif reached:
        yield "Yours still reaches our next centres, so its t∇f + ∇φ is right. Look at the Hessian t∇²f + ∇²φ."
    elif len(rest) > _ENOUGH_ROWS:
        yield "Yours does not come to our next centres. Look first at the gradient t∇f + ∇φ and at t."


def has_stalled(table: Iterates, found: Match) -> bool:
    """Whether all the rows from the first difference on repeat the last that agrees."""
    rest = table.values[max(found.agreed - 1, 0) :]
    return found.agreed > 0 and len(rest) > 2 and not np.ptp(rest, axis=0).any()

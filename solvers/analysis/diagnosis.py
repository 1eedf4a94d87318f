"""A few plain sentences on how a run went, and a change to try if it went badly."""

from dataclasses import dataclass

import numpy as np

from solvers.analysis.diagnosis_rules import RULES, Obstacle
from solvers.analysis.evidence import Evidence
from solvers.analysis.rate import Kind
from solvers.problems.checks import shortened
from solvers.runs.method import Method
from solvers.runs.outcome import Status
from solvers.runs.settings import Settings
from solvers.user_methods.method import RecordedMethod, UserMethod

_MOST_NAMED = 3
_LONGEST_LABEL = 40


@dataclass(frozen=True, eq=False)
class Advice:
    """A run to try from the start. ``label`` names the change, and ``obstacle`` the rule that suggested it."""

    obstacle: str
    label: str
    method: Method
    settings: Settings


@dataclass(frozen=True, eq=False)
class Diagnosis:
    sentences: tuple[str, ...]
    advice: Advice | None = None


def diagnose(run: Evidence) -> Diagnosis:
    if run.outcome and run.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return Diagnosis((run.outcome.message, "That is a fact about the problem, which no setting can change."))
    if isinstance(run.record.method, UserMethod | RecordedMethod):
        return _of_unknown_method(run)
    slow, early_stop = run.phases.slow_parts(), run.phases.early_stop(run.record.settings.tol)
    if not run.troubled:
        verdict = "Nothing held this run back." if run.status is Status.OPTIMAL else "Nothing stands out so far."
        if slow:
            return Diagnosis((*slow, *early_stop))
        if run.rate.kind in (Kind.STALLED, Kind.DIVERGING):  # over a few iterations, that is no rate
            return Diagnosis((verdict, *early_stop))
        return Diagnosis((run.rate.sentence, verdict, *early_stop))
    with np.errstate(all="ignore"):
        obstacle = next(filter(None, (rule(run) for rule in RULES)), None)
        sentences = [
            *(slow or [run.rate.sentence]),
            obstacle.sentence if obstacle else "No one cause stands out.",
            *early_stop,
            _violated(run),
        ]
    return Diagnosis(tuple(filter(None, sentences)), _advice(run, obstacle) if obstacle else None)


def _of_unknown_method(run: Evidence) -> Diagnosis:
    """What a user's settings mean is not known, so there is no advice on them."""
    failure = run.outcome.message if run.outcome and run.status is Status.FAILED else ""
    with np.errstate(all="ignore"):
        sentences = (failure, run.rate.sentence, _violated(run), "The Check tab holds it against one of our methods.")
    return Diagnosis(tuple(filter(None, sentences)))


def _advice(run: Evidence, obstacle: Obstacle) -> Advice:
    record, method = run.record, obstacle.method
    if method:
        return Advice(obstacle.key, method.name, method, method.configure(record.problem))
    settings = record.settings.changed(obstacle.values)
    declared = settings.declared()
    words = [f"{declared[name].symbol} = {declared[name].format(value)}" for name, value in obstacle.values.items()]
    return Advice(obstacle.key, ", ".join(words), record.method, settings)


def _violated(run: Evidence) -> str:
    """The constraints that the last point breaks by most, as the user wrote them."""
    problem = run.record.problem
    if run.status is Status.OPTIMAL or run.rate.kind is Kind.DIVERGING:
        return ""
    inequalities, equalities = problem.slacks(run.last.point.x[: problem.n])
    amounts = np.nan_to_num(np.concatenate([-inequalities, np.abs(equalities)]))
    named = []
    for index in np.argsort(-amounts, kind="stable")[:_MOST_NAMED].tolist():
        if amounts[index] > run.record.settings.tol:
            beyond = index - len(inequalities)
            label = problem.inequality_labels[index] if beyond < 0 else problem.equality_labels[beyond]
            named.append(f"{shortened(label, _LONGEST_LABEL)} (by {amounts[index]:.2g})")
    return f"Most violated: {'; '.join(named)}." if named else ""

"""What can hold a run back. Each rule looks at the evidence, and names its obstacle if it finds it there."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from solvers.analysis.conditioning import nearest_dependence
from solvers.analysis.evidence import Evidence
from solvers.analysis.history import scaling_of
from solvers.analysis.rate import Kind
from solvers.methods import METHODS, default_method
from solvers.problems.tidy import rounded
from solvers.runs.method import Method
from solvers.runs.outcome import Status
from solvers.runs.point import Mark
from solvers.runs.scaled import well_scaled
from solvers.runs.settings import Value

_OUT_OF_BALANCE = 25.0  # the ratio of the residuals when ρ is 5 times off its best value
_ILL_CONDITIONED = 50.0  # at this condition number, gradient descent takes about 60 iterations a digit
_NEARLY_DEPENDENT = 500.0  # the condition number of the scaled variables, from which it is named as the cause
_NO_MARGIN = 1e-6  # a worst violation so near 0 is where phase I ends if there is no interior
_AT_THE_LIMIT = 0.995  # of the longest stable step; so near it the overshoot hardly dies down
_FAR_TOO_SHORT = 0.1  # of the step that is allowed
_RUNAWAY = 1e3  # times the first ρ
_MOST_RHO_CHANGE = 1e3  # the factor by which one piece of advice may move ρ
_SETTLED_AFTER = 50  # iterations; before that, the start shows more than the method does
_MANY_UPDATES = 20  # iterations; a shorter run has lost little to small updates
# Settings that say how far a method moves its target at a time: below what value they are too small, and what they do.
_UPDATES = {
    ("barrier", "mu"): (3.0, "raises t very little at each centre"),
    ("ipm", "gamma"): (2.0, "aims each step at a gap barely smaller than the last"),
    ("mehrotra", "fraction"): (0.5, "lets each step go only a short way towards the boundary"),
    ("ppa", "growth"): (2.0, "keeps ρ small, and the proximal term holds every step back"),
    ("pdhg", "step"): (0.1, "takes only a small share of the step that is safe"),
    ("alm", "gamma"): (0.5, "keeps ρ small, so the multipliers move very little in each round"),
    ("penalty", "gamma"): (1.0, "raises ρ slowly, and the violation falls only as fast as ρ grows"),
}


@dataclass(frozen=True)
class Obstacle:
    """What is in the way, and what to try: other ``values`` for some settings, or another ``method``."""

    key: str
    sentence: str
    values: Mapping[str, Value] = field(default_factory=dict)
    method: Method | None = None


def no_interior(run: Evidence) -> Obstacle | None:
    in_phase_one = run.last.point.marks & Mark.PHASE_ONE
    if not (run.status is Status.FAILED and in_phase_one and abs(run.reported("sigma")) < _NO_MARGIN):
        return None
    sentence = (
        "The feasible set has no interior: phase I brings the worst violation down to 0 but never below, "
        "and a barrier needs a point strictly inside."
    )
    return Obstacle("no interior", sentence, method=default_method(run.record.problem))


def step_too_long(run: Evidence) -> Obstacle | None:
    step = run.number("step")
    if math.isnan(step):
        return None
    if run.record.method.absolute:
        why = _descent_overshoots(run, step)
    elif run.record.method.name == "proximal-gradient":
        why = _proximal_step_overshoots(run, step)
    else:
        why = _multipliers_overshoot(run, step)
    if not why:
        return None
    return Obstacle("step too long", f"The step {step:g} is too long: {why}.", {"step": run.usual("step")})


def _descent_overshoots(run: Evidence, step: float) -> str | None:
    curvature = run.curvatures[1]
    limit = 2 * (1 + run.last.point.info.get("momentum", 0.0)) / curvature
    if step >= _AT_THE_LIMIT * limit:
        return f"the objective's curvature allows less than {limit:.3g}, so each step overshoots the valley"
    if run.diverged and step * curvature > 1:  # a method that looks ahead has a lower limit
        return f"the objective's curvature makes {1 / curvature:.3g} safe, and the iterates diverge"
    return None


def _proximal_step_overshoots(run: Evidence, step: float) -> str | None:
    if run.setting("line_search") != "fixed" or not (run.diverged or _getting_nowhere(run)):
        return None
    safe = run.automatic("step")
    return None if step <= safe else f"the objective's curvature makes {safe:.3g} safe, and each step overshoots"


def _multipliers_overshoot(run: Evidence, step: float) -> str | None:
    """A step is suspect if it is longer than the default. Where that is auto, the multipliers must show it."""
    usual = float(run.usual("step") or 0)
    if step <= usual:
        return None
    not_settling = _getting_nowhere if usual else _swinging
    return "the multipliers swing to and fro instead of settling" if run.diverged or not_settling(run) else None


def _getting_nowhere(run: Evidence) -> bool:
    """Whether as many iterations again would not gain a digit."""
    return run.long and run.rate.per_decade > run.iterations


def _swinging(run: Evidence) -> bool:
    """Whether the multipliers have come a far shorter way than steps of their present size would have taken them."""
    start = run.late[0]
    stride = run.number("step") * min(step.r_pri for step in run.late)
    moved = math.dist(start.point.y, run.last.point.y)
    return run.rate.kind is Kind.STALLED and moved < 0.1 * stride * (run.last.iteration - start.iteration)


def step_too_short(run: Evidence) -> Obstacle | None:
    step = run.number("step")
    if not (run.long and step > 0 and run.usual("step") is None):
        return None
    allowed = 1 / run.curvatures[1] if run.record.method.absolute else run.automatic("step")
    if not step < _FAR_TOO_SHORT * allowed:
        return None
    sentence = f"The step {step:g} is too short: the objective's curvature would allow {allowed:.3g}."
    return Obstacle("step too short", sentence, {"step": None})


def too_much_momentum(run: Evidence) -> Obstacle | None:
    momentum = run.number("momentum")
    if not (run.long and momentum > 0.9 and run.record.problem.program.conic):
        return None
    least, greatest = np.sqrt(run.curvatures)
    if not 1 - momentum < 0.2 * least / greatest:  # the best momentum leaves a few times 1/√κ as friction
        return None
    sentence = f"A momentum of {momentum:g} leaves too little friction, so the iterates keep coasting past the optimum."
    return Obstacle("too much momentum", sentence, {"momentum": None})


def unscaled(run: Evidence) -> Obstacle | None:
    record = run.record
    if run.setting("scaling") != "off":
        return None
    if not record.method.scalable(record.problem.program) or well_scaled(record.problem.program, run.first.point):
        return None
    sentence = "The problem is poorly conditioned: its rows and columns differ widely in size, and scaling is off."
    return Obstacle("unscaled", sentence, {"scaling": "on"})


def runaway_penalty(run: Evidence) -> Obstacle | None:
    if not (run.setting("rho_rule") == "growing" and run.reported("rho") > _RUNAWAY * run.number("rho")):
        return None
    sentence = (
        f"ρ has grown to {run.reported('rho'):.2g}. That ties the two halves together so tightly that they agree "
        "while hardly moving, and the dual residual is left behind."
    )
    return Obstacle("runaway penalty", sentence, {"rho_rule": "balanced"})


def out_of_balance(run: Evidence) -> Obstacle | None:
    if not (run.setting("rho_rule") == "fixed" and run.iterations >= _SETTLED_AFTER):
        return None
    ratio, rho = run.imbalance, run.reported("rho")
    if 1 / _OUT_OF_BALANCE < ratio < _OUT_OF_BALANCE:
        return None
    larger, smaller, verdict = ("primal", "dual", "small") if ratio > 1 else ("dual", "primal", "large")
    factor = max(ratio, 1 / ratio)
    times = f"{rounded(factor, 2):,.0f}" if factor < 1e6 else "over a million"
    sentence = (
        f"The residuals are out of balance: for their sizes, the {larger} one is {times} times the {smaller}. "
        f"ρ = {rho:.3g} is too {verdict}."
    )
    # Near the best ρ the ratio goes like 1/ρ². Far from it, one residual is mere round-off and says little.
    change = min(max(ratio**0.5, 1 / _MOST_RHO_CHANGE), _MOST_RHO_CHANGE)
    return Obstacle("out of balance", sentence, {"rho": rounded(rho * change, 1)})


def small_update(run: Evidence) -> Obstacle | None:
    method = run.record.method
    for (owner, name), (least, effect) in _UPDATES.items():
        if owner == method.name and run.number(name) < least and run.iterations >= _MANY_UPDATES:
            declared = method.settings.declared()[name]
            sentence = f"The method's updates are too small: {declared.symbol} = {run.number(name):g} {effect}."
            return Obstacle("small update", sentence, {name: declared.default})
    return None


def short_steps(run: Evidence) -> Obstacle | None:
    crawl, default = run.phases.crawl, default_method(run.record.problem)
    if not (crawl and run.short_steps and default is not run.record.method):
        return None
    sentence = (
        f"There the steps were only about {crawl.step:.1g} of Newton's: the point had come near the boundary while far "
        f"from the optimum, where a longer step would leave the feasible side. {default.name} keeps better centred."
    )
    return Obstacle("short steps", sentence, method=default)


def circling(run: Evidence) -> Obstacle | None:
    if not (run.long and run.setting("restarts") == "off" and run.usual("restarts") == "on"):
        return None
    sentence = "Restarts are off, so nothing keeps the iterates from circling the solution or mends the steps' sizes."
    return Obstacle("circling", sentence, {"restarts": "on"})


def no_momentum(run: Evidence) -> Obstacle | None:
    if not (run.long and run.record.method.name == "proximal-gradient" and run.setting("acceleration") == "off"):
        return None
    sentence = "Acceleration is off, so the iterates creep along the directions in which the objective curves least."
    return Obstacle("no momentum", sentence, {"acceleration": "on"})


def narrow_valley(run: Evidence) -> Obstacle | None:
    if not (run.record.method.absolute and run.iterations >= _SETTLED_AFTER):
        return None
    least, greatest = run.curvatures
    if greatest < _ILL_CONDITIONED * least:
        return None
    sentence = (
        f"The objective is poorly conditioned: it curves {rounded(greatest / least, 2):,.0f} times more across its "
        "valley than along it, and a step that is safe across is tiny along. Newton's method allows for that."
    )
    return Obstacle("narrow valley", sentence, method=METHODS["newton"])


def cut_short(run: Evidence) -> Obstacle | None:
    if run.status is not Status.ITERATION_LIMIT or run.long:
        return None
    usual = run.record.method.settings().max_iter
    if run.number("max_iter") >= usual or run.rate.kind is Kind.DIVERGING:
        return None
    sentence = f"The run was cut short: max iter is {run.number('max_iter'):,.0f}, where {usual:,} is usual."
    return Obstacle("cut short", sentence, {"max_iter": usual})


def dependent_variables(run: Evidence) -> Obstacle | None:
    problem, scaling = run.record.problem, scaling_of(run.record)
    if not (run.long and run.record.method.name in ("admm", "pdhg") and scaling):
        return None
    dependence = nearest_dependence(scaling.program)
    if dependence is None or dependence.condition_number < _NEARLY_DEPENDENT:
        return None
    shares = dependence.direction[: problem.n] ** 2
    chief = [at for at in np.argsort(-shares, kind="stable")[:3].tolist() if shares[at] > 0.01 * shares.max()]
    names, default = ", ".join(problem.variables[at] for at in sorted(chief)), default_method(problem)
    sentence = (
        f"The variables are nearly dependent: a combination of them, chiefly {names}, changes the constraints and the "
        f"objective's gradient {rounded(dependence.condition_number, 2):,.0f} times less than another does. No scaling "
        f"mends that. Choose variables that are less alike, or use {default.name}, which is far less sensitive to it."
    )
    return Obstacle("dependent variables", sentence, method=default)


def slow_tail(run: Evidence) -> Obstacle | None:
    """The last resort: no setting stands out, so the method itself is a poor match."""
    default = default_method(run.record.problem)
    if default is run.record.method or (run.status is Status.TIME_LIMIT and not run.long):
        return None
    cause = "No one setting stands out."
    if run.setting("rho_rule") and 1 / _OUT_OF_BALANCE < run.imbalance < _OUT_OF_BALANCE:
        cause = "The residuals are in balance, so the slow rate points to the problem's conditioning more than to ρ."
    elif run.setting("rho_rule") == "balanced":
        rho = rounded(run.reported("rho"), 2)
        cause = f"The rule has moved ρ to {rho:g} without bringing the residuals into balance."
    sentence = f"{cause} {default.name} is far less sensitive to poor conditioning."
    return Obstacle("slow tail", sentence, method=default)


# The first that applies is the diagnosis, so causes come before their symptoms.
RULES: tuple[Callable[[Evidence], Obstacle | None], ...] = (
    no_interior,
    step_too_long,
    step_too_short,
    too_much_momentum,
    unscaled,
    runaway_penalty,
    out_of_balance,
    small_update,
    short_steps,
    circling,
    cut_short,
    no_momentum,
    narrow_valley,
    dependent_variables,
    slow_tail,
)

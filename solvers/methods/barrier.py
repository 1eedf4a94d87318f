"""The barrier method. Boyd and Vandenberghe (2004), section 11.3.

Phase I and phase II both follow a central path (``parts/centring.py``), with one point for each Newton step.
"""

from collections.abc import Iterator

from solvers.methods.parts import takes
from solvers.methods.parts.centring import BarrierSettings, barrier_merit, central_path
from solvers.methods.parts.descent import SEARCH_REPORTS
from solvers.methods.parts.phase_one import phase_one
from solvers.problems.program import Program
from solvers.runs.method import Method
from solvers.runs.point import Point


def barrier(program: Program, start: Point, settings: BarrierSettings) -> Iterator[Point]:
    x = yield from phase_one(program, start, settings)
    t = settings.t0 if "sigma" in start.info else start.info.get("t", settings.t0)
    yield from central_path(program, x, t, settings)


METHOD = Method(
    "barrier",
    "Logarithmic barrier",
    barrier,
    BarrierSettings,
    refusal=takes.convex,
    reports={"t": "t", **SEARCH_REPORTS, "decrement": "Newton decrement", "sigma": "phase I σ"},
    rule=lambda program, settings: (
        r"(t\nabla^2 f + \nabla^2\phi)\,\Delta x + A^T w = -(t\nabla f + \nabla\phi),\quad t = <t>",
        r"x \leftarrow x + <step>\,\Delta x,\quad \lambda_i = -1/(t\,g_i(x))",
        r"\text{at a centre: } t \leftarrow <mu>\,t",
    ),
    merit=barrier_merit,
    merit_name="f + φ/t",
)

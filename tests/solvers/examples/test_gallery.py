"""Each example's sentence, checked against its runs."""

import subprocess
import sys
from functools import cache
from importlib import resources

import numpy as np
import pytest

from solvers import load, solve
from solvers.examples import DEFAULT_EXAMPLE, EXAMPLES
from solvers.methods import find_method
from solvers.runs.driver import complete
from solvers.runs.point import Mark
from solvers.runs.record import Record
from tests.expected import CASES, cases

FILES = {example.file: example for example in EXAMPLES.values() if example.file}
OTHER_ENDS = {
    ("rosenbrock", "gradient"): "iteration_limit",
    ("regression-p1-q2", "growing ρ"): "iteration_limit",
}


@cache
def records(name):
    problem, made = EXAMPLES[name].problem(), []
    for method, settings, _ in EXAMPLES[name].runs:
        method = find_method(method)
        method.check(problem)
        made.append(complete(Record(problem, method, method.configure(problem, settings))))
    return made


def results(name):
    return [record.result() for record in records(name)]


def path(record):
    rows, xs = record.trace.vectors("x")
    return xs[~record.trace.marked(Mark.INNER)[rows], : record.problem.n]


def least_slacks(record):
    return np.array([record.problem.slacks(x)[0].min() for x in path(record)])


def near(value, expected, within=1e-4):
    return np.allclose(value, expected, rtol=0, atol=within)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_runs_end_as_the_example_says(name):
    example = EXAMPLES[name]
    assert records(name)[0].problem.name == name
    for run, result in zip(example.runs, results(name), strict=True):
        usual = name if example.group == "No solution" else "optimal"
        assert result.status == OTHER_ENDS.get((name, run.label), usual), run.label
    reported = {key for record in records(name) for key in record.method.reports}
    assert set(example.view.get("quantities", ())) <= reported | {
        "gap",
        "r_pri",
        "r_dual",
        "objective",
        "suboptimality",
        "error",
        "auto",
    }


@pytest.mark.parametrize("case", cases("classic"), ids=lambda case: case.name)
def test_every_classic_case_is_an_example(case):
    if case.path.name.startswith("regression-"):  # these are restated as formulas
        stated, given = EXAMPLES[case.path.stem].problem().regression, load(case.path)
        assert all(np.array_equal(getattr(stated, part), getattr(given, part)) for part in ("A", "b", "mu", "p", "q"))
    else:
        shipped = resources.files("resources") / "examples" / FILES[case.path.name].file
        assert shipped.read_bytes() == (CASES / case.name).read_bytes()


def test_every_file_is_listed():
    assert {file.name for file in (resources.files("resources") / "examples").iterdir()} == {
        *FILES,
        "gallery.toml",
        "pictures",
        "regression.json",
    }


def test_listing_builds_nothing():
    script = "import sys, solvers.examples; sys.exit('solvers.examples.generators' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=CASES.parents[1], check=False).returncode == 0


def test_the_opener_has_five_separate_paths():
    admm, barrier, ipm, ppa, alm = records(DEFAULT_EXAMPLE.name)
    assert all(least_slacks(record).min() > -1e-6 for record in (barrier, ipm, ppa))
    assert all(least_slacks(record).min() < -0.2 for record in (admm, alm))
    paths = [path(record) for record in records(DEFAULT_EXAMPLE.name)]
    lines = [np.linspace(xs[:-1], xs[1:], 30).reshape(-1, 2) for xs in paths]
    for i, line in enumerate(lines):
        assert near(paths[i][-1], paths[0][-1])
        for other in lines[:i]:
            distances = np.linalg.norm(line[:, None] - other, axis=2)
            assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) > 0.4


def test_answers_that_can_be_checked_by_hand():
    assert all(near([*r.x, *r.lam, *r.nu], [-2, -1, 2, 3]) for r in results("line-and-halfplane"))
    assert all(near([r.objective, *r.x, *r.lam], [36, 2, 6, 0, 1.5, 1, 0, 0]) for r in results("textbook-lp"))
    assert all(near(r.x, 1) for r in results("two-kinks"))


def test_three_dimensions():
    barrier, ipm, admm = records("polyhedron")
    assert all(near(r.x, [2.75, 2.25, 1.5], 1e-3) for r in results("polyhedron"))
    assert least_slacks(barrier).min() > 0 and least_slacks(ipm).min() > -1e-9 and least_slacks(admm).min() < -0.2
    assert all(near(r.x, [1, 1, 0.5], 1e-3) and (r.lam > 0.1).all() for r in results("ball"))


def test_descent():
    assert [r.iterations for r in results("narrow-valley")] == [1148, 143]
    gradient, newton = results("rosenbrock")
    assert newton.iterations < 30 and near(newton.x, 1) and gradient.iterations == 2000
    gradient, newton = (-np.log10(r.history["r_dual"] + 1e-300) for r in results("exponentials"))
    assert np.diff(gradient).max() < 1.5 and len(gradient) > 3 * len(newton)
    assert newton[-2] > 1.8 * newton[-3] > 0


def test_lbfgs_lies_between_gradient_descent_and_newton():
    gradient, lbfgs, newton = (r.iterations for r in results("quasi-newton"))
    assert newton < lbfgs < gradient / 10


def test_simplex_visits_every_corner_of_the_klee_minty_cubes():
    ipm, simplex, barrier = records("klee-minty")
    assert len({tuple(x > 0) for x in path(simplex)}) == len(path(simplex)) == 8
    assert near(path(simplex)[[0, -1]], [(0, 0, 0), (0, 0, 125)])
    assert all(least_slacks(record).min() > 0 for record in (ipm, barrier))
    simplex, *interior = results("klee-minty-8")
    assert simplex.iterations == 255 and all(r.iterations < 20 for r in interior)


def test_restarts_remove_ripples_and_cut_a_spiral_short():
    plain, restarted = results("ripples")
    rises = [(np.diff(r.history["objective"]) > 1e-12).sum() for r in (plain, restarted)]
    assert rises[0] > 100 and rises[1] <= 3 and restarted.iterations < plain.iterations / 2
    plain, restarted = results("spiral")
    assert near([plain.x, restarted.x], [3, 1]) and restarted.iterations < plain.iterations / 2
    around = (path(records("spiral")[0]) - [3, 1]) @ [1, 1j]
    turned, radii = np.unwrap(np.angle(around)), np.abs(around)
    assert (np.diff(turned) > 0).all() and radii[turned < turned[0] + 6 * np.pi].min() > 0.1  # three laps to be seen


def test_both_values_of_mu_follow_one_central_path():
    slow, fast = records("central-path")
    assert fast.result().iterations < slow.result().iterations / 2
    for record in (slow, fast):
        program, centres = record.problem.program, np.flatnonzero(record.trace.marked(Mark.CENTRE))
        for point in (record.trace.step(row).point for row in centres[:3]):
            pull = program.G.T @ (1 / (program.h - program.G @ point.x)) / point.info["t"]
            assert near(pull, -program.f.q, 0.02)


def test_barrier_staircases():
    small, medium, large = (r.inner_steps for r in results("barrier-staircase"))
    assert abs(medium - large) < 0.25 * medium and small > 1.4 * max(medium, large)
    lengths = [r.result().iterations / r.trace.marked(Mark.CENTRE).sum() for r in records("barrier-staircase")]
    assert lengths[0] < min(lengths[1:])
    barrier, ipm = results("barrier-against-primal-dual")
    assert ipm.inner_steps < barrier.inner_steps and (np.diff(ipm.history["gap"]) < 0).all()
    assert np.median(np.abs(np.diff(np.log10(barrier.history["gap"])))) < 0.1


def test_phase_one_gets_inside_for_good():
    barrier = records("phase-one")[0]
    searching, slacks = barrier.trace.marked(Mark.PHASE_ONE), least_slacks(barrier)
    assert slacks[0] < 0 and searching[:2].any() and (slacks[~searching][1:] > 0).all()


def test_entropy_stays_in_its_domain():
    for record in records("entropy"):
        assert path(record).min() > 0 and near(path(record)[-1], [0.5, 0.25, 0.25])


def test_multiplier_methods():
    penalty, alm, ascent = results("three-multipliers")
    assert penalty.history["rho"][-1] > max(1e6, 100 * alm.history["rho"][-1])
    assert alm.iterations < penalty.iterations and 2 * alm.iterations < ascent.iterations
    newton, lbfgs = results("seven-variable-cone")
    assert newton.inner_steps < lbfgs.inner_steps and near(newton.objective, lbfgs.objective, 1e-3)
    ppa = results("semidefinite-qp")[0]
    assert near(np.linalg.det(EXAMPLES["semidefinite-qp"].problem().P), 0, 1e-12)
    assert near(ppa.x, np.array([-103, -93, 95]) / 97) and (np.diff(ppa.history["objective"]) < 1e-7).all()


def test_norms():
    balanced, growing = results("regression-p1-q2")
    assert growing.r_pri < 1e-6 and growing.objective > balanced.objective + 1e-3
    assert all((np.abs(r.x) < 1e-4).sum() > 25 for r in results("regression-p1-q1"))
    fit = EXAMPLES["regression-p2-q1"].problem().regression
    for r in results("regression-p2-q1"):
        assert (np.abs(r.x) > 1e-4).sum() > 45 and (np.abs(fit.A @ r.x - fit.b) < 1e-4).sum() > 10
    small, good, large = (r.iterations for r in results("regression-p2-q2"))
    assert min(small, large) > 3 * good


def test_sparse_recovery_finds_the_signal():
    fit = EXAMPLES["sparse-recovery"].problem().regression
    for r in results("sparse-recovery"):
        support = np.abs(r.x) > 0.5
        assert support.sum() == 5 and np.abs(r.x[~support]).max() < 0.05
        assert np.linalg.lstsq(fit.A[:, support], fit.b)[1] < 0.1**2


def test_portfolio():
    for r in results("portfolio"):
        share = dict(zip(r.variables, r.x, strict=True))
        assert near([share["cash"], share["energy"], share["stocks"]], [0, 0, 0.3])
        assert r.lam[r.inequalities.index("stocks <= 0.3")] > 0.1


def test_model_predictive_control():
    admm, mehrotra = results("mpc")
    assert admm.iterations > 3 * mehrotra.iterations
    forces, states = np.abs(mehrotra.values["F"]), np.abs([*mehrotra.values["P"], *mehrotra.values["V"]])
    assert (forces[:, :10] > 0.499).mean() > 0.7
    assert forces[:, -1].max() < 0.499 and states[:, -1].max() < 0.2 * states[:, 0].max()


def moved(name, number, value):
    return solve(EXAMPLES[name].problem().with_number(number, value))


def support(x):
    return (np.flatnonzero(np.abs(x) > 1e-4) + 1).tolist()


def test_lasso():
    admm, ista, fista = (r.iterations for r in results("lasso"))
    assert 0.35 * ista < fista < 0.65 * ista and 3 * admm < fista
    assert len(support(results("lasso")[0].x)) > 20 and support(moved("lasso", "mu", 30).x) == [7, 23, 48, 71, 90]
    assert len(support(moved("lasso", "mu", 100).x)) < 3


def test_basis_pursuit():
    for r in results("basis-pursuit"):
        assert support(r.x) == [7, 23, 38, 51] and near(r.x[[6, 22, 37, 50]], [2, -3, 1.5, -2])


def test_huber():
    assert all(near(r.values["slope"], 2, 0.1) for r in results("huber"))
    assert moved("huber", "M", 20).values["slope"] < 0.5


def test_total_variation():
    noisy = EXAMPLES["total-variation"].problem().named["y"].value
    for r in results("total-variation"):
        jumps = np.abs(np.diff(r.x))
        assert (jumps > 0.8).sum() == 3 and (jumps < 1e-4).mean() > 0.8
    assert near(moved("total-variation", "mu", 0.01).x, noisy, 0.03)
    assert near(moved("total-variation", "mu", 100).x, noisy.mean())


def test_logistic_regression():
    newton, lbfgs, gradient = (r.iterations for r in results("logistic"))
    assert newton < 10 and lbfgs > 2 * newton and gradient > 3 * lbfgs
    margins = EXAMPLES["logistic"].problem().evaluate("y .* (X w)", results("logistic")[0].x)
    assert (margins > 0).mean() > 0.9 and np.median(margins) > 3


def test_support_vectors():
    problem = EXAMPLES["svm"].problem()
    for r in results("svm"):
        margins, weights = problem.evaluate("y .* (X w + b)", r.x), r.multipliers["margin"]
        assert near(weights[margins > 1.001], 0) and near(weights[margins < 0.999], 1) and weights.max() < 1.0001
        assert (margins > 1.001).any() and (margins < 0.999).any()


def test_water_filling():
    noise = EXAMPLES["water-filling"].problem().named["noise"].value
    for r in results("water-filling"):
        assert near(r.values["p"], np.maximum(1 / r.multipliers["power"] - noise, 0)) and len(support(r.x)) == 5


def test_transport():
    assert all(near([r.objective, *r.multipliers["supply"]], [515, 0, 2]) for r in results("transport"))


def test_analytic_centre():
    newton = records("analytic-centre")[0]
    slacks = np.array([newton.problem.evaluate("b - A x", x) for x in path(newton)])
    assert near(slacks[1:5, 3] / slacks[:4, 3], 2, 0.25) and len(slacks) < 10
    assert near(newton.problem.named["A"].value.T @ (1 / slacks[-1]), 0, 1e-7)


def test_certificates():
    program = EXAMPLES["infeasible"].problem().program
    for weights in (r.certificate / r.certificate.max() for r in results("infeasible")):
        assert weights[:3].min() > 0.1 and near(weights @ program.G, 0, 1e-3) and weights @ program.h < 0
    program = EXAMPLES["unbounded"].problem().program
    for direction in (r.certificate for r in results("unbounded")):
        assert direction.min() > 0 and (program.G @ direction <= 1e-6).all()


@pytest.mark.parametrize("name", ["line-and-halfplane", "two-kinks"])
def test_keyword_text_brings_its_own_tolerance(name):
    (loose,) = results(f"{name}-keywords")
    assert loose.iterations < solve(EXAMPLES[name].problem(), loose.method).iterations


def ranks(result):
    """Of the one matrix inequality's slack X, and of its multiplier."""
    return [np.linalg.matrix_rank(M, tol=1e-4) for M in (result.values["X"], result.multipliers["X ⪰ 0"])]


def test_the_barrier_method_crosses_the_elliptope():
    barrier = records("elliptope")[0]
    slacks = barrier.problem.slacks
    corners = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
    assert all(near(slacks(corner)[0], 0, 1e-12) and slacks(1.01 * corner)[0] < 0 for corner in corners)
    assert (least_slacks(barrier) > 0).all()
    first, (x, y, z) = path(barrier)[[0, -1]]
    assert first.min() > 0.5
    assert near([x, y, z], -0.5)
    assert np.linalg.matrix_rank([[1, x, y], [x, 1, z], [y, z, 1]], tol=1e-6) == 2


def test_the_nearest_correlation_matrix_is_singular():
    assert (np.linalg.eigvalsh(records("nearest-correlation")[0].problem.named["C"].value) < 0).sum() == 2
    assert [ranks(result) for result in results("nearest-correlation")] == [[3, 2]] * 2


def test_the_relaxation_proves_the_best_cut():
    W = records("max-cut")[0].problem.named["W"].value
    sides = 2 * np.array(list(np.ndindex((2,) * 8))) - 1
    assert max((W * (1 - np.outer(side, side))).sum() / 4 for side in sides) == 12
    assert [(ranks(result), round(result.objective, 2)) for result in results("max-cut")] == [([2, 6], 12.28)] * 2


def test_covariance_selection_finds_the_chain():
    problem, chain = records("covariance-selection")[0].problem, np.abs(np.subtract(*np.indices((8, 8)))) <= 1
    assert problem.named["S"].value.all()
    for result in results("covariance-selection"):
        assert ((np.abs(result.values["X"]) > 1e-4) == chain).all()
    assert (np.abs(solve(problem.with_number("mu", 0.001)).values["X"][~chain]) > 1e-4).mean() > 0.8


def test_the_largest_box():
    for result in results("geometric-program"):
        assert near([np.exp(result.values[side]) for side in "wdh"], [4, 4, 2], 1e-3)

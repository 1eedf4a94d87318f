"""Matrix inequalities and the functions of a symmetric matrix, as they are typed."""

import csv
import json

import numpy as np
import pytest

from solvers import Formula, InputError, solve
from solvers.formats.results.run_data import save_iterates, save_solutions
from solvers.formula import rewriting
from solvers.formula.convert import to_matrices, to_text
from solvers.formula.latex import typeset
from solvers.methods import find_method
from solvers.numerics.arrays import dense
from solvers.runs.driver import complete
from solvers.runs.record import Record

C = np.array([[2, 0.5, 0], [0.5, 1, 0.3], [0, 0.3, 1.5]])
LEAST, GREATEST = np.linalg.eigvalsh(C)[[0, -1]]
AT_THE_INVERSE = 3 + np.log(np.linalg.det(C))


def typed(text):
    return Formula(text, {"C": C})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *((f"X in S^3\nmin trace(C X) s.t. trace(X) = 1, X {sign} 0", LEAST) for sign in ("⪰", ">>", "≽", "≻")),
        *((f"X in S^3\nmin tr(C*X) s.t. tr X = 1, 0 {sign} X", LEAST) for sign in ("⪯", "<<", "≼", "≺")),
        ("X in S^3_+\nmin sum(C .* X) s.t. sum(diag(X)) = 1", LEAST),
        ("min trace(C X) s.t. trace(X) = 1, X ⪰ 0", LEAST),
        (r"\min_{X \in \mathbb{S}^3_{+}} \langle C, X \rangle \quad \text{s.t.} \quad \operatorname{tr} X = 1", LEAST),
        (r"\min \mathbf{tr}(CX) \\ \text{s.t. } \operatorname{Tr}(X) = 1, \; X \succeq 0", LEAST),
        ("max t s.t. C - t eye(3) ⪰ 0", LEAST),
        ("I = eye(3)\nmin t s.t. C ⪯ t I", GREATEST),
        ("min t s.t. lambda_max(C - t eye(3)) <= 0", GREATEST),
        (r"\min \lambda_{\max}(C + t\,\mathrm{eye}(3)) - 2t \text{ s.t. } t \le 0", GREATEST),
        ("max λ_min([1 x; x 2]) s.t. x >= 1", (3 - 5**0.5) / 2),
        (r"\min t \text{ s.t. } \begin{bmatrix} t & 2 \\ 2 & 1 \end{bmatrix} \succcurlyeq 0", 4),
        ("b = [1 2 3]\nmin t s.t. [C b; b' t] ⪰ 0", np.array([1, 2, 3]) @ np.linalg.solve(C, [1, 2, 3])),
        ("X in S^3\nmax trace(C X) s.t. 0 ⪯ X ⪯ eye(3), trace(X) = 2", np.trace(C) - LEAST),
        ("min trace(P) s.t. C P + P C ⪰ 2 eye(3), P ⪰ 0", np.trace(np.linalg.inv(C))),
        ("min sum(y) s.t. diag(y) - C ⪰ 0", C.sum()),
        ("A = [1 0 0.5; 0 2 0.5]\nmax logdet(A diag(p) A') s.t. sum(p) = 1, p >= 0", 0),
        (
            "A = [1 0; -1 0; 0 1; 0 -1]\nb = [3 1 1 0]\nB in S^2\n"
            "max log det B s.t. ||B A_i|| + A_i'd <= b_i for i = 1..4",
            0,
        ),
        ("min ||X + C||_F^2 s.t. X ⪰ 0", (C**2).sum()),
        ("min sum(t) s.t. [t_i i; i 1] ⪰ 0 for i = 1..3", 14),
        *(
            (f"X in S^3\nmin trace(C X) {term}", AT_THE_INVERSE)
            for term in ("- logdet(X)", "- log det X", "- logdet X", "- log(det(X))", "- ln det(X)", "+ log_det(X^-1)")
        ),
        (r"\min \operatorname{tr}(CX) + \log\det X^{-1}", AT_THE_INVERSE),
        ("X in S^3\nmin trace(C X) s.t. logdet(X) >= 0", 3 * np.linalg.det(C) ** (1 / 3)),
        ("X in S^3\nmax logdet(X) - log(det(C)) s.t. X ⪯ C", 0),
        ("max sum_{i=1}^{2} logdet([i x_i; x_i 1]) s.t. x >= 0.5", np.log(0.75 * 1.75)),
    ],
)
def test_each_spelling_has_its_known_optimum(text, expected):
    result = solve(typed(text))
    assert (result.status, result.objective) == ("optimal", pytest.approx(expected, abs=1e-6))


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("min x s.t. [1 x; y 1] ⪰ 0", "[1 x; y 1] ⪰ 0", "entry [1,2] differs from [2,1]"),
        ("min x s.t. [1 x 0; x 1 2; 0 3 1] >> 0", "[1 x 0; x 1 2; 0 3 1] >> 0", "entry [2,3] differs from [3,2]"),
        ("X in R^(3x3)\nmin trace(X) s.t. X ⪰ 0", "X ⪰ 0", "X in S^3"),
        ("X in S^3\nmax logdet(C X)", "logdet(C X)", "entry [1,2] differs"),
        ("min x s.t. [1 x 0; x 1 0] ⪰ 0", "[1 x 0; x 1 0] ⪰ 0", "square matrix, but this is 2 × 3"),
        ("X in S^2\nmin trace(X) s.t. X ⪰ C", "X ⪰ C", "X is 2 × 2, but C is 3 × 3"),
        ("min x s.t. [1 x^2; x^2 1] ⪰ 0", "[1 x^2; x^2 1] ⪰ 0", "linear"),
        ("x in R^3\nmax logdet(x)", "logdet(x)", "has 3 entries"),
        ("X in S^3\nmin logdet(X) s.t. X ⪯ C", "logdet(X)", "curves the wrong way"),
        ("X in S^3\nmax lambda_max(X) s.t. X ⪯ C", "lambda_max(X)", "curves the wrong way"),
        ("X in S^3\nmax det(X) s.t. X ⪯ C", "det(X)", "logdet(X)"),
        ("min x^2 + logdet(-C)", "logdet(-C)", "positive definite"),
        ("max logdet([x 1; 1 -x])", "logdet([x 1; 1 -x])", "found no point"),
        ("X in S^3\nmin -logdet(X)\nstart X = -C", "X = -C", "not strictly inside"),
        ("X in S^2\nmin -logdet(X)\nstart X = [2 0; 1 2]", "[2 0; 1 2]", "symmetric"),
        ("X in S^3\nmin trace(X) s.t. tr C X = 1", "tr", "trace(…)"),
        ("X in S^1001\nmin trace(X) s.t. X ⪰ 0", "X ⪰ 0", "1,000 rows"),
        ("X in S^200\nmin trace(X) - logdet(X)", "logdet(X)", "50 million"),
    ],
)
def test_a_refusal_names_its_cause_and_place(text, place, words):
    with pytest.raises(InputError) as caught:
        typed(text)
    error = caught.value
    assert words in error.cause
    assert text.splitlines()[error.line - 1][error.column - 1 :][: error.length] == place


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("min t s.t. C ⪯ t", GREATEST),
        ("min t s.t. C ⪯ t + 1", GREATEST - 1),
        ("min t s.t. C ⪯ t I", GREATEST),
        ("n = 3\nX in S^n\nmin trace(X) s.t. X ⪰ I", 3),
        ("X in R^(3x3)\nmin trace(X) s.t. X ⪰ C", np.trace(C)),
    ],
)
def test_the_first_fix_gives_what_was_meant(text, expected):
    with pytest.raises(InputError) as caught:
        typed(text)
    assert solve(typed(caught.value.fixes[0].text)).objective == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "variables"),
    [
        ("min logdet^2 + tr^2 + lambda_max^2", ["lambda_max", "logdet", "tr"]),
        ("min det - log(det)", ["det"]),
        ("min tr X + tr^2 + X^2", ["tr", "X"]),
        ("b = [1 2 3]\nmin sum(X) s.t. C X ⪰ b, X ⪰ 0", ["X1", "X2", "X3"]),
        ("min sum(x) s.t. C x ⪰ 1, x ⪰ 0", ["x1", "x2", "x3"]),
    ],
)
def test_names_and_vectors_keep_their_meaning(text, variables):
    problem = typed(text)
    assert (problem.variables, list(problem.matrix_blocks)) == (variables, [])


def test_an_entrywise_bound_on_a_symmetric_matrix_gets_a_note():
    assert "entry by entry" in typed("X in S^3\nmin trace(C X) s.t. X >= 0").notes[0]
    assert not typed("X in S^3\nmin trace(C X) s.t. X >= 0, X ⪰ 0").notes


def test_results_are_matrices_under_their_names(tmp_path):
    problem = typed("X in S^3\nmin trace(C X) s.t. X[1,1] <= 2, X ⪰ 0, ||diag(X)|| <= 5\n one: trace(X) = 1")
    method = find_method("mehrotra")
    record = complete(Record(problem, method, method.configure(problem)))
    result, v = record.result(), np.linalg.eigh(C)[1][:, 0]
    assert problem.describe() == "semidefinite program, 6 variables, 4 constraints"
    assert result.values["X"] == pytest.approx(np.outer(v, v), abs=1e-4)
    assert result.multipliers["X ⪰ 0"] == pytest.approx(C - LEAST * np.eye(3), abs=1e-4)
    assert result.lam == pytest.approx([0, np.trace(C) - 3 * LEAST, 0], abs=1e-5)
    assert problem.slacks(C[np.triu_indices(3)])[0][1] == pytest.approx(LEAST)
    for name in ("a.csv", "a.json", "a.npz"):
        save_solutions([record], tmp_path / name)
    save_iterates([record], tmp_path / "b.npz")
    multiplier = result.multipliers["X ⪰ 0"]
    assert json.loads((tmp_path / "a.json").read_text())["runs"][0]["multipliers"]["X ⪰ 0"] == multiplier.tolist()
    assert (np.load(tmp_path / "a.npz")["values_X"] == result.values["X"]).all()
    assert (np.load(tmp_path / "b.npz")["multipliers_2"][-1] == multiplier).all()
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        cells = {(row["quantity"], row["row"], row["column"]): float(row["value"]) for row in csv.DictReader(file)}
    assert (cells["x", "2", "3"], cells["multiplier", "2", "3"]) == (result.values["X"][1, 2], multiplier[1, 2])


def test_a_family_has_a_stack_of_multipliers():
    result = solve(typed("min sum(t) s.t. each: [t_i i; i 1] ⪰ 0 for i = 1..3"))
    assert result.multipliers["each"] == pytest.approx(np.array([[[1, -i], [-i, i * i]] for i in (1, 2, 3)]), abs=5e-3)


def test_logdet_has_exact_derivatives():
    text = "X in S^3\nmin exp(-logdet(X + t C)/3) - sum_{i=1}^{2} i logdet([i + t X12; X12 X[i,i] + 1])"
    f, random = typed(text).program.f, np.random.default_rng(0)
    x, d = np.array([0.5, 1, 0, 0, 1, 0, 1]) + 0.1 * random.standard_normal(7), 1e-5 * random.standard_normal(7)
    assert f.value(x + d) - f.value(x - d) == pytest.approx(2 * f.gradient(x) @ d, rel=1e-7)
    assert f.gradient(x + d) - f.gradient(x - d) == pytest.approx(2 * dense(f.hessian(x)) @ d, rel=1e-6)
    assert f.value(-x) == np.inf


@pytest.mark.parametrize("seed", range(20))
def test_a_start_is_found_inside_a_small_and_distant_domain(seed):
    random, order, count = np.random.default_rng(seed), 2 + seed % 5, 1 + seed % 4
    F = random.standard_normal((count + 1, order, order))
    F += F.swapaxes(1, 2)
    F[0] = 10.0 ** -(seed % 3) * np.eye(order) - np.tensordot(10 * random.standard_normal(count), F[1:], 1)
    terms = " + ".join(f"y{i} F{i}" for i in range(1, count + 1))
    problem = Formula(f"max logdet(F0 + {terms})", {f"F{i}": each for i, each in enumerate(F)})
    assert np.linalg.eigvalsh(F[0] + np.tensordot(problem.start, F[1:], 1))[0] > 0


def test_the_preview_shows_the_matrix_and_its_relation():
    (_, objective), (_, constraint) = typeset(typed("max log det [1 x; x 2] s.t. [1 x; x 1] >> 0"))
    assert objective.startswith(r"\mathrm{log\,det}")
    assert constraint == r"\begin{bmatrix}1 & x \\ x & 1\end{bmatrix} \succeq 0"


def test_a_section_has_minus_the_least_eigenvalue_as_its_curve():
    problem = typed("min x + y s.t. x <= 3, [1 + x, y; y, 1 - x] ⪰ 0")
    u, v = np.meshgrid(np.linspace(-2, 2, 5), np.linspace(-1, 1, 4))
    section = problem.section(np.zeros(2), *np.eye(2))
    assert section.curve_indices == [1]
    assert section.curves[0](u, v) == pytest.approx(np.hypot(u, v) - 1)


@pytest.mark.parametrize(
    "constraint", ["[1 x; x y] ⪰ 0", "0 << [1 x; x y]", "[0 x; x y] ⪰ -eye(2)", "[y x; x y] ⪰ [y 0; 0 -1]"]
)
def test_a_dragged_matrix_inequality_moves_by_multiples_of_the_identity(constraint):
    first = problem = typed(f"min x + y s.t. {constraint}")
    for amount in (0.5, -0.75):
        problem = typed(rewriting.loosened(problem, rewriting.comparison_of(problem, 0, False), amount, 1e-9))
    x = np.array([0.3, 0.7])
    assert problem.slacks(x)[0] == pytest.approx(first.slacks(x)[0] - 0.25)
    assert problem.text.count("eye") == 1


def test_matrices_and_text_convert_both_ways():
    problem = typed("X in S^3\nmin ||X + C||_F^2 + lambda_max(X) s.t. X ⪰ 0, X12 >= 1, X33 = 2")
    matrices = to_matrices(problem)
    values = [solve(each).objective for each in (problem, matrices, Formula(to_text(matrices)))]
    assert values == pytest.approx([values[0]] * 3, rel=1e-6)

"""The pictures of matrix inequalities, and of the proofs that runs end with."""

import numpy as np
import pytest

from gui.drawing.matrices.blocks import chosen_blocks
from gui.drawing.matrices.eigenvalues import rank
from gui.drawing.picture import RunCurve
from gui.drawing.plot_state import PlotState
from gui.drawing.trajectory.pictures import TrajectoryPictures
from gui.export.figure_content import compare
from gui.export.pdf_pages import PdfPages
from gui.export.report import save_report
from gui.state.view_options import TRAJECTORY, View
from solvers import Formula
from solvers.examples import EXAMPLES
from solvers.formula.convert import to_matrices
from solvers.methods import find_method
from solvers.runs.driver import complete
from solvers.runs.record import Record

SIZE = (400, 400)
TWO_BLOCKS = "min x + y + z s.t. x <= 5, [1 x y; x 1 z; y z 1] ⪰ 0, [3 x; x 3] ⪰ 0"


def content(problem, name="mehrotra"):
    method = find_method(name)
    return compare([complete(Record(problem, method, method.configure(problem)))])


def picture(runs, cursor=None, **view):
    state = PlotState(runs[0].record.problem, View(**view), runs, cursor=cursor)
    return TrajectoryPictures().pictures(state, [runs], SIZE)[0]


def words(drawn):
    return [entry.words for entry in drawn.key]


@pytest.mark.parametrize("convert", [lambda problem: problem, to_matrices], ids=["typed", "matrices"])
@pytest.mark.parametrize("method", ["mehrotra", "barrier", "admm"])
def test_the_ranks_appear(convert, method):
    runs = content(convert(Formula(TWO_BLOCKS)), method).runs
    for block, ranks in ((0, "21"), (1, "20"), (None, "41")):
        assert "".join(text[-1] for text in words(picture(runs, trajectory="eigenvalues", block=block))) == ranks


def test_the_lines_end_at_the_eigenvalues_and_the_ranks_follow_the_cursor():
    runs = content(Formula(TWO_BLOCKS), "ipm").runs
    drawn = picture(runs, trajectory="eigenvalues", block=0)
    (curve,) = (shape.curve for shape in drawn.shapes.values() if isinstance(shape, RunCurve))
    result = runs[0].record.result()
    (x, y, z), multiplier = result.x, result.multipliers["[1 x y; x 1 z; y z 1] ⪰ 0"]
    for line, M in ((curve.line, [[1, x, y], [x, 1, z], [y, z, 1]]), (drawn.shapes["multiplier"].points, multiplier)):
        assert 10 ** line.reshape(3, -1, 2)[::-1, -2, 1] == pytest.approx(np.linalg.eigvalsh(M), abs=1e-12)
    assert [text[-1] for text in words(picture(runs, 0, trajectory="eigenvalues", block=0))] == ["3", "3"]


def test_the_eigenvalues_of_a_large_matrix_come_from_the_background():
    runs, waiting = content(Formula("B = randn(140, 3)\nmin t s.t. B B' ⪯ t eye(140)")).runs, []
    state = PlotState(runs[0].record.problem, View(trajectory="eigenvalues"), runs)
    pictures = TrajectoryPictures(lambda name, work, done: waiting.append((work, done)))
    assert not pictures.pictures(state, [runs], SIZE)[0].shapes
    work, done = waiting.pop()
    done(work())
    (drawn,) = pictures.pictures(state, [runs], SIZE)
    assert [text.rpartition(" ")[2] for text in words(drawn)] == ["139", "1"]
    assert drawn.caption.endswith("Only 40 of each are drawn.")
    assert not waiting


def test_a_matrix_that_vanishes_has_no_rank():
    assert rank(np.array([[0, 0], [2, 1], [1e-9, 1e-9]])) == 0
    assert rank(np.array([[2e-9, 1e-9], [1e-9, 1e-17]])) == 1


def test_all_the_blocks_are_one_block_diagonal_matrix():
    problem = Formula(TWO_BLOCKS)
    s, expected = -problem.program.g(np.array([0.1, 0.2, 0.3])), np.zeros((5, 5))
    expected[:3, :3], expected[3:, 3:] = [[1, 0.1, 0.2], [0.1, 1, 0.3], [0.2, 0.3, 1]], [[3, 0.1], [0.1, 3]]
    assert chosen_blocks(problem, View()).matrix(s) == pytest.approx(expected)
    assert chosen_blocks(problem, View(block=7), most_rows=4).matrix(s) == pytest.approx(expected[:3, :3])


def test_a_problem_in_matrices_is_exported_with_its_eigenvalues():
    (drawn,) = content(to_matrices(EXAMPLES["max-cut"].problem())).pictures(TRAJECTORY, SIZE)
    assert words(drawn) == ["cone 1: rank 2", "multiplier: rank 6"]


def test_a_report_has_the_multiplier_in_full(themed, tmp_path, monkeypatch):
    tables, table = {}, PdfPages.table
    monkeypatch.setattr(PdfPages, "table", lambda *given: tables.update({given[1][0]: given[2]}) or table(*given))
    save_report(content(Formula("min t s.t. corner: [t 2; 2 1] ⪰ 0")), tmp_path / "report.pdf")
    entries = [[float(text.replace("−", "-")) for text in row[1:]] for row in tables["corner, mehrotra"]]
    assert np.array(entries) == pytest.approx(np.array([[1, -2], [-2, 4]]), abs=1e-3)


def test_the_window_shows_each_matrix_and_reads_out_its_entries(user):
    pane = user.window.plots.trajectory
    user.open(Formula(TWO_BLOCKS), "mehrotra", trajectory="matrices")
    user.settle()
    assert pane.pictures[0].caption.startswith("At the start")
    user.run()
    pane.menu.aboutToShow.emit()
    next(action for action in pane.menu.actions() if action.text().startswith("[3 x")).trigger()
    user.settle()
    assert [label.text for label in pane.pictures[0].shapes["values 0"].labels] == ["3", "−0.5", "−0.5", "3"]
    _, right, _, top = pane.pictures[0].shapes["image 0"].box
    assert pane._read(0, np.array([right - 2, top - 2])).split("⪰ 0 ")[1].startswith("[1,2] = −0.5")
    user.workspace.set_view(trajectory="eigenvalues")
    user.settle()
    assert pane._read(0, np.array([99, np.log10(3.5)])).endswith("eigenvalue 1 of the matrix: 3.5")
    user.open(Formula("min x^2 + y^2"), "newton", trajectory="eigenvalues")
    user.run()
    assert pane.mode == "pair"


@pytest.mark.parametrize("convert", [lambda problem: problem, to_matrices], ids=["typed", "matrices"])
def test_a_matrix_inequality_is_drawn_as_its_feasible_set(convert):
    runs = content(convert(Formula("min x + y s.t. [1 + x, y; y, 1 - x] ⪰ 0"))).runs
    outline = picture(runs).shapes["outline"].points[:-1]
    assert np.hypot(*outline.T) == pytest.approx(1, abs=1e-3)
    assert np.ptp(outline, axis=0) == pytest.approx([2, 2], abs=1e-2)


@pytest.mark.parametrize(
    ("constraints", "weights", "total"),
    [
        ("x + y >= 4, 2x <= 2, y <= 2, x >= -2", ["1", "0.5", "1"], "0 ≤ −1"),
        ("x <= 1, y <= 2, x + y = 5", ["1", "1", "−1"], "0 ≤ −2"),
    ],
)
def test_the_weighted_constraints_push_against_each_other(constraints, weights, total):
    runs = content(Formula(f"min x^2 + y^2 s.t. {constraints}")).runs
    drawn = picture(runs, box=(-2, 5, -2, 5))
    assert [label.text for label in drawn.shapes["weights"].labels] == [f"weight {weight}" for weight in weights]
    assert words(drawn)[0].endswith(total)
    arrows = drawn.shapes["pushes"].points.reshape(len(weights), -1, 2)
    assert (arrows[:, 1] - arrows[:, 0]).sum(axis=0) == pytest.approx([0, 0], abs=0.05)
    assert "weights" not in picture(runs, 0).shapes


def test_a_curved_constraint_pushes_from_its_boundary():
    drawn = picture(content(Formula("min y s.t. [1 + x, y; y, 1 - x] ⪰ 0, x >= 2")).runs, box=(-2, 5, -2, 5))
    (on_disc, into_disc), (on_line, beyond) = drawn.shapes["pushes"].points.reshape(2, -1, 2)[:, :2]
    assert (np.hypot(*on_disc), on_line[0]) == pytest.approx((1, 2), abs=1e-2)
    assert np.hypot(*into_disc) < 1 < 2 < beyond[0]


def test_the_ray_lies_in_the_feasible_set():
    (run,) = content(EXAMPLES["unbounded"].problem()).runs
    tail, tip = picture([run]).shapes["ray"].points[:2]
    assert (tip - tail) / (tip - tail).max() == pytest.approx(run.record.outcome.certificate)
    assert min(run.record.problem.slacks(x)[0].min() for x in (tail, tip)) > 0

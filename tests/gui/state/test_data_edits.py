import numpy as np
import pytest

from gui.state.data_edits import with_last_column, with_loaded, with_value, without
from gui.state.draft import FormulaDraft
from solvers.formula.named_data import named_data

TEXTS = [
    "minimize ||A x - 1||",
    "# a comment on A\nmu = 1 +\n  2\nminimize mu ||A x - 1||",
    "r = Ax - 1\nminimize ||r||",
    "minimize ||A x - 1||\nwhere\n  A = [1 2; 3 4]",
    "mu = 2; minimize mu ||A x - 1||",
    "A = eye(2)\r\nminimize ||A x - e||\r\nsubject to e = 1",
    "$$\\begin{aligned}\n\\min_x \\quad & \\|Ax - 1\\|_2\n\\end{aligned}$$",
]


@pytest.mark.parametrize("text", TEXTS)
@pytest.mark.parametrize("rows", [3, 40])
def test_a_name_gets_exactly_its_value_wherever_it_stands(text, rows):
    A = np.random.default_rng(rows).standard_normal((rows, 3)) * [1, 1e-7, 1e20]
    for draft in (
        with_value(FormulaDraft(text=text), "A", A),
        with_loaded(FormulaDraft(text=text), "A", A, "é (1).csv"),
    ):
        named = draft.build().named
        assert np.array_equal(named["A"].value, A)
        split = with_last_column(draft, "y", named["A"]).build().named
        assert np.array_equal(np.column_stack([split["A"].value, split["y"].value]), A)
        rest = without(draft, "A")
        assert "A" not in named_data(rest.text, rest.data, rest.files, None)

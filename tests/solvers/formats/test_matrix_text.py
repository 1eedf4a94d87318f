import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import io, sparse

from solvers import InputError
from solvers.formats.load_problem import read_matrix
from solvers.formats.tables.matrix_text import parse_table
from solvers.numerics.arrays import dense

M = np.array([[1.5, -2], [0.25, 4000]])


def parse_matrix(text, decimal_comma=False):
    return parse_table(text, decimal_comma).values


@pytest.mark.parametrize(
    "text",
    [
        *("1.5\t-2\r\n0.25\t4000\r\n", "1.5,-2\n.25,4e3", "1.5, -2\n0.25, 4000", " 1.5   -2\n0.25 4000 "),
        *("1,5;-2\n0,25;4.000,0", "1,5;-2;\n;;\n0,25;4 000;", "1,5 -2,0\n0,25 4000,0", "1,5\t-2\n0,25\t4.000"),
        *('"1,5","-2"\n"0,25","4000"', '1.5,-2\n0.25,"4,000"', "sep=;\n1,5;-2\n0,25;4000", "3/2 −2\n¼ 4D3"),
        *("1.5 -2;0.25 4000;", "{{1.5, -2}, {0.25, 4000}}", "((1.5, -2), (0.25, 4000))"),
        *("[1.5 -2; 1/4 4000]", "A = [1.5, -2\n 0.25, ...\n 4000];", "[1.5 0.25; -2 4000]'", "1.5 -2; 0.25 4000"),
        *("[[1.5, -2], [0.25, 4000]]", str(M), repr(M), repr(M.astype("f4")), "np.array([[1.5, -2], [25%, 4000],])"),
        *("Costs, 2024\n\n,a,b\nu,1.5,-2\nv,0.25,4000", "# a b\n1.5 -2\n0.25 4000", ",0,1\n0,1.5,-2\n1,0.25,4000"),
        *('"","V1","V2"\n"1",1.5,-2\n"2",0.25,4000', "| a | b |\n|---|---|\n| 1.5 | -2 |\n| 0.25 | 4000 |"),
        *(
            "a,b,remark\n1.5,-2,ok\n0.25,4000,fine",
            "Rows:;2\n\nname;a;b\nu;1,5;-2\nv;0,25;4000",
            "  a b\nu 1.5 -2\nv .25 4000",
        ),
        *("\t1.5\t-2\n\t0.25\t4000", "Export 2024\n\na b\n1.5 -2\n0.25 4000", "```\n1.5 -2\n0.25 4000\n```"),
    ],
)
def test_spellings(text):
    assert parse_matrix(text).tolist() == M.tolist()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2\n3", "line 2: this row has 1 cell"),
        ("1,2\n3,4,5", "line 2: this row has 3 cells"),
        ("1\t2\n3\tx", "line 2: cell 2: 'x' is not a number"),
        ("x\t2\n3\t4", "'x' is not a number"),
        ("1\t2\nx\t4", "label"),
        ("1.o\n2\n3", "'1.o' is not a number"),
        ("#DIV/0!\n2", "#DIV/0!"),
        ("1,234\t5\n6\t7", "can be 1.234 or 1234"),
        ("1_0 2", "label|not a number"),
        ("1/2/2024\t3", "not a number"),
        ("a,1,2\nb,3,4\nTotal,4,6", "sum of the rows"),
        ("[1 2; 3]", "row 2 has 1 number"),
        ("[1 - 2]", "not a number"),
        ("[1,5 2,5]", "with a point"),
        ("[[[1]]]", "brackets"),
        (str(np.eye(50)), "middle left out"),
        ("words", "no numbers"),
    ],
    ids=range(17),
)
def test_doubtful_text_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_matrix(text)


def test_a_column_of_decimal_commas():
    assert parse_matrix("1,5\n2,05").tolist() == [[1.5], [2.05]]
    assert parse_matrix("1,5\n2,5", decimal_comma=True).tolist() == [[1.5], [2.5]]
    table = parse_table("1,5\n2,5")
    assert table.values.shape == (2, 2)
    assert "two numbers" in table.notes[0]


def test_labels_empty_cells_and_long_vectors():
    table = parse_table(";a;b\nu;1;\nv;-inf;∞")
    assert (table.row_labels, table.column_labels) == (("u", "v"), ("a", "b"))
    np.testing.assert_array_equal(table.values, [[1, np.nan], [-np.inf, np.inf]])
    v = np.arange(41) / 4
    assert parse_matrix(str(v)).tolist() == parse_matrix(repr(v)).tolist() == [v.tolist()]


@given(arrays(float, array_shapes(min_dims=2, max_dims=2), elements=st.floats(allow_nan=False)))
def test_a_copied_matrix_pastes_exactly(matrix):
    cells = "\n".join("\t".join(repr(value).removesuffix(".0") for value in row) for row in matrix.tolist())
    assert parse_matrix(cells).tolist() == parse_matrix(str(matrix.tolist())).tolist() == matrix.tolist()


@given(st.lists(st.text("0123456789.,;\t\n -e[]\"a/%#|'", max_size=25), min_size=50, max_size=50))
def test_any_text_is_a_matrix_or_refused(texts):
    for text in texts:
        try:
            assert parse_matrix(text).ndim == 2
        except InputError as error:
            assert error.cause


@pytest.mark.parametrize("stored", [np.asarray, sparse.coo_array])
@pytest.mark.parametrize("mirror", [0, 1, -1])
def test_matrix_market(tmp_path, stored, mirror):
    B = np.arange(9.0).reshape(3, 3) ** 2
    B += mirror * B.T
    io.mmwrite(tmp_path / "B.mtx", stored(B))
    assert dense(read_matrix(tmp_path / "B.mtx").values).tolist() == B.tolist()


def test_readings_that_would_otherwise_be_wrong_without_a_word():
    assert parse_matrix("1,000.5\n2,500.25").tolist() == [[1000.5], [2500.25]]
    assert parse_matrix("x =\n\n   1.0e+03 *\n\n    1.5\n    2.0").tolist() == [[1500], [2000]]
    assert "numbers the columns" in parse_table("Year;2020;2021\na;1;2").notes[0]
    assert "title" in parse_table("cost\nabout 1.5\n2\n3").notes[0]

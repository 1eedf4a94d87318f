from gui.export.pdf_pages import PdfPages
from solvers import Formula

TEXT = "minimize ||w - [1 -1]||^2/2 + (t - 3)^2/2\nsubject to\n  w >= 0\n  cap: t <= 1"


def test_the_inspector_gives_each_vector_and_its_constraint_a_heading_that_folds(user):
    user.open(Formula(TEXT), "mehrotra")
    user.run()
    user.window.solution.refresh()
    model = user.window.solution.values

    def rows():
        return [(model.index(row, 0).data(), model.index(row, 1).data()) for row in range(model.rowCount())]

    assert [name for name, _ in rows()] == [
        *("▾ Variables", "t", "▾ w (2)", "w1", "w2"),
        *("▾ Inequalities", "cap", "▾ w >= 0", "[1]", "[2]"),
        *("▾ Slacks", "cap", "▾ w >= 0", "[1]", "[2]"),
    ]
    assert [rows()[row][1] for row in (1, 3, 6, 7, 9, 12)] == ["1", "1", "2", "λ", "1", "slack"]
    model.fold(model.index(7, 0))
    assert [name for name, _ in rows()[7:]] == ["▸ w >= 0", "▾ Slacks", "cap", "▾ w >= 0", "[1]", "[2]"]


def test_long_arrays_start_folded_but_for_the_first(user):
    user.open(Formula("u, v in R^21\nminimize ||u||^2 + ||v||^2 s.t. tie: u + v = 1"), "mehrotra")
    user.run()
    user.window.solution.refresh()
    model = user.window.solution.values
    assert [model.index(row, 0).data() for row in range(21, model.rowCount())] == ["u21", "▸ v (21)", "▸ tie"]
    model.fold(model.index(23, 0))
    assert model.rowCount() == 24 + 21


def test_the_report_has_a_table_for_each(user, monkeypatch, tmp_path):
    tables, table = [], PdfPages.table
    monkeypatch.setattr(PdfPages, "table", lambda *given: (tables.append(given[1:3]), table(*given)))
    user.open(Formula(TEXT), "mehrotra")
    user.run()
    user.will_choose(tmp_path / "report.pdf")
    user.press("report")
    user.qtbot.waitUntil((tmp_path / "report.pdf").exists)
    found = [(titles[0], [row[0] for row in rows]) for titles, rows in tables[1:-1]]
    assert found == [
        *(("variable", ["t"]), ("w", ["w1", "w2"])),
        *(("constraint", ["cap"]), ("w >= 0", ["w >= 0 [1]", "w >= 0 [2]"])),
    ]

import pytest
from PySide6.QtCore import QLocale

from gui.editor.cell_blocks import block_from_text
from solvers import InputError


def test_an_ambiguous_comma_is_a_decimal_one_only_where_the_locale_says_so(monkeypatch):
    with pytest.raises(InputError, match="write it as one of those"):
        block_from_text("1,234\t2,500")
    monkeypatch.setattr("gui.editor.cell_blocks.QLocale", lambda: QLocale("de_DE"))
    assert block_from_text("1,234\t2,500").grid.values.tolist() == [[1.234, 2.5]]

import subprocess
import sys
from pathlib import Path

import pytest

from gui.typeset import MathLabel, NotesView, outline
from solvers.formula.typesetting import name

PICTURE = "\ufffc"


def image_of(latex, colour, size, ratio=1):
    return outline(latex).image(colour, size, ratio, 0, 0)


def inks(image):
    colours = (image.pixelColor(x, y) for x in range(image.width()) for y in range(image.height()))
    return {colour.name() for colour in colours if colour.alpha() == 255}


def test_an_image_has_the_colour_and_density_asked_for(qtbot):
    single, double = (image_of(r"\frac{x^2}{2}", "#ff0000", 30, ratio) for ratio in (1, 2))
    assert inks(double) == {"#ff0000"}
    assert abs(double.width() - 2 * single.width()) <= 1
    assert double.devicePixelRatio() == 2


def test_latex_that_cannot_be_read_is_shown_as_it_is_and_logged(qtbot, caplog):
    outline.cache_clear()
    assert outline(r"\left( x^").svg is None
    assert "Could not typeset" in caplog.text
    assert inks(image_of(r"\left( x^", "#0000ff", 40)) == {"#0000ff"}


def test_a_label_shrinks_to_its_width(qtbot):
    label = MathLabel(size=15)
    label.set_source(lambda: [("", "a + b + c + d + e + f")])
    qtbot.addWidget(label)
    label.show()
    qtbot.waitUntil(lambda: bool(label.rows))
    full = label.sizeHint()
    assert label.heightForWidth(full.width() * 3 // 4) < full.height()


def test_only_mathematics_becomes_a_picture(qtbot):
    text = "Costs $5 or $6, `$x$` and <b>so</b>: $a_1 * b_2 * c$.\n$$\nx^2\n$$"
    view = NotesView()
    qtbot.addWidget(view)
    view.set_markdown(text)
    view.show()
    qtbot.waitUntil(lambda: bool(view.toPlainText()))
    assert view.toPlainText() == f"Costs $5 or $6, $x$ and <b>so</b>: {PICTURE}.\n{PICTURE}"


def test_the_view_follows_its_text(qtbot):
    view = NotesView()
    qtbot.addWidget(view)
    view.show()
    for text in ("one $x$", "two $y$"):
        view.set_markdown(text)
        qtbot.waitUntil(lambda text=text: view.toPlainText() == text[:4] + PICTURE)


def test_importing_does_not_load_ziamath():
    script = "import sys, gui.typeset; sys.exit('ziamath' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[3]).returncode == 0


@pytest.mark.parametrize("sign", "&^~'\"`′≈€")
def test_any_sign_in_a_name_is_typeset(qtbot, sign):
    latex = name(f"a{sign}b")
    assert (sign in latex, outline(latex).svg is None) == (True, False)

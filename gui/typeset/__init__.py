"""Typeset mathematics: on a painter, as a pixmap, in a label, and within Markdown."""

from gui.typeset.label import MathLabel
from gui.typeset.markdown import NotesView, markdown_document
from gui.typeset.outline import outline, paint, pixmap

__all__ = ["MathLabel", "NotesView", "markdown_document", "outline", "paint", "pixmap"]

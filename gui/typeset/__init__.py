"""Typeset mathematics: on a painter, in a label, and within Markdown."""

from gui.typeset.label import MathLabel
from gui.typeset.markdown import NotesView
from gui.typeset.outline import outline

__all__ = ["MathLabel", "NotesView", "outline"]

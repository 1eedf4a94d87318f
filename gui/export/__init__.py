"""Figures, animations and reports, painted from gui.drawing's plain data. They need no window."""

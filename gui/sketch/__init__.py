"""Changing a small problem with the mouse, while its runs are solved again."""

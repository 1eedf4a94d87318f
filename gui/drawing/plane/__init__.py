"""The trajectory on a plane, over the problem's contours and constraints. Start at pictures.py."""

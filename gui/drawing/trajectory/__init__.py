"""The x trajectory plot. Start at pictures.py, which makes the picture that modes.py chooses for the problem."""

"""Examples, notes on the methods and the icon."""

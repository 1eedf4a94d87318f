"""What the plots show, as plain NumPy data made from runs and view options. Nothing here paints."""

"""What the plots show, as plain NumPy data made from runs and view options. Nothing here paints.

The folders build on the files here, and each only on those before it: plane, space, solution, matrices, trajectory.
"""

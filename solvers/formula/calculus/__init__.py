"""Expressions in a normal form, with their curvature, values and derivatives."""
